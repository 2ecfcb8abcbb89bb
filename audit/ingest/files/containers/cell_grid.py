"""Any file as rows of cells, before anything is known of the table in it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

import polars as pl

from audit.ingest.files import limits
from audit.ingest.files.file_errors import NoReadingsError

CellRow = list[str]
NumberTypes = Mapping[int, type[pl.DataType]]
"""Columns that seem to hold only bare numbers, each with the type that would read them rightly."""
LINE = "line"
"""The column of a block that holds each row's line number. The others are named by position: "0", "1"…"""
FROM_1904 = "days count from"
"""The entry of `layout` that a workbook with the 1904 date system has."""
HEAD_ROWS = 2000
_BLOCK_ROWS = 1_000_000


def padded(row: CellRow, width: int) -> CellRow:
    """With empty cells added, or cut short, to this width."""
    return (row + [""] * width)[:width]


class CellGrid(Protocol):
    layout: dict[str, str]
    separator: str | None
    """None where numbers are stored as numbers."""
    named: bool
    """Whether the first row is known to be the header."""
    head: list[CellRow]
    probes: list[CellRow]
    """Rows from all over the rest of the file. A file that cannot be sought has them once it is read."""
    rival_encodings: Sequence[str]
    """The other code pages that the text could be in, where nothing in it settles that."""
    cut_short: bool
    """Whether writing stopped within the last row, which is then left out. It is known once that is read."""

    def blocks(
        self, first: int, width: int, columns: Sequence[int], numbers: NumberTypes
    ) -> Iterator[pl.DataFrame]:
        """The rows from `head[first]` on. Cells are text, or typed where the file types them.

        A block whose cells all fit `numbers` may come with those types, which is faster.
        """


class FrameGrid:
    """A frame, a Parquet file, a sheet, or text that has been rearranged."""

    rival_encodings: Sequence[str] = ()
    cut_short = False

    def __init__(
        self, frame: pl.LazyFrame, layout: dict[str, str], named: bool, separator: str | None = None
    ) -> None:
        schema = frame.collect_schema()
        limits.require_within(len(schema), limits.COLUMNS, "columns")
        self._rows: int = frame.select(pl.len()).collect().item()
        limits.require_within(self._rows, limits.ROWS, "rows")
        if not schema or not self._rows:
            raise NoReadingsError
        self.layout, self.named, self.separator = layout, named, separator
        self._frame = frame.select(
            _plain(pl.nth(at), dtype).alias(str(at)) for at, dtype in enumerate(schema.dtypes())
        )
        names = [f"{name} [s]" if dtype == pl.Duration else name.rstrip() for name, dtype in schema.items()]
        self.head = [names] * named + self._text(0, HEAD_ROWS)
        places = range(self._rows - 3, HEAD_ROWS, -max(3, self._rows // 16))
        self.probes = [row for place in reversed(places) for row in self._text(place, 3)]

    def _text(self, start: int, count: int) -> list[CellRow]:
        part = self._frame.slice(start, count).collect()
        return [[(cell or "").strip() for cell in row] for row in part.cast(pl.String).iter_rows()]

    def blocks(
        self, first: int, width: int, columns: Sequence[int], numbers: NumberTypes
    ) -> Iterator[pl.DataFrame]:
        held = len(self.head[0])
        chosen = self._frame.select(
            pl.col(str(at)) if at < held else pl.lit(None, pl.String).alias(str(at)) for at in columns
        )
        for start in range(first - self.named, self._rows, _BLOCK_ROWS):
            yield chosen.slice(start, _BLOCK_ROWS).collect().with_row_index(LINE, start + 1)


def _plain(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype == pl.Datetime or dtype.is_integer():
        return column
    if dtype.is_numeric():
        return column.cast(pl.Float64).fill_nan(None)
    if dtype == pl.Duration:
        return column.dt.total_milliseconds() / 1000
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object):
        return pl.repeat(None, pl.len(), dtype=pl.String)
    return column.cast(pl.String)
