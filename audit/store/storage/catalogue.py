"""Sites, their settings and their uploads."""

import copy
import json
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Self

from audit.errors import Problem, listing, nearest
from audit.site.load import parse_toml, validate
from audit.site.model import Site
from audit.store.matching.references import SITE_FILE, references_of
from audit.store.storage.database import Database, now
from audit.store.storage.events import COMMAND_LINE, record_event
from audit.store.storage.objects import StagedFile, Staging, keep, label, object_path, staging_in
from audit.store.storage.records import (
    History,
    NotFoundError,
    Settings,
    StoredFile,
    StoredSite,
    StoredUpload,
)
from audit.store.storage.site_names import all_sites, insert_site, rename_site, require_active, site_named


class Store:
    """A store's folder. Opening it migrates an older format, and refuses a newer one with a `StoreError`."""

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder = folder.absolute()
        self.database = Database(self.folder, create)
        self.actor = COMMAND_LINE

    def acting_as(self, actor: str) -> Self:
        """The same store, whose events are put down to `actor`."""
        other = copy.copy(self)
        other.actor = actor
        return other

    def sites(self, archived_too: bool = False) -> list[StoredSite]:
        """By name."""
        with self.database.reading() as connection:
            return [site for site in all_sites(connection) if archived_too or not site.archived]

    def site(self, key: int | str) -> StoredSite:
        """The site with this id, or with this name in any case; otherwise a `NotFoundError`."""
        with self.database.reading() as connection:
            sites = all_sites(connection)
            found = site_named(connection, key) if isinstance(key, str) else None
        if found := found or next((site for site in sites if site.id == key), None):
            return found
        names = [site.name for site in sites]
        if guess := nearest(str(key), names):
            fix = f'Did you mean "{guess}"?'
        else:
            fix = f"Its sites are {listing(names)}." if names else "It has no sites yet: add one."
        raise NotFoundError(Problem(f'The store has no site "{label(str(key))}".', fix))

    def create_site(self, name: str) -> StoredSite:
        """A new site with no files and no settings yet, or a `NameTakenError`."""
        with self.database.writing() as connection:
            return insert_site(connection, name, self.actor)

    def rename(self, site: StoredSite, name: str) -> StoredSite:
        with self.database.writing() as connection:
            rename_site(connection, site.id, name, self.actor)
        return self.site(site.id)

    def set_archived(self, site: StoredSite, archived: bool) -> StoredSite:
        """An archived site keeps all that it has, but takes nothing new and is left out of `sites`."""
        with self.database.writing() as connection:
            query = "UPDATE site SET archived = ? WHERE id = ? AND (archived IS NULL) = ?"
            if connection.execute(query, (now() if archived else None, site.id, archived)).rowcount:
                record_event(connection, site.id, self.actor, "archived" if archived else "restored")
        return self.site(site.id)

    def uploads(self, site: StoredSite) -> list[StoredUpload]:
        """Every upload with its files and settings, oldest first, withdrawn ones too."""
        with self.database.reading() as connection:
            return self._uploads(connection, site)

    def history(self, site: StoredSite, upload_ids: Sequence[int] | None = None) -> History:
        """The site as it is now, or as it was when exactly `upload_ids` counted (see `StoredAudit`)."""
        return _history(site, self.uploads(site), upload_ids)

    def counted_uploads(self, site: StoredSite) -> tuple[list[int], bool]:
        """The ids of `history`'s uploads, and whether it has settings, at a fraction of its cost."""
        query = "SELECT id, settings_version FROM upload WHERE site_id = ? AND withdrawn IS NULL ORDER BY id"
        with self.database.reading() as connection:
            rows = connection.execute(query, (site.id,)).fetchall()
        return [row["id"] for row in rows], any(row["settings_version"] for row in rows)

    def settings(self, site: StoredSite, version: int | None = None) -> Settings:
        """One version of the settings, by default the current one; otherwise a `NotFoundError`."""
        uploads = self.uploads(site)
        versions = {upload.settings.version: upload.settings for upload in uploads if upload.settings}
        if found := _history(site, uploads).settings if version is None else versions.get(version):
            return found
        which = "settings yet" if version is None else f"settings of version {version}"
        raise NotFoundError(Problem(f'"{site.name}" has no {which}.', "Give the site a site file."))

    def next_upload_id(self) -> int:
        """The id that the next upload will have, unless another process is quicker."""
        with self.database.reading() as connection:
            return int(connection.execute("SELECT coalesce(max(id), 0) + 1 FROM upload").fetchone()[0])

    def staging(self) -> AbstractContextManager[Staging]:
        """A place to stream files to. Whatever is not committed is gone when the block ends."""
        return staging_in(self.folder)

    def commit(
        self,
        site: StoredSite | str,
        staging: Staging | None = None,
        *,
        settings: str | None = None,
        audit: bool = False,
        confirms_units: bool = False,
        number: int | None = None,
    ) -> StoredUpload | None:
        """Keep the staged files and the settings (TOML) as one upload: all of it, or on any failure none.

        It returns None if the site has all of it already. A site given by name is created if need be.
        Settings that break the site file's rules raise an `InputError`; whether the logs can be read is for
        an audit to say. With `audit`, an audit of the whole record is queued in the same transaction, if
        the site has settings. `number` is the id that the upload is to have, if that is still possible.
        """
        if settings is not None:
            validate(Site, parse_toml(settings, SITE_FILE), SITE_FILE)
        staged = staging.files if staging else []
        with self.database.writing() as connection:
            if isinstance(site, str):
                site = site_named(connection, site) or insert_site(connection, site, self.actor)
            require_active(connection, site)
            before = _history(site, self._uploads(connection, site))
            fresh = files_to_keep(before, staged, settings)
            for file in staged:
                keep(self.folder, file)
            if fresh is None and not confirms_units:
                return None
            passed_over = staging.passed_over if staging else []
            _insert_upload(connection, before, fresh or [], settings, passed_over, confirms_units, number)
            after = _history(site, self._uploads(connection, site))
            record_event(connection, site.id, self.actor, "uploaded", after.uploads[-1].id)
            if audit and after.settings:
                insert_audit(connection, after, after.settings)
            return after.uploads[-1]

    def withdraw(self, site: StoredSite, upload_id: int) -> StoredUpload:
        """Stop counting an upload's files and settings. Its bytes stay, for the audits that used them."""
        with self.database.writing() as connection:
            require_upload(site, self._uploads(connection, site), upload_id)
            query = "UPDATE upload SET withdrawn = ? WHERE id = ? AND withdrawn IS NULL"
            if connection.execute(query, (now(), upload_id)).rowcount:
                record_event(connection, site.id, self.actor, "withdrew", upload_id)
            return require_upload(site, self._uploads(connection, site), upload_id)

    def _uploads(self, connection: sqlite3.Connection, site: StoredSite) -> list[StoredUpload]:
        rows = connection.execute("SELECT version, text FROM settings WHERE site_id = ?", (site.id,))
        versions = {row["version"]: Settings(*row) for row in rows}
        files = defaultdict(list)
        for name, sha256, size_bytes, upload_id in connection.execute(
            "SELECT name, sha256, size_bytes, upload_id FROM file JOIN upload ON upload.id = upload_id "
            "WHERE site_id = ? ORDER BY file.id",
            (site.id,),
        ):
            path = object_path(self.folder, sha256)
            files[upload_id].append(StoredFile(name, sha256, size_bytes, path, upload_id))
        return [
            StoredUpload(
                number,
                site.id,
                created,
                tuple(files[number]),
                versions.get(version),
                withdrawn,
                tuple(json.loads(passed)),
                bool(confirms),
            )
            for number, created, version, withdrawn, passed, confirms in connection.execute(
                "SELECT id, created, settings_version, withdrawn, passed_over, confirms_units FROM upload "
                "WHERE site_id = ? ORDER BY id",
                (site.id,),
            )
        ]


