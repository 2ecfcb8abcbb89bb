"""Instruments that read nothing while the others show that they should."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from audit.arrays import Floats, Mask, ratio, runs
from audit.operation.measure import Measured
from audit.operation.set_aside import DiscardedInput
from audit.physics.water import FREEZING_K
from audit.sense.levels import WORKING, highest, logged
from audit.site.channel_types import EFFORT_OR_ENERGY, FLOW_OR_VOLUME, LIFT, SPEED

NOTHING = 0.005
"""Of a channel's highest reading."""
SAME_POWER, SAME_HEAD, SAME_SPEED = 0.92, 1.04, 0.02
"""Shutting the valve takes a radial pump's power below the first share of the least that it draws with a
good flow, or its head above the second share of the most. Both hold at speeds within the third."""
LEAST_ROWS = 10
"""Of running with a good flow at one speed, to know what the pump draws then."""
LEAST_S = 600.0
"""A shorter silence of a power meter or a gauge may be no more than two clocks that differ."""
SURVIVABLE_S = 12 * 3600.0
"""No pump runs this long in all against a shut valve without its flow meter ever moving."""
ABOVE_SHUT_OFF = 1.3
"""A pump that draws this many times its shut-off power is moving water, even allowing for a rough curve."""
STILL_S = 24 * 3600.0
"""A suction gauge or a thermometer may truly read zero, but not to the last digit for a day of running."""
PULSES = 3.5
"""A flow of fewer of the meter's steps than this falls to zero between two pulses."""


@dataclass(frozen=True)
class _Witnesses:
    pump: Measured
    _highest: dict[str | None, float] = field(default_factory=dict)

    def highest(self, name: str | None) -> float:
        if name not in self._highest:
            self._highest[name] = highest(self.values(name))
        return self._highest[name]

    def values(self, name: str | None) -> Floats:
        recording = self.pump.recording
        return np.abs(recording.values[name]) if name else np.full(len(recording.seconds), np.nan)

    def working(self, name: str | None) -> Mask:
        return self.values(name) > WORKING * self.highest(name)

    def nothing(self, name: str) -> Mask:
        return self.values(name) <= NOTHING * self.highest(name)

    @cached_property
    def effort(self) -> str | None:
        """The first of the pump's own that ever reads anything."""
        return logged(
            self.pump, *(n for n in EFFORT_OR_ENERGY if logged(self.pump, n) and self.highest(n)), own=True
        )

    @cached_property
    def head_m(self) -> Floats:
        unknown = self.values(None)
        return (
            unknown if self.pump.heads.basis == "static" else self.pump.heads.head_m(np.zeros_like(unknown))
        )

    @cached_property
    def delivering(self) -> Mask:
        """Its own meter shows a good flow, which is more than the noise of a standing meter."""
        name = logged(self.pump, *FLOW_OR_VOLUME, own=True)
        series = self.pump.recording.signals[name].series if name else None
        return self.working(name) & (self.values(name) > 10 * (series.stats.noise if series else 0))

    def seconds(self, mask: Mask) -> float:
        return float(self.pump.recording.seconds[mask].sum())

    def lasting(self, silent: Mask, proof: Mask, least_s: float) -> Mask:
        """The stretches of silence in which the proof holds for long enough."""
        first, last = runs(silent)
        proven = np.append(0, np.cumsum(self.pump.recording.seconds * proof))
        kept = silent.copy()
        kept[silent] = np.repeat(proven[last] - proven[first] >= least_s, last - first)
        return kept


def dead_channels(pump: Measured) -> list[DiscardedInput]:
    recording = pump.recording
    if recording.start_ms is None or any(not offset.applied for offset in recording.clock_offsets):
        return []
    seen, found = _Witnesses(pump), []
    for name, dead, why in (*_flow(seen), *_turning(seen), *_pressures(seen)):
        if not dead.any():
            continue
        first, last = runs(dead)
        spans = recording.row_starts_ms[first], recording.row_ends_ms[last - 1]
        never = np.nanmin(recording.values[name]) == np.nanmax(recording.values[name])
        found.append(DiscardedInput("dead", name, why, None if never else spans))
    return found


