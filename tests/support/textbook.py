"""A simulated textbook pump with one planted fault. Its truth takes nothing from `audit`.

The curve is two polynomials, the affinity laws hold exactly, and the motor and drive have one efficiency.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

import audit
from tests.support.changing import noisy
from tests.support.plant import G, channels

DENSITY, BEP_M3_H, BEP_HEAD_M, BEP_EFFICIENCY = 998.2, 200.0, 50.0, 0.8
MOTOR, DRIVE, RPM, SUCTION_BAR = 0.94, 0.97, 2950, 1.5
BEP_SHAFT_KW = DENSITY * G * BEP_M3_H / 3600 * BEP_HEAD_M / BEP_EFFICIENCY / 1000
ROWS = 480


def head_m(share):
    return BEP_HEAD_M * (1.25 - 0.25 * share**2)


def shaft_kw(share):
    return BEP_SHAFT_KW * (0.45 + 0.6 * share - 0.05 * share**2)


def efficiency(share):
    return DENSITY * G * share * BEP_M3_H / 3600 * head_m(share) / shaft_kw(share) / 1000


@dataclass(frozen=True)
class Planted:
    leak: float = 0.0
    flow_meter: float = 1.0
    power_meter: float = 1.0
    gauges: float = 1.0
    discharge_gauge: float = 1.0
    offset_bar: float = 0.0
    speed: float = 1.0
    """Or the impeller's diameter, which obeys the same laws."""
    density: float = 1.0
    head: float = 1.0
    efficiency: float = 1.0


def duty(layout):
    """The flow as a share of the BEP's at the speed, and the speed, in each row."""
    wave = np.sin(np.linspace(0, 4 * np.pi, ROWS))
    return {
        "single": (np.full(ROWS, 0.95), np.ones(ROWS)),
        "wide": (0.8 + 0.4 * wave, np.ones(ROWS)),
        "table": (np.linspace(0.3, 1.25, 8), np.ones(8)),
        "drive": (0.85 + 0.3 * wave, 0.85 + 0.12 * wave),
    }[layout]


def readings(fault, layout, noise=0.0, seed=0):
    share, stated = duty(layout)
    speed, density = stated * fault.speed, DENSITY * fault.density
    through = share + fault.leak
    rise_bar = density * G * head_m(through) * speed**2 * fault.head / 1e5
    shaft = shaft_kw(through) * speed**3 * fault.density * fault.head / fault.efficiency
    columns = {
        "flow": share * speed * BEP_M3_H * fault.flow_meter,
        "suction_pressure": np.full(share.size, SUCTION_BAR * fault.gauges),
        "discharge_pressure": (SUCTION_BAR + rise_bar) * fault.gauges * fault.discharge_gauge
        + fault.offset_bar,
        "power": shaft / MOTOR / (DRIVE if layout == "drive" else 1) * fault.power_meter,
    }
    frame = pl.DataFrame(noisy(columns, seed, noise) | {"speed": stated * RPM})
    if layout == "table":
        return frame
    time = np.datetime64("2025-03-03T00:00", "ms") + np.arange(ROWS) * np.timedelta64(3, "m")
    return frame.insert_column(0, pl.Series("time", time))


def site(layout, without=()):
    logged = ("flow", "suction_pressure", "discharge_pressure", "power", "speed")
    level = {"diameter": "200 mm", "gauge_height": "0 m"}
    pump = {
        "id": "P-1",
        "curve": {"file": "curve.csv", "speed": f"{RPM} rpm"},
        "suction": level,
        "discharge": level,
        "motor": {
            "rated_power": "55 kW",
            "rated_speed": f"{RPM} rpm",
            "efficiency": "94 %",
            "part_load": "constant",
        },
        "channels": channels({name: 0 for name in logged if name not in without}),
    }
    if layout == "drive":
        pump["drive"] = {"efficiency": "97 %", "part_load": "constant"}
    return {"site": {"tariff": 0.15}, "fluid": {"temperature": "20 degC"}, "pump": [pump]}


def audited(settings, log):
    share = np.linspace(0, 1.5, 16)
    curve = {
        "Flow [m3/h]": share * BEP_M3_H,
        "Head [m]": head_m(share),
        "Efficiency [%]": 100 * efficiency(share),
    }
    return audit.run(settings, frames={"log.csv": log, "curve.csv": pl.DataFrame(curve)}).result.pumps[0]


def planted(layout="wide", noise=0.0, without=(), **fault):
    return audited(site(layout, without), readings(Planted(**fault), layout, noise))
