"""Planted truth: each saving is worked by hand from the formulas of `tests.support.plant`."""

import numpy as np
import pytest

from tests.support import plant
from tests.support.plant import audited, bar, booster_set, by_measure, ends, needs, readings, shaft_kw, spells

PRICED = {"site": {"tariff": 0.2, "co2": "0.5 kg/kWh"}}
THROTTLED = np.full(360, 80.0)
SYSTEM = {"static_head": "20 m", "flow": "100 m3/h", "head": "30 m"}  # 26.4 m at 80 m³/h
SLOWER = ((26.4 + 0.001 * 80**2) / 50) ** 0.5


def test_a_drive_keeps_the_static_head_and_pays_its_own_losses():
    found = audited(
        readings(THROTTLED),
        pump={"system": SYSTEM, "hours_per_year": 4000, "costs": {"drive": 3000}},
        site=PRICED,
    )
    drive = by_measure(found)["drive"]
    after = shaft_kw(80, SLOWER) / 0.9
    without_loss = (shaft_kw(80) / 0.9 - after) * 4000
    assert without_loss - 0.07 * after * 4000 < drive.kwh_per_year.value < without_loss - 0.03 * after * 4000
    assert drive.kwh_per_year.low < drive.kwh_per_year.value < drive.kwh_per_year.high
    assert drive.cost_per_year.value == pytest.approx(0.2 * drive.kwh_per_year.value)
    assert drive.co2_kg_per_year.value == pytest.approx(0.5 * drive.kwh_per_year.value)
    assert drive.payback_years == pytest.approx(3000 / drive.cost_per_year.value)


def test_a_trim_and_a_drive_overlap_so_only_one_is_counted():
    run = plant.run(readings(THROTTLED), pump={"system": SYSTEM, "hours_per_year": 4000})
    savings = by_measure(run.result.pumps[0])
    expected = (shaft_kw(80) - shaft_kw(80, SLOWER)) / 0.9 * 4000
    assert savings["trim"].kwh_per_year.value == pytest.approx(expected, rel=0.005)
    assert [name for name, saving in savings.items() if saving.counted] == ["trim"]
    assert run.result.recoverable_kwh_per_year.value == pytest.approx(expected, rel=0.005)


def test_a_trim_must_still_meet_the_hardest_duty():
    found = audited(readings(spells((80, 340), (122, 20))), pump={"system": SYSTEM, "hours_per_year": 4000})
    assert "trim" not in by_measure(found)
    assert "drive" in by_measure(found)


def test_a_lower_set_point():
    pump = {
        "system": SYSTEM,
        "hours_per_year": 4000,
        "drive": {},
        "power_measured_at": "motor",
        "channels": {"speed": "2755 rpm"},
    }
    saving = by_measure(audited(readings(THROTTLED, 0.95), pump=pump))["set-point"]
    assert saving.kwh_per_year.value == pytest.approx(
        (shaft_kw(80, 0.95) - shaft_kw(80, SLOWER)) / 0.9 * 4000, rel=0.005
    )


def test_without_a_static_head_no_cube_law_is_offered():
    found = audited(readings(THROTTLED), pump={"hours_per_year": 4000})
    assert not {"drive", "trim"} & by_measure(found).keys()
    assert "static_head" in needs(found)["throttling"]


def test_restoring_a_worn_pump():
    flow = spells((30, 120), (120, 120), (75, 120))
    leak = 22 * np.sqrt(plant.head_m(flow) / 40)
    found = audited(readings(flow + leak) | {"flow": flow}, pump={"hours_per_year": 4000})
    sound_kw = 9.80665 * flow / 3600 * plant.head_m(flow + leak) / plant.efficiency(flow) / 0.9
    expected = np.mean(shaft_kw(flow + leak) / 0.9 - sound_kw) * 4000
    assert by_measure(found)["overhaul"].kwh_per_year.value == pytest.approx(expected, rel=0.02)
    assert plant.finding(found, "power-mismatch").kwh_per_year == pytest.approx(expected, rel=0.02)
    _, low, high = ends(by_measure(found)["overhaul"])
    doubt = found.reconciliation.uncertainty * np.mean(sound_kw) * 4000
    assert (low, high) == pytest.approx((0.7 * 0.8 * (expected - doubt), 1.2 * (expected + doubt)), rel=0.04)


