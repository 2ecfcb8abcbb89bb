"""What a review needs of a site's audit: hourly sums, and the checks made again on each period."""

import datetime as dt
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import polars as pl

from audit.pipeline.site import Outcome, audit_site
from audit.progress import announce
from audit.result.base import Record
from audit.result.findings import Finding, NotAssessed, Saving
from audit.result.model import PumpResult, StationResult, Verdict
from audit.result.review import PeriodKind, Recoverable
from audit.site.model import Pump
from audit.store.digests.bases import period_bases
from audit.store.digests.calendar import DAY, midnight_ms, moment_of, span_of
from audit.store.digests.hours import HOUR_MS, by_hour
from audit.store.digests.since_work import pump_now, station_now
from audit.store.matching.binding import Binding
from audit.store.matching.channel_files import ChannelFile
from audit.store.matching.references import SITE_FILE
from audit.store.storage.records import History

_LATEST_DELIVERIES = 5
"""Enough for a median to pass over one late upload, and few enough to follow a change of habit."""
_LONGEST_INTERVAL_DAYS = 92.0
"""Logs that are further apart than a quarter have a gap between them, and show no habit."""


class Checked(Record):
    findings: list[Finding]
    assessed: list[str]
    not_assessed: list[NotAssessed]
    verdict: Verdict
    diagnosis: str | None


class ChannelSpan(Record):
    """When a logged channel has valid readings, and how often its logs come."""

    channel: str
    start: dt.datetime
    end: dt.datetime
    deliveries: int
    """The uploads that brought its files."""
    interval_days: float | None
    """How far the record usually moves on with one of them."""


class PumpDigest(Record):
    periods: dict[dt.date, Checked]
    """By each period's first day."""
    whole: Checked
    """The checks of the audit itself, which are all that a test table has."""
    confirmed: Recoverable | None
    if_confirmed: Recoverable | None
    channels: list[ChannelSpan]


class StationDigest(Record):
    """What the audit says of a set of pumps as a whole. It is not checked again by period."""

    id: str
    pumps: list[str]
    findings: list[Finding]
    confirmed: Recoverable | None
    if_confirmed: Recoverable | None


class Summary(Record):
    pumps: dict[str, PumpDigest]
    stations: list[StationDigest]
    notes: list[str]
    open_questions: int
    bases: dict[dt.date, str]
    """For each period, a name for all that its checks were made from."""
    earlier_until: int | None
    """The upload before which the record goes on under the settings of its time."""


@dataclass(frozen=True)
class Digest:
    hours: dict[str, pl.DataFrame]
    """By pump id: see `audit.store.digests.hours`."""
    summary: Summary


def outcome_of(history: History, binding: Binding) -> Outcome:
    return audit_site(binding.text, SITE_FILE, binding.sources, default_name=history.site.name)


def digest(binding: Binding, outcome: Outcome, kind: PeriodKind, previous: Digest | None = None) -> Digest:
    """A period that nothing has touched since `previous` is taken from that, and is not checked again."""
    zone = outcome.site.site.zone
    hours = {pump.id: by_hour(outcome.samples[pump.id], pump, zone) for pump in outcome.result.pumps}
    spans = sorted({span_of(day, kind) for day in pl.concat(hours.values())["day"].unique()})
    bases = period_bases(binding, hours, spans, kind)
    periods: dict[str, dict[dt.date, Checked]] = {name: {} for name in hours}
    untouched = []
    for span in spans:
        if previous and previous.summary.bases.get(span.start) == bases[span.start]:
            untouched.append(span)
            checks = {name: own.periods.get(span.start) for name, own in previous.summary.pumps.items()}
        else:
            announce(f"Checking the {kind} from {span.start}")
            results = outcome.during(midnight_ms(span.start, zone), midnight_ms(span.end, zone))
            checks = {result.id: _checked(result) for result in results}
        for name, checked in checks.items():
            if checked:
                periods[name][span.start] = checked
    if previous and untouched:
        # They were summed before their readings were condensed.
        kept = pl.col("day").is_in(
            [start + at * DAY for start, end in untouched for at in range((end - start).days)]
        )
        hours = {
            name: pl.concat([previous.hours[name].filter(kept), table.filter(~kept)]).sort("start_ms")
            for name, table in hours.items()
        }
    summary = Summary(
        pumps={
            pump.id: _pump_digest(binding, outcome, pump, result, periods[pump.id])
            for pump, result in zip(outcome.site.pumps, outcome.result.pumps, strict=True)
        },
        stations=[_station_digest(outcome, station) for station in outcome.result.stations],
        notes=[f"{problem.file}: {problem.message}" for problem in binding.warnings()],
        open_questions=len(binding.questions),
        bases=bases,
        earlier_until=binding.earlier_until,
    )
    return Digest(hours, summary)


