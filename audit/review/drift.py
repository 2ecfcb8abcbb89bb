"""How a pump's power moves with time at equal duty, and what that costs."""

import datetime as dt
import math
from collections.abc import Sequence

import numpy as np
import polars as pl

from audit.arrays import Floats, Mask, floats
from audit.result.review import Drift, DriftPoint, Overhaul
from audit.review.drift_series import DriftSeries, series_on_baseline, series_on_curve, usable_hours
from audit.review.yearly import DAYS_A_YEAR, Yearly, around, date_of, day_number
from audit.site.channel_types import SPEED
from audit.site.model import Pump

BASELINE_DAYS = 30
RECENT_DAYS = 30
"""A month at each end holds every day of the week several times, and little wear."""
LEAST_SPAN_DAYS = 56
LEAST_DAYS = 12
"""Days with steady running that a trend needs, within a span of `LEAST_SPAN_DAYS` or more."""
_LEAST_SIDE_DAYS = 3
"""Days that the baseline and the latest month each need: fewer show nothing of the scatter between days."""
_LEAST_APART_DAYS = 27
"""Four weeks from the first day to the last. A shift within less is more likely the process than wear."""
_FARTHEST_DUE_YEARS = 30
"""Beyond a pump's life, so no date is given."""
_WILD_STEP, _WILD_MEDIANS = 0.05, 8
"""A block is an excursion if it is off the trend by more than both: 5 %, which is ISO 9906 grade 2B's
tolerance on efficiency, and 8 median residuals, which is over 5 standard deviations of normal scatter."""
_MOST_WILD_SHARE = 0.2
"""More excursions than this are the way that the pump behaves, and stay in the fit."""
_REWEIGHTINGS, _LEAST_RESIDUAL = 20, 1e-4
"""Enough rounds for the robust line to settle, and a floor that keeps a weight finite."""


def drift(hours: pl.DataFrame, pump: Pump) -> Drift:
    """A straight line through the record from the baseline on, free to step at each dated change.

    With r the measured over the predicted energy of an hour, the model is r = aₖ + b·t + g(flow, speed) + e.
    aₖ is the level between two changes, b the drift a year, g the curve's own error (`duty_effect`), and e
    an error that is correlated in time (`regression`). It needs `LEAST_DAYS` that span `LEAST_SPAN_DAYS`.
    If b is clearly another since the last change than before it, the later one is given.
    With no curve to predict by, the hydraulic energy stands in, and g is the whole run of the efficiency.
    """
    baseline, changes = pump.baseline, [change.date for change in pump.changes]
    compared, reference = usable_hours(hours)
    if compared.is_empty():
        return Drift(reason="It needs steady running with flow, head and power logged.")
    first, last = compared["day"][0], compared["day"][-1]
    start = baseline.start if baseline else first
    end = baseline.end if baseline else min(last, _default_end(first, last, changes))
    stated = Drift(
        against=reference, baseline_start=start, baseline_end=end, baseline_assumed=baseline is None
    )
    compared = compared.filter(pl.col("day") >= start, ~pl.col("day").is_in(changes))
    if compared.filter(pl.col("day") <= end).is_empty():
        return stated.model_copy(update={"reason": "The logs hold no steady running on the baseline's days."})
    in_baseline = (compared["day"] <= end).to_numpy()
    if reference == "curve":
        series = series_on_curve(compared, in_baseline)
    else:
        speed_varies = pump.speed_varies or any(name in pump.channels.given() for name in SPEED)
        series = series_on_baseline(compared, in_baseline, speed_varies)
    breaks = np.unique(floats([day_number(day) for day in changes]))
    trend = _trend(series, breaks)
    recent = series.days >= max([day_number(last) + 1 - RECENT_DAYS, *breaks[breaks < series.days[-1]]])
    return stated.model_copy(update=trend | _shift(series, in_baseline, recent & ~in_baseline))


