"""Is the motor within its rating, on a sound supply, and do the electrical readings agree?"""

import math
from collections.abc import Iterator

import numpy as np

from audit.arrays import Floats, ratio, weighted_quantile
from audit.checks.context import OWN_DEFAULT, CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Raises, check
from audit.operation.supply import VoltageWiring, implied_line_voltages_v, line_voltage_v, voltage_wiring
from audit.physics.electrical import three_phase_w, unbalance
from audit.physics.motor_ratings import altitude_derating, ambient_derating
from audit.result.findings import Finding, Severity
from audit.units.display import number, percent

LASTING_S = 60.0
"""A start is over sooner than this."""
LOAD_ERROR = 0.03
"""What the power meter and the motor model may together add to the load."""
LIGHT_LOAD = 0.4
"""Of the rating. Below about this, a motor's efficiency and power factor fall away."""
UNSAFE_UNBALANCE = 0.05
"""Above this a motor should not be run at all (secondary source)."""
LEAST_UNBALANCED_SHARE = 0.1
"""Of the running time. A milder unbalance for less than this is a neighbour's passing load."""
TRIANGLE_TOLERANCE = 0.1
"""More than clamps and harmonics explain, and less than any fault of wiring gives."""


@check(
    "motor-load",
    "Motor load",
    Raises("motor-overload", rests_on=("power",), grouped_under=("runout", "off-bep-high")),
    Raises("motor-light-load", rests_on=("power",)),
)
def motor_load(context: CheckContext) -> Iterator[Finding]:
    rows, motor, location = context.rows, context.pump.motor, context.location
    load, basis = rows.motor_load, "power"
    if context.pump.drive:  # below its rated speed a motor is limited by torque
        load = load / np.clip(context.operation.measured.equipment.of_nominal(rows.speed), 0.1, 1)
    if not np.isfinite(load).any() and motor.rated_current_a and "current" in rows.readings:
        load, basis = rows.readings["current"] / motor.rated_current_a, "current"
        context.require()
    else:
        context.require("power", "rating")
    judged = rows.settled & np.isfinite(load) & ~(rows.metered_w < 0)
    if not judged.any():
        raise MissingInputError("running with the power logged, and not negative")
    air_k = location.ambient_temperature_k
    derating = altitude_derating(location.altitude_m or 0, air_k) * ambient_derating(air_k or 0)
    service_factor = context.pump.usable_service_factor
    limit = service_factor * derating
    over, into_margin = (
        context.held(judged & (load > level * (1 + LOAD_ERROR)), LASTING_S) for level in (limit, derating)
    )
    mask = next((each for each in (over, into_margin) if each.any()), judged)
    highest = weighted_quantile(load[mask], rows.seconds[mask], 0.98)
    evidence = {"highest_load": highest, "allowed_load": limit, "derating": derating}
    if into_margin.any():
        severity: Severity = "info" if not over.any() else "critical" if highest > 1.1 * limit else "warning"
        derated = f", derated to {percent(derating)} for altitude and ambient air" if derating < 1 else ""
        on_drive = (
            f", as the plate's {motor.service_factor:g} is not relied on with a drive"
            if service_factor < motor.service_factor
            else ""
        )
        yield Finding(
            code="motor-overload",
            severity=severity,
            title="The motor is overloaded" if over.any() else "The motor runs in its service factor",
            message=f"The motor's load reaches {percent(highest)} of the rated {basis}, and is above "
            f"{percent(limit if over.any() else derating)} "
            f"{context.how_long(mask)}{context.time_of_day(mask)}.",
            next_step="Check the overload relay and the winding temperature, then limit the flow or fit a "
            "larger motor.",
            limit=f"{percent(limit)} of the rating: service factor {service_factor:g}{on_drive}{derated}",
            source="The nameplate; altitude factors from a secondary source; ambient by a thermal model",
            evidence=evidence,
            **context.when(mask),
        )
    elif highest < LIGHT_LOAD and basis == "power":
        yield Finding(
            code="motor-light-load",
            severity="info",
            title="The motor is lightly loaded",
            message=f"The motor's load stays below {percent(highest)} of its rating. That costs a little "
            "efficiency and power factor, and does no harm.",
            next_step="Consider a smaller motor when this one is replaced.",
            limit=percent(LIGHT_LOAD),
            source=OWN_DEFAULT,
            evidence=evidence,
        )


