"""Each line read against each axis that it could belong to, and kept where its shape suits that axis."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from audit.arrays import Floats, floats
from audit.datasheet.axes import Axis, Role, same_map
from audit.datasheet.drawing import Drawing
from audit.datasheet.lines import DrawnLine, find_lines
from audit.datasheet.scales import Scale
from audit.errors import BadValueError
from audit.units import Kind, unit

TRACE_IT = "Add the sheet to a site in the browser (pump-audit serve), and trace the curve there."
_SHORTEST = 0.12
"""A curve covers at least this share of its flow axis. Arrows, markers and outlined letters do not."""
_SAME_PANEL = 7.0
"""Scales of one panel stand within this many type sizes of each other."""
_CORNER = math.radians(25)
_FEWEST_CORNERS = 4
"""A head line with fewer is a leader or a limit. Power may well be one straight line."""
_LATE_START = 0.25
_SAMPLES = 81


@dataclass(frozen=True, eq=False)
class Series:
    """A line as values of one axis, in SI."""

    line: DrawnLine
    axis: Axis
    flow_axis: Axis

    @cached_property
    def x(self) -> Floats:
        return np.linspace(max(self.line.x[0], self.flow_axis.scale.zero_at), self.line.x[-1], _SAMPLES)

    @cached_property
    def flows(self) -> Floats:
        return self.flow_axis.si(self.x)

    @cached_property
    def values(self) -> Floats:
        return self.axis.si(self.line.at(self.x))

    def at(self, flow_m3_s: Floats) -> Floats:
        """NaN beyond its ends, to within the width of a pen."""
        x = self.flow_axis.position(flow_m3_s)
        drawn = (x > self.line.x[0] - 1) & (x < self.line.x[-1] + 1)
        return floats(np.where(drawn, self.axis.si(self.line.at(x)).clip(min=0), np.nan))

    def on_page(self, flow_m3_s: Floats) -> tuple[Floats, Floats]:
        """Where its values stand on the page."""
        return self.flow_axis.position(flow_m3_s), self.axis.position(self.at(flow_m3_s))

    @property
    def has_corner(self) -> bool:
        headings = np.arctan2(np.diff(self.line.at(self.x)), np.diff(self.x))
        return bool(np.abs(headings[2:] - headings[:-2]).max() > _CORNER)


def pair_axes(axes: list[Axis], scales: list[Scale]) -> dict[Axis, Axis]:
    """Each upright axis with its flow axis. Of one scale in two units, only one is kept."""
    flows = [axis for axis in axes if axis.role is Role.FLOW]
    paired: dict[Axis, Axis] = {}
    # A head in metres needs no density, so it comes before its twin in bar.
    for axis in sorted(axes, key=lambda each: (each.unit.kind is Kind.PRESSURE, -len(each.scale.values))):
        if axis.role is Role.FLOW or not (flow := _flow_axis(axis, flows, scales)):
            continue
        twins = [other for other in paired if paired[other] is flow and _overlap(axis, other)]
        if not twins:
            paired[axis] = flow
        elif not same_map(twins[0], axis) and axis.unit.kind is twins[0].unit.kind:
            raise _disagreeing(twins[0], axis)
    return paired


def _overlap(first: Axis, second: Axis) -> bool:
    return first.role is second.role and _shared(first.scale, second.scale) > first.scale.size


def _shared(first: Scale, second: Scale) -> float:
    """The length over which two scales run side by side."""
    return min(first.span[1], second.span[1]) - max(first.span[0], second.span[0])


def _same_numbers(first: Scale, second: Scale) -> bool:
    return all(abs(first.position(value) - second.position(value)) < 1 for value in second.values)


def _disagreeing(first: Axis, second: Axis) -> BadValueError:
    return BadValueError(
        f"The chart has two {first.role} scales, in {first.unit.symbol} and in {second.unit.symbol}, "
        "and they disagree.",
        TRACE_IT,
    )


def _flow_axis(axis: Axis, flows: list[Axis], scales: list[Scale]) -> Axis | None:
    """The nearest, and sooner one below than one above, since a lower panel may have no labels of its own."""
    top, bottom = axis.scale.span

    def distance(scale: Scale) -> float:
        left, right = scale.span
        aside = max(left - axis.scale.across, 0.5 * (axis.scale.across - right), 0)
        away = scale.across - bottom if scale.across > (top + bottom) / 2 else 3 * (top - scale.across) + 20
        return math.inf if aside > 0.4 * (right - left) else abs(away) + 2 * aside

    nearest = min((scale for scale in scales if not scale.upright), key=distance, default=None)
    if nearest is None or math.isinf(distance(nearest)):
        return None
    alike = [flow for flow in flows if _shared(flow.scale, nearest) > np.ptp(nearest.span) / 2]
    beside = [flow for flow in alike if abs(flow.scale.across - nearest.across) < _SAME_PANEL * nearest.size]
    beside = [flow for flow in beside if (flow.scale.across < top) == (nearest.across < top)]
    # Where every panel has the same numbers, only one may have the unit.
    beside = beside or [flow for flow in alike if _same_numbers(flow.scale, nearest)]
    if not beside:
        return None  # a chart of something else, such as the motor's efficiency against its load
    # "gpm" alone may be US or imperial gallons, so any other unit comes first.
    surest = min(beside, key=lambda flow: (flow.unit.symbol == "gpm", distance(flow.scale)))
    for other in beside:
        if not same_map(surest, other) and other.unit.symbol != "gpm":
            raise _disagreeing(surest, other)
    if surest.unit.symbol != "gpm":
        return surest
    imperial = replace(surest, si_per_unit=unit("igpm").factor)
    return next((flow for flow in alike if flow.unit.symbol != "gpm" and same_map(flow, imperial)), surest)


def find_series(drawing: Drawing, paired: dict[Axis, Axis]) -> dict[Role, list[Series]]:
    narrowest = min(float(np.ptp(flow.scale.span)) for flow in paired.values())
    found: dict[Role, list[Series]] = {role: [] for role in _SHAPES}
    for line in find_lines(drawing.strokes, _SHORTEST * narrowest):
        for axis, flow in paired.items():
            series = Series(line, axis, flow)
            curved = len(line.x) >= _FEWEST_CORNERS or axis.role is not Role.HEAD
            if curved and _within_reach(series) and _SHAPES[axis.role](series.flows, series.values):
                found[axis.role].append(series)
    return found | {Role.HEAD: _without_contours(found[Role.HEAD])}


def _without_contours(heads: list[Series]) -> list[Series]:
    """The trims of a family start at about the same share of their flow. Contours across them start later."""
    starts = [series.flows[0] / series.flows[-1] for series in heads]
    early = [series for series, start in zip(heads, starts, strict=True) if start < min(starts) + _LATE_START]
    return early if len(early) > 1 else heads


def _within_reach(series: Series) -> bool:
    (left, right), (top, bottom) = series.flow_axis.reach, series.axis.reach
    line, y = series.line, series.line.at(series.x)
    overhang = 2 * series.flow_axis.scale.size
    inside = left - overhang < line.x[0] and left + overhang < line.x[-1] < right
    return bool(inside and top < y.min() and y.max() < bottom)


def _bow(values: Floats) -> float:
    """How far a line stands above its chord, as a share of its highest value."""
    return float(np.mean(values - np.linspace(values[0], values[-1], len(values))) / values.max())


def _is_head(flows: Floats, heads: Floats) -> bool:
    """It starts high and at a low flow, and falls. It may droop toward shut-off, or have a saddle."""
    after = heads[heads.argmax() :]
    falls = (
        heads[-1] < 0.97 * heads.max() and (after < np.minimum.accumulate(after) + 0.1 * heads.max()).all()
    )
    return bool(falls and heads[0] > 0.8 * heads.max() and flows[0] < 0.65 * flows[-1])


def _is_efficiency(flows: Floats, efficiencies: Floats) -> bool:
    """One hump, which comes from zero at zero flow."""
    best = int(efficiencies.argmax())
    if not 0.08 < efficiencies[best] < 0.96 or flows[best] < 0.3 * flows[-1]:
        return False
    from_zero = efficiencies[0] / efficiencies[best] < 0.1 + 3 * flows[0] / flows[best]
    return bool(from_zero and _bow(efficiencies) > 0.01)


def _is_power(flows: Floats, powers: Floats) -> bool:
    return bool(powers.min() > 0.15 * powers.max() > 0)


def _is_npshr(flows: Floats, required: Floats) -> bool:
    """It ends higher than it is in the middle, and does not come from zero as a system curve may."""
    return bool(
        required[-1] > required[len(required) // 2] and required.min() > 0.05 and _bow(required) < 0.02
    )


_SHAPES: dict[Role, Callable[[Floats, Floats], bool]] = {
    Role.HEAD: _is_head,
    Role.EFFICIENCY: _is_efficiency,
    Role.POWER: _is_power,
    Role.NPSHR: _is_npshr,
}
