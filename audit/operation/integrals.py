"""Each row's energy and volume, with the seconds of the row that they cover."""

import numpy as np

from audit.arrays import Floats
from audit.operation.flow_meter import flow_channel, per_cubic_metre
from audit.operation.measure import Measured


def row_energy_j(pump: Measured, share: Floats, input_w: Floats) -> tuple[Floats, Floats]:
    channel = None if pump.input.estimate else next(iter(pump.input.channels), None)
    return _integral(pump, channel, share, input_w)


def row_volume_m3(pump: Measured, share: Floats, delivered_m3_s: Floats) -> tuple[Floats, Floats]:
    channel, density = flow_channel(pump.recording), pump.heads.liquid.density_kg_m3
    if channel is None:
        return _integral(pump, None, share, delivered_m3_s)
    # A mass flow's total must not have holes where only the temperature or a pressure is missing.
    if np.isfinite(density).any():
        density = np.nan_to_num(density, nan=float(np.nanmedian(density)))
    return _integral(pump, channel, share / per_cubic_metre(channel, pump.recording, density), delivered_m3_s)


def _integral(
    pump: Measured, channel: str | None, scale: Floats, row_values: Floats
) -> tuple[Floats, Floats]:
    """Each row's integral and the seconds that it covers: exactly from a channel's trace, if it has one."""
    recording = pump.recording
    trace = recording.signals[channel].series if channel else None
    if trace is None:
        total, covered = row_values * recording.seconds, recording.seconds
    else:
        total, covered = trace.integrate(recording.row_starts_ms, recording.row_ends_ms)
        total = total * scale
    known = np.isfinite(total) & (covered > 0) & (recording.start_ms is not None)
    return np.where(known, total, np.nan), np.where(known, covered, 0.0)
