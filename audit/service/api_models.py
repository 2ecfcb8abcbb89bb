"""The bodies of the JSON API. Times are ISO 8601 in UTC."""

import datetime as dt
from typing import Self

from pydantic import BaseModel, ConfigDict, Field

from audit.result.findings import Severity
from audit.result.model import Verdict
from audit.review.follow_up import FollowUp
from audit.store.finding_steps import FindingStatus
from audit.store.storage import records
from audit.store.storage.events import EventAction
from audit.store.tokens import TokenRole


class _Body(BaseModel):
    model_config = ConfigDict(from_attributes=True, extra="forbid", use_attribute_docstrings=True)


class ProblemBody(_Body):
    message: str
    fix: str
    file: str | None
    place: str | None


class NewSiteBody(_Body):
    name: str


class SiteBody(_Body):
    id: int
    name: str
    created: str
    archived: str | None


class SiteChangeBody(_Body):
    name: str | None = None
    archived: bool | None = None


class NewTokenBody(_Body):
    name: str
    role: TokenRole


class TokenBody(NewTokenBody):
    id: int
    created: str
    revoked: str | None
    secret: str | None = None


class EventBody(_Body):
    created: str
    actor: str
    action: EventAction
    subject: str


class FileBody(_Body):
    name: str
    sha256: str
    size_bytes: int


class UploadBody(_Body):
    id: int
    created: str
    files: list[FileBody]
    """Logs that the site had already are left out."""
    settings_version: int | None
    """Of the site file that came with it."""
    withdrawn: str | None

    @classmethod
    def of(cls, upload: records.StoredUpload) -> Self:
        return cls(
            id=upload.id,
            created=upload.created,
            files=[FileBody.model_validate(file) for file in upload.files],
            settings_version=upload.settings.version if upload.settings else None,
            withdrawn=upload.withdrawn,
        )


class AuditBody(_Body):
    id: int
    site_id: int
    state: records.AuditState
    progress: str | None
    verdict: Verdict | None
    problems: list[ProblemBody]
    """Why it failed or, once it is done, the files that it did not use in full."""
    created: str
    finished: str | None
    settings_version: int
    upload_ids: list[int]
    """The uploads that counted when it was asked for."""
    only_upload: int | None = Field(description="Set if this upload's logs alone were audited.")


class OutcomeBody(_Body):
    upload: UploadBody | None
    """Null if the site had all of it already."""
    audit: AuditBody | None
    """Null if nothing changed, or if the site still lacks files or settings."""

    @classmethod
    def of(cls, upload: records.StoredUpload | None, audit: records.StoredAudit | None) -> Self:
        return cls(
            upload=UploadBody.of(upload) if upload else None,
            audit=AuditBody.model_validate(audit) if audit else None,
        )


class FleetRowBody(_Body):
    """A pump, a station with a saving or a warning, or a site that has no figures yet. Always in SI."""

    site_id: int
    site: str
    state: str
    simulated: bool
    pump: str | None = None
    verdict: Verdict | None = None
    period: str | None = None
    coverage: float | None = None
    energy_kwh: float | None = None
    cost: float | None = None
    currency: str | None
    specific_energy_kwh_m3: float | None = None
    specific_energy_change: float | None = None
    found_kwh_per_year: float | None = None
    found_cost_per_year: float | None = None
    if_confirmed_kwh_per_year: float | None = None
    if_confirmed_cost_per_year: float | None = None
    planned_kwh_per_year: float | None = None
    planned_cost_per_year: float | None = None
    verified_kwh_per_year: float | None = None
    verified_cost_per_year: float | None = None
    open_findings: int | None = None
    last_reading: dt.datetime | None = None


class MarkBody(_Body):
    pump: str
    code: str
    status: FindingStatus
    date: dt.date | None = None
    note: str = ""


class FindingBody(MarkBody):
    """With the status, date and note that it was last given."""

    title: str
    raised: bool
    severity: Severity | None
    kwh_per_year: float | None
    cost_per_year: float | None
    verification: dict[str, object] | None
    """The change, as a review's JSON has it."""

    @classmethod
    def of(cls, item: FollowUp) -> Self:
        return cls(
            pump=item.pump,
            code=item.code,
            status=item.status,
            date=item.steps[-1].date if item.steps else None,
            note=item.steps[-1].note if item.steps else "",
            title=item.title,
            raised=item.raised,
            severity=item.severity,
            kwh_per_year=item.saving.kwh if item.saving else None,
            cost_per_year=item.saving.cost if item.saving else None,
            verification=item.verification.model_dump(mode="json") if item.verification else None,
        )


class FindingsBody(_Body):
    state: str
    """Anything but ready means that the findings are old, or not known."""
    findings: list[FindingBody]
