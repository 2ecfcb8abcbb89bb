"""The made-up pump of `plant`, started and stopped by a level, and logged in ways that hide its cycles."""

import numpy as np

from tests.support.changing import noisy
from tests.support.plant import readings


def on_and_off(hours, run_min, stop_min, seed=0):
    """Whether the pump runs, second by second in tens. Each run and stop varies by up to a half."""
    rng, spans = np.random.default_rng(seed), []
    while sum(map(len, spans)) < hours * 360:
        for state, minutes in ((0.0, stop_min), (1.0, run_min)):
            spans.append(np.full(round(6 * minutes * rng.uniform(0.5, 1.5)), state))
    return np.concatenate(spans)[: hours * 360]


def as_means(columns, minutes, noise=0.005):
    means = {name: values.reshape(-1, 6 * minutes).mean(axis=1) for name, values in columns.items()}
    return noisy(means, noise=noise)


def cycling(on, minutes, **changed):
    return as_means(readings(100.0 + 0 * on, on=on, **changed), minutes)


def wet_well(area_m2, flows, inflow, step_s=10):
    """Twelve hours of the level, and of whether each pump runs. They take turns between 1 and 2 m.

    Flows are in m³/h.
    """
    level, turn, running, levels, states = 1.5, 0, False, [], []
    for row in range(12 * 3600 // step_s):
        if level >= 2 or level <= 1:
            turn += running and level <= 1
            running = level >= 2
        on = [running and turn % len(flows) == place for place in range(len(flows))]
        levels.append(level)
        states.append(on)
        level += (inflow(row * step_s / 3600) - np.dot(on, flows)) / 3600 * step_s / area_m2
    return np.random.default_rng(0).normal(levels, 0.004), np.array(states, float).T
