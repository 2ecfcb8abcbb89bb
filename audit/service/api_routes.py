"""The JSON API. Each docstring is the route's text in OpenAPI and on the page about the API."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer

from audit.errors import Problem
from audit.output import slug
from audit.result.review import PeriodKind
from audit.service import api_models as models
from audit.service import fleet_table, following, site_changes
from audit.service.dependencies import Service, TheAudit, TheService, TheSite
from audit.service.jobs import ReviewFormat
from audit.service.permissions import open_to
from audit.service.receiving import receive_upload
from audit.service.refusals import API, ErrorBody, RefusedError
from audit.service.rendering import attachment
from audit.store.auditing.documents import result_of
from audit.store.matching.references import SITE_FILE
from audit.store.storage.catalogue import require_upload
from audit.store.storage.events import events_of
from audit.store.storage.records import NotFoundError, StoredAudit, StoredSite
from audit.store.tokens import SiteTokens

_FAILURE: dict[str, Any] = {"model": ErrorBody, "description": "Every problem, each with its fix"}
_FILES = {
    "type": "object",
    "properties": {"file": {"type": "array", "items": {"type": "string", "format": "binary"}}},
}
_MEDIA = {"json": "application/json", "csv": "text/csv", "html": "text/html"}

router = APIRouter(
    prefix=API,
    responses={"4XX": _FAILURE, "5XX": _FAILURE},
    dependencies=[Depends(HTTPBearer(auto_error=False))],  # for OpenAPI: it is the guard that checks
    generate_unique_id_function=lambda route: route.name,
)


@router.get("/sites")
@open_to("read")
def list_sites(service: TheService, archived_too: bool = False) -> list[models.SiteBody]:
    """Every site that the token opens, by name."""
    return [models.SiteBody.model_validate(site) for site in service.sites(archived_too)]


@router.post("/sites", status_code=201)
def create_site(new: models.NewSiteBody, service: TheService) -> models.SiteBody:
    """Create a site from {"name": "…"}."""
    return models.SiteBody.model_validate(service.store.create_site(new.name))


@router.patch("/sites/{site_id}")
def change_site(site: TheSite, change: models.SiteChangeBody, service: TheService) -> models.SiteBody:
    """Rename a site with {"name": "…"}, or archive or restore it with {"archived": true}."""
    if change.name is not None:
        site = site_changes.rename(service.store, site, change.name)
        service.auditors.wake()
    if change.archived is not None:
        site = service.store.set_archived(site, change.archived)
    return models.SiteBody.model_validate(site)


@router.get("/sites/{site_id}/tokens")
def list_tokens(site: TheSite, service: TheService) -> list[models.TokenBody]:
    """The site's tokens, revoked ones too."""
    return [models.TokenBody.model_validate(token) for token in SiteTokens(service.store).of(site)]


@router.post("/sites/{site_id}/tokens", status_code=201)
def create_token(site: TheSite, new: models.NewTokenBody, service: TheService) -> models.TokenBody:
    """Make a token from {"name": "…", "role": "read" or "upload"}. Only this answer has its secret."""
    token, secret = SiteTokens(service.store).create(site, new.name, new.role)
    return models.TokenBody.model_validate(token).model_copy(update={"secret": secret})


@router.delete("/sites/{site_id}/tokens/{token_id}")
def revoke_token(site: TheSite, token_id: int, service: TheService) -> models.TokenBody:
    """Stop a token at once."""
    return models.TokenBody.model_validate(SiteTokens(service.store).revoke(site, token_id))


@router.get("/fleet", response_model=list[models.FleetRowBody])
@open_to("read")
async def get_fleet(
    service: TheService,
    query: Annotated[fleet_table.FleetQuery, Depends()],
    format: Literal["json", "csv"] = "json",
) -> list[models.FleetRowBody] | Response:
    """The home page's table, filtered and sorted as there, as json or csv."""
    rows = fleet_table.selected(await following.fleet_rows(service), query)
    if format == "json":
        return list(map(fleet_table.body_of, rows))
    return Response(
        await run_in_threadpool(fleet_table.as_csv, rows),
        headers=attachment("fleet.csv"),
        media_type=_MEDIA["csv"],
    )


@router.get("/sites/{site_id}/findings")
@open_to("read")
async def list_findings(site: TheSite, service: TheService) -> models.FindingsBody:
    """The site's findings and measures, each with its status."""
    ((summary, items),) = await following.followed(service, [site])
    return models.FindingsBody(state=summary.state, findings=list(map(models.FindingBody.of, items)))


@router.post("/sites/{site_id}/findings")
async def mark_finding(site: TheSite, mark: models.MarkBody, service: TheService) -> models.FindingsBody:
    """Give a pump's finding a status, a date and a note. Done adds a dated change to the settings."""
    await following.mark(service, site, mark.pump, mark.code, mark.status, mark.date, mark.note)
    return await list_findings(site, service)


@router.get("/sites/{site_id}/events")
@open_to("read")
def list_events(site: TheSite, service: TheService) -> list[models.EventBody]:
    """Who did what, oldest first."""
    return [models.EventBody.model_validate(event) for event in events_of(service.store.database, site.id)]