def _flow(seen: _Witnesses) -> Iterator[tuple[str, Mask, str]]:
    pump = seen.pump
    if not ((name := logged(pump, *FLOW_OR_VOLUME)) and seen.effort):
        return
    silent = seen.nothing(name) & pump.activity.running & ~pump.activity.part_time
    if not silent.any():
        return
    if not seen.highest(name):
        working = silent & seen.working(seen.effort)
        if seen.seconds(working) > SURVIVABLE_S or seen.seconds(working & _above_shut_off(pump)) > LEAST_S:
            yield name, silent, "the pump works as it could not against a shut valve"
        return
    series = pump.recording.signals[name].series
    pulse = (
        series.stats.resolution
        if series and not series.stats.fine and len(np.unique(series.value)) > 2
        else 0
    )
    good = seen.working(name) & (seen.values(name) > PULSES * pulse) & seen.working(seen.effort)
    alike = _as_when_flowing(seen, good)
    # A stretch is judged as a whole, so that noise does not cut a true deadhead into pieces.
    first, last = runs(silent)
    votes = np.append(0, np.cumsum(alike))
    seconds = np.append(0, np.cumsum(pump.recording.seconds))
    # A brief zero beside a stop, or among low and wild readings, may well be true.
    flowing = seen.values(name) > seen.highest(name) / 2
    drops_out = flowing[first - 1] & flowing[last % len(silent)]
    lasts = (seconds[last] - seconds[first] >= LEAST_S) & (last - first >= 3)
    dead = (votes[last] - votes[first] > (last - first) / 2) & (drops_out | lasts)
    silent[silent.copy()] = np.repeat(dead, last - first)
    yield (
        name,
        silent,
        "the pump works as hard as it does with a good flow, which a shut valve would not allow",
    )


def _above_shut_off(pump: Measured) -> Mask:
    curve, train, speed = pump.equipment.curve, pump.equipment.drivetrain, pump.speed.ratio
    if not (curve and train):
        return np.zeros(len(speed), bool)
    shut_off_w = curve.shaft_w(0.0, speed, pump.heads.liquid.density_kg_m3)
    return pump.input.watts > ABOVE_SHUT_OFF * train.input_w(shut_off_w, pump.equipment.of_nominal(speed))


def _as_when_flowing(seen: _Witnesses, good: Mask) -> Mask:
    """The rows whose effort and head are those of the rows with a good flow at the same speed."""
    speed = np.nan_to_num(seen.pump.speed.ratio, nan=1.0)
    effort, head = ratio(seen.values(seen.effort), speed**3), ratio(seen.head_m, speed**2)
    # With a bypass, or with a speed that is not logged, little flow may take as much power as none.
    usual = 0.5 if seen.pump.pump.bypass or seen.pump.speed.basis == "unknown" else 0.1
    band, alike = np.rint(speed / SAME_SPEED), np.zeros_like(good)
    for each in np.unique(band[good]):
        known = good & (np.abs(band - each) <= 1)
        if np.count_nonzero(known) >= LEAST_ROWS:
            least, most = np.quantile(effort[known], usual), np.quantile(np.nan_to_num(head[known]), 0.9)
            alike |= (band == each) & (effort > SAME_POWER * least) & ~(head > SAME_HEAD * most)
    return alike


def _turning(seen: _Witnesses) -> Iterator[tuple[str, Mask, str]]:
    """Water can run through a standing pump, so a flow alone does not show that a power meter is dead."""
    pump = seen.pump
    lifts = seen.head_m > np.maximum(WORKING * highest(seen.head_m), 1.0)
    for name in (*EFFORT_OR_ENERGY, *SPEED):
        if not logged(pump, name, own=True) or not (silent := seen.nothing(name)).any():
            continue
        others = [
            other
            for other in (EFFORT_OR_ENERGY if name in SPEED else (*EFFORT_OR_ENERGY, *SPEED))
            if other != name
        ]
        turning = np.any([seen.working(logged(pump, other, own=True)) for other in others], axis=0)
        proof = seen.delivering & (lifts | turning)
        yield name, seen.lasting(silent & proof, proof, LEAST_S), "the pump delivers a good flow"


def _pressures(seen: _Witnesses) -> Iterator[tuple[str, Mask, str]]:
    """A live gauge is never still to its last digit, and zero is what a logger writes for no signal."""
    pump = seen.pump
    flowing = (
        seen.delivering
        if logged(pump, *FLOW_OR_VOLUME, own=True)
        else seen.working(logged(pump, *FLOW_OR_VOLUME))
    )
    proof = flowing & (seen.working(seen.effort) if seen.effort else True)
    for name in filter(lambda name: logged(pump, name), (*LIFT, "suction_pressure", "temperature")):
        values = pump.recording.values[name]
        silent = np.abs(values - (FREEZING_K if name == "temperature" else 0)) < 1e-9
        if not silent.any():
            continue
        elsewhere = values[proof & ~silent & np.isfinite(values)]
        clear_of_zero = (
            name != "temperature" and elsewhere.size > 0 and np.abs(np.median(elsewhere)) > np.ptp(elsewhere)
        )
        least_s = LEAST_S if name in LIFT or clear_of_zero else STILL_S
        yield name, seen.lasting(silent, proof, least_s), "the pump delivers a good flow"
