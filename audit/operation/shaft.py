"""From the metered power to the pump's shaft and the motor's load, in every row."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from audit.arrays import Floats
from audit.errors import BadValueError
from audit.operation.expectation import LOSSLESS
from audit.operation.measure import Measured
from audit.units import Kind

MeteringPoint = Literal["supply", "motor", "shaft"]


@dataclass(frozen=True)
class PumpPower:
    input_w: Floats
    shaft_w: Floats
    motor_load: Floats
    metered_w: Floats
    """The power that is reconciled: the input, or else a measured shaft power."""
    compared_at: MeteringPoint | None


def pump_power(pump: Measured, share: Floats, speed: Floats) -> PumpPower:
    """`share` is this pump's part of what the power meter reads."""
    train, rating = pump.equipment.drivetrain, pump.pump.motor.rated_power_w
    of_nominal = pump.equipment.of_nominal(speed)
    input_w = pump.input.watts * share
    if pump.input.channels and pump.recording.signals[pump.input.channels[0]].spec.value is not None:
        input_w = np.where(pump.activity.stopped, 0.0, input_w)
    logged_shaft = _logged_shaft_w(pump, speed)
    if logged_shaft is not None:
        shaft = logged_shaft
    else:
        shaft = train.pump_shaft_w(input_w, of_nominal) if train else input_w * np.nan
    load = (train or LOSSLESS).power_flow(shaft, of_nominal).motor_shaft_w / (rating or np.nan)
    if train and pump.input.channels:
        return PumpPower(input_w, shaft, load, input_w, pump.pump.power_measured_at)
    if logged_shaft is not None:
        return PumpPower(input_w, shaft, load, shaft, "shaft")
    return PumpPower(input_w, shaft, load, input_w, None)


def _logged_shaft_w(pump: Measured, speed: Floats) -> Floats | None:
    values = pump.recording.values
    if "torque" not in values or "shaft_power" in values:
        return values.get("shaft_power")
    if pump.recording.signals["torque"].unit.kind is Kind.TORQUE:
        return np.abs(values["torque"]) * speed * (pump.speed.reference_rpm or np.nan) * math.pi / 30
    if not (rating := pump.pump.motor.rated_power_w):
        raise BadValueError.lacking(
            "A torque in per cent is a share of the motor's rated torque, so it needs the motor's rating.",
            "rated_power",
            "75 kW",
        ).at(place=f"pump[{pump.pump.id}].motor")
    # It is the motor's torque, so whatever stands between the two shafts comes off it.
    motor_shaft_w = np.abs(values["torque"]) * rating * pump.equipment.motor_speed(speed)
    beyond = replace(pump.equipment.drivetrain or LOSSLESS, motor=LOSSLESS.motor, drive=None, cable_loss=0.0)
    return beyond.pump_shaft_w(motor_shaft_w, speed / pump.equipment.nominal_speed)
