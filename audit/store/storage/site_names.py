"""The catalogue's sites, by name. A name is unique whatever its case and spacing."""

import sqlite3

from audit.errors import Problem
from audit.store.storage.database import now
from audit.store.storage.events import record_event
from audit.store.storage.objects import checked_name, label
from audit.store.storage.records import ArchivedError, NameTakenError, StoredSite

_LONGEST_NAME = 200
_COLUMNS = "id, name, created, archived"


def folded(name: str) -> str:
    return " ".join(label(name).casefold().split())


def all_sites(connection: sqlite3.Connection) -> list[StoredSite]:
    return [
        StoredSite(*row) for row in connection.execute(f"SELECT {_COLUMNS} FROM site ORDER BY folded_name")
    ]


def site_named(connection: sqlite3.Connection, name: str) -> StoredSite | None:
    """A renamed site still answers to its former names, so that a site file with one goes on finding it."""
    row = connection.execute(
        f"SELECT {_COLUMNS} FROM site WHERE folded_name = :name "
        "OR id IN (SELECT site_id FROM former_name WHERE folded_name = :name)",
        {"name": folded(name)},
    ).fetchone()
    return StoredSite(*row) if row else None


def require_active(connection: sqlite3.Connection, site: StoredSite) -> None:
    if connection.execute("SELECT archived FROM site WHERE id = ?", (site.id,)).fetchone()[0]:
        message = f'"{site.name}" is archived, so nothing was kept.'
        raise ArchivedError(
            Problem(message, "Restore it on its Manage page, or with `pump-audit store restore`.")
        )


def insert_site(connection: sqlite3.Connection, name: str, actor: str) -> StoredSite:
    name, created = _claimed(connection, name), now()
    query = "INSERT INTO site (name, folded_name, created) VALUES (?, ?, ?)"
    site_id = connection.execute(query, (name, folded(name), created)).lastrowid
    assert site_id is not None
    record_event(connection, site_id, actor, "created", name)
    return StoredSite(site_id, name, created)


def rename_site(connection: sqlite3.Connection, site_id: int, name: str, actor: str) -> None:
    (old,) = connection.execute("SELECT name FROM site WHERE id = ?", (site_id,)).fetchone()
    if (name := _claimed(connection, name, site_id)) == old:
        return
    connection.execute(
        "UPDATE site SET name = ?, folded_name = ? WHERE id = ?", (name, folded(name), site_id)
    )
    if folded(name) != folded(old):
        connection.execute("INSERT INTO former_name VALUES (?, ?)", (folded(old), site_id))
    record_event(connection, site_id, actor, "renamed", f'"{old}" to "{name}"')


def _claimed(connection: sqlite3.Connection, name: str, site_id: int | None = None) -> str:
    """The name as it is kept, which is then no site's former name."""
    name = checked_name(name, _LONGEST_NAME, 'Give the site a name, such as "Harbour tower".')
    holder = site_named(connection, name)
    if holder and holder.id != site_id and folded(holder.name) == folded(name):
        message = f'There is {"an archived" if holder.archived else "a"} site called "{name}" already.'
        raise NameTakenError(Problem(message, "Use that site, or choose another name.", place="name"))
    connection.execute("DELETE FROM former_name WHERE folded_name = ?", (folded(name),))
    return name
