"""The pump's measured efficiency against that of one new pump chosen for the same duties.

No pump is at its best point at every duty. So the new one has the attainable efficiency at one flow, and a
typical curve's share of it at the others. That flow is the one which takes the least energy over the log.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from audit.arrays import Floats, Mask, ratio, weighted_quantile
from audit.operation.assumptions import Assumptions, assumed_if
from audit.operation.drivetrain_model import drivetrain_model
from audit.operation.instruments import LIMIT_TO_95
from audit.operation.operate import Operation
from audit.operation.pump_style import attainable_by, stage_specific_speed, style_of
from audit.operation.rows import Rows
from audit.physics.attainable import SMALL_FLOW_M3_S, AttainableEfficiency
from audit.physics.drivetrain import Drivetrain
from audit.physics.motor_sizes import standard_size_w
from audit.physics.typical_curve import USUAL_STAGE, typical_shape
from audit.physics.viscosity import viscous_factors
from audit.reconcile.accuracy import MOTOR_LOSS_ERRORS
from audit.reconcile.bands import duties
from audit.reconcile.uncertainty import Propagation
from audit.result.rating import EfficiencyRating
from audit.site.model import Pump
from audit.units.display import percent

WORST_NEW = 0.88
"""Of the average for the style. None of 35 real types of pump lay further below it at its best point."""
LEAST_FLOW = 0.05
"""Of the highest flow. Below it the pump is as good as shut in, and no other would do better."""
FARTHEST_RIGHT = 1.2
"""Of its BEP flow. The chosen pump must meet the highest flow inside its preferred region."""
HIGHEST_FLOW = 0.99
"""The share of the time below the highest flow, so that a stray reading does not size the pump."""
_SLOW_RPM = 1450.0
"""For the viscous factor where the speed is not known. Thick liquids are seldom pumped faster."""


@dataclass(frozen=True)
class PumpChoice:
    rating: EfficiencyRating
    duty: Rows
    running_share: float
    """Of the running time, which those duties stand for. For the rest the pump is as good as shut in."""
    average_shaft_w: Floats
    attainable_shaft_w: Floats
    """What an average and a well-chosen pump take at each duty."""
    drivetrain: Drivetrain | None
    """The pump's own, or else a usual one for its input. None where only shaft power is logged."""
    assumptions: Assumptions


@dataclass(frozen=True)
class _Candidate:
    flow_m3_s: float
    head_m: float
    speed_rpm: float | None
    at_best: AttainableEfficiency
    average_shaft_w: Floats


def pump_choice(operation: Operation, test_steps: Rows | None, now: Mask) -> PumpChoice | None:
    """None unless flow, total head and power were all measured `now`, that is since the last change."""
    measured, duty = operation.measured, _rated_duties(operation, test_steps, now)
    if not len(duty):
        return None
    train, motor_error = measured.equipment.drivetrain, 0.0
    assumptions: Assumptions = ()
    if not np.isfinite(duty.shaft_w).all():
        train = _usual_drivetrain(measured.pump, float(duty.input_w.max()))
        turning = measured.equipment.of_nominal(duty.speed)
        duty = replace(duty, shaft_w=train.pump_shaft_w(duty.input_w, turning))
        passed_on = float(duty.shaft_w @ duty.seconds / (duty.input_w @ duty.seconds))
        motor_error = LIMIT_TO_95 * MOTOR_LOSS_ERRORS["assumed"] * float(ratio(1 - passed_on, passed_on))
        assumptions = (
            f"To rate the pump's efficiency, {percent(passed_on)} of the input is taken to reach its shaft, "
            "as with a usual motor of that size.",
        )
    if not len(duty := duty.take(duty.shaft_w > 0)):
        return None
    if test_steps is not None:
        duty = duty.take(np.argmax(duty.hydraulic_w / duty.shaft_w, keepdims=True))
    chosen = _chosen(operation, duty)
    errors = np.nan_to_num(Propagation(operation, duty).relative(lambda each: each.efficiency))
    uncertainty = math.hypot(np.average(errors, weights=duty.hydraulic_w * duty.seconds), motor_error)
    rating = _rating(measured.pump, duty, chosen, uncertainty, test_steps is not None)
    assumptions += assumed_if(
        rating.style_assumed, f"No style is given, so the pump is rated as of the {rating.style} style."
    ) + assumed_if(
        chosen.flow_m3_s < SMALL_FLOW_M3_S,
        "The attainable efficiency is rough for a pump this small: some real ones do much better.",
    )
    rows = operation.rows
    logged = rows.steady & now & ~rows.flow_estimated & np.isfinite(rows.hydraulic_w * rows.metered_w)
    share = float(ratio(float(duty.seconds.sum()), rows.hours(logged) * 3600))
    attainable_w = chosen.average_shaft_w * chosen.at_best.average / chosen.at_best.best
    return PumpChoice(rating, duty, share, chosen.average_shaft_w, attainable_w, train, assumptions)


