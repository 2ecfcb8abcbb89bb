"""Every site and pump in a line each, kept ready so that a page can show a whole fleet at once."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal

from audit.result.base import Record
from audit.result.model import Verdict
from audit.result.review import (
    PumpReview,
    Recoverable,
    SiteReview,
    StationReview,
    TrackedFinding,
    VerifiedSaving,
)
from audit.review.fleet import try_review
from audit.review.station import listed_with
from audit.store.digests.derived import USUAL_PERIOD
from audit.store.storage import scratch
from audit.store.storage.catalogue import Store
from audit.store.storage.records import StoredSite
from audit.units.display import System

_TREND_PERIODS = 12


class PumpSummary(Record):
    """The figures from `period` to `specific_energy_change` are of the latest month in which it has any."""

    id: str
    name: str | None
    verdict: Verdict
    period: str | None = None
    coverage: float | None = None
    energy_kwh: float | None = None
    cost: float | None = None
    specific_energy_kwh_m3: float | None = None
    specific_energy_change: float | None = None
    """As a share of the last month before it that has a figure."""
    specific_energy_by_period: list[float | None] = []
    recoverable: Recoverable | None
    if_confirmed: Recoverable | None
    findings: list[TrackedFinding]
    """Its own that are open, the most severe first."""
    last_reading: dt.datetime | None
    changes: list[VerifiedSaving]


class SiteSummary(Record):
    site_id: int
    name: str
    state: Literal["ready", "updating", "waiting", "broken"]
    """`updating` has older figures or none, `waiting` has no settings yet, and `broken` has `problems`."""
    problems: list[str] = []
    simulated: bool = False
    units: System = "SI"
    currency: str | None = None
    questions: int = 0
    """Answers that would bring files which are set aside back into use."""
    pumps: list[PumpSummary] = []
    stations: list[StationReview] = []
    basis: str = ""
    """Stands for the uploads that it was made from, and for the day, which decides if a logger is silent."""


def site_summaries(store: Store, sites: Sequence[StoredSite] | None = None) -> list[SiteSummary]:
    """As they were last made. It reads one small file for each site, and audits nothing."""
    return [_last_made(store, site) for site in (store.sites() if sites is None else sites)]


def update_summaries(store: Store, sites: Sequence[StoredSite]) -> list[SiteSummary]:
    """Make those that are out of date again. For a site that is not audited yet, that takes an audit."""
    summaries = []
    for site in sites:
        if (summary := _last_made(store, site)).state == "updating":
            summary = _made(store, site)
            scratch.remember(_path(store, site), summary.model_dump_json().encode())
        summaries.append(summary)
    return summaries


def _path(store: Store, site: StoredSite) -> Path:
    return scratch.site_folder(store.folder, site.id) / "summary"


def _basis(upload_ids: Sequence[int]) -> str:
    return scratch.key_of(list(upload_ids), dt.datetime.now().astimezone().date())


def _last_made(store: Store, site: StoredSite) -> SiteSummary:
    upload_ids, has_settings = store.counted_uploads(site)
    summary = SiteSummary(site_id=site.id, name=site.name, state="updating" if has_settings else "waiting")
    with suppress(ValueError):
        if has_settings and (text := scratch.recall(_path(store, site))):
            kept = SiteSummary.model_validate_json(text)
            state = kept.state if kept.basis == _basis(upload_ids) else "updating"
            return kept.model_copy(update={"name": site.name, "state": state})
    return summary


def _made(store: Store, site: StoredSite) -> SiteSummary:
    history = store.history(site)
    basis = _basis([upload.id for upload in history.uploads])
    review = try_review(store, history, USUAL_PERIOD)
    if not isinstance(review, SiteReview):
        return SiteSummary(
            site_id=site.id, name=site.name, state="broken", problems=review.problems, basis=basis
        )
    return SiteSummary(
        site_id=site.id,
        name=site.name,
        state="ready",
        simulated=review.simulated,
        units=review.units,
        currency=review.currency,
        questions=review.open_questions,
        pumps=[_of_pump(pump, review.stations) for pump in review.pumps],
        stations=review.stations,
        basis=basis,
    )


def _of_pump(pump: PumpReview, stations: Sequence[StationReview]) -> PumpSummary:
    of_its_station = listed_with(pump.id, stations)
    summary = PumpSummary(
        id=pump.id,
        name=pump.name,
        verdict=pump.verdict,
        recoverable=pump.recoverable,
        if_confirmed=pump.if_confirmed,
        findings=[each for each in pump.findings if each.status != "cleared" and each not in of_its_station],
        last_reading=pump.last_reading,
        changes=pump.changes,
    )
    if not (logged := [each for each in pump.periods if (each.energy_kwh, each.volume_m3) != (None, None)]):
        return summary
    latest, now = logged[-1], logged[-1].specific_energy_kwh_m3
    before = next(filter(None, (each.specific_energy_kwh_m3 for each in reversed(logged[:-1]))), None)
    return summary.model_copy(
        update=latest.model_dump(include={"coverage", "energy_kwh", "cost", "specific_energy_kwh_m3"})
        | {
            "period": latest.name,
            "specific_energy_change": now / before - 1 if now and before else None,
            "specific_energy_by_period": [
                each.specific_energy_kwh_m3 for each in pump.periods[-_TREND_PERIODS:]
            ],
        }
    )
