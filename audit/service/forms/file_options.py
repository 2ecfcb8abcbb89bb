"""The files on the channels form: what each holds, and what it leaves open."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from audit.errors import Problem
from audit.ingest.draft.proposal import FileSummary, Proposal
from audit.service.forms.document import Data, get, put
from audit.service.forms.form import ControlGroup, Form, FormControl
from audit.service.forms.form_field import FormField, Posted, TypedValue
from audit.service.forms.from_model import fields_of
from audit.service.forms.labels import answers_to
from audit.site.channels import FileOptions
from audit.store.matching.options_by_file import OF_ONE_EXPORT

_OF_ANY_FILE = ("decimal", "separator", "encoding", "sheet")
"""The other options are about time stamps. Those of one export are shown only where it asks or has them."""


@dataclass(frozen=True)
class FileView:
    summary: FileSummary
    questions: list[FormControl]
    options: ControlGroup


def _fields(file: FileSummary, data: Data) -> Iterator[FormField]:
    asked = {setting.key: setting for setting in file.open_settings}
    given = get(data, ("file", file.name)) or {}
    options = {str(field.path[0]): field for field in fields_of(FileOptions, "file")}
    for key in dict.fromkeys([*asked, *options]):
        field = options[key].under("file", file.name)
        if setting := asked.get(key):
            guessed = " The answer shown agrees with the other logs' dates." if setting.guess else ""
            field = replace(field, label=f"{field.label} in {file.name}", hint=setting.question + guessed)
            if setting.choices:
                field = replace(field, kind="choice", choices=answers_to(setting))
        elif field.choices and not field.default:
            field = replace(field, choices=(("", "As the file shows"), *field.choices[1:]))
        timed = file.kind in ("log", "unreadable") and key not in OF_ONE_EXPORT
        if setting or timed or key in given or key in _OF_ANY_FILE:
            yield field


def apply(data: Data, posted: Posted, proposal: Proposal) -> None:
    for file in proposal.files:
        for field in list(_fields(file, data)):
            field.apply(data, posted)
        if get(data, ("file", file.name)) == {}:
            put(data, ("file", file.name), None)
    if data.get("file") == {}:
        del data["file"]


def unanswered(form: Form, proposal: Proposal, used: set[str]) -> Iterator[Problem]:
    for file in proposal.files:
        for setting in file.open_settings if file.name in used else ():
            place = form.place(("file", file.name, setting.key))
            yield Problem("The file cannot be read without this.", "Give the answer.", place=place)


def lay_out(form: Form, proposal: Proposal) -> list[FileView]:
    views = []
    for file in proposal.files:
        group = form.group(("file", file.name), file.name, _fields(file, form.data))
        asked = len(file.open_settings)
        questions, group.controls = group.controls[:asked], group.controls[asked:]
        for control, setting in zip(questions, file.open_settings, strict=True):
            if setting.guess and control.id not in form.posted:
                control.entry = TypedValue(setting.guess)
        views.append(FileView(file, questions, group))
    return views
