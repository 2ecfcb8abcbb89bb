"""The pages that change a site's settings: channels, nameplate and the site file itself.

A form carries its draft of the site file in a hidden field, so nothing is stored until it is valid.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import ValidationError
from starlette.datastructures import UploadFile

from audit.errors import InputError, Problem
from audit.ingest.draft.proposal import Proposal
from audit.ingest.files.curves.sheet_names import is_sheet
from audit.service import jobs
from audit.service.dependencies import Service, TheService, TheSite
from audit.service.forms import channels_form, curve_speed, file_options, nameplate, same_channels
from audit.service.forms.columns import columns_of, readings
from audit.service.forms.document import Data, rewritten, unix_lines
from audit.service.forms.form import Form, problems_of, read_draft
from audit.service.job_cache import StillWorkingError
from audit.service.pages import PATIENCE_S, posted_to
from audit.service.pages.site_status import SiteStatus, status_of
from audit.service.refusals import explain
from audit.service.rendering import page, see, waiting
from audit.site.channels import FileOptions
from audit.site.load import decode
from audit.store.matching.references import base_name
from audit.zones import zone_names

router = APIRouter(prefix="/sites/{site_id}")

_OVERTAKEN = Problem(
    "Someone else changed the settings while this page was open.",
    "Save again to replace their changes with yours, or open the page afresh to see theirs.",
)
_READ_AFRESH = Problem(
    "With that answer the files have other columns, so the channels were proposed afresh.",
    "Check them again.",
)


@dataclass
class _Editing:
    request: Request
    service: Service
    site_status: SiteStatus
    posted: dict[str, str]

    @property
    def version(self) -> int:
        return self.site_status.history.settings.version if self.site_status.history.settings else 0

    @property
    def saved(self) -> str:
        return unix_lines(self.site_status.history.settings.text) if self.site_status.history.settings else ""

    @property
    def draft(self) -> str:
        return self.posted.get("draft", self.saved)

    def address(self, name: str = "") -> str:
        return f"/sites/{self.site_status.site.id}{name}"

    def show(self, template: str, status: int, text: str, **context: object) -> Response:
        context |= {"site_status": self.site_status, "draft": text, "settings_version": self.version}
        context["opened_version"] = self.posted.get("version", self.version)
        return page(self.request, template, status, zones=_zones(), **context)

    def failures(self) -> Sequence[Problem]:
        """Why the audit of the saved settings failed, for a form that has just been opened."""
        audit = self.site_status.current
        return audit.problems if audit and audit.state == "failed" and not self.posted else ()

    def save(self, text: str, then: str | None = None) -> Response:
        """Keep the settings, and go on to the page `then` or else to their audit."""
        site_status, store = self.site_status, self.service.store
        if self.posted.get("version") != str(self.version) and text != self.saved:
            self.posted["version"] = str(self.version)
            raise InputError(_OVERTAKEN)
        changed = text != self.saved and store.commit(site_status.site, settings=text)
        if then is not None or not site_status.history.files:
            return see(self.address(then or ""))
        if not changed and site_status.current and site_status.current.state != "failed":
            return see(f"/audits/{site_status.current.id}")
        return see(f"/audits/{self.service.audit(site_status.site).id}")


@cache
def _zones() -> list[str]:
    return sorted(name for name in zone_names() if "/" in name or name == "UTC")


async def _editing(request: Request, service: Service, site: TheSite, posted: dict[str, str]) -> _Editing:
    return _Editing(request, service, await run_in_threadpool(status_of, service, site), posted)


async def _proposal(editing: _Editing, data: Data, patience_s: float | None = None) -> Proposal:
    """Of the newest log or curve of each name, read with those of the draft's options that are sound."""
    newest = {file.name: file for file in editing.site_status.history.files}
    files = tuple(
        file for name, file in newest.items() if not name.casefold().endswith(".toml") and not is_sheet(name)
    )
    options = []
    for name, table in data.get("file", {}).items():
        sound = {}
        for key, value in table.items():
            with suppress(ValidationError):
                FileOptions.model_validate({key: value})
                sound[key] = value
        options.append((name, FileOptions.model_validate(sound)))
    return await editing.service.previews.result(jobs.proposal, files, tuple(options), patience_s=patience_s)


async def _missing_curve_speeds(editing: _Editing, data: Data) -> list[Problem]:
    problems: list[Problem] = []
    for site, pump in await run_in_threadpool(curve_speed.pumps_in_doubt, data):
        assert pump.curve is not None
        files = [
            file for file in editing.site_status.history.files if file.name == base_name(pump.curve.file)
        ]
        options = site.files.get(pump.curve.file, FileOptions())
        if not files:
            continue
        if await editing.service.previews.result(jobs.curve_lacks_speed, files[-1], options, pump.curve):
            problems += curve_speed.problems(site, pump, columns_of(await _proposal(editing, data)))
    return problems


@router.get("/channels")
async def channels_page(request: Request, site: TheSite, service: TheService) -> Response:
    editing = await _editing(request, service, site, {})
    if not editing.site_status.history.files:
        return see(editing.address())
    data = read_draft(editing.saved) if editing.saved else {}
    try:
        proposal = await _proposal(editing, data, PATIENCE_S)
    except StillWorkingError as working:
        back = site.name, editing.address()
        return waiting(request, "Reading the files", working, back)
    form = Form(data or channels_form.proposed(proposal, site.name), {})
    return await run_in_threadpool(_show_channels, editing, editing.saved, form, proposal, editing.failures())


