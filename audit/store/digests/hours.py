"""A pump's per-sample table summed by the hour, which is as fine as a review looks.

Every column is a sum, so any span of days is the sum of its rows. A sample that crosses the hour is shared
out by time, which keeps totals exact however slowly a meter was read.
"""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import polars as pl

from audit.arrays import Ints
from audit.result.model import PumpResult
from audit.store.digests.calendar import DAY, Span, midnight_ms, moment_at

HOUR_MS = 3_600_000
_WHOLE = 0.99
"""The share of a sample from which a channel counts as logged throughout, which allows for rounding."""


def _sums(result: PumpResult) -> dict[str, pl.Expr]:
    seconds, energy, volume = pl.col("seconds"), pl.col("energy_kwh"), pl.col("volume_m3")
    # An estimated flow with holes in it gives the audit no volume, so it gives the review none either.
    volume_s = pl.col("volume_logged_s") * float(result.totals.volume_m3 is not None)
    running = pl.col("state").is_in(["steady", "transient"])
    paired = (pl.col("energy_logged_s") > _WHOLE * seconds) & (volume_s > _WHOLE * seconds)
    lifting = running & paired & pl.col("hydraulic_kw").is_not_null()
    low, high = result.regions.preferred_limits or (None, None)
    judged = (pl.col("state") == "steady") & pl.col("bep_ratio").is_not_null() & pl.lit(low is not None)
    measured = pl.col("shaft_kw" if result.reconciliation.compared_at == "shaft" else "input_kw")
    reduced = pl.col("flow_at_curve_speed_m3_h")
    compared = pl.col("compared") & (measured > 0) & (pl.col("predicted_input_kw") > 0) & (reduced > 0)
    real_curve = result.curve is not None and result.curve.origin != "typical"
    taken = pl.coalesce("input_kw", "shaft_kw")
    positive = pl.all_horizontal(pl.col("flow_m3_h", "head_m", "hydraulic_kw") > 0) & (taken > 0)
    steady = (pl.col("state") == "steady") & ~pl.col("flow_estimated") & positive
    return {
        "rows": pl.col("seconds") * 0 + 1,
        "logged_s": seconds,
        "energy_kwh": energy,
        "energy_s": pl.col("energy_logged_s"),
        "volume_m3": pl.when(volume_s > 0).then(volume),
        "volume_s": volume_s,
        "cost": pl.col("cost"),
        "known_s": pl.when(pl.col("state") != "unknown").then(seconds),
        "running_s": pl.col("running_s"),
        # While both energy and volume were logged.
        "paired_s": pl.when(paired).then(seconds),
        "paired_kwh": pl.when(paired).then(energy),
        "paired_m3": pl.when(paired).then(volume),
        # While the pump ran and its head was known as well.
        "lifting_kwh": pl.when(lifting).then(energy),
        "lifting_m3": pl.when(lifting).then(volume),
        "hydraulic_kwh": pl.when(lifting).then(pl.col("hydraulic_kw") * seconds / 3600),
        "judged_s": pl.when(judged).then(seconds),
        "off_bep_s": pl.when(judged & ~pl.col("bep_ratio").is_between(low or 0, high or 0)).then(seconds),
        # While it was held against its curve. The last two, over `compared_s`, are its mean duty.
        "compared_s": pl.when(compared).then(seconds),
        "measured_kwh": pl.when(compared).then(measured * seconds / 3600),
        "predicted_kwh": pl.when(compared).then(pl.col("predicted_input_kw") * seconds / 3600),
        "reduced_flow_m3_h_s": pl.when(compared).then(reduced * seconds),
        "speed_ratio_s": pl.when(compared).then(pl.col("flow_m3_h") / reduced * seconds),
        "real_curve_s": pl.when(compared & real_curve).then(seconds),
        # While flow, head and power were all measured, which is enough to hold it against itself.
        "steady_s": pl.when(steady).then(seconds),
        "steady_kwh": pl.when(steady).then(taken * seconds / 3600),
        "steady_hydraulic_kwh": pl.when(steady).then(pl.col("hydraulic_kw") * seconds / 3600),
        "steady_flow_m3_h_s": pl.when(steady).then(pl.col("flow_m3_h") * seconds),
        "steady_head_m_s": pl.when(steady).then(pl.col("head_m") * seconds),
    }


def by_hour(samples: pl.DataFrame, result: PumpResult, zone: dt.tzinfo) -> pl.DataFrame:
    """One row for each hour with data: `start_ms`, its local `day`, and the sums. A test table has none."""
    timed = samples.filter(pl.col("time").is_not_null() & (pl.col("seconds") > 0))
    sums = timed.select(**{name: each.cast(pl.Float64).fill_null(0) for name, each in _sums(result).items()})
    start = timed["time"].dt.epoch("ms").to_numpy()
    end = start + np.maximum(np.rint(timed["seconds"].to_numpy() * 1000), 1).astype(np.int64)
    edges, days = _hour_edges(int(start[0]), int(end[-1]), zone) if len(start) else (start, [])
    first = np.searchsorted(edges, start, side="right") - 1
    pieces = np.searchsorted(edges, end, side="left") - first
    row = np.repeat(np.arange(len(start)), pieces)
    hour = first[row] + np.arange(len(row)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    share = (np.minimum(end[row], edges[hour + 1]) - np.maximum(start[row], edges[hour])) / (end - start)[row]
    table = {
        each.name: np.bincount(hour, each.to_numpy()[row] * share, len(days)).astype(float) for each in sums
    }
    return pl.DataFrame({"start_ms": edges[:-1], "day": pl.Series(days, dtype=pl.Date)} | table).filter(
        pl.col("logged_s") > 0
    )


def by_period(hours: pl.DataFrame, periods: Sequence[Span]) -> dict[int, dict[str, float]]:
    """The sums over each period that has any hours, by its place in `periods`."""
    starts = pl.Series([span.start for span in periods], dtype=pl.Date)
    place = starts.search_sorted(hours["day"], side="right").cast(pl.Int64) - 1
    table = hours.drop("day", "start_ms").with_columns(place=place).group_by("place").sum()
    return {row.pop("place"): row for row in table.iter_rows(named=True)}


def _hour_edges(start_ms: int, end_ms: int, zone: dt.tzinfo) -> tuple[Ints, list[dt.date]]:
    """Hours counted from each local midnight, and the day of each."""
    first = moment_at(start_ms, zone).date()
    days = [first + index * DAY for index in range((moment_at(end_ms, zone).date() - first).days + 2)]
    midnights = [midnight_ms(day, zone) for day in days]
    hours = [np.arange(opening, closing, HOUR_MS) for opening, closing in pairwise(midnights)]
    return np.concatenate([*hours, midnights[-1:]]), [
        day for day, own in zip(days, hours, strict=False) for _ in own
    ]
