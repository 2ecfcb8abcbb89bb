"""Better equipment for the same duties: an overhaul, or a better motor."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from audit.checks.context import CheckContext
from audit.operation.drivetrain_model import motor_poles
from audit.physics.drivetrain import Motor
from audit.physics.motor_ratings import class_efficiency
from audit.savings.reworking import electrical_chain, priced_duties
from audit.savings.year import PowerSaving
from audit.units.display import percent

LEAST_RESTORED = 0.7
"""Of the loss. New rings restore the clearances, but not always the passages."""
WEAR_PLAUSIBLE = 0.15
"""Wear that is less probable than this is not worth pricing."""
MOTOR_GAIN = (1.0, 0.4, 1.3)
"""Of the gain by rating: likely, at least and at most. Less slip speeds the pump up, and takes some back."""


def overhaul(context: CheckContext) -> Iterator[PowerSaving]:
    result, rows, chain = context.reconciliation, context.rows, electrical_chain(context)
    wear = (
        next((each for each in result.diagnosis.causes if each.cause == "wear"), None)
        if result.diagnosis
        else None
    )
    if not (
        chain
        and result.diagnosis
        and result.diagnosis.explained
        and wear
        and wear.probability >= WEAR_PLAUSIBLE
    ):
        return
    duty, seconds = priced_duties(
        context, rows.steady, np.where(rows.compared, rows.predicted_w, 0), rows.curve_w
    )
    throttled = context.pump.service != "general" or np.isfinite(duty.valve_head_m).any()
    uncertainty = result.uncertainty
    if result.judged_on != "chain" or (throttled and not context.pump.speed_varies):
        restored, uncertainty = duty.curve_w, result.curve_power_uncertainty
        basis = (
            "The restored pump draws its curve's power at the same flow and speed; extra head is not counted."
        )
    elif context.pump.speed_varies:
        speed = chain.curve.speed_through(duty.flow_m3_s, duty.head_m)
        restored = chain.metered_w(chain.curve.shaft_w(duty.flow_m3_s, speed, duty.density_kg_m3), speed)
        basis = "The restored pump gives the same flow and head at a lower speed."
    else:
        restored = duty.predicted_w
        basis = "The restored pump lifts the same volume through the same head at its curve's efficiency."
    gap = np.nan_to_num(duty.input_w - restored)
    error = (uncertainty or 0) * np.nan_to_num(restored)
    others = [each.probability for each in result.diagnosis.causes if each is not wear]
    doubt = result.diagnosis.inseparable or max(others, default=0) >= WEAR_PLAUSIBLE
    yield PowerSaving(
        "overhaul",
        "Restore the pump to its curve",
        f"{basis} The low end allows for restoring only {percent(LEAST_RESTORED)} of the loss.",
        duty,
        (gap, LEAST_RESTORED * np.maximum(gap - error, 0), gap + error),
        seconds,
        "Wear is not the only cause that fits: make the field tests before spending." if doubt else None,
    )


def better_motor(context: CheckContext) -> Iterator[PowerSaving]:
    rows, equipment = context.rows, context.operation.measured.equipment
    if equipment.drivetrain is None or equipment.motor_basis == "assumed":
        return
    train, old = equipment.drivetrain, equipment.drivetrain.motor
    if old.rated_w is None or context.pump.motor.is_synchronous:
        return
    efficiency = class_efficiency("IE4", old.rated_w, motor_poles(context.pump) or 4)
    duty, seconds = priced_duties(context, rows.steady, rows.shaft_w)
    speed = equipment.of_nominal(duty.speed)
    # Both motors follow the same part-load model, so that only the better rating is counted.
    before, after = (
        replace(train, motor=Motor(((1.0, rated),), old.rated_w, old.constant)).input_w(duty.shaft_w, speed)
        for rated in (old.rated_efficiency, efficiency)
    )
    basis = (
        f"An IE4 motor of {percent(efficiency, 1)} replaces one of {percent(old.rated_efficiency, 1)}. The "
        "low end allows for its lower slip, which makes a fixed-speed pump draw more."
    )
    likely, least, most = (share * (before - after) for share in MOTOR_GAIN)
    yield PowerSaving("motor", "Fit an IE4 motor", basis, duty, (likely, least, most), seconds)
