"""Reading every file of a site once, for all the channels that draw on it."""

import contextlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, runtime_checkable

from audit.errors import BadValueError, Problem, Problems, listing
from audit.ingest.files.file_errors import for_file
from audit.ingest.files.log import Doubt, Log, LogColumn
from audit.ingest.files.read import read_log
from audit.ingest.signals.loading.convert import Conversion, contradicts, conversion_for
from audit.ingest.signals.loading.doubts import quiet_time, taking_turns
from audit.ingest.signals.loading.readings import ColumnHandling, PointColumn, read_points, read_series
from audit.ingest.signals.loading.row_choice import chosen_rows
from audit.ingest.signals.loading.status import as_status, options_for_status
from audit.ingest.signals.recording import FileRead, UnitConflict
from audit.ingest.signals.series.screened_series import ScreenedSeries
from audit.ingest.sources import Source, Sources, options_for
from audit.site.channel_types import EFFORT, MOTION, REGISTERS
from audit.site.channels import Channel, FileOptions
from audit.site.model import Site
from audit.units import Unit, unit

PRICE = "price"
AT_ONCE = 3
TOGETHER_BYTES = (2_000_000, 200_000_000)
"""A smaller file's time goes on finding its layout, which threads cannot share. Larger ones need the
memory."""
PLAIN_TEXT = (".csv", ".txt", ".tsv", ".dat", ".log")
"""The size of a packed file says nothing of the memory that it needs."""


@dataclass(eq=False)
class Feed:
    """A logged channel, and what its files gave. Pumps that name the same columns share one."""

    name: str
    spec: Channel
    place: str
    sources: list[Source] = field(default_factory=list)
    parts: dict[Source, list[ScreenedSeries | PointColumn]] = field(default_factory=dict)
    """For each file that could be read, one entry for each column."""
    units: list[Unit] = field(default_factory=list)
    columns: tuple[str, ...] = ()
    conflicts: list[UnitConflict] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    merged_files: list[str] = field(default_factory=list)
    """The names of all its files, where one of `sources` stands for several that were merged before."""

    @property
    def files(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.merged_files or (source.name for source in self.sources)))

    @property
    def label(self) -> str:
        return ", ".join(self.spec.file)


@runtime_checkable
class FillsFeeds(Protocol):
    """`Sources` that know which file and column serve each feed, and may have read them already."""

    def fill(self, feeds: list[Feed], site: Site, problems: Problems) -> tuple[FileRead, ...]: ...


def gather(
    feeds: list[Feed], site: Site, sources: Sources, problems: Problems, full_resolution: bool
) -> tuple[FileRead, ...]:
    """Fill each feed from its files. A file is condensed while later ones are read."""
    if isinstance(sources, FillsFeeds):
        return sources.fill(feeds, site, problems)
    users: dict[Source, list[Feed]] = defaultdict(list)
    for feed in feeds:
        for pattern in feed.spec.file:
            with problems.collect():
                feed.sources += [found for found in sources.find(pattern) if found not in feed.sources]
        for source in feed.sources:
            users[source].append(feed)
    sizes = {source: _size(source) for source in users}
    totals = {feed: sum(sizes[source] for source in feed.sources) for feed in feeds}
    files: list[FileRead] = []
    filling: list[Future[None]] = []
    with ThreadPoolExecutor(2 * AT_ONCE) as pool:
        for batch in _batches(sizes):
            # Polars lets go of the interpreter while it parses, so files read together share the cores.
            later = [pool.submit(copy_context().run, _read, each, users[each], site) for each in batch[1:]]
            digests = [pool.submit(each.sha256) for each in batch]
            for source, ahead, digest in zip(batch, [None, *later], digests, strict=True):
                log, found = ahead.result() if ahead else _read(source, users[source], site)
                if found or any(len(feed.sources) > 1 for feed in users[source]):
                    _collect(filling, problems)  # files and their problems are taken in order
                problems.found += found
                if log:
                    shares = {
                        feed: None if full_resolution or feed.name == PRICE else sizes[source] / totals[feed]
                        for feed in users[source]
                    }
                    filling += _start_filling(pool, source, log, shares, site)
                    files.append(FileRead(source.name, digest.result(), log.rows, log.skipped_rows))
                del log  # a large file is in memory only until it is condensed
        _collect(filling, problems)
    return tuple(files)


def _batches(sizes: dict[Source, int]) -> Iterator[list[Source]]:
    """The files in order, each alone unless it and its neighbours are worth reading together."""
    batch: list[Source] = []
    for source, size in sizes.items():
        together = TOGETHER_BYTES[0] < size < TOGETHER_BYTES[1] and source.name.lower().endswith(PLAIN_TEXT)
        if batch and (not together or len(batch) == AT_ONCE):
            yield batch
            batch = []
        if together:
            batch.append(source)
        else:
            yield [source]
    if batch:
        yield batch


