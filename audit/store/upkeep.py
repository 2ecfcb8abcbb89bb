"""Checking a store, and copying it while it is in use."""

import hashlib
import secrets
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from audit.errors import InputError, Problem
from audit.progress import announce
from audit.store.storage.catalogue import Store
from audit.store.storage.database import CATALOGUE, guarded
from audit.store.storage.objects import OBJECTS, chunks_of, keep, object_path, staging_in
from audit.store.storage.scratch import DERIVED

_KEPT = """
    SELECT sha256, site.name || ', upload ' || upload.id || ', ' || file.name
    FROM file JOIN upload ON upload.id = upload_id JOIN site ON site.id = site_id
    UNION ALL SELECT result_sha256, 'the result of audit ' || id FROM audit WHERE state = 'done'
    UNION ALL SELECT report_sha256, 'the report of audit ' || id FROM audit WHERE report_sha256 NOT NULL
    UNION ALL SELECT script_sha256, 'the charts of audit ' || id FROM audit WHERE script_sha256 NOT NULL
"""
_RESTORE = "Add the same file again and run `pump-audit store rebuild`, or restore the store from a backup."


def _kept(connection: sqlite3.Connection) -> dict[str, str]:
    """Every hash that the catalogue refers to, with a name for people."""
    return dict(map(tuple, connection.execute(_KEPT)))


def check(store: Store) -> tuple[int, list[Problem]]:
    """Test the catalogue, and every kept file against its hash. Returns how many files, and the faults."""
    with store.database.reading() as connection:
        faults = [row[0] for row in connection.execute("PRAGMA integrity_check") if row[0] != "ok"]
        faults += [
            f"a broken reference in {row[0]}" for row in connection.execute("PRAGMA foreign_key_check")
        ]
        kept = _kept(connection)
    problems = [
        Problem(f"The catalogue is damaged: {fault}.", "Restore the store from a backup.", CATALOGUE)
        for fault in faults
    ]
    for sha256, name in kept.items():
        announce(f"Checking {name}")
        if fault := _fault(object_path(store.folder, sha256), sha256):
            problems.append(Problem(fault, _RESTORE, name))
    return len(kept), problems


def _fault(path: Path, sha256: str) -> str | None:
    try:
        with path.open("rb") as file:
            same = hashlib.file_digest(file, "sha256").hexdigest() == sha256
    except OSError as error:
        return f"The kept file cannot be read ({error.strerror})."
    return None if same else "The kept file has changed since it was uploaded."


def discard_derived(store: Store) -> None:
    """Delete what can be made again, and the files of uploads that were cut off before their commit."""
    shutil.rmtree(store.folder / DERIVED, ignore_errors=True)
    with store.database.writing() as connection:  # so no upload is between its files and its commit
        kept = _kept(connection)
        for path in (store.folder / OBJECTS).glob("??/*"):
            if path.name not in kept:
                path.unlink()


def backup(store: Store, target: Path) -> int:
    """Make `target` a store like this one at one moment, and return how many files had to be copied.

    An earlier backup there is brought up to date, and stays whole until the new one is.
    """
    with guarded(target):
        _require_backup_folder(store, target)
        target.mkdir(parents=True, exist_ok=True)
        draft = target / f".{secrets.token_hex(4)}.part"
        try:
            with store.database.reading() as connection, closing(sqlite3.connect(draft)) as copy:
                kept = _kept(connection)
                connection.backup(copy)
            lacking = [sha256 for sha256 in kept if _fault(object_path(target, sha256), sha256)]
            for sha256 in lacking:
                _copy(store, target, sha256, kept[sha256])
            draft.replace(target / CATALOGUE)
        finally:
            draft.unlink(missing_ok=True)
    return len(lacking)


def _require_backup_folder(store: Store, target: Path) -> None:
    """Never overwrite a store that has anything which this one lacks."""
    if target.resolve().is_relative_to(store.folder.resolve()):
        message = "A backup cannot lie inside the store."
    elif (target / CATALOGUE).exists() and not _contents(Store(target)) <= _contents(store):
        message = "This is a store with sites or uploads of its own, which a backup would replace."
    else:
        return
    raise InputError(Problem(message, "Choose another folder.", str(target)))


def _contents(store: Store) -> set[tuple[object, ...]]:
    """Only what never changes once it is written: a site may be renamed, and an upload withdrawn."""
    queries = (
        "SELECT id, created FROM site",
        "SELECT * FROM settings",
        "SELECT * FROM file",
        "SELECT id, created FROM upload",
    )
    with store.database.reading() as connection:
        return {(query, *row) for query in queries for row in connection.execute(query)}


def _copy(store: Store, target: Path, sha256: str, name: str) -> None:
    announce(f"Copying {name}")
    source = object_path(store.folder, sha256)
    with staging_in(target) as staging:
        if not source.is_file() or (copy := staging.put(name, chunks_of(source))).sha256 != sha256:
            raise InputError(
                Problem("The kept file is missing or damaged, so no backup was made.", _RESTORE, name)
            )
        keep(target, copy)
