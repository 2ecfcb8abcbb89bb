"""Every source of error, as the shift that it would cause if it stood at its limit.

Each is a bias: it holds for the whole record, so no number of samples reduces it. The instruments' default
accuracies are in `site/channel_types.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from audit.arrays import Floats, Numbers, floats, ratio
from audit.operation.flow_meter import flow_channel
from audit.operation.heads import geometry_known
from audit.operation.instruments import accuracy_of, reading_limit, resolution_limit, span_si
from audit.operation.operate import Operation
from audit.operation.rows import Rows
from audit.physics import water
from audit.physics.drivetrain import Drive, FluidCoupling, Motor
from audit.physics.head import pressure_head_m
from audit.site.channel_types import CHANNEL_TYPES
from audit.units import Kind
from audit.units.display import percent

CURVE_TOLERANCE = 0.05
"""Head and efficiency, as ISO 9906 grade 2B allows a new pump."""
TRACING_ERROR = 0.02
"""Added for a curve that was traced on a picture: the width of a line and of a click, on a small chart."""
EXTRAPOLATION_ERROR = 0.3
"""Of the distance beyond the maker's points, in BEP flows."""
GEOMETRY_ERROR_M = 0.3
MOTOR_LOSS_ERRORS = {"nameplate": 0.15, "class": 0.25, "assumed": 0.5}
CABLE_LOSS_ERROR = 0.3
"""Of the stated loss. The cable's temperature and the motor's magnetising current both move it."""
OTHER_LOAD_ERROR = 0.2
"""A booster's power is stated as one figure, but goes up and down with the flow."""
IDLE_LOSS_ERROR = 0.45
"""Of a stage's fixed loss. It spans the generic motor models, which part ways at low load."""


@dataclass(frozen=True)
class Shift:
    """Flow, head and loss are added; the others are shares."""

    flow_m3_s: Numbers = 0.0
    head_m: Numbers = 0.0
    speed: Numbers = 0.0
    density: Numbers = 0.0
    metered: Numbers = 0.0
    curve_head: Numbers = 0.0
    curve_efficiency: Numbers = 0.0
    loss_w: Numbers = 0.0


@dataclass(frozen=True)
class ErrorSource:
    name: str
    title: str
    accuracy: str
    assumed: bool
    shift: Shift
    instrument: bool = False


def error_sources(operation: Operation, rows: Rows) -> list[ErrorSource]:
    """The sources of error in `rows`, which are the operation's own or means of them."""
    kinds = (_flow, _head, _density, _speed, _power, _curve, _drivetrain)
    return [source for kind in kinds for source in kind(operation, rows)]


def limit_of_error(operation: Operation, rows: Rows, channel: str) -> tuple[Floats, str, bool]:
    """A channel's limit of error in each row, in SI; its description; and whether it is a default."""
    recording = operation.measured.recording
    signal = recording.signals[channel]
    accuracy, span = accuracy_of(recording, channel), span_si(recording, channel)
    digit = resolution_limit(recording, channel, rows.seconds)
    parts = (
        accuracy.of_reading and f"{100 * accuracy.of_reading:g} % of reading",
        accuracy.of_span
        and f"{100 * accuracy.of_span:g} % of a {span / signal.unit.factor:.3g} {signal.unit.symbol} span",
        accuracy.fixed and str(accuracy.fixed),
        "its resolution" * bool(digit.any()),
    )
    limit = reading_limit(recording, channel, rows.readings[channel]) + digit
    return limit, "±" + (" + ".join(part for part in parts if part) or "0"), signal.spec.accuracy is None


def _instrument(operation: Operation, rows: Rows, channel: str, moves: str, per_si: Numbers) -> ErrorSource:
    limit, described, assumed = limit_of_error(operation, rows, channel)
    shift = Shift(**{moves: np.nan_to_num(limit * per_si)})
    return ErrorSource(channel, CHANNEL_TYPES[channel].instrument, described, assumed, shift, instrument=True)


