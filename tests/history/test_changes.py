"""Planted truths: a change of known size and date, each with a twin in which only the duty changes."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

import audit
from tests.support import plant
from tests.support.changing import DEMAND, ROWS, TIME, audited, between, chances, running

CONTROLS = ["valve", "drive", "pipework"]
NO_CURVE = {"curve": None}


def hours_in(time):
    return (dt.datetime.fromisoformat(time) - plant.START).total_seconds() / 3600


@pytest.mark.parametrize("pump", [{}, NO_CURVE], ids=["curve", "no curve"])
@pytest.mark.parametrize("control", CONTROLS)
def test_a_step_is_dated_and_sized_however_the_pump_is_controlled(control, pump):
    found = audited(running(control, head=1 - 0.1 * between(0.75)), pump)
    before, after = found.history.spells
    assert found.history.against == ("own-running" if pump else "curve")
    assert (before.changed, after.changed, after.began, after.sloping) == (False, True, "step", False)
    assert hours_in(after.start) == approx(36, abs=0.3)
    assert (after.head_change, after.power_change) == approx((-0.1, 0), abs=0.02)
    assert plant.finding(found, "performance-change").hours == approx(12, abs=0.3)


@pytest.mark.parametrize("pump", [{}, NO_CURVE], ids=["curve", "no curve"])
@pytest.mark.parametrize(
    "duty",
    [
        {"flow": DEMAND - 25 * between(0.5)},
        {"flow": 110 - 35 * between(0.6)},
        {"flow": 75 + 40 * TIME},
        {"control": "drive", "set_point": 34 - 9 * between(0.4)},
        {"control": "drive", "set_point": 34 - 9 * between(0.4), "flow": 80 + 0 * TIME},
    ],
    ids=["demand", "valve", "growth", "set point", "set point at one flow"],
)
def test_a_change_of_duty_is_no_change_in_the_pump(duty, pump):
    """The pump is not quite its curve, and its power meter is 3 % out."""
    found = audited(running(head=1.02, leak=-4.0, power=0.97, **duty), pump)
    assert found.history is None
    assert "change" in [each.check for each in found.assessed]


def test_a_standing_fault_does_not_turn_a_new_valve_position_into_a_change():
    assert audited(running(leak=30.0, flow=105 - 30 * between(0.5))).history is None


def test_the_pump_is_judged_as_it_is_now():
    found = audited(running(head=1 - 0.15 * between(0.8)))
    assert found.reconciliation.head_deviation == approx(-0.15, abs=0.005)
    assert hours_in(found.reconciliation.since) == approx(38.4, abs=0.3)
    assert "Since 4 Mar 2025" in plant.finding(found, "head-deficit").message
    assert found.totals.run_hours == approx(48)


@pytest.mark.parametrize("control", CONTROLS)
def test_a_blockage_that_builds_and_is_cleared_is_reported_though_the_pump_is_sound_now(control):
    found = audited(running(control, head=1 - 0.25 * TIME * between(0, 0.8)))
    building, cleared = found.history.spells
    assert (building.sloping, cleared.began, cleared.changed) == (True, "recovery", False)
    assert building.head_change == approx(-0.2, abs=0.025)
    assert hours_in(cleared.start) == approx(38.4, abs=0.3)
    assert found.reconciliation.head_deviation == approx(0, abs=0.01)
    assert plant.raised(found)["performance-change"] == "warning"
    assert next(iter(chances(found))) == "blockage"
    assert chances(found)["wear"] < 0.03


@pytest.mark.parametrize("control", CONTROLS)
def test_each_round_of_ragging_is_a_spell(control):
    found = audited(running(control, head=1 - 0.2 * (4 * TIME % 1)))
    assert [hours_in(spell.start) for spell in found.history.spells] == approx([0, 12, 24, 36], abs=0.3)


def test_each_spell_has_its_own_diagnosis():
    found = audited(running(leak=25 * between(0.25, 0.5), power=1 - between(0.75) / 3))
    named = [spell.diagnosis and spell.diagnosis.causes[0].cause for spell in found.history.spells]
    assert named == [None, "external-leak", None, "power-meter"]
    assert "a missing phase" in found.history.spells[-1].diagnosis.summary


def test_a_fault_from_the_start_is_told_from_one_that_comes_later():
    found = audited(running(head=0.8, power=1 - between(0.7) / 3))
    assert "Even at its best" in found.reconciliation.diagnosis.summary
    assert set(list(chances(found))[:2]) == {"power-meter", "pressure-reading"}


def test_a_repair_is_measured_from_the_sound_running_after_it():
    columns = running(leak=25 * between(0, 0.5))
    worn, mended = audited(columns).history.spells
    assert (worn.changed, mended.changed, mended.began) == (True, False, "recovery")
    recorded = audited(columns, {"change": [{"date": dt.date(2025, 3, 4)}]})
    assert plant.finding(recorded, "performance-change").severity == "info"


def test_a_change_is_found_from_head_and_power_alone():
    columns = running(power=1 + 0.12 * between(0.5))
    del columns["flow"]
    assert audited(columns, NO_CURVE).history.spells[-1].power_change == approx(0.12, abs=0.01)


def test_a_speed_logged_in_whole_hertz_is_no_change():
    columns = running("drive", flow=90 + 0 * TIME, set_point=30.6 + 1.5 * between(0.5))
    columns["speed"] = np.round(columns["speed"] / 58) * 58
    assert audited(columns).history is None


def test_a_head_that_comes_and_goes_is_air_and_its_steady_twin_is_not():
    gas = np.convolve(np.random.default_rng(1).normal(0, 0.01, ROWS), np.ones(20), "same")
    unsteady, steady = (audited(running("drive", head=0.86 + each, power=0.95)) for each in (gas, 0))
    assert "comes and goes" in plant.finding(unsteady, "performance-change").title
    assert next(iter(chances(unsteady))) == "air"
    assert steady.history is None
    assert chances(steady)["air"] < 0.2


def test_a_short_log_is_not_assessed_for_change():
    assert "50 steady readings" in plant.needs(plant.audited(plant.readings(np.full(40, 100))))["change"]


@pytest.mark.parametrize(
    ("levels", "is_test"), [((110, 85, 60, 35, 10), True), ((68, 64, 60, 56, 52), False)]
)
def test_a_timed_throttling_test_gets_no_warning_for_its_low_flows(levels, is_test):
    columns = plant.readings(plant.spells(*((flow, 40) for flow in levels)))
    found = plant.audited(columns, pump={"curve": {"minimum_flow": "25 m3/h"}})
    assert plant.raised(found) == ({} if is_test else {"off-bep-low": "warning"})
    assert ("change" in [each.check for each in found.assessed]) != is_test


def test_rough_readings_from_air_are_a_change_and_not_means_over_stops():
    on, gas = (TIME * 6) % 1 < 0.75, between(0.6) * np.random.default_rng(2).normal(1, 0.35, ROWS)
    columns = running("pipework", head=1 - 0.12 * gas, power=1 - 0.1 * gas)
    found = audited(columns | {name: columns[name] * on for name in ("flow", "power")})
    assert found.totals.run_hours == approx(36, abs=0.1)
    assert found.history.spells[-1].head_change == approx(-0.12, abs=0.03)


@pytest.mark.parametrize("more_power", [0, 0.15])
def test_the_lag_of_a_coarse_water_meter_is_no_change(more_power):
    flow = 65 + 45 * np.cos(3 * np.pi * TIME)
    columns = running(flow=flow, power=1 + more_power * between(0.6))
    del columns["flow"]
    found = audited(columns | {"volume": 2 * np.floor(np.cumsum(flow / 30) / 2)})
    assert "change" in [each.check for each in found.assessed]
    assert (found.history.spells[-1].power_change if found.history else 0) == approx(more_power, abs=0.03)


@pytest.mark.parametrize("more", [0.2, 0.0])
def test_a_voltage_that_the_station_shares_hides_no_change_in_a_pump_s_own_current(more):
    columns = running(power=1 + more * between(0.5))
    current = columns.pop("power") * 1000 / (3**0.5 * 400 * 0.85)
    own, busbar = columns | {"current": current, "power_factor": 0.85 + 0 * TIME}, {"voltage": 400 + 0 * TIME}
    pumps = [
        plant.merged(plant.PUMP, {"id": name, "curve": None, "channels": plant.channels(own)})
        for name in "AB"
    ]
    station = {"id": "S", "pumps": ["A", "B"], "channels": plant.channels(busbar)}
    frames = {"log.csv": plant.log(own | busbar, 120)}
    found = audit.run(plant.SITE | {"pump": pumps, "station": [station]}, frames=frames).result.pumps[0]
    assert "performance-change" not in plant.needs(found)
    assert ("performance-change" in plant.raised(found)) == bool(more)
