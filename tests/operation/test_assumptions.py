"""Planted truth: each assumption is stated when it is made, with its figure, and not otherwise."""

import numpy as np
import pytest

from tests.support import plant
from tests.support.plant import audited, readings, shaft_kw

ONE = readings([100.0])
WATER = {"fluid": None}
NO_GAUGES = {"suction_pressure": None, "discharge_pressure": None}
DEAERATOR = {"suction": {"saturated": True}}
BORES = {"suction": {"diameter": "150 mm"}, "discharge": {"diameter": "100 mm"}}


def said(columns=None, pump=None, site=None, frames=None):
    given = {
        name: np.atleast_1d(values) for name, values in (ONE | (columns or {})).items() if values is not None
    }
    return " ".join(audited(given, step_s=None, pump=pump, site=site, frames=frames).assumptions)


@pytest.fixture(scope="module")
def plain():
    return said()


MADE = {
    "at 20 °C (68 °F)": {"site": WATER},
    "Atmospheric pressure is 1.013 bar: the standard atmosphere at sea level": {"site": {"site": None}},
    "Atmospheric pressure is 0.8988 bar: the standard atmosphere at the site's altitude": {
        "site": {"site": {"atmospheric_pressure": None, "altitude": "1000 m"}}
    },
    "discharge pressure is taken as gauge, since its unit (bar)": {
        "pump": {"channels": {"discharge_pressure": {"unit": "bar"}}}
    },
    "suction tank is at its boiling point": {"pump": DEAERATOR, "columns": {"suction_level": 2.0}},
    "saturated is not used": {"pump": DEAERATOR},
    "tank's surface is taken to be at the pump's datum": {
        "pump": DEAERATOR,
        "columns": {"suction_pressure": None},
    },
    "level is of a surface open to the air": {"columns": {"suction_pressure": None, "suction_level": 2.0}},
    "No bore is given at the gauge": {"columns": {"suction_pressure": None, "suction_level": 2.0}},
    "Both a suction level and a suction pressure": {"columns": {"suction_level": 2.0}},
    "static lift alone": {"columns": NO_GAUGES | {"suction_level": 2.0, "discharge_level": 30.0}},
    "taken as the pump's total head": {"columns": {"head": 40.0}},
    "lines are taken as full": {"columns": {"differential_pressure": 3.9}},
    "run at the motor's rated speed": {"pump": {"motor": {"rated_speed": "2950 rpm"}}},
    "The curve states no speed": {"pump": {"curve": {"speed": None}}},
    "impeller of 97.5 % diameter": {
        "pump": {"impeller_diameter": "195 mm", "curve": {"impeller_diameter": "200 mm"}}
    },
    "placed only roughly": {"frames": {"curve.csv": plant.curve([60, 100, 140])}},
    "taken to be for cold water": {
        "pump": {"curve": {"density": None}},
        "frames": {"curve.csv": plant.curve(**{"Shaft power [kW]": shaft_kw(np.arange(0, 161, 10))})},
    },
    # Half the head for each stage takes B from 5.04 to 4.82.
    "(B = 4.8) with 2 stage(s): flow × 0.952, efficiency × 0.775": {
        "pump": {"stages": 2},
        "site": {"fluid": {"viscosity": "100 cSt"}},
    },
    "40 % of the motor's full-load loss is fixed": {"pump": {"motor": {"part_load": None}}},
    "so its full-load efficiency is taken as 91.3 %, the least that IE2 allows for 2 poles at 50 Hz.": {
        "pump": {"motor": {"efficiency": None}}
    },
    "The motor's full-load efficiency is taken as 89.9 %, the least that IE1 allows for 4 poles": {
        "pump": {"motor": {"efficiency": None, "class": "IE1"}}
    },
    "93.0 %, the least that IE3 allows for 4 poles": {
        "pump": {"curve": None, "motor": {"efficiency": None, "class": "IE3"}}
    },
    "94.1 %, the least that NEMA Premium allows for 4 poles.": {
        "pump": {
            "motor": {
                "efficiency": None,
                "class": "NEMA Premium",
                "enclosure": "open",
                "rated_speed": "1770 rpm",
            }
        }
    },
    "drive's full-load efficiency is taken as 95 %": {"pump": {"drive": {"rated_power": "5 hp"}}},
    "v-belt's efficiency is the typical one": {"pump": {"transmission": {"kind": "v-belt"}}},
    "rated frequency is not given: it is taken as 50 Hz": {"columns": {"frequency": 52.0}},
    "rated frequency is not given: it is taken as 60 Hz": {
        "columns": {"frequency": 53.5},
        "pump": {"curve": None},
    },
    "the motor's rated voltage is used": {
        "columns": {"power": None, "current": 25.0},
        "pump": {"motor": {"rated_voltage": "400 V"}},
    },
    "taken as line-to-neutral": {
        "columns": {"power": None, "current": 25.0, "voltage": 260.0},
        "pump": {"motor": {"rated_voltage": "400 V"}},
    },
}
NOT_MADE = {
    "No gauge heights are given": {"pump": {"discharge": {"gauge_height": "0 m"}}},
    "bores are not both given": {"pump": BORES},
    "No loss is allowed for": {"pump": BORES | {"suction": {"diameter": "150 mm", "loss_coefficient": 0.5}}},
    "run at its curve's speed": {"columns": {"speed": 2900.0}},
    "held at 90.0 % at every load": {"pump": {"motor": {"part_load": None}}},
}


@pytest.mark.parametrize("words", MADE)
def test_an_assumption_that_only_some_sites_need(words, plain):
    assert words in said(**MADE[words])
    assert words not in plain


@pytest.mark.parametrize("words", NOT_MADE)
def test_an_assumption_that_a_setting_takes_away(words, plain):
    assert words in plain
    assert words not in said(**NOT_MADE[words])


@pytest.mark.parametrize(
    ("low", "high", "stated", "filled"),
    [
        (30, 37.9, None, 30),
        (30, 38.1, None, None),
        (36, 39.9, None, 36),
        (36, 40.1, None, None),
        (50, 70, 55, 55),
    ],
)
def test_a_gap_in_the_temperature_is_filled_only_where_that_is_safe(low, high, stated, filled):
    celsius = np.array([low] * 5 + [high] * 3 + [np.nan])
    fluid = {"density": None, "vapour_pressure": None, "temperature": stated and f"{stated} degC"}
    found = plant.run(readings(np.full(9, 100), temperature=celsius), None, site={"fluid": fluid})
    assert found.samples("P")["temperature_c"][-1] == (filled and pytest.approx(filled))
