"""Flow in every row: as metered, or estimated from the curve, and with what leaves before the meter added."""

from dataclasses import dataclass, replace

import numpy as np

from audit.arrays import Floats, Mask, Numbers, floats
from audit.operation.assumptions import Assumptions
from audit.operation.flow_estimate import estimate_flow
from audit.operation.flow_meter import flow_channel
from audit.operation.measure import Measured
from audit.operation.sharing import StationShare
from audit.site.equipment import Bypass, LeakOff
from audit.units.display import percent

BYPASS_ERROR = 0.2
"""A stated bypass flow is a design figure for an orifice that may have worn or fouled since."""
MODULATING_ERROR = 0.1
"""Of the flow that a modulating valve holds: its own flow sensing is coarser than the plant's meter."""
_WITHIN = f"within ±{percent(BYPASS_ERROR)}"


@dataclass(frozen=True)
class PumpFlow:
    pumped_m3_s: Floats
    """Through the pump."""
    delivered_m3_s: Floats
    error_m3_s: Floats
    """The limit of error of whatever part is not metered."""
    estimated: Mask
    from_power: Mask
    estimate: str | None = None
    """How it was found, if not by a meter."""
    assumptions: Assumptions = ()
    leak_off_m3_s: Floats | float = 0.0


@dataclass(frozen=True)
class _SideFlow:
    flow_m3_s: Numbers
    error_m3_s: Numbers
    assumption: str


def pump_flow(pump: Measured, share: StationShare, shaft_w: Floats) -> PumpFlow:
    active = pump.activity
    channel = flow_channel(pump.recording)
    if channel is None and (from_curve := _from_curve(pump, shaft_w)):
        return from_curve
    nowhere = np.zeros_like(active.running)
    delivered = pump.metered_flow_m3_s * share.flow
    if channel and pump.recording.signals[channel].spec.value is not None:
        delivered = np.where(active.stopped, 0.0, delivered)
    guessed = active.running & ~share.by_evidence & (channel in pump.shared)
    error = np.where(share.flow_error > 0, share.flow_error * delivered, 0.0)
    return _with_side_flows(pump, PumpFlow(delivered, delivered, error, guessed, nowhere))


def _from_curve(pump: Measured, shaft_w: Floats) -> PumpFlow | None:
    """Never from a typical curve, whose error in head would be a third of the flow or more."""
    if (curve := pump.equipment.curve) is None or pump.equipment.typical:
        return None
    guess = estimate_flow(curve, pump.heads, shaft_w, pump.speed.ratio)
    found = pump.activity.running & np.isfinite(guess.flow_m3_s)
    if not found.any():
        return None
    sources = (("head", ~guess.from_power), ("power", guess.from_power))
    used = " or ".join(name for name, rows in sources if (rows & found).any())
    pumped = np.where(pump.activity.stopped, 0.0, np.where(found, guess.flow_m3_s, np.nan))
    # How much of it goes back through a bypass is not known well enough to count a volume.
    delivered = pumped * np.nan if pump.pump.bypass or pump.pump.bleed else pumped
    how = f"from the {used} and the maker's curve, where that is steep enough"
    return PumpFlow(pumped, delivered, guess.error_m3_s, found, guess.from_power, how)


def _with_side_flows(pump: Measured, metered: PumpFlow) -> PumpFlow:
    """With all that the impellers pump and the meter does not see."""
    spec, delivered = pump.pump, metered.delivered_m3_s
    if not (spec.bypass or spec.leak_off or spec.bleed):
        return metered
    head, speed = pump.heads.head_m(delivered), pump.speed.ratio
    leak_off = _orifice_m3_s(spec.leak_off, head, speed) if spec.leak_off else 0.0
    sides = [_bypass(spec.bypass, delivered, head, speed)] if spec.bypass else []
    if spec.leak_off and not spec.leak_off.in_curve:
        taken = f"The balance leak-off is added to the metered flow while the pump runs, {_WITHIN}."
        sides.append(_SideFlow(leak_off, BYPASS_ERROR * leak_off, taken))
    if spec.bleed:
        # The first stages pass it and the rest do not, so to first order it counts by its share of the head.
        bled = spec.bleed.flow_m3_s * spec.bleed.after_stage / (spec.stages or 1)
        taken = f"The bleed is added to the metered flow by the share of the stages that pump it, {_WITHIN}."
        sides.append(_SideFlow(bled, BYPASS_ERROR * bled, taken))
    running = pump.activity.running
    return replace(
        metered,
        pumped_m3_s=delivered + np.where(running, sum(side.flow_m3_s for side in sides), 0.0),
        error_m3_s=metered.error_m3_s + np.where(running, sum(side.error_m3_s for side in sides), 0.0),
        assumptions=tuple(side.assumption for side in sides),
        leak_off_m3_s=leak_off,
    )


def _bypass(bypass: Bypass, metered_m3_s: Floats, head_m: Floats, speed: Floats) -> _SideFlow:
    if bypass.control == "modulating":
        returned = np.maximum(bypass.flow_m3_s - metered_m3_s, 0)
        taken = (
            "The modulating bypass is taken to hold the stated flow through the pump, within "
            f"±{percent(MODULATING_ERROR)}."
        )
        return _SideFlow(returned, np.where(returned > 0, MODULATING_ERROR * bypass.flow_m3_s, 0.0), taken)
    is_open = metered_m3_s < (bypass.open_below_m3_s or np.inf)
    returned = np.where(is_open, _orifice_m3_s(bypass, head_m, speed), 0.0)
    taken = f"The stated bypass flow is added to the metered flow while the pump runs, {_WITHIN}."
    return _SideFlow(returned, BYPASS_ERROR * returned, taken)


def _orifice_m3_s(line: Bypass | LeakOff, head_m: Floats, speed: Floats) -> Floats:
    """An orifice passes flow as the root of the head across it, which goes roughly as the speed."""
    share = np.sqrt(np.maximum(head_m, 0) / line.head_m) if line.head_m else np.nan_to_num(speed, nan=1.0)
    return floats(line.flow_m3_s * share)
