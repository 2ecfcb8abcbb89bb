"""Several of `plant`'s pumps on one header, on drives that hold a head. The truth is in closed form."""

import numpy as np

import audit
from benchmarks.study_machines import solve
from tests.support.plant import PUMP, SITE, bar, channels, curve, flow_at, log, merged, shaft_kw

HEAD_M = 30.0
MINUTES = np.arange(3 * 1440)


def demand(low, high):
    """It swings between the two, three times a day."""
    return (low + high) / 2 + (high - low) / 2 * np.sin(2 * np.pi * MINUTES / 480)


def in_turn(count):
    """Whether each of three pumps runs, with the lead passing on every day."""
    return np.array([(place - MINUTES // 1440) % 3 < count for place in range(3)], float)


def simulate(flow, on, leaks=(0, 0, 0)):
    """The common speed, and each pump's flow and power. A leak is in m³/h at full speed."""

    def flows(speed):
        return on * np.maximum(flow_at(HEAD_M, speed) - np.array(leaks, float)[:, None] * speed, 0)

    speed = solve(lambda speed: flows(speed).sum(axis=0) - flow, np.full(len(flow), 0.3), 2.0)
    return speed, flows(speed), on * shaft_kw(flow_at(HEAD_M, speed), speed) / 0.9


def audit_set(
    flow,
    on,
    leaks=(0, 0, 0),
    *,
    own=("power", "speed"),
    meter=1.0,
    standby_kw=0.0,
    lost=0,
    pump=None,
    first=None,
    site=None,
):
    """`own` names each pump's own channels. The station has the rest. `lost` never reaches the meter.

    `pump` changes every pump's settings, and `first` only the first one's.
    """
    rng, (speed, flows, powers) = np.random.default_rng(0), simulate(flow, on, leaks)

    def noisy(values):
        return values * rng.normal(1, 0.003, len(values))

    each = {"power": np.maximum(powers, standby_kw), "speed": 2900 * speed * on, "flow": flows, "running": on}
    header = {
        "flow": meter * flow - lost,
        "power": powers.sum(axis=0),
        "speed": 2900 * speed,
        "suction_pressure": 1 + 0 * flow,
        "discharge_pressure": 1 + bar(HEAD_M) + 0 * flow,
    }
    logs = {f"P{n + 1}": {name: each[name][n] for name in own} for n in range(len(on))}
    pumps = [
        merged(
            PUMP | {"id": name, "drive": {"efficiency": "100 %"}, "channels": channels(logs[name], name)},
            pump or {},
        )
        for name in logs
    ]
    pumps[0] = merged(pumps[0], first or {})
    logs["header"] = {name: values for name, values in header.items() if name not in own}
    station = {
        "id": "Set",
        "pumps": [each["id"] for each in pumps],
        "channels": channels(logs["header"], "header"),
    }
    frames = {
        name: log({key: noisy(values) if key != "running" else values for key, values in columns.items()}, 60)
        for name, columns in logs.items()
    }
    settings = merged(SITE | {"pump": pumps, "station": [station]}, site or {})
    return audit.run(settings, frames=frames | {"curve.csv": curve()})
