"""Energy reviews, of one site or of all."""

from typing import get_args

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from audit.errors import InputError, Problem
from audit.result.review import PeriodKind
from audit.service.dependencies import Service, TheService, TheSite
from audit.service.job_cache import StillWorkingError
from audit.service.pages import PATIENCE_S
from audit.service.permissions import open_to
from audit.service.refusals import API
from audit.service.rendering import document, page, waiting
from audit.store.storage.records import NotFoundError, StoredSite

router = APIRouter()


@router.get("/review")
async def review_all(request: Request, service: TheService, period: PeriodKind = "month") -> Response:
    if not await run_in_threadpool(service.store.sites):
        raise NotFoundError(Problem("There is no site to review yet.", "Create one, and upload its logs."))
    return await _review(request, service, None, period)


@router.get("/sites/{site_id}/review")
@open_to("read")
async def review_site(
    request: Request, site: TheSite, service: TheService, period: PeriodKind = "month"
) -> Response:
    return await _review(request, service, site, period)


async def _review(
    request: Request, service: Service, site: StoredSite | None, period: PeriodKind
) -> Response:
    base = f"/sites/{site.id}" if site else ""
    back = site.name if site else "Sites", base or "/"
    try:
        html = await service.review(site, period, "html", PATIENCE_S)
    except StillWorkingError as working:
        return waiting(request, "Preparing the review", working, back)
    except InputError as error:
        return page(
            request,
            "refused.html",
            422,
            title="No review can be made yet",
            problems=error.problems,
            back=back,
        )
    return document(
        html,
        back=back,
        views=[(kind.capitalize(), f"?period={kind}", kind == period) for kind in get_args(PeriodKind)],
        downloads=[
            (form.upper(), f"{API}{base}/review?period={period}&format={form}")
            for form in ("html", "csv", "json")
        ],
    )
