"""A typical curve for a pump of which only the plate is known."""

from dataclasses import dataclass

from audit.operation.assumptions import Assumptions, assumed_if
from audit.operation.pump_style import attainable_by, stage_specific_speed, style_of
from audit.physics.curve import PumpCurve
from audit.physics.head import hydraulic_power_w
from audit.physics.pump_type import pump_type
from audit.physics.specific_speed import specific_speed
from audit.physics.typical_curve import HIGHEST_MEASURED, USUAL_STAGE, TypicalTolerance, typical_curve
from audit.physics.water import COLD_DENSITY_KG_M3
from audit.site.equipment import RatedDuty
from audit.site.model import Pump
from audit.units.display import percent

PLATE_OFF_CURVE = 0.15
"""Of the head. Makers print duties that lie this far from their own curves."""


@dataclass(frozen=True)
class PlateCurve:
    curve: PumpCurve
    speed_rpm: float
    tolerance: TypicalTolerance
    assumptions: Assumptions


def plate_curve(pump: Pump) -> PlateCurve | None:
    """None if the pump has a real curve or no plate, or is axial: those curves have a saddle of their own."""
    if pump.curve or (rated := pump.rated) is None:
        return None
    duty = rated.flow_m3_s, rated.head_m, rated.speed_rpm
    of_stage = stage_specific_speed(pump, *duty)
    shape = of_stage or max(USUAL_STAGE, specific_speed(rated.speed_rpm, rated.flow_m3_s, rated.head_m))
    if pump.style == "axial" or pump_type(shape) == "axial":
        return None
    efficiency = rated.efficiency or attainable_by(pump, *duty).average
    shaft_w = float(hydraulic_power_w(rated.flow_m3_s, rated.head_m, COLD_DENSITY_KG_M3)) / efficiency
    assumptions = (
        f"There is no curve, so a typical one for a metric specific speed of {shape:.0f} is drawn through "
        "the plate's duty, which is taken as the BEP.",
        *assumed_if(
            of_stage is None, "The number of stages is not given, so each is taken to be a usual one."
        ),
        *assumed_if(
            rated.efficiency is None,
            f"The plate gives no efficiency: it is taken as {percent(efficiency)}, the average of "
            f"{style_of(pump, *duty)} pumps for that duty.",
        ),
        *assumed_if(
            shape > HIGHEST_MEASURED,
            "No real curve of so high a specific speed went into the typical one, so its tolerance away from "
            "the plate's duty is this program's judgement.",
        ),
    )
    return PlateCurve(
        typical_curve(rated.flow_m3_s, rated.head_m, shaft_w, shape),
        rated.speed_rpm,
        TypicalTolerance(shape, None if rated.efficiency else efficiency),
        assumptions,
    )


def plate_against(curve: PumpCurve, curve_rpm: float | None, rated: RatedDuty) -> tuple[str, ...]:
    """A real curve that misses the plate's duty is likely to be another pump's."""
    speed = rated.speed_rpm / (curve_rpm or rated.speed_rpm)
    excess = max(float(curve.head_m(rated.flow_m3_s, speed)), 0) / rated.head_m - 1
    return assumed_if(
        abs(excess) > PLATE_OFF_CURVE,
        f"At the plate's flow and speed the curve gives {percent(abs(excess))} "
        f"{'more' if excess > 0 else 'less'} head than the plate. Check that it is for this pump, its "
        "impeller and its number of stages.",
    )
