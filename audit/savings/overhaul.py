"""Restoring a worn pump to its curve."""

from collections.abc import Iterator

import numpy as np

from audit.checks.context import CheckContext
from audit.savings.reworking import electrical_chain, priced_duties
from audit.savings.year import PowerSaving
from audit.units.display import percent

LEAST_RESTORED = 0.7
"""Of the loss. New rings restore the clearances, but not always the passages."""
WEAR_PLAUSIBLE = 0.15
"""Wear that is less probable than this is not worth pricing."""


def overhaul(context: CheckContext) -> Iterator[PowerSaving]:
    result, rows, chain = context.reconciliation, context.rows, electrical_chain(context)
    if not (chain and result.diagnosis and result.diagnosis.explained):
        return
    wear = next((each for each in result.diagnosis.causes if each.cause == "wear"), None)
    if wear is None or wear.probability < WEAR_PLAUSIBLE:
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
