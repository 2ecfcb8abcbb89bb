"""What it means for a saving that the pump has only a typical curve, or none."""

from audit.checks.context import ON_TYPICAL_CURVE, CheckContext
from audit.result.base import Range
from audit.result.findings import Saving

NEED_NO_CURVE = ("better-pump", "lead-pump")
SHAPE_ERROR = 0.11
"""Of a saving that is worked out along a typical curve. docs/no-curve.md says how it was measured."""


def with_curve_doubts(found: Saving, context: CheckContext) -> Saving:
    if context.has_real_curve:
        return found
    if found.measure == "motor":
        return _doubted(
            found, "Settle the pump first: its wear and throttling usually cost more than its motor."
        )
    if found.measure in NEED_NO_CURVE or context.curve is None:
        return found
    ranges = {name: _wider(value) for name, value in found if isinstance(value, Range)}
    return _doubted(found.model_copy(update=ranges), ON_TYPICAL_CURVE)


def _doubted(found: Saving, doubt: str) -> Saving:
    return found.model_copy(update={"caveat": " ".join(filter(None, (found.caveat, doubt)))})


def _wider(estimate: Range) -> Range:
    low, high = (
        estimate.low - SHAPE_ERROR * abs(estimate.low),
        estimate.high + SHAPE_ERROR * abs(estimate.high),
    )
    return Range(value=estimate.value, low=low, high=high)
