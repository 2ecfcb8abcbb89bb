"""One column of one file, screened reading by reading. It goes in slices, so a year needs little memory."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from audit.arrays import Floats, Ints, floats
from audit.ingest.files.log import LogColumn
from audit.ingest.signals.loading.condense import Condenser, Keeps, SpanBatch, block_for, concatenate
from audit.ingest.signals.loading.convert import Conversion
from audit.ingest.signals.recording import Excluded
from audit.ingest.signals.series.noise_stats import is_cumulative, noise_stats
from audit.ingest.signals.series.sampling import NEARBY, Sampling, find_sampling, with_quiet_stops
from audit.ingest.signals.series.screened_series import ScreenedSeries, by_reason
from audit.ingest.signals.series.spans import NO_SPANS, coalesce
from audit.ingest.signals.series.step_series import StepSeries
from audit.site.channels import FileOptions

SLICE = 1 << 17
_WINDOWS, _WINDOW = 48, 512
Faults = NDArray[np.uint8]


@dataclass(frozen=True)
class ColumnHandling:
    """How a column is to be taken, beyond its unit."""

    options: FileOptions
    share: float | None
    """The file's part of its channel, by size. None keeps every reading."""
    register: bool = False
    counts: str | None = None
    stops: bool = False
    """Whether it falls to about zero when the pump stands."""


@dataclass(frozen=True)
class PointColumn:
    """A column of a test table: NaN where a row has no valid reading."""

    values: Floats
    excluded: tuple[Excluded, ...]


class _Cells:
    """A column's cells in SI. A fault is a place in `reasons`, counted from 1; 0 is a good or empty cell."""

    def __init__(self, column: LogColumn, conversion: Conversion, register: bool = False) -> None:
        self._exact = register or bool(conversion.missing)
        self.values, self.time, self._conversion = column.values, column.time, conversion
        self._rejected = [np.sort(rows.to_numpy()).astype(np.int64) for rows in column.rejected.values()]
        self.reasons = [*column.rejected, "missing", "out-of-range", "saturated"]
        self.readings = len(self.values) - self.values.null_count() + sum(map(len, self._rejected))
        if self.time is not None and self.readings < 0.1 * len(self.values):
            # A slow instrument's column in a fast table: sampling it in windows would find too little.
            filled = self.values.is_not_null().arg_true().to_numpy().astype(np.int64)
            rows = np.sort(np.concatenate([filled, *self._rejected]))
            self.values, self.time = self.values.gather(rows), self.time.gather(rows)
            self._rejected = [np.searchsorted(rows, rejected) for rejected in self._rejected]

    def read(self, first: int, length: int) -> tuple[Floats, Faults]:
        logged = floats(self.values.slice(first, length).to_numpy())
        if self._exact and self.values.dtype == pl.Float32:
            # The reader holds seven printed digits as Float32. A register's steps need them back exactly.
            logged = logged.round(7 - len(str(int(np.fmax.reduce(np.abs(logged), initial=0)))))
        value, found = self._conversion.apply(logged)
        fault = np.zeros(len(value), np.uint8)
        for reason, bad in reversed(found.items()):
            fault[bad], value[bad] = self.reasons.index(reason) + 1, np.nan
        for code, rows in enumerate(self._rejected, 1):
            low, high = np.searchsorted(rows, (first, first + length))
            fault[rows[low:high] - first] = code
        return value, fault

    def stamped(self, time: pl.Series, first: int, length: int) -> tuple[Ints, Floats, Faults]:
        """The readings among some rows. An empty cell is not a reading; an error word is a bad one."""
        stamps, (value, fault) = time.slice(first, length).to_numpy(), self.read(first, length)
        empty = np.isnan(value)
        if empty.any() and (empty := empty & (fault == 0)).any():
            return stamps[~empty], value[~empty], fault[~empty]
        return stamps, value, fault


def read_points(column: LogColumn, conversion: Conversion) -> PointColumn:
    cells = _Cells(column, conversion)
    value, fault = cells.read(0, len(column.values))
    counts = zip(cells.reasons, np.bincount(fault)[1:], strict=False)
    return PointColumn(
        value, tuple(Excluded(reason, int(count), *NO_SPANS) for reason, count in counts if count)
    )


def read_series(column: LogColumn, conversion: Conversion, handling: ColumnHandling) -> ScreenedSeries:
    cells = _Cells(column, conversion, handling.register)
    time = cells.time
    assert time is not None
    intervals, held, sample = _sample(cells, time)
    sampling, stats = find_sampling(intervals, sample, handling.options.max_gap_s), noise_stats(sample)
    backwards = handling.options.stamp == "end"
    if handling.stops and not backwards:
        sampling = with_quiet_stops(sampling, intervals, held, stats.level)
    keeps: Keeps = "integral"
    if handling.register:
        keeps = "count" if is_cumulative(sample, handling.counts) else "sum"
    block_ms = block_for(cells.readings / handling.share, sampling.usual_ms) if handling.share else None
    condenser = Condenser(block_ms, stats, keeps, handling.share or 1) if block_ms else None
    screen = _SpanMaker(
        cells.reasons, sampling, backwards, block_ms, round(handling.options.clock_offset_s * 1000)
    )
    parts = []
    for start, end, value in screen.valid_spans(cells, time):
        if condenser:
            condenser.add(start, end, value)
        else:
            parts.append(SpanBatch(start, end, value, np.empty(0, np.int64)))
    rows = condenser.finish() if condenser else concatenate(parts)
    series = StepSeries(
        rows.start,
        rows.end,
        rows.value,
        sampling.usual_ms / 1000,
        rows.readings if condenser else None,
        stats,
        sampling.on_change,
        block_s=block_ms / 1000 if block_ms else None,
    )
    return ScreenedSeries(
        series, screen.rows, by_reason(screen.excluded), sampling.longest_ms, backwards, sampling.rest_below
    )


