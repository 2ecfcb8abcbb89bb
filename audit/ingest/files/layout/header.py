"""The rows above the readings: which one names the columns, and where the units are."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import CellGrid, CellRow, padded
from audit.ingest.files.layout.cell_kinds import TIMES, Cell, classify
from audit.ingest.files.layout.headings import Heading, heading, without_brackets
from audit.ingest.files.layout.legend import LegendEntry, numbered_channels, read_legend
from audit.units import find_unit

_REACH = 14
"""How many filled rows above the readings may belong to the header."""
_TIME_FORMAT = r"(?i)yy|jj|aaaa|hh|mm"
_CLOSING_LETTER = re.compile(r"[\s_.(-]([ABC])\)?$")
_UNIT_WORTH = 0.55
"""A unit counts about half as much as a name, so that the row of names beats the row of units."""
_TIME_BONUS = _SETTING_PENALTY = 0.6
"""Naming the time, or opening like a setting, outweighs naming over half of the columns."""
_TOO_WIDE_PENALTY = 0.3


@dataclass(frozen=True)
class Header:
    names: CellRow
    """The row that names the columns, as written; all empty if there is none."""
    headings: list[Heading]
    preamble: list[CellRow]
    """Every filled row above the readings."""
    row: int | None
    """The index of the row of names in the file."""


def read_header(grid: CellGrid, first: int, kinds: list[Cell]) -> Header:
    above = {at: row for at, row in enumerate(grid.head[:first]) if any(row)}
    near = {at: _fitted(row, kinds, grid.separator) for at, row in list(above.items())[-_REACH:]}
    # Spaces split "Range = 10 bar" into cells, which only happen to stand over the columns.
    if grid.separator in (" ", "  "):
        near = {at: row for at, row in near.items() if not any(cell.startswith("=") for cell in row)}
    used = [at for at, kind in enumerate(kinds) if kind is not Cell.EMPTY]
    values = [at for at in used if kinds[at] is Cell.NUMBER] or used
    scores = {at: _score(row, kinds, used, values) for at, row in near.items()}
    best = max(reversed(scores), key=lambda at: scores[at], default=None)
    if best is None or not (grid.named or scores[best] > 0):
        best = None
    names = [""] * len(kinds) if best is None else near[best]
    others = [
        padded(row, len(names)) for at, row in near.items() if at != best and _adjoins(at, best, near, values)
    ]
    unit_rows = [padded(row, len(names)) for row in above.values() if _is_labelled_units(row, values)]
    unit_rows += [row for row in others if _is_unit_row(row, values)]
    name_rows = [row for row in others if row not in unit_rows]
    legend = read_legend([row for at, row in above.items() if best is not None and at < best])
    if best is None and len(listed := numbered_channels(list(above.values()))) == len(values):
        for at, name in zip(values, listed, strict=True):
            names[at] = name
    headings = []
    for at, name in enumerate(_distinct(names, name_rows, values)):
        aliases = [names[at], *(row[at] for row in name_rows if classify(row[at]) is Cell.TEXT)]
        headings.append(
            _heading(
                at,
                name,
                aliases,
                unit_rows,
                legend.get(name, LegendEntry()) if at in values else LegendEntry(),
            )
        )
    return Header(names, _without_letters_of_a_series(headings), list(above.values()), best)


def _without_letters_of_a_series(headings: list[Heading]) -> list[Heading]:
    """Beside a name that ends in B, a closing A or C is a phase or a train, and not amperes or Celsius."""
    closings = [_CLOSING_LETTER.search(found.name) for found in headings]
    series = {
        closing[0].replace("B", letter)
        for closing in closings
        if closing
        for letter in "AC"
        if "B" in closing[0]
    }
    return [
        replace(found, unit_text=None)
        if closing and closing[0] in series and found.unit_text == heading(found.name).unit_text == closing[1]
        else found
        for found, closing in zip(headings, closings, strict=True)
    ]


def _fitted(row: CellRow, kinds: list[Cell], separator: str | None) -> CellRow:
    """A header row with one cell over each column."""
    row = [cell if classify(cell) is Cell.NUMBER else cell.strip('"\ufeff\u200b ') for cell in row]
    if separator and separator.isspace() and separator != "\t" and row[0] in ("#", "%", "//"):
        row = row[1:] or [""]
    row[0] = re.sub(r"^(#+|//)\s*(?=\w)", "", row[0])
    stamps = [at for at, kind in enumerate(kinds) if kind in TIMES]
    if len(row) == len(kinds) - 1 and stamps and kinds[-1] is not Cell.EMPTY:
        at = stamps[0]
        if kinds[at : at + 2] == [Cell.DATE, Cell.CLOCK] and not names_time("".join(row[at + 1 : at + 2])):
            row = row[: at + 1] + row[at:]  # one name over both the date and the time
        elif (at == 1 and names_time(row[0])) or (
            at == 0 and len(row) > 1 and not names_time(row[0]) and separator != ","
        ):
            row = ["", *row]  # no name over the row labels
    if separator in (" ", "  ") and len(row) != len(kinds):
        return [""] * len(kinds)  # spaces within names: nothing tells which word is over which column
    while len(row) > len(kinds) and not row[-1]:
        row = row[:-1]
    return padded(row, max(len(row), len(kinds)))


def names_time(cell: str) -> bool:
    return len(cell) < 50 and (
        say.says(cell, f"{say.TIME}|date|datum|x value") or say.is_just(cell, say.DATE)
    )


def is_just_time(cell: str) -> bool:
    """Whether a cell could head a column of stamps, and says nothing else."""
    return say.is_just(cell, f"(({say.DATE}|{say.TIME}) ?){{1,2}}")


def _score(row: CellRow, kinds: list[Cell], used: list[int], values: list[int]) -> float:
    """How much a row looks like the names of the columns; 0 if it cannot be."""
    covered = sum(bool(row[at]) for at in values)
    texts = [row[at] for at in used if classify(row[at]) is Cell.TEXT]
    if covered < len(values) / 2 or not texts or any(classify(row[at]) in TIMES for at in used):
        return 0.0
    full = covered == len(values)
    timed = any(names_time(row[at]) for at in used if kinds[at] in TIMES)
    timed |= full and any(map(names_time, {row[0], row[used[0]]}))
    if len(texts) == 1 < len(used) and not timed and row[used[0]]:
        return 0.0  # a title, or a setting and its value
    names = {text for text in texts if not _is_unit(text)}
    setting = (row[0].endswith(":") and not timed) or say.is_just(row[0], say.UNIT)
    penalty = _SETTING_PENALTY * setting + _TOO_WIDE_PENALTY * (len(row) > len(kinds))
    units = sum(map(_is_unit, texts))
    return max(0.01, (len(names) + _UNIT_WORTH * units) / len(used) + _TIME_BONUS * timed - penalty)


def _is_unit(cell: str) -> bool:
    return bool(cell) and (find_unit(cell) is not None or without_brackets(cell) != cell)


def _adjoins(at: int, best: int | None, near: dict[int, CellRow], values: list[int]) -> bool:
    """Whether a row is part of the header: below the names, or above them with no gap."""
    if best is None or at > best:
        return True
    return all(row in near and any(near[row][column] for column in values[-2:]) for row in range(at, best))


def _is_unit_row(row: CellRow, values: list[int]) -> bool:
    filled = [row[at] for at in values if row[at]]
    units = [cell for cell in filled if _is_unit(cell) and cell.casefold() not in ("min", "std")]
    if {cell.casefold() for cell in units} <= {"a", "b", "c"} and len(set(filled)) > 1 and "B" in filled:
        return False  # phases
    # A lone letter is weak evidence: under a label such as "Site name", A is not amperes.
    labelled = re.search(r"[^\W\d]{4}", row[0]) and not re.search(_TIME_FORMAT, row[0])
    letters = all(len(cell) == 1 and cell.isalpha() for cell in units)
    setting = row[0].endswith(":") or (
        labelled and letters and not names_time(row[0]) and not _is_unit(row[0])
    )
    return bool(units) and 3 * len(units) >= len(filled) and not (setting and not say.says(row[0], say.UNIT))


def _is_labelled_units(row: CellRow, values: list[int]) -> bool:
    """A row of the preamble such as "Unit, bar, °C", whose cells stand over their columns."""
    cells = [row[at] for at in values if 0 < at < len(row) and row[at]]
    spans = len(cells) > 1 and len(row) > values[-1]
    return spans and say.says(row[0], say.UNIT) and any(find_unit(cell) for cell in cells)


def _distinct(names: CellRow, name_rows: list[CellRow], values: list[int]) -> CellRow:
    """Names, with the words of other header rows added to those that are missing or repeated."""
    for row in reversed(name_rows):
        counts = Counter(names[at] for at in values)
        unclear = {at for at in values if counts[names[at]] > 1 or not names[at]}
        spread = list(row)
        for at in range(values[0] + 1, len(row)):
            spread[at] = spread[at] or spread[at - 1]  # a merged cell fills only its first column
        if len({spread[at] for at in unclear}) > 1:
            names = [
                f"{spread[at]} {name}".strip() if at in unclear else name for at, name in enumerate(names)
            ]
    return names


def _heading(at: int, name: str, aliases: CellRow, unit_rows: list[CellRow], entry: LegendEntry) -> Heading:
    """The unit is from a row of units, the name, another header row or the preamble, in that order."""
    stated = [row[at] for row in unit_rows if without_brackets(row[at]) and not say.says(row[at], say.UNIT)]
    unit_text = min(stated, key=lambda text: find_unit(text) is None, default=None)
    if unit_text is None and not heading(name).unit:
        found = {own.unit_text for alias in aliases if (own := heading(alias)).unit} or entry.units
        unit_text = next(iter(found)) if len(found) == 1 else None
    return heading(name or f"column {at + 1}", unit_text, [*aliases, *entry.aliases])