def _read(source: Source, feeds: Iterable[Feed], site: Site) -> tuple[Log | None, list[Problem]]:
    """As much of the file as can be read, so that one wrong name hides no other column's problems."""
    options, problems = options_for(source.name, site.files), Problems()
    wanted = list(dict.fromkeys(column for feed in feeds for column in feed.spec.columns_needed))
    for missing_ok in (False, True) if len(wanted) > 1 else (False,):
        with problems.collect():
            log = read_log(
                source, options, zone=site.site.zone, columns=wanted or None, missing_ok=missing_ok
            )
            return log, problems.found
    return None, problems.found


def _size(source: Source) -> int:
    if not isinstance(source.content, Path):
        return max(1, int(source.content.estimated_size()))
    with contextlib.suppress(OSError):
        return max(1, source.content.stat().st_size)
    return 1


def read_into(
    source: Source, shares: dict[Feed, float | None], site: Site, problems: Problems
) -> tuple[int, dict[str, int]] | None:
    """Read one file into each of these feeds. Returns its rows, and those that were skipped, by reason."""
    log, found = _read(source, shares, site)
    problems.found += found
    if log is None:
        return None
    with ThreadPoolExecutor(AT_ONCE) as pool:
        _collect(_start_filling(pool, source, log, shares, site), problems)
    return log.rows, log.skipped_rows


def _start_filling(
    pool: Executor, source: Source, log: Log, shares: dict[Feed, float | None], site: Site
) -> list[Future[None]]:
    options = options_for(source.name, site.files)
    return [pool.submit(_fill, feed, source, log, options, share) for feed, share in shares.items()]


def _collect(jobs: list[Future[None]], problems: Problems) -> None:
    while jobs:
        with problems.collect():
            jobs.pop(0).result()


def _fill(feed: Feed, source: Source, log: Log, options: FileOptions, share: float | None) -> None:
    if not all(column in log.found for column in feed.spec.columns_needed):
        return
    columns = [log.found[column] for column in feed.spec.column] or [_only_column(feed, log)]
    columns = [_prepared(feed, source, column, log) for column in columns]
    own = options_for_status(columns[0], options) if feed.name == "running" else options
    handling = ColumnHandling(own, share, feed.name in REGISTERS, feed.spec.counts, feed.name in MOTION)
    _take(feed, source, columns, handling)
    feed.notes += log.notes
    feed.doubts += _doubts(feed, source, log, options)


def _prepared(feed: Feed, source: Source, column: LogColumn, log: Log) -> LogColumn:
    """With a status as numbers, and with only the rows that the channel chooses."""
    try:
        if feed.name == "running":
            column = as_status(column, feed.spec.on)
        if where := feed.spec.where:
            column = chosen_rows(column, [(log.found[name], value) for name, value in where.items()])
    except BadValueError as error:
        raise error.at(source.name, feed.place) from None
    return column


def _only_column(feed: Feed, log: Log) -> LogColumn:
    if len(log.columns) == 1 and not feed.spec.where and (not log.found or len(log.available) == 1):
        return log.columns[0]
    raise BadValueError(
        f"The file has several columns, and the channel {feed.name} names none.",
        f'Add column = "…" to the channel. The columns are {listing(log.available)}.',
    ).at(log.name, feed.place)


def _take(feed: Feed, source: Source, columns: list[LogColumn], handling: ColumnHandling) -> None:
    parts: list[ScreenedSeries | PointColumn] = []
    for column in columns:
        try:
            conversion = _conversion(feed, column)
        except BadValueError as error:
            raise error.at(source.name, feed.place) from None
        feed.units.append(conversion.unit)
        if feed.spec.unit and column.unit and contradicts(feed.spec, column):
            in_file = column.unit_text or column.unit.symbol
            feed.conflicts.append(UnitConflict(feed.name, source.name, feed.spec.unit.symbol, in_file))
        timed = column.time is not None
        parts.append(read_series(column, conversion, handling) if timed else read_points(column, conversion))
    feed.parts[source] = parts
    feed.columns = tuple(column.name for column in columns)


def _doubts(feed: Feed, source: Source, log: Log, options: FileOptions) -> list[Doubt]:
    found, column, name = list(log.doubts), feed.parts[source][0], feed.name.replace("_", " ")
    if isinstance(column, ScreenedSeries) and feed.name not in (PRICE, "running"):
        if not found and not column.rest_below:
            found += taking_turns(name, column.series)
        if feed.name in ("flow", *EFFORT) and options.max_gap_s is None:
            found += quiet_time(name, column)
    return [Doubt(f"{source.name}: {each.message}", for_file(each.fix, source.name)) for each in found]


def _conversion(feed: Feed, column: LogColumn) -> Conversion:
    if feed.name == PRICE:
        return Conversion(unit("fraction"), feed.spec.scale)
    return conversion_for(feed.name, feed.spec, column)
