"""The saving from better staging, against the same plant simulated again with the advice taken."""

import re

import numpy as np
import pytest

from audit.station import staging
from tests.support.parallel_pumps import audit_set, demand, in_turn, simulate
from tests.support.plant import needs

FLOW = demand(40, 180)
TOO_MANY = in_turn(np.where(FLOW > 110, 3, 2))
PRICED = {"site": {"tariff": 0.2}}


def yearly_kwh(on, flow=FLOW):
    return simulate(flow, on)[2].sum(axis=0).mean() * 8760


def test_the_advice_saves_what_is_promised():
    result = audit_set(FLOW, TOO_MANY, site=PRICED).result
    (station,) = result.stations
    (finding,), (saving,) = station.findings, station.savings
    change = float(re.search(r"run 1 pump up to about (\d+) m³/h, and 2 pumps above", finding.next_step)[1])
    saved = yearly_kwh(TOO_MANY) - yearly_kwh(in_turn(np.where(change < FLOW, 2, 1)))
    assert saving.kwh_per_year.value == pytest.approx(saved, rel=0.03)
    assert saving.cost_per_year.value == pytest.approx(0.2 * saved, rel=0.03)
    assert (saving.kwh_per_year.low, saving.kwh_per_year.high) == pytest.approx(
        (0.7 * 0.6 * saved, 1.25 * 1.4 * saved), rel=0.03
    )
    assert (saving.counted, result.recoverable_kwh_per_year) == (True, saving.kwh_per_year)


def test_the_specific_energy_by_flow_and_stage():
    audit = audit_set(FLOW, TOO_MANY)
    stages = audit.result.stations[0].stages
    assert {point.pumps_running for point in stages} == {2, 3}
    for point in stages:
        on = np.array([[place < point.pumps_running] for place in range(3)])
        power = simulate(np.array([point.flow_m3_h]), on)[2].sum()
        assert point.specific_energy_kwh_m3 == pytest.approx(power / point.flow_m3_h, rel=0.005)
    assert "Energy for each unit of water" in audit.html()


def test_without_curves_only_stages_that_were_seen_are_compared():
    spare = np.arange(len(FLOW)) >= 1440
    flow = demand(50, 100)
    on = in_turn(1 + spare)
    (saving,) = audit_set(flow, on, pump={"curve": None}).result.stations[0].savings
    assert saving.kwh_per_year.value == pytest.approx(
        yearly_kwh(on, flow) - yearly_kwh(in_turn(1), flow), rel=0.05
    )
    (one_stage,) = audit_set(flow, in_turn(2), pump={"curve": None}).result.stations
    assert one_stage.savings == []
    assert "two different numbers of pumps" in needs(one_stage)["station-staging"]


@pytest.mark.parametrize(("most", "assessed"), [(4, True), (3, False)])
def test_choices_too_many_to_try_are_not_tried_in_part(monkeypatch, most, assessed):
    """Three like pumps give four choices."""
    monkeypatch.setattr(staging, "MOST_CHOICES", most)
    (station,) = audit_set(demand(50, 100), in_turn(2)).result.stations
    assert ("station-staging" not in needs(station)) == assessed


def test_fixed_speed_pumps_are_not_assessed():
    (station,) = audit_set(FLOW, TOO_MANY, pump={"drive": None}).result.stations
    assert (
        "speed is controlled" in {each.check: each.needs for each in station.not_assessed}["station-staging"]
    )


def test_a_pump_on_a_poorer_drive_is_not_taken_for_its_sisters():
    """It runs alone on one day of three, and either sister would take a fifth less."""
    flow, on = demand(50, 80), in_turn(1)
    poor = {"drive": {"efficiency": "80 %", "part_load": "constant"}}
    (saving,) = audit_set(flow, on, first=poor).result.stations[0].savings
    assert saving.kwh_per_year.value == pytest.approx(yearly_kwh(on, flow) / 3 / 5, rel=0.03)
    assert audit_set(flow, on, pump=poor).result.stations[0].savings == []
