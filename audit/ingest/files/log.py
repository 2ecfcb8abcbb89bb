"""What reading one file gives."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from audit.arrays import Mask
from audit.units import Unit


@dataclass(frozen=True)
class LogColumn:
    """One channel of a file: a column of a wide table, or a tag of a long one."""

    name: str
    unit: Unit | None
    unit_text: str | None
    """The unit as the file spells it, kept even where it is not a known one."""
    values: pl.Series
    """Floats in the file's unit, null where there is no reading. Float32 in very long files, else Float64."""
    time: pl.Series | None
    """Milliseconds since 1970 UTC, as Int64, for each value: never null, rising, repeats allowed.

    The columns of a wide table share one series. None in a test table, which keeps the file's order.
    """
    rejected: dict[str, pl.Series] = field(default_factory=dict)
    """Row numbers of the nulls that were not simply empty cells, by reason.

    The reasons are `error-word`, `bad-quality`, `sentinel` and `other-unit`.
    """
    position: int | None = None
    """Its place among the file's columns, or among a long table's channels, counted from 1."""
    words: dict[str, pl.Series] = field(default_factory=dict)
    """Row numbers of the cells that hold a word, such as ON or a test's name, by the word in lower case."""


def renumbered(row_numbers: dict[str, pl.Series], keep: Mask) -> dict[str, pl.Series]:
    """A column's `rejected` or `words` once only these rows are kept. A key that loses all its rows goes."""
    place = np.cumsum(keep) - 1
    left = {key: rows.filter(keep[rows.to_numpy()]).to_numpy() for key, rows in row_numbers.items()}
    return {key: pl.Series(place[rows], dtype=pl.UInt32) for key, rows in left.items() if len(rows)}


@dataclass(frozen=True)
class Doubt:
    """Something in a log that may make totals wrong, and that only the user can settle. It is a warning."""

    message: str
    fix: str


Remark = str | Doubt
"""What a step of reading returns beside its result: a note on what it assumed, or a doubt."""


@dataclass(frozen=True)
class Log:
    name: str
    columns: list[LogColumn]
    """The columns that were asked for, in that order, or every numeric one."""
    rows: int
    start: str | None
    end: str | None
    """The earliest and latest stamps, ISO 8601, in the file's own wall time."""
    layout: dict[str, str]
    """How the file was understood, for people: encoding, separator, stamp format and so on."""
    skipped_rows: dict[str, int] = field(default_factory=dict)
    """Rows of the table that gave no reading to any column, counted by reason."""
    notes: list[str] = field(default_factory=list)
    """Assumptions made in reading, as sentences for the report."""
    found: dict[str | int, LogColumn] = field(default_factory=dict)
    """Each column under the name or position that it was asked for by."""
    available: list[str] = field(default_factory=list)
    """The names of all the channels in the file, read or not."""
    offset_s: int | None = None
    """The offset from UTC that the file or its settings state; None if it was read on the site's clock."""
    needs: str | None = None
    """The setting, `date` or `start`, without which its times count from an unknown day."""
    doubts: list[Doubt] = field(default_factory=list)
