"""Tokens that open one site, to read it or to upload to it too.

Only a token's SHA-256 is kept. A secret is 256 random bits, so unlike a password it needs no slow hash.
"""

import hashlib
import secrets
from dataclasses import dataclass
from typing import Literal

from audit.errors import Problem
from audit.store.storage.catalogue import Store
from audit.store.storage.database import now
from audit.store.storage.events import record_event
from audit.store.storage.objects import checked_name, label
from audit.store.storage.records import NameTakenError, NotFoundError, StoredSite

TokenRole = Literal["read", "upload"]

PREFIX = "pump-site-"
"""Tells a site's token from the service's own, and keeps it from starting with a dash."""
_LONGEST_NAME = 100


@dataclass(frozen=True)
class SiteToken:
    id: int
    site_id: int
    name: str
    role: TokenRole
    sha256: str
    created: str
    revoked: str | None

    def __str__(self) -> str:
        return f'token {self.id} "{self.name}"'


class SiteTokens:
    def __init__(self, store: Store) -> None:
        self._store = store

    def of(self, site: StoredSite) -> list[SiteToken]:
        """Oldest first, revoked ones too."""
        return self._select("site_id = ? ORDER BY id", site.id)

    def with_secret(self, secret: str) -> SiteToken | None:
        """None if there is no such token, or it is revoked."""
        return next(iter(self._select("sha256 = ? AND revoked IS NULL", _hashed(secret))), None)

    def with_id(self, token_id: int) -> SiteToken | None:
        """None if there is no such token, or it is revoked."""
        return next(iter(self._select("id = ? AND revoked IS NULL", token_id)), None)

    def create(self, site: StoredSite, name: str, role: TokenRole) -> tuple[SiteToken, str]:
        """The token and its secret, which cannot be had again."""
        name = checked_name(name, _LONGEST_NAME, 'Name who will use it, such as "Gateway".')
        secret = PREFIX + secrets.token_urlsafe(32)
        with self._store.database.writing() as connection:
            names = connection.execute(
                "SELECT name FROM token WHERE site_id = ? AND revoked IS NULL", (site.id,)
            )
            if name.casefold() in {row["name"].casefold() for row in names}:
                message = f'The site has a token called "{name}" already.'
                raise NameTakenError(
                    Problem(message, "Revoke that one, or choose another name.", place="name")
                )
            row = connection.execute(
                "INSERT INTO token (site_id, name, role, sha256, created) VALUES (?, ?, ?, ?, ?)",
                (site.id, name, role, _hashed(secret), now()),
            ).lastrowid
            token = SiteToken(*connection.execute("SELECT * FROM token WHERE id = ?", (row,)).fetchone())
            record_event(connection, site.id, self._store.actor, "made-token", f"{token}, to {role}")
        return token, secret

    def revoke(self, site: StoredSite, key: int | str) -> SiteToken:
        """The token with this id, or the one in force with this name. It stops working at once."""
        tokens = self.of(site)
        named = [each for each in tokens if not each.revoked and each.name.casefold() == str(key).casefold()]
        found = [each for each in tokens if each.id == key] if isinstance(key, int) else named
        if not found:
            fix = "Choose one from the list of its tokens."
            raise NotFoundError(Problem(f'"{site.name}" has no token "{label(str(key))}".', fix))
        with self._store.database.writing() as connection:
            query = "UPDATE token SET revoked = ? WHERE id = ? AND revoked IS NULL"
            if connection.execute(query, (now(), found[0].id)).rowcount:
                record_event(connection, site.id, self._store.actor, "revoked-token", found[0])
        return self._select("id = ?", found[0].id)[0]

    def _select(self, condition: str, value: int | str) -> list[SiteToken]:
        with self._store.database.reading() as connection:
            return [
                SiteToken(*row)
                for row in connection.execute(f"SELECT * FROM token WHERE {condition}", (value,))
            ]


def _hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
