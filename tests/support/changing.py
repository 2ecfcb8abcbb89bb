"""Two days of the hand-checkable pump, whose condition may change, with its operating point solved."""

import numpy as np

from tests.support import plant

ROWS, STEP_S = 1440, 120
TIME = np.arange(ROWS) / ROWS
DEMAND = 95 + 15 * np.sin(4 * np.pi * TIME + 1)
DRIVE = {"drive": {"efficiency": "100 %", "part_load": "constant"}}


def between(start, end=1.0):
    """1 from one share of the log to another, and 0 elsewhere."""
    return ((start <= TIME) & (end > TIME)).astype(float)


def running(control="valve", head=1.0, power=1.0, leak=0.0, flow=DEMAND, set_point=32.0, seed=0):
    """The readings of a pump that gives `head` times its head, for `power` times its power, and leaks m³/h.

    A valve or a drive holds the flow. In fixed pipework, which needs 20 m and 20 m more at 100 m³/h, it
    falls.
    """
    speed = np.ones(ROWS)
    if control == "pipework":
        a, b, c = 0.001 * head + 0.002, 0.002 * head * leak, head * (0.001 * leak**2 - 50) + 20
        flow = (-b + np.sqrt(b**2 - 4 * a * c)) / (2 * a)
    if control == "drive":
        speed = plant.speed_for(flow + leak, set_point / head)
    columns = {
        "flow": flow + 0 * TIME,
        "suction_pressure": np.ones(ROWS),
        "discharge_pressure": 1 + plant.bar(plant.head_m(flow + leak, speed) * head),
        "power": plant.shaft_kw(flow + leak, speed) * power / 0.9,
    }
    return noisy(columns | ({"speed": 2900 * speed} if control == "drive" else {}), seed)


def noisy(columns, seed=0, noise=0.003):
    rng = np.random.default_rng(seed)
    return {name: values * rng.normal(1, noise, len(values)) for name, values in columns.items()}


def audited(columns, pump=None):
    pump = (DRIVE if "speed" in columns else {}) | (pump or {})
    return plant.audited(columns, step_s=STEP_S, pump=pump)


def chances(pump):
    return {each.cause: each.probability for each in pump.reconciliation.diagnosis.causes}
