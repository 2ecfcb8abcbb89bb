"""The set's power and head against all its pumps' curves together.

How the flow divides hardly matters here: what one pump is given too much, another is given too little. So the
set can be judged even where no single pump of it can.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from audit.arrays import Floats, Mask, ratio
from audit.operation.comparison import FARTHEST_COMPARED, NO_FLOW
from audit.operation.rows import Rows
from audit.reconcile.bands import duties
from audit.reconcile.uncertainty import Propagation, Reworked
from audit.result.performance import Reconciliation
from audit.station.set_operation import SetOperation


def set_balance(pumps: SetOperation) -> Reconciliation:
    """Empty unless every pump that ran has a curve, and the head is known between gauges."""
    use = pumps.steady & pumps.for_all_running(_near_curve) & np.isfinite(pumps.rows.head_m)
    parts = []
    for member in pumps.members:
        if (mask := pumps.in_rows_of(member, use) & member.rows.steady).any():
            means = duties(member, mask)
            if member.measured.shares_flow_meter and not member.measured.pump.bypass:
                means = replace(means, flow_error_m3_s=np.zeros(len(means)))
            parts.append(Propagation(member, means))
    power = _deviation(parts, lambda each: (each.metered_w, each.predicted_w))
    speeds_known = not any("speed" in part.operation.estimated for part in parts)
    head = _deviation(parts if speeds_known else [], lambda each: (each.head_m, each.curve_head_m))
    return Reconciliation(
        deviation=power[0],
        uncertainty=power[1],
        head_deviation=head[0],
        head_deviation_uncertainty=head[1],
        judged_on=None if power[0] is None else "chain",
        compared_at=None if power[0] is None else parts[0].operation.compared_at,
        compared_hours=pumps.lead.rows.hours(use) if parts and pumps.lead.timed else None,
    )


def _near_curve(rows: Rows) -> Mask:
    return (
        (rows.beyond <= FARTHEST_COMPARED)
        & ~(rows.bep_ratio < NO_FLOW)
        & (rows.head_m > 0)
        & ~rows.not_liquid
    )


def _deviation(
    parts: list[Propagation], sides: Callable[[Reworked], tuple[Floats, Floats]]
) -> tuple[float | None, float | None]:
    """Σ measured / Σ expected − 1, and its interval. A source of error is taken to move all pumps alike."""
    weights, measured, expected = [], 0.0, 0.0
    for part in parts:
        top, bottom = sides(part.unshifted)
        weights.append(part.rows.seconds * ((top > 0) & (bottom > 0)))
        if not weights[-1].any():
            return None, None
        measured, expected = (
            measured + np.nansum(top * weights[-1]),
            expected + np.nansum(bottom * weights[-1]),
        )
    if not parts:
        return None, None
    effects: dict[str, float] = defaultdict(float)
    for part, weight in zip(parts, weights, strict=True):

        def moved(each: Reworked, weight: Floats = weight) -> Floats:
            top, bottom = sides(each)
            return ratio(np.nansum((top - bottom * measured / expected) * weight), expected)

        for source, effect in zip(part.sources, part.effects(moved), strict=True):
            effects[source.name] += effect
    return measured / expected - 1, float(np.linalg.norm(list(effects.values())))