def _rated_duties(operation: Operation, test_steps: Rows | None, now: Mask) -> Rows:
    def usable(rows: Rows) -> Floats:
        working = ~rows.flow_estimated & (rows.head_m > 0) & (rows.hydraulic_w > 0) & (rows.metered_w > 0)
        return np.where(working & (operation.measured.heads.basis != "static"), rows.flow_m3_s, 0.0)

    if test_steps is not None:
        return test_steps.take(usable(test_steps) > 0)
    rows = operation.rows
    flows = usable(rows) * (rows.steady & now)
    highest = weighted_quantile(flows, rows.seconds * (flows > 0), HIGHEST_FLOW) if flows.any() else 0.0
    return duties(operation, flows > LEAST_FLOW * highest)


def _usual_drivetrain(pump: Pump, highest_input_w: float) -> Drivetrain:
    rating_w = standard_size_w(highest_input_w, "IEC") or highest_input_w
    train = drivetrain_model(pump.with_motor(rated_power_w=rating_w)).drivetrain
    assert train is not None
    return train


def _chosen(operation: Operation, duty: Rows) -> _Candidate:
    """The new pump follows the speeds of this one, and its duties are given at the highest of them."""
    measured = operation.measured
    known = bool((duty.speed > 0).all())
    speed = duty.speed if known else np.sqrt(duty.head_m)
    fastest = weighted_quantile(speed, duty.seconds, HIGHEST_FLOW)
    rpm = measured.speed.reference_rpm and measured.speed.reference_rpm * (fastest if known else 1)
    flows, heads = duty.flow_m3_s * fastest / speed, duty.head_m * (fastest / speed) ** 2
    highest, order = weighted_quantile(flows, duty.seconds, HIGHEST_FLOW), np.argsort(flows)

    def candidate(flow: float) -> _Candidate:
        head = float(np.interp(flow, flows[order], heads[order]))
        viscous = 1.0
        if (viscosity := measured.fluid.viscosity_m2_s) is not None:
            stage_head = head / (measured.pump.stages or 1)
            viscous = viscous_factors(viscosity, flow, stage_head, rpm or _SLOW_RPM).efficiency
        at_best = attainable_by(measured.pump, flow, head, rpm, viscous)
        share = np.minimum(flows / flow, FARTHEST_RIGHT)
        shape = stage_specific_speed(measured.pump, flow, head, rpm) or USUAL_STAGE
        head_share, power_share = typical_shape(share, shape)
        efficiency = at_best.average * share * head_share / power_share
        return _Candidate(flow, head, rpm, at_best, duty.hydraulic_w / efficiency)

    candidates = map(candidate, np.linspace(highest / FARTHEST_RIGHT, highest, 9).tolist())
    return min(candidates, key=lambda each: float(each.average_shaft_w @ duty.seconds))


def _rating(
    pump: Pump, duty: Rows, chosen: _Candidate, uncertainty: float, in_test: bool
) -> EfficiencyRating:
    useful = float(duty.hydraulic_w @ duty.seconds)
    efficiency, average = (
        useful / float(each @ duty.seconds) for each in (duty.shaft_w, chosen.average_shaft_w)
    )
    attainable = average * chosen.at_best.best / chosen.at_best.average
    is_poor = efficiency * (1 + uncertainty) < WORST_NEW * average
    return EfficiencyRating(
        grade="poor" if is_poor else "good" if efficiency >= average else "fair",
        style=style_of(pump, chosen.flow_m3_s, chosen.head_m, chosen.speed_rpm),
        style_assumed=pump.style is None,
        at_best_step=in_test,
        efficiency=efficiency,
        uncertainty=uncertainty,
        average_efficiency=average,
        attainable_efficiency=attainable,
        chosen_flow_m3_h=chosen.flow_m3_s * 3600,
        chosen_head_m=chosen.head_m,
        saving_share=max(1 - efficiency / attainable, 0),
    )
