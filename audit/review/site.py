"""Reviewing one site."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from audit.checks.catalogue import ESSENTIAL
from audit.result.review import (
    Drift,
    PeriodKind,
    PumpPeriod,
    PumpReview,
    Recoverable,
    SiteReview,
    StationReview,
)
from audit.review.drift import costed, drift
from audit.review.energy import Sums, pump_period, site_period, sums_by_period
from audit.review.findings import UNTIMED, Tracker, drift_finding, in_order, verdict_of
from audit.review.ranking import rank_of, ranked
from audit.review.silence import SiteRhythm, silence_finding
from audit.review.station import listed_with, review_station
from audit.review.strays import without_strays
from audit.review.verification import verify_all
from audit.review.yearly import yearly
from audit.site.load import parse_toml, validate
from audit.site.model import Location, Pump, Site
from audit.store.digests import derived
from audit.store.digests.calendar import Span, moment_at, span_name, spans
from audit.store.digests.digest import ChannelSpan, PumpDigest
from audit.store.digests.hours import HOUR_MS
from audit.store.matching.references import SITE_FILE
from audit.store.storage.catalogue import Store
from audit.store.storage.records import History

OVERHAUL = "Restore the baseline's efficiency"
_OR_A_METER = "A drifting meter looks the same as wear. Check the meters first."


@dataclass(frozen=True)
class _Frame:
    """What all of a site's pumps are reviewed in."""

    location: Location
    kind: PeriodKind
    periods: Sequence[Span]
    rhythm: SiteRhythm
    stations: Sequence[StationReview]


def review_site(
    store: Store, history: History, kind: PeriodKind = "month", today: dt.date | None = None
) -> SiteReview:
    """Raises an `InputError` if the site has no settings, or its logs cannot be audited.

    `today` is the day on which its loggers are judged for silence.
    """
    settings, digest = history.require_settings(), derived.load(store, history, kind)
    site = validate(Site, parse_toml(settings.text, SITE_FILE), SITE_FILE)
    location, (hours, stray_notes) = site.site, without_strays(digest.hours, kind)
    days = [day for table in hours.values() if len(table) for day in (table["day"][0], table["day"][-1])]
    digests = {
        name: own.model_copy(update={"channels": _within(own.channels, hours[name])})
        for name, own in digest.summary.pumps.items()
    }
    rhythm = SiteRhythm(
        [channel for own in digests.values() for channel in own.channels],
        dt.datetime.fromisoformat(history.uploads[0].created),
        today or dt.datetime.now(location.zone).date(),
        location.silent_after_s,
    )
    periods = list(spans(min(days), max(days), kind)) if days else []
    names = [span_name(span.start, kind) for span in periods]
    stations = [review_station(each, site, hours, names) for each in digest.summary.stations]
    frame = _Frame(location, kind, periods, rhythm, stations)
    pumps = [_review_pump(pump, hours[pump.id], digests[pump.id], frame) for pump in site.pumps]
    owners: list[PumpReview | StationReview] = [*pumps, *stations]
    timed = [pump for pump in pumps if pump.periods]
    metered = [_is_metered(pump) for pump in timed]
    return SiteReview(
        site=history.site.name,
        period=kind,
        simulated=location.simulated,
        units=location.units,
        timezone=location.timezone,
        currency=location.currency,
        paper=site.report.paper_for(location.units),
        settings_version=settings.version,
        uploads=[upload.id for upload in history.uploads],
        periods=[site_period(same, metered) for same in zip(*(pump.periods for pump in timed), strict=True)],
        pumps=pumps,
        stations=stations,
        ranking=ranked(rank_of(each, history.site.name, location.currency) for each in owners),
        notes=[*digest.summary.notes, *_pump_notes(pumps), *stray_notes],
        open_questions=digest.summary.open_questions,
    )


def _within(channels: Sequence[ChannelSpan], hours: pl.DataFrame) -> list[ChannelSpan]:
    """A stray row that was left out must not pass for a sign of life."""
    if hours.is_empty():
        return []
    end_ms = hours["start_ms"][-1] + HOUR_MS
    return [
        each.model_copy(update={"end": min(each.end, moment_at(end_ms, each.end.tzinfo))})
        for each in channels
    ]


def _is_metered(pump: PumpReview) -> bool:
    return any(period.energy_kwh is not None for period in pump.periods)


def _pump_notes(pumps: Sequence[PumpReview]) -> Iterator[str]:
    for pump in pumps:
        if not pump.periods:
            yield f"{pump.id} has no log with time stamps, so it has no periods."
        elif not _is_metered(pump):
            yield f"{pump.id} has no power logged, so the site's energy lacks it."


def _review_pump(pump: Pump, hours: pl.DataFrame, digest: PumpDigest, frame: _Frame) -> PumpReview:
    dates = [change.date for change in pump.changes]
    found = costed(drift(hours, pump), hours, yearly(hours, pump.hours_per_year), pump.costs.overhaul)
    rows = _periods(hours, digest, frame) if len(hours) else []
    latest = digest.periods.get(frame.periods[-1].start) if rows else digest.whole
    findings = rows[-1].findings if rows else Tracker().next_period(UNTIMED, latest, Sums(1, {}, []))
    of_the_review = (
        drift_finding(found, [(row.name, row.start) for row in rows]),
        silence_finding(digest.channels, frame.rhythm, frame.kind),
        *listed_with(pump.id, frame.stations),
    )
    findings = in_order([*findings, *filter(None, of_the_review)])
    assessed = latest is not None and set(ESSENTIAL) <= set(latest.assessed)
    return PumpReview(
        id=pump.id,
        name=pump.name,
        verdict=verdict_of(findings, latest),
        last_logged=hours.select(pl.col("day").max()).item(),
        last_reading=max((each.end for each in digest.channels), default=None),
        periods=rows,
        drift=found,
        changes=verify_all(hours, pump.changes, dates, pump.hours_per_year),
        findings=findings,
        assessed=assessed,
        not_assessed=[each.title for each in latest.not_assessed]
        if latest
        else ["Every check, for lack of data"],
        recoverable=digest.confirmed,
        if_confirmed=digest.if_confirmed or _from_drift(found, digest.confirmed),
    )


def _from_drift(found: Drift, confirmed: Recoverable | None) -> Recoverable | None:
    """Slow wear within the curve's tolerance shows only in a review."""
    if not found.kwh_per_year or (confirmed and confirmed.kwh_per_year.value >= found.kwh_per_year.value):
        return None
    return Recoverable(
        measure=OVERHAUL,
        kwh_per_year=found.kwh_per_year,
        cost_per_year=found.cost_per_year,
        caveat=_OR_A_METER,
    )


def _periods(hours: pl.DataFrame, digest: PumpDigest, frame: _Frame) -> list[PumpPeriod]:
    sums = sums_by_period(hours, frame.periods, frame.location.zone)
    tracker, rows = Tracker(), []
    for span, own, before in zip(frame.periods, sums, [None, *sums], strict=False):
        row = pump_period(span, frame.kind, own, before, frame.location)
        findings = tracker.next_period(row.name, digest.periods.get(span.start), own)
        rows.append(row.model_copy(update={"findings": findings}))
    return rows