def _relative(operation: Operation, rows: Rows, channel: str, moves: str) -> ErrorSource:
    return _instrument(operation, rows, channel, moves, ratio(1.0, np.abs(rows.readings[channel])))


def _flow(operation: Operation, rows: Rows) -> Iterator[ErrorSource]:
    if channel := flow_channel(operation.measured.recording):
        # The ratio carries a mass flow into a volume, and a station's flow into this pump's share.
        per_si = np.minimum(ratio(rows.flow_m3_s, rows.readings[channel]), 1.0)
        yield _instrument(operation, rows, channel, "flow_m3_s", per_si)
    error = np.nan_to_num(rows.flow_error_m3_s)
    if error.any():
        share = percent(rows.mean(ratio(error, rows.flow_m3_s), error > 0))
        yield ErrorSource(
            "flow-estimate", "Unmetered flow", f"±{share} of the flow", True, Shift(flow_m3_s=error)
        )


def _head(operation: Operation, rows: Rows) -> Iterator[ErrorSource]:
    measured = operation.measured
    for channel in measured.heads.channels:
        pressure = measured.recording.signals[channel].unit.kind is Kind.PRESSURE
        per_si = pressure_head_m(1.0, rows.density_kg_m3) if pressure else 1.0
        yield _instrument(operation, rows, channel, "head_m", per_si)
    if measured.heads.basis == "gauges" and not geometry_known(measured.pump):
        shift = Shift(head_m=GEOMETRY_ERROR_M)
        yield ErrorSource("geometry", "Gauge heights and bores not given", "±0.3 m (1 ft)", True, shift)


def _density(operation: Operation, rows: Rows) -> Iterator[ErrorSource]:
    measured = operation.measured
    if measured.fluid.density_kg_m3:
        yield ErrorSource("density", "Stated density", "±0.5 %", True, Shift(density=0.005))
    elif measured.heads.liquid.temperature_assumed:
        share = 0.05 if measured.pump.service == "boiler-feed" else 0.005
        yield ErrorSource(
            "density", "Assumed temperature", f"±{100 * share:g} % of density", True, Shift(density=share)
        )
    else:
        cooler, warmer = (water.saturated_density_kg_m3(rows.temperature_k + step) for step in (0, 1))
        per_kelvin = np.nan_to_num(np.abs(warmer / cooler - 1))
        if "temperature" in rows.readings:
            yield _instrument(operation, rows, "temperature", "density", per_kelvin)
        else:
            yield ErrorSource("density", "Stated temperature", "±5 K", True, Shift(density=5 * per_kelvin))


def _speed(operation: Operation, rows: Rows) -> Iterator[ErrorSource]:
    basis, signals = operation.measured.speed.basis, operation.measured.recording.signals
    if basis == "speed":
        yield _relative(operation, rows, "speed", "speed")
    elif operation.chain:
        share = operation.measured.speed.error
        logged = signals.get("speed") or signals.get("frequency")
        if logged and logged.spec.accuracy:
            share += logged.spec.accuracy.of_reading
        yield ErrorSource(
            "speed", "Speed, which is not measured", f"±{100 * share:.2g} %", True, Shift(speed=share)
        )


def _power(operation: Operation, rows: Rows) -> Iterator[ErrorSource]:
    channels = operation.measured.input.channels
    if operation.compared_at == "shaft":
        channels = ("shaft_power" if "shaft_power" in rows.readings else "torque",)
    elif (error := np.nan_to_num(rows.input_error)).any():
        share = percent(rows.mean(error, error > 0))
        yield ErrorSource(
            "power-estimate", "Power estimated from current", f"±{share}", True, Shift(metered=error)
        )
    for channel in channels:
        yield _relative(operation, rows, channel, "metered")


