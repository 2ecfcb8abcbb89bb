"""Do the clocks, the registers and the site file agree with the logs?"""

from collections.abc import Iterator

import numpy as np

from audit.arrays import ratio, weighted_quantile
from audit.checks.context import OWN_DEFAULT, CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Raises, check
from audit.operation.prices import JOULES_PER_KWH
from audit.result.findings import Finding
from audit.units import Kind
from audit.units.display import duration, number, percent

REGISTER_TOLERANCE = 0.03
"""Both figures come from one meter, so only sampling parts them, and by less than this."""


@check(
    "clocks",
    "Agreement of the clocks",
    Raises("clock-offset", explains=lambda context, *_: context.clocks_unsettled),
)
def clocks(context: CheckContext) -> Iterator[Finding]:
    recording = context.operation.measured.recording
    if (
        not context.operation.timed
        or len({name for signal in recording.signals.values() for name in signal.files}) < 2
    ):
        raise NotApplicableError
    if recording.unchecked_clocks and not recording.clock_offsets:
        raise MissingInputError(
            f"a start, stop or step of duty that shows in {' and '.join(recording.unchecked_clocks)} and in "
            "the other logs"
        )
    for offset in recording.clock_offsets:
        handled = (
            "The audit corrects for that."
            if offset.applied
            else "The audit could not correct for that with confidence."
        )
        size = (
            f"{abs(offset.offset_s):.0f} s"
            if abs(offset.offset_s) < 600
            else duration(abs(offset.offset_s) / 3600)
        )
        yield Finding(
            code="clock-offset",
            severity="warning",
            title=f"The clock of {offset.file} is {size} {'behind' if offset.offset_s > 0 else 'ahead'}",
            message=f"Starts and steps in {offset.file} come {size} "
            f"{'earlier' if offset.offset_s > 0 else 'later'} than in {offset.reference}. {handled} It is a "
            "fault of the logging, not of the pump.",
            next_step=f"Put this in the site file:\n{offset.setting}",
            evidence={"offset_s": offset.offset_s},
        )


@check("registers", "Totals against registers", Raises("register-mismatch"))
def registers(context: CheckContext) -> Iterator[Finding]:
    rows, signals = context.rows, context.operation.measured.recording.signals
    pairs = [
        (rate, register)
        for rate, register in (("power", "energy"), ("flow", "volume"))
        if rate in signals and register in signals and signals[rate].unit.kind is not Kind.MASS_FLOW
    ]
    if not pairs or not context.operation.timed:
        raise NotApplicableError
    for rate, register in pairs:
        both = np.isfinite(rows.readings[rate] + rows.readings[register])
        summed, counted = (float(rows.readings[name][both] @ rows.seconds[both]) for name in (rate, register))
        if counted <= 0:
            raise MissingInputError(
                f"a spell in which the {register} register advances while the {rate} is logged"
            )
        difference = float(ratio(summed, counted)) - 1
        if abs(difference) > REGISTER_TOLERANCE:
            amounts = (
                f"{number(each / JOULES_PER_KWH)} kWh"
                if rate == "power"
                else context.display.text("volume", each)
                for each in (summed, counted)
            )
            yield Finding(
                code="register-mismatch",
                severity="warning",
                title=f"The {rate} does not add up to the {register} register",
                message="Over the same time the logged {} sums to {}, and the register advances by {} ({}). "
                "Totals use the logged {}.".format(rate, *amounts, percent(difference, 1, signed=True), rate),
                next_step="Check both channels' units and scale, and whether the log is too slow for the "
                "pump's cycling.",
                limit=f"±{percent(REGISTER_TOLERANCE)}",
                source=OWN_DEFAULT,
                evidence={"difference": difference},
            )


@check(
    "settings",
    "Site file against its files",
    Raises("unit-conflict"),
    Raises("curve-inconsistent"),
    Raises("drive-not-stated"),
)
def settings(context: CheckContext) -> Iterator[Finding]:
    measured, rows = context.operation.measured, context.rows
    for conflict in measured.recording.unit_conflicts:
        yield Finding(
            code="unit-conflict",
            severity="warning",
            title=f"Two units for the {conflict.channel.replace('_', ' ')}",
            message=f"The site file says {conflict.stated}, but {conflict.file} says {conflict.in_file}. "
            "The site file's unit is used.",
            next_step="Find out which is right. To use the file's own, remove the unit from the site file.",
        )
    if contradictions := measured.equipment.curve_contradictions:
        yield Finding(
            code="curve-inconsistent",
            severity="warning",
            title="The curve file contradicts itself",
            message=" ".join(contradictions),
            next_step="Check the curve's columns and units against the maker's sheet.",
            source="Shaft power = ρgQH/η",
        )
    if context.pump.drive is None and context.operation.compared_at == "supply" and rows.steady.any():
        low, high = (
            weighted_quantile(rows.speed[rows.steady], rows.seconds[rows.steady], at) for at in (0.05, 0.95)
        )
        if low < 0.9 * high:
            yield Finding(
                code="drive-not-stated",
                severity="info",
                title="The speed varies, but the site file names no drive",
                message="No drive loss is in the prediction, which makes it a few per cent too low.",
                next_step='Add [pump.drive], or power_measured_at = "motor" if the meter is after it.',
            )
