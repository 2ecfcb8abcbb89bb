"""Does the pump draw the power and give the head that it should?"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from audit.arrays import ratio
from audit.checks.context import OWN_DEFAULT, CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Raises, check
from audit.diagnosis.wording import RIVAL
from audit.operation.comparison import FARTHEST_COMPARED
from audit.physics.attainable import HIGHEST_EFFICIENCY
from audit.reconcile.reconciliation import beyond_interval
from audit.result.findings import Finding, Severity
from audit.units.display import deviation, moment, percent

GROSS = 0.25
"""A deviation this far beyond its interval fails the pump, unless an instrument is the likely cause."""
OFTEN_IMPOSSIBLE = 0.1
"""Of steady running. Logs a few seconds apart give an impossible row now and then."""

_INTERVAL = "The 95 % interval of the instruments, the curve and the loss models"
_NO_COMPARISON = "steady running with {} logged together, on or near the curve"


def diagnosed(context: CheckContext, otherwise: str) -> tuple[str, dict[str, Any]]:
    """The diagnosis as a sentence to append, and as a finding's `causes` and `next_step`."""
    if (diagnosis := context.reconciliation.diagnosis) is None:
        return "", {"next_step": otherwise}
    causes = [each.cause for each in diagnosis.causes if diagnosis.explained and each.probability >= RIVAL]
    return f" {diagnosis.summary}", {"causes": causes, "next_step": diagnosis.field_test}


def _since(context: CheckContext) -> str:
    """The opening of a sentence on the pump as it is now."""
    since = context.reconciliation.since
    return f"Since {moment(since)}, the" if since else "The"


def _severity(context: CheckContext, excess: float, uncertainty: float) -> Severity:
    diagnosis = context.reconciliation.diagnosis
    pump_at_fault = diagnosis and diagnosis.explained and not diagnosis.suspect_instrument
    return "critical" if pump_at_fault and excess > uncertainty + GROSS else "warning"


def _require_comparison(context: CheckContext, found: float | None, together: str) -> float:
    if found is not None:
        return found
    if context.rows.flow_estimated[context.rows.steady].all():
        raise MissingInputError("a spell in which this pump runs alone, since it shares its flow meter")
    raise MissingInputError(_NO_COMPARISON.format(together))


@check(
    "reconciliation",
    "Power against prediction",
    Raises(
        "power-mismatch",
        rests_on=("power", "speed", "curve"),
        grouped_under=("impossible-efficiency", "clock-offset"),
        is_symptom=True,
    ),
    Raises(
        "off-power-curve",
        rests_on=("power", "curve"),
        grouped_under=("impossible-efficiency", "head-deficit", "head-excess"),
        is_symptom=True,
    ),
    Raises("static-head-only", grouped_under=("power-mismatch",)),
    essential=True,
)
def reconciliation(context: CheckContext) -> Iterator[Finding]:
    result, rows = context.reconciliation, context.rows
    context.require("curve", "power-curve", "metered-flow", "power", "motor", "speed", "steady")
    on_chain = result.judged_on == "chain"
    value = _require_comparison(
        context, result.deviation if on_chain else result.curve_power_deviation, "flow and power"
    )
    uncertainty = (result.uncertainty if on_chain else result.curve_power_uncertainty) or 0.0
    evidence = {
        "deviation": result.deviation,
        "uncertainty": result.uncertainty,
        "curve_power_deviation": result.curve_power_deviation,
        "curve_power_uncertainty": result.curve_power_uncertainty,
    }
    cause, next_step = diagnosed(context, "Log both pressures as well, so that the cause can be traced.")
    if abs(value) > uncertainty:
        drawn = rows.mean(rows.metered_w, rows.compared) / 1000
        expected = "its efficiency chain predicts" if on_chain else "its power curve needs"
        yield Finding(
            code="power-mismatch",
            severity=_severity(context, value, uncertainty),
            title=f"Draws {percent(abs(value))} {'more' if value > 0 else 'less'} power than predicted",
            message=f"{_since(context)} pump takes {context.display.text('power', drawn)} where {expected} "
            f"{context.display.text('power', drawn / (1 + value))} ({deviation(value, uncertainty)}).{cause}",
            limit=f"±{percent(uncertainty, 1)}",
            source=_INTERVAL,
            evidence=evidence,
            hours=result.compared_hours,
            **next_step,
        )
    elif beyond_interval(result.curve_power_deviation, result.curve_power_uncertainty):
        yield Finding(
            code="off-power-curve",
            severity="warning",
            title="Power is off the power curve",
            message="Efficiency is as predicted, but power differs from the curve's at the same flow and "
            f"speed by {deviation(result.curve_power_deviation, result.curve_power_uncertainty)}.{cause}",
            limit=f"±{percent(result.curve_power_uncertainty, 1)}",
            source=_INTERVAL,
            evidence=evidence,
            **next_step,
        )
    elif result.deviation is None:
        # Power alone can stay on its curve while the pump gives far too little head.
        raise MissingInputError(
            "the pump's head, above zero and logged together with flow and power; power agrees with the "
            f"power curve ({deviation(value, uncertainty)}), but that says nothing of efficiency"
        )
    if context.operation.measured.heads.basis == "static" and result.deviation is not None:
        yield Finding(
            code="static-head-only",
            severity="info",
            title="Head is static lift alone, so power is judged by the power curve",
            message=f"The chain's deviation of {percent(result.deviation, signed=True)} includes the pipe "
            "losses, which were not measured, and the efficiencies shown are those of pump and pipework "
            "together. Against the power curve, which needs no head, the deviation is "
            f"{deviation(value, uncertainty)}.",
            next_step="Log the pressure at the discharge flange, or give the pipework's loss_coefficient.",
            evidence=evidence,
        )


