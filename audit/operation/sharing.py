"""One flow meter or power meter shared out among parallel pumps: by evidence, or not at all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from audit.arrays import Floats, Mask, floats, ratio
from audit.errors import InputError, Problem
from audit.operation.assumptions import Assumptions, assumed_if
from audit.operation.measure import Measured
from audit.operation.parallel_rows import ParallelRows
from audit.operation.set_fit import SetFit, backflow_m3_s, expected_input_w, fit_set
from audit.physics.curve import PumpCurve
from audit.physics.parallel import share_flow
from audit.site.channel_types import FLOW_OR_VOLUME, TURNING

WORST_SPLIT = 0.2
"""Of a pump's flow. With a wider limit of error it is not held against its curve. It is also the limit that
is put on a split for which there is no fit."""
NEAR_SHUT_OFF = 0.05
"""Of BEP flow, and of the shut-off head: the tolerance of a curve."""
UNDECIDED = (0.1, 0.9)
"""If some pump is off its curve, and the probability that it is this one lies here, it is not judged."""
_OWN_SIGNS = (*TURNING, "running", *FLOW_OR_VOLUME)
_WHILE = "while several pumps run"
_NO_EFFICIENCY = "That says nothing of its efficiency, which is withheld for that time."


@dataclass(frozen=True)
class StationShare:
    """A pump's part of the station's flow and power: 1 when it runs alone, NaN when that is unknown."""

    flow: Floats
    power: Floats
    flow_error: Floats
    """The limit of error of its part of the flow, as a share of that part."""
    by_evidence: Mask
    """Where its parts are known well enough for an efficiency, and for holding it against its curve."""
    estimated: dict[str, str] = field(default_factory=dict)
    """How the flow and the power were shared out, if they were."""
    assumptions: Assumptions = ()


@dataclass(frozen=True)
class _Split:
    weights: Floats
    """Each member's flow or power, up to a factor that they have in common."""
    by_evidence: Mask
    how: str
    error: Floats | float = WORST_SPLIT
    assumptions: Assumptions = ()


@dataclass(frozen=True)
class ParallelSet:
    """The pumps of a station or a wet well, or one pump alone."""

    members: Sequence[Measured]
    _last_solved: list[tuple[Floats, ...]] = field(default_factory=list, repr=False)

    @cached_property
    def rows(self) -> ParallelRows:
        """In the rows of the member with the longest record."""
        return ParallelRows(self.members, max(self.members, key=lambda each: each.recording.seconds.sum()))

    @cached_property
    def curves(self) -> list[PumpCurve] | None:
        """None unless every member has one."""
        curves = [each.equipment.curve for each in self.members if each.equipment.curve]
        return curves if len(curves) == len(self.members) else None

    @cached_property
    def fit(self) -> SetFit | None:
        return fit_set(self.rows, self.curves) if self.curves else None

    def solved(
        self, curves: list[PumpCurve], on: Floats, speeds: Floats, total_m3_s: Floats
    ) -> tuple[Floats, Floats]:
        """The common head and each member's flow. Members that are logged alike all ask the same."""
        asked = on, speeds, total_m3_s
        if not (self._last_solved and all(map(np.array_equal, self._last_solved[0], asked))):
            if fit := self.fit:
                total_m3_s = total_m3_s * fit.flow_factor + backflow_m3_s(curves, on, speeds, fit.backflows)
            departures: tuple[Floats, ...] = (fit.head_factors, fit.leakages) if fit else ()
            self._last_solved[:] = [asked, share_flow(curves, on, speeds, total_m3_s, *departures)]
        head_m, flows = self._last_solved[1]
        return head_m, flows


