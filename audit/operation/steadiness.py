"""When a pump ran steadily enough to be held against its curve."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from audit.arrays import Floats, Ints, Mask, beside
from audit.ingest.signals.recording import Recording
from audit.ingest.signals.series.step_series import StepSeries
from audit.operation.states import Activity, is_spot_readings

WINDOW_S = 10.0
"""Long enough to average out a gauge's pulsation, and short enough to see a valve move."""
FAST_CHANGE = 0.04
"""Of a quantity's usual level, from one window to the next. Slower logs are allowed more, up to `_WIDEST`."""
_WIDEST = 0.25
NOISE_ALLOWANCE = 4
"""Times the median change. Noise alone hardly ever passes that."""
LEAST_INTERIOR = 0.3
"""Of a cycling pump's full rows. If fewer have full rows on both sides, the others are used as well."""


def clear_of_stops(recording: Recording, active: Activity, margin_s: float) -> Mask:
    """Rows that are no nearer than this to one in which the pump stands."""
    if recording.start_ms is None:
        return ~active.stopped
    start, end = recording.start_ms, recording.row_ends_ms
    stopped = StepSeries(start[active.stopped], end[active.stopped], np.ones(active.stopped.sum()), 0.0)
    margin = round(margin_s * 1000)
    return np.equal(stopped.integrate(start - margin, end + margin)[1], 0)


def settled_rows(recording: Recording, active: Activity, settling_s: float) -> Mask:
    """Running throughout, and neither next to a stopped row nor within the settling time of one."""
    clear, full = clear_of_stops(recording, active, settling_s), active.running & ~active.part_time
    if active.cycling:
        interior = full & clear & ~beside(active.part_time)
        return interior if interior.sum() >= LEAST_INTERIOR * full.sum() else full
    if is_spot_readings(recording) and not clear[active.running].any():
        return active.running
    return full & clear


def steady_rows(recording: Recording, settled: Mask, quantities: Iterable[Floats]) -> Mask:
    """Settled rows in which no quantity differs sharply from the window before or the window after.

    The test is on the rate of change, so a speed that drifts all day passes it.
    """
    if is_spot_readings(recording) or not settled.any():
        return settled
    start, end = recording.row_starts_ms, recording.row_ends_ms
    window_s = max(WINDOW_S, recording.interval_s or 0)
    allowed = min(FAST_CHANGE * (window_s / WINDOW_S) ** 0.5, _WIDEST)
    pad = np.maximum(round(window_s * 1000) - (end - start), 0) // 2
    edges = (start - pad - round(window_s * 1000), start - pad, end + pad, end + pad + round(window_s * 1000))
    steady = settled.copy()
    for values in quantities:
        known = settled & np.isfinite(values)
        if np.count_nonzero(known) < 3 or np.ptp(values[known]) == 0:
            continue
        before, own, after = _window_means(start[known], end[known], values[known], edges)
        change = np.fmax(np.abs(own - before), np.abs(own - after))
        noise = NOISE_ALLOWANCE * np.median(np.nan_to_num(change[known]))
        steady &= ~(change > max(allowed * np.quantile(np.abs(values[known]), 0.9), noise))
    return steady


def _window_means(start_ms: Ints, end_ms: Ints, values: Floats, edges: tuple[Ints, ...]) -> list[Floats]:
    trace = StepSeries(start_ms, end_ms, values, 0.0)
    return [trace.mean(low, high, coverage=0.2) for low, high in pairwise(edges)]
