"""Array types, and the few weighted reductions that every stage uses. NaN means unknown."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Numbers = Floats | float
_BANDS = 1000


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
    # A share that is reached exactly must not be lost to rounding.
    needed = share * weights.sum() * (1 - 1e-12)
    # Sorting a long record is slow, so first find the band of values in which the answer lies.
    while len(values) > _BANDS and 0 < (span := np.ptp(values)) < math.inf:
        band = ((values - values.min()) / span * _BANDS).astype(np.intp)
        held = floats(np.bincount(band, weights))
        at = _reaching(held, needed)
        within = band == at
        needed, values, weights = needed - held[:at].sum(), values[within], weights[within]
    order = np.argsort(values)
    return float(values[order[_reaching(weights[order], needed)]])


def _reaching(weights: Floats, needed: float) -> int:
    """The first place at which the running total is at least `needed`, or else the last."""
    return int(np.searchsorted(np.cumsum(weights[:-1]), needed))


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
