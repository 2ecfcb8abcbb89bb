"""How the time columns are read: as written stamps, serial numbers, or time since a start."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import median
from typing import Literal

import polars as pl

from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import LINE
from audit.ingest.files.file_errors import RestartError
from audit.ingest.files.layout.cell_kinds import Cell, classify
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.timestamps.calendar_parts import joined
from audit.ingest.files.timestamps.date_order import settle_order
from audit.ingest.files.timestamps.dates import DAY_MS, stated_order, unknown_zone
from audit.ingest.files.timestamps.preamble import stated_interval_ms, stated_zone
from audit.ingest.files.timestamps.stamps import StampReader, Stamps, plausible
from audit.ingest.files.timestamps.time_columns import (
    all_match,
    epoch_of,
    excel_1970,
    is_compact,
    is_milliseconds,
    sampled_numbers,
    time_unit_ms,
)
from audit.ingest.files.timestamps.years import lacks_year, with_stand_in
from audit.ingest.files.values.decimal_marks import DecimalMarks
from audit.ingest.files.values.numbers import parse_numbers
from audit.site.channels import FileOptions

Origin = Literal["calendar", "year", "midnight", "start"]
_SLOW_LOG_S = 10
"""At longer intervals than this, no logger means the fractions of a second."""


@dataclass(frozen=True)
class TimeReader:
    columns: tuple[int, ...]
    read: Callable[[pl.DataFrame], Stamps]
    description: str
    origin: Origin = "calendar"
    """What the times count from: 1970, or the start of an unstated year, an unstated day or the run."""
    offset_ms: int | None = None
    """The zone that the header states."""
    notes: list[str] = field(default_factory=list)
    zone_name: str | None = None
    """A name in the stamps that gives no one offset, such as CST."""


def make_time_reader(
    table: FileTable, columns: tuple[int, ...], options: FileOptions, marks: DecimalMarks
) -> TimeReader:
    at = columns[0]
    if table.kinds[at] is Cell.NUMBER and len(columns) == 1 and not is_compact(table, at):
        return _counted_time(table, at, marks)
    if is_milliseconds(table, columns[-1]) and len(columns) > 1:
        return _with_milliseconds(make_time_reader(table, columns[:-1], options, marks), columns[-1])
    return _written_time(table, columns, options)


def evenly_spaced_reader(table: FileTable, marks: DecimalMarks) -> TimeReader:
    """For rows without stamps, which follow each other at the interval that the preamble states."""
    step_ms, passed = stated_interval_ms(table.header.preamble) or 0.0, 0
    numeric = [at for at, kind in enumerate(table.kinds) if kind is Cell.NUMBER]
    columns = tuple(dict.fromkeys((0, *numeric)))

    def read(block: pl.DataFrame) -> Stamps:
        nonlocal passed
        first = block["0"].cast(pl.String).str.strip_chars()
        if table.name(0) and (first == table.name(0)).any():
            raise RestartError
        # A row of error words takes its turn too; a remark or a total does not.
        counts = block.select(pl.all_horizontal(pl.col(map(str, numeric)).is_not_null())).to_series()
        for at in numeric:
            counts |= parse_numbers(block[str(at)], at, table, marks).values.is_not_null()
        counts &= ~first.str.contains(say.remark_or_total(extremes=True)).fill_null(False)
        number = counts.cast(pl.Int64).cum_sum() + (passed - 1)
        passed += int(counts.sum())
        return Stamps((number * step_ms).round().cast(pl.Int64).set(~counts, None))

    spacing = f"{step_ms / 1000:g} s"
    note = f"The rows have no stamps, and were spaced by the {spacing} that the preamble states."
    return TimeReader(columns, read, f"a row every {spacing}", "start", stated_zone(table, ()), [note])


def _with_milliseconds(clock: TimeReader, at: int) -> TimeReader:
    def read(block: pl.DataFrame) -> Stamps:
        stamps = clock.read(block)
        extra = block[str(at)].cast(pl.String).str.strip_chars().cast(pl.Int64, strict=False).fill_null(0)
        return Stamps(stamps.wall_ms // 1000 * 1000 + extra.clip(0, 999), stamps.offset_ms)

    return replace(clock, columns=(*clock.columns, at), read=read)


def _counted_time(table: FileTable, at: int, marks: DecimalMarks) -> TimeReader:
    name = table.headings[at].name
    epoch, unit_ms = epoch_of(table, at), time_unit_ms(table, at)
    kind, scale, zero = epoch or ("time since the start", unit_ms or 1000.0, 0.0)
    steps = [
        abs(later - earlier) * scale
        for earlier, later in pairwise(sampled_numbers(table, at))
        if later != earlier
    ]
    # A serial is a rounded fraction of a day, so 08:00:00 may be stored as 07:59:59.97.
    grain = 1000 if kind.startswith("Excel") and steps and _is_whole_seconds(median(steps) / 1000) else 1

    def read(block: pl.DataFrame) -> Stamps:
        count = parse_numbers(block[str(at)], at, table, marks).values
        wall = (((count - zero) * scale / grain).round() * grain).cast(pl.Int64, strict=False)
        possible = wall.is_between(1 if epoch else -3650 * DAY_MS, 36_500 * DAY_MS).fill_null(False)
        wall = wall if possible.all() else wall.set(~possible, None)
        universal = epoch and not kind.startswith(("Excel", ".NET"))
        return (
            Stamps(wall)
            if not universal
            else Stamps(wall, pl.repeat(0, len(wall), dtype=pl.Int64, eager=True))
        )

    notes = [] if epoch or unit_ms else [f'"{name}" states no unit, and was taken to count seconds.']
    return TimeReader(
        (at,), read, f"{name} ({kind})", "calendar" if epoch else "start", stated_zone(table, (at,)), notes
    )


def _is_whole_seconds(step_s: float) -> bool:
    """Whether a step is whole seconds but for rounding. A serial of five decimals moves by 0.864 s."""
    return step_s > _SLOW_LOG_S or (step_s > 0.85 and abs(step_s - round(step_s)) < 0.2)


def _cell(table: FileTable, at: int) -> pl.Expr:
    """In "08:00-08:15" the second time is the interval's end, though it looks like an offset from UTC."""
    ends = {found[1] for cell in table.filled(at) if (found := re.search(r":\d\d-(\d\d?:\d\d)$", cell))}
    text = pl.col(str(at)).cast(pl.String)
    return text.str.replace(r"-\d\d?:\d\d$", "") if len(ends) > 2 else text


