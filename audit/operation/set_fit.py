"""How each pump of a set departs from its curve, found from meters that the pumps share.

The evidence is the head that each combination of pumps makes at the metered flow, and each pump's own power.
A weak pump lowers the head of just those combinations that it is in. Several stories are fitted to that: all
is sound; one pump is off; all differ; the flow meter is off; the gauges are off; one check valve passes
while its pump stands. Each is a least-squares fit with normal priors, and is weighted by its prior and by
Laplace's approximation to its evidence,

    log Z = −χ²/2 − log det(JᵀJ + I)/2,

with the unknowns in units of their priors' spread. The departures are taken to hold for the whole log.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from audit.arrays import Floats, Ints, Mask, floats, group_means, ratio
from audit.operation.parallel_rows import ParallelRows
from audit.physics.curve import PumpCurve
from audit.physics.parallel import share_flow

FLOW_BANDS = 4
"""Of each combination. More would count one and the same error of the curve's shape several times over."""
MOST_DUTIES = 80
"""The longest-lasting ones. It keeps the fit of a large set quick."""
LEAST_ROWS = 3
HEAD_MISFIT, POWER_MISFIT = 0.01, 0.02
"""Standard deviations of what no story explains at one duty: the curve's shape, and the loss models."""
_OUTLIER = 3.0
"""In those standard deviations. A larger misfit counts by its logarithm."""
_COMMON = {"gauges": (0.03, 0.25), "flow meter": (0.02, 0.3), "power": (0.05, 0.05)}
_OF_A_PUMP = {"head": (0.025, 0.1), "leakage": (0.01, 0.2), "power": (0.025, 0.08)}
_CHECK_VALVE = (0.001, 0.2)
"""The standard deviation of each unknown where it is sound, and where it is the story's fault. Sound ones are
the usual tolerances of instruments and of sister pumps. Faulty ones span what a fault worth finding does."""
TYPICAL_CURVE_SPREAD = 0.1
"""The least for what all pumps have in common, where a curve is only a typical one."""
_PRIORS = {
    "sound": 0.6,
    "one pump": 0.25,
    "all differ": 0.07,
    "flow meter": 0.05,
    "gauges": 0.03,
    "check valve": 0.06,
}
"""How common each story is: this program's own judgement."""
_ROUNDS, _NUDGE, _LONGEST_STEP = 7, 0.02, 0.15
"""Of Gauss and Newton's method: its rounds, its step for slopes, and the most that a round may move."""
SMALL_SET = 4
"""A larger set has its slopes worked out only once."""
_SIFTED_AT, _MOST_STORIES = 2, 12
"""After this round only so many of the best stories are followed, which is all of them in a small set."""
_NEGLIGIBLE = 1e-4
"""A story that is less likely than this adds nothing to the spread of the flows."""


class _Linear(NamedTuple):
    """Every story, made linear about its present unknowns. J is the slopes of its misfits r."""

    misfits: Floats
    squared_slopes: Floats
    """JᵀJ."""
    pull: Floats
    """Jᵀr."""
    shares: Floats
    """The members' shares of the flow."""
    moves: Callable[[int], Floats]
    """One story's slopes of those shares."""


@dataclass(frozen=True)
class SetFit:
    head_factors: Floats
    leakages: Floats
    """These two are columns with a line for each member, as `share_flow` takes them."""
    backflows: Floats
    """The same for each member's check valve, as `backflow_m3_s` takes it."""
    flow_factor: float
    """The true flow over the metered one."""
    departs: Floats
    """The probability that each member is off its curve."""
    any_departs: float
    combination: Floats
    flow_m3_s: Floats
    spread: Floats
    """At each fitted duty, the standard deviation of each member's flow, as a share of it."""

    def spread_at(self, place: int, combination: Floats, flow_m3_s: Floats) -> Floats:
        """NaN for a combination that was never seen settled."""
        spread = np.full(len(combination), np.nan)
        for each in np.unique(self.combination):
            fitted, rows = self.combination == each, combination == each
            spread[rows] = np.interp(flow_m3_s[rows], self.flow_m3_s[fitted], self.spread[place, fitted])
        return spread


