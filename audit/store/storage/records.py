"""What the store's catalogue holds, and how it refuses. Times are ISO 8601 in UTC."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from audit.errors import InputError, Problem
from audit.result.model import Verdict

AuditState = Literal["queued", "running", "done", "failed"]


class StoreError(InputError):
    """The store itself cannot be used: it is missing, too new, damaged, busy or on a full disk."""


class NotFoundError(InputError):
    """No such site, upload, settings version or audit."""


class NameTakenError(InputError):
    """Another site or token has this name."""


class ArchivedError(InputError):
    """The site is archived, so it takes no files or settings."""


@dataclass(frozen=True)
class StoredSite:
    id: int
    name: str
    """Unique whatever its case. It stays the same if later settings name the site otherwise."""
    created: str
    archived: str | None = None


@dataclass(frozen=True)
class Settings:
    """One version of a site file. Each site counts its versions from 1."""

    version: int
    text: str


@dataclass(frozen=True)
class StoredFile:
    name: str
    """The user's name for it. It is only a label: nothing on disk is called this."""
    sha256: str
    size_bytes: int
    path: Path
    upload_id: int


@dataclass(frozen=True)
class StoredUpload:
    id: int
    site_id: int
    created: str
    files: tuple[StoredFile, ...]
    """Logs that the site had already are left out."""
    settings: Settings | None
    """The settings that came with it, which may be the version that was current already."""
    withdrawn: str | None = None
    passed_over: tuple[str, ...] = ()
    """Files that lay beside an added site file and were not taken, so are not taken for new ones later."""
    confirms_units: bool = False
    """Someone has stated that the readings which seemed to be in another unit are in their channels' own."""


@dataclass(frozen=True)
class History:
    """A site in one state: the uploads that count, oldest first."""

    site: StoredSite
    uploads: tuple[StoredUpload, ...]
    withdrawn_names: tuple[str, ...] = ()
    """Of the files in earlier uploads that do not count. The settings may still go by one of them."""

    @property
    def settings(self) -> Settings | None:
        return next((upload.settings for upload in reversed(self.uploads) if upload.settings), None)

    def require_settings(self) -> Settings:
        if self.settings is None:
            fix = "Confirm its channels, or give it a site file."
            raise InputError(Problem(f'"{self.site.name}" has no settings yet.', fix))
        return self.settings

    @property
    def files(self) -> list[StoredFile]:
        return [file for upload in self.uploads for file in upload.files]


@dataclass(frozen=True)
class StoredAudit:
    id: int
    site_id: int
    settings_version: int
    upload_ids: tuple[int, ...]
    """The site's state when the audit was last asked for. Once it has started, nothing changes this."""
    only_upload: int | None
    """The upload whose logs alone are audited, or None for the whole record."""
    state: AuditState
    progress: str | None
    created: str
    finished: str | None
    verdict: Verdict | None
    problems: tuple[Problem, ...]
    """Why it failed or, once it is done, the files that it did not use in full."""
    result_path: Path | None
    report_path: Path | None
    script_path: Path | None
    """Where its result, its report and the report's chart script are kept: see `auditing.documents`."""
