"""Flow from a wet well's level: the draw-down test, made on every cycle of the log.

While no pump runs, the level rises at the inflow over the well's area. While one runs, the flow is

    Q = A·(rise − slope),

with the rise interpolated between the fillings before and after. It holds while the inflow changes little in
one cycle, and the level stays where the area is the stated one: below the inlet sewer, above any benching.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from audit.arrays import Floats, Ints, Mask, group_means, ratio, runs
from audit.ingest.signals.series.step_series import StepSeries
from audit.operation.flow_meter import flow_channel
from audit.operation.heads import length_m
from audit.operation.measure import Measured
from audit.site.channel_types import Accuracy
from audit.units import unit
from audit.units.display import percent

LONGEST_PIECE_S = 600.0
"""A longer filling or draw-down is cut into pieces, so that the slope can follow the inflow and the head."""
FARTHEST_FILLING_S = 3600.0
"""The inflow is not carried further than this from a filling: a storm can double it in an hour."""
MOST_INFLOW_CHANGE = 0.3
"""Of the flow, between the fillings on either side. Half of it is the error that the flow may then have."""
LEAST_MEASURED = 0.2
"""Of the running time. With less, the well's flow would stand for too little of what the pump did."""
_ROWS_TO_TRIM = 5
"""From this many rows on, a spell's first and last are dropped: the pump is running up or down in them."""


def with_wet_well_flow(pump: Measured, in_well: Sequence[Measured]) -> Measured:
    """`pump` with a flow channel made from the level. It is the flow of all the pumps `in_well` together."""
    recording, well = pump.recording, pump.pump.wet_well
    if well is None or flow_channel(recording):
        return pump
    shares = np.array([other.running_share_in(recording) for other in in_well])
    drawn = well.area_m2 * _fall_m_s(pump, shares) if recording.start_ms is not None else shares[0] * np.nan
    pumping_s = shares.max(axis=0) * recording.seconds
    measured = float(ratio(np.nansum(pumping_s[drawn > 0]), np.nansum(pumping_s)))
    if not measured >= LEAST_MEASURED or recording.start_ms is None:
        withheld = (
            "The wet well gives no flow: its level must be seen to rise while the pumps stand and to fall "
            "while they run, with several readings in each."
        )
        return replace(pump, assumptions=(*pump.assumptions, withheld))
    flow = np.where(shares.sum(axis=0) == 0, 0.0, drawn)
    each = np.nanmedian(ratio(drawn, shares.sum(axis=0)))
    counted = np.where(np.isnan(flow), each * shares.sum(axis=0), flow)
    known = np.isfinite(counted)
    end_ms = recording.row_ends_ms
    series = StepSeries(recording.start_ms[known], end_ms[known], counted[known], recording.interval_s or 0.0)
    level = recording.signals["suction_level"]
    spec = level.spec.model_copy(update={"accuracy": Accuracy(of_reading=well.accuracy), "range": None})
    signal = replace(level, name="flow", spec=spec, unit=unit("m3/h"), series=series, excluded=())
    taken = (
        "The flow is the wet well's area times the fall of its level, plus the inflow seen while the pumps "
        f"stand. That covers {percent(measured)} of the running time; the volume counts the rest at the "
        "median flow. A check valve that passes makes the inflow, and so the flow, look larger."
    )
    return replace(
        pump,
        recording=replace(
            recording, values=recording.values | {"flow": flow}, signals=recording.signals | {"flow": signal}
        ),
        shared=pump.shared | {"flow"} if len(in_well) > 1 else pump.shared,
        assumptions=(*pump.assumptions, taken),
    )


def _fall_m_s(pump: Measured, shares: Floats) -> Floats:
    """In each row of pumping, how fast the pumps alone would lower the level. NaN where that is not known."""
    recording = pump.recording
    assert recording.start_ms is not None
    time_s = (recording.start_ms - recording.start_ms[0]) / 1000 + recording.seconds / 2
    level_m = length_m("suction_level", recording, pump.heads.liquid)
    piece, fitted = _pieces(time_s, recording.seconds, shares, np.isfinite(level_m))
    if not len(fitted):
        return np.full(len(time_s), np.nan)

    def mean(values: Floats) -> Floats:
        return group_means(piece[fitted], values[fitted], np.ones(len(fitted)))

    middle_s = mean(time_s)
    since_s = time_s - middle_s[piece]
    slope = ratio(mean(since_s * level_m), mean(since_s**2))
    filling = (mean(shares.sum(axis=0)) == 0) & np.isfinite(slope)
    if not filling.any() or np.median(slope[filling]) < 0:
        return np.full(len(time_s), np.nan)
    when_s, rise = middle_s[filling], slope[filling]
    after = np.minimum(np.searchsorted(when_s, np.nan_to_num(middle_s)), len(when_s) - 1)
    before = np.maximum(after - 1, 0)
    fall = np.interp(middle_s, when_s, rise) - slope
    near = (
        np.minimum(np.abs(when_s[after] - middle_s), np.abs(when_s[before] - middle_s)) <= FARTHEST_FILLING_S
    )
    trusted = ~filling & near & (np.abs(rise[after] - rise[before]) < MOST_INFLOW_CHANGE * fall)
    return np.where((piece >= 0) & trusted[piece], fall[piece], np.nan)


def _pieces(time_s: Floats, seconds: Floats, shares: Floats, has_level: Mask) -> tuple[Ints, Ints]:
    """Each row's piece, or -1, where the same pumps run all through a piece; and the rows to fit."""
    whole = np.all((shares == 0) | (shares == 1), axis=0) & has_level
    follows = np.diff(time_s) <= (seconds[1:] + seconds[:-1]) / 2 + 1e-3
    first, last = runs(whole, follows & np.all(shares[:, 1:] == shares[:, :-1], axis=0))
    rows, length = np.flatnonzero(whole), last - first
    cuts = np.ceil((time_s[last - 1] - time_s[first] + 1e-3) / LONGEST_PIECE_S).astype(np.int64)
    cuts = np.maximum(np.minimum(cuts, length // _ROWS_TO_TRIM), 1)
    spell = np.repeat(np.arange(len(first)), length)
    place = rows - first[spell]
    piece = np.full(len(time_s), -1)
    piece[rows] = (np.cumsum(cuts) - cuts)[spell] + place * cuts[spell] // length[spell]
    at_edge = (length[spell] >= _ROWS_TO_TRIM) & ((place == 0) | (place == length[spell] - 1))
    return piece, rows[~at_edge]