def _sample(cells: _Cells, time: pl.Series) -> tuple[Ints, Floats, Floats]:
    """Intervals, the value before each, and all values. A long column is sampled in windows."""
    if len(time) <= SLICE:
        windows = [cells.stamped(time, 0, len(time))]
    else:
        firsts = np.linspace(0, len(time) - _WINDOW, _WINDOWS).astype(int)
        windows = [cells.stamped(time, int(first), _WINDOW) for first in firsts]
    intervals = np.concatenate([np.diff(stamps) for stamps, _, _ in windows])
    values = [value for _, value, _ in windows]
    return intervals, np.concatenate([value[:-1] for value in values]), np.concatenate(values)


class _SpanMaker:
    """Gives each reading its span of time, and sets the bad ones aside."""

    def __init__(
        self, reasons: list[str], sampling: Sampling, backwards: bool, block_ms: int | None, offset_ms: int
    ) -> None:
        self._reasons, self._sampling, self._backwards = reasons, sampling, backwards
        self._block_ms, self._offset_ms = block_ms, offset_ms
        self.rows = 0
        self.excluded: list[Excluded] = []

    def valid_spans(self, cells: _Cells, time: pl.Series) -> Iterator[tuple[Ints, Ints, Floats]]:
        # The end of each slice waits for the next: a reading's span depends on the stamps around it.
        stamps, value, fault = np.empty(0, np.int64), np.empty(0), np.empty(0, np.uint8)
        done = 0
        for first in range(0, len(time), SLICE):
            new = cells.stamped(time, first, SLICE)
            self.rows += len(new[0])
            stamps, value, fault = self._distinct(
                np.concatenate((stamps, new[0] + self._offset_ms if self._offset_ms else new[0])),
                np.concatenate((value, new[1])),
                np.concatenate((fault, new[2])),
            )
            if not len(stamps):
                continue
            hold = self._sampling.holds(stamps, self._backwards, value)
            start, end = (stamps - hold, stamps) if self._backwards else (stamps, stamps + hold)
            stop = len(stamps) if first + SLICE >= len(time) else max(done, self._settled(start))
            spans = self._good(start[done:stop], end[done:stop], value[done:stop], fault[done:stop])
            if len(spans[0]):
                yield spans
            kept = max(0, stop - NEARBY - 1)
            stamps, value, fault, done = stamps[kept:], value[kept:], fault[kept:], stop - kept

    def _settled(self, start: Ints) -> int:
        """How many readings later rows cannot affect, in whole blocks."""
        stop = max(0, len(start) - NEARBY - 2)
        if self._block_ms:
            return int(np.searchsorted(start, start[stop] // self._block_ms * self._block_ms))
        return stop

    def _distinct(self, stamps: Ints, value: Floats, fault: Faults) -> tuple[Ints, Floats, Faults]:
        """One reading for each stamp: the last good one."""
        repeats = stamps[1:] == stamps[:-1]
        if not repeats.any():
            return stamps, value, fault
        first = np.flatnonzero(np.append(True, ~repeats))
        row = np.arange(len(stamps))
        winner = np.maximum(np.maximum.reduceat(np.where(fault == 0, row, -1), first), first)
        chosen = np.repeat(winner, np.diff(first, append=len(stamps)))
        lost, same = row != chosen, value == value[chosen]
        masks = {"duplicate": lost & same, "conflicting-duplicate": lost & ~same & (fault == 0)}
        masks |= {reason: lost & (fault == code) for code, reason in enumerate(self._reasons, 1)}
        for reason, mask in masks.items():
            start = stamps[mask] - self._backwards * self._sampling.usual_ms
            self._exclude(reason, start, start + self._sampling.usual_ms)
        return stamps[winner], value[winner], fault[winner]

    def _good(self, start: Ints, end: Ints, value: Floats, fault: Faults) -> tuple[Ints, Ints, Floats]:
        if not fault.any():
            return start, end, value
        bad = np.flatnonzero(fault)
        for code in np.unique(fault[bad]):
            rows = bad[fault[bad] == code]
            self._exclude(self._reasons[code - 1], start[rows], end[rows])
        good = fault == 0
        return start[good], end[good], value[good]

    def _exclude(self, reason: str, start: Ints, end: Ints) -> None:
        if len(start):
            self.excluded.append(Excluded(reason, len(start), *coalesce(start, end, self._block_ms or 0)))
