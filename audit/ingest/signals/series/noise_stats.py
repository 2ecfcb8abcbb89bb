"""How a channel's values ordinarily behave, which is what an event or a fault is judged against."""

from dataclasses import dataclass

import numpy as np

from audit.arrays import Floats

AT_REST = 0.03
"""Below this share of its working level, a flow, power or speed shows a pump that is standing."""
FINE_SHARE = 0.15
"""A sensor is not coarse if this share of its changes are of more than one step."""
OVER_ONE_STEP = 1.5
"""A change of over this many times the resolution is two steps or more, whatever the rounding."""
_QUARTILE_SIGMAS = 1.63
"""Three quarters of the differences between two normal readings are under 1.15 √2 σ."""
_SAMPLE = 20_000
_NO_TREND, _CLEAR_TREND = 0.25, 0.05
"""Steps against a register's trend, for each step with it. Amounts have more; a count has fewer."""


@dataclass(frozen=True)
class NoiseStats:
    level: float = 0.0
    """The size of the values in ordinary work."""
    noise: float = 0.0
    """The standard deviation of a reading about its neighbours, while the channel is not at rest."""
    resolution: float = 0.0
    """The smallest change seen between two readings."""
    fine: bool = False


def noise_stats(values: Floats) -> NoiseStats:
    """The statistics of consecutive readings."""
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return NoiseStats(float(np.abs(values).sum()))
    stride = 1 + len(values) // _SAMPLE
    size, steps = np.abs(values[1::stride]), np.abs(values[1::stride] - values[:-1:stride])
    working = size[size > 0]
    level = float(np.quantile(working, 0.95, method="lower")) if len(working) else 0.0
    lively = steps[size > AT_REST * level]
    moves = steps[steps > 1e-13 * level]
    noise = float(np.quantile(lively, 0.75, method="lower")) / _QUARTILE_SIGMAS if len(lively) else 0.0
    if not len(moves):
        return NoiseStats(level, noise)
    return NoiseStats(
        level, noise, float(moves.min()), bool(np.mean(moves > OVER_ONE_STEP * moves.min()) >= FINE_SHARE)
    )


def usual_highest(rises: Floats, otherwise: float = 0.0) -> float:
    """What nine in ten of the values above zero stay within, so that a leap or two does not set it."""
    rising = rises[rises > 0]
    return float(np.quantile(rising, 0.9, method="lower")) if len(rising) else otherwise


def is_cumulative(values: Floats, counts: str | None = None) -> bool:
    """Whether a register's readings are a running count, not amounts per interval. `counts` overrules."""
    if counts:
        return counts == "cumulative"
    steps = np.diff(values[np.isfinite(values)])
    rises, falls = int(np.sum(steps > 0)), int(np.sum(steps < 0))
    if not falls or not rises:
        # One lone change, to or from zero, is a pump that starts or stops.
        return rises + falls != 1 or len(steps) < 4 or not np.any(values == 0)
    if min(rises, falls) > _NO_TREND * max(rises, falls):
        return False
    # A count that is reset falls by far more than it rises in a step; an amount falls much as it rises.
    up, down = np.median(steps[steps > 0]), -np.median(steps[steps < 0])
    return bool(min(rises, falls) <= _CLEAR_TREND * max(rises, falls) or (rises > falls and down > 3 * up))
