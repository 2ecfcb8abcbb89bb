"""Whether a point, a comma or a space is the decimal mark of a column."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import polars as pl

from audit.ingest.files.file_errors import THIS_FILE, AmbiguousError
from audit.ingest.files.layout.cell_kinds import (
    GROUPING,
    GUARDS,
    NEGATIVES,
    NUMBER_AND_REST,
    SPACED_DECIMAL,
    TIMES,
    Cell,
    respelt,
)
from audit.ingest.files.layout.legend import parts as line_parts
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.log import Doubt, Remark
from audit.ingest.files.vocabulary import says
from audit.units import Kind, Unit, find_unit

OTHER_MARK = {".": ",", ",": "."}
READS_EITHER_WAY = r"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_CLEAR_DECIMAL = (
    r"(?:^|[\s;])[-+]?(?:0(?=[.,])|[0-9]+(?![.,][0-9]{3}\b))([.,])[0-9]+(?:$| - |\s*([^\s0-9.,]+))"
)
_NO_MEASURE = (
    r"\w*version|ver|v|rev\w*|[fs]w|firmware|software|model|type?|serial|date|datum|time|zeit|channels?"
)
"""Lines whose numbers are names or dates, and are written alike in every country."""
_USUALLY_THOUSANDS = ("W", "rpm", "Pa", "L/h", "kg/h")
"""Units in which a pump reads thousands, and hardly ever to three decimals."""
_BEYOND_ANY_PUMP_SI = {Kind.PRESSURE: 6e7, Kind.TEMPERATURE: 700.0, Kind.RATIO: 5.0, Kind.FREQUENCY: 900.0}


def with_thousands(mark: str) -> str:
    """Numbers with thousands marks, where `mark` is the decimal one."""
    return rf"^[-+−]?[1-9][0-9]{{0,2}}(?:[{OTHER_MARK[mark]}][0-9]{{3}})+(?:[{mark}][0-9]*)?$"


def with_decimals(mark: str) -> str:
    """Numbers with this decimal mark, and no other."""
    return rf"^[-+−]?[0-9]*[{mark}][0-9]+(?:[eE][-+]?[0-9]+)?$"


def number_and_rest(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each cell's number without spaces, and what follows it."""
    # Some building systems write each value's status after it. Any other than {ok} is left to fail.
    text = text.str.normalize("NFKC").str.replace(r"\s*\{ok\}.*", "")
    parts = respelt(text.str.strip_chars(GUARDS), NEGATIVES).str.extract_groups(NUMBER_AND_REST).struct
    number = parts.field("number").str.replace_all(GROUPING, "").str.replace("−", "-", literal=True)
    return number, parts.field("rest")


def _evidence(text: pl.Series) -> Counter[str]:
    """How many cells prove each mark to be the decimal one, and how many could be read either way."""
    number, rest = number_and_rest(text.cast(pl.String))
    number = number.filter(~rest.str.contains(r"^[#:/-]"))
    either = number.str.contains(READS_EITHER_WAY)
    clear = number.filter(~either)
    found = Counter(
        {
            mark: int(clear.str.contains(f"{with_decimals(mark)}|{with_thousands(mark)}").sum())
            for mark in OTHER_MARK
        }
    )
    found.update(
        {f"{mark}?": int(number.filter(either).str.contains(mark, literal=True).sum()) for mark in OTHER_MARK}
    )
    found["whole"] = int(clear.str.contains(r"^-?[1-9][0-9]{0,2}$").sum())
    return +found


def are_bare(cells: list[str], mark: str) -> bool:
    """Whether every cell is only digits, with at most a minus sign and this decimal mark."""
    return all(map(re.compile(rf"-?[0-9]+(?:[{mark}][0-9]+)?").fullmatch, cells))


def _plain_mark(cells: list[str]) -> str | None:
    """What `_evidence` would find, without its cost, where all are bare numbers and some prove their mark."""
    for mark in OTHER_MARK:
        proofs = (mark in cell and not re.match(READS_EITHER_WAY, cell) for cell in cells)
        if are_bare(cells, mark) and any(proofs):
            return mark
    return None