@check("voltage-unbalance", "Voltage unbalance", Raises("voltage-unbalance"))
def voltage_unbalance(context: CheckContext) -> Iterator[Finding]:
    """The limits are for line-to-line voltages.

    Readings to neutral move with the neutral point and hide the angles between the phases, so they can raise
    a suspicion, but can neither fail a supply nor clear it.
    """
    recording, limit = context.operation.measured.recording, context.pump.limits.voltage_unbalance
    source = "Derate above 1 %, and do not run above 5 % (secondary source)"
    logged = _logged_unbalance(context, "voltage")
    if (wiring := voltage_wiring(context.pump, recording)) is VoltageWiring.LINES:
        remedy = (
            "Measure at the supply with the pump stopped, and look for uneven single-phase loads or a poor "
            "contact."
        )
        yield from _unbalance(context, "voltage", logged, limit, UNSAFE_UNBALANCE, source, remedy)
        return
    implied = unbalance(implied_line_voltages_v(recording.phases["voltage"], wiring))
    remedy = "Measure the three voltages between the lines, at the motor's starter."
    found = next(_unbalance(context, "voltage", implied, limit, math.inf, source, remedy), None)
    if found is None:
        raise MissingInputError(
            f"the voltages between the lines; those logged are {wiring.value}, and show no sign of unbalance"
        )
    caveat = "This is worked out from line-to-neutral readings, which a shifted neutral alone can upset."
    yield found.model_copy(update={"caveat": caveat})


@check(
    "current-unbalance",
    "Current unbalance",
    Raises("current-unbalance", grouped_under=("voltage-unbalance",)),
)
def current_unbalance(context: CheckContext) -> Iterator[Finding]:
    return _unbalance(
        context,
        "current",
        _logged_unbalance(context, "current"),
        context.pump.limits.current_unbalance,
        math.inf,
        OWN_DEFAULT,
        "Check the clamps, then move the three leads on by one: if the high current follows a lead, test "
        "the motor.",
    )


def _logged_unbalance(context: CheckContext, name: str) -> Floats:
    if (logged := context.rows.unbalance.get(name)) is None:
        raise MissingInputError(f"the three phases' {name}s, as a list of three columns")
    return logged


def _unbalance(
    context: CheckContext, name: str, uneven: Floats, limit: float, unsafe: float, source: str, remedy: str
) -> Iterator[Finding]:
    rows = context.rows
    context.require()
    judged = rows.settled & np.isfinite(uneven)
    if not judged.any():
        raise MissingInputError(f"running with the {name}s logged")
    grave = context.held(judged & (uneven > unsafe), LASTING_S)
    mask = judged & (uneven > limit)
    if not grave.any() and rows.share(mask, judged) < LEAST_UNBALANCED_SHARE:
        return
    usual = rows.mean(uneven, mask)
    peak = f", and reaching {percent(float(uneven[grave].max()), 1)}" if grave.any() else ""
    yield Finding(
        code=f"{name}-unbalance",
        severity="critical" if grave.any() else "warning",
        title=f"{name.capitalize()} unbalance of {percent(usual, 1)}",
        message=f"The phases differ by more than {percent(limit)} {context.how_long(mask)}, averaging "
        f"{percent(usual, 1)} then{peak}. Unbalance heats the windings and shortens their life.",
        next_step=remedy,
        limit=f"{percent(limit)}, as the largest deviation from the mean",
        source=source,
        evidence={"unbalance": usual, "share": rows.share(mask, judged)},
        **context.when(mask),
    )


@check(
    "power-triangle",
    "Power against √3·V·I·PF",
    Raises("power-inconsistent", grouped_under=("impossible-efficiency", "power-mismatch")),
)
def power_triangle(context: CheckContext) -> Iterator[Finding]:
    rows = context.rows
    if not all(name in rows.readings for name in ("power", "voltage", "current")):
        raise MissingInputError("power, voltage and current channels, and best the power factor too")
    if "power" in context.operation.measured.shared:
        raise NotApplicableError
    context.require("steady")
    factor = rows.readings.get("power_factor")
    volts, _ = line_voltage_v(context.pump, context.operation.measured.recording)
    implied = three_phase_w(
        np.nan if volts is None else volts,
        rows.readings["current"],
        1.0 if factor is None else np.abs(factor),
    )
    judged = rows.steady & (implied > 0) & np.isfinite(rows.input_w)
    if not judged.any():
        raise MissingInputError("steady running with power, voltage and current logged together")
    quotient = float(ratio(rows.mean(rows.input_w, judged), rows.mean(implied, judged)))
    if abs(quotient - 1) <= TRIANGLE_TOLERANCE or (factor is None and 0.3 < quotient < 1):
        return
    lowest = 0.9 if factor is not None else 0.6
    to_neutral = not context.pump.motor.rated_voltage_v and lowest < quotient / math.sqrt(3) < 1.1
    yield Finding(
        code="power-inconsistent",
        severity="info" if to_neutral else "warning",
        title="Power disagrees with voltage and current",
        message=f"The logged power is {number(quotient)} times √3 × V × I{'' if factor is None else ' × PF'}."
        + (" That is what line-to-neutral voltages would give." if to_neutral else ""),
        next_step="Give the motor's rated_voltage, which settles it."
        if to_neutral
        else "Check the analyzer's wiring mode, and each CT's ratio, direction and phase.",
        limit=f"±{percent(TRIANGLE_TOLERANCE)}",
        source=OWN_DEFAULT,
        evidence={"ratio": quotient},
        causes=[] if to_neutral else ["power-meter"],
    )
