"""A made-up pump whose truth is a few closed formulas, written without the code under test.

At 2900 rpm it gives 40 m at its BEP of 100 m³/h, where its efficiency is 80 %. The liquid is 1000 kg/m³ and
the motor holds 90 % at every load, so every expected value can be checked by hand.
"""

import copy
import datetime as dt

import numpy as np
import polars as pl
import pytest

import audit

G = 9.80665
START = dt.datetime(2025, 3, 3)  # a Monday
UNITS = {
    "flow": "m3/h",
    "suction_pressure": "barg",
    "discharge_pressure": "barg",
    "downstream_pressure": "barg",
    "head": "m",
    "suction_level": "m",
    "discharge_level": "m",
    "volume": "m3",
    "differential_pressure": "bar",
    "power": "kW",
    "energy": "kWh",
    "shaft_power": "kW",
    "torque": "Nm",
    "speed": "rpm",
    "frequency": "Hz",
    "temperature": "degC",
    "discharge_temperature": "degC",
    "running": "fraction",
    "voltage": "V",
    "current": "A",
    "power_factor": "fraction",
}


def head_m(flow, speed=1.0):
    return 50 * speed**2 - 0.001 * flow**2


def efficiency(flow, speed=1.0):
    share = flow / speed / 100
    return 0.8 * share * (2 - share)


def shaft_kw(flow, speed=1.0):
    """ρgQH/η, with the flow cancelled so that it holds at shut-off too."""
    return G * head_m(flow, speed) * 100 * speed / 3600 / (0.8 * (2 - flow / speed / 100))


def speed_for(flow, head):
    return ((head + 0.001 * flow**2) / 50) ** 0.5


def flow_at(head, speed=1.0):
    """Nothing at a head that the pump cannot reach."""
    return np.sqrt(np.maximum(head_m(0, speed) - head, 0) / 0.001)


def drive_loss_kw(output_kw, speed):
    """Of a 97 % drive for the 22 kW motor, as docs/methods.md gives the model."""
    rated = 22 / 0.9
    return rated * (1 / 0.97 - 1) * (0.4 + 0.6 * (output_kw / rated / speed) ** 2 * (1 + speed) / 2)


def npshr_m(flow):
    return 2 + 0.0002 * flow**2


def bar(metres):
    return metres * G / 100


def curve(flows=range(0, 161, 10), **columns):
    flow = np.array(flows, float)
    usual = {
        "Flow [m3/h]": flow,
        "Head [m]": head_m(flow),
        "Efficiency [%]": 100 * efficiency(flow),
        "NPSHr [m]": npshr_m(flow),
    }
    return pl.DataFrame({name: values for name, values in (usual | columns).items() if values is not None})


def spells(*pairs):
    """`spells((100, 30), (0, 5))` is thirty rows of 100 and then five of 0."""
    return np.concatenate([np.full(count, float(value)) for value, count in pairs])


def steadily(value):
    """An hour of one value, at the usual ten seconds to a row."""
    return spells((value, 360))


def readings(flow, speed=1.0, on=True, speed_rpm=None, **changed):
    """What sound instruments show. A channel changed to None is left out."""
    flow, on = np.asarray(flow, float), np.asarray(on)
    usual = {
        "flow": flow * on,
        "suction_pressure": 1.0 + 0 * flow,
        "discharge_pressure": 1 + bar(head_m(flow, speed)) * on,
        "power": shaft_kw(flow, speed) / 0.9 * on,
        "speed": None if speed_rpm is None else speed_rpm * on + 0 * flow,
    }
    return {name: values for name, values in (usual | changed).items() if values is not None}


def log(columns, step_s=10, start=START):
    """A frame of the readings; a channel of three rows becomes three columns. `step_s=None` has no time."""
    flat = {}
    for name, values in columns.items():
        flat |= (
            {f"{name}{n}": each for n, each in enumerate(values)} if np.ndim(values) == 2 else {name: values}
        )
    frame = pl.DataFrame(flat, nan_to_null=True)
    if step_s is None:
        return frame
    times = [start + dt.timedelta(seconds=step_s * row) for row in range(len(frame))]
    return frame.insert_column(0, pl.Series("Time", times))


def channels(columns, file="log.csv"):
    return {
        name: {
            "file": file,
            "column": [f"{name}{n}" for n in range(3)] if np.ndim(values) == 2 else name,
            "unit": UNITS[name],
        }
        for name, values in columns.items()
    }


def merged(usual, changed):
    """Nested settings, with `changed` laid over `usual`. None removes a key."""
    result = copy.deepcopy(usual)
    for key, value in changed.items():
        if value is None:
            result.pop(key, None)
        else:
            result[key] = merged(result.get(key, {}), value) if isinstance(value, dict) else value
    return result


PUMP = {
    "id": "P",
    "curve": {"file": "curve.csv", "speed": "2900 rpm", "density": "1000 kg/m3", "speed_correction": False},
    "motor": {"rated_power": "22 kW", "efficiency": "90 %", "part_load": "constant"},
}
SITE = {
    "site": {"atmospheric_pressure": "100 kPa"},
    "fluid": {"density": "1000 kg/m3", "vapour_pressure": "2 kPa"},
}


def run(columns, step_s=10, pump=None, site=None, frames=None):
    own = merged(PUMP | {"channels": channels(columns)}, pump or {})
    given = {"log.csv": log(columns, step_s), "curve.csv": curve()} | (frames or {})
    return audit.run(merged(SITE | {"pump": [own]}, site or {}), frames=given)


def audited(columns, **settings):
    return run(columns, **settings).result.pumps[0]


def raised(pump):
    """The severity of each finding that is more than information, by code."""
    return {finding.code: finding.severity for finding in pump.findings if finding.severity != "info"}


def finding(pump, code):
    return next(each for each in pump.findings if each.code == code)


def by_measure(pump):
    return {saving.measure: saving for saving in pump.savings}


def ends(saving):
    return saving.kwh_per_year.value, saving.kwh_per_year.low, saving.kwh_per_year.high


def needs(pump):
    return {each.check: each.needs for each in pump.not_assessed}


def booster_set(first_on, second_on, second_power=1.0, second_speed=1.0, header=None, **settings):
    """Two pumps on one header at 40 m, with one flow meter."""
    second_flow = flow_at(40, second_speed)
    header = readings(np.full(len(first_on), 100), power=None, **header or {}) | {
        "flow": 100 * first_on + second_flow * second_on
    }
    own = {
        "A": {"power": shaft_kw(100) / 0.9 * first_on, "speed": 2900 * first_on},
        "B": {
            "power": shaft_kw(second_flow, second_speed) / 0.9 * second_on * second_power,
            "speed": 2900 * second_speed * second_on,
        },
    }
    site = SITE | {
        "pump": [PUMP | {"id": name, "channels": channels(own[name], name)} | settings for name in own],
        "station": [{"id": "Set", "pumps": list(own), "channels": channels(header)}],
    }
    frames = {name: log(columns) for name, columns in (own | {"log.csv": header}).items()}
    return audit.run(site, frames=frames | {"curve.csv": curve()}).result


def assert_figures(record, rel=2e-3, **expected):
    """These fields of a part of the result. The tolerance allows for joining the curve's points."""
    assert {name: getattr(record, name) for name in expected} == pytest.approx(expected, rel=rel, abs=1e-6)
