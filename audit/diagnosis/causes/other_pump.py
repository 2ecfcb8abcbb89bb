"""The pump is sound, but is not the one of the curve: another speed, impeller, stage count or type."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from audit.arrays import Floats
from audit.diagnosis.cause_type import CauseForm, CauseType, Course, factor_slips
from audit.diagnosis.evidence import Evidence, Readings

TRIMS = {
    (1.0, 2.0, 3.0): 0.3,
    (1.5, 2.1, 3.4): 0.1,
    (1.0, 2.0, 2.2): 0.2,
    (0.2, 1.7, 1.9): 0.2,
    (0.5, 2.0, 1.1): 0.2,
}
"""The powers of the diameter that flow, head and shaft power follow, with a share of the prior for each. The
first is the affinity laws, and the last three are like three real trims (witchertech/pump-performance)."""
MOTOR_LOADS = (0.3, 1.2)
"""Of its rating, at the BEP."""
MOST_STAGES = 12
"""Where the site file gives no count."""


def _speed(pump: Evidence) -> Iterator[CauseForm]:
    # A speed that was read off the curve has already taken up whatever this would show.
    if "speed" not in pump.operation.estimated:
        yield CauseForm(
            share=1.0,
            usual_size=0.08,
            sizes=(-0.8, 0.8),
            model=lambda size: pump.showing(speed=np.exp(size)),
            says="the pump turns {} than stated",
            ways=("faster", "slower"),
            measure="factor",
            slips=factor_slips({6 / 5: "60 Hz for 50", 5 / 6: "50 Hz for 60", 1 / 2: "twice the poles"}),
        )


def _scaled(pump: Evidence, flow: float, head: float, shaft: float, size: Floats) -> Readings:
    return pump.showing(capacity=np.exp(flow * size), head=np.exp(head * size), shaft=np.exp(shaft * size))


def _impeller(pump: Evidence) -> Iterator[CauseForm]:
    for powers, share in TRIMS.items():
        smaller = CauseForm(
            share=0.75 * share,
            usual_size=0.08,
            sizes=(-0.35, 0.0),
            model=partial(_scaled, pump, *powers),
            says="the impeller is {} than the curve's",
            ways=("larger", "smaller"),
            measure="factor",
        )
        yield smaller
        yield replace(smaller, share=0.25 * share, sizes=(0.0, 0.3))


def _stage_slips(stages: int | None) -> dict[float, str]:
    if stages is None:
        return {count: f"a curve for one stage of {count}" for count in range(2, MOST_STAGES + 1)}
    others = {stages + step for step in (-2, -1, 1, 2)} - {-1, 0}
    slips = {stages / count: f"a curve for {count} stage{'s' * (count > 1)}" for count in others}
    return slips | ({stages: f"a curve for one stage of {stages}"} if stages > 1 else {})


def _wrong_curve(pump: Evidence) -> Iterator[CauseForm]:
    stages = pump.pump.stages
    multistage = stages > 1 if stages else pump.pump.service != "general"
    more_stages = CauseForm(
        share=1.2 if multistage else 0.15 if stages else 0.4,
        usual_size=0.25,
        sizes=(-2.5, 3.5),
        model=partial(_scaled, pump, 0, 1, 1),
        says="the curve is not this pump's: head and power are both {}",
        ways=("high", "low"),
        measure="factor",
        slips=factor_slips(_stage_slips(stages)),
    )
    yield more_stages
    says = "the curve is for another size of pump: the flow at each head is {}"
    other = replace(more_stages, share=0.15, sizes=(-1.2, 1.5), slips={}, says=says)
    yield replace(other, model=partial(_scaled, pump, 1, 0, 1))
    yield replace(other, model=partial(_scaled, pump, 1, 0.7, 1.7))
    yield replace(other, share=0.1, model=partial(_scaled, pump, 1, -0.5, 0.5))


def _as_built(pump: Evidence) -> Iterator[CauseForm]:
    """A new pump cannot be worn, but a few leave the works with clearances that look just like wear."""
    if pump.pump.condition == "new":
        yield CauseForm(
            share=0.015,
            usual_size=0.12,
            sizes=(0, 0.5),
            model=lambda size: pump.showing(inner_leak_m3_s=pump.leak_m3_s(size)),
            says="the pump was built with wide clearances, which leak {} of its BEP flow back inside",
        )


def _against_the_motor(pump: Evidence) -> float:
    """A motor is chosen for its pump, so a curve that would overload or idle it is not that pump's."""
    equipment, rated_w = pump.operation.measured.equipment, pump.pump.motor.rated_power_w
    curve, speed = pump.chain.curve, equipment.nominal_speed
    load = curve.shaft_w(curve.typical_flow_m3_s * speed, speed, pump.duty.density_kg_m3[0]) / (
        rated_w or np.nan
    )
    return 8.0 if load < MOTOR_LOADS[0] or load > MOTOR_LOADS[1] else 1.0


CAUSE_TYPES = (
    CauseType(
        cause="speed",
        label="a wrong speed",
        prior=0.05,
        forms=_speed,
        odds=lambda pump: 0.5 if pump.operation.measured.speed.basis == "speed" else 1.0,
        exact=0.8,
        course=Course(step=0.5, ramp=0.3, recovers=0.5),
        on_sisters=0.5,
        field_test="Measure the shaft's speed with a tachometer or stroboscope.",
        effort=3,
    ),
    CauseType(
        cause="impeller-diameter",
        label="a different impeller",
        prior=0.1,
        forms=_impeller,
        exact=0.6,
        course=Course(step=0.05, recovers=0.02),
        on_sisters=0.7,
        field_test="Compare the impeller diameter on the pump's plate and test sheet with the curve's.",
        effort=6,
    ),
    CauseType(
        cause="wrong-curve",
        label="the wrong curve",
        prior=0.05,
        forms=_wrong_curve,
        exact=0.6,
        odds=_against_the_motor,
        course=Course(),
        on_sisters=0.9,
        field_test="Compare the type and the number of stages on the pump's plate with the curve's.",
        effort=2,
    ),
    CauseType(
        cause="as-built",
        label="the pump as it was built",
        # This is the prior of the sound pump with its scatter. Most pumps that are audited are sound.
        prior=1.5,
        forms=_as_built,
        odds=lambda pump: 2.0 if pump.pump.condition == "new" else 1.0,
        course=Course(unsteady=0.02),
        on_sisters=0.25,
        field_test="Ask the maker for the works test curve of this very pump.",
        effort=7,
    ),
)
