"""What a dated change saved: energy after it, against what the same flows took before it.

The duty is the flow delivered, and not the head, since lowering the head is often the very measure.
"""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import polars as pl

from audit.arrays import Floats, Mask
from audit.result.review import VerifiedSaving
from audit.review.regression import block_means, blocks, fit
from audit.review.yearly import around, day_number, day_numbers, yearly
from audit.site.model import Change
from audit.units.display import percent

WINDOW_DAYS = 90
"""A season on each side. Further off, other things have changed as well."""
LEAST_DAYS = 7
"""Each side must hold a week's pattern of demand."""
LEAST_COMPARED = 0.5
"""Of the volume since the change: what must be at flows seen before for the figure to speak for it."""
_LEAST_PAIRED_S = 600
"""An hour with less of both energy and flow logged gives no fair mean of either."""
_SEEN_QUANTILES = (0.005, 0.995)
"""The flows that count as seen before, so that a stray hour does not widen them."""
_MARGIN = 0.1
"""How far beyond the flows seen before, as a share of the highest, a flow still counts as like them."""
_STEADY_DEMAND = 0.05
"""Flows that scatter by less than this share of their mean are one duty, seen through a meter's noise."""
_LEVELS_FOR_CUBIC = 5
"""One more than a cubic has terms."""
_MOST_BLOCKS = 60
"""Three days each, over both windows. Errors last longer than that."""


def verify_all(
    hours: pl.DataFrame, changes: Sequence[Change], dates: Sequence[dt.date], run_hours_per_year: float | None
) -> list[VerifiedSaving]:
    """Oldest first. `dates` are those of all the work that could have moved the energy."""
    in_order = sorted(changes, key=lambda change: change.date)
    return [_verify(hours, change, dates, run_hours_per_year) for change in in_order]


def _verify(
    hours: pl.DataFrame, change: Change, others: Sequence[dt.date], run_hours_per_year: float | None
) -> VerifiedSaving:
    """Up to 90 days on each side are used, short of any other change. The day itself is left out.

    Power is fitted to flow, P₀(Q), on the hours before. The share saved is Σ(P₀(Q) − P)·t / ΣP₀(Q)·t over
    the hours after whose flow was seen before: the avoided energy against an adjusted baseline.
    """
    when, day = day_number(change.date), pl.col("day").cast(pl.Int64)
    opening = max([when - WINDOW_DAYS - 1, *(day_number(each) for each in others if each < change.date)])
    closing = min([when + WINDOW_DAYS + 1, *(day_number(each) for each in others if each > change.date)])
    rows = hours.filter(day > opening, day < closing, day != when, pl.col("paired_s") >= _LEAST_PAIRED_S)
    days, seconds = day_numbers(rows), rows["paired_s"].to_numpy()
    power, flow = (rows[name].to_numpy() * 3600 / seconds for name in ("paired_kwh", "paired_m3"))
    after = days > when
    counts = [len(np.unique(days[side & (flow > 0) & (power > 0)])) for side in (~after, after)]
    known = VerifiedSaving(
        date=change.date,
        note=change.note,
        verdict="not-assessed",
        days_before=counts[0],
        days_after=counts[1],
    )
    if min(counts) < LEAST_DAYS:
        reason = "It needs energy and flow on {} running days on each side, and has {} and {}.".format(
            LEAST_DAYS, *counts
        )
        return known.model_copy(update={"reason": reason})
    expected, like = _as_before(flow, power, seconds, ~after)
    compared = float((seconds * flow)[after & like].sum() / (seconds * flow)[after].sum())
    usual = float(np.average(expected[after & like], weights=seconds[after & like])) if compared else 0.0
    if compared < LEAST_COMPARED or usual <= 0:
        reason = f"Only {percent(compared)} of the volume since was pumped at flows like those before."
        return known.model_copy(update={"reason": reason, "compared_share": compared})
    saved = ((expected - power) / usual)[like]
    share = float(np.average(saved[after[like]], weights=seconds[like & after]))
    doubt = _uncertainty(days[like], saved, seconds[like], when, share)
    year = yearly(rows.filter(pl.Series(after)), run_hours_per_year)
    # The year's energy is that after the change, of which the saving is a larger share.
    before_kwh = year.energy_kwh / (1 - share) if year and share < 1 else None
    return known.model_copy(
        update={
            "verdict": "saving" if share > doubt else "increase" if share < -doubt else "inconclusive",
            "compared_share": compared,
            "share": share,
            "uncertainty": doubt,
            "kwh": around(share, doubt, usual * float(seconds[after & like].sum()) / 3600),
            "kwh_per_year": around(share, doubt, before_kwh) if before_kwh else None,
            "cost_per_year": around(share, doubt, before_kwh * year.price)
            if before_kwh and year and year.price
            else None,
        }
    )


def _as_before(flow: Floats, power: Floats, seconds: Floats, before: Mask) -> tuple[Floats, Mask]:
    """The power that each hour's flow took before the change, and whether such a flow was seen then."""
    mean = float(np.average(flow[before], weights=seconds[before]))
    low, high = np.quantile(flow[before], _SEEN_QUANTILES)
    like = before | ((flow >= low - _MARGIN * high) & (flow <= high + _MARGIN * high))
    if np.std(flow[before]) < _STEADY_DEMAND * mean:
        # One duty shows no slope, only noise. Each cubic metre is then taken to cost what it did.
        terms = flow[:, None]
    else:
        # A cubic follows the affinity laws, but only many different flows can carry one.
        levels = len(np.unique(np.round(flow[before] / (_MARGIN * high))))
        degree = 3 if levels >= _LEVELS_FOR_CUBIC else 1
        terms = np.vander(flow / mean, degree + 1)
    root = np.sqrt(seconds[before])
    return terms @ np.linalg.lstsq(terms[before] * root[:, None], power[before] * root)[0], like


def _uncertainty(days: Floats, saved: Floats, seconds: Floats, when: int, share: float) -> float:
    """Of the step in the saving, from how it wanders on either side."""
    block = blocks(days, _MOST_BLOCKS, np.array([float(when)]))
    times, values = (block_means(block, seconds, each) for each in (days, saved))
    design = np.column_stack([times > when, np.ones(len(times))])
    found = fit(times, values, design, np.bincount(block, seconds).astype(float))
    # The fit leans on the days next to the change, and the figure reported is the mean of them all.
    return float(np.hypot(found.uncertainties[0], 2 * (found.coefficients[0] - share)))
