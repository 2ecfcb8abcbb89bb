"""Files with several runs, each of which counts its time from a start that is stated above it."""

from dataclasses import replace

import polars as pl

from audit.ingest.files.containers.cell_grid import LINE, CellRow, FrameGrid
from audit.ingest.files.file_errors import SPLIT_RUNS, BadLineError, RestartError
from audit.ingest.files.layout.cell_kinds import Cell
from audit.ingest.files.layout.column_roles import find_groups
from audit.ingest.files.layout.table import FileTable, find_table
from audit.ingest.files.timestamps.preamble import read_starts, start_in, stated_interval_ms
from audit.ingest.files.timestamps.time_columns import is_time_name
from audit.ingest.files.timestamps.time_reader import make_time_reader
from audit.ingest.files.timestamps.wall_time import wall_ms
from audit.ingest.files.values.decimal_marks import DecimalMarks
from audit.site.channels import FileOptions
from audit.units import find_unit

_RUN, _READING = "run", "reading"


def with_stamps(table: FileTable, options: FileOptions) -> FileTable:
    """The rows of all the runs, with a date and a time in place of the elapsed time."""
    groups = find_groups(table, options)
    if any(len(group.time) > 1 for group in groups) or not (groups[0].time or is_time_name(table.name(0))):
        raise RestartError
    clocks = [group.time[0] if group.time else 0 for group in groups]
    rows = table.whole("runs")
    marks = DecimalMarks(table, options.decimal)
    counts = [
        make_time_reader(table, group.time, options, marks).read(rows).wall_ms
        for group in groups
        if group.time
    ]
    key = pl.col(str(clocks[0])).str.strip_chars().fill_null("")
    filled = pl.any_horizontal(pl.exclude(LINE).str.strip_chars() != "").fill_null(False)
    rows = rows.with_columns(
        (key == table.name(clocks[0])).cum_sum().alias(_RUN),
        (pl.lit(counts[0]).is_not_null() if counts else (key == "") & filled).alias(_READING),
    )
    preambles = _preambles(table, rows, clocks[0])
    run = rows.filter(_READING)[_RUN]
    counts = [count.filter(rows[_READING]) for count in counts] or [_spaced(preambles, run)]
    origins = _origins(_starts(preambles, options), run, counts[0], options)
    frame = rows.filter(_READING).drop(LINE, _RUN, _READING)
    frame = frame.with_columns(
        (origins + count).cast(pl.Datetime("ms")).alias(str(at))
        for at, count in zip(clocks, counts, strict=True)
    )
    layout = table.grid.layout | {"runs": f"{run.n_unique():,}, each from its own start"}
    found = find_table(FrameGrid(frame.lazy(), layout, named=True, separator=table.grid.separator))
    return replace(found, header=replace(table.header, row=0))


def _preambles(table: FileTable, rows: pl.DataFrame, key: int) -> list[list[CellRow]]:
    """The lines above each run, which must leave the columns and their units as they were."""
    found: list[list[CellRow]] = [table.header.preamble, []]
    values = [at for at, kind in enumerate(table.kinds) if kind is Cell.NUMBER and at != key]
    for line, *filled in (
        rows.filter(~pl.col(_READING)).select(LINE, *map(str, range(table.width))).iter_rows()
    ):
        cells = [(cell or "").strip() for cell in filled]
        heads = cells[key] == table.name(key)
        for at in values:
            own, unit = table.headings[at], find_unit(cells[at])
            if (heads and cells[at] != table.name(at)) or (
                unit and own.unit and unit.symbol != own.unit.symbol
            ):
                change = f'"{own.name}" changes to "{cells[at][:60]}" in the run that starts here.'
                raise BadLineError(f"The column {change}", SPLIT_RUNS, line)
        if any(cells):
            found[-1].append(cells)
        if heads:
            found.append([])
    return found[:-1]


def _spaced(preambles: list[list[CellRow]], run: pl.Series) -> pl.Series:
    """The elapsed time of rows that follow each other at the interval stated above their run."""
    steps = [stated_interval_ms(preamble) for preamble in preambles]
    if None in steps:
        raise RestartError
    number = run.to_frame().select(pl.int_range(pl.len()).over(_RUN)).to_series()
    return (number * pl.Series(steps).gather(run)).round().cast(pl.Int64)


def _starts(preambles: list[list[CellRow]], options: FileOptions) -> list[int | None]:
    """Each run's start as wall time; None where it is not stated in full."""
    text = pl.Series(
        [found.text if (found := start_in(preamble)) and found.timed else None for preamble in preambles],
        dtype=pl.String,
    )
    if not text.count():
        return [None] * len(text)
    return read_starts(text, options).wall_ms.to_list()


def _origins(starts: list[int | None], run: pl.Series, count: pl.Series, options: FileOptions) -> pl.Series:
    """The moment that each row's time counts from."""
    spans = pl.DataFrame({_RUN: run, "ms": count}).group_by(_RUN, maintain_order=True)
    origins: dict[int, int] = {}
    origin, reached = None, None
    for number, first, last in spans.agg(first=pl.first("ms"), last=pl.last("ms")).iter_rows():
        if origin is None or reached is None or first <= reached:
            stated = starts[number]
            if stated is None or (origin is not None and stated + first <= origin + (reached or 0) - 1000):
                raise RestartError
            origin = stated
        origins[number], reached = origin, last
    shift = wall_ms(options.start) - next(iter(origins.values())) if options.start else 0
    return run.replace_strict(origins, return_dtype=pl.Int64) + shift
