"""How a set of pumps ran together, and its steady running boiled down to a few duties."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from audit.arrays import Floats, Mask, floats, group_means, ratio
from audit.operation.operate import Operation
from audit.operation.parallel_rows import ParallelRows
from audit.operation.rows import Rows
from audit.operation.sharing import ParallelSet

FLOW_BANDS = 25
"""Up to the set's highest flow: fine enough to place a change of stage within 4 % of it."""
HEAD_BAND = 0.05
"""Of the usual head. Duties that are further apart in head are not compared with each other."""


@dataclass(frozen=True)
class SetDuties:
    """Means of the steady rows, for each combination of pumps and band of flow and head."""

    on: Mask
    """A line for each member, like `speeds`."""
    speeds: Floats
    flow_band: Floats
    head_band: Floats
    seconds: Floats
    flow_m3_s: Floats
    head_m: Floats
    density_kg_m3: Floats
    input_w: Floats
    price_per_j: Floats

    @property
    def count(self) -> Floats:
        return floats(self.on.sum(axis=0))


@dataclass(frozen=True)
class SetOperation:
    members: Sequence[Operation]
    since_ms: int | None = None
    """Running before this moment is not judged."""

    @cached_property
    def rows(self) -> ParallelRows:
        return ParallelSet([each.measured for each in self.members]).rows

    @property
    def lead(self) -> Operation:
        """The member whose rows the set's are."""
        return self.members[self.rows.place]

    def each(self, column: Callable[[Rows], Floats]) -> Floats:
        grid = self.rows.grid.recording
        return floats([grid.means_of(each.measured.recording, column(each.rows)) for each in self.members])

    def in_rows_of(self, member: Operation, mask: Mask) -> Mask:
        return np.equal(member.measured.recording.means_of(self.rows.grid.recording, floats(mask)), 1)

    def for_all_running(self, mask: Callable[[Rows], Mask]) -> Mask:
        """Rows in which some member runs, and this holds for all that do."""
        holds, on = self.each(lambda rows: floats(mask(rows))) == 1, self.rows.on
        return np.asarray(((on == 0) | holds).all(axis=0) & (on > 0).any(axis=0))

    @cached_property
    def steady(self) -> Mask:
        steady = self.for_all_running(lambda rows: rows.steady) & self.rows.settled
        return steady if self.since_ms is None else steady & (self.lead.rows.start_ms >= self.since_ms)

    @cached_property
    def duties(self) -> SetDuties:
        rows, own = self.rows, self.lead.rows
        use = self.steady & (rows.flow_m3_s > 0) & (rows.input_w > 0)
        flow, head, seconds = rows.flow_m3_s[use], np.fmax(rows.head_m[use], 0), own.seconds[use]
        flow_band = np.floor(ratio(FLOW_BANDS * flow, _level(flow, 0.999)))
        head_band = np.nan_to_num(np.rint(ratio(head, HEAD_BAND * _level(head, 0.5))))
        keys = np.column_stack([flow_band, head_band, rows.combination[use]])
        _, first, labels = np.unique(keys, axis=0, return_index=True, return_inverse=True)

        def mean(values: Floats) -> Floats:
            return group_means(labels, values[use], seconds)

        return SetDuties(
            on=rows.on[:, use][:, first] > 0,
            speeds=floats([mean(each) for each in rows.speeds]),
            flow_band=flow_band[first],
            head_band=head_band[first],
            seconds=floats(np.bincount(labels, seconds)),
            flow_m3_s=mean(rows.flow_m3_s),
            head_m=mean(rows.head_m),
            density_kg_m3=mean(own.density_kg_m3),
            input_w=mean(rows.input_w),
            price_per_j=mean(own.price_per_j),
        )


def _level(values: Floats, quantile: float) -> float:
    return float(np.quantile(values, quantile)) if len(values) else 0.0
