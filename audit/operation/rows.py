"""The one SI table that every later stage reads."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from audit.arrays import Floats, Ints, Mask, ratio, runs, weighted_mean


@dataclass(frozen=True, eq=False)
class Rows:
    """A pump's record, one array for each quantity, NaN where unknown.

    A test table is laid out as rows of one second each, so that weighting works alike.
    """

    start_ms: Ints
    seconds: Floats
    running: Mask
    running_s: Floats
    """Less than `seconds` in a row that holds a start or a stop."""
    stopped: Mask
    settled: Mask
    """Running, and clear of a start or a stop."""
    steady: Mask
    """Settled, and not changing fast."""
    compared: Mask
    """Steady, with measured flow and power, and near enough to the maker's points to be judged by them."""
    not_liquid: Mask
    flow_estimated: Mask
    alone: Mask
    """Whether no other pump runs on a flow meter that this one shares."""

    flow_m3_s: Floats
    """Through the pump, so with any bypass."""
    flow_error_m3_s: Floats
    """The limit of error of whatever part of the flow is estimated."""
    head_m: Floats
    pressure_head_m: Floats
    """The part of the head that comes from pressure readings, and so depends on density."""
    valve_head_m: Floats
    suction_abs_pa: Floats
    discharge_abs_pa: Floats
    temperature_k: Floats
    density_kg_m3: Floats
    speed: Floats
    """As a ratio to the curve's speed."""
    npsha_m: Floats

    hydraulic_w: Floats
    input_w: Floats
    input_error: Floats
    """The limit of error that estimating the input adds, as a share of it."""
    shaft_w: Floats
    metered_w: Floats
    """The power that is reconciled: the input, or else a measured shaft power."""
    motor_load: Floats
    thermal_efficiency: Floats
    """The pump's efficiency from the temperature rise, in steady rows, where the sensors are good enough."""
    thermal_efficiency_error: Floats
    """Its 95 % limit, in efficiency. It is a bias, so it does not shrink over many rows."""

    curve_head_m: Floats
    curve_efficiency: Floats
    predicted_shaft_w: Floats
    predicted_w: Floats
    curve_w: Floats
    """These two are what `metered_w` should be: by the efficiency chain, and by the curve's shaft power."""
    bep_ratio: Floats
    npshr_m: Floats
    beyond: Floats

    energy_j: Floats
    energy_logged_s: Floats
    volume_m3: Floats
    volume_logged_s: Floats
    price_per_j: Floats

    readings: dict[str, Floats]
    """Each channel as logged, in SI."""
    unbalance: dict[str, Floats]

    def __len__(self) -> int:
        return len(self.seconds)

    @cached_property
    def end_ms(self) -> Ints:
        return self.start_ms + np.rint(self.seconds * 1000).astype(np.int64)

    @property
    def run_hours(self) -> float:
        return float(self.running_s.sum()) / 3600

    def hours(self, mask: Mask) -> float:
        return float(self.seconds[mask].sum()) / 3600

    def share(self, mask: Mask, of: Mask) -> float:
        """The share of the time in `of` for which `mask` holds."""
        return float(ratio(self.hours(mask & of), self.hours(of)))

    def mean(self, values: Floats, mask: Mask) -> float:
        return weighted_mean(values[mask], self.seconds[mask])

    def spans(self, mask: Mask) -> tuple[Ints, Ints]:
        """Start and end of each unbroken stretch."""
        first, last = runs(mask, self.start_ms[1:] <= self.end_ms[:-1])
        return self.start_ms[first], self.end_ms[last - 1]

    def overlapping(self, start_ms: Ints, end_ms: Ints) -> tuple[Ints, Ints]:
        """The spans that touch the time from the first row to the last."""
        touching = (end_ms >= self.start_ms[0]) & (start_ms <= self.end_ms[-1])
        return start_ms[touching], end_ms[touching]

    def lasting(self, mask: Mask, at_least_s: float) -> Mask:
        """`mask` without its stretches that are shorter than this."""
        first, last = runs(mask, self.start_ms[1:] <= self.end_ms[:-1])
        long_enough = self.end_ms[last - 1] - self.start_ms[first] >= at_least_s * 1000
        kept = mask.copy()
        kept[mask] = np.repeat(long_enough, last - first)
        return kept

    def take(self, which: Mask | Ints | slice) -> "Rows":
        if isinstance(which, np.ndarray) and which.dtype == np.bool_ and which.all():
            return self
        return Rows(**self._each(lambda column: column[which]))

    def grouped(self, mask: Mask, labels: Ints) -> "Rows":
        """One row for each label that occurs in `mask`, by rising label: the time-weighted mean of its rows.

        Rows that lack flow, head or either power are left out of a group that has rows with all, so that
        its means belong together. A flag is set if it is set for half the group's time.
        """
        index = np.flatnonzero(mask)
        if not len(index):
            return self.take(index)
        index = index[np.argsort(labels[index], kind="stable")]
        first, last = runs(np.ones(len(index), bool), np.diff(labels[index]) == 0)
        known = sum(
            np.isfinite(column[index]).astype(np.int8)
            for column in (self.flow_m3_s, self.head_m, self.metered_w, self.hydraulic_w)
        )
        fullest = known == np.repeat(np.maximum.reduceat(known, first), last - first)
        counts = np.add.reduceat(fullest, first)
        index, first = index[fullest], np.cumsum(counts) - counts
        weight = self.seconds[index]
        seconds = np.add.reduceat(weight, first)

        def average(column: Any) -> Any:
            weighted = column.take(index) * weight
            sums = np.add.reduceat(weighted, first)
            if column.dtype == np.bool_:
                return sums >= seconds / 2
            if np.isfinite(sums).all():
                return sums / seconds
            if not (present := np.isfinite(weighted)).any():
                return np.full(len(first), np.nan)
            return ratio(*(np.add.reduceat(np.where(present, each, 0), first) for each in (weighted, weight)))

        return replace(Rows(**self._each(average)), start_ms=self.start_ms[index[first]], seconds=seconds)

    def _each(self, change: Callable[[Any], Any]) -> dict[str, Any]:
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: {key: change(each) for key, each in column.items()}
            if isinstance(column, dict)
            else change(column)
            for name, column in columns.items()
        }
