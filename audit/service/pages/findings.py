"""A site's findings, from their discovery to a verified saving."""

import datetime as dt
from collections.abc import Sequence
from typing import get_args

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from audit.errors import InputError, Problem
from audit.report.overview import VERDICTS
from audit.report.review_text import saving_sentence, saving_tone
from audit.review.follow_up import FollowUp
from audit.review.site_summary import PumpSummary, SiteSummary
from audit.service import following
from audit.service.dependencies import Service, TheService, TheSite
from audit.service.fleet_table import rows_of, totals
from audit.service.forms.form_field import Posted, name_of
from audit.service.pages import ThePosted
from audit.service.pages.site_status import status_of
from audit.service.permissions import open_to
from audit.service.refusals import explain
from audit.service.rendering import page, see
from audit.store.finding_steps import FindingStatus
from audit.store.storage.records import StoredSite

router = APIRouter(prefix="/sites/{site_id}")


@router.get("/findings")
@open_to("read")
async def findings_page(request: Request, site: TheSite, service: TheService) -> Response:
    return await _show(request, service, site, {})


@router.post("/findings")
async def mark_finding(request: Request, site: TheSite, service: TheService, posted: ThePosted) -> Response:
    pump, code = posted.get("pump", ""), posted.get("code", "")
    try:
        await following.mark(
            service, site, pump, code, _status(posted), _date(posted), posted.get("note", "")
        )
    except InputError as error:
        return await _show(request, service, site, posted, *explain(error))
    return see(f"/sites/{site.id}/findings#{name_of((pump, code))}")


def _status(posted: Posted) -> FindingStatus:
    statuses: tuple[FindingStatus, ...] = get_args(FindingStatus)
    for status in statuses:
        if status == posted.get("status"):
            return status
    raise InputError(Problem("No status was chosen.", "Choose one.", place="status"))


def _date(posted: Posted) -> dt.date | None:
    try:
        return dt.date.fromisoformat(posted["date"]) if posted.get("date") else None
    except ValueError:
        raise InputError(Problem("This is not a date.", "Write it like 2025-03-13.", place="date")) from None


def _by_pump(
    summary: SiteSummary, items: Sequence[FollowUp]
) -> list[tuple[str, PumpSummary | None, list[FollowUp]]]:
    """The worst verdict first, and then the stations, and any pump that the settings no longer have."""
    pumps = {
        pump.id: pump for pump in sorted(summary.pumps, key=lambda pump: list(VERDICTS).index(pump.verdict))
    }
    names = dict.fromkeys([*pumps, *(item.pump for item in items)])
    return [(name, pumps.get(name), [item for item in items if item.pump == name]) for name in names]


async def _show(
    request: Request,
    service: Service,
    site: StoredSite,
    posted: Posted,
    status: int = 200,
    problems: Sequence[Problem] = (),
) -> Response:
    ((summary, items),) = await following.followed(service, [site])
    return await run_in_threadpool(
        page,
        request,
        "findings.html",
        status,
        site_status=await run_in_threadpool(status_of, service, site),
        summary=summary,
        by_pump=_by_pump(summary, items),
        totals=totals(list(rows_of(summary, items))),
        posted=posted,
        problems=problems,
        longest_note=following.LONGEST_NOTE,
        name_of=name_of,
        saving_sentence=saving_sentence,
        saving_tone=saving_tone,
    )
