"""Which columns tell the time."""

import re
from itertools import pairwise
from statistics import median

from audit.errors import BadValueError
from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import FROM_1904
from audit.ingest.files.file_errors import THIS_FILE
from audit.ingest.files.layout.cell_kinds import TIMES, Cell
from audit.ingest.files.layout.naming import choose, not_found
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.timestamps.calendar_parts import calendar_parts, clock_parts
from audit.ingest.files.timestamps.dates import DAY_MS
from audit.ingest.files.timestamps.preamble import stated_interval_ms, stated_start
from audit.ingest.files.timestamps.years import are_days_of_months, lacks_year
from audit.site.channels import FileOptions
from audit.units import Kind, find_unit

_EXCEL_1970, _DAYS_1900_TO_1904, _SECONDS_1904 = 25_569, 1462, 2_082_844_800
_MILLISECONDS = r"ms|msec|millis|millitm|milli ?seconds?"
# The range of a number that counts time from an epoch, ms per count, and the epoch's count in 1970.
_EPOCHS = (
    ("Excel serial", 2.9e4, 7.4e4, DAY_MS, _EXCEL_1970),
    ("Unix seconds", 6e8, 2.6e9, 1e3, 0),
    ("seconds since 1904", 3e9, 4.5e9, 1e3, _SECONDS_1904),
    ("Excel serial × 1,000,000", 2.9e10, 7.4e10, DAY_MS / 1e6, _EXCEL_1970 * 1e6),
    ("Unix milliseconds", 6e11, 2.6e12, 1.0, 0),
    ("Unix microseconds", 6e14, 2.6e15, 1e-3, 0),
    ("Windows file time", 1.2e17, 1.5e17, 1e-4, 116_444_736e9),
    (".NET ticks", 6.2e17, 6.6e17, 1e-4, 621_355_968e9),
    ("Unix nanoseconds", 6.6e17, 2.6e18, 1e-6, 0),
)
_MOST_POINTS = 30
"""A test has no more operating points than this."""
_NEARLY_ALL = 0.9
"""The share of a column that must fit a form, which leaves room for footers and damaged rows."""
_WITH_STAMPS = (
    "with stamps such as 2025-03-13 08:00:00. "
    f"Set time_column = [] if each row is one operating point, in {THIS_FILE}."
)


def time_columns(table: FileTable, options: FileOptions) -> tuple[int, ...]:
    """The columns that together give each row's time; none in a test table."""
    if options.time_column is not None:
        return tuple(_named(table, name) for name in options.time_column)
    kinds = table.kinds
    # A column of times that is mostly empty, or that never changes, marks events or the export's range.
    full = [
        at
        for at, kind in enumerate(kinds)
        if kind in TIMES and 2 * len(table.filled(at)) > len(table.sample[at])
    ]
    ranked = sorted(full, key=lambda at: (len(set(table.sample[at])) == 1, say.says(table.name(at), say.END)))
    stamps, dates, clocks = ([at for at in ranked if kinds[at] is kind] for kind in TIMES)
    spans = [at for at in clocks if say.says(table.name(at), say.SPAN)]
    clocks = [at for at in clocks if at not in spans]
    # Some exports write the date only where it changes.
    dates = dates or [
        at - 1 for at in clocks if at and kinds[at - 1] is Cell.DATE and table.sample[at - 1][0]
    ]
    dates += [at for at in stamps if _is_midnights(table, at)] + _numeric_dates(table)
    dates = dates or _days_and_months(table, clocks)
    if not (dates or stamps):
        dates = [at for at, kind in enumerate(kinds) if kind is Cell.TEXT and _is_a_day_to_a_row(table, at)]
    if dates and not (stamps and stamps[0] < dates[0]):
        if not clocks and len(found := clock_parts(table)) > 1:
            return (dates[0], *found)
        others = clocks or _odd_clocks(table, dates[0])
        if others:
            return _with_extras(table, dates[0], min(others, key=lambda at: abs(at - dates[0] - 0.5)))
    if stamps:
        return _with_extras(table, stamps[0])
    if found := calendar_parts(table) or _counted(table, absolute=True):
        return found
    if dates or clocks:
        return _with_extras(table, (dates + clocks)[0])
    if found := _counted(table, absolute=False) or tuple(at for at in spans if _keeps_rising(table, at))[:1]:
        return found
    return () if is_evenly_spaced(table, options) else _require_no_time(table)


