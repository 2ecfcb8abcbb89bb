"""What the lines above a table say of its clock: the zone, the start and the interval."""

import re
from dataclasses import dataclass
from datetime import date, timedelta, tzinfo

import polars as pl

from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import CellRow
from audit.ingest.files.layout.cell_kinds import TIMES, Cell, classify
from audit.ingest.files.layout.header import is_just_time
from audit.ingest.files.layout.headings import split_unit
from audit.ingest.files.layout.legend import parts
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.timestamps.date_order import settle_order
from audit.ingest.files.timestamps.dates import EPOCH, ORDERS, parse_date, stated_offset_ms
from audit.ingest.files.timestamps.stamps import StampReader, Stamps
from audit.ingest.files.timestamps.wall_time import moment
from audit.site.channels import FileOptions
from audit.units import Kind, find_unit
from audit.zones import find_zone

_INTERVAL = (
    r"((sampl|log|record|stor|scan|measur)\w* )?(time )?interval|sampl\w+ (period|time|rate)|time step|"
    r"delta [xt]|dt|(mess|speicher|abtast)?intervall"
)
_DATED = r"logged|recorded|export\w*|created|saved|download\w*|from|period|end|stop|erstellt|von|ende"


def stated_zone(table: FileTable, columns: tuple[int, ...]) -> int | None:
    """The offset that the time column's heading or a "Time zone" line states."""
    for at in columns:
        heading = table.headings[at]
        if (offset := stated_offset_ms(f"{heading.name} {heading.unit_text or ''}")) is not None:
            return offset
    for line in (" ".join(filter(None, row[:6])) for row in table.header.preamble):
        # "(UTC+01:00) Amsterdam, Berlin" is the name of a zone with summer time, not an offset.
        if found := re.fullmatch(
            r"(?i)\W*(?:time ?zone|zeitzone|utc offset)\W*?[\s:=]+([^\s()]+(?: ?[+-][\d:]+)?)", line
        ):
            return stated_offset_ms(found[1] if found[1][0].isalpha() else f"utc{found[1]}")
    return None


def named_zone(table: FileTable, columns: tuple[int, ...]) -> tzinfo | None:
    """The zone, such as Europe/Berlin, that the stamps, their heading or a "Time zone" line name."""
    texts = [text for at in columns for text in (table.headings[at].name, *table.filled(at)[:1])]
    texts += [
        " ".join(row[:6]) for row in table.header.preamble if say.says(row[0], "time ?zone|zeitzone|tz")
    ]
    names = (name for text in texts for name in re.findall(r"[A-Za-z]{4,}(?:/[A-Za-z][\w-]+)+", text[:300]))
    return next(filter(None, map(find_zone, names)), None)


@dataclass(frozen=True)
class StatedStart:
    wall_ms: int
    offset_ms: int | None
    timed: bool
    """Whether the time is given as well as the day."""
    is_start: bool
    """Whether it is labelled as the start, and not only as a date and a time."""


@dataclass(frozen=True)
class StartText:
    text: str
    timed: bool
    is_start: bool


def start_in(preamble: list[CellRow]) -> StartText | None:
    """The start as the lines above a table write it."""
    found: dict[Cell, list[tuple[bool, str]]] = {kind: [] for kind in TIMES}
    for row in preamble[:300]:
        label, value = _label_and_value(row)
        starts = say.says(label, r"start\w*|begin\w*|trigger\w*|anfang|debut|inicio")
        if (starts or is_just_time(label)) and classify(value) in TIMES:
            found[classify(value)].append((starts, value))
    # A file's own date and time come first, and those of its readings nearer the table.
    stamp, date, clock = (
        next((entry for entry in found[kind] if entry[0]), [(False, ""), *found[kind]][-1]) for kind in TIMES
    )
    chosen = [date, clock] if not stamp[1] or (date[0] and not stamp[0]) else [stamp]
    if not chosen[0][1]:
        return None
    return StartText(" ".join(value for _, value in chosen).strip(), bool(chosen[-1][1]), chosen[-1][0])


def read_starts(texts: pl.Series, options: FileOptions) -> Stamps:
    """The starts that `start_in` found, all in one order of day and month."""
    order = options.date_order or settle_order([iter([texts.drop_nulls()])], None)[0]
    return StampReader(order, "", dated=True).read(texts, pl.repeat(1, len(texts), eager=True))


def stated_start(table: FileTable, options: FileOptions) -> StatedStart | None:
    """When the preamble says that the run started."""
    if (written := start_in(table.header.preamble)) is None:
        return None
    start = read_starts(pl.Series([written.text]), options)
    if start.wall_ms[0] is None:
        return None
    offset_ms = None if start.offset_ms is None else start.offset_ms[0]
    return StatedStart(start.wall_ms[0], offset_ms, written.timed, written.is_start)


def stated_day(table: FileTable, options: FileOptions) -> date | None:
    """A day near the log: its start, or else the day that the file was written or ends on."""
    if start := stated_start(table, options):
        return moment(start.wall_ms).date()
    for line in (" ".join(row[:6])[:300] for row in table.header.preamble[:300]):
        found = re.search(r"\d{1,4}[-./]\w{1,3}[-./]\d{2,4}", line)
        written = parse_date(found[0]) if found and say.says(line[: found.start()], _DATED) else None
        orders = (options.date_order,) if options.date_order else ORDERS
        days = [day for order in orders if written and (day := written.day(order)) is not None]
        if len(set(days)) == 1:
            return EPOCH + timedelta(days=days[0])
    return None


def stated_interval_ms(preamble: list[CellRow]) -> float | None:
    """The time between rows, from a line such as "Sample interval: 10 s"."""
    found = set()
    for row in preamble[:300]:
        label, *cells = parts(row) or [""]
        unit_text, bare = split_unit(label)
        if not cells or not say.is_just(bare, _INTERVAL):
            continue
        if step := re.fullmatch(r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?)\s*(\D*)", cells[0]):
            beside = cells[1] if cells[1:] and find_unit(cells[1]) else None
            # An increment of x is in seconds by custom; any other interval must state its unit.
            unit = find_unit(step[2] or beside or unit_text or "s" * say.says(bare, "delta|dt"))
            if unit and unit.kind is Kind.TIME:
                found.add(1000 * unit.to_si(float(step[1].replace(",", "."))))
    return found.pop() or None if len(found) == 1 else None


def _label_and_value(row: list[str]) -> tuple[str, str]:
    cells = list(dict.fromkeys(filter(None, row[:6])))
    if not cells:
        return "", ""
    label, *value = re.split(r"(?<=[^\d])\s*[:=]\s*", cells[0], maxsplit=1)
    times = [cell for cell in (*value, *cells[1:]) if classify(cell) in TIMES]
    both = [classify(cell) for cell in times[:2]] == [Cell.DATE, Cell.CLOCK]
    return label, " ".join(times[: 1 + both])
