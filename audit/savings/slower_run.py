"""Filling a tank more slowly, in the hours for which the pump now stands idle.

The same volume then meets less friction. The system curve runs from the static head through the present
duty, so any valve stays as it is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from audit.arrays import Floats, floats, ratio
from audit.checks.context import CheckContext
from audit.ingest.files.timestamps.dates import DAY_MS
from audit.operation.operate import Operation
from audit.reconcile.regions import preferred_limits
from audit.result.findings import Control, Setting
from audit.savings.control import may_fill_a_tank
from audit.savings.reworking import MovedPump, electrical_chain, priced_duties, with_model_error
from audit.savings.year import HOURS_PER_YEAR, PowerSaving
from audit.units.display import number, percent

LONGEST_DAY_H = 20.0
"""On the busiest day logged the pump may run for this long, which leaves a fifth more in hand."""
WHOLE_DAY = 0.8
"""A day that is logged for less than this share does not show how long the pump runs."""
SLOWEST_RUN = 0.5
"""Of the rated speed. For hours on end below it, a motor's own fan may not cool it."""
STATIC_ERROR = 0.1
"""Of the static head, which moves with the levels."""
_FLOW_SHARES = 30
_UNCONFIRMED = "This holds only for a pump that fills a tank: say so with fills_tank under [pump.system]."


def slower_run(
    context: CheckContext, control: Control | None, siblings: Sequence[Operation]
) -> Iterator[PowerSaving]:
    rows, chain, stated = context.rows, electrical_chain(context), context.pump.system.fills_tank
    if chain is None or not may_fill_a_tank(context, control):
        return
    duty, seconds = priced_duties(context, rows.steady, rows.flow_m3_s, rows.head_m, rows.speed)
    static: Floats | float | None = context.pump.system.static_head_m
    if context.operation.measured.heads.basis == "static":
        static, duty = duty.head_m, replace(duty, head_m=chain.curve.head_m(duty.flow_m3_s, duty.speed))
    # Pumps of one station share a main, so an hour in which any of them runs is not free.
    busiest = sum(_busiest_day(each) for each in (context.operation, *siblings))
    if static is None or not len(duty) or not 0 < busiest < LONGEST_DAY_H / 24:
        return
    pump = MovedPump(chain, duty, context.pump.speed_varies)

    def cut(share: float, static_share: float = 1.0) -> Floats:
        lift = np.minimum(static * static_share, duty.head_m)
        return pump.cut_for(lift + (duty.head_m - lift) * share**2, share)

    def saved_w(share: float, static_share: float = 1.0) -> Floats:
        """For each second that the pump runs now."""
        return duty.input_w - pump.slowed_w(cut(share, static_share), share)[0] / share

    shares = np.linspace(1, busiest * 24 / LONGEST_DAY_H, _FLOW_SHARES).tolist()
    allowed = [share for share in shares[1:] if _is_sound(context, pump, share, cut(share))]
    if not allowed:
        return
    best = max(allowed, key=lambda share: saved_w(share) @ duty.seconds)
    slowed, drive = pump.slowed_w(cut(best), best)
    least, most = saved_w((1 + best) / 2, 1 + STATIC_ERROR), saved_w(best, 1 - STATIC_ERROR)
    speed = duty.mean(duty.speed * cut(best), duty.steady) / chain.nominal_speed
    flow = best * duty.mean(duty.flow_m3_s, duty.steady) * 3600
    watts = with_model_error(saved_w(best), least, most, drive / best)
    doubts = [] if stated else [_UNCONFIRMED]
    if watts[1] @ duty.seconds <= 0:
        doubts.append("This may save nothing.")
    measure, action = ("slower-run", "Run") if pump.has_speed_control else ("drive", "Fit a drive, and run")
    yield PowerSaving(
        measure,
        f"{action} for longer, at {percent(speed)} speed",
        f"At {context.display.text('flow', flow)} the same volume meets less friction. The busiest day then "
        f"takes {number(24 * busiest / best, 2)} h instead of {number(24 * busiest, 2)} h. The low end "
        "allows for a tank that permits only half of that fall in flow. Check that no solids settle.",
        duty,
        watts,
        seconds,
        " ".join(doubts) or None,
        Setting(flow_m3_h=flow, speed_ratio=speed),
        moved_w=slowed * (1 / best - 1),
    )


def _busiest_day(operation: Operation) -> float:
    """The largest share of any 24 hours for which a pump ran; NaN if no whole day is logged."""
    rows = operation.rows
    ends = np.searchsorted(rows.start_ms, rows.start_ms + DAY_MS)

    def in_the_day(seconds: Floats) -> Floats:
        total = np.append(0, np.cumsum(seconds))
        return floats(total[ends] - total[:-1])

    seen = in_the_day(rows.seconds * (rows.running | rows.stopped))
    shares = ratio(in_the_day(rows.running_s), seen)[seen >= WHOLE_DAY * DAY_MS / 1000]
    stated = (operation.measured.pump.hours_per_year or 0) / HOURS_PER_YEAR
    return float(shares.max(initial=stated)) if shares.size else np.nan


def _is_sound(context: CheckContext, pump: MovedPump, share: float, cut: Floats) -> bool:
    """Whether the slower duty keeps to the preferred region, the minimum flow and the lowest speed."""
    duty, curve = pump.duty, pump.chain.curve
    similar_flow = duty.mean(duty.flow_m3_s * share / (pump.similar_speed * cut), duty.steady)
    least_flow = max(
        preferred_limits(context.operation)[0] * curve.typical_flow_m3_s,
        context.operation.measured.equipment.minimum_flow_m3_s or 0,
    )
    speed = duty.mean(duty.speed * cut, duty.steady) / pump.chain.nominal_speed
    return similar_flow >= least_flow and speed >= SLOWEST_RUN
