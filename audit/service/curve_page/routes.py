"""The curve page's routes. Nothing is kept until the user confirms the points."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Annotated, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool

from audit.errors import InputError, Problem
from audit.ingest.files.curves.curve_facts import CurveFacts
from audit.ingest.files.curves.curve_writing import HEADINGS
from audit.ingest.files.curves.sheet_names import is_sheet
from audit.pipeline.own_curve_file import NO_TEST, own_curve_text
from audit.result.model import PumpResult, Result
from audit.service.curve_page.confirming import FIGURES, confirmed, free_name, with_curve
from audit.service.curve_page.sheet_view import SheetChoice, SheetView, empty_table, view_sheet
from audit.service.dependencies import Service, TheService, TheSite
from audit.service.forms.form import read_draft
from audit.service.job_cache import StillWorkingError
from audit.service.pages import PATIENCE_S, ThePosted, posted_to
from audit.service.pages.site_status import SiteStatus, status_of
from audit.service.processes import CrashError
from audit.service.rendering import page, see, waiting
from audit.store.auditing.documents import result_of
from audit.store.storage.records import StoredFile

router = APIRouter(prefix="/sites/{site_id}/curve")

_NO_SHEET = "none"
_UNITS = {
    "flow": ("m³/h", "L/s", "L/min", "gpm", "igpm", "m³/s", "L/h", "m³/min", "t/h"),
    "head": ("m", "ft", "bar", "kPa", "psi"),
    "efficiency": ("%",),
    "shaft": ("kW", "W", "hp", "PS"),
    "input": ("kW", "W", "hp", "PS"),
    "npshr": ("m", "ft", "bar", "kPa"),
}
_LONGEST_TABLE = 200_000
"""Characters: some thousands of points."""


@dataclass
class _CurvePage:
    request: Request
    service: Service
    site_status: SiteStatus
    sheets: list[StoredFile]
    choice: SheetChoice | None
    view: SheetView | None = None
    unreadable: Sequence[Problem] = ()
    posted: dict[str, str] = field(default_factory=dict)

    @property
    def here(self) -> str:
        return f"/sites/{self.site_status.site.id}"

    async def look(self, patience_s: float | None = None) -> None:
        """A sheet that cannot be opened still leaves the points to be typed."""
        if self.choice is None:
            return
        try:
            self.view = await self.service.sheets.result(view_sheet, self.choice, patience_s=patience_s)
        except InputError as error:
            self.unreadable = error.problems
        except CrashError:
            message = "Reading the sheet took too long, or stopped on a fault."
            fix = "Give the page with the chart, or add a screenshot of the chart instead."
            self.unreadable = [Problem(message, fix, self.choice.file.name)]

    def pumps(self) -> list[dict[str, object]]:
        settings = self.site_status.history.settings
        return list(read_draft(settings.text)["pump"]) if settings else []

    def tested(self) -> dict[int, PumpResult]:
        """The pumps that the newest audit saw throttled through a test, by their place in the settings."""
        done = next((audit for audit in self.site_status.audits if audit.result_path), None)
        results = Result.model_validate_json(result_of(done)).pumps if done else []
        tested = {pump.id: pump for pump in results if pump.own_curve}
        return {
            at: tested[name] for at, pump in enumerate(self.pumps()) if (name := str(pump["id"])) in tested
        }

    def show(self, problems: Sequence[Problem] = (), doubts: Sequence[str] = ()) -> Response:
        view, choice, pumps = self.view, self.choice, self.pumps()
        fresh = {"points": (view and view.points) or empty_table(), **(view.facts.figures() if view else {})}
        fresh |= {
            f"pump-{at}": "yes" for at, pump in enumerate(pumps) if "curve" not in pump or len(pumps) == 1
        }
        query = {"sheet": choice.file.sha256 if choice else _NO_SHEET}
        query |= {key: str(getattr(choice, key, None) or "") for key in ("page", "line", "power_at")}
        return page(
            self.request,
            "curve.html",
            422 if self.posted else 200,
            site_status=self.site_status,
            sheets=self.sheets,
            choice=choice,
            view=view,
            unreadable=self.unreadable,
            query=urlencode(query),
            values=self.posted or fresh,
            pumps=pumps,
            tested=self.tested(),
            lines=HEADINGS,
            units=_UNITS,
            problems=problems,
            doubts=doubts,
        )

    def origin(self, points: str) -> CurveFacts:
        """Points that a person took from a sheet, or moved on it, are as exact as a tracing."""
        if not (self.choice and self.view):
            return CurveFacts("table")
        untouched = points.split() == self.view.points.split()
        return CurveFacts(
            "datasheet" if untouched else "traced", f"{self.choice.file.name} page {self.view.page}"
        )

    def save(self, text: str, figures: dict[str, str], stem: str | None = None) -> Response:
        site, history, pumps = self.site_status.site, self.site_status.history, self.pumps()
        chosen = [at for at in range(len(pumps)) if f"pump-{at}" in self.posted]
        if pumps and not chosen:
            raise InputError(Problem("No pump is ticked.", "Tick each pump that this is the curve of."))
        stem = stem or (PurePath(self.choice.file.name).stem if self.choice else "typed")
        name = free_name(stem, [*(file.name for file in history.files), *history.withdrawn_names])
        settings = with_curve(history.settings.text, chosen, name, figures) if history.settings else None
        with self.service.store.staging() as staging:
            staging.put(name, [text.encode()])
            self.service.store.commit(site, staging, settings=settings)
        if self.site_status.is_new:
            has_logs = any(not is_sheet(file.name) for file in history.files)
            return see(self.here + ("/nameplate" if settings else "/channels" * has_logs))
        return see(f"/audits/{self.service.audit(site).id}")


def _count(text: str) -> int | None:
    """A form sends a field that was left empty too."""
    return int(text) if re.fullmatch("[0-9]{1,6}", text) else None


def _curve_page(
    request: Request,
    site: TheSite,
    service: TheService,
    sheet: str = "",
    page: str = "",
    line: str = "",
    power_at: Literal["", "shaft", "supply"] = "",
) -> _CurvePage:
    """Without `sheet`, it is the newest."""
    site_status = status_of(service, site)
    sheets = list({file.sha256: file for file in site_status.history.files if is_sheet(file.name)}.values())[
        ::-1
    ]
    file = next((each for each in sheets if sheet in ("", each.sha256)), None)
    if file is None and sheet not in ("", _NO_SHEET):
        raise HTTPException(404)
    choice = SheetChoice(file, _count(page), _count(line), power_at or None) if file else None
    return _CurvePage(request, service, site_status, sheets, choice)


TheCurvePage = Annotated[_CurvePage, Depends(_curve_page)]


@router.get("")
async def curve_page(shown: TheCurvePage) -> Response:
    try:
        await shown.look(PATIENCE_S)
    except StillWorkingError as working:
        back = shown.site_status.site.name, shown.here
        return waiting(shown.request, "Reading the sheet", working, back)
    return await run_in_threadpool(shown.show)


@router.get("/picture")
async def sheet_picture(shown: TheCurvePage) -> Response:
    await shown.look()
    if shown.view is None:  # the page says why there is no picture
        return see(f"{shown.here}/curve?{shown.request.url.query}")
    return Response(shown.view.picture, media_type="image/png")


@router.post("/test")
def adopt_test(shown: TheCurvePage, posted: ThePosted) -> Response:
    for at, pump in shown.tested().items():
        if pump.id == posted.get("pump") and (text := own_curve_text(pump)):
            shown.posted = {f"pump-{at}": "yes"}
            return shown.save(text, {}, f"{pump.id}-test")
    raise InputError(Problem("The newest audit shows no throttling test of that pump.", NO_TEST))


@router.post("")
async def confirm_curve(shown: TheCurvePage) -> Response:
    posted = shown.posted = {"points": ""} | await posted_to(shown.request)
    await shown.look()
    figures = {key: value for name, key in FIGURES.items() if (value := posted.get(name, "").strip())}
    try:
        if len(points := posted["points"]) > _LONGEST_TABLE or len(points.strip().splitlines()) < 2:
            found = "far too long for a curve" if len(points) > _LONGEST_TABLE else "empty"
            raise InputError(
                Problem(f"The table of points is {found}.", "Trace, type or paste the pump's points.")
            )
        curve = await shown.service.sheets.result(
            confirmed, points, tuple(figures.items()), shown.origin(points)
        )
        if curve.contradictions and "despite" not in posted:
            return await run_in_threadpool(shown.show, (), curve.contradictions)
        return await run_in_threadpool(shown.save, curve.text, figures)
    except InputError as error:
        return await run_in_threadpool(shown.show, error.problems)
