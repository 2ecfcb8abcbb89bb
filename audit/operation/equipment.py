"""A pump unit's curve and drivetrain as models. An audit and a design both build them here."""

from dataclasses import dataclass, field

import numpy as np

from audit.arrays import Floats, Numbers, floats
from audit.ingest.files.curves.curve_facts import CurveFacts
from audit.ingest.files.curves.curve_table import CurveTable
from audit.operation.assumptions import Assumptions
from audit.operation.curve_model import CurveModel, curve_model, in_liquid
from audit.operation.drivetrain_model import MotorBasis, drivetrain_model
from audit.operation.input_curve import at_the_shaft
from audit.operation.plate_curve import plate_against, plate_curve
from audit.physics.curve import PumpCurve
from audit.physics.drivetrain import Drivetrain
from audit.physics.typical_curve import TypicalTolerance
from audit.physics.viscosity import ViscousFactors
from audit.site.equipment import PumpUnit
from audit.site.model import Fluid, Pump


@dataclass(frozen=True)
class Equipment:
    curve: PumpCurve | None
    curve_rpm: float | None
    """What a speed ratio of 1 stands for. Without a curve it is the nominal speed."""
    nominal_speed: float
    """The speed ratio with the motor at its rated speed."""
    drivetrain: Drivetrain | None
    """From the power meter to the pump's shaft; None without motor data."""
    motor_basis: MotorBasis | None = None
    minimum_flow_m3_s: float | None = None
    viscous: ViscousFactors | None = None
    curve_contradictions: tuple[str, ...] = ()
    drivetrain_assumptions: Assumptions = ()
    curve_assumptions: Assumptions = ()
    curve_facts: CurveFacts = field(default_factory=CurveFacts)
    typical: TypicalTolerance | None = None
    """Set if the curve is only a typical one, drawn through the plate's duty."""

    def of_nominal(self, speed: Floats) -> Floats:
        """A ratio to the curve's speed as the drivetrain takes it. An unknown speed counts as nominal."""
        return np.nan_to_num(speed / self.nominal_speed, nan=1.0)

    def motor_speed(self, speed: Numbers) -> Floats:
        """The motor's speed over its rated speed, with the pump at this ratio to its curve's speed."""
        share = floats(speed) / self.nominal_speed
        return self.drivetrain.motor_speed(share) if self.drivetrain else share


def build_equipment(unit: PumpUnit, fluid: Fluid, table: CurveTable | None, place: str) -> Equipment:
    """`place` names the unit's table in a problem, like "pump[P1]"."""
    if unit.curve and table:
        unit = unit.model_copy(update={"curve": table.facts.completing(unit.curve)})
    nominal_rpm = rated_pump_rpm(unit)
    plate = plate_curve(unit) if isinstance(unit, Pump) else None
    curve_rpm = plate.speed_rpm if plate else (unit.curve and unit.curve.speed_rpm) or nominal_rpm
    nominal_speed, of_input = nominal_rpm / curve_rpm if nominal_rpm and curve_rpm else 1.0, Assumptions()
    if unit.curve and table:
        brought = at_the_shaft(unit, unit.curve, table, nominal_speed)
        unit, table, of_input = brought.unit, brought.table, brought.assumptions
    train = drivetrain_model(unit)
    if plate:
        fitted = in_liquid(CurveModel(plate.curve, None, plate.assumptions), unit, fluid, curve_rpm, place)
    else:
        fitted = curve_model(unit, fluid, table, curve_rpm, f"{place}.curve")
    contradictions = table.contradictions if table else ()
    if table and fitted.curve and isinstance(unit, Pump) and unit.rated:
        contradictions += plate_against(fitted.curve, curve_rpm, unit.rated)
    return Equipment(
        curve=fitted.curve,
        curve_rpm=curve_rpm,
        nominal_speed=nominal_speed,
        drivetrain=train.drivetrain,
        motor_basis=train.motor_basis,
        minimum_flow_m3_s=unit.curve.minimum_flow_m3_s if unit.curve else None,
        viscous=fitted.viscous,
        curve_contradictions=contradictions,
        drivetrain_assumptions=train.assumptions,
        curve_assumptions=fitted.assumptions + of_input,
        curve_facts=table.facts if table else CurveFacts("typical" if plate else "table"),
        typical=plate.tolerance if plate else None,
    )


def rated_pump_rpm(unit: PumpUnit) -> float | None:
    """The pump's speed with its motor at rated speed. A belt of unknown ratio hides it."""
    gearing = unit.transmission.ratio if unit.transmission else 1.0
    if unit.has_fluid_coupling:
        gearing = gearing or 1.0
    return unit.motor.rated_speed_rpm / gearing if unit.motor.rated_speed_rpm and gearing else None
