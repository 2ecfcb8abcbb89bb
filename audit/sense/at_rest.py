"""What the instruments read while the pump stands, which costs nothing and tests their zeros."""

from dataclasses import dataclass

import numpy as np

from audit.arrays import Floats, floats, weighted_quantile
from audit.operation.flow_meter import flow_channel
from audit.operation.operate import Operation

LEAST_S = 300.0
"""Of standing, after the rows beside a start or a stop are left out."""
ZERO_ERROR = 0.012
"""The standard deviation of a sound instrument's zero, as a share of the BEP's head or flow."""
ALSO_ABOVE = 0.4
"""The chance that a true reading at rest is above zero: a gauge behind a shut check valve shows the system's
pressure, and water may run through a standing pump."""
ANYTHING = 0.05
"""The chance that it is below zero, as when the pump is drained, or that the reading at rest says nothing."""


@dataclass(frozen=True)
class AtRest:
    """None where the log does not show it."""

    head_m: float | None = None
    flow_m3_s: float | None = None

    def odds_of_head(self, error_m: Floats, typical_m: float) -> Floats:
        """The log of the odds that this reading gives to each zero error of the gauges, against none."""
        return _odds(self.head_m, error_m, typical_m)

    def odds_of_flow(self, error_m3_s: Floats, typical_m3_s: float) -> Floats:
        return _odds(self.flow_m3_s, error_m3_s, typical_m3_s)


def _odds(reading: float | None, error: Floats, typical: float) -> Floats:
    def density(true: Floats) -> Floats:
        at_zero = np.exp(-0.5 * (true / ZERO_ERROR) ** 2) / (ZERO_ERROR * np.sqrt(2 * np.pi))
        return floats((1 - ALSO_ABOVE - ANYTHING) * at_zero + ALSO_ABOVE * (true > 0) + ANYTHING / 2)

    if reading is None:
        return np.zeros_like(error)
    return floats(np.log(density((reading - error) / typical) / density(floats(reading / typical))))


def at_rest(operation: Operation) -> AtRest:
    rows, measured = operation.rows, operation.measured
    standing = rows.stopped & np.roll(rows.stopped, 1) & np.roll(rows.stopped, -1)
    if not operation.timed or rows.seconds[standing].sum() < LEAST_S:
        return AtRest()
    seconds = rows.seconds[standing]
    # The pressure behind a check valve sinks toward the suction's, so the lower readings say most.
    head_m = weighted_quantile(rows.head_m[standing], seconds, 0.25)
    flow_m3_s = weighted_quantile(rows.flow_m3_s[standing], seconds, 0.5)
    channel = flow_channel(measured.recording)
    own_meter = channel and not measured.shares_flow_meter and measured.recording.signals[channel].series
    return AtRest(
        head_m if measured.heads.basis == "gauges" and np.isfinite(head_m) else None,
        flow_m3_s if own_meter and np.isfinite(flow_m3_s) else None,
    )
