"""The first pass over a pump's record, made again without whatever cannot be right."""

from dataclasses import replace

import numpy as np

from audit.ingest.files.curves.curve_table import CurveTable
from audit.ingest.signals.recording import Excluded, Recording
from audit.ingest.signals.series.spans import contains
from audit.operation.measure import Measured, measure
from audit.operation.set_aside import DiscardedInput
from audit.sense.dead_channels import dead_channels
from audit.sense.plausibility import implausible
from audit.site.model import Pump, Site
from audit.units.display import Display


def measure_sensibly(site: Site, pump: Pump, recording: Recording, table: CurveTable | None) -> Measured:
    measured = measure(site, pump, recording, table)
    for find in (lambda each: implausible(each, Display(site.site.units)), dead_channels):
        if found := find(measured):
            for each in found:
                if each.name == "rated_power":
                    pump = _unrated(pump)
                else:
                    recording = _without(recording, each)
            measured = replace(measure(site, pump, recording, table), set_aside=(*measured.set_aside, *found))
    return measured


def _unrated(pump: Pump) -> Pump:
    """Of the efficiency, only the full-load figure means anything without a rating."""
    by_load = pump.motor.efficiency
    full_load = by_load and ((1.0, min(by_load, key=lambda each: abs(each[0] - 1))[1]),)
    changes = {"rated_power_w": None, "efficiency_class": None, "efficiency": full_load}
    return pump.model_copy(update={"motor": pump.motor.model_copy(update=changes)})


def _without(recording: Recording, aside: DiscardedInput) -> Recording:
    name, values, phases, signals = (
        aside.name,
        dict(recording.values),
        dict(recording.phases),
        dict(recording.signals),
    )
    signal = signals[name]
    if aside.spans is None or signal.series is None:
        del values[name], signals[name]
        phases.pop(name, None)
    else:
        dead = contains(aside.spans, recording.row_starts_ms)
        values[name] = np.where(dead, np.nan, values[name])
        if name in phases:
            phases[name] = np.where(dead, np.nan, phases[name])
        series = signal.series.without(aside.spans)
        lost = int(signal.series.counts.sum() - series.counts.sum())
        excluded = (*signal.excluded, Excluded("dead", lost, *aside.spans))
        signals[name] = replace(signal, series=series, valid=max(signal.valid - lost, 0), excluded=excluded)
    return replace(recording, values=values, phases=phases, signals=signals)