@router.post("/channels")
async def save_channels(request: Request, site: TheSite, service: TheService) -> Response:
    editing = await _editing(request, service, site, await posted_to(request))
    data = await run_in_threadpool(read_draft, editing.draft)
    shown = await _proposal(editing, data)
    editing.posted |= await run_in_threadpool(channels_form.apply, data, editing.posted, shown)
    proposal, lacking = await _proposal(editing, data), await _missing_curve_speeds(editing, data)
    return await run_in_threadpool(_act_on_channels, editing, data, shown, proposal, bool(lacking))


def _act_on_channels(
    editing: _Editing, data: Data, shown: Proposal, proposal: Proposal, lacks_speed: bool
) -> Response:
    before, after = (
        [[column.key for column in file.columns] for file in each.files] for each in (shown, proposal)
    )
    if before != after and not editing.saved:
        data |= channels_form.proposed(proposal, editing.site_status.site.name)
        return _show_channels(editing, "", Form(data, {}), proposal, [_READ_AFRESH])
    text, action = rewritten(editing.draft, data), editing.posted.get("action", "save")
    if action == "same channels":
        missed = same_channels.copy_from_first(data, columns_of(proposal))
        unmatched = Problem(
            f"No column was found for the {', '.join(missed)}.", "Choose it by hand, if there is one."
        )
        return _show_channels(editing, text, Form(data, {}), proposal, [unmatched] * bool(missed))
    if action != "save":
        channels_form.rearrange(data, action)
        # After a removal the numbers in the fields' names have shifted.
        form = Form(data, {} if action.startswith("remove") else editing.posted)
        return _show_channels(editing, text, form, proposal, [], added=action.removeprefix("add "))
    form = Form(data, editing.posted)
    if not (problems := [*channels_form.problems(form, proposal), *problems_of(data)]):
        more_pumps = bool(editing.saved) and len(data["pump"]) > len(read_draft(editing.saved)["pump"])
        unfinished = more_pumps or lacks_speed
        try:
            return editing.save(
                rewritten(text, data), "/nameplate" if editing.site_status.is_new or unfinished else None
            )
        except InputError as error:
            problems += error.problems
    return _show_channels(editing, text, form, proposal, problems)


def _show_channels(
    editing: _Editing, text: str, form: Form, proposal: Proposal, problems: Sequence[Problem], added: str = ""
) -> Response:
    files = file_options.lay_out(form, proposal)
    unit_questions, owners = channels_form.lay_out(form, proposal, first_time=not editing.saved)
    form.show(problems)
    newest = [owner for owner in owners if added == ("pump" if owner.is_pump else "station")][-1:]
    return editing.show(
        "channels.html",
        422 if problems and editing.posted else 200,
        rewritten(text, form.data),
        form=form,
        files=files,
        unit_questions=unit_questions,
        owners=owners,
        newest=newest,
        readings=readings,
    )


@router.get("/nameplate")
async def nameplate_page(request: Request, site: TheSite, service: TheService) -> Response:
    editing = await _editing(request, service, site, {})
    if not editing.saved:
        return see(editing.address("/channels"))
    return await _nameplate(editing)


@router.post("/nameplate")
async def save_nameplate(request: Request, site: TheSite, service: TheService) -> Response:
    return await _nameplate(await _editing(request, service, site, await posted_to(request)))


async def _nameplate(editing: _Editing) -> Response:
    data = await run_in_threadpool(read_draft, editing.draft)
    if editing.posted:
        await run_in_threadpool(nameplate.apply, data, editing.posted)
    # A new site's form opens without complaints about what has not been filled in yet.
    untouched = editing.site_status.is_new and not editing.posted
    lacking = [] if untouched else await _missing_curve_speeds(editing, data)
    return await run_in_threadpool(_act_on_nameplate, editing, data, lacking)


def _act_on_nameplate(editing: _Editing, data: Data, lacking: list[Problem]) -> Response:
    problems = list(problems_of(data) if editing.posted else editing.failures()) or lacking
    if editing.posted and not problems:
        try:
            return editing.save(rewritten(editing.draft, data))
        except InputError as error:
            problems += error.problems
    form, sections = nameplate.lay_out(data, editing.posted, problems)
    status = 422 if editing.posted else 200
    return editing.show(
        "nameplate.html", status, rewritten(editing.draft, data), form=form, sections=sections
    )


@router.get("/site-file")
def site_file_page(request: Request, site: TheSite, service: TheService) -> Response:
    editing = _Editing(request, service, status_of(service, site), {})
    return editing.show("site_file.html", 200, editing.saved, problems=editing.failures())


@router.post("/site-file")
async def save_site_file(request: Request, site: TheSite, service: TheService) -> Response:
    async with request.form(max_files=1, max_part_size=1 << 30) as form:
        chosen, posted = form.get("file"), {name: str(form.get(name, "")) for name in ("draft", "version")}
        if isinstance(chosen, UploadFile) and chosen.filename:
            posted["draft"] = decode(await chosen.read(), chosen.filename)
    editing, text = await _editing(request, service, site, posted), unix_lines(posted["draft"])
    try:
        if not text.strip():
            raise InputError(Problem("The site file is empty.", "Choose a file, or type in the box."))
        return await run_in_threadpool(editing.save, text)
    except InputError as error:
        status, problems = explain(error)
        return await run_in_threadpool(editing.show, "site_file.html", status, text, problems=problems)
