"""Planted truths: a dead instrument or a gross slip is named, and nothing is concluded from it."""

import numpy as np
import pytest
from pytest import approx

from tests.support import plant
from tests.support.changing import DEMAND, ROWS, TIME, audited, between, noisy, running

NO_CURVE = {"curve": None}


def codes(pump):
    return {finding.code for finding in pump.findings}


@pytest.mark.parametrize("control", ["valve", "drive"])
@pytest.mark.parametrize("pump", [{}, NO_CURVE], ids=["curve", "no curve"])
def test_a_flow_meter_that_drops_out_is_no_deadhead(control, pump):
    columns = running(control)
    columns["flow"] *= 1 - between(0.3, 0.35)
    found = audited(columns, pump)
    assert plant.raised(found) == {"dead-channel": "warning"}
    assert plant.finding(found, "dead-channel").hours == approx(2.4, abs=0.05)
    assert found.totals.energy_kwh == approx(columns["power"].sum() / 30, rel=1e-3)
    flow = next(each for each in found.channels if each.channel == "flow")
    assert [(each.reason, each.rows) for each in flow.excluded] == [("dead", 72)]


@pytest.mark.parametrize("pump", [{}, NO_CURVE], ids=["curve", "no curve"])
@pytest.mark.parametrize("gauges", [True, False])
def test_a_shut_valve_is_a_deadhead(pump, gauges):
    columns = running(flow=DEMAND * (1 - between(0.3, 0.35)))
    found = audited({k: v for k, v in columns.items() if gauges or "pressure" not in k}, pump)
    assert plant.raised(found)["deadhead"] == "critical"
    assert "dead-channel" not in codes(found)


@pytest.mark.parametrize("name", ["flow", "power", "discharge_pressure", "suction_pressure", "speed"])
def test_a_channel_that_never_reads_is_left_out_and_nothing_follows_from_it(name):
    found = audited(running("drive") | {name: np.zeros(ROWS)})
    assert plant.raised(found) == {"dead-channel": "warning"}
    assert name.replace("_", " ") in plant.finding(found, "dead-channel").title
    assert "motor-light-load" not in codes(found)
    assert found.totals.run_hours == approx(48)


def test_a_power_meter_that_dies_leaves_a_gap_and_not_a_saving():
    columns = running()
    columns["power"] *= between(0, 0.5)
    found = audited(columns)
    assert plant.raised(found) == {"dead-channel": "warning"}
    assert found.reconciliation.deviation == approx(0, abs=0.005)


def test_water_through_a_standing_pump_is_no_dead_power_meter():
    on = between(0, 0.5)
    columns = plant.readings(DEMAND, on=on)
    found = audited(noisy(columns | {"flow": DEMAND * on + 50 * (1 - on)}))
    assert "dead-channel" not in codes(found)


def test_a_suction_gauge_may_read_zero_for_a_few_hours():
    columns = {name: values[:300] for name, values in running().items()}
    columns |= {"suction_pressure": np.zeros(300), "discharge_pressure": columns["discharge_pressure"] - 1}
    assert "dead-channel" not in codes(audited(columns))


@pytest.mark.parametrize("pump", [{}, NO_CURVE], ids=["curve", "no curve"])
@pytest.mark.parametrize(("rating", "hint"), [("22 W", "too small"), ("22000 kW", "too large")])
def test_a_motor_in_the_wrong_unit_is_named_and_blames_no_instrument(rating, hint, pump):
    found = audited(running(), pump | {"motor": {"rated_power": rating}})
    assert plant.raised(found) == {"implausible-value": "warning"}
    assert f"1,000 times {hint}" in plant.finding(found, "implausible-value").message
    assert "motor-light-load" not in codes(found)
    assert found.totals.run_hours == approx(48)


def test_a_power_meter_in_the_wrong_unit_is_not_blamed_on_the_rating():
    found = audited(running(power=1000))
    assert "implausible-value" not in codes(found)
    assert "W taken for kW" in found.reconciliation.diagnosis.summary


@pytest.mark.parametrize("pump", [{}, NO_CURVE], ids=["curve", "no curve"])
@pytest.mark.parametrize("factor", [1e-6, 1e-3, 3600])
def test_a_flow_in_the_wrong_unit_is_named_and_left_out(factor, pump):
    columns = running()
    found = audited(columns | {"flow": columns["flow"] * factor}, pump)
    assert plant.raised(found) == {"implausible-value": "warning"}
    assert plant.finding(found, "implausible-value").title == "The flow cannot be right"


def test_a_pump_that_never_runs_makes_sense():
    columns = noisy(plant.readings(DEMAND, on=0 * TIME, power=np.full(ROWS, 0.02)))
    for pump in ({}, NO_CURVE):
        assert not codes(audited(columns, pump)) & {"implausible-value", "dead-channel"}


@pytest.mark.parametrize(("flow", "code"), [(0, "deadhead"), (60, "dead-channel")])
def test_a_fluid_couplings_slip_is_not_taken_for_the_work_of_pumping(flow, code):
    power = plant.steadily(plant.shaft_kw(flow, 0.6) / 0.6 / 0.985 / 0.9)
    columns = plant.readings(plant.steadily(flow), 0.6, speed_rpm=1740, power=power) | {"flow": 0 * power}
    coupled = {"motor": {"rated_speed": "2900 rpm"}, "transmission": {"kind": "fluid-coupling"}}
    assert codes(plant.audited(columns, pump=coupled)) & {"deadhead", "dead-channel"} == {code}