def test_a_better_motor():
    """IE4 asks 94.5 % of a four-pole 22 kW motor."""
    found = audited(readings(THROTTLED), pump={"hours_per_year": 4000, "curve": None})
    expected = shaft_kw(80) * (1 / 0.9 - 1 / 0.945) * 4000
    assert by_measure(found)["motor"].kwh_per_year.value == pytest.approx(expected, rel=0.02)


def test_a_better_motor_saves_on_a_fluid_couplings_slip_too():
    """IE4 asks 94.0 % of a two-pole 22 kW motor."""
    motor_kw = shaft_kw(70, 0.7) / 0.7 / 0.985
    columns = readings(np.full(360, 70), 0.7, speed_rpm=2030, power=np.full(360, motor_kw / 0.9))
    coupled = {"motor": {"rated_speed": "2900 rpm"}, "transmission": {"kind": "fluid-coupling"}}
    motor = by_measure(audited(columns, pump=coupled | {"hours_per_year": 4000}))["motor"]
    assert motor.kwh_per_year.value == pytest.approx(motor_kw * (1 / 0.9 - 1 / 0.94) * 4000, rel=0.02)


def test_running_the_better_of_two_pumps():
    first, second = booster_set(
        spells((1, 360), (0, 360)), spells((0, 360), (1, 360)), 1.06, hours_per_year=4000
    ).pumps
    assert by_measure(second)["lead-pump"].kwh_per_year.value == pytest.approx(
        0.06 * shaft_kw(100) / 0.9 * 4000, rel=0.01
    )
    assert "lead-pump" not in by_measure(first)


def test_a_short_log_is_scaled_to_a_year_in_so_many_words():
    year = audited(readings(np.full(96, 100), on=spells((1, 24), (0, 72))), step_s=900).year
    assert (year.run_hours, year.energy_kwh) == pytest.approx((2190, 2190 * shaft_kw(100) / 0.9))
    assert "24 h logged are taken as typical" in year.assumption
    assert "hours_per_year" in needs(audited(readings([60, 100, 120]), step_s=None))["savings"]


def test_a_smaller_pump_for_the_low_flows():
    """For half the time it gives 30 m³/h at 49.1 m. The smaller pump does that at 110 % of its BEP flow."""
    found = audited(readings(spells((30, 500), (100, 500))), step_s=60, pump={"hours_per_year": 4000})
    water_kw = plant.G * 30 / 3600 * 49.1
    likely, least, most = (
        (shaft_kw(30) - water_kw / (share * plant.efficiency(110))) / 0.9 * 2000
        for share in (0.93, 0.82, 1.06)
    )
    saving = by_measure(found)["smaller-pump"]
    assert ends(saving) == pytest.approx((likely, 0.8 * least, 1.2 * most), rel=0.002)
    assert (saving.setting.flow_m3_h, saving.setting.head_m) == pytest.approx((30, 49.1))
    assert "30 m³/h at 49 m, with a motor to match. This one averages 41 %" in saving.basis
    assert plant.finding(found, "off-bep-low").kwh_per_year == saving.kwh_per_year.value


def test_a_smaller_pump_on_a_drive_loses_efficiency_at_its_own_low_flows():
    """At 32 m it gives 20 and 40 m³/h. The smaller pump is this one with 110 m³/h at 37.9 m made 40 at 32."""
    flow = spells((20, 500), (40, 500))
    speed = plant.speed_for(flow, 32)
    pump = {"hours_per_year": 4000, "drive": {}, "power_measured_at": "motor"}
    found = audited(readings(flow, speed, speed_rpm=2900 * speed), step_s=60, pump=pump)
    similar = flow * 110 / 40
    small_kw = plant.G * flow / 3600 * 32 / plant.efficiency(similar, plant.speed_for(similar, 37.9)) / 0.93
    expected = np.mean(shaft_kw(flow, speed) - small_kw) / 0.9 * 4000
    assert by_measure(found)["smaller-pump"].kwh_per_year.value == pytest.approx(expected, rel=0.005)


def test_a_short_spell_of_low_flow_earns_no_smaller_pump():
    found = audited(readings(spells((30, 90), (100, 910))), step_s=60, pump={"hours_per_year": 4000})
    assert "smaller-pump" not in by_measure(found)


@pytest.mark.parametrize(
    ("days", "spread"), [(5.9, 0.4), (6, 0.25), (27.9, 0.25), (28, 0.15), (299, 0.15), (300, 0.05)]
)
def test_a_longer_log_narrows_the_range(days, spread):
    found = audited(readings(np.full(round(days * 10), 80)), step_s=8640, pump={"curve": None})
    saving = by_measure(found)["motor"]
    likely = saving.kwh_per_year.value
    assert ends(saving) == pytest.approx((likely, 0.4 * likely * (1 - spread), 1.3 * likely * (1 + spread)))
    assert likely == pytest.approx(shaft_kw(80) * (1 / 0.9 - 1 / 0.945) * 8760, rel=0.02)


