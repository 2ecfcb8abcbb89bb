"""What a single cell looks like. Used on samples only: whole columns are parsed by polars."""

import re
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache

import polars as pl

from audit.ingest.files.timestamps.dates import CLOCK_PLACE, ORDERS, parse_date
from audit.ingest.files.timestamps.years import lacks_year
from audit.units import find_unit


class Cell(Enum):
    EMPTY = "empty"
    NUMBER = "number"
    STAMP = "date and time"
    DATE = "date"
    CLOCK = "time of day"
    TEXT = "text"


TIMES = (Cell.STAMP, Cell.DATE, Cell.CLOCK)

# These patterns are written so that both Python and polars read them.
GROUPING = "[ '’\u00a0\u202f\u2009]"
NUMBER_AND_REST = (
    rf"^(?P<number>[-+−]? ?(?:[0-9]{{1,3}}(?:{GROUPING}[0-9]{{3}})+(?:[.,][0-9]+)?|[0-9][0-9.,]*|[.,][0-9]+)"
    r"(?:[eE][-+]?[0-9]+)?)\s*(?P<rest>.*)$"
)
CLOCK = (
    r"(?i)^(?P<before>|.*?[^0-9:])(?P<hour>[0-9]{1,4}):(?P<minute>[0-9]{1,2})"
    r"(?::(?P<second>[0-9]{1,2})(?:[.,:](?P<fraction>[0-9]+))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?(?P<late_fraction>[0-9]+)?)?(?P<after>.*)$"
)
NEGATIVES = (
    (r"^\(\s*([0-9.,][^()]*?)\s*\)(.*)$", r"-\1\2"),
    (r"^([0-9.,][0-9.,' ]*?) ?[-−](\s+[^0-9\s].*)?$", r"-\1\2"),
    (r"^([0-9.,][0-9.,' ]*?)\+$", r"\1"),
    (r"^[–‒]([0-9.,])", r"-\1"),
)
"""A sign as accounts and spreadsheets write it, in brackets or after the number, and how to put it first."""
SPACED_DECIMAL = r"^([-+−]?[0-9]+) ([0-9]+)$"
RESPELLINGS = (
    (r"^([0-9]{8})[ T_-]?([0-9]{2})([0-9]{2})([0-9]{2})", r"\1 \2:\3:\4"),
    (r"^(.*[0-9]:[0-9]{2})-(?:1[5-9]|2[0-4]):[0-9]{2}$", r"\1"),
    (r"^([0-9]{8})[ T_-]?([0-9]{2})([0-9]{2})$", r"\1 \2:\3"),
    (
        r"^([0-9]+[-./]\w+[-./][0-9]+\.?)(?:[ T_:-]+| klo? )([0-9]{1,2})[-._:]([0-9]{2})[-._:]([0-9]{2})",
        r"\1 \2:\3:\4",
    ),
    (r"^([0-9]+[-./]\w+[-./][0-9]+\.?)(?:[ T_]+| klo? )([0-9]{1,2})[.h]([0-9]{2})$", r"\1 \2:\3"),
    (r"^([0-9]+[-./]\w+[-./][0-9]+)[ T_]([0-9]{2})([0-9]{2})([0-9]{2})$", r"\1 \2:\3:\4"),
    (r"^([0-9]+[-./]\w+[-./][0-9]+) ([0-9]{1,2})( ?[AaPp][Mm])$", r"\1 \2:00\3"),
    (r"^([0-9]{1,2}[A-Za-z]{3}[0-9]{2,4}):([0-9]{2}:)", r"\1 \2"),
)
"""Times of day written without colons, and how to put the colons in."""
WORDINGS = (
    (r"(?:午前|上午|오전) ?([0-9:]+)$", r"\1 AM"),
    (r"(?:午後|下午|오후) ?([0-9:]+)$", r"\1 PM"),
    (r"(:[0-9]{2}) ?(?:dop\.|vorm\.|ap\.|fm|de\.|π\.?μ\.?)$", r"\1 AM"),
    (r"(:[0-9]{2}) ?(?:odp\.|nachm\.|ip\.|em|du\.|μ\.?μ\.?)$", r"\1 PM"),
    (r"(:[0-9]{2}) (?:-|–|to|bis) .*[0-9]:[0-9]{2}.*$", r"\1"),
    *(
        (rf"(:[0-9]{{2}})( ?[AP]M)?[ .]([0-9]{{{digits}}}) ?ms(?:ec)?$", rf"\1.{'0' * (3 - digits)}\3\2")
        for digits in (1, 2, 3)
    ),
)
"""Other languages' AM and PM; intervals, which are known by their start; and milliseconds spelt out."""

_NUMBER = re.compile(
    rf"[-+−]? ?(?:(?:\d{{1,3}}(?:{GROUPING}\d{{3}})+|\d+)(?:[.,]\d*)?|[.,]\d+"
    r"|\d{1,3}(?:,\d{3})+(?:\.\d*)?|\d{1,3}(?:\.\d{3})+(?:,\d*)?)(?:[eE][-+]?\d+)?",
    re.ASCII,
)
_FIXED_FROM = 25
"""Among this many numbers, a logger that drops closing zeros has nearly always dropped one."""
_ONES = str.maketrans("023456789", "111111111")
_MINUTES = re.compile(":[0-5][0-9]")