def _checked(result: PumpResult) -> Checked:
    return Checked(
        findings=_without_intervals(result.findings),
        assessed=[each.check for each in result.assessed],
        not_assessed=result.not_assessed,
        verdict=result.verdict,
        diagnosis=diagnosis.summary if (diagnosis := result.reconciliation.diagnosis) else None,
    )


def _without_intervals(findings: Sequence[Finding]) -> list[Finding]:
    return [finding.model_copy(update={"intervals": []}) for finding in findings]


def _pump_digest(
    binding: Binding, outcome: Outcome, pump: Pump, result: PumpResult, periods: dict[dt.date, Checked]
) -> PumpDigest:
    zone, now = outcome.site.site.zone, pump_now(outcome, pump, result)
    station = outcome.site.station_of(pump)

    def files(channel: str) -> list[ChannelFile]:
        shared = binding.channels.get(("station", station.id, "channels", channel), []) if station else []
        return binding.channels.get(("pump", pump.id, "channels", channel), shared)

    return PumpDigest(
        periods=periods,
        whole=_checked(result),
        confirmed=_recoverable(now.confirmed_saving),
        if_confirmed=_recoverable(now.saving_if_confirmed),
        channels=[
            ChannelSpan(
                channel=use.channel,
                start=moment_of(use.start, zone),
                end=moment_of(use.end, zone),
                deliveries=len({each.file.upload_id for each in files(use.channel)}),
                interval_days=_interval_days(files(use.channel)),
            )
            for use in result.channels
            if use.start and use.end
        ],
    )


def _station_digest(outcome: Outcome, whole: StationResult) -> StationDigest:
    now = station_now(outcome, whole)
    return StationDigest(
        id=now.id,
        pumps=now.pumps,
        findings=_without_intervals(now.findings),
        confirmed=_recoverable(next((each for each in now.savings if not each.caveat), None)),
        if_confirmed=_recoverable(next((each for each in now.savings if each.caveat), None)),
    )


def _interval_days(files: Sequence[ChannelFile]) -> float | None:
    """From the logs' own stamps, and not the times of the uploads, which may have been made all at once."""
    ends: dict[int, dt.datetime] = {}
    for each in files:
        if span := each.contents.span:
            ends[each.file.upload_id] = max(span[1], ends.get(each.file.upload_id, span[1]))
    steps = [(later - earlier) / DAY for earlier, later in pairwise(accumulate(ends.values(), max))]
    latest = [step for step in steps if step > 0][-_LATEST_DELIVERIES:]
    return min(statistics.median(latest), _LONGEST_INTERVAL_DAYS) if latest else None


def _recoverable(saving: Saving | None) -> Recoverable | None:
    if saving is None:
        return None
    return Recoverable(
        measure=saving.title,
        kwh_per_year=saving.kwh_per_year,
        cost_per_year=saving.cost_per_year,
        caveat=saving.caveat,
    )


def continued(earlier: Digest, current: Digest, kind: PeriodKind) -> Digest:
    """The earlier settings speak for the time before every channel of the current ones has begun."""
    hours, pumps = dict(current.hours), dict(current.summary.pumps)
    for name, pump in current.summary.pumps.items():
        old = earlier.hours.get(name)
        if old is None or not pump.channels:
            continue
        begun_ms = max(each.start for each in pump.channels).timestamp() * 1000
        old = old.filter(pl.col("start_ms") + HOUR_MS <= begun_ms)
        if old.is_empty():
            continue
        hours[name] = pl.concat([old, hours[name].filter(pl.col("start_ms") > old["start_ms"][-1])])
        later = hours[name]["day"][old.height :]
        shared = span_of(later[0], kind).start if len(later) else dt.date.max
        checked = {day: each for day, each in earlier.summary.pumps[name].periods.items() if day < shared}
        pumps[name] = pump.model_copy(update={"periods": pump.periods | checked})
    return Digest(hours, current.summary.model_copy(update={"pumps": pumps}))
