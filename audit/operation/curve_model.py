"""The maker's points as the curve of the pump that is fitted: trimmed, and corrected for viscosity."""

from dataclasses import dataclass

from audit.errors import InputError, Problem
from audit.ingest.files.curves.curve_table import CurveTable
from audit.operation.assumptions import Assumptions, assumed_if
from audit.physics.curve import PumpCurve
from audit.physics.viscosity import LARGEST_B, ViscousFactors, viscous_curve, viscous_factors
from audit.physics.water import COLD_DENSITY_KG_M3
from audit.site.equipment import CurveSpec, PumpUnit
from audit.site.model import Fluid
from audit.units.display import percent


@dataclass(frozen=True)
class CurveModel:
    curve: PumpCurve | None = None
    viscous: ViscousFactors | None = None
    assumptions: Assumptions = ()


def curve_model(
    unit: PumpUnit, fluid: Fluid, table: CurveTable | None, curve_rpm: float | None, place: str
) -> CurveModel:
    """`place` names the curve's table in a problem."""
    if unit.curve is None or table is None:
        return CurveModel()
    curve, assumptions = _as_drawn(unit.curve, table)
    if unit.impeller_diameter_m and unit.curve.impeller_diameter_m:
        cut = unit.impeller_diameter_m / unit.curve.impeller_diameter_m
        curve = curve.trimmed(cut)
        assumptions += (
            f"The curve is moved by the affinity laws to an impeller of {percent(cut, 1)} diameter.",
        )
    return in_liquid(CurveModel(curve, None, assumptions), unit, fluid, curve_rpm, place)


def in_liquid(
    water: CurveModel, unit: PumpUnit, fluid: Fluid, curve_rpm: float | None, place: str
) -> CurveModel:
    """A curve for water, corrected for the viscosity of what is pumped."""
    curve, stages = water.curve, unit.stages or 1
    if curve is None or (factors := _viscous_factors(curve, fluid, stages, curve_rpm, place)) is None:
        return water
    corrected = (
        "The curve is taken to be for water, and is corrected for viscosity by HI 9.6.7 (B = "
        f"{factors.b:.1f}) with {stages} stage(s): flow × {factors.flow:.3f}, efficiency × "
        f"{factors.efficiency:.3f}."
    )
    return CurveModel(viscous_curve(curve, factors), factors, (*water.assumptions, corrected))


def _as_drawn(spec: CurveSpec, table: CurveTable) -> tuple[PumpCurve, Assumptions]:
    curve = PumpCurve(
        table.flow_m3_s,
        table.head_m,
        table.efficiency,
        table.shaft_w,
        table.npshr_m,
        density_kg_m3=spec.density_kg_m3 or COLD_DENSITY_KG_M3,
        stated_bep_m3_s=spec.bep_flow_m3_s,
        speed_correction=spec.speed_correction,
    )
    return curve, (
        *table.notes,
        *assumed_if(
            spec.speed_rpm is None,
            "The curve states no speed: it is taken to be for the motor's rated speed.",
        ),
        *assumed_if(
            table.shaft_w is not None and spec.density_kg_m3 is None,
            "The curve's shaft power is taken to be for cold water, and is scaled by density.",
        ),
        *assumed_if(
            curve.is_sparse and curve.bep_flow_m3_s and spec.bep_flow_m3_s is None,
            "The curve has three points of efficiency or fewer, so its BEP is placed only roughly. Add "
            "points, or give bep_flow.",
        ),
    )


def _viscous_factors(
    curve: PumpCurve, fluid: Fluid, stages: int, curve_rpm: float | None, place: str
) -> ViscousFactors | None:
    """None where the liquid is thin enough to need no correction."""
    if (viscosity := fluid.viscosity_m2_s) is None:
        return None
    if not (curve_rpm and curve.bep_flow_m3_s):
        message = "Correcting the curve for viscosity needs its speed and its BEP."
        raise InputError(Problem(message, "Give speed, and bep_flow if the curve shows no BEP.", place=place))
    stage_head = float(curve.head_m(curve.bep_flow_m3_s)) / stages
    factors = viscous_factors(viscosity, curve.bep_flow_m3_s, stage_head, curve_rpm)
    if factors.b >= LARGEST_B:
        raise InputError(
            Problem(
                f"The liquid is too viscous for the HI correction: B is {factors.b:.0f}, and must be below "
                f"{LARGEST_B:.0f}.",
                "Check the viscosity's unit, or use the maker's curve for this liquid and leave viscosity "
                "out.",
                place=place,
            )
        )
    return factors if factors.b > 1 else None
