"""Outside sources: MEASUR 1.2.5 and IAPWS-IF97. The other cases are worked by hand in the test."""

import numpy as np
import pytest

from tests.support import plant
from tests.support.plant import audited, needs, raised

FOOT = 0.3048


def point(channels, pump=None, site=None):
    return audited({"flow": [100.0]}, step_s=None, pump={"channels": channels} | (pump or {}), site=site)


@pytest.mark.parametrize(
    ("at", "gravity", "gpm", "bores", "measur_ft"),
    [
        ("gauge", 0.85, 150, (3, 2), 252.117356),
        ("gauge", 1.2, 2000, (10, 8), 178.937339),
        ("surface", 1, 800, (6, 4), 223.064642),
        ("surface", 0.85, 2000, (10, 8), 250.544749),
    ],
)
def test_head_agrees_with_measur(at, gravity, gpm, bores, measur_ft):
    found = point(
        {"flow": f"{gpm} gpm", "suction_pressure": "-4 psig", "discharge_pressure": "85 psig"},
        {
            "suction": {
                "diameter": f"{bores[0]} in",
                "gauge_height": "1.5 ft",
                "loss_coefficient": 0.5,
                "pressure_at": at,
            },
            "discharge": {"diameter": f"{bores[1]} in", "gauge_height": "4 ft", "loss_coefficient": 1.2},
        },
        {"fluid": {"density": f"{998.2 * gravity} kg/m3"}},
    )
    assert found.points[0].head_m / FOOT == pytest.approx(measur_ft, rel=1e-3)


def test_hot_water_by_mass_with_one_gauge_absolute():
    """12 to 203 bar absolute at 180 °C: 887.1 kg/m³ at the inlet, and 2180.5 m on the mean density."""
    channels = {
        "flow": "665.35 t/h",
        "suction_pressure": "12 bara",
        "discharge_pressure": "202 barg",
        "temperature": "356 degF",
    }
    found = point(channels, {"curve": None}, {"fluid": None}).points[0]
    assert (found.flow_m3_h, found.head_m) == pytest.approx((750, 2180.5), rel=3e-4)
    assert found.npsha_m == pytest.approx((1200 - 1002.6) / 887.1 / 9.80665 * 1000, abs=0.03)


def test_altitude_lowers_the_npsh_available():
    """The standard atmosphere is 79.50 kPa at 2,000 m."""
    site = {"site": {"atmospheric_pressure": None, "altitude": "2000 m"}}
    found = point({"suction_level": "-2 m"}, site=site).points[0]
    assert found.npsha_m == pytest.approx((79.50 - 2) / 9.80665 - 2, abs=0.01)


def test_in_a_deaerator_only_the_height_counts():
    found = point(
        {"suction_level": "5 m", "discharge_pressure": "10 bara", "temperature": "104 degC"},
        {"suction": {"saturated": True}},
        {"fluid": None},
    ).points[0]
    assert found.npsha_m == pytest.approx(5)
    assert found.head_m == pytest.approx((1000 - 116.78) / 955.6 / 9.80665 * 1000 - 5, abs=0.05)


@pytest.mark.parametrize(
    ("level", "stated"),
    [({}, {}), ({}, {"pressure_at": "gauge"}), ({"suction_level": "9 m"}, {"pressure_at": "gauge"})],
)
def test_a_gauge_below_a_deaerator_shows_its_height(level, stated):
    """7 m of water at 104 °C is 65.6 kPa, on top of the vapour pressure of 116.78 kPa."""
    channels = {
        "suction_pressure": "182.37 kPa abs",
        "discharge_pressure": "10 bara",
        "temperature": "104 degC",
    }
    found = point(channels | level, {"suction": {"saturated": True} | stated}, {"fluid": None})
    assert found.points[0].npsha_m == pytest.approx(7, abs=0.01)
    assert found.points[0].head_m == pytest.approx((1000 - 182.37) / 955.6 / 9.80665 * 1000, abs=0.05)
    assert "npsh-margin" not in raised(found)


@pytest.mark.parametrize(
    ("channels", "suction"),
    [({}, {"saturated": True}), ({"suction_pressure": "120 kPa abs"}, {"pressure_at": "surface"})],
)
def test_a_tank_of_unknown_height_is_not_said_to_cavitate(channels, suction):
    channels = channels | {"discharge_pressure": "10 bara", "temperature": "104 degC"}
    found = point(channels, {"suction": suction}, {"fluid": None})
    assert found.points[0].npsha_m is None
    assert "suction_level" in needs(found)["npsh"]
    level_with_the_pump = point(channels, {"suction": suction | {"gauge_height": "0 m"}}, {"fluid": None})
    assert "npsh-margin" in raised(level_with_the_pump)


def test_a_differential_pressure_needs_no_gauge_heights():
    found = point({"differential_pressure": "392.266 kPa"}, {"discharge": {"gauge_height": "2 m"}})
    assert found.points[0].head_m == pytest.approx(40)


def test_one_bore_alone_adds_no_velocity_head():
    found = point(
        {"suction_pressure": "0 bar", "discharge_pressure": "392.266 kPa"},
        {"discharge": {"diameter": "80 mm"}},
    )
    assert found.points[0].head_m == pytest.approx(40)
    assert any("taken as equal" in note for note in found.assumptions)
    assert any("discharge pressure is taken as gauge" in note for note in found.assumptions)


def test_steam_is_flagged_and_gives_no_head():
    found = point(
        {"suction_pressure": "105 kPa abs", "discharge_pressure": "12 barg", "temperature": "104 degC"},
        site={"fluid": None},
    )
    assert found.points[0].head_m is None
    assert "not-liquid" in raised(found)


def test_one_pressure_is_not_a_head():
    found = audited(plant.readings(np.full(20, 100), suction_pressure=None))
    assert found.steady.head_m is None
    assert "each side" in needs(found)["head"]
    assert found.reconciliation.deviation is None
    assert found.reconciliation.judged_on == "power-curve"


def test_levels_alone_are_static_lift_so_power_is_judged_by_its_curve():
    columns = plant.readings(np.full(20, 100), suction_pressure=None, discharge_pressure=None)
    found = audited(columns, pump={"channels": {"suction_level": "2 m", "discharge_level": "34 m"}})
    assert found.reconciliation.deviation == pytest.approx(40 / 32 - 1)
    assert found.reconciliation.curve_power_deviation == pytest.approx(0, abs=1e-6)
    assert raised(found) == {}
    assert "pipe losses" in plant.finding(found, "static-head-only").message
