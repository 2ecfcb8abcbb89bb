"""Planted truths: causes that share a signature, what tells them apart, and faults that are on no list."""

import numpy as np
import pytest
from pytest import approx

from audit.diagnosis.causes import CAUSES
from audit.site.model import CauseName
from tests.support import plant
from tests.support.changing import ROWS, TIME, audited, between, chances, noisy, running

PRICED = {"hours_per_year": 8000}
ALL_BUT_WEAR = [name for name in CAUSES if name != "wear"]


def overhaul(pump):
    return next((each for each in pump.savings if each.measure == "overhaul"), None)


def test_the_site_file_knows_every_cause():
    assert set(CauseName.__args__) == set(CAUSES)


def test_wear_is_not_told_from_a_leak_and_the_overhaul_waits_for_the_cheaper_test():
    found = audited(running(leak=30.0), PRICED)
    diagnosis = found.reconciliation.diagnosis
    assert {"wear", "external-leak"} <= set(diagnosis.inseparable[:3])
    assert max(chances(found).values()) < 0.9
    assert diagnosis.field_test.startswith("Feel and listen at the bypass")
    assert not overhaul(found).counted


def test_the_overhaul_is_counted_once_the_rest_is_ruled_out():
    found = audited(running(leak=30.0), PRICED | {"ruled_out": ["external-leak", "flow-meter"]})
    assert chances(found)["wear"] > 0.9
    assert "external-leak" not in chances(found)
    assert overhaul(found).counted


def test_a_new_pump_is_not_worn():
    found = audited(running(leak=30.0), PRICED | {"condition": "new"})
    assert "wear" not in chances(found)
    assert (next(iter(chances(found))), overhaul(found)) == ("external-leak", None)


def test_a_new_pump_a_little_off_its_curve_is_as_built():
    assert next(iter(chances(audited(running(power=1.1), {"condition": "new"})))) == "as-built"


@pytest.mark.parametrize("ruled_out", [ALL_BUT_WEAR, [*CAUSES]], ids=["all but wear", "all"])
def test_a_fit_that_explains_nothing_names_nothing_and_softens_nothing(ruled_out):
    columns = running(power=0.75) | {"suction_pressure": np.full(ROWS, -0.8)}
    found = audited(columns, PRICED | {"ruled_out": ruled_out})
    diagnosis = found.reconciliation.diagnosis
    assert (diagnosis.explained, diagnosis.suspect_instrument) == (False, None)
    assert diagnosis.something_else > 0.9
    assert plant.finding(found, "power-mismatch").causes == []
    assert plant.raised(found)["npsh-margin"] == "critical"
    assert overhaul(found) is None


def test_readings_of_no_known_shape_are_something_else():
    flow = np.linspace(40, 130, 10)
    humped = np.sin(np.linspace(0, 2 * np.pi, 10))
    columns = plant.readings(flow)
    columns |= {
        "discharge_pressure": 1 + plant.bar(plant.head_m(flow) * (0.8 + 0.35 * humped)),
        "power": columns["power"] * (1.2 - 0.4 * humped),
    }
    assert not plant.audited(columns, step_s=None).reconciliation.diagnosis.explained


@pytest.mark.parametrize("stages", [6, None])
def test_a_curve_for_one_stage_is_named(stages):
    pump = {"stages": stages, "motor": {"rated_power": "132 kW"}}
    found = audited(running(head=6, power=6), pump).reconciliation.diagnosis
    assert (found.causes[0].cause, found.causes[0].size) == ("wrong-curve", approx(5, rel=0.03))
    assert "one stage of 6" in found.summary


def test_swapped_gauges_are_named():
    columns = running()
    columns |= {"suction_pressure": columns["discharge_pressure"], "discharge_pressure": np.ones(ROWS)}
    assert "swapped" in audited(columns).reconciliation.diagnosis.summary


def test_turning_backward_is_the_first_thing_to_look_at():
    found = audited(running(head=0.55, power=0.95), {"condition": "new"})
    assert "rotation" in list(chances(found))[:2]
    assert found.reconciliation.diagnosis.field_test.startswith("Watch the shaft")


@pytest.mark.parametrize(("suction_bar", "cavitates"), [(-0.7, True), (1.0, False)])
def test_a_loss_of_head_is_cavitation_only_where_npsh_is_short(suction_bar, cavitates):
    columns = running(head=0.85)
    shifted = {name: columns[name] + suction_bar - 1 for name in ("suction_pressure", "discharge_pressure")}
    assert (chances(audited(columns | shifted))["cavitation"] > 0.5) == cavitates


@pytest.mark.parametrize("at_rest_too", [True, False])
def test_the_gauges_at_rest_confirm_or_refute_a_false_zero(at_rest_too):
    on = 1 - between(0.4, 0.5)
    columns = plant.readings(100 + 0 * TIME, on=on)
    columns["discharge_pressure"] -= 0.7 * (1 if at_rest_too else on)
    chance = chances(audited(noisy(columns)))["pressure-reading"]
    assert chance > 0.9 if at_rest_too else chance < 0.5


@pytest.mark.parametrize(("second_leaks", "likeliest"), [(True, "external-leak"), (False, "wear")])
def test_what_every_pump_of_a_set_shows_alike_is_not_wear(second_leaks, likeliest):
    first_on = between(0, 0.5)
    through = 110 + 10 * np.sin(20 * TIME)
    lost = 30 * (first_on + second_leaks * (1 - first_on))
    header = noisy(plant.readings(through, power=None) | {"flow": through - lost})
    own = {
        name: noisy({"power": plant.shaft_kw(through) / 0.9 * on})
        for name, on in (("A", first_on), ("B", 1 - first_on))
    }
    site = plant.SITE | {
        "pump": [plant.PUMP | {"id": name, "channels": plant.channels(own[name], name)} for name in own],
        "station": [{"id": "Set", "pumps": list(own), "channels": plant.channels(header)}],
    }
    frames = {name: plant.log(columns) for name, columns in (own | {"log.csv": header}).items()}
    found = chances(plant.audit.run(site, frames=frames | {"curve.csv": plant.curve()}).result.pumps[0])
    assert max(("wear", "external-leak"), key=found.get) == likeliest
    assert (found["flow-meter"] > 0.03) == second_leaks


@pytest.mark.parametrize(("power", "below"), [(1.0, False), (1.13, True)])
def test_a_good_grade_says_so_where_the_pump_is_below_its_curve(power, below):
    """The pump's curve has 92 %, so that even with 13 % more power it beats most of its kind."""
    curve = plant.curve(**{"Efficiency [%]": 115 * plant.efficiency(np.arange(0, 161, 10.0))})
    found = plant.audited(running(power=power / 1.15), frames={"curve.csv": curve})
    assert found.grade == "good" + " for its kind, but below its own curve" * below


def test_a_size_that_the_readings_cannot_tell_does_not_hang_on_rounding():
    """With no head logged, a strainer of any size fits equally well."""
    sizes = []
    for nudge in range(4):
        columns = running(power=1.25)
        columns = {"flow": columns["flow"], "power": columns["power"] * (1 + nudge * 1e-12)}
        sizes.append({each.cause: each.size for each in audited(columns).reconciliation.diagnosis.causes})
    assert all(each == approx(sizes[0]) for each in sizes)
