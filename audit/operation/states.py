"""When a pump ran, when it stood, and for how much of each row."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from audit.arrays import Floats, Ints, Mask, beside, floats, runs
from audit.ingest.signals.recording import Recording
from audit.ingest.signals.series.step_series import StepSeries
from audit.operation.assumptions import Assumptions
from audit.operation.equipment import Equipment
from audit.operation.running_share import SHORTEST_ROW_S, MeanReadings, RunningShare, infer_running_share
from audit.operation.speed import PumpSpeed
from audit.site.channel_types import (
    CHANNEL_TYPES,
    EFFORT_OR_ENERGY,
    FLOW_OR_VOLUME,
    REGISTERS,
    SPEED,
)
from audit.site.model import Pump
from audit.units import Kind

SPOT_READINGS = 30
"""A log of no more rows than this, a minute or more apart, is read by hand once the pump has settled."""
TURNING_SPEED = 0.1
"""Of the usual speed. Slower than this a pump makes a hundredth of its head, and is only coasting."""
RUNNING_HEAD = 0.1
"""Of the usual head: the sign of running where only pressures are logged."""
NO_HEAD = 0.02
"""Of the usual head: what two gauges may differ by across a pump that stands."""
FLOWING = (0.05, 0.03)
"""Of the usual flow, and of BEP flow. A flow meter's zero may be off by either."""
WORKING = (0.04, 0.015)
"""Of the usual reading, and of the motor's rating. A drive and its controls draw that much on stand-by."""
STARTING_SURGE = 8
"""A motor that is started on the mains draws up to this many times its running current."""
SHORTEST_STOP_MS = 2000
"""A shorter one is a flicker of the reading."""
_WHOLE = 0.001
"""A share this near to 0 or 1 is rounding."""


@dataclass(frozen=True)
class Activity:
    running: Mask
    stopped: Mask
    start_times_ms: Ints
    """Counted on the fastest log that shows them, which may be faster than the rows."""
    resolution_s: float | None
    part_time: Mask
    """Rows in which the pump both ran and stood."""
    running_share: Floats
    """Of each row. One that holds a start or a stop is running, but not for all of its length."""
    cycling: bool = False
    """Whether the rows are means in which the pump starts and stops all through the log."""
    assumptions: Assumptions = ()


def activity(
    pump: Pump,
    equipment: Equipment,
    recording: Recording,
    speed: PumpSpeed,
    head_m: Floats,
    shared: Collection[str],
) -> Activity:
    """A pump runs when it draws power or delivers flow, unless its speed says that it stands.

    Channels in `shared` belong to the whole station, and say nothing of this pump.
    """
    own = {name: values for name, values in recording.values.items() if name not in shared}
    logged = {
        name: values for name, values in own.items() if recording.signals[name].spec.value is None
    } or own
    levels = {name: level for name in logged if (level := _on_level(name, pump, equipment, recording, speed))}
    resting = {name: rows for name in SPEED if (rows := _at_live_zero(recording, name)) is not None}
    running, seen = _running(logged, levels, head_m, resting)
    if not levels:
        running, seen = head_m > RUNNING_HEAD * _high(head_m), np.isfinite(head_m)
    if recording.start_ms is None:
        nowhere = np.zeros_like(running)
        return Activity(running, seen & ~running, np.empty(0, np.int64), None, nowhere, floats(running))
    on = {
        name: series if name == "running" else series.with_values(floats(np.abs(series.value) > level))
        for name, level in levels.items()
        if (series := recording.signals[name].series) and name not in resting
    }
    # A flow can cease while the pump runs on, and a supply's frequency is there while it stands.
    telling = [
        series for name, series in on.items() if name not in FLOW_OR_VOLUME and (series.value < 1).any()
    ]
    end_ms = recording.row_ends_ms
    fastest = StepSeries(
        recording.start_ms[seen], end_ms[seen], floats(running[seen]), recording.interval_s or 0.0
    )
    fastest = min([fastest, *telling], key=lambda trace: trace.interval_s)
    share = fastest.mean(recording.start_ms, end_ms)
    stopped, part_time = seen & ~running, (share > _WHOLE) & (share < 1 - _WHOLE)
    switching = seen & (part_time | (beside(running) & beside(stopped)))
    share = np.where(switching, _switching_share(recording, on, running), running)
    share = np.where(stopped & (share > 1 - _WHOLE), 0.0, share)  # its speed has overruled that channel
    if "running" in on:
        share = np.where(running & (logged["running"] > 0), np.minimum(share, logged["running"]), share)
    found = RunningShare(np.ones(len(share)))
    if not _shows_stops_within_rows(recording, on):
        long_rows = running & (recording.seconds >= SHORTEST_ROW_S)
        if readings := _mean_readings(recording, logged, speed, head_m, long_rows, stopped):
            found = infer_running_share(readings, stopped, equipment)
    share = np.where(running & (found.cycling | (found.share < 1)), found.share, share)
    part_time |= running & (share > _WHOLE) & (share < 1 - _WHOLE)
    starts = _starts(fastest)
    return Activity(
        running, stopped, starts, fastest.interval_s, part_time, share, found.cycling, found.assumptions
    )