def _curve(operation: Operation, rows: Rows) -> Iterator[ErrorSource]:
    if typical := operation.measured.equipment.typical:
        share, whole = np.nan_to_num(rows.bep_ratio, nan=1.0), operation.rows
        is_better = whole.mean(whole.metered_w - whole.predicted_w, whole.compared) < 0
        efficiency = partial(typical.efficiency, toward_better=is_better)
        for name, limit in (("head", typical.head), ("efficiency", efficiency)):
            described = f"±{percent(float(limit(1.0)))} at the plate's flow, and more away from it"
            shift = Shift(**{f"curve_{name}": limit(share)})
            yield ErrorSource(f"curve-{name}", f"Typical curve's {name} tolerance", described, True, shift)
    if (spec := operation.measured.pump.curve) is None:
        return
    widening = EXTRAPOLATION_ERROR * np.nan_to_num(rows.beyond)
    viscous = operation.measured.equipment.viscous
    traced = TRACING_ERROR * (operation.measured.equipment.curve_facts.origin == "traced")
    for name, given, corrected in (
        ("head", spec.head_tolerance, viscous.flow if viscous else 1.0),
        ("efficiency", spec.efficiency_tolerance, viscous.efficiency if viscous else 1.0),
    ):
        # The viscous correction is empirical: a quarter of it is counted as its error.
        tolerance = (CURVE_TOLERANCE if given is None else given) + (1 - corrected) / 4 + traced
        shift = Shift(**{f"curve_{name}": tolerance + widening})
        yield ErrorSource(
            f"curve-{name}", f"Curve's {name} tolerance", f"±{percent(tolerance, 1)}", given is None, shift
        )


def _drivetrain(operation: Operation, rows: Rows) -> Iterator[ErrorSource]:
    measured = operation.measured
    train, basis = measured.equipment.drivetrain, measured.equipment.motor_basis
    if train is None or basis is None or operation.compared_at == "shaft":
        return
    speed = measured.equipment.of_nominal(rows.speed)
    power = train.power_flow(np.nan_to_num(rows.shaft_w), speed)
    # A drive's waveform heats the motor by an amount that no nameplate tells.
    motor_share = MOTOR_LOSS_ERRORS[basis] + (0.1 if measured.pump.drive else 0.0)
    passing_w = power.transmission_loss_w
    if isinstance(train.transmission, FluidCoupling):  # whose slip is no model: it follows from the speeds
        passing_w = passing_w - train.transmission.slip_loss_w(power.pump_shaft_w, speed)
    for name, stage, share, output, modelled in (
        ("motor", train.motor, motor_share, power.motor_shaft_w, power.motor_loss_w),
        ("drive", train.drive, 0.3, power.motor_input_w, power.drive_loss_w),
        ("transmission", train.transmission, 0.5, power.pump_shaft_w, passing_w),
        ("cable", train.cable_loss, CABLE_LOSS_ERROR, power.motor_input_w, floats(power.cable_loss_w)),
    ):
        if stage:
            loss = share * modelled
            if isinstance(stage, Motor | Drive):
                loss = loss + _idle_error_w(stage, output, train.motor_speed(speed))
            described = f"±{percent(float(ratio(loss.sum(), modelled.sum() or 1.0)))} of its loss"
            yield ErrorSource(name, f"{name.capitalize()} loss model", described, True, Shift(loss_w=loss))
    if train.other_load_w:
        shift = Shift(loss_w=OTHER_LOAD_ERROR * power.other_load_w)
        yield ErrorSource(
            "other-load", "The motor's other load", f"±{percent(OTHER_LOAD_ERROR)}", True, shift
        )


def _idle_error_w(stage: Motor | Drive, output_w: Floats, speed: Floats) -> Floats:
    """Nothing at full load, where the nameplate fixes the loss, and most at no load."""
    full_load_loss = 1 / stage.rated_efficiency - 1
    if stage.rated_w is None:
        return output_w * full_load_loss * IDLE_LOSS_ERROR
    idle_w = stage.FIXED_SHARE * full_load_loss * stage.rated_w * np.minimum(speed, 1)
    return floats(IDLE_LOSS_ERROR * idle_w * np.maximum(1 - (output_w / stage.rated_w) ** 2, 0))
