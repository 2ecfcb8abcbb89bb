"""Columns of text to numbers, with their thousands marks, units in cells and error words."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from audit.errors import BadValueError
from audit.ingest.files.file_errors import THIS_FILE
from audit.ingest.files.layout.cell_kinds import (
    GUARDS,
    unit_in_cell,
)
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.values.decimal_marks import (
    OTHER_MARK,
    READS_EITHER_WAY,
    DecimalMarks,
    are_bare,
    number_and_rest,
    with_decimals,
    with_thousands,
)
from audit.ingest.files.vocabulary import kinds_named
from audit.units import Kind, find_unit

_BLANKS = ["", "-", "--", "–", "—"]


@dataclass(frozen=True)
class ParsedNumbers:
    values: pl.Series
    error_words: pl.Series | None = None
    """True where a cell held something other than a number; None if none did."""
    units: pl.Series | None = None
    """The text after each number; None if there was none."""
    words: pl.Series | None = None
    """The text of the cells that are no numbers, and null elsewhere; None if there is none."""


def bare_type(column: int, table: FileTable, marks: DecimalMarks) -> type[pl.DataType] | None:
    """The type as which the splitter itself may read a column, if its sample holds only bare numbers."""
    cells = table.filled(column)
    if not cells or not are_bare(cells, "."):
        return None
    if not any("." in cell for cell in cells):
        # A later point may stand for thousands, so it must not pass.
        return pl.Int64
    return pl.Float64 if marks.of(column) == "." else None


def parse_numbers(cells: pl.Series, column: int, table: FileTable, marks: DecimalMarks) -> ParsedNumbers:
    if cells.dtype != pl.String:
        return _finite(ParsedNumbers(cells.cast(pl.Float64, strict=False)))
    if marks.is_spaced(column):
        cells, mark = cells.str.replace(r"^(\s*[-+−]?[0-9]+) ([0-9])", "${1}.${2}"), "."
        marks.of(column)
    elif column in marks.settled:
        mark = marks.of(column)
    elif (whole := cells.cast(pl.Int64, strict=False)).null_count() == cells.null_count():
        return ParsedNumbers(whole.cast(pl.Float64))
    else:
        mark = marks.of(column) if cells.str.contains("[0-9][.,][0-9]|^[.,][0-9]").any() else "."
    if mark == ",":
        # A point must not pass as a decimal one here, so it is turned into something that fails.
        pointed = cells.str.contains(".", literal=True).any()
        quick = cells.str.replace_all(".", "?", literal=True) if pointed else cells
        values = quick.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    else:
        values = cells.cast(pl.Float64, strict=False)
    if values.null_count() == cells.null_count():
        return _finite(ParsedNumbers(values))
    odd = (values.is_null() & cells.is_not_null()).arg_true()
    text = cells.gather(odd).str.strip_chars(GUARDS)
    numbers, units = _carefully(text, mark, column, table)
    failed = odd.filter(numbers.is_null() & ~text.is_in(_BLANKS))
    return _finite(
        ParsedNumbers(
            values.scatter(odd, numbers),
            pl.repeat(False, len(cells), eager=True).scatter(failed, True) if len(failed) else None,
            cells.clear(len(cells)).scatter(odd, units) if units.count() else None,
            cells.clear(len(cells)).scatter(failed, cells.gather(failed)) if len(failed) else None,
        )
    )


def _carefully(text: pl.Series, mark: str, column: int, table: FileTable) -> tuple[pl.Series, pl.Series]:
    """The number and the unit in cells that are not bare numbers."""
    if not text.str.contains(OTHER_MARK[mark], literal=True).any():
        padded = text.str.replace(mark, ".", literal=True).cast(pl.Float64, strict=False)
        if not padded.has_nulls():
            return padded, text.clear(len(text))
    number, rest = number_and_rest(text)
    usual = _usual_unit(table.filled(column))
    units = [unit for unit in rest.drop_nulls().unique().head(1000) if unit == usual or find_unit(unit)]
    units = [unit for unit in units if "{" not in unit]
    number = number.set(~rest.is_in(["", *units]).fill_null(False), None)
    grouped = number.str.contains(with_thousands(mark)).fill_null(False)
    stray = number.filter(~grouped & number.str.contains(with_decimals(OTHER_MARK[mark])))
    doubtful = number.filter(grouped & number.str.contains(READS_EITHER_WAY))
    if len(stray) and len(doubtful):
        raise BadValueError(
            f'"{table.headings[column].name}" has both decimal points and decimal commas, so "{doubtful[0]}" '
            f'cannot be read beside "{stray[0]}".',
            f"Export the file again with one decimal mark, or correct decimal in {THIS_FILE}.",
        )
    number = number.str.replace_all(OTHER_MARK[mark], "", literal=True).zip_with(grouped, number)
    values = number.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    if "K" in units and _counts_in_thousands(table, column):
        thousands = (rest == "K").fill_null(False)
        values, rest = (values * 1000).zip_with(thousands, values), rest.set(thousands, None)
    return values, rest.set((rest == "").fill_null(True) | values.is_null(), None)


def _counts_in_thousands(table: FileTable, column: int) -> bool:
    """Whether a dashboard wrote 1500 as "1.5 K", which shows in the smaller numbers having no K."""
    bare = any(re.fullmatch(r"-?[0-9.,]+", cell) for cell in table.filled(column))
    return bare and Kind.TEMPERATURE not in kinds_named(table.name(column))


def _usual_unit(cells: Sequence[str]) -> str | None:
    """The word that follows most of a column's numbers, even if it is no unit that we know."""
    common = Counter(map(unit_in_cell, cells)).most_common(1)
    return unicodedata.normalize("NFKC", common[0][0]) if common and common[0][0] else None


def _finite(parsed: ParsedNumbers) -> ParsedNumbers:
    if math.isfinite(parsed.values.sum()):
        return parsed
    broken = ~parsed.values.is_finite().fill_null(True)
    words = broken if parsed.error_words is None else broken | parsed.error_words
    return ParsedNumbers(parsed.values.set(broken, None), words, parsed.units, parsed.words)