@router.get("/sites/{site_id}/uploads")
@open_to("read")
def list_uploads(site: TheSite, service: TheService) -> list[models.UploadBody]:
    """The site's uploads, oldest first, withdrawn ones too."""
    return [models.UploadBody.of(upload) for upload in service.store.uploads(site)]


@router.post(
    "/sites/{site_id}/uploads",
    status_code=201,
    responses={200: {"model": models.OutcomeBody, "description": "The site had all of it already"}},
    openapi_extra={"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": _FILES}}}},
)
@open_to("upload")
async def upload_files(
    request: Request, response: Response, site: TheSite, service: TheService
) -> models.OutcomeBody:
    """Keep logs, curves and a site file, all or none, and queue an audit. It is safe to repeat."""
    received = await receive_upload(request, service, site)
    response.status_code = 201 if received.upload else 200
    return models.OutcomeBody.of(received.upload, received.audit)


@router.delete("/sites/{site_id}/uploads/{upload_id}")
def withdraw_upload(site: TheSite, upload_id: int, service: TheService) -> models.OutcomeBody:
    """Stop counting an upload, and queue an audit of the rest. Its files and earlier reports stay."""
    audit = service.withdraw(site, upload_id)
    return models.OutcomeBody.of(require_upload(site, service.store.uploads(site), upload_id), audit)


@router.get("/sites/{site_id}/files/{sha256}", response_class=FileResponse)
@open_to("read")
def get_file(site: TheSite, sha256: str, service: TheService) -> Response:
    """One of the site's files, byte for byte."""
    for file in (file for upload in service.store.uploads(site) for file in upload.files):
        if file.sha256 == sha256:
            if not file.path.is_file():
                fix = "Upload it again, or restore a backup."
                raise RefusedError(503, "The store has lost this file.", fix)
            return FileResponse(
                file.path, headers=attachment(file.name), media_type="application/octet-stream"
            )
    raise NotFoundError(Problem(f'"{site.name}" has no such file.', "Take a sha256 from the site's uploads."))


@router.get("/sites/{site_id}/site-file", response_class=Response)
@open_to("read")
def get_site_file(site: TheSite, service: TheService, version: int | None = None) -> Response:
    """The site file as TOML: the current one, or an earlier version."""
    text = service.store.settings(site, version).text
    return Response(text, headers=attachment(SITE_FILE), media_type="application/toml; charset=utf-8")


@router.get("/sites/{site_id}/audits")
@open_to("read")
def list_audits(site: TheSite, service: TheService) -> list[models.AuditBody]:
    """The site's audits, newest first."""
    return [models.AuditBody.model_validate(audit) for audit in service.queue.audits(site)]


@router.post("/sites/{site_id}/audits", status_code=202)
@open_to("upload")
def start_audit(site: TheSite, service: TheService, only_upload: int | None = None) -> models.AuditBody:
    """Queue an audit of the whole record, or of one upload's logs."""
    return models.AuditBody.model_validate(service.audit(site, only_upload))


@router.get("/audits/{audit_id}")
@open_to("read")
def get_audit(audit: TheAudit) -> models.AuditBody:
    """An audit's state: queued, running, done or failed."""
    return models.AuditBody.model_validate(audit)


@router.get("/audits/{audit_id}/result", response_class=FileResponse)
@open_to("read")
def get_result(audit: TheAudit, service: TheService) -> Response:
    """The result, as pump-audit run --json prints it."""
    return _document(result_of(_done(audit)), service, audit, "json")


@router.get("/audits/{audit_id}/report", response_class=FileResponse)
@open_to("read")
async def get_report(audit: TheAudit, service: TheService) -> Response:
    """The report, as one HTML file that opens offline."""
    return await run_in_threadpool(_document, await service.report(_done(audit)), service, audit, "html")


@router.get("/sites/{site_id}/review")
@open_to("read")
async def review_site(
    site: TheSite, service: TheService, period: PeriodKind = "month", format: ReviewFormat = "json"
) -> Response:
    """The site's energy review, as json, csv or html. It answers when the review is ready."""
    return await _review(service, site, period, format)


@router.get("/review")
async def review_all(
    service: TheService, period: PeriodKind = "month", format: ReviewFormat = "json"
) -> Response:
    """The energy review of every site."""
    return await _review(service, None, period, format)


def _done(audit: StoredAudit) -> StoredAudit:
    """Only an audit that is done has a result and a report."""
    if audit.state != "done":
        state, fix = (
            ("failed", "Correct its problems, and start another.")
            if audit.state == "failed"
            else ("has not finished", "Ask again when it is done.")
        )
        raise RefusedError(409, f"Audit {audit.id} {state}.", fix)
    return audit


async def _review(
    service: Service, site: StoredSite | None, period: PeriodKind, form: ReviewFormat
) -> Response:
    name = f"{slug(site.name) if site else 'all-sites'}-review.{form}"
    return Response(
        await service.review(site, period, form), headers=attachment(name), media_type=_MEDIA[form]
    )


def _document(content: bytes, service: Service, audit: StoredAudit, extension: str) -> Response:
    name = f"{slug(service.store.site(audit.site_id).name)}-audit-{audit.id}.{extension}"
    return Response(content, headers=attachment(name), media_type=_MEDIA[extension])