def is_evenly_spaced(table: FileTable, options: FileOptions) -> bool:
    """Whether a table without stamps is a log all the same, because its start and its interval are stated."""
    if options.time_column is not None or not stated_interval_ms(table.header.preamble):
        return False
    filled = (at for at in range(table.width) if 2 * len(table.filled(at)) > len(table.sample[at]))
    if any(is_time_name(table.name(at)) for at in filled):
        return False
    # A test table may state how long each point was sampled for.
    if len(table.sample[0]) <= _MOST_POINTS and not is_time_name(table.name(0)):
        return False
    return bool(options.start or ((start := stated_start(table, options)) and start.timed))


def _named(table: FileTable, name: str) -> int:
    at = choose(name, table.headings)
    if at is None and name.isdecimal() and 0 < int(name) <= table.width:
        return int(name) - 1
    if at is None:
        raise not_found(name, [heading.name for heading in table.headings])
    return at


def _is_midnights(table: FileTable, at: int) -> bool:
    return all(":" not in cell or re.search(r"[ T]0?0:00(:00)?(\.0+)?$", cell) for cell in table.filled(at))


def _is_a_day_to_a_row(table: FileTable, at: int) -> bool:
    """Dates without a year, each once. A test table has the same date on every row."""
    cells = table.sample[at]
    return len(set(cells)) > max(2, _NEARLY_ALL * len(cells)) and are_days_of_months(cells)


def _keeps_rising(table: FileTable, at: int) -> bool:
    """Whether a column such as "Duration" is the time since the start, and not the length of each point."""
    seconds = [
        sum(
            int(part) * size
            for part, size in zip(re.findall("[0-9]+", cell[:40]), (3600, 60, 1), strict=False)
        )
        for cell in table.filled(at)[:100]
    ]
    steps = [later - earlier for earlier, later in pairwise(seconds)]
    logged = len(seconds) > _MOST_POINTS or (len(steps) > 3 and len(set(steps)) == 1)
    return logged and min(steps) > 0


def all_match(table: FileTable, at: int, pattern: str) -> bool:
    cells = table.filled(at)
    return sum(re.fullmatch(pattern, cell) is not None for cell in cells) > _NEARLY_ALL * len(cells)


def _numeric_dates(table: FileTable) -> list[int]:
    pattern = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d|[3-6]\d{4}([.,]0+)?"
    named = (at for at in range(table.width) if say.says(table.name(at), say.DATE))
    return [at for at in named if table.kinds[at] is Cell.NUMBER and all_match(table, at, pattern)]


def _days_and_months(table: FileTable, clocks: list[int]) -> list[int]:
    """Dates without a year beside the time of day. Only its heading tells 13.03 from a reading."""
    beside = [at for clock in clocks for at in (clock - 1, clock + 1) if 0 <= at < table.width]
    named = [at for at in beside if table.kinds[at] is Cell.TEXT or say.is_just(table.name(at), say.DATE)]
    return [
        at for at in named if sum(map(lacks_year, table.filled(at))) > _NEARLY_ALL * len(table.sample[at])
    ]


def _odd_clocks(table: FileTable, date: int) -> list[int]:
    """Times of day without colons, which only their heading and the date beside them give away."""
    pattern = r"\d\d?([.-]\d\d){1,2}|\d{1,6}|0[.,]\d+|[\d.,]+[eE]-\d+"
    beside = [at for at in (date + 1, date - 1) if 0 <= at < table.width]
    named = [at for at in beside if say.is_just(table.name(at), f"({say.TIME}|hour|stunde)( [hms ]+)?")]
    return [at for at in named if all_match(table, at, pattern)]


def _with_extras(table: FileTable, *columns: int) -> tuple[int, ...]:
    """With the column of AM and PM, zones or milliseconds that follows, if there is one."""
    after = max(columns) + 1
    if after >= table.width:
        return columns
    named = say.says(table.name(after), "tz|zone|timezone|zeitzone|offset")
    zones = named and all_match(table, after, r"UTC|GMT|MES?Z|[A-Z]{2,3}T|(UTC|GMT)?[+-]\d\d:\d\d")
    extra = zones or all_match(table, after, "(?i)[ap]m") or is_milliseconds(table, after)
    return (*columns, after) if extra else columns


def is_milliseconds(table: FileTable, at: int) -> bool:
    return say.is_just(table.name(at), _MILLISECONDS) and all_match(table, at, r"\d{1,3}")


