"""Every failure in one shape: JSON under the API's path, and a page elsewhere."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from audit.errors import InputError, Problem
from audit.service.api_models import ProblemBody
from audit.service.rendering import page
from audit.store.auditing.worker import REPORT_IT
from audit.store.storage.records import ArchivedError, NameTakenError, NotFoundError, StoreError

API = "/api/v1"

KINDS = {
    400: ("bad-request", "The request was not understood"),
    401: ("unauthorised", "Sign in first"),
    403: ("forbidden", "The request was refused"),
    404: ("not-found", "Not found"),
    405: ("method-not-allowed", "That cannot be done here"),
    408: ("timeout", "The upload stalled"),
    409: ("conflict", "That cannot be done now"),
    413: ("too-large", "That is too much at once"),
    422: ("invalid-input", "Something needs correcting"),
    500: ("internal-error", "Something went wrong"),
    503: ("store-unavailable", "The store cannot be used"),
}
"""By status: the API's code, and a page's title."""

_OUR_FAULT = Problem("The service stopped on an internal error.", REPORT_IT)
_NOTHING_HERE = Problem("There is nothing at this address.", "Check its spelling.")
_STATUSES = {NotFoundError: 404, NameTakenError: 409, ArchivedError: 409, StoreError: 503}


class Failure(BaseModel):
    code: str
    problems: list[ProblemBody]


class ErrorBody(BaseModel):
    error: Failure


class RefusedError(HTTPException):
    """An `HTTPException`, because FastAPI lets no other kind out while it reads a body."""

    def __init__(self, status: int, message: str, fix: str) -> None:
        super().__init__(status, message, {"WWW-Authenticate": "Bearer"} if status == 401 else None)
        self.problem = Problem(message, fix)


def explain(error: Exception) -> tuple[int, tuple[Problem, ...]]:
    """The status and the problems that stand for an exception."""
    if isinstance(error, InputError):
        return _STATUSES.get(type(error), 422), error.problems
    if isinstance(error, RefusedError):
        return error.status_code, (error.problem,)
    if isinstance(error, RequestValidationError):
        fix = f"Correct the request. {API}/openapi.json describes it."
        problems = (
            Problem(f"{each['msg']}.", fix, place=".".join(map(str, each["loc"]))) for each in error.errors()
        )
        return 422, tuple(problems)
    if isinstance(error, HTTPException):
        status = error.status_code if error.status_code in KINDS else 400
        other = Problem(f"{HTTPStatus(status).description}.", "Check the address and the method.")
        return status, (_NOTHING_HERE if status == 404 else other,)
    if isinstance(error, ClientDisconnect):
        return 400, (Problem("The connection broke, so nothing was kept.", "Send it again."),)
    return 500, (_OUR_FAULT,)


def answer(request: Request, error: Exception) -> Response:
    for_program = request.scope["path"].startswith("/api/")
    mistyped = isinstance(error, RequestValidationError) and not for_program  # a page has only its address
    status, problems = (404, (_NOTHING_HERE,)) if mistyped else explain(error)
    code, title = KINDS[status]
    headers: Mapping[str, str] = getattr(error, "headers", None) or {}
    if for_program:
        body = ErrorBody(error=Failure(code=code, problems=list(map(ProblemBody.model_validate, problems))))
        return Response(body.model_dump_json(), status, headers, "application/json")
    response = page(request, "refused.html", status, title=title, problems=problems)
    response.headers.update(headers)
    return response
