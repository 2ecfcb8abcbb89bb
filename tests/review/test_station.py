"""A station's staging, from its finding to a verified saving. The truth is the simulated set's own power."""

import datetime as dt
import tomllib

import numpy as np
import polars as pl
import pytest
import tomlkit
from pytest import approx

from audit.report.review import render_review
from audit.review.fleet import review_store
from audit.review.follow_up import follow_ups
from audit.review.site_summary import update_summaries
from audit.service.fleet_table import rows_of, totals
from audit.service.site_changes import mark_finding
from audit.store.finding_steps import FindingStep, steps_of
from tests.support import plant
from tests.support.monthly_logs import daily, settings, times, upload
from tests.support.parallel_pumps import HEAD_M, simulate

WORK = dt.date(2025, 1, 10)


def set_log(start, running):
    """Nine days of a demand that one pump serves best. Each has its own power and speed, but no flow."""
    time = times(start, 9)
    flow, on = daily(time, 80.0), np.outer(np.arange(2) < running, np.ones(len(time)))
    speed, _, power = simulate(flow, on, (0, 0))
    own = {f"power{n}": power[n] for n in (0, 1)} | {f"speed{n}": 2900 * speed * on[n] for n in (0, 1)}
    return pl.DataFrame({"Time": time, "flow": flow, "head": HEAD_M + 0 * flow} | own)


def yearly_kwh(log):
    return (log["power0"] + log["power1"]).mean() * 8766


@pytest.fixture
def site(store):
    pumps = [
        plant.PUMP
        | {
            "id": name,
            "drive": {"efficiency": "100 %"},
            "channels": {
                key: table | {"column": f"{key}{n}"}
                for key, table in plant.channels({"power": 0, "speed": 0}).items()
            },
        }
        for n, name in enumerate("AB")
    ]
    station = {"id": "A", "pumps": ["A", "B"], "channels": plant.channels({"flow": 0, "head": 0})}
    text = tomlkit.dumps(tomllib.loads(settings()) | {"pump": pumps, "station": [station]})
    upload(store, {"curve.csv": plant.curve(), "log.csv": set_log("2025-01-01", 2)}, text)
    return store.site("Works")


def mark(store, site, name, code, status):
    mark_finding(store, site, FindingStep(name, code, code, status, WORK, "", None, None))
    return [len(pump.get("change", ())) for pump in tomllib.loads(store.settings(site).text)["pump"]]


def followed(store, site):
    (summary,) = update_summaries(store, [site])
    items = follow_ups(summary, steps_of(store, site.id))
    return items, {stage: each.kwh_per_year for stage, each in totals(list(rows_of(summary, items))).items()}


@pytest.mark.parametrize("running_after", [1, 2])
def test_staging_is_marked_as_done_and_measured_on_the_set(store, site, running_after):
    after = set_log("2025-01-11", running_after)
    possible = yearly_kwh(set_log("2025-01-01", 2)) - yearly_kwh(set_log("2025-01-01", 1))
    mark(store, site, "Station A", "station-staging", "planned")
    items, kwh = followed(store, site)
    assert [each.pump for each in items if each.code == "station-staging"] == ["Station A"]
    (summary,) = update_summaries(store, [site])
    rows = list(rows_of(summary, items))
    warnings = [
        sum(each.pump == name and each.severity == "warning" for each in items)
        for name in ("A", "B", "Station A")
    ]
    assert [len(row.open_findings) for row in rows] == warnings
    assert kwh["planned"] == approx(possible, rel=0.05)

    assert mark(store, site, "Station A", "station-staging", "done") == [1, 1]
    upload(store, {"log.csv": after})
    items, kwh = followed(store, site)
    (item,) = (each for each in items if each.code == "station-staging")
    mended = running_after == 1
    assert (item.raised, item.verification.verdict) == (not mended, "saving" if mended else "inconclusive")
    assert kwh["verified"] == approx(possible * mended, rel=0.03)
    assert "Savings from changes to station A" in render_review(review_store(store))


def test_opening_a_station_s_finding_again_leaves_the_work_on_one_of_its_pumps(store, site):
    assert mark(store, site, "Station A", "station-staging", "done") == [1, 1]
    assert mark(store, site, "B", "worn", "done") == [1, 1]
    assert mark(store, site, "Station A", "station-staging", "open") == [0, 1]
    assert mark(store, site, "B", "worn", "open") == [0, 0]


def test_a_set_that_has_stood_since_the_work_has_no_verified_saving(store, site):
    mark(store, site, "Station A", "station-staging", "done")
    upload(store, {"log.csv": set_log("2025-01-11", 1).with_columns(pl.exclude("Time") * 0)})
    (station,) = review_store(store).sites[0].stations
    assert [each.verdict for each in station.changes] == ["not-assessed"]
    assert [each.code for each in station.findings] == ["station-staging"], "no running has shown it mended"
