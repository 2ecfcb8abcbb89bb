"""A long channel in few spans: calm stretches as block means, events at full resolution."""

import math
from typing import Literal, NamedTuple

import numpy as np

from audit.arrays import Floats, Ints, Mask
from audit.ingest.signals.series.noise_stats import NoiseStats
from audit.ingest.signals.series.spans import ranges

LONG = 200_000
"""A channel with more readings than this is condensed."""
BLOCKS = 100_000
DETAIL = 100_000
"""The most readings of a channel that are kept at full resolution."""
_BLOCKS_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)

Keeps = Literal["integral", "sum", "count"]
"""What must stay exact: the integral over time, the sum of the readings, or a running count."""
_EVENT_SHARE, _EVENT_NOISE = 0.02, 10
"""A swing under this share of the level is within any meter's accuracy, and noise alone spans about 7 σ."""


class SpanBatch(NamedTuple):
    start: Ints
    end: Ints
    value: Floats
    readings: Ints

    def take(self, rows: Mask | Ints) -> "SpanBatch":
        return SpanBatch(self.start[rows], self.end[rows], self.value[rows], self.readings[rows])


def concatenate(parts: list[SpanBatch]) -> SpanBatch:
    none = np.empty(0, np.int64)
    return SpanBatch(*map(np.concatenate, zip(SpanBatch(none, none, np.empty(0), none), *parts, strict=True)))


def block_for(readings: float, usual_ms: int) -> int | None:
    """The length of block, in ms, that leaves about `BLOCKS` of them; None for a channel that is not long."""
    fitting = [round(1000 * block) for block in _BLOCKS_S if 1000 * block >= 2 * usual_ms]
    if readings <= LONG or not fitting:
        return None
    return min(fitting, key=lambda block: abs(math.log(block * BLOCKS / (readings * usual_ms))))


class Condenser:
    """Takes a channel slice by slice. `share` is this file's part of the channel, and so of the budget."""

    def __init__(self, block_ms: int, stats: NoiseStats, keeps: Keeps, share: float) -> None:
        self._block_ms, self._keeps, self._budget = block_ms, keeps, DETAIL * share
        flicker = min(2.5 * stats.resolution, 0.1 * stats.level)
        self._least_swing = max(_EVENT_NOISE * stats.noise, _EVENT_SHARE * stats.level, flicker)
        self._means: list[SpanBatch] = []
        self._detail: list[SpanBatch] = []
        self._swings: list[Floats] = []

    def add(self, start: Ints, end: Ints, value: Floats) -> None:
        edges = np.arange(start[0] // self._block_ms, start[-1] // self._block_ms + 1) * self._block_ms
        if len(edges) > len(start):
            edges = start // self._block_ms * self._block_ms
        first = np.searchsorted(start, edges)
        first = first[np.append(True, first[1:] > first[:-1])]
        after_gap = np.flatnonzero(start[1:] != end[:-1]) + 1
        if self._keeps == "count":
            self._means.append(_thinned(start, end, value, np.append(first, after_gap[: len(first)])))
            return
        count = np.diff(first, append=len(start))
        low, high = np.minimum.reduceat(value, first), np.maximum.reduceat(value, first)
        eventful = np.flatnonzero(high - low > self._least_swing)
        cuts = [after_gap] if 0 < len(after_gap) <= len(first) else []
        if len(eventful):
            swing, rows = (high - low)[eventful], ranges(first[eventful], count[eventful])
            self._keep(
                SpanBatch(start[rows], end[rows], value[rows], np.ones_like(rows)), swing, count[eventful]
            )
            middle = np.repeat((low + high)[eventful] / 2, count[eventful])
            cuts.append(_crossings(value, rows, middle, 2 * len(first)))
        if cuts:
            first = np.unique(np.concatenate([first, *cuts]))
            count = np.diff(first, append=len(start))
        self._means.append(self._average(start, end, value, first, count))

    def _average(self, start: Ints, end: Ints, value: Floats, first: Ints, count: Ints) -> SpanBatch:
        length = end - start
        even = length.min() == length.max()
        covered = count * length[0] if even else np.add.reduceat(length, first)
        # Summing departures from the first reading leaves a flat block with exactly its value.
        departure = np.repeat(value[first], count)
        np.subtract(value, departure, out=departure)
        if even or self._keeps == "sum":
            mean = np.add.reduceat(departure, first) / count
        else:
            mean = np.add.reduceat(departure * length, first) / covered
        # Holes too many to keep apart are gathered at the block's end, which keeps the integral.
        return SpanBatch(start[first], start[first] + covered, value[first] + mean, count)

    def _keep(self, detail: SpanBatch, swing: Floats, count: Ints) -> None:
        self._detail.append(detail)
        self._swings.append(np.repeat(swing, count))
        if sum(map(len, self._swings)) > 4 * self._budget:
            self._prune()

    def _prune(self) -> SpanBatch:
        """Keep the most eventful blocks, whole, that the budget allows."""
        detail, swing = concatenate(self._detail), np.concatenate([np.empty(0), *self._swings])
        if len(swing) > self._budget:
            last = np.argsort(-swing, kind="stable")[int(self._budget)]
            block = detail.start // self._block_ms
            keep = (swing > swing[last]) | ((swing == swing[last]) & (block < block[last]))
            detail, swing = detail.take(keep), swing[keep]
        self._detail, self._swings = [detail], [swing]
        return detail

    def finish(self) -> SpanBatch:
        detail, means = self._prune(), concatenate(self._means)
        if not len(detail.start):
            return means
        replaced = np.isin(means.start // self._block_ms, detail.start // self._block_ms)
        rows = concatenate([means.take(~replaced), detail])
        return rows.take(np.argsort(rows.start, kind="stable"))


def _crossings(value: Floats, rows: Ints, middle: Floats, most: int) -> Ints:
    """Where eventful blocks pass their mid-range. Cut there, starts stay sharp even beyond the budget."""
    earlier = value[np.maximum(rows - 1, 0)]
    crossing = np.flatnonzero((value[rows] > middle) != (earlier > middle))
    if len(crossing) > most:
        jump = np.abs(value[rows] - earlier)[crossing]
        crossing = crossing[np.argpartition(-jump, most)[:most]]
    return rows[crossing]


def _thinned(start: Ints, end: Ints, value: Floats, first: Ints) -> SpanBatch:
    """A running count at each block's start, and on both sides of any step against its direction."""
    steps = np.diff(value)
    falls, rises = np.flatnonzero(steps < 0), np.flatnonzero(steps > 0)
    against = min(falls, rises, key=len)[: len(first)]
    around = (against[:, None] + np.arange(-1, 3)).ravel()
    first = np.unique(np.clip(np.concatenate([first, around, [len(value) - 1]]), 0, len(value) - 1))
    following = np.append(first[1:], len(value))
    return SpanBatch(start[first], end[following - 1], value[first], following - first)
