"""Replacing the motor with a more efficient one, for the same duties."""

from collections.abc import Iterator
from dataclasses import replace

from audit.checks.context import CheckContext
from audit.operation.drivetrain_model import motor_poles
from audit.physics.drivetrain import Motor
from audit.physics.motor_ratings import class_efficiency
from audit.savings.reworking import priced_duties
from audit.savings.year import PowerSaving
from audit.units.display import percent

MOTOR_GAIN = (1.0, 0.4, 1.3)
"""Of the gain by rating: likely, at least and at most. Less slip speeds the pump up, and takes some back."""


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