def sampled_numbers(table: FileTable, at: int) -> list[float]:
    cells = (cell.replace(",", ".") for cell in table.filled(at))
    return [float(cell) for cell in cells if re.fullmatch(r"[-+]?\d+\.?\d*([eE][-+]?\d\d?)?", cell, re.ASCII)]


def is_time_name(name: str) -> bool:
    timely = say.says(name, f"{say.TIME}|{say.ELAPSED}") or say.is_just(
        name, f"{say.DATE}|t( (s|ms|sec|min|h))"
    )
    return timely and not say.says(name, say.SPAN) and not say.kinds_named(name)


def _counted(table: FileTable, absolute: bool) -> tuple[int, ...]:
    """A column of numbers that count time: from an epoch, or else from the start of the run."""
    for at in (at for at, kind in enumerate(table.kinds) if kind is Cell.NUMBER):
        name, values = table.name(at), sampled_numbers(table, at)
        steps = [later - earlier for earlier, later in pairwise(values[:100]) if later != earlier]
        rising = bool(steps) and sum(step > 0 for step in steps) > _NEARLY_ALL * len(steps)
        # Elapsed time that starts over must be refused later, and not pass for a reading.
        rising |= (
            is_time_name(name) and values[:1] == [0] and 2 * sum(step > 0 for step in steps) > len(steps) > 3
        )
        if absolute and (epoch_of(table, at) or is_compact(table, at)):
            if is_time_name(name) or (at == 0 and rising and (not name or median(values) > 6e8)):
                return (at,)
        elif not absolute and rising and (is_time_name(name) or (at == 0 and time_unit_ms(table, at))):
            return (at,)
    return ()


def is_compact(table: FileTable, at: int) -> bool:
    return all_match(table, at, r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d[0-5]\d([0-5]\d)?)?")


def epoch_of(table: FileTable, at: int) -> tuple[str, float, float] | None:
    values = sampled_numbers(table, at)
    for name, low, high, scale, zero in _EPOCHS:
        within = sum(low < value < high for value in values)
        # A clock that has lost the date counts from 1970 again.
        lost = (
            sum(0 <= value < low / 100 for value in values)
            if not zero and is_time_name(table.name(at))
            else 0
        )
        if within > lost and within + lost > _NEARLY_ALL * len(values):
            seconds = name == "Excel serial" and not say.says(table.name(at), say.DATE)
            if seconds and (time_unit_ms(table, at) or all(value.is_integer() for value in values)):
                return None
            return name, scale, excel_1970(table) if name == "Excel serial" else zero
    return None


def excel_1970(table: FileTable) -> int:
    """The serial number of 1 January 1970 in this file."""
    return _EXCEL_1970 - _DAYS_1900_TO_1904 * (FROM_1904 in table.grid.layout)


def time_unit_ms(table: FileTable, at: int) -> float | None:
    heading = table.headings[at]
    for text in (heading.unit_text, *say.words(heading.name).split()[-1:]):
        unit = find_unit(text) if text else None
        if unit and unit.kind is Kind.TIME and (text == heading.unit_text or is_time_name(heading.name)):
            return unit.factor * 1000
    return None


def _require_no_time(table: FileTable) -> tuple[int, ...]:
    """Stamps that cannot be read must not turn a log into a test table."""
    for at, kind in enumerate(table.kinds):
        cells = table.filled(at)
        shaped = all_match(table, at, r".*\d[:/]\d\d.*|#+")
        if kind is Cell.TEXT and (shaped or (is_time_name(table.name(at)) and re.search(r"\d", cells[0]))):
            lost = re.fullmatch(r"\d\d:\d\d[.,]\d|#+", cells[0])
            raise BadValueError(
                f'"{table.headings[at].name}" holds "{cells[0][:60]}"; expected a date and a time.'
                + (" A spreadsheet has dropped the date and the hour." if lost else ""),
                f"Use the original export, or export {_WITH_STAMPS}",
            )
        if kind is Cell.EMPTY and is_time_name(table.name(at)) and len(table.sample[at]) > 50:
            raise BadValueError(
                f'"{table.headings[at].name}" is empty; expected a time on each row.',
                f"Export {_WITH_STAMPS}",
            )
        if kind is Cell.NUMBER and is_time_name(table.name(at)) and len(cells) > 50:
            raise BadValueError(
                f'"{table.headings[at].name}" holds numbers such as {cells[0]}; expected a time.',
                f"Export {_WITH_STAMPS}",
            )
    return ()
