"""Whether a curve's head, efficiency and power agree with P = ρgQH/η, and what would explain it if not."""

import math

import numpy as np

from audit.arrays import Floats
from audit.errors import BadValueError
from audit.physics.head import hydraulic_power_w
from audit.units import unit

_TOLERANCE = 0.05
"""Three figures read off a chart, each to a per cent or two."""
_ONE_POINT = 0.12
_WOBBLE = 0.03
"""Points read off a chart or a test bed scatter by up to this share of the highest head."""
_DEEPEST_SADDLE = 0.2
"""An axial pump's head dips and recovers once, by up to this share of its highest."""


def _per(labelled: str, real: str) -> float:
    return unit(labelled).factor / unit(real).factor


# What ρgQH/η comes to, as a multiple of the stated power, after each slip.
_SLIPS = {
    "the head is in feet but labelled as metres": _per("m", "ft"),
    "the head is in metres but labelled as feet": _per("ft", "m"),
    "the flow is in m³/h but labelled as L/s": _per("L/s", "m3/h"),
    "the flow is in L/s but labelled as m³/h": _per("m3/h", "L/s"),
    "the flow is in US gpm but labelled as m³/h": _per("m3/h", "gpm"),
    "the flow is in m³/h but labelled as US gpm": _per("gpm", "m3/h"),
    "the flow is in US gpm but labelled as L/s": _per("L/s", "gpm"),
    "the flow is in L/min but labelled as m³/h": _per("m3/h", "L/min"),
    "the flow is in imperial gpm but labelled as US gpm": _per("gpm", "igpm"),
    "the power is in hp but labelled as kW": _per("hp", "kW"),
    "the power is in kW but labelled as hp": _per("kW", "hp"),
    "the power is in W but labelled as kW": _per("W", "kW"),
    "the power is in kW but labelled as W": _per("kW", "W"),
}


def require_smooth(head_m: Floats) -> None:
    """Refuse a head that zigzags. A pump's may droop toward shut-off and have one saddle, and no more."""
    heads = head_m[~np.isnan(head_m)]
    turns, rising, extreme = [heads[0]], None, heads[0]
    for head in heads:
        if rising is not None and (head > extreme) == rising:
            extreme = head
        elif abs(head - extreme) > _WOBBLE * heads.max():
            turns += [extreme] * (rising is not None)
            rising, extreme = bool(head > extreme), head
    moves = np.diff([*turns, extreme])
    recoveries = moves[1:][moves[1:] > 0]
    if len(recoveries) > 1 or (recoveries > _DEEPEST_SADDLE * heads.max()).any():
        raise BadValueError(
            "The head zigzags as the flow rises, which no pump's does. The points may be of efficiency "
            "contours, or of several curves, or one may be mistyped.",
            "Give the points along one head curve, or add a column that gives each row's impeller or speed.",
        )


def contradictions(
    flow_m3_s: Floats, head_m: Floats, efficiency: Floats | None, shaft_w: Floats | None, density_kg_m3: float
) -> tuple[str, ...]:
    heads = head_m[~np.isnan(head_m)]
    found = []
    if heads[-1] > 1.1 * heads[0] and heads.argmax() == len(heads) - 1:
        found.append(
            "The curve's head rises with flow all the way, as a system curve does and a pump's does not. "
            "Check that the head column is the pump's."
        )
    if shaft_w is not None:
        head = _filled_in(flow_m3_s, head_m)
        if efficiency is not None and np.count_nonzero(efficiency * shaft_w > 0) < 2:
            efficiency = _filled_in(flow_m3_s, efficiency)  # each line was read at flows of its own
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            implied = np.where(
                shaft_w > 0, hydraulic_power_w(flow_m3_s, head, density_kg_m3) / shaft_w, np.nan
            )
        found += _against_limits(implied) if efficiency is None else _against_stated(implied, efficiency)
    return tuple(found)


def _filled_in(flow_m3_s: Floats, values: Floats) -> Floats:
    known = ~np.isnan(values)
    return np.interp(flow_m3_s, flow_m3_s[known], values[known], left=np.nan, right=np.nan)


def _against_limits(implied: Floats) -> list[str]:
    peak = float(np.max(implied[np.isfinite(implied)], initial=0))
    if peak == 0 or 0.1 <= peak <= 0.95:
        return []
    return [
        f"The curve's flow, head and power imply a best efficiency of {100 * peak:.0f} %, which is not "
        "credible. Check the unit in each heading: feet labelled as metres, say, would do this."
    ]


def _against_stated(implied: Floats, efficiency: Floats) -> list[str]:
    # Near shut-off both figures tend to zero, and their ratio is mostly rounding.
    use = np.isfinite(implied) & (implied > 0) & (efficiency > 0.4 * np.nanmax(efficiency, initial=0.01))
    if not use.any():
        return []
    ratios = implied[use] / efficiency[use]
    usual = float(np.median(ratios))
    if abs(usual - 1) > _TOLERANCE:
        return [f"On the curve, ρgQH/η comes to {usual:.3g} times the stated power. {_cause(usual)}"]
    points = np.flatnonzero(use)[np.abs(ratios - 1) > _ONE_POINT] + 1
    if not len(points):
        return []
    return [
        f"At point {', '.join(map(str, points))} of the curve, counted by rising flow, ρgQH/η is more than "
        f"{100 * _ONE_POINT:.0f} % from the stated power. Check those rows for a typing slip."
    ]


def _cause(ratio: float) -> str:
    misfit = {slip: abs(math.log(ratio / factor)) for slip, factor in _SLIPS.items()}
    slip = min(misfit, key=lambda name: misfit[name])
    if misfit[slip] < 0.04:
        return f"Most likely {slip}: correct the heading."
    if 0.75 < ratio < 1:
        return "The power may be the motor's input and not the shaft's, or be for a denser liquid."
    return "Check the unit in each heading, and the density that the curve was drawn for."
