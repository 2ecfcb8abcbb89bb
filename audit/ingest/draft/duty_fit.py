"""How unlikely a pump's usual duty is, by itself and on a maker's curve.

Each term is ½·(ln(found/usual)/spread)², the negative logarithm of a log-normal density. The figures are this
program's own, and only need to tell apart units that differ by a factor of three or more.
"""

import math
from dataclasses import dataclass

import numpy as np

from audit.ingest.files.curves.curve_table import CurveTable

WEIGHT_N_M3 = 9800.0
"""ρg of cold water."""
_USUAL_FLOW = (0.03, 2.0)
_USUAL_HEAD = (45.0, 1.4)
_USUAL_POWER = (20e3, 2.0)
_USUAL_WIRE_TO_WATER = (0.55, 0.45)
"""Each is a value in SI, and the spread of its natural logarithm among pumps."""
_USUAL_SHARE_OF_CURVE = (0.6, 0.5)
"""The duty's flow over the curve's last."""
_ON_CURVE = (1.0, 0.3)
"""Head or power over the curve's, for a pump that may be worn and whose speed is known only roughly."""
_ROUGH_HEAD_SPREAD = 0.8
"""A well's lift or a booster's inlet pressure can make the head twice or half the discharge gauge's."""
_MOTOR_EFFICIENCY = 0.9
_WORST_TERM = 8.0
"""One reading may be plainly wrong, and must not then outvote all the others."""


@dataclass(frozen=True)
class UsualDuty:
    """Medians of the running, in SI. None is not logged."""

    flow_m3_s: float | None
    head_m: float | None
    power_w: float | None
    speed: float = 1.0
    """As a share of full speed."""
    head_is_rough: bool = False
    """Whether it is the discharge gauge alone, with an unknown lift or inlet pressure left out."""


def misfit(duty: UsualDuty, curve: CurveTable | None) -> float:
    flow, head, power = duty.flow_m3_s, duty.head_m, duty.power_w

    def of_head(usual: tuple[float, float]) -> tuple[float, float]:
        return usual[0], math.hypot(usual[1], _ROUGH_HEAD_SPREAD * duty.head_is_rough)

    terms = [(flow, _USUAL_FLOW), (power, _USUAL_POWER)]
    if flow and power and head:
        terms += [(head, _USUAL_HEAD), (WEIGHT_N_M3 * flow * head / power, of_head(_USUAL_WIRE_TO_WATER))]
    elif flow and power:
        terms.append((_USUAL_WIRE_TO_WATER[0] * power / (WEIGHT_N_M3 * flow), _USUAL_HEAD))
    else:
        terms.append((head, _USUAL_HEAD))
    if curve:
        last = float(curve.flow_m3_s[-1])
        similar = flow / duty.speed if flow else _USUAL_SHARE_OF_CURVE[0] * last
        curve_head, curve_power = _on_curve(curve, similar)
        terms += [
            (flow and similar / last, _USUAL_SHARE_OF_CURVE),
            (head and curve_head and head / (curve_head * duty.speed**2), of_head(_ON_CURVE)),
            (power and curve_power and power / (curve_power * duty.speed**3), _ON_CURVE),
        ]
    return sum(
        min((math.log(found / usual) / spread) ** 2 / 2, _WORST_TERM) if found > 0 else _WORST_TERM
        for found, (usual, spread) in terms
        if found
    )


def _on_curve(curve: CurveTable, flow_m3_s: float) -> tuple[float | None, float | None]:
    """Head and input power, held at the curve's ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        efficiency = _USUAL_WIRE_TO_WATER[0] if curve.efficiency is None else curve.efficiency
        implied = WEIGHT_N_M3 * curve.flow_m3_s * curve.head_m / efficiency
    found = []
    for values in (curve.head_m, (implied if curve.shaft_w is None else curve.shaft_w) / _MOTOR_EFFICIENCY):
        known = np.isfinite(values) & (values > 0)
        found.append(
            float(np.interp(flow_m3_s, curve.flow_m3_s[known], values[known])) if known.any() else None
        )
    return found[0], found[1]
