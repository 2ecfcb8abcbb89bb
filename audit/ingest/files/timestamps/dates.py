"""The part of a stamp that is not its time of day: the date and the zone.

A file has one such text a day, so they are read one by one, with more care than a whole column could have.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal

Order = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")
DAY_MS, HOUR_MS = 86_400_000, 3_600_000
EPOCH = date(1970, 1, 1)
YEARS = range(1970, 2200)
"""No log is of another year."""

# English, German, French, Spanish, Italian, Dutch, Portuguese and Scandinavian, without accents.
_MONTHS = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|\w+tag|mittwoch"
    r"|t|at|um|uhr|de|st|nd|rd|th|dt|d|h|klo?|[年月日년월일]"
)
# Only names with one meaning. Others, such as CST, IST and BST, are left to the site's zone.
_ZONE_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt"), 0),
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "jst": 9,
    "aest": 10,
    "aedt": 11,
    "est": -5,
    "edt": -4,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "nzst": 12,
    "nzdt": 13,
}
_OFFSET = r"([+-])\s?(0?\d|1[0-4])(?::?([0-5]\d))?(?::00)?(?![\d:])"
_ZONE_NAME = (
    r"(?i)[\[(]?\b((?:africa|america|asia|atlantic|australia|europe|indian|pacific|us)/[a-z_/-]+"
    r"|(?![ap]m\b)(?:[a-z]+\.? ){1,3}(?:standard|daylight|summer) time"
    r"|[^\W\d]+ (?:normal|sommer)?zeit|msk|wib)[\])]?$"
)
CLOCK_PLACE = "@"
"""Stands where the time of day was taken out of a stamp."""


@dataclass(frozen=True)
class DateText:
    parts: tuple[str, ...]
    """The date's three numbers as written; none for a bare time of day."""
    fixed: Order | None = None
    """The order, where a month's name or a leading year leaves no choice."""
    offset_ms: int | None = None

    def day(self, order: Order) -> int | None:
        """Days since 1970 in that order, or None if that is no date."""
        if not self.parts:
            return None
        named = dict(zip(self.fixed or order, self.parts, strict=True))
        if len(named["y"]) not in (2, 4) or len(named["m"]) > 2 or len(named["d"]) > 2:
            return None
        year = int(named["y"])
        year += 0 if len(named["y"]) == 4 else 2000 if year < 70 else 1900
        try:
            found = date(year, int(named["m"]), int(named["d"]))
        except ValueError:
            return None
        return (found - EPOCH).days if year in YEARS else None


@lru_cache(maxsize=8192)
def parse_date(text: str) -> DateText | None:
    """Read what is left of a stamp, such as "13-Mar-25 @ +02:00". None if it holds anything else."""
    if len(text) > 80:
        return None
    plain = "".join(c for c in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(c))
    plain = unicodedata.normalize("NFKC", plain)
    offset = None
    if found := re.search(rf"@\s*(?:utc|gmt)?\s*{_OFFSET}(\s*[\[(].*[\])]|\s*[a-z][a-z_/]{{2,}}$)?", plain):
        offset, plain = _offset_ms(found), f"{plain[: found.start()]}@{plain[found.end() :]}"
    if CLOCK_PLACE in plain:
        plain = re.sub(_ZONE_NAME, "", plain)
    if re.search(r"[^\w\s@.,/#'()\[\]-]", plain):
        return None
    numbers: list[str] = []
    month_at = None
    for token in re.findall(r"[0-9]+|[^\W0-9_]+", plain):
        if token.isascii() and token.isdigit():
            numbers.append(token)
        elif month_at is None and (month := _month(token)):
            month_at = len(numbers)
            numbers.append(str(month))
        elif token in _ZONE_HOURS:
            offset = _ZONE_HOURS[token] * HOUR_MS if offset is None else offset
        elif not _FILLER.fullmatch(token) and not re.search(rf"@.*\b(?=[a-z]{{2,3}}t\b){token}\b", plain):
            return None
    return _arranged(numbers, month_at, offset)


def _arranged(numbers: list[str], month_at: int | None, offset: int | None) -> DateText | None:
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) not in (0, 3) or month_at == 2:
        return None
    if numbers and len(numbers[0]) == 4:
        return DateText(tuple(numbers), "ymd", offset)
    return DateText(tuple(numbers), None if month_at is None else "dmy" if month_at else "mdy", offset)


def _month(word: str) -> int | None:
    found = [at for at, names in enumerate(_MONTHS, 1) if len(word) > 2 and f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else None


def _offset_ms(found: re.Match[str]) -> int:
    return (-1 if found[1] == "-" else 1) * (int(found[2]) * 60 + int(found[3] or 0)) * 60_000


def stated_offset_ms(text: str) -> int | None:
    """The offset in a heading such as "Date Time, GMT+02:00" or "time_utc"."""
    plain = text.casefold().replace("−", "-")
    if found := re.search(rf"(?:utc|gmt)\s*{_OFFSET}", plain):
        return _offset_ms(found)
    words = [word for word in re.findall("[a-z]+", plain) if word in _ZONE_HOURS and word != "z"]
    return _ZONE_HOURS[words[0]] * HOUR_MS if len(words) == 1 else None


def unknown_zone(stamp: str) -> str | None:
    """The name of a zone in a stamp, if it has several meanings or tells no offset.

    >>> [unknown_zone(f"2025-03-13 08:00 {name}") for name in ("CST", "CET", "PM")]
    ['CST', None, None]
    """
    found = re.search(_ZONE_NAME, stamp) or re.search(r":\d\d.*\b([A-Z]{2,3}T)\b", stamp)
    return found[1] if found and found[1].casefold() not in _ZONE_HOURS else None


def stated_order(texts: Iterable[str]) -> Order | None:
    """The order that a heading such as "Date (dd/mm/yyyy)" or "Datum TT.MM.JJJJ" spells out."""
    day, year, mark = "(?:dd?|tt|jj)", "(?:y{2,4}|j{2,4}|a{2,4})", "[-./]"
    patterns = (f"{day}{mark}mm?{mark}{year}", f"mm?{mark}{day}{mark}{year}", f"{year}{mark}mm?{mark}{day}")
    text = " ".join(texts).casefold()
    found = [
        order for order, pattern in zip(ORDERS, patterns, strict=True) if re.search(rf"\b{pattern}\b", text)
    ]
    return found[0] if len(found) == 1 else None