def _shows_stops_within_rows(recording: Recording, on: dict[str, StepSeries]) -> bool:
    """Whether a faster log, a log of changes or the mean of a status leaves nothing to infer."""
    for series in on.values():
        fast = series.on_change or series.interval_s <= (recording.interval_s or 0) / 2
        if (fast and np.diff(series.value).any()) or ((series.value > 0) & (series.value < 1)).any():
            return True
    return False


def _mean_readings(
    recording: Recording,
    logged: dict[str, Floats],
    speed: PumpSpeed,
    head_m: Floats,
    rows: Mask,
    stopped: Mask,
) -> MeanReadings | None:
    effort = next((name for name in EFFORT_OR_ENERGY if name in logged), None)
    if effort is None or not rows.any() or (recording.interval_s or 0) < SHORTEST_ROW_S:
        return None
    is_power = recording.signals[effort].unit.kind in (Kind.POWER, Kind.ENERGY)
    speed_is_logged = speed.basis in ("speed", "frequency")
    flow = next((logged[name] for name in FLOW_OR_VOLUME if name in logged), None)
    if (speed_is_logged and not is_power) or (speed.basis == "unknown" and flow is None):
        return None  # a lower speed could then not be told from a shorter time
    at_rest = speed.ratio[stopped & np.isfinite(speed.ratio)]
    falls = not len(at_rest) or np.median(at_rest) < TURNING_SPEED * _high(speed.ratio)
    return MeanReadings(
        effort=np.where(rows, np.abs(logged[effort]), np.nan),
        is_input_power=effort in ("power", "energy"),
        flow_m3_s=flow,
        speed=speed.ratio if speed_is_logged else None,
        speed_is_mean=bool(falls) and any(name in logged for name in SPEED),
        head_m=head_m,
        fixed_speed=speed.basis == "nameplate",
        interval_s=recording.interval_s or 0.0,
    )


def _at_live_zero(recording: Recording, name: str) -> Mask | None:
    """Where a speed signal that starts above zero is at its bottom, which may mean slowest or stopped."""
    spec = recording.signals[name].spec if name in recording.signals else None
    if not (spec and spec.signal and spec.range and spec.range[0].si > 0):
        return None
    low, high = (end.si for end in spec.range)
    return recording.values[name] <= low + 5 * _WHOLE * (high - low)


def _switching_share(recording: Recording, on: dict[str, StepSeries], running: Mask) -> Floats:
    """The share of each row for which the fastest log that shows stops says on. In a tie, a flow is last."""
    switching = [name for name, trace in on.items() if trace.value.any() and not trace.value.all()]
    if not switching:
        return floats(running)
    name = min(switching, key=lambda name: (on[name].interval_s, name in REGISTERS, name == "flow"))
    share = on[name].mean(recording.row_starts_ms, recording.row_ends_ms)
    return np.where(np.isfinite(share), share, running)


