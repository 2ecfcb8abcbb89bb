"""The readings of several parallel pumps side by side, in the rows of one of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from audit.arrays import Floats, Mask, floats, ratio
from audit.operation.measure import Measured
from audit.operation.steadiness import settled_rows

SAME_SPEED = 0.02
"""Pumps that follow one controller differ by less than this, through their slip and their drives' scaling."""
BYPASS_SHUT_ABOVE = 1.2
"""Times the flow at which a bypass opens. The pumps' flows are uneven, so their mean must be well above."""


@dataclass(frozen=True)
class ParallelRows:
    """An array of two axes has a line for each member. NaN is unknown."""

    members: Sequence[Measured]
    grid: Measured

    def each(self, values_of: Callable[[Measured], Floats]) -> Floats:
        return floats(
            [self.grid.recording.means_of(each.recording, values_of(each)) for each in self.members]
        )

    @cached_property
    def on(self) -> Floats:
        """The share of each row for which each member ran."""
        return floats([each.running_share_in(self.grid.recording) for each in self.members])

    @cached_property
    def speeds(self) -> Floats:
        """While it ran. It is 1 for a member that stood, so that it does no harm in a product."""
        speeds = self.each(lambda each: np.where(each.activity.running, each.speed.ratio, np.nan))
        return np.where(self.on == 0, 1.0, speeds)

    @cached_property
    def own_flow_m3_s(self) -> Floats:
        """NaN for a member that has no flow meter of its own."""
        return self.each(lambda each: each.metered_flow_m3_s * (np.nan if each.shares_flow_meter else 1.0))

    @cached_property
    def own_input_w(self) -> Floats:
        return self.each(lambda each: each.input.watts * (np.nan if each.shares_power_meter else 1.0))

    @cached_property
    def on_flow_meter(self) -> Mask:
        """Whether each member has only the station's flow meter, as a column."""
        return np.array([[each.shares_flow_meter] for each in self.members])

    @cached_property
    def on_power_meter(self) -> Mask:
        return np.array([[each.shares_power_meter] for each in self.members])

    @cached_property
    def flow_m3_s(self) -> Floats:
        """Of the whole set."""
        own = np.where(self.on == 0, 0.0, self.own_flow_m3_s)
        return self._total(self.on_flow_meter, lambda each: each.metered_flow_m3_s, own)

    @cached_property
    def input_w(self) -> Floats:
        return self._total(self.on_power_meter, lambda each: each.input.watts, self.own_input_w)

    def _total(self, shares: Mask, reading: Callable[[Measured], Floats], own: Floats) -> Floats:
        if not shares.any():
            return floats(own.sum(axis=0))
        sharer = self.grid if shares[self.place] else self.members[int(shares.argmax())]
        return self.grid.recording.means_of(sharer.recording, reading(sharer))

    @cached_property
    def place(self) -> int:
        """Of `grid` among the members."""
        return next(index for index, each in enumerate(self.members) if each is self.grid)

    @cached_property
    def head_m(self) -> Floats:
        """The mean over the members that ran and have a head between gauges."""
        each_flow = ratio(self.flow_m3_s, self.on.sum(axis=0))

        def head_of(pump: Measured) -> Floats:
            head = pump.heads.head_m(np.nan_to_num(pump.recording.means_of(self.grid.recording, each_flow)))
            return head * (np.nan if pump.heads.basis == "static" else 1.0)

        heads = np.where(self.on > 0, self.each(head_of), np.nan)
        return ratio(np.nansum(heads, axis=0), floats(np.isfinite(heads).sum(axis=0)))

    @cached_property
    def settled(self) -> Mask:
        """Rows in which every member either stood, or ran throughout and was clear of a start or a stop."""
        calm = self.each(
            lambda each: floats(settled_rows(each.recording, each.activity, each.pump.limits.settling_time_s))
        )
        return np.asarray(np.all((self.on == 0) | (calm == 1), axis=0) & (self.on > 0).any(axis=0))

    @cached_property
    def all_delivered(self) -> Mask:
        """Rows in which no member can be losing flow to a bypass or a bleed, which the header never sees."""
        each_flow, whole = ratio(self.flow_m3_s, self.on.sum(axis=0)), np.ones(self.on.shape[1], bool)
        for member, on in zip(self.members, self.on, strict=True):
            opens_m3_s = np.inf if member.pump.bleed else 0.0
            if bypass := member.pump.bypass:
                modulating = bypass.control == "modulating"
                opens_m3_s += bypass.flow_m3_s if modulating else bypass.open_below_m3_s or np.inf
            if opens_m3_s:
                whole &= (on == 0) | (each_flow > BYPASS_SHUT_ABOVE * opens_m3_s)
        return whole

    @cached_property
    def combination(self) -> Floats:
        """A number for each set of members that ran together, and for which of them, if any, ran slower."""
        count, speeds = len(self.members), np.where(self.on > 0, self.speeds, np.nan)
        slower = speeds < (1 - SAME_SPEED) * np.fmax.reduce(speeds, axis=0)
        places = 2.0 ** np.arange(count)
        return floats(places @ (self.on > 0) + 2.0**count * (places @ slower))
