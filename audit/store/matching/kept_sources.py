"""The readings of a site's channels, kept so that an audit reads only the files that are new to it.

A channel's latest files are kept one by one, with every reading. The older ones are kept as one series, to
which a file is added when it stops being among the latest. Once that series is long it is condensed as any
long log is, so that the work of an audit stops growing with the record.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import accumulate
from pathlib import Path
from typing import Any

from audit.errors import InputError, Problem, Problems
from audit.ingest.signals.loading.condense import LONG
from audit.ingest.signals.loading.gather import PRICE, Feed, read_into
from audit.ingest.signals.loading.merge import merge_files
from audit.ingest.signals.loading.readings import PointColumn
from audit.ingest.signals.recording import FileRead
from audit.ingest.signals.series.screened_series import ScreenedSeries
from audit.ingest.sources import ListedSources, Source
from audit.site.channels import FileOptions
from audit.site.model import Site
from audit.store.matching.channel_files import ChannelFile, changes_of_layout
from audit.store.matching.contents import Options
from audit.store.matching.references import LAYOUT_KEYS, Place
from audit.store.storage import scratch
from audit.store.storage.pickles import recall_object, remember_object
from audit.store.storage.records import StoredFile

_LATEST_READINGS, _LATEST_FILES = 50_000, 40
"""A month of one-minute readings, or of daily files, so that a review's latest period lacks nothing."""
_THINNING = ((800, 4), (400, 2), (0, 1))
"""From so many days logged, the older part is condensed this many times more than one long log would be. Its
months were checked while they were new, and an audit of three years must cost little more than one of one."""


@dataclass(frozen=True)
class _Run:
    """What one file, or several in a row, gave for one channel."""

    parts: list[ScreenedSeries | PointColumn] = field(default_factory=list)
    """One for each column. There are none if no file could be read."""
    columns: tuple[str, ...] = ()
    lists: dict[str, list[Any]] = field(default_factory=dict)
    """The feed's units, notes and the like, by the name of their field."""
    files: list[FileRead] = field(default_factory=list)
    failures: dict[str, tuple[Problem, ...]] = field(default_factory=dict)
    """By the file's label."""


@dataclass
class _Batch:
    """Files that make one `_Run`. `keys[n]` names the run of the first n + 1 of them."""

    feed: Feed
    files: Sequence[ChannelFile]
    keys: list[str]
    whole_readings: float | None
    """The size of the record that they are condensed for. None keeps every reading."""
    runs: list[_Run] = field(default_factory=list)
    known: int = 0
    """How many of the files the first of `runs` stood for when it was recalled."""


