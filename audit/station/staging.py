"""Which pumps should run at each duty of a set, and what running those would save."""

import math
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from audit.arrays import Floats, Mask, floats, ratio
from audit.checks.context import MissingInputError
from audit.operation.operate import Operation
from audit.reconcile.regions import preferred_limits
from audit.station.set_operation import SetDuties, SetOperation

SPEED_IN_HAND = 0.98
"""Of a pump's top speed. A controller needs the rest to hold the pressure while the next pump starts."""
LEAST_GAIN = 0.02
"""Of the power. A controller's dead band keeps it from changing stage for less."""
MOST_CHOICES = 256
"""Of how many pumps of each kind to run. It covers a set of eight pumps that all differ."""
LEAST_SEEN = 0.002
"""Of the steady time. A duty that was seen for less is too thin a measurement to hold others against."""
BY_CURVES = (0.7, 1.25)
BY_READINGS = (0.6, 1.3)
"""The least and the most of the saving that may come true. A curve is less sure far from its BEP, which is
where the saving is, and a band of readings holds a range of duties."""


@dataclass(frozen=True)
class BestStaging:
    """For each of a set's duties."""

    best_count: Floats
    gain: Floats
    """The share of the power that the best pumps would save; 0 where those that ran are the best."""
    by_curves: bool

    @property
    def bounds(self) -> tuple[float, float]:
        return BY_CURVES if self.by_curves else BY_READINGS


def best_staging(pumps: SetOperation) -> BestStaging:
    duties = pumps.duties
    if not (duties.head_m > 0).any():
        raise MissingInputError("steady running with the set's flow, power and both pressures")
    ran = [member for member, on in zip(pumps.members, duties.on, strict=True) if on.any()]
    if not any(member.measured.pump.speed_varies for member in ran):
        raise MissingInputError(
            "pumps whose speed is controlled, since others give another pressure in each stage"
        )
    modelled = all(
        each.measured.pump.speed_varies and each.chain and each.chain.curve.has_power and each.compared_at
        for each in ran
    )
    kinds = _kinds(pumps)
    modelled &= math.prod(len(places) + 1 for places in kinds) <= MOST_CHOICES
    count, gain = _by_curves(pumps, kinds) if modelled else _by_readings(duties)
    worthwhile = gain > LEAST_GAIN
    return BestStaging(np.where(worthwhile, count, duties.count), np.where(worthwhile, gain, 0.0), modelled)


def _by_curves(pumps: SetOperation, kinds: list[list[int]]) -> tuple[Floats, Floats]:
    """The models give only the ratio of two choices' powers, so what they have wrong in common cancels."""
    duties = pumps.duties
    models = [pumps.members[places[0]] for places in kinds]
    ran = floats([duties.on[places].sum(axis=0) for places in kinds])
    now_w, now_speeds, _ = _power_w(duties, models, ran, np.ones(len(duties.seconds)))
    # Pumps that need more speed than their curves say will need more in any other stage too.
    slower = [
        np.where(duties.on[places], ratio(duties.speeds[places], speed), np.nan)
        for places, speed in zip(kinds, now_speeds, strict=True)
    ]
    extra_speed = np.fmax(np.fmax.reduce(np.vstack(slower), axis=0), 1)
    best_w, count = now_w.copy(), duties.count
    for choice in islice(product(*(range(len(places) + 1) for places in kinds)), 1, None):
        power_w, _, possible = _power_w(duties, models, floats(choice)[:, None], extra_speed)
        better = possible & (power_w < best_w)
        best_w, count = np.where(better, power_w, best_w), np.where(better, sum(choice), count)
    return count, np.nan_to_num(1 - ratio(best_w, now_w))


def _kinds(pumps: SetOperation) -> list[list[int]]:
    """The places of the pumps that are alike. One that never ran may be out of service, and is left out."""
    kinds: dict[object, list[int]] = {}
    for place in np.flatnonzero(pumps.duties.on.any(axis=1)).tolist():
        member = pumps.members[place]
        pump = member.measured.pump
        hydraulics = pump.curve, pump.rated, pump.impeller_diameter_m, preferred_limits(member)
        drivetrain = pump.motor, pump.drive, pump.transmission, member.compared_at
        kinds.setdefault((hydraulics, drivetrain), []).append(place)
    return list(kinds.values())


def _power_w(
    duties: SetDuties, models: list[Operation], counts: Floats, extra_speed: Floats
) -> tuple[Floats, Floats, Mask]:
    """The input, the speeds, and whether so many pumps of each model can do it, sharing the flow by size."""
    sizes = floats([[each.chain.curve.typical_flow_m3_s if each.chain else 0.0] for each in models])
    flows = duties.flow_m3_s * ratio(sizes, (counts * sizes).sum(axis=0))
    power_w, possible = np.zeros(len(duties.seconds)), np.ones(len(duties.seconds), bool)
    speeds = np.full(flows.shape, np.nan)
    for place, (member, flow, count) in enumerate(zip(models, flows, counts, strict=True)):
        if member.chain is None or not count.any():
            continue
        curve, equipment = member.chain.curve, member.measured.equipment
        speed = speeds[place] = curve.speed_through(flow, duties.head_m)
        shaft_w = curve.shaft_w(flow, speed, duties.density_kg_m3)
        power_w += np.where(count > 0, count * member.chain.metered_w(shaft_w, speed), 0.0)
        similar = ratio(flow, speed)
        possible &= (count == 0) | (
            (speed * extra_speed <= SPEED_IN_HAND * equipment.nominal_speed)
            & (similar <= preferred_limits(member)[1] * curve.typical_flow_m3_s)
            & (similar >= (equipment.minimum_flow_m3_s or 0))
            & (shaft_w <= (member.measured.pump.motor.rated_power_w or np.inf))
        )
    return power_w, speeds, possible


def _by_readings(duties: SetDuties) -> tuple[Floats, Floats]:
    """Against another number of pumps that was measured at the same flow and head."""
    same = (duties.flow_band == duties.flow_band[:, None]) & (duties.head_band == duties.head_band[:, None])
    rivals = (
        same & (duties.count != duties.count[:, None]) & (duties.seconds >= LEAST_SEEN * duties.seconds.sum())
    )
    if not rivals.any():
        raise MissingInputError("a log in which two different numbers of pumps gave the same flow and head")
    # Across a band the power is somewhere between constant and in step with flow: the smaller gain is taken.
    per_duty = duties.input_w / duties.input_w[:, None]
    lift = ratio(duties.head_m[:, None], duties.head_m)
    needed = np.fmax(per_duty, per_duty * duties.flow_m3_s[:, None] / duties.flow_m3_s) * lift
    needed = np.where(rivals & np.isfinite(needed), needed, 1.0)
    return duties.count[needed.argmin(axis=1)], floats(1 - needed.min(axis=1))