def _stamp_text(table: FileTable, columns: tuple[int, ...]) -> pl.Expr:
    """The cells of the time columns, joined into one stamp."""
    cells = [_cell(table, at) for at in columns]
    if len(columns) == 1:
        return cells[0]
    cells = [cell.str.strip_chars() for cell in cells]
    numbers = [table.kinds[at] is Cell.NUMBER for at in columns]
    if len(columns) >= 3 and all(numbers) and all_match(table, columns[0], r"\d{2,4}"):
        return joined(table, columns, cells)
    if table.kinds[columns[0]] is Cell.CLOCK and (
        table.kinds[columns[1]] in (Cell.DATE, Cell.STAMP)
        or any(map(lacks_year, table.filled(columns[1])[:1]))
    ):
        return _stamp_text(table, (columns[1], columns[0], *columns[2:]))
    if table.kinds[columns[0]] is Cell.STAMP:
        cells[0] = cells[0].str.replace(r"[ T]0?0:00(:00)?(\.0+)?$", "")
    elif all_match(table, columns[0], r"\d{5}([.,]0+)?"):
        serial = cells[0].str.head(5).cast(pl.Int32, strict=False) - excel_1970(table)
        cells[0] = serial.cast(pl.Date).cast(pl.String)
    if len(columns) >= 3 and all(numbers[1:]):
        cells[1:] = [pl.concat_str(cells[1:], separator=":")]
    elif numbers[1]:
        cells[1] = _clock_from_number(table, columns[1], cells[1])
    return pl.concat_str(cells, separator=" ")