class KeptSources:
    """A site's files for `audit_site`. It finds curves and designs by name, and fills the feeds itself."""

    def __init__(
        self,
        folder: Path,
        channels: Mapping[Place, Sequence[ChannelFile]],
        labels: Mapping[StoredFile, str],
        options: Mapping[StoredFile, Options],
    ) -> None:
        self._folder, self._options = folder / "readings", options
        self._channels = {_as_in_a_problem(place): files for place, files in channels.items()}
        self._sources = {file: Source(label, file.path) for file, label in labels.items()}
        self._used: set[str] = set()
        self.failures: dict[StoredFile, Problem] = {}
        """After an audit, the files that it went on without."""

    def find(self, pattern: str) -> list[Source]:
        return ListedSources(self._sources.values()).find(pattern)

    def fill(self, feeds: list[Feed], site: Site, problems: Problems) -> tuple[FileRead, ...]:
        batches = {feed: self._batches(feed, site) for feed in feeds}
        due: dict[StoredFile, list[tuple[_Batch, ChannelFile]]] = defaultdict(list)
        stored = {path.name for path in scratch.listed(self._folder)}
        for batch in (batch for own in batches.values() for batch in own):
            self._recall(batch, stored)
            for each in batch.files[batch.known :]:
                due[each.file].append((batch, each))
        read = {pair: run for file, wanted in due.items() for pair, run in self._read(file, wanted, site)}
        files: dict[str, FileRead] = {}
        for feed, own in batches.items():
            runs = [self._completed(batch, read) for batch in own]
            self._give(feed, own, runs, problems)
            files |= {each.name: each for run in runs for each in run.files}
        return tuple(files[source.name] for source in self._sources.values() if source.name in files)

    def forget_unused(self) -> None:
        """Call it after an audit of the whole record."""
        scratch.keep_only(self._folder, self._used)

    def _batches(self, feed: Feed, site: Site) -> list[_Batch]:
        files = self._channels[feed.place]
        older = files[: len(files) - _latest_count(files)]
        alike = feed.spec.model_dump(exclude={"file", "accuracy", *LAYOUT_KEYS}, warnings=False)

        def batch(own: Sequence[ChannelFile], whole_readings: float | None) -> _Batch:
            whole_readings = None if feed.name == PRICE else whole_readings
            start = scratch.key_of(feed.name, alike, site.site.timezone, whole_readings)
            keys = list(accumulate(own, self._next_key, initial=start))[1:]
            return _Batch(feed, own, keys, whole_readings)

        settled = [batch(older, _whole_readings(older))] if older else []
        return settled + [batch([each], max(each.readings, 1)) for each in files[len(older) :]]

    def _next_key(self, key: str, each: ChannelFile) -> str:
        file = each.file
        made_from = key, file.sha256, self._sources[file].name, each.layout.text, self._options[file]
        return hashlib.sha256(repr(made_from).encode()).hexdigest()[: len(key)]

    def _recall(self, batch: _Batch, stored: set[str]) -> None:
        for count in range(len(batch.keys), 0, -1):
            key = batch.keys[count - 1]
            if key in stored and (run := recall_object(self._folder / key, _Run)):
                batch.runs, batch.known = [run], count
                return

    def _read(
        self, file: StoredFile, wanted: Sequence[tuple[_Batch, ChannelFile]], site: Site
    ) -> list[tuple[tuple[Feed, StoredFile], _Run]]:
        """One pass over the file for all of its channels."""
        source, problems = self._sources[file], Problems()
        parts = {
            Feed(batch.feed.name, each.layout.applied_to(batch.feed.spec), batch.feed.place): (batch, each)
            for batch, each in wanted
        }
        shares = {
            part: batch.whole_readings and max(each.readings, 1) / batch.whole_readings
            for part, (batch, each) in parts.items()
        }
        own_options = site.model_copy(
            update={"files": {"*": FileOptions.model_validate(self._options[file])}}
        )
        counts = read_into(source, shares, own_options, problems)
        files = [FileRead(source.name, file.sha256, *counts)] if counts else []
        runs = []
        for part, (batch, _) in parts.items():
            if source in part.parts:
                lists = {name: getattr(part, name) for name in _LISTS}
                lists["notes"] = [note.replace(source.name, file.name) for note in part.notes]
                run = _Run(part.parts[source], part.columns, lists, files)
            else:
                own = [each for each in problems.found if each.place == part.place]
                run = _Run(failures={source.name: tuple(own or problems.found)})
            runs.append(((batch.feed, file), run))
        return runs

    def _completed(self, batch: _Batch, read: Mapping[tuple[Feed, StoredFile], _Run]) -> _Run:
        self._used.add(batch.keys[-1])
        if not (new := batch.files[batch.known :]):
            return batch.runs[0]
        run = _joined([*batch.runs, *(read[batch.feed, each.file] for each in new)])
        if not run.failures or all(each.file.path.is_file() for each in new):
            remember_object(self._folder / batch.keys[-1], run)
        return run

    def _give(self, feed: Feed, batches: Sequence[_Batch], runs: Sequence[_Run], problems: Problems) -> None:
        """A file that cannot be read is an error only if the channel has no other."""
        failures = {label: found for run in runs for label, found in run.failures.items()}
        if not any(run.parts for run in runs):
            problems.found += [problem for found in failures.values() for problem in found]
            with problems.collect():
                if not runs:
                    self._require_named(feed)
            return
        for batch, run in zip(batches, runs, strict=True):
            for each in batch.files if run.failures else ():
                if found := run.failures.get(self._sources[each.file].name):
                    said = f"{found[0].message} It is set aside for {feed.name.replace('_', ' ')}."
                    self.failures[each.file] = replace(found[0], message=said)
            if run.parts:
                source = self._sources[batch.files[-1].file]
                feed.sources.append(source)
                feed.parts[source], feed.columns = run.parts, run.columns
                feed.merged_files += [each.name for each in run.files]
        for name, values in _joined_lists(runs).items():
            setattr(feed, name, values)
        feed.notes += changes_of_layout(feed.name, self._channels[feed.place])

    def _require_named(self, feed: Feed) -> None:
        for pattern in feed.spec.file:
            self.find(pattern)
        raise InputError(Problem("No file is left for this channel.", "Choose its file.", place=feed.place))


_LISTS = [
    each.name
    for each in fields(Feed)
    if each.default_factory is list and each.name not in ("sources", "merged_files")
]


def _as_in_a_problem(place: Place) -> str:
    """As a `Feed` has it, such as `pump[P-1].channels.flow`."""
    return ".".join(place if place[0] == "site" else (f"{place[0]}[{place[1]}]", *place[2:]))


def _latest_count(files: Sequence[ChannelFile]) -> int:
    """Test tables are never merged, and files of one reading need each other to show their interval."""
    if any(not each.contents.timed or not each.columns for each in files) or all(
        each.readings == 1 for each in files
    ):
        return len(files)
    totals = accumulate(each.readings for each in reversed(files[-_LATEST_FILES:]))
    return sum(total <= _LATEST_READINGS for total in totals)


def _whole_readings(older: Sequence[ChannelFile]) -> float | None:
    """Rounded to a power of two, so that the files are read again only when the record has doubled."""
    if (readings := sum(each.readings for each in older)) <= LONG:
        return None
    spans = [each.contents.span for each in older if each.contents.span]
    days = sum((end - start).total_seconds() for start, end in spans) / 86_400
    return 2.0 ** round(math.log2(readings)) * next(times for least, times in _THINNING if days >= least)


def _joined(runs: Sequence[_Run]) -> _Run:
    if len(runs) == 1:
        return runs[0]
    good = [run for run in runs if run.parts]
    columns = zip(*(run.parts for run in good), strict=True)
    return _Run(
        [merge_files([part for part in parts if isinstance(part, ScreenedSeries)]) for parts in columns],
        good[-1].columns if good else (),
        _joined_lists(good),
        [file for run in good for file in run.files],
        {label: found for run in runs for label, found in run.failures.items()},
    )


def _joined_lists(runs: Sequence[_Run]) -> dict[str, list[Any]]:
    return {
        name: list(dict.fromkeys(value for run in runs for value in run.lists.get(name, ())))
        for name in _LISTS
    }
