"""Running the more efficient of a station's pumps whenever it stands idle."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from audit.arrays import Floats, ratio
from audit.checks.context import CheckContext
from audit.operation.operate import Operation
from audit.operation.rows import Rows
from audit.reconcile.bands import duties
from audit.reconcile.uncertainty import Propagation
from audit.savings.year import PowerSaving
from audit.units.display import percent

SAME_DUTY = 0.1
"""Two pumps are compared only where both were measured within this share of one flow and one head."""


def _measured(operation: Operation) -> Rows:
    rows = operation.rows
    return duties(operation, rows.steady & ~rows.flow_estimated & (rows.hydraulic_w > 0) & (rows.input_w > 0))


def better_sibling(context: CheckContext, siblings: Sequence[Operation]) -> Iterator[PowerSaving]:
    rows, own = context.rows, context.operation
    duty = _measured(own)
    if not len(duty):
        return
    # Each pump has its own meters, so the difference carries both sets of errors.
    error = math.sqrt(2) * np.nan_to_num(Propagation(own, duty).relative(lambda each: each.efficiency))
    for other in siblings:
        gain = _gain(duty, _measured(other), context.pump.speed_varies)
        if gain.max(initial=0) <= 0 or not (idle := _idle_share(own, other)) > 0:
            continue
        name, matched = other.measured.pump.id, gain > 0
        likely, least, most = (
            duty.input_w * np.maximum(gain + shift, 0) * matched for shift in (0, -error, error)
        )
        yield PowerSaving(
            "lead-pump",
            f"Run {name} instead whenever it is idle",
            f"At the same flow and head {name} takes {percent(duty.mean(gain, matched))} less power, and it "
            f"stood idle for {percent(idle)} of this pump's running time.",
            duty,
            (likely, least, most),
            rows.run_hours * 3600 * idle,
        )


def _idle_share(own: Operation, other: Operation) -> float:
    whole = own.measured
    idle = 1 - other.measured.running_share_in(whole.recording)
    return float(
        ratio(
            np.nansum((idle * whole.recording.seconds)[whole.activity.running]),
            whole.recording.seconds[whole.activity.running].sum(),
        )
    )


def _gain(duty: Rows, theirs: Rows, speed_varies: bool) -> Floats:
    """The share of power saved at each duty; 0 where the other pump was not measured there, or is worse."""
    near = (np.abs(theirs.flow_m3_s / duty.flow_m3_s[:, None] - 1) <= SAME_DUTY) & (
        np.abs(theirs.head_m / duty.head_m[:, None] - 1) <= SAME_DUTY
    )
    weights = near * theirs.seconds
    their_efficiency = ratio(weights @ theirs.hydraulic_w, weights @ theirs.input_w)
    if not speed_varies:
        # At one speed, whatever more head the other pump makes is lost in a valve or in the pipes.
        their_efficiency /= np.fmax(ratio(weights @ theirs.head_m, weights.sum(axis=1) * duty.head_m), 1)
    gain: Floats = np.fmax(1 - ratio(duty.hydraulic_w / duty.input_w, their_efficiency), 0)
    return gain
