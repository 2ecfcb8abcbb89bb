"""Readings that change their scale part way under one heading, as from kWh to Wh after a meter's update.

The file cannot show which part is in the stated unit, so a mended channel always comes with a doubt.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from audit.arrays import Floats, Ints, Mask
from audit.ingest.files.log import Doubt
from audit.ingest.signals.series.noise_stats import noise_stats, usual_highest
from audit.ingest.signals.series.step_series import StepSeries
from audit.site.channel_types import EFFORT, LIFT

_PREFIXES = (-6, -3, 3, 6)
_DECIMAL_PLACES = (-2, -1, 1, 2)
"""The powers of ten that another prefix gives, and those that a moved decimal point gives."""
_ROUNDING = 0.02
"""A count that is written in a larger unit may lose this share to rounding."""
_SPARE = 3
"""A count may rise by this many of its usual steps in the reading that changes its scale."""
_OLD_COUNT = 50
"""A count of fewer steps than this can grow tenfold by counting."""
_SAME_DUTY = 0.1
"""Levels within this many decades, about a quarter, are the same duty."""
_SIDE = 5
"""The readings on each side of a leap that show its levels."""
_MOST_CHANGES, _MOST_LEAPS = 4, 2000
"""A rate that leaps more often than the first starts from standby. No more than the second are looked at."""
_PUMP_W = (100.0, 5e6)
"""Nearly every pump draws a power in this range, which is too narrow to hold three scales."""
_WITNESSES = {"flow": EFFORT} | dict.fromkeys(EFFORT, ("flow",)) | dict.fromkeys(LIFT, ("flow", *EFFORT))
"""For each channel, those that a true leap of a thousand times could not leave as they were."""


@dataclass(frozen=True)
class ScaleChange:
    time_ms: int
    decades: int
    """The power of ten by which the readings grow, at the first change."""
    believed: str | None
    """Which readings the others were brought into line with; None if they were left as they are."""

    def doubt(self, what: str, when: str) -> Doubt:
        leap = f"{10 ** abs(self.decades):,} times {'larger' if self.decades > 0 else 'smaller'}"
        message = f"From {when}, the numbers in {what} are about {leap}, as if their unit had changed."
        if self.believed is None:
            fix = "If it did, save the later rows as a file of their own, with their unit in its heading."
            return Doubt(f"{message} They are used as they stand.", fix)
        return Doubt(
            f"{message} The {self.believed} ones were taken to be in the stated unit, and the others "
            "converted.",
            "Check the totals against the meter. If it is the other way round, set the channel's scale.",
        )


def count_in_one_scale(series: StepSeries, is_energy: bool) -> tuple[StepSeries, ScaleChange | None]:
    """A running count goes on across a change of scale, and its steps change by as much as it does."""
    count = series.value
    decades, nearest = _decades(count[:-1], count[1:])
    leaps = np.flatnonzero(
        np.isin(nearest, _PREFIXES + _DECIMAL_PLACES) & (np.abs(decades - nearest) < 3 * _SAME_DUTY)
    )
    if not len(leaps):
        return series, None
    steps, seconds = np.diff(count), np.diff(series.start_ms) / 1000
    cleared = np.flatnonzero(count[1:] < count[:-1] / 2)
    cuts = np.union1d(leaps[:_MOST_LEAPS], cleared[:_MOST_LEAPS])
    edges = [-1, *cuts.tolist(), len(steps)]
    rates = np.array([_working(steps[a + 1 : b] / seconds[a + 1 : b]) for a, b in pairwise(edges)])
    powers = np.zeros(len(rates), np.int64)
    rate, seen = np.nan, {0}
    for at, cut in enumerate(cuts.tolist()):
        rate = rate if np.isnan(rates[at]) else rates[at] / 10.0 ** powers[at]
        own, power = rate * 10.0 ** powers[at], int(nearest[cut])
        if _goes_on(count[cut], count[cut + 1], power, (own, rates[at + 1]), seconds[cut]):
            powers[at + 1] = powers[at] + power
            seen.add(int(powers[at + 1]))
        elif count[cut + 1] < count[cut] / 2 and not np.isnan(rates[at + 1] / rate):
            # A meter that chooses its own range starts in the small unit again when it is cleared.
            powers[at + 1] = min(seen, key=lambda each: abs(np.log10(rates[at + 1] / rate) - each))
        else:
            powers[at + 1] = powers[at]
    return _rescaled(series, cuts + 1, powers, _working(rates / 10.0**powers) if is_energy else np.nan)


def _goes_on(before: float, after: float, power: int, rates: tuple[float, float], seconds: float) -> bool:
    """Whether a leap is only the same count in another scale. The rates are those on each side of it."""
    if power not in _PREFIXES + _DECIMAL_PLACES:
        return False
    own, later = rates[0], rates[1] / 10.0**power
    step = (
        float(np.nan_to_num(own if np.isnan(later) else later if np.isnan(own) else min(own, later)))
        * seconds
    )
    if not -_ROUNDING * before <= after / 10.0**power - before <= _SPARE * step + _ROUNDING * before:
        return False
    if np.isnan(own + later):
        return power in _PREFIXES and before > _OLD_COUNT * step
    alike = abs(np.log10(later / own)) < abs(power) / 3
    return bool(alike and (power in _PREFIXES or before > _OLD_COUNT * step))


def rate_in_one_scale(
    name: str, series: StepSeries, others: Mapping[str, StepSeries]
) -> tuple[StepSeries, ScaleChange | None]:
    """A leap of a thousand times may be a start from standby, so it takes a witness that carries on."""
    rows = np.flatnonzero(series.value)
    if name not in _WITNESSES or len(rows) < 2 * _SIDE:
        return series, None
    value = series.value[rows]
    leaps = np.flatnonzero(np.abs(_decades(value[:-1], value[1:])[1]) > 1) + 1
    leaps = leaps[(leaps >= _SIDE) & (leaps <= len(rows) - _SIDE)][:_MOST_LEAPS]
    sides = rows[leaps[:, None] + np.arange(-_SIDE, _SIDE)]
    decades, steady = _levels(series.value[sides])
    powers = np.rint(decades).astype(np.int64)
    known = np.isin(powers, _PREFIXES + ((-2, 2) if name in LIFT else ()))
    suspect = steady & known & (np.abs(decades - powers) < _SAME_DUTY)
    if not suspect.any():
        return series, None
    watched, carries_on = _testimony(
        series, sides, [others[each] for each in _WITNESSES[name] if each in others]
    )
    firsts, proven = sides[:, _SIDE], suspect & carries_on
    if 0 < proven.sum() <= _MOST_CHANGES:
        first_w = _working(series.value[: firsts[proven][0]]) if name in ("power", "shaft_power") else np.nan
        return _rescaled(series, firsts[proven], np.append(0, np.cumsum(powers[proven])), first_w)
    alone = len(leaps) == 1 and not watched[0]
    return series, ScaleChange(int(series.start_ms[firsts[0]]), int(powers[0]), None) if alone else None


def _testimony(series: StepSeries, sides: Ints, witnesses: list[StepSeries]) -> tuple[Mask, Mask]:
    """For each leap: whether any witness was logged around it, and whether one ran on at the same duty."""
    watched, carries_on = np.zeros(len(sides), bool), np.zeros(len(sides), bool)
    for witness in witnesses:
        seen = witness.mean(series.start_ms[sides.ravel()], series.end_ms[sides.ravel()]).reshape(sides.shape)
        decades, steady = _levels(seen)
        watched |= np.isfinite(seen).all(axis=1)
        carries_on |= (
            steady & (np.abs(decades) < _SAME_DUTY) & (np.abs(seen[:, 0]) > witness.stats.level / 10)
        )
    return watched, carries_on


def _levels(sides: Floats) -> tuple[Floats, Mask]:
    """For rows of readings around a leap: its size in decades, and whether both sides are steady."""
    before, after = np.sort(sides[:, :_SIDE], axis=1), np.sort(sides[:, _SIDE:], axis=1)
    positive = (before[:, 0] > 0) & (after[:, 0] > 0) & np.isfinite(sides).all(axis=1)
    spread = np.maximum(_decades(before[:, 0], before[:, -1])[0], _decades(after[:, 0], after[:, -1])[0])
    return _decades(before[:, _SIDE // 2], after[:, _SIDE // 2])[0], positive & (spread < 2 * _SAME_DUTY)


def _decades(before: Floats, after: Floats) -> tuple[Floats, Ints]:
    """log10(after / before), or 0 where that has no value; and the nearest whole number."""
    with np.errstate(all="ignore"):
        decades = np.nan_to_num(np.log10(after / before), posinf=0, neginf=0)
    return decades, np.rint(decades).astype(np.int64)


def _working(rates: Floats) -> float:
    return usual_highest(rates, otherwise=np.nan)


def _rescaled(
    series: StepSeries, firsts: Ints, powers: Ints, first_w: float
) -> tuple[StepSeries, ScaleChange | None]:
    """In the scale of the first stretch, unless only that of another gives the power of a pump."""
    if not powers.any():
        return series, None
    credible = [
        each for each in np.unique(powers).tolist() if _PUMP_W[0] <= first_w * 10.0**each <= _PUMP_W[1]
    ]
    true = credible[0] if len(credible) == 1 else 0
    lengths = np.diff([0, *firsts.tolist(), len(series.value)])
    value = series.value / np.repeat(10.0 ** (powers - true), lengths)
    change = int(np.flatnonzero(powers)[0])
    found = ScaleChange(
        int(series.start_ms[firsts[change - 1]]), int(powers[change]), "later" if true else "earlier"
    )
    return replace(series, value=value, stats=noise_stats(value)), found
