"""A pump or a station as it has run since the last work on it. What that work mended no longer counts."""

from collections.abc import Sequence
from dataclasses import replace

from audit.pipeline.site import Outcome
from audit.pipeline.station import station_result
from audit.result.model import PumpResult, StationResult
from audit.site.model import Change, Pump
from audit.store.digests.calendar import DAY, midnight_ms, moment_of


def shared_changes(pumps: Sequence[Pump]) -> list[Change]:
    """Work that is dated on every pump of a station is work on the station."""
    dates = set.intersection(*({change.date for change in pump.changes} for pump in pumps))
    return [change for change in pumps[0].changes if change.date in dates]


def pump_now(outcome: Outcome, pump: Pump, whole: PumpResult) -> PumpResult:
    if not (span := _span_ms(outcome, pump.changes, whole)):
        return whole
    station = outcome.site.station_of(pump)
    members = {name: outcome.operations[name] for name in (station.pumps if station else [pump.id])}
    results = replace(outcome, operations=members).during(*span)
    return next((each for each in results if each.id == pump.id), whole)


def station_now(outcome: Outcome, whole: StationResult) -> StationResult:
    """Until the running since allows every check to be made again, the whole record's findings stand."""
    changes = shared_changes([pump for pump in outcome.site.pumps if pump.id in whole.pumps])
    results = [each for name in whole.pumps for each in outcome.result.pumps if each.id == name]
    if not (span := _span_ms(outcome, changes, results[0])):
        return whole
    members = [outcome.operations[name] for name in whole.pumps]
    now = station_result(whole.id, members, results, outcome.site.site, since_ms=span[0])
    return now if all(check in now.assessed for check in whole.assessed) else whole


def _span_ms(outcome: Outcome, changes: Sequence[Change], whole: PumpResult) -> tuple[int, int] | None:
    """From the day after the last change that has logs on both sides, to the end of the record."""
    if not (whole.start and whole.end):
        return None
    zone = outcome.site.site.zone
    first, last = (moment_of(each, zone).date() for each in (whole.start, whole.end))
    dates = [change.date for change in changes if first <= change.date < last]
    return (midnight_ms(max(dates) + DAY, zone), midnight_ms(last + DAY, zone)) if dates else None