class SettledMark(NamedTuple):
    mark: str
    remark: Remark | None = None
    """What it rests on, where the numbers themselves do not prove it."""


class DecimalMarks:
    """The decimal mark of each column: from its own cells, or else from the rest of the file."""

    def __init__(self, table: FileTable, stated: str | None) -> None:
        self._table, self._stated = table, stated
        self._numeric = [at for at, kind in enumerate(table.kinds) if kind is Cell.NUMBER][:200]
        self.settled: dict[int, SettledMark] = {}
        self._spaced: dict[int, bool] = {}

    def of(self, column: int) -> str:
        if column not in self.settled:
            plain = self._stated or ("space" if self.is_spaced(column) else None)
            self.settled[column] = SettledMark(plain) if plain else self._settle(column)
        return self.settled[column].mark

    def is_spaced(self, column: int) -> bool:
        """Whether a space stands for the decimal mark, which shows where it cannot part thousands."""
        if self._stated:
            return self._stated == "space"
        if column not in self._spaced:
            cells = self._table.filled(column)
            spaced = sum(bool(re.match(SPACED_DECIMAL, cell)) for cell in cells)
            own = spaced > sum("." in cell or "," in cell for cell in cells) and spaced > len(cells) / 4
            self._spaced[column] = own and self._shows_spaced_decimals
        return self._spaced[column]

    @cached_property
    def _shows_spaced_decimals(self) -> bool:
        for at in self._numeric:
            cells = [cell for cell in self._table.filled(at) if re.match(SPACED_DECIMAL, cell)]
            proofs = sum(not re.fullmatch(r"[-+−]?[1-9][0-9]{0,2} [0-9]{3}", cell) for cell in cells)
            if proofs > max(1, len(cells) / 20) or (cells and _cannot_be_thousands(self._table, at)):
                return True
        return False

    def _settle(self, column: int) -> SettledMark:
        if mark := _plain_mark(self._table.filled(column)):
            return SettledMark(mark)
        own: Counter[str] = Counter()
        for block, others in self._evidence_passes(column):
            own += _evidence(block)
            if own["."] or own[","]:
                return SettledMark("." if own["."] >= own[","] else ",")
            rest = others()
            if bool(rest["."]) != bool(rest[","]) and not self._is_suspect(own, rest):
                return SettledMark("." if rest["."] else ",")
            if mark := self._by_custom(own):
                return SettledMark(mark)
        return self._last_resort(column, own)

    def _evidence_passes(self, column: int) -> Iterator[tuple[pl.Series, Callable[[], Counter[str]]]]:
        """The column's sample and then its blocks, each with what the other columns show there."""
        yield self._table.sampled([column])[str(column)], lambda: self._sampled
        for block in self._table.blocks([column, *self._numeric]):
            yield block[str(column)], partial(self._across, block)

    @cached_property
    def _sampled(self) -> Counter[str]:
        return self._across(self._table.sampled(self._numeric))

    def _across(self, block: pl.DataFrame) -> Counter[str]:
        cells = [block[str(at)].cast(pl.String) for at in self._numeric]
        return _evidence(pl.concat(cells).unique()) if cells else Counter()

    def _is_suspect(self, own: Counter[str], others: Counter[str]) -> bool:
        """Whether text elsewhere in a workbook would make thousands of a column of stored numbers."""
        return self._table.grid.separator is None and bool(others[","] and own[".?"])

    def _by_custom(self, own: Counter[str]) -> str | None:
        """Points go with commas and with stored numbers, and decimal commas with semicolons."""
        separator = self._table.grid.separator
        if own[".?"] and not own[",?"] and separator in (",", None):
            return "."
        return "," if own[",?"] and not own[".?"] and not own["whole"] and separator == ";" else None

    def _by_stamps(self, own: Counter[str]) -> tuple[str, str] | None:
        """ISO stamps have a point in every country, so it only confirms a mark that all numbers hold."""
        shown = _mark_in_stamps(self._table)
        return shown if shown and (shown[0] == "," or not (own["whole"] or own[",?"])) else None

    def _last_resort(self, column: int, own: Counter[str]) -> SettledMark:
        name = self._table.headings[column].name
        if not own[".?"] and not own[",?"]:
            return SettledMark(".")
        if shown := _mark_in_preamble(self._table) or self._by_stamps(own):
            mark, words = shown
            return SettledMark(mark, f'"{mark}" was taken as the decimal mark, as in "{words[:60]}".')
        if not own[",?"] and not own["whole"] and self._table.grid.separator != ";":
            taken = f'The points in "{name}" were taken as decimal points, not as thousands marks.'
            unit = self._table.headings[column].unit
            if unit and unit.symbol in _USUALLY_THOUSANDS:
                return SettledMark(".", Doubt(taken, f'Set decimal = "," (or ".") in {THIS_FILE}.'))
            return SettledMark(".", taken)
        mark = "," if own[",?"] else "."
        if not (own[".?"] and own[",?"]) and not own["whole"] and (why := self._not_thousands(mark)):
            note = f'"{mark}" was taken as the decimal mark, not as a thousands mark: {why}.'
            return SettledMark(mark, note)
        example = next((cell for cell in self._table.filled(column) if re.search("[.,]", cell)), "1,234")
        raise AmbiguousError(
            f'In "{name}", the mark in numbers such as "{example}" could stand for thousands or decimals, '
            "and nothing in the file settles it.",
            "decimal",
            (".", ","),
        )

    def _not_thousands(self, mark: str) -> str | None:
        """Why a mark that always has three digits after it cannot stand for thousands in this file."""
        table = self._table
        for at in self._numeric:
            marked = any(mark in cell and re.match(READS_EITHER_WAY, cell) for cell in table.filled(at))
            if marked and (unit := _cannot_be_thousands(table, at)):
                return f'"{table.headings[at].name}" cannot be thousands of {unit.symbol}'
        dates = (cells[0] for cells, kind in zip(table.sample, table.kinds, strict=True) if kind in TIMES)
        if mark == "," and any(re.match(r"\d\d?\.\d\d?\.\d\d", date) for date in dates):
            return "it goes with dates that are written with points"
        return None


