"""What is pumped is not what was stated: it holds air, it boils at the inlet, or its density differs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from audit.arrays import Floats, Numbers, floats, ratio
from audit.diagnosis.cause_type import CauseForm, CauseType, Course
from audit.diagnosis.evidence import Evidence, Readings
from audit.operation.flow_meter import flow_channel
from audit.units import Kind

ONSETS = ((0.85, 0.06), (1.0, 0.04), (1.0, 0.12), (1.25, 0.15))
"""The NPSH ratio at which half the head is lost that will be, and how sharply. NPSHr is where 3 % is lost on
a test bed, and a real pump's knee lies a little to either side."""


def _gassy(pump: Evidence, where: Numbers, power: float, size: Floats) -> Readings:
    """Gas takes head at the duties `where`, and this much power with it."""
    lost = size * where
    return pump.showing(head=1 - lost, shaft=1 - power * lost)


def _air(pump: Evidence) -> Iterator[CauseForm]:
    says = "air in the liquid takes {} of the head"
    even = CauseForm(
        share=0.4, usual_size=0.15, sizes=(0, 0.7), model=partial(_gassy, pump, 1, 0.4), says=says
    )
    yield even
    yield replace(even, share=0.2, model=partial(_gassy, pump, 1, 0.8))
    yield replace(even, share=0.15, model=partial(_gassy, pump, 1, 0.1))
    # At a low flow the gas gathers in the eye, and is not swept through.
    yield replace(
        even, share=0.25, model=partial(_gassy, pump, np.clip(1.7 - pump.flow_share, 0.4, 1.4), 0.4)
    )


def _npsh_ratio(pump: Evidence) -> Floats | None:
    found = ratio(pump.duty.npsha_m, pump.duty.npshr_m)
    return found if np.isfinite(found).all() else None


def _cavitation(pump: Evidence) -> Iterator[CauseForm]:
    margin, demand = _npsh_ratio(pump), pump.duty.flow_m3_s / (pump.duty.flow_m3_s.max() or 1)
    # Where the margin is not known, or is lost after the gauge, the loss just grows with the flow.
    shapes = [demand**2, demand**8]
    if margin is not None and margin.min() < ONSETS[-1][0]:
        shapes += [floats(0.5 - 0.5 * np.tanh((margin - at) / (2 * width))) for at, width in ONSETS]
        shapes += [np.maximum(ONSETS[-1][0] - margin, 0) ** power for power in (0.3, 1.5)]
    for shape in shapes:
        for share, power in ((0.6, 0.0), (0.4, 0.45)):
            yield CauseForm(
                share=share / len(shapes),
                usual_size=0.18,
                sizes=(0, 0.85),
                model=partial(_gassy, pump, shape / max(shape.max(), 1e-9), power),
                says="the pump cavitates, which takes up to {} of its head",
            )


def _short_of_npsh(pump: Evidence) -> float:
    """Below NPSHr a pump loses head by definition, and at twice NPSHr only if the gauge misses a loss."""
    if (margin := _npsh_ratio(pump)) is None:
        return 1.0
    margin = margin if pump.affected is None else margin[pump.affected > 0]
    return float(np.exp(np.interp(margin.min(), (0.9, 1.3, 2.0), np.log((60, 2, 0.05)))))


def _denser(pump: Evidence, size: Floats) -> Readings:
    measured, duty = pump.operation.measured, pump.duty
    channel = flow_channel(measured.recording)
    by_mass = channel is not None and measured.recording.signals[channel].unit.kind is Kind.MASS_FLOW
    # A head that was logged as such has nearly always been worked out from pressures.
    logged = measured.heads.basis == "logged"
    from_pressure = 1.0 if logged else np.nan_to_num(ratio(duty.pressure_head_m, duty.head_m))
    shown = pump.showing(flow_m3_s=duty.flow_m3_s * (np.exp(-size) if by_mass else 1), shaft=np.exp(size))
    return shown.misread(head=1 + np.expm1(size) * from_pressure)


def _density(pump: Evidence) -> Iterator[CauseForm]:
    """What passes for water lies between a light fuel and a slurry, and is more often brine than oil."""
    typed = bool(pump.operation.measured.fluid.density_kg_m3)
    for share, sizes in (
        (0.7, (0, 0.7 if typed else 0.45)),
        (0.7 if typed else 0.3, (-0.6 if typed else -0.36, 0)),
    ):
        yield CauseForm(
            share=share,
            usual_size=0.18,
            sizes=sizes,
            model=partial(_denser, pump),
            says="the liquid is {} than stated",
            ways=("denser", "lighter"),
            measure="factor",
        )


CAUSE_TYPES = (
    CauseType(
        cause="air",
        label="air in the liquid",
        prior=0.04,
        forms=_air,
        course=Course(step=1.0, ramp=0.5, recovers=2.0, unsteady=10.0, steady=0.5),
        on_sisters=0.6,
        field_test="Vent the casing and see whether the head returns; then look for a vortex in the tank, "
        "and a suction joint that draws air.",
        effort=2,
    ),
    CauseType(
        cause="cavitation",
        label="cavitation",
        prior=0.03,
        forms=_cavitation,
        odds=_short_of_npsh,
        course=Course(step=1.0, ramp=1.0, recovers=2.0, unsteady=3.0),
        on_sisters=0.6,
        field_test="Listen for a noise like gravel, and see whether it stops when the discharge is "
        "throttled.",
        effort=2,
    ),
    CauseType(
        cause="density",
        label="a different density",
        prior=0.03,
        forms=_density,
        exact=0.8,
        # A density that someone typed in is more often wrong than water's.
        odds=lambda pump: 2.0 if pump.operation.measured.fluid.density_kg_m3 else 1.0,
        course=Course(step=0.4, ramp=0.6, recovers=1.0),
        on_sisters=0.97,
        field_test="Weigh a sample of the liquid, and check its temperature.",
        effort=5,
    ),
)