def share_of_station(pump: Measured, pumps: ParallelSet) -> StationShare:
    """All of a meter that is the pump's own, and a part of one that is the station's."""
    whole = np.ones(len(pump.recording.seconds))
    if not (pump.shares_flow_meter or pump.shares_power_meter):
        return StationShare(whole, whole, 0 * whole, whole > 0)
    _require_own_sign(pump)
    rows = pumps.rows if pumps.rows.grid is pump else ParallelRows(pumps.members, pump)
    flow, power, error, by_evidence = whole, whole, 0 * whole, whole > 0
    flows, splits = np.where(rows.on > 0, rows.own_flow_m3_s, 0.0), {}
    if pump.shares_flow_meter:
        left = _left(rows.flow_m3_s, rows.own_flow_m3_s, rows.on_flow_meter | (rows.on == 0))
        split = _split_flow(rows, pumps, left * rows.flow_m3_s)
        parts, company = _parts(rows, rows.on_flow_meter, split.weights, left)
        flows = np.where(rows.on_flow_meter, parts * rows.flow_m3_s, flows)
        flow, error = parts[rows.place], np.where(company, split.error, 0.0)
        splits["flow"] = split, company
    if pump.shares_power_meter:
        split = _split_power(rows, pumps, flows)
        left = _left(rows.input_w, rows.own_input_w, rows.on_power_meter)
        parts, company = _parts(rows, rows.on_power_meter, split.weights, left)
        power, splits["power"] = parts[rows.place], (split, company)
    for split, company in splits.values():
        by_evidence = by_evidence & (split.by_evidence | ~company)
    used = {name: split for name, (split, company) in splits.items() if company.any()}
    estimated = {name: split.how for name, split in used.items()}
    assumptions = tuple(sentence for split in used.values() for sentence in split.assumptions)
    return StationShare(flow, power, error, by_evidence, estimated, assumptions)


def _require_own_sign(pump: Measured) -> None:
    if not any(name in pump.pump.channels.given() for name in _OWN_SIGNS):
        raise InputError(
            Problem(
                "Nothing shows when this pump runs, so the station's meters cannot be shared out.",
                "Give it a running, power, current, speed or frequency channel of its own.",
                place=f"pump[{pump.pump.id}].channels",
            )
        )


def _left(total: Floats, own: Floats, left_out: Mask) -> Floats:
    """The share of a station's meter that remains when the members' own meters are taken off it."""
    taken = np.where(left_out, 0.0, own).sum(axis=0)
    return np.where(taken == 0, 1.0, 1 - ratio(taken, total))


def _parts(rows: ParallelRows, on_meter: Mask, weights: Floats, left: Floats) -> tuple[Floats, Mask]:
    """Each member's part of a meter, and the rows in which this pump has company on it."""
    on = np.where(on_meter, rows.on, 0.0)
    alone = (on > 0).sum(axis=0) == 1
    weights = np.where(on == 0, 0.0, np.where(alone & np.isfinite(on), 1.0, weights))
    parts = np.where(on == 0, 0.0, left * ratio(weights, weights.sum(axis=0)))
    return parts, (on[rows.place] > 0) & (np.delete(on, rows.place, axis=0) != 0).any(axis=0)


def _split_flow(rows: ParallelRows, pumps: ParallelSet, flow_m3_s: Floats) -> _Split:
    on, nowhere = np.where(rows.on_flow_meter, rows.on, 0.0), np.zeros(len(flow_m3_s), bool)
    ran = [each for each, share in zip(rows.members, on, strict=True) if (share > 0).any()]
    if pumps.curves and all(each.speed.basis != "unknown" for each in ran):
        return _flow_by_curves(rows, pumps, pumps.curves, flow_m3_s)
    if all(each.input.channels and not each.shares_power_meter for each in ran):
        lacks = "the pumps' speeds are not logged" if pumps.curves else "a pump has no curve"
        how = f"as the station's flow in proportion to each pump's power {_WHILE}, since {lacks}"
        taken = f"The station's flow is shared out by power {_WHILE}. {_NO_EFFICIENCY}"
        return _Split(np.maximum(rows.own_input_w, 0), nowhere, how, assumptions=(taken,))
    if pumps.curves:
        how = f"as the station's flow in proportion to each pump's size {_WHILE}, as if all ran at one speed"
        taken = f"The station's flow is shared out by size {_WHILE}. {_NO_EFFICIENCY}"
        sizes = floats([[curve.typical_flow_m3_s] for curve in pumps.curves])
        return _Split(on * sizes, nowhere, how, assumptions=(taken,))
    taken = (
        f"Nothing shows how the station's flow divides {_WHILE}, so this pump's is withheld for that time."
    )
    how = "only for the time when this pump runs alone"
    return _Split(np.where(flow_m3_s == 0, on, np.nan), nowhere, how, assumptions=(taken,))


