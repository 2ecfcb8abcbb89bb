"""The fleet's rows and a site's findings, each with what has been decided about it."""

import datetime as dt
from collections.abc import Sequence

from fastapi.concurrency import run_in_threadpool

from audit.errors import InputError, Problem
from audit.review.follow_up import FollowUp, follow_ups
from audit.review.site_summary import SiteSummary
from audit.service import site_changes
from audit.service.dependencies import Service
from audit.service.fleet_table import FleetRow, rows_of
from audit.store.finding_steps import FindingStatus, FindingStep, steps_of
from audit.store.storage.objects import label
from audit.store.storage.records import NotFoundError, StoredSite

LONGEST_NOTE = 500
_AHEAD_OF_UTC = dt.timedelta(hours=14)
"""No site's clock is further ahead, so no work can have been done later."""


async def followed(service: Service, sites: Sequence[StoredSite]) -> list[tuple[SiteSummary, list[FollowUp]]]:
    summaries = await service.fleet(sites)
    return await run_in_threadpool(
        lambda: [(each, follow_ups(each, steps_of(service.store, each.site_id))) for each in summaries]
    )


async def fleet_rows(service: Service) -> list[FleetRow]:
    """Of the sites that the caller may see."""
    sites = await followed(service, await run_in_threadpool(service.sites))
    return [row for summary, items in sites for row in rows_of(summary, items)]


async def mark(
    service: Service,
    site: StoredSite,
    pump: str,
    code: str,
    status: FindingStatus,
    date: dt.date | None,
    note: str,
) -> None:
    """Without a date, a decision is today's. Work needs its own."""
    ((_, items),) = await followed(service, [site])
    if not (item := next((each for each in items if (each.pump, each.code) == (pump, code)), None)):
        message = f'"{label(pump)}" has no finding "{label(code)}".'
        raise NotFoundError(Problem(message, "Choose one from the site's findings as they stand now."))
    if len(note) > LONGEST_NOTE:
        message = f"The note has {len(note)} characters; expected at most {LONGEST_NOTE}."
        raise InputError(Problem(message, "Shorten it.", place="note"))
    if date is None and status in ("planned", "done"):
        fix = "Give the day of the work. If there is none yet, mark it as accepted."
        raise InputError(Problem(f"Work that is {status} needs its date.", fix, place="date"))
    if date and status == "done" and date > (dt.datetime.now(dt.UTC) + _AHEAD_OF_UTC).date():
        fix = "Give the day of the work, since its saving is measured from there. Or mark it as planned."
        raise InputError(Problem(f"{date} has not come yet.", fix, place="date"))
    saving = (item.saving.kwh, item.saving.cost) if item.saving else (None, None)
    step = FindingStep(pump, code, item.title, status, date or dt.date.today(), label(note), *saving)
    await run_in_threadpool(site_changes.mark_finding, service.store, site, step)
    service.auditors.wake()
