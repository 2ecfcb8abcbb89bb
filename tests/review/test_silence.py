"""Loggers that stop, and rows that stray. The dates are planted."""

import datetime as dt

import polars as pl
import pytest
from pytest import approx
from typer.testing import CliRunner

from audit.cli import app
from audit.review.fleet import review_store
from tests.support.monthly_logs import (
    CURVE,
    daily,
    energies,
    kwh,
    month,
    reviewed,
    running,
    settings,
    times,
    two_pumps,
    upload,
)


def log(start, days):
    time = times(str(start), days)
    return running(time, daily(time))


def silences(store, today):
    pumps = review_store(store, today=today).sites[0].pumps
    return [next((each for each in pump.findings if each.code == "logger-silent"), None) for pump in pumps]


@pytest.mark.parametrize(("age_days", "exit_code"), [(1, 0), (45, 0), (55, 1), (500, 0)])
def test_fail_on_catches_logs_that_are_overdue_but_not_a_past_survey(store, tmp_path, age_days, exit_code):
    today = dt.datetime.now(dt.UTC).date()
    upload(store, CURVE | {"log.csv": log(today - dt.timedelta(age_days + 6), 7)}, settings())
    words = ["review", "--store", str(store.folder), "--out", str(tmp_path), "--fail-on", "warning"]
    done = CliRunner().invoke(app, words)
    assert (done.exit_code, "gone silent" in done.stdout) == (exit_code, bool(exit_code))
    assert CliRunner().invoke(app, [*words, "--as-of", str(today - dt.timedelta(age_days))]).exit_code == 0


@pytest.mark.parametrize(("today", "silent"), [(dt.date(2025, 1, 17), False), (dt.date(2025, 1, 18), True)])
def test_a_stated_limit_is_used(store, today, silent):
    upload(store, CURVE | {"log.csv": month(1, days=7)}, settings(site={"silent_after": "10 d"}))
    (found,) = silences(store, today)
    assert (found is not None and found.severity == "warning") == silent


@pytest.mark.parametrize(
    ("second", "silent"),
    [(log("2025-01-08", 5), True), (log("2025-01-08", 12), False), (log("2025-01-01", 5), False)],
    ids=["stopped", "two days short", "logged before the other began"],
)
def test_a_pump_whose_log_stops_while_another_goes_on(store, second, silent):
    upload(store, CURVE | {"a.csv": log("2025-01-08", 14), "b.csv": second}, two_pumps("a.csv", "b.csv"))
    first, found = silences(store, dt.date(2025, 1, 22))
    assert (first, found is not None) == (None, silent)
    if silent:
        assert (
            found.message
            == "There is no reading after 2025-01-12, though the site's other logs go on to 2025-01-21."
        )


def test_the_limit_follows_how_often_the_logs_have_come(store):
    upload(store, CURVE | {"log.csv": log("2025-01-01", 1)}, settings())
    for day in ("2025-01-02", "2025-01-03"):
        upload(store, {"log.csv": log(day, 1)})
    assert silences(store, dt.date(2025, 1, 7)) == [None]
    assert "5 days ago. The limit is 4 days." in silences(store, dt.date(2025, 1, 8))[0].message


def test_one_channel_that_stops_is_named(store):
    stopped = month(1).with_columns(head=pl.when(pl.col("Time").dt.day() <= 10).then("head"))
    upload(store, CURVE | {"log.csv": stopped}, settings())
    (found,) = silences(store, dt.date(2025, 2, 1))
    assert found.message.startswith("There is no head reading after 2025-01-10")


@pytest.mark.parametrize("stamp", ["2025-02-01", "2099-01-01", "2001-01-01"])
def test_one_stray_row_makes_no_period_and_is_no_sign_of_life(store, stamp):
    upload(store, CURVE | {"log.csv": pl.concat([month(1), log(stamp, 1).head(1)]).sort("Time")}, settings())
    review = reviewed(store)
    assert energies(store) == approx({"2025-01": kwh(month(1))})
    assert (review.pumps[0].assessed, review.pumps[0].last_reading.date()) == (True, dt.date(2025, 2, 1))


def test_the_stray_row_counts_once_its_period_has_more(store):
    upload(store, CURVE | {"log.csv": pl.concat([month(1), month(2).head(1)])}, settings())
    assert reviewed(store).notes == ["2025-02 holds only a stray reading or two, so it is left out."]
    upload(store, {"log.csv": month(2).slice(1, 5)})
    assert energies(store)["2025-02"] == approx(kwh(month(2).head(6)))
