"""Finding the table among a file's preamble, header rows and remarks."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from audit.errors import BadValueError
from audit.ingest.files import limits
from audit.ingest.files.containers.cell_grid import LINE, CellGrid, CellRow, NumberTypes
from audit.ingest.files.file_errors import THIS_FILE, NoReadingsError
from audit.ingest.files.layout.cell_kinds import TIMES, Cell, are_hexadecimal, classify, unit_in_cell
from audit.ingest.files.layout.day_rows import require_time_downwards
from audit.ingest.files.layout.header import Header, names_time, read_header
from audit.ingest.files.layout.headings import Heading
from audit.ingest.files.timestamps.years import are_days_of_months

_SAMPLE_ROWS = 120
_NO_READING = re.compile(r"(?i)(bad|nan|n/?a|null|none|err(or)?|ol|no data|-?inf)$|#[A-Z/0]+[!?]?$|\W*1\.#")
_ERROR_WORDS = 6
"""A column of numbers holds fewer different words than this, even when most of its cells are faults."""
_LONGER_THAN_SETTINGS = 400
"""No preamble has this many lines of numbers on end, so the search for the table can stop there."""
_STAMPED_WORTH, _LABELLED_WORTH = 4, 0.3
"""How much a number counts toward its rows being the readings: more beside a stamp, less after a label."""


@dataclass(frozen=True)
class FileTable:
    grid: CellGrid
    first: int
    """The index in `grid.head` of the first row of readings."""
    header: Header
    sample: list[CellRow]
    """For each column, its cells in the first rows and in rows from all over the file."""
    kinds: list[Cell]

    @property
    def width(self) -> int:
        return len(self.kinds)

    @property
    def headings(self) -> list[Heading]:
        return self.header.headings

    def name(self, column: int) -> str:
        """A column's name as the file writes it; empty if it has none."""
        return self.header.names[column]

    def filled(self, column: int) -> list[str]:
        return [cell for cell in self.sample[column] if cell]

    def blocks(self, columns: Sequence[int], numbers: NumberTypes | None = None) -> Iterator[pl.DataFrame]:
        return self.grid.blocks(self.first, self.width, sorted(set(columns)), numbers or {})

    def whole(self, what: str) -> pl.DataFrame:
        """Every row as text, for a file that has to be rearranged. `what` names its parts in an error."""
        blocks = []
        for block in self.blocks(range(self.width)):
            blocks.append(block.with_columns(pl.exclude(LINE).cast(pl.String)))
            limits.require_within(
                int(block[LINE][-1]) * self.width, limits.RESHAPED_CELLS, f"cells in {what}"
            )
        return pl.concat(blocks)

    def sampled(self, columns: Sequence[int]) -> pl.DataFrame:
        cells = {
            str(at): pl.Series([cell or None for cell in self.sample[at]], dtype=pl.String) for at in columns
        }
        return pl.DataFrame(cells).with_row_index(LINE)

    def passes(self, columns: Sequence[int]) -> Iterator[Iterator[pl.DataFrame]]:
        """The sample, and then, for a question that it leaves open, the whole file."""
        yield iter([self.sampled(columns)])
        yield self.blocks(columns)


@dataclass
class _AlikeRows:
    """Neighbouring rows that look alike: stamped in the same column, or unstamped and mostly numbers."""

    stamp: int | None
    rows: list[int] = field(default_factory=list)
    numbers: Counter[int] = field(default_factory=Counter)