def classify(cell: str) -> Cell:
    if not cell:
        return Cell.EMPTY
    if len(cell) > 80:
        return Cell.TEXT
    # Digits that cannot change the answer are made alike, so that a column needs only a few answers.
    return Cell.NUMBER if _is_number(cell.translate(_ONES)) else _classify_text(_MINUTES.sub(":00", cell))


@lru_cache(maxsize=8192)
def _is_number(shape: str) -> bool:
    return _NUMBER.fullmatch(shape) is not None


@lru_cache(maxsize=8192)
def _classify_text(cell: str) -> Cell:
    cell = re.sub(r"(?<=\d) \{[\w,]+\}.*", "", unguarded(cell))
    signed = cell
    for pattern, spelling in NEGATIVES:
        signed = re.sub(pattern, spelling, signed)
    if _NUMBER.fullmatch(signed) or re.match(SPACED_DECIMAL, signed) or find_unit(unit_in_cell(signed) or ""):
        return Cell.NUMBER
    if not re.search("[0-9]", cell):
        return Cell.TEXT
    clock = re.match(CLOCK, cell)
    if not clock or not parse_date(_without_clock(clock)):
        for pattern, spelling in WORDINGS + RESPELLINGS:
            cell = re.sub(pattern, spelling, cell)
        clock = re.match(CLOCK, cell)
    date = parse_date(_without_clock(clock) if clock else cell)
    if date and any(date.day(order) is not None for order in ORDERS):
        return Cell.STAMP if clock else Cell.DATE
    if clock and lacks_year(cell):
        return Cell.STAMP
    return Cell.CLOCK if clock and date and not date.parts else Cell.TEXT


def _without_clock(clock: re.Match[str]) -> str:
    return clock["before"] + CLOCK_PLACE + clock["after"]


GUARDS = " \t\r\u00a0\u202f\ufeff\u200b\u200e\u200f\"'="
"""Padding, and what programs put around a cell to keep a spreadsheet from changing it."""


def unguarded(cell: str) -> str:
    return cell.strip(GUARDS)


def are_hexadecimal(cells: list[str]) -> bool:
    """Whether a column holds codes such as 002C885B, which would pass for a number and its unit.

    >>> are_hexadecimal(["0A1F", "0020"]), are_hexadecimal(["12A", "15A"]), are_hexadecimal(["120", "E01"])
    (True, False, False)
    """
    codes = [cell for cell in cells if re.fullmatch(r"(?i)(0x)?[0-9a-f]{2,32}", cell)]
    if len(codes) <= 0.9 * sum(map(bool, cells)):
        return False
    if any(code[1] in "xX" for code in codes):
        return True
    # Neither an exponent, an error code nor a word such as BAD tells, and nor does a unit such as 12A.
    lettered = [code for code in codes if not re.fullmatch(r"(?i)\d+(e\d\d?)?|[ef]\d+|[a-f]+", code)]
    endings = {code.lstrip("0123456789") for code in lettered}
    is_unit = len(endings) == 1 and find_unit(next(iter(endings))) is not None
    return bool(lettered) and not is_unit and len(set(map(len, codes))) == 1


def unit_in_cell(cell: str) -> str | None:
    """The word after the number in a cell such as "12.5 kW"."""
    found = re.match(NUMBER_AND_REST, re.sub(r"\s*\{[\w,]+\}.*", "", cell[:80]))
    if (
        found
        and _NUMBER.fullmatch(found["number"])
        and re.fullmatch(r"[^\d\s#.,:;|/+-]\S*( \S+)?", found["rest"])
    ):
        return found["rest"]
    return None


def respelt(text: pl.Series, spellings: Iterable[tuple[str, str]]) -> pl.Series:
    """A column with each of Python's patterns replaced in turn."""
    for pattern, spelling in spellings:
        text = text.str.replace(pattern, re.sub(r"\\(\d)", r"${\1}", spelling))
    return text


def lacks_digits(cell: str, above: list[str]) -> bool:
    """Whether a number is only the start of one like those above it.

    >>> above = ["22.13", "21.90", "22.05"]
    >>> [lacks_digits(cell, above) for cell in ("2", "22.", "22.1", "22.10", "0", "7.25")]
    [True, True, True, False, False, False]
    """
    form = re.compile(r"-?([0-9]{1,30})(?:[.,]([0-9]*))?")
    others = [found for each in above if (found := form.fullmatch(each)) and each != "0"]
    if len(others) < 2 or cell == "0" or not (own := form.fullmatch(cell)):
        return len(others) >= 2 and bool(re.fullmatch(r"-?[0-9.,]+[eE][-+]?", cell))
    if own[2] == "" and all(each[2] != "" for each in others):
        return True
    decimals = {len(each[2] or "") for each in others}
    # Equal decimals in a few rows may be chance, but not if one of them is padded with a zero.
    fixed = len(decimals) == 1 and (
        len(others) >= _FIXED_FROM or any((each[2] or "").endswith("0") for each in others)
    )
    if fixed and len(own[2] or "") < min(decimals):
        return True
    recent = [each[1] for each in others[-5:]]
    shorter = own[2] is None and len(own[1]) < min(map(len, recent))
    leads = [int(each[: len(own[1])]) for each in recent]
    return shorter and min(leads) - 1 <= int(own[1]) <= max(leads) + 1