def _clock_from_number(table: FileTable, at: int, cell: pl.Expr) -> pl.Expr:
    if all_match(table, at, r"\d\d?\.[0-5]\d") and max(sampled_numbers(table, at)) >= 1:
        return cell
    values = sampled_numbers(table, at)
    if max(values, default=0) <= 1 and not all(value.is_integer() for value in values):
        seconds = (cell.str.replace(",", ".").cast(pl.Float64, strict=False) * 86_400).round()
        whole = seconds.cast(pl.Int64, strict=False)
        return pl.format("{}:{}:{}", whole // 3600, whole // 60 % 60, whole % 60)
    digits = max(map(len, table.filled(at)))
    padded = cell.str.zfill(digits + digits % 2).str.pad_end(6, "0")
    return padded.str.replace(r"^(\d\d)(\d\d)(\d\d)$", "$1:$2:$3")


def _written_time(table: FileTable, columns: tuple[int, ...], options: FileOptions) -> TimeReader:
    text = _stamp_text(table, columns)
    sample = table.sampled(columns).select(text).to_series().drop_nulls()
    yearless = [cell for cell in sample if lacks_year(cell)]
    if no_year := 2 * len(yearless) > len(sample):
        text = with_stand_in(text)
        sample = table.sampled(columns).select(text).to_series().drop_nulls()
    example = next(
        (cell for cell in sample if classify(cell) is Cell.STAMP), sample[0] if len(sample) else ""
    )
    dated = classify(example) is not Cell.CLOCK

    def passes() -> Iterator[Iterator[pl.Series]]:
        return ((block.select(text).to_series() for block in blocks) for blocks in table.passes(columns))

    order, note = options.date_order, None
    if order is None:
        hint = stated_order(cell for row in table.header.preamble for cell in row[:50])
        order, note = settle_order(passes(), hint) if dated else ("ymd", None)
    reader = StampReader(order, example, dated)

    ditto = _CarriedDates(reader, columns[0], columns[1]) if dated and _skips_dates(table, columns) else None

    def read(block: pl.DataFrame) -> Stamps:
        if ditto:
            return ditto.read(block)
        if len(columns) == 1 and isinstance(dtype := block.schema[str(columns[0])], pl.Datetime):
            return _typed(block[str(columns[0])], dtype.time_zone)
        return reader.read(block.select(text).to_series(), block[LINE])

    names = " + ".join(dict.fromkeys(table.headings[at].name for at in columns))
    ordered = dated and not re.match(r"\d{4}", example) and not re.search("[^\\W\\d]{3}", example[:8])
    elapsed = say.says(names, say.ELAPSED)
    return TimeReader(
        columns,
        read,
        f'{names}, like "{yearless[0] if no_year else example}"' + (f" ({order})" if ordered else ""),
        "year" if no_year else "calendar" if dated else "start" if elapsed else "midnight",
        stated_zone(table, columns),
        [note] if note else [],
        unknown_zone(example),
    )


def _skips_dates(table: FileTable, columns: tuple[int, ...]) -> bool:
    split = [table.kinds[at] for at in columns] == [Cell.DATE, Cell.CLOCK]
    return split and 2 * len(table.filled(columns[0])) <= len(table.filled(columns[1]))


@dataclass
class _CarriedDates:
    """Reads a time of day with the last date written above it, and the midnights passed since."""

    dates: StampReader
    date: int
    clock: int
    _last: tuple[int | None, int | None] = (None, None)

    def read(self, block: pl.DataFrame) -> Stamps:
        dates, clocks = (block[str(at)].cast(pl.String) for at in (self.date, self.clock))
        rows = pl.DataFrame(
            {
                "day": self.dates.read(dates, block[LINE]).wall_ms,
                "clock": StampReader("ymd", "", dated=False).read(clocks, block[LINE]).wall_ms,
            }
        )
        rows = pl.concat([pl.DataFrame([self._last], rows.schema, orient="row"), rows])
        passed = (pl.col("clock").forward_fill().diff() < -DAY_MS / 2).fill_null(False).cum_sum().cast(
            pl.Int64
        ) * DAY_MS
        rows = rows.with_columns((pl.col("day") - passed).forward_fill() + passed)
        self._last = rows.select(pl.all().forward_fill()).row(-1)
        return Stamps((rows["day"] + rows["clock"])[1:])


def _typed(stamps: pl.Series, zone: str | None) -> Stamps:
    wall = plausible((stamps.dt.replace_time_zone(None) if zone else stamps).dt.epoch("ms"))
    return Stamps(wall, wall - stamps.dt.epoch("ms") if zone else None)
