"""Drift, its cost and verified savings, against planted truths."""

import datetime as dt
from functools import partial

import numpy as np
import polars as pl
import pytest
from pytest import approx

from audit.review.regression import fit
from tests.support import monthly_logs
from tests.support.monthly_logs import daily, kwh, running, times, year

review_of = partial(monthly_logs.review_of, kind="year")
JULY = dt.date(2025, 7, 1)


def codes(pump):
    return {finding.code: finding.status for finding in pump.findings}


@pytest.mark.parametrize("swing", [0.2, 0.0], ids=["daily round", "season alone"])
@pytest.mark.parametrize("rate", [0.06, 0.0])
def test_planted_drift_comes_back_within_a_point_and_a_season_is_not_wear(store, rate, swing):
    pump = review_of(store, year(rate, swing=swing), kind="quarter")
    naive = np.polyfit(np.arange(4) / 4, [each.deviation for each in pump.periods], 1)[0]
    assert abs(naive - rate) > 0.025, "the season alone must be enough to fool a plain trend line"
    assert pump.drift.per_year == approx(rate, abs=0.01)
    assert abs(pump.drift.per_year - rate) < pump.drift.uncertainty < 0.02
    assert ("efficiency-drift" in codes(pump)) == (pump.drift.kwh_per_year is not None) == bool(rate)


def test_the_cost_of_drift_and_when_an_overhaul_pays(store):
    pump = review_of(store, year(0.06, curve_error=0), pump={"costs": {"overhaul": 1500}})
    drift, healthy_cost = pump.drift, 0.2 * kwh(year(0, curve_error=0))
    rise = 0.06 * 335 / 365  # from the middle of the first 30 days to the middle of the last
    assert (drift.baseline_start, drift.baseline_end) == (dt.date(2025, 1, 1), dt.date(2025, 1, 30))
    assert drift.since_baseline == approx(rise, abs=0.006)
    assert drift.cost_per_year.low < rise * healthy_cost < drift.cost_per_year.high
    assert drift.overhaul.payback_years == approx(1500 / (rise * healthy_cost), rel=0.12)
    cycles = np.linspace(0.5, 10, 1000)
    best = cycles[np.argmin(1500 / cycles + 0.06 * healthy_cost * cycles / 2)]
    assert (drift.overhaul.due - dt.date(2025, 1, 15)).days / 365 == approx(best, abs=0.2)
    assert (pump.if_confirmed or pump.recoverable).cost_per_year.value >= drift.cost_per_year.low


def test_a_stated_baseline_is_where_drift_starts(store):
    baseline = {"start": JULY, "end": dt.date(2025, 7, 30)}
    drift = review_of(store, year(0.06), pump={"baseline": baseline}).drift
    assert (drift.baseline_assumed, drift.points[0].day >= JULY) == (False, True)
    assert drift.since_baseline == approx(0.06 * 154 / 365, abs=0.007)


@pytest.mark.parametrize(
    ("days", "pump", "words"),
    [
        (40, {}, "too short"),
        (90, {"channels": {"head": None}}, "flow, head and power"),
        (90, {"baseline": {"start": dt.date(2024, 1, 1), "end": dt.date(2024, 2, 1)}}, "baseline's days"),
    ],
)
def test_drift_that_cannot_be_known_is_null_with_a_reason(store, days, pump, words):
    drift = review_of(store, year(0.06, days=days), pump=pump).drift
    assert (drift.per_year, drift.uncertainty) == (None, None)
    assert words in drift.reason


def test_a_fortnight_with_a_failed_meter_does_not_tilt_the_trend(store):
    failed = pl.col("Time").is_between(dt.datetime(2025, 10, 5), dt.datetime(2025, 10, 19))
    drift = review_of(store, year(0).with_columns(pl.col("power") * (1 + 0.5 * failed))).drift
    assert drift.per_year == approx(0, abs=0.01)
    assert {point.day.month for point in drift.points if not point.used} == {10}