def require_upload(site: StoredSite, uploads: Sequence[StoredUpload], upload_id: int) -> StoredUpload:
    for upload in uploads:
        if upload.id == upload_id:
            return upload
    numbers = ", ".join(str(upload.id) for upload in uploads[-20:])
    fix = f"Its latest uploads are {numbers}." if uploads else "It has no uploads."
    raise NotFoundError(Problem(f'"{site.name}" has no upload {upload_id}.', fix))


def files_to_keep(
    history: History, staged: Sequence[StagedFile], settings: str | None
) -> list[StagedFile] | None:
    """The files of the upload that this would make, or None if the site has all of it already.

    A log counts once. A curve is kept with every upload that brings it, so that a replaced one can return
    and so that withdrawing its first upload does not take it from the others.
    """
    current = history.settings.text if history.settings else ""
    singles = [reference for reference in references_of(settings or current) if reference.single]
    known = {(file.name, file.sha256) for file in history.files}
    kept = [
        file
        for key, file in {(file.name, file.sha256): file for file in staged}.items()
        if key not in known
        or any(
            reference.names(file.name) or reference.names_without_folder(file.name) for reference in singles
        )
    ]
    newest = {file.name: file.sha256 for file in history.files}
    same = settings in (None, current) and all(newest.get(file.name) == file.sha256 for file in kept)
    return None if same else kept


