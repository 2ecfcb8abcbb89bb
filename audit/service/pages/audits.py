"""Starting an audit, watching it, and reading its report."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from audit.result.model import Result
from audit.service.dependencies import Service, TheAudit, TheService, TheSite
from audit.service.job_cache import StillWorkingError
from audit.service.pages import PATIENCE_S
from audit.service.pages.site_status import status_of
from audit.service.permissions import caller_of, open_to
from audit.service.refusals import API
from audit.service.rendering import document, page, see, waiting
from audit.store.auditing.documents import result_of
from audit.store.storage.records import StoredAudit

router = APIRouter()

_QUESTIONS_PATIENCE_S = 15.0
"""The audit has read the files already, but a worker process may have to start."""


@router.post("/sites/{site_id}/audits")
@open_to("upload")
def start(site: TheSite, service: TheService, only_upload: int | None = None) -> Response:
    return see(f"/audits/{service.audit(site, only_upload).id}")


@router.get("/audits/{audit_id}")
@open_to("read")
async def audit_page(request: Request, audit: TheAudit, service: TheService) -> Response:
    status = await run_in_threadpool(lambda: status_of(service, service.store.site(audit.site_id)))
    asks = (
        audit.state == "done" and audit.problems and status.covers(audit) and caller_of(request).has("manage")
    )
    usage = await service.usage(status.history, _QUESTIONS_PATIENCE_S) if asks else None
    return await run_in_threadpool(
        lambda: page(
            request, "audit.html", site_status=status, audit=audit, usage=usage, **_outcome(service, audit)
        )
    )


def _outcome(service: Service, audit: StoredAudit) -> dict[str, object]:
    if audit.state == "done":
        return {"result": Result.model_validate_json(result_of(audit))}
    return {"ahead": sum(other.id < audit.id for other in service.queue.unfinished())}


@router.get("/audits/{audit_id}/report")
@open_to("read")
async def report(request: Request, audit: TheAudit, service: TheService) -> Response:
    if audit.state != "done":
        return see(f"/audits/{audit.id}")
    try:
        html = await service.report(audit, PATIENCE_S)
    except StillWorkingError as working:
        back = f"Audit {audit.id}", f"/audits/{audit.id}"
        return waiting(request, "Drawing the report", working, back)
    return await run_in_threadpool(_under_bar, html, audit, service)


def _under_bar(html: bytes, audit: StoredAudit, service: Service) -> Response:
    site, files = service.store.site(audit.site_id), f"{API}/audits/{audit.id}"
    return document(
        html,
        back=(site.name, f"/sites/{site.id}"),
        views=(),
        outdated=not status_of(service, site).covers(audit),
        downloads=[("HTML", f"{files}/report"), ("JSON", f"{files}/result")],
    )