def _running(
    logged: dict[str, Floats], levels: dict[str, float], head_m: Floats, resting: dict[str, Mask]
) -> tuple[Mask, Mask]:
    """Where the pump runs, and where anything is known of that."""

    def evidence(*names: str) -> tuple[Mask, Mask]:
        """Whether the first of these channels that has a reading says on, and whether any has one."""
        on, seen = np.zeros(len(head_m), bool), np.zeros(len(head_m), bool)
        for name in filter(levels.__contains__, names):
            readings = np.where(resting.get(name, False), np.nan, logged[name])
            on |= ~seen & (np.abs(readings) > levels[name])
            seen |= np.isfinite(readings)
        return on, seen

    drawing, power_seen = evidence(*EFFORT_OR_ENERGY, "running")
    flowing, flow_seen = evidence(*FLOW_OR_VOLUME)
    turning, speed_seen = evidence(*SPEED)
    # Water can pass through a stopped pump, but gains no head there.
    pumping = flowing & ~(power_seen & (head_m <= NO_HEAD * _high(head_m)))
    running = (drawing | pumping | (turning & ~power_seen)) & (turning | ~speed_seen)
    # No flow means a stopped pump only where nothing better is logged at all: the valve may just be shut.
    only_flow = levels.keys() <= set(FLOW_OR_VOLUME)
    at_bottom = np.any(
        [np.zeros_like(running), *(resting[name] for name in resting if name in logged)], axis=0
    )
    return running, power_seen | speed_seen | flowing | (flow_seen & only_flow) | at_bottom


def _on_level(
    name: str, pump: Pump, equipment: Equipment, recording: Recording, speed: PumpSpeed
) -> float | None:
    """The reading above which a channel says that the pump runs; None for a channel that cannot say."""
    if name == "running":
        return _WHOLE
    least = CHANNEL_TYPES[name].stopped_reading_si
    if least is None and name not in (*SPEED, *FLOW_OR_VOLUME):
        return None
    high, curve = _high(recording.values[name]), equipment.curve
    if name in SPEED:
        fastest = _high(speed.ratio)
        return TURNING_SPEED * high / (fastest if name == speed.basis and fastest else 1.0) or 1.0
    if name in FLOW_OR_VOLUME:
        return max(FLOWING[0] * high, FLOWING[1] * curve.typical_flow_m3_s if curve else 0.0, 1e-6)
    rating = {"current": pump.motor.rated_current_a, "torque": None}.get(name, pump.motor.rated_power_w)
    return max(WORKING[0] * high, WORKING[1] * (rating or 0.0), least or 0.0)


def _high(values: Floats) -> float:
    """A channel's level in normal running, even if the pump hardly ran, and whatever its starting surge."""
    sizes = np.abs(values[np.isfinite(values)])
    return max(float(np.quantile(sizes, 0.99)), float(sizes.max()) / STARTING_SURGE) if sizes.size else 0.0


def _starts(on: StepSeries) -> Ints:
    """Off to on with no gap between, where both last long enough not to be a flicker of the reading."""
    first, last = runs(on.value < 0.5, on.start_ms[1:] <= on.end_ms[:-1])
    within = last < len(on.value)
    first, last = first[within], last[within]
    real = (on.start_ms[last] <= on.end_ms[last - 1]) & (
        on.start_ms[last] - on.start_ms[first] >= SHORTEST_STOP_MS
    )
    return on.start_ms[last[real]]


def is_spot_readings(recording: Recording) -> bool:
    slow = (recording.interval_s or 0) >= 60
    return recording.start_ms is None or (slow and len(recording.seconds) <= SPOT_READINGS)
