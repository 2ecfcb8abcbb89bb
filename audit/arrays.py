"""Array types, and the few weighted reductions that every stage uses. NaN means unknown."""

import math
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Numbers = Floats | float


def floats(values: object) -> Floats:
    return np.asarray(values, dtype=np.float64)


def ratio(top: Numbers, bottom: Numbers) -> Floats:
    """`top / bottom`, unknown where `bottom` is not positive."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.greater(bottom, 0), np.divide(top, bottom), np.nan)


def known(value: float | np.floating | Floats | None) -> float | None:
    """A plain number, or None for NaN and infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def weighted_mean(values: Floats, weights: Floats) -> float:
    """The mean of the known values; NaN if there is none."""
    use = np.isfinite(values) & (weights > 0)
    return float(np.average(values[use], weights=weights[use])) if use.any() else math.nan


def group_means(labels: Ints, values: Floats, weights: Floats) -> Floats:
    """The mean of the known values for each label from 0 up; NaN for a label that has none."""
    known = np.isfinite(values) * weights
    return ratio(
        floats(np.bincount(labels, np.nan_to_num(values) * known)), floats(np.bincount(labels, known))
    )


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """The value that `share` of the weight lies at or below; NaN if none is known."""
    use = np.isfinite(values) & (weights > 0)
    if not use.any():
        return math.nan
    values, weights = values[use], weights[use]
    # NumPy's own sorts the weights along with the values, which takes several times as long.
    ranked, whole = np.sort(values), weights.sum()
    at = bisect_left(ranked, share, key=lambda value: (weights * (values <= value)).sum() / whole)
    return float(ranked[min(at, len(ranked) - 1)])


def runs(mask: Mask, joined: Mask | None = None) -> tuple[Ints, Ints]:
    """First and one-past-last index of each unbroken run of True.

    `joined[i]` says whether row i + 1 follows on from row i; a run ends where it does not.
    """
    continues = mask[1:] & mask[:-1]
    if joined is not None:
        continues &= joined
    first, last = mask.copy(), mask.copy()
    first[1:] &= ~continues
    last[:-1] &= ~continues
    return np.flatnonzero(first), np.flatnonzero(last) + 1


def beside(mask: Mask) -> Mask:
    """These rows and their neighbours."""
    wider = mask.copy()
    wider[1:] |= mask[:-1]
    wider[:-1] |= mask[1:]
    return wider
