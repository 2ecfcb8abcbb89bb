"""Units that a file does not state. Each is asked for once, however many pumps have such a column."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from audit.errors import Problem, first_few
from audit.ingest.draft.proposal import Match
from audit.service.forms.channel_row import ChannelRow
from audit.service.forms.columns import readings
from audit.service.forms.document import Data, KeyPath, put
from audit.service.forms.form import Form, FormControl
from audit.service.forms.form_field import FormField, Posted, name_of
from audit.site.channel_types import CHANNEL_TYPES
from audit.units.choices import units_for

_MOST_NAMED = 3


@dataclass(frozen=True)
class UnitQuestion:
    """About one channel of every pump that takes it from the same log."""

    field: FormField
    rows: list[ChannelRow]


def _questions(rows: Sequence[ChannelRow], data: Data) -> Iterator[UnitQuestion]:
    alike = defaultdict(list)
    for row in rows:
        if row.lacks_unit(data):
            alike[min(row.chosen(data)[0].files), row.channel].append(row)
    for (file, channel), own in alike.items():
        columns = list(dict.fromkeys(row.chosen(data)[0].summary for row in own))
        named = first_few([column.name for column in columns], _MOST_NAMED)
        busiest = max(columns, key=lambda column: sum(map(bool, column.preview)))
        declared = CHANNEL_TYPES[channel]
        field = FormField(
            ("unit", file, channel),
            f"Unit of {declared.label.lower()} in {file}",
            "choice",
            f"For {named}. " * (len(columns) > 1) + f"{busiest.name} reads {readings(busiest)}.",
            choices=(("", "Choose…"), *((unit, unit) for unit in units_for(declared.kinds))),
        )
        yield UnitQuestion(field, own)


def apply(rows: Sequence[ChannelRow], data: Data, posted: Posted) -> Posted:
    """Give each row its answer, or the unit that its column has on another row. Returns what it fills in."""
    known = {
        (column.value, row.channel): row.table(data).get("unit")
        for row in rows
        for column in row.chosen(data)[:1]
        if "unit" in row.table(data)
    }
    filled = {}
    for question in list(_questions(rows, data)):
        for row in question.rows:
            if unit := known.get((row.chosen(data)[0].value, row.channel)) or posted.get(question.field.name):
                put(data, (*row.path, "unit"), unit)
                filled[name_of((*row.path, "unit"))] = unit
    return filled


def problems(rows: Sequence[ChannelRow], form: Form) -> Iterator[Problem]:
    for question in _questions(rows, form.data):
        path = question.field.path if question.rows[1:] else (*question.rows[0].path, "unit")
        yield Problem("The file states no unit.", "Choose it.", place=form.place(path))


def lay_out(
    rows: Sequence[ChannelRow], form: Form, guesses: Mapping[KeyPath, Match]
) -> list[tuple[FormControl, list[ChannelRow]]]:
    """A unit that only one row lacks is asked for on that row. A guess is told, but not chosen."""
    asked = []
    for question in (each for each in _questions(rows, form.data) if each.rows[1:]):
        field = question.field
        guessed = [match for row in question.rows if (match := guesses.get(row.path)) and match.unit_basis]
        if len({match.unit for match in guessed}) == 1:
            field = replace(
                field, hint=f"{field.hint} {guessed[0].unit} is a guess from {guessed[0].unit_basis}."
            )
        asked.append((form.control(field), question.rows))
    return asked
