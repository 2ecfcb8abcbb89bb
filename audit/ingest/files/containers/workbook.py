"""A sheet of a workbook, by stored value and not by displayed text."""

import re
import zipfile
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from audit.errors import BadValueError, listing
from audit.ingest.files import limits
from audit.ingest.files.containers.cell_grid import FROM_1904, CellGrid, FrameGrid
from audit.ingest.files.containers.delimited import split_lines
from audit.ingest.files.file_errors import AmbiguousError

if TYPE_CHECKING:
    from fastexcel import ExcelReader


def is_workbook(path: Path) -> bool:
    """Whether a zip archive is a workbook. One that would not fit in memory is refused."""
    with zipfile.ZipFile(path) as archive:
        if not any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist()):
            return False
        expanded = sum(member.file_size for member in archive.infolist())
        limits.require_modest_expansion(path.stat().st_size, expanded, limits.WORKBOOK_BYTES)
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                with archive.open(name) as sheet:
                    limits.require_within(
                        _stated_cells(sheet.read(4000)), limits.SHEET_CELLS, "cells in a sheet"
                    )
    return True


def _stated_cells(xml: bytes) -> int:
    corner = re.search(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', xml)
    if not corner:
        return 0
    return int(corner[2]) * sum((letter - 64) * 26**place for place, letter in enumerate(corner[1][::-1]))


def open_sheet(path: Path, wanted: str | None) -> CellGrid:
    """The named sheet, or the one that holds nearly all the numbers."""
    import fastexcel

    try:
        book = fastexcel.read_excel(path.read_bytes())
        names = book.sheet_names
        # Excel lets two names differ only by a space at the end.
        chosen = [name for name in names if name == wanted] or [
            name for name in names if not wanted or name.strip().casefold() == wanted.strip().casefold()
        ]
        if not chosen:
            raise BadValueError(f'There is no sheet "{wanted}".', f"Set sheet to one of {listing(names)}.")
        sheets = {name: _load(book, name) for name in chosen}
    except fastexcel.FastExcelError as error:
        raise BadValueError(
            f"The workbook cannot be read ({str(error).splitlines()[0]}).",
            "Save it again as .xlsx, without a password.",
        ) from None
    name = _fullest({name: count for name, (_, count) in sheets.items()})
    layout = {"format": "workbook", "sheet": name} | (
        {FROM_1904: "1 January 1904"} if _counts_from_1904(path) else {}
    )
    frame, numbers = sheets[name]
    filled = [column for column in frame if column.count()]
    if len(filled) == 1 and not numbers and filled[0].str.contains(r"\d[,;\t]").any():
        return split_lines(filled[0].fill_null("").to_list(), layout)
    return FrameGrid(frame.lazy(), layout, named=False)


def _load(book: "ExcelReader", name: str) -> tuple[pl.DataFrame, int]:
    """A sheet as text, and how many numbers it holds."""
    text, numbers = (
        pl.DataFrame(book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind))
        for kind in ("string", "float")
    )
    count = sum(column.count() for column in numbers)
    return pl.DataFrame([_exact(*pair) for pair in zip(text, numbers, strict=True)]), count


def _exact(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """The library's text rounds to nine decimals."""
    rounded = text.str.contains(r"^-?\d+\.\d{7,}$|^-?0$|^-?0\.0") & numbers.is_not_null() & (numbers != 0)
    return _undated(numbers.cast(pl.String).zip_with(rounded.fill_null(False), text))


def _undated(text: pl.Series) -> pl.Series:
    """A time of day or an elapsed time as hours. The library dates them from the workbook's day zero."""
    rows = text.str.contains(r"^(1899-12|190[0-5]-\d\d)-\d\d \d\d:").fill_null(False).arg_true()
    if not len(rows):
        return text
    cells = text.gather(rows)
    day = cells.str.head(10).str.to_date("%Y-%m-%d", strict=False)
    # Excel counts a 29 February 1900 that never was.
    zero = (
        pl.when(day >= date(1904, 1, 1))
        .then(date(1904, 1, 1))
        .when(day >= date(1900, 3, 1))
        .then(date(1899, 12, 30))
        .otherwise(date(1899, 12, 31))
    )
    hours = 24 * (pl.lit(day) - zero).dt.total_days().clip(0) + pl.lit(cells.str.slice(11, 2).cast(pl.Int64))
    return text.scatter(
        rows, pl.select(hours.cast(pl.String).str.zfill(2) + pl.lit(cells.str.slice(13))).to_series()
    )


def _counts_from_1904(path: Path) -> bool:
    """Workbooks from older Macs do, which shows only in dates that are stored as plain numbers."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        with archive.open("xl/workbook.xml") as settings:
            return re.search(rb"""date1904=["'](1|true)""", settings.read(20_000)) is not None


def _fullest(counts: dict[str, int]) -> str:
    if not counts:
        raise BadValueError("The workbook has no sheet.", "Export the data again.")
    best = max(counts, key=lambda name: counts[name])
    rivals = [name for name, count in counts.items() if count > counts[best] / 5]
    if len(rivals) > 1:
        raise AmbiguousError(
            f"The sheets {listing(rivals)} all hold numbers; expected one.",
            "sheet",
            sorted(rivals, key=lambda name: -counts[name]),
        )
    return best
