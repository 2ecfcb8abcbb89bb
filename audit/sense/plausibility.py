"""Ratings, units and the curve held against each other, for slips too gross to be any fault of a pump.

Each quantity is judged by two witnesses where there are two, so that the odd one out is the one that is
named. Smaller slips, such as psi for bar, are left to the diagnosis.
"""

import math
from collections.abc import Iterator

import numpy as np

from audit.arrays import Floats, Mask
from audit.operation.flow_meter import flow_channel
from audit.operation.measure import Measured
from audit.operation.set_aside import DiscardedInput
from audit.physics.head import hydraulic_power_w
from audit.sense.levels import WORKING, highest, logged
from audit.units.display import Display, number

OVERLOAD = 4.0
"""No motor carries this many times its rating for longer than a start."""
GROSS = 40.0
"""No pump in service runs at so small a part of its motor's rating or its BEP flow, or so far above them."""
HEADS_M = (0.15, 8000.0)
"""Every centrifugal pump's head lies between these."""
USUAL_EFFICIENCY = 0.6
LEAST_W = 500.0
"""More than a standing pump's controls and heaters draw."""
STEADY = 0.2
"""A flow whose successive readings differ by less than this share is a flow, and not the noise about zero."""
FACTORS = {
    60: "minutes and seconds or hours",
    1e3: "a prefix such as kilo",
    3600: "hours and seconds",
    1e6: "a prefix such as mega or milli",
}


def implausible(pump: Measured, display: Display) -> list[DiscardedInput]:
    """At most one, since the first slip spoils the witnesses of the next."""
    found = next(_slips(pump, display), None)
    return [found] if found else []


def _slips(pump: Measured, show: Display) -> Iterator[DiscardedInput]:
    recording, curve, rated_w = pump.recording, pump.equipment.curve, pump.pump.motor.rated_power_w
    flow_name = flow_channel(recording)
    own_power = not (pump.shares_power_meter or pump.input.estimate)
    watts = np.abs(pump.input.watts) * (1 if own_power else np.nan)
    flows = np.abs(pump.metered_flow_m3_s)
    working = _working(watts if np.isfinite(watts).any() else flows)
    input_w, head_m = _usual(watts, working), _usual(pump.heads.head_m(np.zeros(len(watts))), working)
    flow_m3_s = (
        _usual(flows, working) if logged(pump, str(flow_name)) and _is_steady(flows[working]) else math.nan
    )
    curve_w = math.nan
    if curve:
        speed = pump.equipment.nominal_speed
        curve_w = float(curve.shaft_w(curve.typical_flow_m3_s * speed, speed, curve.density_kg_m3))
    lifted_w = (
        float(hydraulic_power_w(flow_m3_s, head_m if head_m > 1 else math.nan, 1000.0)) / USUAL_EFFICIENCY
    )
    needed_w = lifted_w if math.isnan(curve_w) else curve_w
    witnesses = {
        "the pump draws": input_w,
        "its duty needs" if math.isnan(curve_w) else "its curve needs": needed_w,
    }
    witnesses = {said: each for said, each in witnesses.items() if each > 0}
    if (
        rated_w
        and witnesses
        and _rating_is_odd(
            rated_w, [*witnesses.values()], runs=needed_w > 0 or (input_w > LEAST_W and flow_m3_s > 0)
        )
    ):
        shown = " and ".join(f"{said} {show.text('power', each / 1000)}" for said, each in witnesses.items())
        why = f"is {show.text('power', rated_w / 1000)}, but {shown}"
        yield DiscardedInput("implausible", "rated_power", why + _hint(rated_w / max(witnesses.values())))
    if not flow_name or not flow_m3_s > 0:
        return
    flow_said = show.text("flow", flow_m3_s * 3600) if flow_m3_s > 1e-5 else f"{flow_m3_s * 3600:.2g} m³/h"
    if curve:
        share = highest(flows) / (curve.typical_flow_m3_s * pump.equipment.nominal_speed)
        if not 1 / GROSS < share < GROSS and not (share < 1 and input_w < 0.7 * curve_w):
            why = (
                f"is {flow_said}, where the curve's BEP is at "
                f"{show.text('flow', curve.typical_flow_m3_s * 3600)}"
            )
            yield DiscardedInput("implausible", flow_name, why + _hint(share))
        return
    implied_m = USUAL_EFFICIENCY * input_w / float(hydraulic_power_w(flow_m3_s, 1.0, 1000.0))
    if not pump.shares_flow_meter and (implied_m < HEADS_M[0] or implied_m > HEADS_M[1]) and not head_m <= 0:
        # The rating sides with one of the two meters. Without it, a flow has more units to get wrong.
        power_is_odd = rated_w and not 1 / GROSS < input_w / rated_w < OVERLOAD
        why = (
            f"cannot be right: {flow_said} for {show.text('power', input_w / 1000)} would mean a head of "
            f"{show.text('head', implied_m)}"
        )
        yield DiscardedInput("implausible", pump.input.channels[0] if power_is_odd else flow_name, why)


def _rating_is_odd(rated_w: float, powers_w: list[float], runs: bool) -> bool:
    return min(powers_w) > OVERLOAD * rated_w or (runs and max(powers_w) < rated_w / GROSS)


def _working(values: Floats) -> Mask:
    return values > WORKING * highest(values)


def _usual(values: Floats, mask: Mask) -> float:
    known = values[mask & np.isfinite(values)]
    return float(np.median(known)) if known.size else math.nan


def _is_steady(flows: Floats) -> bool:
    flows = flows[np.isfinite(flows)]
    return len(flows) > 0 and (
        len(flows) < 10 or bool(np.median(np.abs(np.diff(flows))) < STEADY * np.median(flows))
    )


def _hint(factor: float) -> str:
    """The usual slip of units that is within a factor of three, if there is one."""
    times = max(factor, 1 / factor)
    nearest = min(FACTORS, key=lambda each: abs(math.log(times / each)))
    if abs(math.log(times / nearest)) > math.log(3):
        return ""
    return (
        f". That is about {number(nearest)} times too {'small' if factor < 1 else 'large'}, as from "
        f"mixing up {FACTORS[nearest]}"
    )
