"""Replacing a pump that is a poor choice for its duty."""

from collections.abc import Iterator

import numpy as np

from audit.arrays import Floats
from audit.checks.context import CheckContext
from audit.checks.own_merits import is_off_its_curve
from audit.result.findings import Finding
from audit.savings.year import PowerSaving
from audit.units.display import percent


def better_pump(context: CheckContext, findings: list[Finding]) -> Iterator[PowerSaving]:
    """Only what an overhaul would not give: a pump that is off its curve is first put back on it."""
    choice = context.choice
    finding = next((each for each in findings if each.code == "low-efficiency"), None)
    if not (choice and finding and (train := choice.drivetrain)) or choice.rating.at_best_step:
        return
    duty, rating = choice.duty, choice.rating
    turning = context.operation.measured.equipment.of_nominal(duty.speed)
    present_w = duty.shaft_w
    basis = (
        f"A new {rating.style} pump of {percent(rating.attainable_efficiency)} gives the same flows and "
        "heads with the same motor. The low end is for a new pump that is a little below average."
    )
    if is_off_its_curve(context):
        present_w = np.fmin(present_w, duty.predicted_shaft_w)
        basis += " It is held against this pump as its curve has it, so what an overhaul saves is left out."

    def saved(new_shaft_w: Floats) -> Floats:
        return train.input_w(present_w, turning) - train.input_w(new_shaft_w, turning)

    likely = saved(choice.attainable_shaft_w)
    least = saved(choice.average_shaft_w**2 / choice.attainable_shaft_w * (1 + rating.uncertainty))
    most = saved(choice.attainable_shaft_w * (1 - rating.uncertainty))
    seconds = context.rows.run_hours * 3600 * choice.running_share
    watts = likely, least * (least @ duty.seconds > 0), most
    yield PowerSaving("better-pump", "Fit a well-chosen pump", basis, duty, watts, seconds, finding.caveat)
