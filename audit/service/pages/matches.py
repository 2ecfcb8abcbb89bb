"""Answering the questions about files that are set aside."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from audit.errors import InputError
from audit.service import jobs
from audit.service.dependencies import Service, TheService, TheSite
from audit.service.forms import match_form
from audit.service.forms.document import rewritten
from audit.service.job_cache import StillWorkingError
from audit.service.pages import PATIENCE_S, ThePosted
from audit.service.pages.site_status import SiteStatus, status_of
from audit.service.refusals import explain
from audit.service.rendering import page, see, waiting
from audit.site.load import parse_toml
from audit.store.matching.questions import ColumnQuestion
from audit.store.matching.references import SITE_FILE

router = APIRouter(prefix="/sites/{site_id}")

_OVERTAKEN = "The site's files or settings changed while this page was open. Check the answers again."
_UNANSWERED = "Give at least one answer, or withdraw the upload that brought the file."


@router.get("/matches")
async def matches_page(request: Request, site: TheSite, service: TheService) -> Response:
    status = await run_in_threadpool(status_of, service, site)
    if not (status.history.settings and status.history.files):
        return see(f"/sites/{site.id}")
    try:
        usage = await service.previews.result(
            jobs.usage, service.store.folder, status.history, patience_s=PATIENCE_S
        )
    except StillWorkingError as working:
        back = site.name, f"/sites/{site.id}"
        return waiting(request, "Reading the files", working, back)
    return page(request, "matches.html", site_status=status, usage=usage, asked=None, refusal=None)


@router.post("/matches")
async def answer(request: Request, site: TheSite, service: TheService, posted: ThePosted) -> Response:
    status = await run_in_threadpool(status_of, service, site)
    if not (status.history.settings and status.history.files):
        return see(f"/sites/{site.id}")
    usage = await service.previews.result(jobs.usage, service.store.folder, status.history)
    return await run_in_threadpool(_save, request, service, status, usage, posted)


def _save(
    request: Request, service: Service, status: SiteStatus, usage: jobs.FileUses, posted: dict[str, str]
) -> Response:
    history = status.history
    assert history.settings is not None
    current = posted.get("uploads") == f"{len(history.uploads)} to {history.uploads[-1].id}"
    asked = match_form.lay_out(usage.questions, posted if current else None)

    def refused(reason: str) -> Response:
        return page(
            request, "matches.html", 422, site_status=status, usage=usage, asked=asked, refusal=reason
        )

    if not current:
        return refused(_OVERTAKEN)
    data = parse_toml(history.settings.text, SITE_FILE)
    answers = match_form.apply(asked, data)
    if any(control.error for each in asked for control in each.fields):
        return refused("Nothing was saved yet. Correct the answer that is marked.")
    if not answers:
        return refused(_UNANSWERED)
    text = rewritten(history.settings.text, data)
    try:
        service.store.commit(
            status.site,
            settings=None if data == parse_toml(history.settings.text, SITE_FILE) else text,
            confirms_units=any(
                isinstance(each, ColumnQuestion) and each.unit_only for each in usage.questions
            ),
        )
    except InputError as error:
        return refused(" ".join(f"{each.message} {each.fix}" for each in explain(error)[1]))
    return see(f"/audits/{service.audit(status.site).id}")