def _default_end(first: dt.date, last: dt.date, changes: Sequence[dt.date]) -> dt.date:
    """The first month, or the first half of a short record, and never past a change."""
    days = min(BASELINE_DAYS, max(1, ((last - first).days + 1) // 2))
    return min([first + dt.timedelta(days), *(day for day in changes if day > first)]) - dt.timedelta(1)


def _design(days: Floats, breaks: Floats) -> Floats:
    """Years, then a level for each stretch between changes."""
    stretch = np.searchsorted(breaks, days, side="right")
    return np.column_stack([(days - days.mean()) / DAYS_A_YEAR, stretch[:, None] == np.unique(stretch)])


def _trend(series: DriftSeries, breaks: Floats) -> dict[str, object]:
    stretch = np.searchsorted(breaks, series.days, side="right")
    span = max(round(np.ptp(series.days[stretch == each])) + 1 for each in np.unique(stretch))
    if span < LEAST_SPAN_DAYS or series.day_count < LEAST_DAYS:
        between = " with no change between them" if stretch[0] != stretch[-1] else ""
        return {
            "reason": f"The record is too short. A trend needs {LEAST_DAYS} days with steady running, spread "
            f"over {LEAST_SPAN_DAYS} days{between}. It has {series.day_count}, spread over {span}."
        }
    blocked = series.blocked(breaks)
    design = _design(blocked.days, breaks)
    if all(_shows_a_slope(series.take(side)) for side in (stretch == stretch[-1], stretch < stretch[-1])):
        earlier = np.searchsorted(breaks, blocked.days, side="right") < stretch[-1]
        bent = np.column_stack([design, design[:, 0] * earlier])
        design = bent if _last_term_is_clear(blocked, bent) else design
    used = ~_wild(blocked.values, design)
    found = blocked.take(used).fit(design[used])
    adjusted = series.scale * (blocked.values - blocked.loadings @ found.nuisance) - 1
    line = series.scale * (design @ found.coefficients) - 1
    return {
        "per_year": series.scale * float(found.coefficients[0]),
        "uncertainty": series.scale * float(found.uncertainties[0]),
        "points": [
            DriftPoint(day=date_of(day), deviation=value, trend=fitted, used=bool(kept))
            for day, value, fitted, kept in zip(blocked.days, adjusted, line, used, strict=True)
        ],
    }


def _shows_a_slope(series: DriftSeries) -> bool:
    return series.day_count >= LEAST_DAYS and float(np.ptp(series.days)) + 1 >= LEAST_SPAN_DAYS


def _last_term_is_clear(blocked: DriftSeries, design: Floats) -> bool:
    """Whether the readings can tell the design's last column from the others, and need it beyond doubt."""
    used = ~_wild(blocked.values, design)
    if np.linalg.matrix_rank(design[used]) < design.shape[1]:
        return False
    found = blocked.take(used).fit(design[used])
    return bool(abs(found.coefficients[-1]) > found.uncertainties[-1])


def _wild(values: Floats, design: Floats) -> Mask:
    """Passing excursions, such as a fortnight with a failed meter. One at either end may be real."""
    weights = np.ones(len(values))
    for _ in range(_REWEIGHTINGS):  # least absolute deviations, by reweighting
        residual = values - design @ np.linalg.lstsq(design * weights[:, None], values * weights)[0]
        weights = 1 / np.sqrt(np.abs(residual) + _LEAST_RESIDUAL)
    wild: Mask = np.abs(residual) > max(_WILD_STEP, _WILD_MEDIANS * float(np.median(np.abs(residual))))
    calm = np.flatnonzero(~wild)
    wild[: calm[0]] = wild[calm[-1] :] = False
    fair = wild.mean() <= _MOST_WILD_SHARE and np.linalg.matrix_rank(design[~wild]) == design.shape[1]
    return np.asarray(wild & fair)


def _shift(series: DriftSeries, before: Mask, after: Mask) -> dict[str, object]:
    """The step d in r = a + d·[after] + g + e, fitted to the baseline and the latest days alone."""
    counts = series.take(before).day_count, series.take(after).day_count
    if min(counts) < _LEAST_SIDE_DAYS or np.ptp(series.days) < _LEAST_APART_DAYS:
        return {}
    edge = np.floor(series.days[after][:1])
    blocked = series.take(before | after).blocked(edge)
    found = blocked.fit(np.column_stack([blocked.days >= edge[0], np.ones(len(blocked.days))]))
    return {
        "since_baseline": series.scale * float(found.coefficients[0]),
        "since_baseline_uncertainty": series.scale * float(found.uncertainties[0]),
    }


def costed(found: Drift, hours: pl.DataFrame, year: Yearly | None, investment: float | None) -> Drift:
    """Add what the rise since the baseline costs in a year, and when an overhaul pays."""
    rise, doubt = found.since_baseline, found.since_baseline_uncertainty
    if year is None or rise is None or doubt is None or rise <= doubt:
        return found
    # A point of deviation is a share of the predicted energy, not of the measured.
    predicted_kwh = year.energy_kwh * _expected_share(found, hours, rise)
    energy = around(rise, doubt, predicted_kwh)
    cost = None if year.price is None else around(rise, doubt, predicted_kwh * year.price)
    overhaul = None
    if cost and cost.value > 0 and investment is not None:
        growing = found.per_year is not None and found.per_year > (found.uncertainty or 0)
        growth = cost.value / rise * found.per_year if growing and found.per_year else None
        due = _due(hours["day"][-1], investment, cost.value, growth) if growth else None
        overhaul = Overhaul(investment=investment, payback_years=investment / cost.value, due=due)
    return found.model_copy(update={"kwh_per_year": energy, "cost_per_year": cost, "overhaul": overhaul})


def _expected_share(found: Drift, hours: pl.DataFrame, rise: float) -> float:
    """The expected energy over the measured. Against the baseline, the record is halfway up the rise."""
    if found.against == "baseline":
        return 1 / (1 + rise / 2)
    return float(hours["predicted_kwh"].sum()) / float(hours["measured_kwh"].sum())


def _due(last: dt.date, investment: float, cost_per_year: float, growth: float) -> dt.date | None:
    """With a yearly cost that grows by g a year, a cycle of T years costs C/T + gT/2 a year.

    That is least at T = √(2C/g), when the yearly cost has reached √(2Cg).
    """
    years = max(0.0, (math.sqrt(2 * investment * growth) - cost_per_year) / growth)
    return last + dt.timedelta(round(years * DAYS_A_YEAR)) if years < _FARTHEST_DUE_YEARS else None
