"""What a check is given, and how it says that it cannot be made."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from audit.arrays import Floats, Mask
from audit.design.result import Sizing
from audit.history.spells import Timeline
from audit.ingest.files.timestamps.dates import DAY_MS
from audit.operation.flow_meter import flow_channel
from audit.operation.operate import Operation
from audit.operation.rows import Rows
from audit.physics.curve import PumpCurve
from audit.reconcile.acceptance import Judgement
from audit.reconcile.pump_choice import PumpChoice
from audit.result.history import PumpHistory
from audit.result.performance import Reconciliation, Regions
from audit.result.rating import OwnCurve
from audit.site.model import Location, Pump
from audit.units.display import Display, duration

OWN_DEFAULT = "This program's default, not a standard's"
ON_TYPICAL_CURVE = "This rests on a typical curve drawn from the plate, and not on this pump's own."
LONGEST_ROW_OF_AN_HOUR_S = 7200.0
"""Longer rows, such as those of a daily log, have no time of day."""
MOSTLY = 0.85
"""The share of a condition's time that a window of hours must hold to be named."""
SHARP_EDGE = 0.4
"""The hours beside that window hold less than this share of its mean, or the window is only a trend."""


class MissingInputError(Exception):
    """A check lacks its inputs. The message completes the sentence "It needs …"."""


class NotApplicableError(Exception):
    """A check has no meaning for this pump, so it is listed neither as made nor as missed."""


@dataclass(frozen=True)
class CheckContext:
    location: Location
    operation: Operation
    reconciliation: Reconciliation
    regions: Regions
    guarantee: Judgement | None
    is_test: bool
    """Whether the record is a throttling test, which leaves the usual duty on purpose."""
    design: Sizing | None = None
    timeline: Timeline | None = None
    history: PumpHistory | None = None
    choice: PumpChoice | None = None
    own_curve: OwnCurve | None = None

    @property
    def rows(self) -> Rows:
        return self.operation.rows

    @property
    def pump(self) -> Pump:
        return self.operation.measured.pump

    @property
    def display(self) -> Display:
        return Display(self.location.units)

    @property
    def curve(self) -> PumpCurve | None:
        return self.operation.measured.equipment.curve

    @property
    def on_typical_curve(self) -> bool:
        return self.operation.measured.equipment.typical is not None

    @property
    def has_real_curve(self) -> bool:
        return self.curve is not None and not self.on_typical_curve

    @property
    def clocks_unsettled(self) -> bool:
        """Whether two files' clocks disagree by an amount that could not be corrected."""
        return any(not offset.applied for offset in self.operation.measured.recording.clock_offsets)

    def require(self, *inputs: str) -> None:
        """Raise `MissingInputError` naming each of these inputs that is missing, or else steady running."""
        if missing := [need for name in inputs if (need := self._missing(name))]:
            raise MissingInputError("; ".join(dict.fromkeys(missing)))
        if not self.rows.running.any():
            raise MissingInputError("a log in which the pump runs")
        if "steady" in inputs and not self.rows.steady.any():
            raise MissingInputError(
                "a spell of steady running; the log holds only starts, stops and fast changes"
            )

    def _missing(self, name: str) -> str | None:
        measured, curve = self.operation.measured, self.curve
        has_flow = flow_channel(measured.recording) is not None
        present, need = {
            "steady": (True, ""),
            "time": (self.operation.timed, "a log with time stamps"),
            "curve": (
                curve,
                "the maker's curve under [pump.curve], since an axial pump has no typical one"
                if self.pump.rated
                else "the maker's curve under [pump.curve], or the plate's duty under [pump.rated]",
            ),
            "power-curve": (not curve or curve.has_power, "efficiency or shaft power in the curve file"),
            "bep": (
                not curve or curve.bep_flow_m3_s,
                "a curve whose efficiency peaks between its points, or bep_flow under [pump.curve]",
            ),
            "npshr": (
                curve and curve.has_npshr,
                "NPSHr in the curve file" if self.has_real_curve else "the maker's curve with its NPSHr",
            ),
            "flow": (has_flow or "flow" in self.operation.estimated, "a flow channel"),
            "metered-flow": (has_flow, "a flow channel"),
            "head": (measured.heads.basis, "a pressure or level on each side of the pump, or a head channel"),
            "speed": (
                measured.speed.basis != "unknown" or "speed" in self.operation.estimated,
                "a speed or frequency channel, since the pump is on a drive",
            ),
            "power": (
                measured.input.channels or self.operation.compared_at,
                "a power channel, or current with voltage and power factor",
            ),
            "motor": (
                measured.equipment.drivetrain or self.operation.compared_at,
                "the motor's rated_power and its efficiency or class",
            ),
            "rating": (self.pump.motor.rated_power_w, "the motor's rated_power"),
        }[name]
        return None if present else need

    def held(self, mask: Mask, at_least_s: float) -> Mask:
        """Where a condition lasted this long. In a test table every row counts."""
        return self.rows.lasting(mask, at_least_s) if self.operation.timed else mask

    def when(self, mask: Mask) -> dict[str, Any]:
        """A finding's `hours` and `intervals`."""
        if not self.operation.timed:
            return {}
        return {
            "hours": self.rows.hours(mask),
            "intervals": self.operation.clock.intervals(*self.rows.spans(mask)),
        }

    def how_long(self, mask: Mask) -> str:
        """Words such as "for 3.2 h", or "at 2 of 7 test points"."""
        if self.operation.timed:
            return f"for {duration(self.rows.hours(mask))}"
        return (
            "at the test point"
            if len(mask) == 1
            else f"at {np.count_nonzero(mask)} of {len(mask)} test points"
        )

    def time_of_day(self, mask: Mask) -> str:
        """ ", mostly between 23:00 and 06:00" where that is so, over a log of two days or more."""
        rows = self.rows
        if not self.operation.timed or rows.end_ms[-1] - rows.start_ms[0] < 2 * DAY_MS:
            return ""
        if rows.mean(rows.seconds, mask) > LONGEST_ROW_OF_AN_HOUR_S:
            return ""
        hour = self.operation.clock.wall(rows.start_ms[mask]).dt.hour().to_numpy()
        by_hour = np.tile(np.bincount(hour, rows.seconds[mask], 24), 2)
        for length in range(1, 13):
            sums: Floats = np.convolve(by_hour, np.ones(length), "valid")[:24]
            first = int(np.argmax(sums))
            beside = max(by_hour[first - 1], by_hour[first + length])
            if sums[first] >= MOSTLY * by_hour.sum() / 2 and beside < SHARP_EDGE * sums[first] / length:
                return f", mostly between {first:02d}:00 and {(first + length) % 24:02d}:00"
        return ""
