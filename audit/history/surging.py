"""A flow that falls and swings from one reading to the next, while the motor works on as before.

A valve or a demand moves the flow and the motor's load together, and leaves the flow steady afterward. Only
gas in the pump, or a failing meter, does this. It needs neither a curve nor a pressure.
"""

import numpy as np
import polars as pl

from audit.arrays import Mask, floats, runs
from audit.operation.flow_meter import flow_channel
from audit.operation.operate import Operation
from audit.site.channel_types import EFFORT

WINDOW = 21
"""Readings over which the swing is measured."""
SLOWEST_S = 60.0
"""In a slower log, ordinary demand swings as much."""
LEAST_S = 60.0
SWING = 0.05
"""Of the usual flow, from one reading to the next."""
TIMES_USUAL = 8.0
FALLEN = 0.8
"""Of the usual flow."""
FOLLOWS = 0.4
"""The correlation between the flow's and the effort's moves above which the flow really does swing."""


def surging(operation: Operation) -> Mask | None:
    """The rows in which the flow surges; None if the log could not show it."""
    rows, recording = operation.rows, operation.measured.recording
    channel, effort = flow_channel(recording), next((name for name in EFFORT if name in rows.readings), None)
    series = recording.signals[channel].series if channel else None
    index = np.flatnonzero(rows.settled & np.isfinite(rows.flow_m3_s) & ~rows.flow_estimated)
    if not (
        series and effort and channel == "flow" and series.interval_s <= SLOWEST_S and len(index) > 5 * WINDOW
    ):
        return None
    flow = rows.flow_m3_s[index]
    moves = np.diff(flow, prepend=flow[0])
    medians = pl.all().rolling_median(WINDOW, min_samples=1, center=True)
    swing, level = map(floats, pl.DataFrame({"swing": np.abs(moves), "level": flow}).select(medians))
    usual = float(np.quantile(level, 0.75))
    # A coarse meter swings by one of its steps at any flow.
    step = usual * series.stats.resolution / (series.stats.level or 1)
    calm = float(np.median(swing[level >= usual]))
    wild = (swing > max(SWING * usual, TIMES_USUAL * calm, 1.5 * step)) & (level < FALLEN * usual)
    first, last = runs(wild)
    lasts = rows.end_ms[index[last - 1]] - rows.start_ms[index[first]] >= LEAST_S * 1000
    wild[wild.copy()] = np.repeat(lasts & (last - first >= WINDOW), last - first)
    pulls, moves = np.nan_to_num(np.diff(rows.readings[effort][index], prepend=np.nan))[wild], moves[wild]
    mask = np.zeros(len(rows), bool)
    mask[index[wild]] = pulls @ moves <= FOLLOWS * np.linalg.norm(pulls) * np.linalg.norm(moves)
    return mask
