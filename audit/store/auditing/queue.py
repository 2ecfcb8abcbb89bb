"""Audits: asked for, claimed by one process at a time, and kept with their result and report."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

from audit.errors import Problem
from audit.result.model import Result
from audit.store.auditing.documents import packed, save_draft
from audit.store.storage.catalogue import Store, insert_audit, require_upload
from audit.store.storage.database import now
from audit.store.storage.events import record_event
from audit.store.storage.objects import keep, object_path, unless_held
from audit.store.storage.records import NotFoundError, StoredAudit, StoredSite

MOST_ATTEMPTS = 3
_KEEPS_DYING = Problem(
    f"The audit was cut off {MOST_ATTEMPTS} times, perhaps for lack of memory.",
    "Audit one upload at a time, or give the machine more memory, and start the audit again.",
)


class Queue:
    """A store's audits. To carry them out, call `audit.store.auditing.worker.run_next`."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def submit(self, site: StoredSite, only_upload: int | None = None) -> StoredAudit:
        """Queue an audit of the site as it is now: of its whole record, or of one upload's logs alone.

        If that very audit is queued or running already, it is returned. So is a queued audit of the whole
        record in an earlier state, which is moved on to this one.
        """
        history = self.store.history(site)
        settings = history.require_settings()
        if only_upload is not None:
            require_upload(site, history.uploads, only_upload)
        with self.store.database.writing() as connection:
            audit_id = insert_audit(connection, history, settings, only_upload)
            record_event(connection, site.id, self.store.actor, "audited", audit_id)
        return self.audit(audit_id)

    def audit(self, audit_id: int) -> StoredAudit:
        if 0 < audit_id < 1 << 63 and (found := self._select("id = ?", audit_id)):
            return found[0]
        raise NotFoundError(Problem(f"There is no audit {audit_id}.", "Choose one from the site's history."))

    def audits(self, site: StoredSite) -> list[StoredAudit]:
        """The newest first."""
        return self._select("site_id = ? ORDER BY id DESC", site.id)

    def latest_done(self) -> dict[int, StoredAudit]:
        """By site, the newest finished audit of its whole record."""
        newest = "SELECT max(id) FROM audit WHERE state = 'done' AND only_upload IS NULL GROUP BY site_id"
        return {audit.site_id: audit for audit in self._select(f"id IN ({newest})")}

    def unfinished(self) -> list[StoredAudit]:
        """Those queued or running, oldest first. One whose process died says running until it is claimed."""
        return self._select("state IN ('queued', 'running') ORDER BY id")

    @contextmanager
    def claim(self) -> Iterator[StoredAudit | None]:
        """Take the oldest audit that no living process holds, or None. Finish or fail it within the block.

        The claim is a lock that the system frees when its process dies, so no timeout has to pass first.
        A site has one audit running at a time, so that the uploads which come meanwhile share the next.
        """
        with ExitStack() as held:
            claimed = None
            if self.unfinished():
                with self.store.database.writing() as connection:
                    claimed = self._take(connection, held)
            yield self.audit(claimed) if claimed else None
        if claimed and self.audit(claimed).finished:
            with suppress(OSError):
                self._lock(claimed).unlink()

    def report_progress(self, audit: StoredAudit, step: str) -> None:
        with self.store.database.writing() as connection:
            connection.execute("UPDATE audit SET progress = ? WHERE id = ?", (step, audit.id))

    def finish(
        self, audit: StoredAudit, result: Result, report: str, left_out: Sequence[Problem] = ()
    ) -> None:
        save_draft(self.store, audit, report)
        with self.store.staging() as staging:
            file = staging.put("", [packed(result.to_json().encode())])
            with self.store.database.writing() as connection:
                keep(self.store.folder, file)
                connection.execute(
                    "UPDATE audit SET state = 'done', progress = NULL, finished = ?, verdict = ?, "
                    "result_sha256 = ?, problems = ? WHERE id = ?",
                    (now(), result.verdict, file.sha256, _as_json(left_out), audit.id),
                )

    def fail(self, audit: StoredAudit, problems: Sequence[Problem]) -> None:
        with self.store.database.writing() as connection:
            _fail(connection, audit.id, problems)

    def _lock(self, audit_id: int) -> Path:
        return self.store.folder / "locks" / f"audit-{audit_id}.lock"

    def _take(self, connection: sqlite3.Connection, held: ExitStack) -> int | None:
        query = "SELECT id, site_id, attempts FROM audit WHERE state IN ('queued', 'running') ORDER BY id"
        busy_sites = set()
        for audit_id, site_id, attempts in connection.execute(query).fetchall():
            with ExitStack() as trying:
                if site_id in busy_sites or not trying.enter_context(unless_held(self._lock(audit_id))):
                    busy_sites.add(site_id)
                    continue
                if attempts >= MOST_ATTEMPTS:
                    _fail(connection, audit_id, [_KEEPS_DYING])
                    continue
                connection.execute(
                    "UPDATE audit SET state = 'running', attempts = attempts + 1, progress = 'Starting' "
                    "WHERE id = ?",
                    (audit_id,),
                )
                held.push(trying.pop_all())
                return int(audit_id)
        return None

    def _select(self, condition: str, *values: int) -> list[StoredAudit]:
        with self.store.database.reading() as connection:
            return [
                self._audit(row)
                for row in connection.execute(f"SELECT * FROM audit WHERE {condition}", values)
            ]

    def _audit(self, row: sqlite3.Row) -> StoredAudit:
        return StoredAudit(
            id=row["id"],
            site_id=row["site_id"],
            settings_version=row["settings_version"],
            upload_ids=tuple(json.loads(row["upload_ids"])),
            only_upload=row["only_upload"],
            state=row["state"],
            progress=row["progress"],
            created=row["created"],
            finished=row["finished"],
            verdict=row["verdict"],
            problems=tuple(Problem(**problem) for problem in json.loads(row["problems"])),
            result_path=row["result_sha256"] and object_path(self.store.folder, row["result_sha256"]),
            report_path=row["report_sha256"] and object_path(self.store.folder, row["report_sha256"]),
            script_path=row["script_sha256"] and object_path(self.store.folder, row["script_sha256"]),
        )


def _as_json(problems: Sequence[Problem]) -> str:
    return json.dumps([asdict(problem) for problem in problems])


def _fail(connection: sqlite3.Connection, audit_id: int, problems: Sequence[Problem]) -> None:
    connection.execute(
        "UPDATE audit SET state = 'failed', progress = NULL, finished = ?, problems = ? WHERE id = ?",
        (now(), _as_json(problems), audit_id),
    )