def _cannot_be_thousands(table: FileTable, column: int) -> Unit | None:
    """A column's unit, if no pump reads thousands of it."""
    unit = table.headings[column].unit
    return unit if unit and unit.to_si(1000.0) > _BEYOND_ANY_PUMP_SI.get(unit.kind, math.inf) else None


def _mark_in_preamble(table: FileTable) -> tuple[str, str] | None:
    """The one decimal mark that the lines above the table name or use, and the words that show it."""
    named: dict[str, str] = {}
    used: dict[str, str] = {}
    for row in table.header.preamble[:300]:
        line = (table.grid.separator or " ").join(row[:20])[:300].rstrip(";\t ")
        stated = re.search(r"(?i)de[cz]imal\w*[ _]?\w*\W+?(comma|komma|point|punkt|dot|[.,])\W*$", line)
        if stated:
            named["," if stated[1].lower() in ("comma", "komma", ",") else "."] = line
        for part in () if says(line, _NO_MEASURE) else line_parts(row):
            used |= {
                found[1]: part
                for found in re.finditer(_CLEAR_DECIMAL, part)
                if found[2] is None or find_unit(found[2])
            }
    shown = named or used
    return next(iter(shown.items())) if len(shown) == 1 else None


def _mark_in_stamps(table: FileTable) -> tuple[str, str] | None:
    """The mark before the fractions of a second, which is the one that the numbers hold too."""
    for cells, kind in zip(table.sample, table.kinds, strict=True):
        for cell in cells[:20] if kind in TIMES else ():
            if found := re.search(r":[0-9]{2}:[0-9]{2}([.,])[0-9]", cell):
                return found[1], cell
    return None