@dataclass(frozen=True)
class _Duties:
    rows: ParallelRows
    curves: list[PumpCurve]
    combination: Floats
    on: Floats
    speeds: Floats
    flow_m3_s: Floats
    head_m: Floats
    density_kg_m3: Floats
    input_w: Floats
    """Each member's own, and last the whole set's where they share a meter."""

    def explain(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """The misfits and the members' shares of the flow, for any stack of sets of unknowns."""
        count, stack = len(self.curves), unknowns.shape[:-1]
        gauges, meter, power, *own = np.moveaxis(unknowns, -1, 0)[..., None]
        heads, leaks, powers, backflows = floats(own).reshape(4, count, *stack, 1)
        on, speeds = (each.reshape(count, *[1] * len(stack), -1) for each in (self.on, self.speeds))
        total = self.flow_m3_s * np.exp(meter) + backflow_m3_s(self.curves, on, speeds, backflows)
        head, flows = share_flow(self.curves, on, speeds, total, np.exp(heads), leaks)
        inputs = (
            on
            * np.exp(power + powers)
            * [
                expected_input_w(
                    self.rows, place, flows[place], speeds[place], leaks[place], self.density_kg_m3
                )
                for place in range(count)
            ]
        )
        shared = np.where(
            self.rows.on_power_meter.reshape(count, *[1] * (len(stack) + 1)) & (on > 0), inputs, 0
        )
        misfits = [_misfit(self.head_m, head * np.exp(gauges)) / HEAD_MISFIT] + [
            _misfit(measured, expected) / POWER_MISFIT
            for measured, expected in zip(self.input_w, [*inputs, shared.sum(axis=0)], strict=True)
        ]
        # A duty that no story explains, such as a pump idling behind its check valve, must not steer the fit.
        tempered = _OUTLIER * np.arcsinh(np.concatenate(misfits, axis=-1) / _OUTLIER)
        return tempered, np.nan_to_num(ratio(flows, flows.sum(axis=0)))


def backflow_m3_s(curves: list[PumpCurve], on: Floats, speeds: Floats, backflows: Floats) -> Floats:
    """What returns through the standing members. Each passes its share of its BEP flow at full speed."""
    each = [
        curve.typical_flow_m3_s * share * (1 - runs)
        for curve, share, runs in zip(curves, backflows, on, strict=True)
    ]
    return floats(np.sum(each, axis=0) * (on * speeds).max(axis=0))


def _misfit(measured: Floats, expected: Floats) -> Floats:
    return floats(np.nan_to_num(np.log(np.clip(ratio(measured, expected), 1e-2, 1e2))))


def expected_input_w(
    rows: ParallelRows, place: int, flow_m3_s: Floats, speed: Floats, leakage: Floats, density: Floats
) -> Floats:
    """What a member draws, its impeller pumping the leakage as well. NaN without a power curve or a motor."""
    equipment = rows.members[place].equipment
    if equipment.curve is None or equipment.drivetrain is None:
        return flow_m3_s * np.nan
    inside = np.maximum(flow_m3_s + leakage * speed * equipment.curve.typical_flow_m3_s, 0)
    shaft_w = equipment.curve.shaft_w(inside, speed, density)
    return equipment.drivetrain.input_w(shaft_w, speed / equipment.nominal_speed)


def fit_set(rows: ParallelRows, curves: list[PumpCurve]) -> SetFit | None:
    """None if the set never ran settled with its flow and speeds known."""
    if (duties := _duties(rows, curves)) is None:
        return None
    count = len(curves)
    spreads, priors, faulty = _stories(count)
    if any(each.equipment.typical for each in rows.members):
        spreads[:, : len(_COMMON)] = np.maximum(spreads[:, : len(_COMMON)], TYPICAL_CURVE_SPREAD)
    size = spreads.shape[1]
    scaled = np.zeros_like(spreads)
    linearise = partial(_exactly, duties) if count <= SMALL_SET else _once(duties, size)
    for turn in range(_ROUNDS + 1):
        misfits, squared_slopes, pull, best, moves = linearise(scaled, spreads)
        curvature = squared_slopes + np.eye(size)
        cost = (misfits**2).sum(axis=1) + (scaled**2).sum(axis=1) + np.linalg.slogdet(curvature)[1]
        if turn < _ROUNDS:
            step = np.linalg.solve(curvature, (pull + scaled)[..., None])[..., 0]
            # A story that is far from the truth would overshoot, as the curves bend.
            scaled -= step / np.maximum(np.abs(step * spreads).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        if turn == _SIFTED_AT:
            kept = np.sort(np.argsort(cost)[:_MOST_STORIES])
            scaled, spreads, priors, faulty = scaled[kept], spreads[kept], priors[kept], faulty[kept]
    weights = priors * np.exp((cost.min() - cost) / 2)
    weights /= weights.sum()
    mean = weights @ (scaled * spreads)
    within = np.zeros_like(best)
    for story in np.flatnonzero(weights > _NEGLIGIBLE):
        moved = moves(int(story))
        within[:, story] = (np.linalg.inv(curvature[story]) @ moved * moved).sum(axis=1)
    share = np.einsum("h,mhd->md", weights, best)
    variance = np.einsum("h,mhd->md", weights, within + (best - share[:, None]) ** 2)
    heads, leaks, _, backflows = mean[len(_COMMON) :].reshape(4, count, 1)
    return SetFit(
        head_factors=np.exp(heads),
        leakages=leaks,
        backflows=backflows,
        flow_factor=float(np.exp(mean[1])),
        departs=weights @ faulty,
        any_departs=float(weights @ faulty.any(axis=1)),
        combination=duties.combination,
        flow_m3_s=duties.flow_m3_s,
        spread=np.nan_to_num(ratio(np.sqrt(variance), share), nan=1.0),
    )


def _exactly(duties: _Duties, scaled: Floats, spreads: Floats) -> _Linear:
    """Slopes by nudging every unknown of every story, which costs the cube of the number of pumps."""
    nudges = np.vstack([np.zeros(spreads.shape[1]), _NUDGE * np.eye(spreads.shape[1])])
    misfits, shares = duties.explain((scaled[:, None] + nudges) * spreads[:, None])
    slopes = (misfits[:, 1:] - misfits[:, :1]) / _NUDGE
    return _Linear(
        misfits[:, 0],
        slopes @ slopes.mT,
        (slopes @ misfits[:, 0, :, None])[..., 0],
        shares[:, :, 0],
        lambda story: (shares[:, story, 1:] - shares[:, story, :1]) / _NUDGE,
    )


def _once(duties: _Duties, unknowns: int) -> Callable[[Floats, Floats], _Linear]:
    """The sound set's slopes serve every story. In a large set one pump's fault hardly moves the others."""
    step = _NUDGE * _LONGEST_STEP
    misfits, shares = duties.explain(np.vstack([np.zeros(unknowns), step * np.eye(unknowns)]))
    untempered = _OUTLIER * np.sinh(misfits / _OUTLIER)
    by_unknown, moves = (untempered[1:] - untempered[:1]) / step, (shares[:, 1:] - shares[:, :1]) / step
    movable = by_unknown.any(axis=0)  # nothing moves the power of a pump that stands
    by_unknown = by_unknown[:, movable]

    def linearise(scaled: Floats, spreads: Floats) -> _Linear:
        # All stories start from the sound set, and need it worked out only once.
        distinct, which = np.unique(scaled * spreads, axis=0, return_inverse=True)
        misfits, shares = duties.explain(distinct)
        tempering = 1 / np.cosh(misfits[:, movable] / _OUTLIER)
        # One story at a time: the slopes of all of them would take memory as the cube of the pumps.
        squared = floats([slopes @ slopes.T for slopes in (by_unknown * each for each in tempering)])
        pull = (misfits[:, movable] * tempering) @ by_unknown.T
        return _Linear(
            misfits[which],
            spreads[:, :, None] * squared[which] * spreads[:, None],
            spreads * pull[which],
            shares[:, which],
            lambda story: spreads[story, :, None] * moves,
        )

    return linearise


def _stories(count: int) -> tuple[Floats, Floats, Mask]:
    """For each story: the spread of every unknown, its prior, and which members it takes to be off."""
    none = np.zeros(count, bool)
    stories = [("sound", none), ("flow meter", none), ("gauges", none), ("all differ", ~none)]
    stories += [(story, one) for story in ("one pump", "check valve") for one in np.eye(count, dtype=bool)]
    spreads, priors, faulty = [], [], []
    for story, named in stories:
        off, passing = (none, named) if story == "check valve" else (named, none)
        spreads.append(
            [wide if name == story else sound for name, (sound, wide) in _COMMON.items()]
            + [wide if each else sound for sound, wide in _OF_A_PUMP.values() for each in off]
            + [_CHECK_VALVE[int(each)] for each in passing]
        )
        priors.append(_PRIORS[story] / (count if named.sum() == 1 else 1))
        # What goes back through a check valve is missing from the flow of every other member.
        faulty.append(~named if story == "check valve" else off)
    return floats(spreads), floats(priors), np.array(faulty)


def _duties(rows: ParallelRows, curves: list[PumpCurve]) -> _Duties | None:
    """The settled rows, averaged within each combination of pumps and band of flow."""
    sharing = (rows.on > 0) & rows.on_flow_meter
    flow = rows.flow_m3_s - np.where((rows.on > 0) & ~rows.on_flow_meter, rows.own_flow_m3_s, 0).sum(axis=0)
    use = rows.settled & rows.all_delivered & (flow > 0) & sharing.any(axis=0) & (rows.speeds > 0).all(axis=0)
    labels = _labels(rows.combination, flow, use)
    seconds = rows.grid.recording.seconds[use]
    lasting = np.bincount(labels, seconds) * (np.bincount(labels) >= LEAST_ROWS)
    kept = np.sort(np.argsort(-lasting)[: min(MOST_DUTIES, np.count_nonzero(lasting))])
    if not len(kept):
        return None

    def mean(values: Floats) -> Floats:
        return group_means(labels, values[use], seconds)[kept]

    own_w = np.where(rows.on_power_meter, 0.0, rows.own_input_w).sum(axis=0)
    shared_w = (rows.input_w - own_w) * (1.0 if rows.on_power_meter.any() else np.nan)
    return _Duties(
        rows,
        curves,
        np.unique(rows.combination[use])[kept // FLOW_BANDS],
        floats([mean(floats(each)) for each in sharing]),
        floats([mean(each) for each in rows.speeds]),
        mean(flow),
        mean(rows.head_m),
        mean(rows.grid.heads.liquid.density_kg_m3),
        floats([mean(each) for each in (*rows.own_input_w, shared_w)]),
    )


def _labels(combination: Floats, flow_m3_s: Floats, use: Mask) -> Ints:
    """By combination, and within it by rising flow, in bands of equal width."""
    _, which = np.unique(combination[use], return_inverse=True)
    flow, band = flow_m3_s[use], np.zeros(len(which), np.int64)
    for each in range(which.max(initial=-1) + 1):
        rows = which == each
        low, high = np.quantile(flow[rows], (0.02, 0.98))
        edges = np.linspace(low, high, FLOW_BANDS + 1)[1:-1]
        band[rows] = np.searchsorted(edges, flow[rows])
    return np.asarray(which * FLOW_BANDS + band, np.int64)