def test_the_site_recovers_the_sum_of_its_pumps_counted_savings():
    result = booster_set(spells((1, 360), (0, 360)), spells((0, 360), (1, 360)), hours_per_year=4000)
    each = shaft_kw(100) * (1 / 0.9 - 1 / 0.94) * 4000  # IE4 asks 94.0 % of a two-pole 22 kW motor.
    assert result.recoverable_kwh_per_year.value == pytest.approx(2 * each, rel=0.02)


def test_more_head_that_a_valve_throws_away_is_no_reason_to_swap_pumps():
    """Both draw the same at 100 m³/h, but B makes 6 % more head."""
    first_on = spells((1, 360), (0, 360))
    outlet = 1 + bar(40 + 2.4 * (1 - first_on))
    first, _ = booster_set(
        first_on, 1 - first_on, header={"discharge_pressure": outlet}, hours_per_year=4000
    ).pumps
    assert "lead-pump" not in by_measure(first)


@pytest.mark.parametrize(("efficiency", "listed"), [("93 %", True), ("93.2 %", False)])
def test_a_saving_under_1_5_percent_is_not_listed(efficiency, listed):
    pump = {"hours_per_year": 4000, "curve": None, "motor": {"efficiency": efficiency}}
    assert ("motor" in by_measure(audited(readings(THROTTLED), pump=pump))) == listed


def test_no_better_motor_is_offered_on_a_guess_of_the_present_one():
    assert audited(readings(THROTTLED), pump={"motor": {"efficiency": None}}).savings == []


def test_the_better_motor_in_words_and_at_part_load():
    """IE4 asks 94.0 % of a two-pole 22 kW motor."""
    pump = {"hours_per_year": 4000, "motor": {"part_load": None}}
    shape = 22 * (0.4 + 0.6 * (shaft_kw(80) / 22) ** 2)
    columns = readings(THROTTLED, power=np.full(360, shaft_kw(80) + shape / 9))
    motor = by_measure(audited(columns, pump=pump))["motor"]
    assert motor.kwh_per_year.value == pytest.approx(shape * (1 / 0.9 - 1 / 0.94) * 4000, rel=0.01)
    assert "motor of 94.0 % replaces one of 90.0 %" in motor.basis


def test_the_lead_pump_saves_only_while_the_better_one_is_idle():
    """B draws 20 % more. For a third of its hours A runs too."""
    first_on, second_on = spells((1, 720), (0, 720)), spells((0, 360), (1, 1080))
    saving = by_measure(booster_set(first_on, second_on, 1.2, hours_per_year=3000).pumps[1])["lead-pump"]
    value, low, high = ends(saving)
    assert value == pytest.approx(0.2 * shaft_kw(100) / 0.9 * 2000, rel=0.005)
    assert (low / 0.8 + high / 1.2) / 2 == pytest.approx(value)
    # Each pump's efficiency is known to 4.6 %, by the sum in tests/figures/test_uncertainty_figures.py.
    assert high / 1.2 - value == pytest.approx(2**0.5 * 0.046 * 1.2 * shaft_kw(100) / 0.9 * 2000, rel=0.02)
    assert "A takes 17 % less power, and it stood idle for 67 %" in saving.basis


@pytest.mark.parametrize(("head", "offered"), [(43.9, True), (44.1, False)])
def test_two_pumps_are_compared_only_within_a_tenth_of_one_head(head, offered):
    first_on = spells((1, 360), (0, 360))
    outlet = 1 + bar(40 + (head - 40) * first_on)
    result = booster_set(
        first_on, 1 - first_on, 1.2, header={"discharge_pressure": outlet}, hours_per_year=4000
    )
    assert ("lead-pump" in by_measure(result.pumps[1])) == offered


@pytest.mark.parametrize(("speed", "offered"), [(0.985, True), (0.975, False)])
def test_two_pumps_are_compared_only_within_a_tenth_of_one_flow(speed, offered):
    """At 40 m, B gives 92 and 87 m³/h."""
    first_on = spells((1, 360), (0, 360))
    result = booster_set(first_on, 1 - first_on, 1.2, speed, hours_per_year=4000)
    assert ("lead-pump" in by_measure(result.pumps[1])) == offered
