"""Limits of error carried through the chain to 95 % intervals.

Each source in turn is moved to its limit and the chain is worked again. A limit is taken as the edge of an
even spread, so its standard deviation is the limit over √3. The sources are independent, add in quadrature,
and are expanded with a coverage factor of 2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from audit.arrays import Floats, Numbers, floats, ratio
from audit.operation.instruments import LIMIT_TO_95
from audit.operation.operate import Operation
from audit.operation.rows import Rows
from audit.reconcile.accuracy import ErrorSource, Shift, error_sources


@dataclass(frozen=True)
class Reworked:
    """Both sides of each comparison, with one source of error shifted."""

    head_m: Floats
    curve_head_m: Floats
    metered_w: Floats
    predicted_w: Floats
    curve_w: Floats
    efficiency: Floats
    """The measured pump efficiency, up to a constant factor."""
    shaft_w: Floats


def rework(operation: Operation, rows: Rows, shift: Shift) -> Reworked:
    def factor(share: Numbers) -> Floats:
        return 1 + floats(share)

    flow = rows.flow_m3_s + shift.flow_m3_s
    density = rows.density_kg_m3 * factor(shift.density)
    head = rows.head_m + shift.head_m + rows.pressure_head_m * (1 / factor(shift.density) - 1)
    metered, loss = rows.metered_w * factor(shift.metered), shift.loss_w
    shaft = rows.shaft_w * factor(shift.metered) - loss
    efficiency = ratio(flow * head * density, shaft)
    if (chain := operation.chain) is None:
        return Reworked(head, head * np.nan, metered, head * np.nan, head * np.nan, efficiency, shaft)
    speed = rows.speed * factor(shift.speed)
    expected = chain.expect(flow, head, speed, density)
    higher, better = factor(shift.curve_head), factor(shift.curve_efficiency)
    return Reworked(
        head,
        expected.head_m * higher,
        metered,
        chain.metered_w(expected.predicted_shaft_w / better, speed) + loss,
        chain.metered_w(expected.curve_shaft_w * higher / better, speed) + loss,
        efficiency,
        shaft,
    )


@dataclass(frozen=True)
class Propagation:
    operation: Operation
    rows: Rows

    @cached_property
    def sources(self) -> list[ErrorSource]:
        return error_sources(self.operation, self.rows)

    @property
    def unshifted(self) -> Reworked:
        return self._cases[0]

    @cached_property
    def _cases(self) -> list[Reworked]:
        """With nothing shifted, and then with each source shifted up and down, all worked in one pass.

        Half a limit each way keeps a steep curve from bending the slope.
        """
        count = 1 + 2 * len(self.sources)
        stacked = {each.name: np.zeros((count, len(self.rows))) for each in fields(Shift)}
        for at, source in enumerate(self.sources):
            for name, shifts in stacked.items():
                shifts[2 * at + 1] = getattr(source.shift, name) / 2
                shifts[2 * at + 2] = -shifts[2 * at + 1]
        columns = vars(rework(self.operation, self.rows, Shift(**stacked))).values()
        return [Reworked(*case) for case in zip(*columns, strict=True)]

    def effects(self, quantity: Callable[[Reworked], Numbers]) -> Floats:
        """How far each source moves a quantity at 95 %, signed, with the sources along the first axis."""
        ups, downs = self._cases[1::2], self._cases[2::2]
        return LIMIT_TO_95 * np.nan_to_num(
            [floats(quantity(up)) - quantity(down) for up, down in zip(ups, downs, strict=True)]
        )

    def interval(self, quantity: Callable[[Reworked], Numbers]) -> Floats:
        return floats(np.sqrt((self.effects(quantity) ** 2).sum(axis=0)))

    def relative(self, quantity: Callable[[Reworked], Floats]) -> Floats:
        """Each row's interval as a share of the quantity; NaN where that is unknown."""
        return ratio(self.interval(quantity), np.abs(quantity(self.unshifted)))


def scatter(residual: Floats) -> float:
    """The standard deviation of the noise in a series, from its successive differences."""
    steps = np.diff(residual[np.isfinite(residual)])
    return float(1.4826 * np.median(np.abs(steps)) / math.sqrt(2)) if steps.size >= 2 else 0.0
