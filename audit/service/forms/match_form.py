"""The form that brings files which are set aside back into use. Each answer but a date comes filled in."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pydantic import ValidationError

from audit.service.forms.document import Data, put
from audit.service.forms.labels import answers_to, label_for
from audit.site.channels import FileOptions
from audit.store.matching.contents import ColumnContents
from audit.store.matching.questions import ColumnQuestion, Question, SettingQuestion, what_changed
from audit.store.matching.references import channel_type_at
from audit.units.choices import units_for
from audit.units.display import number

_INPUT_TYPES = {"date": "date", "start": "datetime-local"}
_NONE_OF_THESE = ""


@dataclass
class AnswerField:
    name: str
    label: str
    value: str
    choices: Sequence[tuple[str, str]] = ()
    input_type: str = "text"
    hint: str = ""
    error: str = ""


@dataclass(frozen=True)
class AskedQuestion:
    question: Question
    title: str
    text: str
    fields: list[AnswerField] = field(default_factory=list)


def lay_out(questions: Sequence[Question], posted: Mapping[str, str] | None = None) -> list[AskedQuestion]:
    asked = [
        _about_column(f"q{at}", each) if isinstance(each, ColumnQuestion) else _about_setting(f"q{at}", each)
        for at, each in enumerate(questions)
    ]
    for control in (control for each in asked for control in each.fields):
        control.value = (posted or {}).get(control.name, control.value)
    return asked


def apply(asked: Sequence[AskedQuestion], data: Data) -> int:
    """Write the answers into the settings, and return how many there are. A wrong one gets its `error`."""
    return sum(
        _apply_column(each.question, each.fields, data)
        if isinstance(each.question, ColumnQuestion)
        else _apply_setting(each.question, each.fields[0], data)
        for each in asked
    )


def _about_column(name: str, question: ColumnQuestion) -> AskedQuestion:
    more = f" and {len(question.files) - 1} more like it" if question.files[1:] else ""
    text = f"{question.files[-1].name}{more}: {what_changed(question)}"
    asked = AskedQuestion(question, question.title, text)
    choices = [(json.dumps(each.key), _described(each)) for each in question.choices]
    for at, (old, new) in enumerate(
        () if question.unit_only else zip(question.before.columns, question.columns, strict=True)
    ):
        asked.fields.append(
            AnswerField(
                f"{name}.column{at}",
                f"Column that was {old.name}",
                json.dumps(new.key),
                [*choices, (_NONE_OF_THESE, "None of these")],
                hint=f"It was {_described(old)}.",
            )
        )
    channel = channel_type_at(question.place)
    if channel and question.asks_unit and not all(each.unit for each in question.choices):
        was = question.before.unit_spelling(channel)
        units = dict.fromkeys([*units_for(channel.kinds), *filter(None, (was, question.unit))])
        hint = f"It was {was}."
        if question.unit not in (None, was):
            hint += " The one shown is proposed from the size of the readings, so check it."
        asked.fields.append(
            AnswerField(
                f"{name}.unit", "Unit", question.unit or was, [(each, each) for each in units], hint=hint
            )
        )
    return asked


def _described(column: ColumnContents) -> str:
    size = (
        f", {'rising by' if column.counts else 'up to'} about {number(column.usual, 3)}"
        if column.usual
        else ""
    )
    return column.name + size + (" an hour" if size and column.counts else "")


def _about_setting(name: str, question: SettingQuestion) -> AskedQuestion:
    setting, ends = question.setting, question.record_ends
    control = AnswerField(
        f"{name}.{setting.key}",
        f"{label_for(('file', setting.key))} in {question.file.name}",
        "",
        answers_to(setting),
        _INPUT_TYPES.get(setting.key, "text"),
        f"The log before it ends on {ends.day} {ends:%b %Y at %H:%M}." if ends else "",
    )
    title = f"{question.file.name}, upload {question.file.upload_id}"
    return AskedQuestion(question, title, setting.question, [control])


def _apply_column(question: ColumnQuestion, fields: Sequence[AnswerField], data: Data) -> bool:
    for control in fields:
        if control.value not in dict(control.choices):
            control.error = "Choose one from the list."
            return False
    by_value = {json.dumps(each.key): each for each in question.choices}
    chosen = [each.value for each in fields if ".column" in each.name]
    if _NONE_OF_THESE in chosen:
        return False
    if len(set(chosen)) < len(chosen):
        fields[0].error = "Choose a different column for each."
        return False
    unit = next((each.value for each in fields if each.name.endswith(".unit")), None)
    question.answer(data, [by_value[each] for each in chosen] or question.columns, unit)
    return True


def _apply_setting(question: SettingQuestion, control: AnswerField, data: Data) -> bool:
    if not control.value:
        return False
    key = question.setting.key
    try:
        put(
            data,
            ("file", question.table, key),
            getattr(FileOptions.model_validate({key: control.value}), key),
        )
    except ValidationError:
        control.error = (
            "Choose one from the list." if control.choices else "Give a real date, such as 2025-02-01."
        )
    return not control.error