def _flow_by_curves(
    rows: ParallelRows, pumps: ParallelSet, curves: list[PumpCurve], flow_m3_s: Floats
) -> _Split:
    on, fit = np.where(rows.on_flow_meter, rows.on, 0.0), pumps.fit
    weights, speeds = on.copy(), np.where(on > 0, rows.speeds, 1.0)
    several = ((on > 0).sum(axis=0) > 1) & (flow_m3_s > 0) & (speeds > 0).all(axis=0)
    # In a row that a pump starts or stops in, the logged speeds are means, and would say too little of it.
    several &= ((on == 0) | (on == 1)).all(axis=0)
    head_m, flows = pumps.solved(curves, on[:, several], speeds[:, several], flow_m3_s[several])
    # Around its shut-off head a per cent or two decides whether a pump delivers, and nobody knows that.
    top_m = floats([[np.nanmax(curve.heads_m)] for curve in curves]) * speeds[:, several] ** 2
    sizes = floats([[curve.typical_flow_m3_s] for curve in curves]) * on[:, several]
    doubtful = ((flows < NEAR_SHUT_OFF * sizes) & (head_m < (1 + NEAR_SHUT_OFF) * top_m)).any(axis=0)
    weights[:, several] = np.where(doubtful, sizes, flows)
    several[several] = ~doubtful
    spread = fit.spread_at(rows.place, rows.combination, flow_m3_s) if fit else flow_m3_s * np.nan
    error = math.sqrt(3) * spread  # as the limit of an even spread, like every other
    undecided = bool(fit and fit.any_departs > 0.5 and UNDECIDED[0] < fit.departs[rows.place] < UNDECIDED[1])
    by_evidence = several & rows.all_delivered & (error <= WORST_SPLIT) & (not undecided)
    how = f"as this pump's share of the station's meter {_WHILE}, from the curves fitted to the whole log"
    taken = assumed_if(
        undecided,
        "The set is off its curves, and the log cannot tell whether this pump is the cause. So it is not "
        f"held against its curve {_WHILE}, and its efficiency is withheld for that time.",
    ) or (
        f"The pumps stand at one head {_WHILE}. Each one's departure from its curve is fitted to the head of "
        "every combination and to its own power, and is taken to hold for the whole log.",
    )
    return _Split(weights, by_evidence, how, np.nan_to_num(error, nan=WORST_SPLIT), taken)


def _split_power(rows: ParallelRows, pumps: ParallelSet, flows_m3_s: Floats) -> _Split:
    """By what each member would draw at its flow and speed, where that can be worked out."""
    fit = pumps.fit if rows.on_flow_meter.any() else None
    leakages = (fit.leakages if fit else 0.0) * rows.on_flow_meter + _shortfalls(rows)
    density = rows.grid.heads.liquid.density_kg_m3
    expected = floats(
        [
            expected_input_w(rows, place, flows_m3_s[place], rows.speeds[place], leakages[place], density)
            for place in range(len(rows.members))
        ]
    )
    idle = ~rows.on_power_meter | (rows.on == 0)
    modelled = (idle | ((expected > 0) & (rows.on == 1))).all(axis=0)
    by_flow = (idle | (flows_m3_s > 0)).all(axis=0)
    weights = np.where(modelled, expected, np.where(by_flow, flows_m3_s, rows.on))
    if (modelled & ((~idle).sum(axis=0) > 1)).any():
        how = f"as this pump's share of the station's meter {_WHILE}, by what its curve needs at its flow"
        return _Split(weights, np.asarray(modelled), how)
    how = f"as the station's power in proportion to each pump's flow, or else evenly, {_WHILE}"
    taken = f"The station's power is shared out without the pumps' curves {_WHILE}. {_NO_EFFICIENCY}"
    return _Split(weights, np.asarray(modelled), how, assumptions=(taken,))


def _shortfalls(rows: ParallelRows) -> Floats:
    """For a member with its own flow meter, the leakage that would explain too little flow at the head."""
    shortfalls = np.zeros_like(rows.on)
    for place, member in enumerate(rows.members):
        if curve := member.equipment.curve:
            missing = curve.flow_at_head(rows.head_m, rows.speeds[place]) - rows.own_flow_m3_s[place]
            shortfalls[place] = np.fmax(ratio(missing, rows.speeds[place] * curve.typical_flow_m3_s), 0)
    return shortfalls
