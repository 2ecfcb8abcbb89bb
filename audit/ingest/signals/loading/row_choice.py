"""Keeping only the rows of a column in which another column has a given value."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import polars as pl

from audit.arrays import Mask
from audit.errors import BadValueError, listing
from audit.ingest.files.log import LogColumn, renumbered


def has_value(column: LogColumn, wanted: tuple[str, ...]) -> pl.Series:
    """Whether each row holds one of these numbers or words. Case does not matter."""
    found = pl.repeat(False, len(column.values), eager=True)
    for text in wanted:
        with suppress(ValueError):
            number = pl.Series([float(text)]).cast(column.values.dtype)[0]
            found |= (column.values == number).fill_null(False)
        if (rows := column.words.get(text.strip().casefold())) is not None:
            found = found.scatter(rows, True)
    return found


def chosen_rows(column: LogColumn, conditions: list[tuple[LogColumn, str]]) -> LogColumn:
    """The rows in which each of these other columns has its value."""
    keep = np.all([_holds(column, by, wanted) for by, wanted in conditions], axis=0)
    if not keep.any():
        names = listing(by.name for by, _ in conditions)
        raise BadValueError(f"No row has the chosen values of {names} together.", "Correct one of them.")
    return replace(
        column,
        values=column.values.filter(keep),
        time=None if column.time is None else column.time.filter(keep),
        rejected=renumbered(column.rejected, keep),
        words=renumbered(column.words, keep),
    )


def _holds(column: LogColumn, by: LogColumn, wanted: str) -> Mask:
    """`by` holds from each of its readings to its next, so a number on a test's first row alone will do."""
    matches = has_value(by, (wanted,)).to_numpy()
    if not matches.any():
        held = [*by.words, *(f"{value:g}" for value in by.values.drop_nulls().unique().sort().head(100))]
        raise BadValueError(
            f'No row has "{wanted}" in the column "{by.name}".', f"Choose among {listing(held)}."
        )
    filled = by.values.is_not_null().to_numpy().copy()
    for rows in by.rejected.values():
        filled[rows.to_numpy()] = True
    given = np.flatnonzero(filled)
    if column.time is None or by.time is None or column.time.equals(by.time):
        latest = np.searchsorted(given, np.arange(len(column.values)), side="right")
    else:
        latest = np.searchsorted(by.time.to_numpy()[given], column.time.to_numpy(), side="right")
    return np.append(False, matches[given])[latest]
