"""From a site file and its logs to one recording for each pump."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from audit.arrays import Floats
from audit.errors import BadValueError, Problems
from audit.ingest.signals.alignment.site_clocks import SiteClocks
from audit.ingest.signals.alignment.time_grid import make_grid
from audit.ingest.signals.loading.gather import PRICE, Feed, gather
from audit.ingest.signals.loading.merge import combine_phases, gaps
from audit.ingest.signals.loading.readings import PointColumn
from audit.ingest.signals.loading.registers import to_rate
from audit.ingest.signals.loading.whole_columns import (
    check_overlap,
    check_tables,
    require_readings,
    whole_columns,
)
from audit.ingest.signals.recording import Excluded, Recording, Signal, SiteRecording
from audit.ingest.signals.screening.rescale import rescale_counts, rescale_rates
from audit.ingest.signals.screening.screen import SeriesByFeed, screen, unmoving
from audit.ingest.signals.series.screened_series import ScreenedSeries, by_reason
from audit.ingest.signals.series.spans import Spans
from audit.ingest.signals.series.step_series import StepSeries
from audit.ingest.sources import Sources
from audit.progress import announce
from audit.site.channel_types import BACKGROUND, CHANNEL_TYPES, REGISTERS
from audit.site.channels import Channel
from audit.site.model import Pump, Site

_SUMMED = {name for name, each in CHANNEL_TYPES.items() if each.sums_columns}
PointsByFeed = dict[Feed, list[PointColumn]]


def record_site(site: Site, sources: Sources, *, full_resolution: bool = False) -> SiteRecording:
    """Read, screen and align a site's logs, or raise one `InputError` with everything that is wrong.

    A channel of more than about 200,000 readings is condensed, unless `full_resolution` is set.
    """
    problems = Problems()
    feeds_of = _plan(site)
    feeds = list(dict.fromkeys(feed for own in feeds_of.values() for feed in own))
    price = _price_feed(site)
    files = gather(feeds + price, site, sources, problems, full_resolution)
    announce("Screening and aligning the readings")
    series_of, tables = _assemble(feeds + price, problems, site)
    series_of, clocks = _synchronised(series_of, feeds_of, site)
    for pump_id, own in feeds_of.items():
        timed = {feed: series_of[feed] for feed in own if feed in series_of}
        place = f"pump[{pump_id}].channels"
        check_tables({feed: tables[feed] for feed in own if feed in tables}, list(timed), place, problems)
        check_overlap(timed, clocks.offsets_of(own), site.site.zone, place, problems)
    problems.raise_any()
    pumps = {}
    for pump in site.pumps:
        own = feeds_of[pump.id]
        if own and own[0] in series_of:
            shared = set(site.channels_of(pump)) - set(pump.channels.given())
            rates, rescaled = rescale_rates({feed: series_of[feed] for feed in own}, site, shared)
            recording = _timed(screen(rates, shared))
            recording = replace(
                recording,
                doubts=tuple(rescaled),
                clock_offsets=tuple(clocks.offsets_of(own)),
                unchecked_clocks=tuple(clocks.unchecked(own)),
            )
        else:
            recording = _tabled({feed: tables[feed] for feed in own})
        pumps[pump.id] = _completed(recording, site, pump, own)
    fee = site.site.price.fee if site.site.price else 0.0
    prices = [series_of[feed][0].series for feed in price]
    return SiteRecording(pumps, prices[0].with_values(prices[0].value + fee) if prices else None, files)


def _plan(site: Site) -> dict[str, list[Feed]]:
    shared: dict[tuple[str, Channel], Feed] = {}
    return {
        pump.id: [
            shared.setdefault((name, spec), Feed(name, spec, _place(site, pump, name)))
            for name, spec in site.channels_of(pump).items()
            if spec.file
        ]
        for pump in site.pumps
    }


def _place(site: Site, pump: Pump, name: str) -> str:
    station = None if getattr(pump.channels, name) else site.station_of(pump)
    return f"{f'station[{station.id}]' if station else f'pump[{pump.id}]'}.channels.{name}"


def _price_feed(site: Site) -> list[Feed]:
    if not (price := site.site.price):
        return []
    return [Feed(PRICE, Channel(file=price.file, column=(price.column,), scale=price.scale), "site.price")]


@contextmanager
def _blamed(feed: Feed, problems: Problems) -> Iterator[None]:
    try:
        yield
    except BadValueError as error:
        problems.add(error.message, error.fix, feed.label, feed.place)


def _assemble(feeds: list[Feed], problems: Problems, site: Site) -> tuple[SeriesByFeed, PointsByFeed]:
    series_of: SeriesByFeed = {}
    tables: PointsByFeed = {}
    for feed in feeds:
        if not feed.sources or len(feed.parts) < len(feed.sources):
            continue
        with _blamed(feed, problems):
            columns = whole_columns(feed)
            if timed := [column for column in columns if isinstance(column, ScreenedSeries)]:
                series_of[feed] = timed
                if feed.name in REGISTERS:
                    counts, doubts = rescale_counts(feed, series_of.pop(feed), site)
                    series_of[feed], notes = _rates(feed, counts)
                    feed.notes, feed.doubts = feed.notes + notes, feed.doubts + doubts
            else:
                tables[feed] = [column for column in columns if isinstance(column, PointColumn)]
    return series_of, tables


def _synchronised(
    series_of: SeriesByFeed, feeds_of: Mapping[str, list[Feed]], site: Site
) -> tuple[SeriesByFeed, SiteClocks]:
    """The series with sure offsets corrected, and what is known of the clocks."""
    clocks = SiteClocks(series_of, site.files)
    for own in feeds_of.values():
        clocks.compare([feed for feed in own if feed in series_of])
    shifted = {
        feed: [column.shifted(shift_ms) for column in columns]
        for feed, columns in series_of.items()
        if (shift_ms := clocks.shift_ms(feed))
    }
    return series_of | shifted, clocks


def _rates(feed: Feed, registers: list[ScreenedSeries]) -> tuple[list[ScreenedSeries], list[str]]:
    rates, assumed = [], []
    for column, register in zip(feed.columns, registers, strict=True):
        rate, notes = to_rate(register, feed.spec, feed.units[0])
        require_readings(column, rate)
        assumed += [f'{feed.label}, column "{column}": {note}' for note in notes]
        rates.append(rate)
    return rates, assumed


def _signal(feed: Feed, series: StepSeries | None, rows: int, excluded: list[Excluded]) -> Signal:
    valid = max(0, rows - sum(item.rows for item in excluded))
    return Signal(
        feed.name,
        feed.spec,
        feed.units[0],
        series,
        feed.files,
        feed.columns,
        rows,
        valid,
        by_reason(excluded),
    )


def _timed(series_of: Mapping[Feed, list[ScreenedSeries]]) -> Recording:
    channels, signals = {}, {}
    for feed, columns in series_of.items():
        channels[feed.name] = combine_phases([column.series for column in columns], feed.name in _SUMMED)
        excluded = [item for column in columns for item in (*column.excluded, *gaps(column))]
        signals[feed.name] = _signal(feed, channels[feed.name], sum(c.rows for c in columns), excluded)
    rows, interval_s = make_grid(channels)
    values = {name: _on_grid(series, rows) for name, series in channels.items()}
    unused = [
        f"The {name} log covers none of the other channels' time, so it is not used."
        for name in BACKGROUND
        if name in channels and len(channels[name].value) and np.isnan(values[name]).all()
    ]
    return Recording(
        start_ms=rows[0],
        seconds=(rows[1] - rows[0]) / 1000,
        interval_s=interval_s,
        values=values,
        phases={
            feed.name: np.array([_on_grid(column.series, rows) for column in columns])
            for feed, columns in series_of.items()
            if len(columns) > 1
        },
        signals=signals,
        condensed_s=max((series.block_s for series in channels.values() if series.block_s), default=None),
        notes=(*unmoving(channels), *unused),
    )


def _on_grid(series: StepSeries, rows: Spans) -> Floats:
    """What a register counted across a gap belongs in its total, but says nothing of any one moment."""
    silent = series.counts == 0
    return (series.take(~silent) if silent.any() else series).mean(*rows)


def _tabled(tables: Mapping[Feed, list[PointColumn]]) -> Recording:
    values, phases, signals = {}, {}, {}
    for feed, columns in tables.items():
        stacked = np.array([column.values for column in columns])
        values[feed.name] = stacked.sum(axis=0) if feed.name in _SUMMED else stacked.mean(axis=0)
        if len(columns) > 1:
            phases[feed.name] = stacked
        excluded = [item for column in columns for item in column.excluded]
        rows = int(np.isfinite(stacked).sum()) + sum(item.rows for item in excluded)
        signals[feed.name] = _signal(feed, None, rows, excluded)
    points = max(map(len, values.values()), default=1)
    return Recording(None, np.ones(points), None, values, phases, signals)


def _completed(recording: Recording, site: Site, pump: Pump, feeds: list[Feed]) -> Recording:
    """With the pump's constants, and what was noticed in reading."""
    values, signals = dict(recording.values), dict(recording.signals)
    for name, spec in site.channels_of(pump).items():
        if spec.value:
            values[name] = np.full(len(recording.seconds), spec.value.si)
            signals[name] = Signal(name, spec, spec.value.unit, None)
    notes = [*recording.notes, *(note for feed in feeds for note in feed.notes)]
    doubts = [*recording.doubts, *(doubt for feed in feeds for doubt in feed.doubts)]
    return replace(
        recording,
        values=values,
        signals=signals,
        unit_conflicts=tuple(dict.fromkeys(conflict for feed in feeds for conflict in feed.conflicts)),
        notes=tuple(dict.fromkeys(notes)),
        doubts=tuple(dict.fromkeys(doubts)),
    )
