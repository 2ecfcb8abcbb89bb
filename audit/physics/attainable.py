"""The efficiency that a pump of some style can attain at a duty.

These are the fits of the US DOE's MEASUR (AMO-Tools-Suite, commit 15208321). They are in US units, and give
the pump's own efficiency at its best point:

    average = base(style, Q)·C_η − correction(Ns)        best = average·D(Q)

C_η is the viscous factor of HI 9.6.7, and Ns = n√Q/H^0.75 with the head of one stage.
"""

import math
from dataclasses import dataclass
from typing import Literal

from audit.physics.specific_speed import US_PER_METRIC

PumpStyle = Literal[
    "end-suction",
    "large-end-suction",
    "multistage",
    "double-suction",
    "api-double-suction",
    "vertical-turbine",
    "axial",
    "stock",
    "sewage",
    "slurry",
]

GPM_PER_M3_S = 15_850.323
SMALL_FLOW_M3_S = 100 / GPM_PER_M3_S
"""Below 100 gpm real pumps lie far to either side of the fits."""
HIGHEST_EFFICIENCY = 0.95
"""The largest and best pumps built reach a little over 90 %."""
_HIGHEST_NS, _HIGHEST_TURBINE_NS = 7000.0, 15_000.0
"""The corrections are polynomials that run wild above these, so they are held at their values there."""
_LEAST_GPM = 5.0
"""D grows without bound toward no flow, so smaller pumps are taken as of this size."""

_Pieces = dict[float, tuple[float, ...]]
"""Coefficients, by the value below which they hold."""

_TURBINE: _Pieces = {
    2550: (87.456119, 9.3556039, 6.7139092e-4, 9.4309496, 3.9344122e-3),
    7220: (89.899894, 5.9800814, 1.9480643e-4, 7.0638099, 1.0440162e-3),
    math.inf: (90.124016, 1.7332611, 1.4953651e-4, 3.3197451, 1.5232542e-4),
}
_STOCK: _Pieces = {
    4440: (87.199887, 10.580842, 2.7878405e-4, 23.785033, 1.8831236e-3),
    math.inf: (90.158464, 4.8350009, 4.8652395e-5, 7.2881572, 2.7630687e-4),
}
_BASES: dict[PumpStyle, _Pieces] = {
    "end-suction": {
        1030: (84.655455, 18.706336, 1.6056629e-3, 20.655962, 8.1197589e-3),
        math.inf: (87.748473, 7.6842423, 3.739105e-4, 17.336122, 2.4096967e-3),
    },
    "large-end-suction": {math.inf: (90.379274, 3.000737, 3.4054964e-5, 4.818246, 1.9083831e-4)},
    "multistage": {
        890: (84.286574, 17.836167, 1.3236525e-3, 26.951966, 6.8256307e-3),
        math.inf: (87.129684, 7.8144274, 3.4998448e-4, 19.605637, 2.2387671e-3),
    },
    "double-suction": {
        9000: (90.190375, 7.8068742, 3.3366482e-4, 8.1364684, 2.6659434e-3),
        math.inf: (91.0, 3.6664629, 1.264433e-4, 14.697275, 7.2855045e-4),
    },
    "api-double-suction": _STOCK,
    "vertical-turbine": _TURBINE,
    "axial": _TURBINE,
    "stock": _STOCK,
    "sewage": {
        2170: (83.528143, 23.543231, 7.1315587e-4, 37.584938, 5.809375e-3),
        math.inf: (89.704526, 6.9708815, 5.7096295e-5, 13.868089, 4.6766436e-4),
    },
    "slurry": {
        1690: (79.096487, 32.006283, 8.4199445e-4, 23.100062, 6.4912714e-3),
        math.inf: (85.957484, 15.256678, 1.7627657e-4, 24.920847, 1.2055457e-3),
    },
}
"""a to f of base = a − b·e^(−cQ) − d·e^(−fQ), in per cent, by gpm."""
# fmt: off
_CORRECTION: _Pieces = {
    2530: (14.884085, -0.021342141, 1.21172e-5, -3.1885957e-9, 1.4907927e-13, 1.2855352e-16, -2.3798184e-20),
    math.inf: (
        6.5703317, -0.010048327, 6.1475098e-6, -1.9659725e-9, 3.5079978e-13, -3.2272033e-17, 1.1881188e-21,
    ),
}
_TURBINE_CORRECTION: _Pieces = {
    4550: (
        14.788539, -0.022490348, 1.7226359e-5, -7.5690542e-9, 1.8893534e-12, -2.4834106e-16, 1.3345507e-20,
    ),
    math.inf: (
        4.0559384, -0.0026632249, 6.761157e-7, -8.7766773e-11, 6.5103425e-15, -2.5380141e-19, 4.007753e-24,
    ),
}
# fmt: on


@dataclass(frozen=True)
class AttainableEfficiency:
    average: float
    """Of new pumps of the style."""
    best: float
    """Of the better ones among them. It is MEASUR's optimal efficiency."""


def attainable_efficiency(
    style: PumpStyle, flow_m3_s: float, metric_specific_speed: float | None, viscous_factor: float = 1.0
) -> AttainableEfficiency:
    """With no specific speed, the pump is taken to have the speed and stages that suit its duty best."""
    gpm = max(flow_m3_s * GPM_PER_M3_S, _LEAST_GPM)
    a, b, c, d, f = _piece(_BASES[style], gpm)
    base = (a - b * math.exp(-c * gpm) - d * math.exp(-f * gpm)) / 100
    correction = speed_correction(style, metric_specific_speed) if metric_specific_speed else 0.0
    # In a thick liquid the correction could take all that the viscosity leaves.
    average = max(base * viscous_factor - correction, base * viscous_factor / 2)
    size = math.log10(gpm)
    step = 0.10805906 + 18.077243 * math.exp(-0.78231304 * size) + 30.525232 * math.exp(-0.80684022 * size)
    return AttainableEfficiency(average, average * (1 + step / 100))


def highest_credible(average: float) -> float:
    """An efficiency with half the losses of the average pump. The best real one seen had a third less."""
    return (1 + average) / 2


def speed_correction(style: PumpStyle, metric_specific_speed: float) -> float:
    """What an impeller loses for being narrower or wider than the best shape, as a fraction.

    >>> round(speed_correction("end-suction", 1170 / US_PER_METRIC), 6)
    0.018943
    """
    turbine = style == "vertical-turbine"
    us = min(metric_specific_speed * US_PER_METRIC, _HIGHEST_TURBINE_NS if turbine else _HIGHEST_NS)
    terms = _piece(_TURBINE_CORRECTION if turbine else _CORRECTION, us)
    return max(0.0, sum(term * us**power for power, term in enumerate(terms))) / 100


def _piece(pieces: _Pieces, value: float) -> tuple[float, ...]:
    return next(terms for below, terms in pieces.items() if value < below)