def insert_audit(
    connection: sqlite3.Connection, history: History, settings: Settings, only_upload: int | None = None
) -> int:
    """Queue an audit, unless the same one is waiting already, and return its id.

    An audit of the whole record that has not started is moved on to this state instead. So a run of
    uploads costs one audit, and whoever waits for an earlier one gets a result that holds their files.
    """
    same = (history.site.id, json.dumps([upload.id for upload in history.uploads]), only_upload)
    row = connection.execute(
        "SELECT id FROM audit WHERE site_id = ? AND upload_ids = ? AND only_upload IS ? "
        "AND state IN ('queued', 'running')",
        same,
    ).fetchone()
    if row:
        return int(row["id"])
    superseded = connection.execute(
        "SELECT max(id) FROM audit WHERE site_id = ? AND only_upload IS NULL AND state = 'queued'", same[:1]
    ).fetchone()[0]
    if superseded and only_upload is None:
        connection.execute(
            "UPDATE audit SET upload_ids = ?, settings_version = ? WHERE id = ?",
            (same[1], settings.version, superseded),
        )
        return int(superseded)
    return _inserted(
        connection.execute(
            "INSERT INTO audit (site_id, upload_ids, only_upload, settings_version, created) "
            "VALUES (?, ?, ?, ?, ?)",
            (*same, settings.version, now()),
        )
    )


def _history(site: StoredSite, uploads: Sequence[StoredUpload], ids: Sequence[int] | None = None) -> History:
    counted = {each.id for each in uploads if not each.withdrawn} if ids is None else set(ids)
    latest = max(counted, default=0)
    gone = [each for each in uploads if each.id not in counted and each.id < latest]
    names = tuple(file.name for each in gone for file in each.files)
    return History(site, tuple(each for each in uploads if each.id in counted), names)


def _inserted(cursor: sqlite3.Cursor) -> int:
    assert cursor.lastrowid is not None
    return cursor.lastrowid


def _insert_upload(
    connection: sqlite3.Connection,
    before: History,
    files: Sequence[StagedFile],
    settings: str | None,
    passed_over: list[str],
    confirms_units: bool,
    number: int | None,
) -> None:
    site_id, version = before.site.id, None
    query = "SELECT 1 FROM upload WHERE id = :number OR (site_id = :site AND id > :number)"
    if connection.execute(query, {"number": number, "site": site_id}).fetchone():
        number = None  # a site's uploads must stay in the order of their ids
    if before.settings and settings == before.settings.text:
        version = before.settings.version
    elif settings is not None:
        query = "SELECT coalesce(max(version), 0) + 1 FROM settings WHERE site_id = ?"
        version = connection.execute(query, (site_id,)).fetchone()[0]
        connection.execute("INSERT INTO settings VALUES (?, ?, ?)", (site_id, version, settings))
    upload_id = _inserted(
        connection.execute(
            "INSERT INTO upload (id, site_id, settings_version, created, passed_over, confirms_units) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            (number, site_id, version, now(), json.dumps(passed_over), confirms_units),
        )
    )
    connection.executemany(
        "INSERT INTO file (upload_id, name, sha256, size_bytes) VALUES (?, ?, ?, ?)",
        [(upload_id, file.name, file.sha256, file.size_bytes) for file in files],
    )