def test_an_overhaul_is_a_step_and_not_a_negative_drift(store):
    mended = pl.when(pl.col("Time") >= JULY).then(0.9).otherwise(1)
    change = [{"date": JULY, "note": "New wear rings"}]
    pump = review_of(store, year(0.06).with_columns(pl.col("power") * mended), pump={"change": change})
    assert pump.drift.per_year == approx(0.057, abs=0.02)
    assert "efficiency-drift" not in codes(pump)
    assert pump.changes[0].verdict == "saving"


@pytest.mark.parametrize("later_rate", [0.0, 0.3])
def test_wear_that_an_overhaul_ended_is_not_the_present_rate(store, later_rate):
    years = (pl.col("Time") - pl.lit(JULY)).dt.total_days() / 365
    wear = pl.when(years < 0).then(0.3 * (years + 0.5)).otherwise(later_rate * years)
    log = year(0).with_columns(pl.col("power") * (1 + wear))
    drift = review_of(store, log, pump={"change": [{"date": JULY}]}).drift
    assert drift.per_year == approx(later_rate, abs=0.02)
    assert abs(drift.per_year - later_rate) < drift.uncertainty


def test_the_interval_holds_the_truth_19_times_in_20_when_errors_last_for_weeks():
    random, days = np.random.default_rng(1), np.arange(52) * 7.0
    root = np.linalg.cholesky(0.01**2 * np.exp(-np.abs(days[:, None] - days) / 21))
    design = np.column_stack([days / 365, np.ones(52)])
    held, plainly_held = [], []
    for _ in range(150):
        values = root @ random.normal(size=52)
        found = fit(days, values, design, np.ones(52))
        held.append(abs(found.coefficients[0]) < found.uncertainties[0])
        (slope, _), covariance = np.polyfit(days, values, 1, cov=True)
        plainly_held.append(abs(slope) < 2 * covariance[0, 0] ** 0.5)
    assert 0.91 <= np.mean(held) < 1
    assert np.mean(plainly_held) < 0.7


def changed(store, saving, days=60, after_mean=70.0, head_after=30.0):
    """Demand falls in the middle of the record, whatever else happens."""
    time = times(str(JULY - dt.timedelta(days)), 2 * days + 1)
    after = (time.dt.date() >= JULY).to_numpy()
    flow = daily(time, np.where(after, after_mean, 80.0), 0.3)
    log = running(time, flow, np.where(after, head_after, 30.0), 1 - saving * after)
    noisy = log.with_columns(pl.col("power") * np.random.default_rng(2).normal(1, 0.01, len(time)))
    (verified,) = review_of(store, noisy, pump={"change": [{"date": JULY}]}).changes
    return verified, log.filter(after), running(time, flow).filter(after)


@pytest.mark.parametrize(("saving", "verdict"), [(0.08, "saving"), (0, "inconclusive"), (-0.05, "increase")])
def test_a_saving_is_told_from_a_fall_in_demand(store, saving, verdict):
    verified, _, as_before = changed(store, saving)
    assert verified.verdict == verdict
    assert abs(verified.share - saving) < verified.uncertainty < 0.01
    assert verified.kwh_per_year.value == approx(saving * as_before["power"].mean() * 8760, abs=250)


def test_a_lower_set_point_is_a_saving(store):
    verified, actual, as_before = changed(store, 0, head_after=25.0)
    assert verified.share == approx(1 - kwh(actual) / kwh(as_before), abs=0.005)


@pytest.mark.parametrize(
    ("case", "words"), [({"days": 4}, "7 running days"), ({"after_mean": 30.0}, "like those before")]
)
def test_a_saving_that_cannot_be_verified_says_why(store, case, words):
    verified, _, _ = changed(store, 0.1, **case)
    assert (verified.verdict, verified.share, verified.kwh) == ("not-assessed", None, None)
    assert words in verified.reason
