"""Stamps in one known format to ms, with each hour's date read only once.

In a fast log, thousands of stamps in a row differ only in their minutes and seconds. Reading just those four
digits takes half the time that the whole stamp does.
"""

import numpy as np
import polars as pl

from audit.ingest.files.timestamps.dates import HOUR_MS

_CLOCK_END = ":%M:%S"
_COLONS, _DIGITS = (0, 3), (1, 2, 4, 5)
"""Their places in ":MM:SS"."""
_BASES = (6, 10, 6, 10)
_FEW_ROWS = 20_000
"""Fewer stamps than this take about a millisecond either way."""


def parse_stamps(text: pl.Series, strptime: str) -> pl.Series:
    """Milliseconds since 1970 as Int64, and null where a stamp does not follow the format."""
    quick = _by_the_hour(text, strptime) if len(text) >= _FEW_ROWS and _CLOCK_END in strptime else None
    return _one_by_one(text, strptime) if quick is None else quick


def _one_by_one(text: pl.Series, strptime: str) -> pl.Series:
    return text.str.to_datetime(strptime, time_unit="ms", strict=False, cache=False).to_physical()


def _by_the_hour(text: pl.Series, strptime: str) -> pl.Series | None:
    """None unless the stamps are all equally long, and all sound."""
    width = len((text[0] or "").encode())
    at = width - len(strptime.partition(_CLOCK_END)[2]) - len(_CLOCK_END)  # " %p" is as long as " AM"
    if at < 0:
        return None
    cells = text.cast(pl.Binary).bin.reinterpret(dtype=pl.Array(pl.UInt8, width))
    if cells.has_nulls():
        return None
    letters = cells.to_numpy(writable=True)
    seconds = np.zeros(len(letters), np.uint16)
    for place, base in zip(_DIGITS, _BASES, strict=True):
        digit = letters[:, at + place] - np.uint8(ord("0"))
        if digit.max() >= base:
            return None
        seconds *= base
        seconds += digit
        letters[:, at + place] = 0
    flat = letters.reshape(-1)
    changes = np.flatnonzero(flat[width:] != flat[:-width]) // width + 1
    first = np.append(0, changes[np.diff(changes, prepend=0) > 0])
    hours = _one_by_one(text.gather(first), strptime)
    if hours.has_nulls() or (letters[first][:, np.add(at, _COLONS)] != ord(":")).any():
        return None
    wall = np.repeat(hours.to_numpy() // HOUR_MS * HOUR_MS, np.diff(first, append=len(letters)))
    wall += seconds * np.int32(1000)
    return pl.Series(text.name, wall)
