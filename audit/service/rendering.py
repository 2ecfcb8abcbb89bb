"""Responses: pages, redirects and downloads."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import quote

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from audit.report.overview import VERDICTS
from audit.result.review import COMPLETE
from audit.service.filters import FILTERS
from audit.service.forms import match_form
from audit.service.job_cache import StillWorkingError
from audit.service.permissions import caller_of
from audit.version import __version__

_DOCUMENT_POLICY = "frame-ancestors 'none'"
"""A report carries the rest of its policy in itself, with the hash of its own script."""


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(FILTERS)
    environment.globals.update(version=__version__, verdicts=VERDICTS, complete=COMPLETE)
    environment.globals["asked_about"] = match_form.lay_out
    return environment


def page(request: Request, template: str, status: int = 200, /, **context: object) -> HTMLResponse:
    context |= {"path": request.scope["path"], "visitor": caller_of(request)}
    return HTMLResponse(_environment().get_template(template).render(context), status)


def waiting(request: Request, title: str, working: StillWorkingError, back: tuple[str, str]) -> HTMLResponse:
    """A page that shows progress, and asks again. `back` is the name and address of a way out."""
    return page(request, "waiting.html", 202, title=title, step=working.step, back=back)


def document(html: bytes, **bar: object) -> HTMLResponse:
    """A self-contained report or review, under a bar of links that is not printed."""
    links = _environment().get_template("bar.html").render(bar).encode()
    return HTMLResponse(
        html.replace(b"<body>", b"<body>" + links, 1), headers={"Content-Security-Policy": _DOCUMENT_POLICY}
    )


def see(address: str) -> RedirectResponse:
    return RedirectResponse(address, 303)


def attachment(name: str) -> dict[str, str]:
    """The header that saves a response under a user's name for it, in both forms of RFC 6266."""
    name = re.sub(r'[\x00-\x1f\x7f"*:<>?|\u202a-\u202e\u2066-\u2069]', "_", re.split(r"[/\\]", name)[-1])
    name = name[-150:].strip(". ") or "file"
    plain = re.sub(r"[^A-Za-z0-9 ._()-]", "_", name)
    return {
        "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    }