def find_table(grid: CellGrid) -> FileTable:
    first, stamp = (1, None) if grid.named else _first_row(grid.head)
    body = [row for row in grid.head[first:] if any(row)]
    step = max(1, len(body) // _SAMPLE_ROWS)
    rows = body[:_SAMPLE_ROWS] + body[_SAMPLE_ROWS:-1:step] + body[_SAMPLE_ROWS:][-1:] + grid.probes
    if not grid.named:
        rows = [row for row in rows if _is_reading(row, stamp)] or rows
    if not rows:
        raise NoReadingsError
    width = Counter(map(len, rows)).most_common(1)[0][0]
    above = [row for row in grid.head[:first] if any(row)][-1:]
    width = max(width, *(min(len(row), max(map(len, rows))) for row in above), 1)
    # A logger that is set up anew may add columns, and write its header again.
    again = (row for row in body if above and row[0] == above[0][0] and classify(row[0]) is Cell.TEXT)
    width = max(width, *(len(row) for row in again if row[-1]), 1)
    sample = [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]
    kinds = [_kind(cells) for cells in sample]
    header = read_header(grid, first, kinds)
    require_time_downwards(header.names if header.row is not None else [*above, []][0], sample, kinds)
    # A header of numbers, such as the hours from 1 to 24, passes for the first row of readings.
    if header.row is None and len(rows) > 1:
        require_time_downwards(rows[0], [cells[1:] for cells in sample], kinds)
    _require_no_split_numbers(header, sample, kinds, grid.separator)
    # Columns that are named but start to fill only later.
    extra = len(header.names) - width
    return FileTable(grid, first, header, sample + [[""] * len(rows)] * extra, kinds + [Cell.EMPTY] * extra)


def _require_no_split_numbers(
    header: Header, sample: list[CellRow], kinds: list[Cell], separator: str | None
) -> None:
    """Numbers beyond the last name may mean that commas within numbers were taken for separators."""
    names = header.preamble[-1] if header.row is None and header.preamble else header.names
    named = max((at + 1 for at, name in enumerate(names) if name), default=0)
    if (
        separator != ","
        or Cell.NUMBER not in kinds[named:]
        or named < 2
        or kinds[named - 1] is not Cell.NUMBER
    ):
        return
    numeric = [cells for cells, kind in zip(sample, kinds, strict=True) if kind is Cell.NUMBER]
    thousands = any(
        sum(
            bool(re.fullmatch(r"-?\d{1,3},\d{3}(\.\d+)?", f"{left},{right}"))
            for left, right in zip(*pair, strict=True)
        )
        > len(pair[0]) / 2
        for pair in pairwise(numeric)
    )
    if thousands or not any("." in cell for cells in numeric for cell in cells):
        raise BadValueError(
            f"The rows have more cells than the {named} that the header names. Either the columns "
            "change, or commas within numbers cannot be told from separators.",
            "Export with semicolons or decimal points, or add the missing names to the header.",
        )


def _kind(cells: list[str]) -> Cell:
    counts = Counter(map(classify, cells))
    filled = len(cells) - counts[Cell.EMPTY]
    if not filled:
        return Cell.EMPTY
    if sum(counts[kind] for kind in TIMES) > filled / 2:
        # Spreadsheets leave the time out at midnight.
        return Cell.STAMP if counts[Cell.STAMP] else max(TIMES, key=lambda kind: counts[kind])
    if are_hexadecimal(cells) or are_days_of_months(cells):
        return Cell.TEXT
    texts = {cell for cell in cells if classify(cell) is Cell.TEXT}
    if counts[Cell.NUMBER] > filled / 2 or (counts[Cell.NUMBER] and len(texts) < _ERROR_WORDS):
        return Cell.NUMBER
    units = Counter(map(unit_in_cell, cells))
    unknown_unit = len(texts) > 2 and any(text and count > 0.8 * filled for text, count in units.items())
    return Cell.NUMBER if unknown_unit else Cell.TEXT


def _stamp_column(kinds: list[Cell]) -> int | None:
    return next((at for at, kind in enumerate(kinds) if kind in TIMES), None)


def _is_reading(row: CellRow, stamp: int | None) -> bool:
    if stamp is not None:
        return any(classify(cell) in TIMES for cell in row[stamp:])
    kinds = Counter(map(classify, row))
    return kinds[Cell.NUMBER] > 0 and (
        3 * kinds[Cell.NUMBER] > kinds[Cell.TEXT] + 1 or classify(row[0]) is Cell.NUMBER
    )


def _runs(head: list[CellRow]) -> list[_AlikeRows]:
    runs: list[_AlikeRows] = []
    broken = True
    for at, row in enumerate(head):
        if not any(row):
            continue
        kinds = [classify(cell) for cell in row[:200]]
        stamp = _stamp_column(kinds)
        if stamp is None and not _is_reading(row[:200], None):
            broken = True
            continue
        if not broken and _is_ditto(kinds, runs[-1]):
            stamp = runs[-1].stamp
        if broken or runs[-1].stamp != stamp:
            runs.append(_AlikeRows(stamp))
        broken = False
        runs[-1].rows.append(at)
        runs[-1].numbers.update(column for column, kind in enumerate(kinds) if kind is Cell.NUMBER)
        if (
            len(runs[-1].rows) > _LONGER_THAN_SETTINGS
            and runs[-1].numbers
            and not _may_be_settings(runs[-1], head)
        ):
            break
    return runs


def _is_ditto(kinds: list[Cell], run: _AlikeRows) -> bool:
    """Whether a row has a time of day, and leaves its date to the row above."""
    return run.stamp is not None and kinds[run.stamp : run.stamp + 2] == [Cell.EMPTY, Cell.CLOCK]


def _may_be_settings(run: _AlikeRows, head: list[CellRow]) -> bool:
    return run.stamp is None and classify(head[run.rows[0]][0]) is Cell.TEXT


def _is_headed_log(run: _AlikeRows, head: list[CellRow]) -> bool:
    """Whether a run has numbers and a time, under a header that names the time."""
    at = run.stamp or 0
    above = [row for row in head[max(0, run.rows[0] - 6) : run.rows[0]] if at < len(row)]
    return (
        bool(run.numbers)
        and not _may_be_settings(run, head)
        and any(names_time(row[at]) and _is_header_like(row, run) for row in above)
    )


def _first_row(head: list[CellRow]) -> tuple[int, int | None]:
    """Where the readings start, and the first column with stamps."""
    runs = _runs(head)
    if not runs:
        shown = next((" ".join(filter(None, row)) for row in head if any(row)), "")[:60]
        raise BadValueError(
            f'Found no rows of readings; the file starts with "{shown}".',
            f"Check that the export holds data. If it does, state its separator and encoding in {THIS_FILE}.",
        )
    # However many settings are listed above a log, and however short the log, they are not the readings.
    log = max((run.rows[0] for run in runs if _is_headed_log(run, head)), default=0)
    runs = [run for run in runs if run.rows[0] > log or not _may_be_settings(run, head)] if log else runs
    best = max(reversed(runs), key=lambda run: _weight(run, head))
    first = best.rows[0]
    for run in reversed(runs[: runs.index(best)]):
        if _continues(run, best, head[run.rows[-1] + 1 : first], head):
            first = run.rows[0]
    # A row such as "Start, 13.03.2025 08:00" or "Channel, 1, 2" may sit right on top of the readings.
    while first < best.rows[-1] and _is_label_row(head[first], head[best.rows[-1]], best):
        first = next(at for at in range(first + 1, len(head)) if any(head[at]))
    return first, best.stamp


def _weight(run: _AlikeRows, head: list[CellRow]) -> float:
    """Settings listed in a preamble are labelled and unstamped, so they count for less than readings."""
    labelled = classify(head[run.rows[0]][0]) is Cell.TEXT
    worth = 1 if run.stamp is None or labelled else _STAMPED_WORTH
    return (run.numbers.total() + 0.01 * len(run.rows)) * (_LABELLED_WORTH if labelled else 1) * worth


def _is_label_row(row: CellRow, typical: CellRow, best: _AlikeRows) -> bool:
    if classify(row[0]) is not Cell.TEXT:
        return False
    if best.stamp is None:
        return classify(typical[0]) is Cell.NUMBER and row[0].endswith(":")
    return classify(typical[0]) is not Cell.TEXT and not any(classify(cell) is Cell.NUMBER for cell in row)


def _continues(run: _AlikeRows, best: _AlikeRows, between: list[CellRow], head: list[CellRow]) -> bool:
    """Whether an earlier run is part of the same table as the best one."""
    if run.stamp != best.stamp:
        return False
    headers = [row for row in between if _is_header_like(row, best)]
    starts_alike = classify(head[run.rows[0]][0]) is classify(head[best.rows[0]][0])
    if run.stamp is not None:
        # Over stamps, a header names the time or leaves its cell empty; anything else is a remark.
        headers = [row for row in headers if not (cell := "".join(row[run.stamp :][:1])) or names_time(cell)]
    if not headers:
        return starts_alike or (run.stamp is None and len(run.numbers) >= len(best.numbers) - 1 > 0)
    if not (starts_alike and run.numbers.keys() & best.numbers.keys()):
        return False
    at = run.stamp or 0
    earlier = [row[at] for row in head[: run.rows[0]][-6:] if _is_header_like(row, run) and at < len(row)]
    return any(at < len(row) and row[at] in earlier for row in headers)


def _is_header_like(row: CellRow, best: _AlikeRows) -> bool:
    kinds = [classify(cell) for cell in row]
    named = sum(
        kinds[at] is Cell.TEXT and not _NO_READING.match(row[at]) for at in best.numbers if at < len(row)
    )
    stamped = best.stamp is not None and _stamp_column(kinds) == best.stamp
    return (
        not stamped and named > len(best.numbers) / 2 and sum(map(bool, row)) >= min(2, len(best.numbers) + 1)
    )
