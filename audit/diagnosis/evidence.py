"""What one diagnosis goes by, and what a pump with one thing changed would have shown."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from audit.arrays import Floats, Mask, Numbers, floats, ratio
from audit.operation.expectation import Chain
from audit.operation.operate import Operation
from audit.operation.rows import Rows
from audit.physics.head import hydraulic_power_w
from audit.sense.at_rest import AtRest
from audit.site.model import Pump


@dataclass(frozen=True)
class Readings:
    """Head, power and the efficiency that the temperature rise gives, for each size and each duty."""

    head_m: Floats
    power_w: Floats
    efficiency: Floats

    def misread(self, head: Numbers = 1.0, offset_m: Numbers = 0.0, power: Numbers = 1.0) -> "Readings":
        """The efficiency from the temperature rise uses the gauges too."""
        head_m = self.head_m * head + offset_m
        return Readings(head_m, self.power_w * power, self.efficiency * ratio(head_m, self.head_m))

    def joined(self) -> Floats:
        return np.concatenate(np.broadcast_arrays(self.head_m, self.power_w, self.efficiency), axis=-1)


@dataclass(frozen=True)
class Clues:
    """What is known beside the sizes of the residuals."""

    course: tuple[str, ...] = ()
    """How the departure went in time, as names of the fields of `Course`."""
    sisters: tuple[bool, ...] = ()
    """True if another pump of the set departs alike, and False if one is on its curve."""
    scatter: Floats = field(default_factory=lambda: np.zeros(2))
    """Of head and of power at one duty. The bands of speed sort some of it, so means do not remove it."""
    at_rest: AtRest = field(default_factory=AtRest)


@dataclass(frozen=True)
class Evidence:
    operation: Operation
    chain: Chain
    duty: Rows
    has_head: Mask
    has_power: Mask
    clues: Clues
    affected: Floats | None = None
    """For a change: how much of it each duty shows. None for a departure that stands throughout."""

    @property
    def pump(self) -> Pump:
        return self.operation.measured.pump

    @cached_property
    def measured(self) -> Readings:
        return Readings(self.duty.head_m, self.duty.metered_w, self.duty.thermal_efficiency)

    @cached_property
    def seen(self) -> Mask:
        """Which of the joined readings there are to go by."""
        return np.concatenate((self.has_head, self.has_power, self.has_head & (self.measured.efficiency > 0)))

    @cached_property
    def sound(self) -> Readings:
        return self.showing()

    @cached_property
    def flow_share(self) -> Floats:
        return self.chain.flow_share(self.duty.flow_m3_s, self.duty.speed)

    @cached_property
    def typical_head_m(self) -> float:
        return float(self.chain.curve.head_m(self.chain.curve.typical_flow_m3_s))

    def leak_m3_s(self, size: Floats) -> Floats:
        """A leak of this share of the BEP flow at the BEP's head. It goes as the root of the head."""
        head = np.where(self.has_head, self.duty.head_m, self.sound.head_m) / self.typical_head_m
        return floats(size * self.chain.curve.typical_flow_m3_s * np.sqrt(np.maximum(head, 0)))

    def showing(
        self,
        *,
        flow_m3_s: Floats | None = None,
        inner_leak_m3_s: Numbers = 0.0,
        speed: Numbers = 1.0,
        capacity: Numbers = 1.0,
        head: Numbers = 1.0,
        shaft: Numbers = 1.0,
    ) -> Readings:
        """The curve's pump, when its branches pass `flow_m3_s` in place of the metered flow.

        `capacity` stretches the curve along the flow axis. It, `speed`, `head` and `shaft` are factors.
        """
        curve, duty = self.chain.curve, self.duty
        passing = np.maximum(duty.flow_m3_s if flow_m3_s is None else flow_m3_s, 0)
        through, turning = (passing + inner_leak_m3_s) / capacity, duty.speed * speed
        head_m = curve.head_m(through, turning) * head
        shaft_w = curve.shaft_w(through, turning, duty.density_kg_m3) * shaft
        efficiency = ratio(hydraulic_power_w(passing, head_m, duty.density_kg_m3), shaft_w)
        return Readings(head_m, self.chain.metered_w(shaft_w, turning), efficiency)
