"""Telling who is asking, from a token or from the cookie that signing in with one gave."""

import re
from dataclasses import dataclass

from audit.service.access import Access
from audit.service.permissions import MAIN_TOKEN, STRANGER, THIS_COMPUTER, Caller
from audit.store.tokens import PREFIX, SiteTokens


@dataclass(frozen=True)
class Identifier:
    """A site's token is looked up for each request, so revoking it ends its logins too."""

    access: Access
    tokens: SiteTokens

    def of_request(self, authorization: str, cookie: str) -> Caller:
        scheme, _, secret = authorization.partition(" ")
        secret = secret.strip() if scheme.lower() == "bearer" else ""
        if secret.startswith(PREFIX) or self.access.is_token(secret):
            return self.of_secret(secret)
        return self._of_cookie(cookie) if self.access.token else THIS_COMPUTER

    def of_secret(self, secret: str) -> Caller:
        if self.access.is_token(secret):
            return MAIN_TOKEN
        token = self.tokens.with_secret(secret)
        return Caller.holding(token) if token else STRANGER

    def cookie_for(self, caller: Caller) -> str:
        token = caller.token
        return f"{self.access.new_login(token.sha256)}.{token.id}" if token else self.access.new_login()

    def _of_cookie(self, cookie: str) -> Caller:
        if self.access.is_login(cookie):
            return MAIN_TOKEN
        parts = re.fullmatch(r"(\w+\.\w+)\.([0-9]{1,12})", cookie)
        token = self.tokens.with_id(int(parts[2])) if parts else None
        return (
            Caller.holding(token)
            if parts and token and self.access.is_login(parts[1], token.sha256)
            else STRANGER
        )