def _to_compare_power(context: CheckContext) -> str:
    if context.curve and not context.curve.has_power:
        return "Add efficiency or shaft power to the curve file"
    if context.operation.measured.input.channels and not context.operation.compared_at:
        return "Give the motor's rated_power and its efficiency or class"
    return "Log the power at the same time"


@check(
    "head",
    "Head against the curve",
    Raises(
        "head-deficit",
        rests_on=("curve",),
        grouped_under=("impossible-efficiency", "power-mismatch"),
        is_symptom=True,
    ),
    Raises(
        "head-excess",
        rests_on=("curve",),
        grouped_under=("impossible-efficiency", "power-mismatch"),
        is_symptom=True,
    ),
)
def head(context: CheckContext) -> Iterator[Finding]:
    result = context.reconciliation
    context.require("curve", "metered-flow", "head", "speed", "steady")
    if "speed" in context.operation.estimated:
        raise MissingInputError("a speed or frequency channel; the speed was estimated from this very curve")
    value = _require_comparison(context, result.head_deviation, "flow and head")
    uncertainty = result.head_deviation_uncertainty or 0.0
    if context.operation.measured.heads.basis == "static" and value <= uncertainty:
        raise MissingInputError(
            "the discharge pressure or the pipe losses; static lift is only part of the pump's head"
        )
    if abs(value) <= uncertainty:
        return
    given = context.rows.mean(context.rows.head_m, context.rows.compared)
    cause, next_step = diagnosed(context, f"{_to_compare_power(context)}, so that the cause can be traced.")
    yield Finding(
        code="head-deficit" if value < 0 else "head-excess",
        severity=_severity(context, -value, uncertainty),
        title=f"Gives {percent(abs(value))} {'less' if value < 0 else 'more'} head than its curve",
        message=f"{_since(context)} head is {context.display.text('head', given)} where the curve gives "
        f"{context.display.text('head', given / (1 + value))} at the same flow and speed "
        f"({deviation(value, uncertainty)}).{cause}",
        limit=f"±{percent(uncertainty, 1)}",
        source=_INTERVAL,
        evidence={"head_deviation": value, "uncertainty": uncertainty},
        hours=result.compared_hours,
        **next_step,
    )


@check(
    "curve-range",
    "Within the curve's range",
    Raises("beyond-curve", rests_on=("curve",), grouped_under=("runout", "off-bep-low", "off-bep-high")),
)
def curve_range(context: CheckContext) -> Iterator[Finding]:
    rows, share = context.rows, context.reconciliation.beyond_curve_share
    if share is None:
        raise NotApplicableError
    if share < 0.01:
        return
    outside = rows.steady & (rows.beyond > 0)
    left_out = rows.share((rows.beyond > FARTHEST_COMPARED) | ~(rows.curve_head_m > 0), outside)
    yield Finding(
        code="beyond-curve",
        severity="info",
        title="The curve is extrapolated for part of the time",
        message=f"For {percent(share)} of steady running the flow lies outside the points at which the curve "
        "gives both head and efficiency or power. There the curve is extended and its tolerance widened"
        + (
            f", and {percent(left_out)} of that time is left out of the comparison."
            if left_out >= 0.005
            else "."
        ),
        next_step="Ask the maker for head and shaft power from shut-off to runout.",
        evidence={"share": share},
        **context.when(outside),
    )


@check(
    "efficiency",
    "Efficiency is possible",
    Raises("impossible-efficiency", rests_on=("power",), is_symptom=True),
)
def possible_efficiency(context: CheckContext) -> Iterator[Finding]:
    rows = context.rows
    context.require("metered-flow", "head", "power", "steady")
    judged = rows.steady & ~rows.flow_estimated & (rows.hydraulic_w > 0) & (rows.metered_w >= 0)
    if not judged.any():
        raise MissingInputError("steady running with flow, head and power logged together")
    supplied = np.where(np.isfinite(rows.shaft_w), rows.shaft_w, rows.input_w)
    # A very good pump, read by instruments within their accuracy, can seem better than any.
    result = context.reconciliation
    as_predicted = result.deviation is not None and not beyond_interval(result.deviation, result.uncertainty)
    highest = 1.0 if as_predicted else HIGHEST_EFFICIENCY
    impossible = judged & (rows.hydraulic_w > highest * supplied)
    if not impossible.any() or (
        context.operation.timed and rows.share(impossible, judged) < OFTEN_IMPOSSIBLE
    ):
        return
    efficiency = float(ratio(rows.mean(rows.hydraulic_w, impossible), rows.mean(supplied, impossible)))
    amount = f"of {percent(efficiency)}" if efficiency < 10 else "far above 100 %"
    cause, next_step = diagnosed(context, "Check the units of flow, pressure and power, and the CT ratio.")
    yield Finding(
        code="impossible-efficiency",
        severity="critical",
        title="The readings give an impossible efficiency",
        message=f"The readings imply a pump efficiency {amount} {context.how_long(impossible)}, so an "
        f"instrument or a unit is wrong, and no efficiency or saving here can be relied on.{cause}",
        limit=percent(highest),
        source=OWN_DEFAULT,
        evidence={"pump_efficiency": efficiency},
        **context.when(impossible),
        **next_step,
    )
