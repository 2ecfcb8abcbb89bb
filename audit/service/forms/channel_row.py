"""One channel on the form: where its readings come from, and in what unit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from audit.errors import Problem
from audit.service.forms.columns import AS_IN_FILE, ColumnChoice, find, listed
from audit.service.forms.document import Data, KeyPath, get, put
from audit.service.forms.form import ControlGroup, Form, FormControl
from audit.service.forms.form_field import FormField, Posted, name_of
from audit.service.forms.from_model import fields_of
from audit.site.channel_types import CHANNEL_TYPES, REGISTERS
from audit.site.channels import Channel
from audit.units.choices import units_for

FIXED, AS_WRITTEN = "fixed", "as-written"

_OF_THE_SOURCE = ("file", "column", "unit", "value")
_OF_A_REGISTER = ("counts", "rollover")
_OF_A_LOG = (
    "file",
    "column",
    "unit",
    "signal",
    "scale",
    "offset",
    "where",
    "on",
    "counts",
    "rollover",
    "missing",
)


@dataclass(frozen=True)
class ColumnSelect:
    """A choice among columns."""

    name: str
    label: str
    value: str


@dataclass(frozen=True)
class ChannelRowView:
    channel: str
    group: ControlGroup
    picks: list[ColumnSelect]
    """The column, and then those of the other two phases if the channel can have them."""
    columns: list[ColumnChoice]
    others: list[tuple[str, str]]
    """The choices that are not columns."""
    chosen: list[ColumnChoice]
    unit: FormControl
    value: FormControl | None
    instrument: list[FormControl]
    doubt: str | None


@dataclass(frozen=True)
class ChannelRow:
    path: KeyPath
    columns: list[ColumnChoice]

    @property
    def channel(self) -> str:
        return str(self.path[-1])

    def table(self, data: Data) -> Data:
        """A constant may be written without its table."""
        given = get(data, self.path)
        return dict(given) if isinstance(given, dict) else {} if given is None else {"value": given}

    def chosen(self, data: Data) -> list[ColumnChoice]:
        return (find(self.columns, table) or []) if "file" in (table := self.table(data)) else []

    def lacks_unit(self, data: Data) -> bool:
        """Whether neither its column nor the settings state one."""
        if not CHANNEL_TYPES[self.channel].needs_unit or {"unit", "signal"} & self.table(data).keys():
            return False
        return any(not column.summary.unit for column in self.chosen(data)[:1])

    def apply(self, data: Data, posted: Posted) -> None:
        held, picked = self._held(data), self._picked(posted)
        if not picked:
            return
        before, table = self.table(data), self.table(data)
        scratch: Data = {}
        put(scratch, self.path, table)
        for field in self._fields():
            field.apply(scratch, posted)
        if picked[0] == FIXED:
            table = {key: value for key, value in table.items() if key not in _OF_A_LOG}
        elif picked[0]:
            table.pop("value", None)
            if picked != held:
                table = self._sourced(table, picked, self.chosen(data))
        if not picked[0] or not {"file", "value"} & table.keys():
            put(data, self.path, None)
        elif table != before:
            put(data, self.path, table["value"] if table.keys() == {"value"} else table)

    def problems(self, form: Form) -> Iterator[Problem]:
        """What the site file's rules cannot see, since they do not read the files."""
        picked, table, place = self._picked(form.posted), self.table(form.data), form.place(self.path)
        columns = [column for column in self.columns if column.value in picked]
        if picked[:1] == [FIXED] and "value" not in table:
            yield Problem("The value is missing.", "Type it, or choose Not measured.", place=f"{place}.value")
        if len({column.files for column in columns}) > 1 or len(set(picked)) < len(picked):
            yield Problem(
                "These are not different columns of one file.",
                "Choose one for each phase or meter.",
                place=place,
            )
        if not columns or "signal" in table:
            return
        if columns[0].is_signal_for(self.channel) and "unit" not in table:
            message = f"The column is a raw signal in {columns[0].summary.unit}."
            yield Problem(message, "Give the signal and the instrument's range.", place=f"{place}.signal")

    def lay_out(self, form: Form, doubt: str | None, unit_asked_above: bool) -> ChannelRowView:
        group = form.group(self.path, CHANNEL_TYPES[self.channel].label, self._fields())
        unit, value, *instrument = group.controls
        held = self._held(form.data)
        values = [*(self._picked(form.posted) or held), "", ""]
        part = "phase" if CHANNEL_TYPES[self.channel].phases else "meter, which is added"
        labels = (group.label, f"Second {part}", f"Third {part}")
        others = [("", "Not measured")] + [(FIXED, "A fixed value")] * (self.channel not in REGISTERS)
        if held == [AS_WRITTEN]:
            table = self.table(form.data)
            columns, files = (", ".join(map(str, listed(table.get(key)))) for key in ("column", "file"))
            others.append((AS_WRITTEN, f"{columns or 'The only column'} in {files}"))
        chosen = [column for value in values for column in self.columns if column.value == value]
        if chosen and "signal" not in self.table(form.data):
            prompt = "As chosen above" if unit_asked_above else chosen[0].unit_prompt(self.channel)
            unit.choices = (("", prompt), *unit.choices[1:])
        return ChannelRowView(
            self.channel,
            group,
            [ColumnSelect(*each) for each in zip(self._names(), labels, values, strict=False)],
            [column for column in self.columns if column.suits(self.channel) or column.value in values],
            others,
            chosen,
            unit,
            None if self.channel in REGISTERS else value,
            instrument,
            doubt,
        )

    def _fields(self) -> list[FormField]:
        units = units_for(CHANNEL_TYPES[self.channel].kinds)
        choices = (("", AS_IN_FILE), *((unit, unit) for unit in units))
        own = (
            FormField(("unit",), "Unit", "choice", choices=choices),
            FormField(("value",), "Value", "quantity", units=units),
        )
        left_out: tuple[str, ...] = (
            _OF_THE_SOURCE if self.channel in REGISTERS else _OF_THE_SOURCE + _OF_A_REGISTER
        )
        left_out += ("offset",) if self.channel in REGISTERS else ()
        left_out += () if self.channel == "running" else ("on",)
        instrument = (
            replace(field, units=field.units or units) if field.kind == "quantity" else field
            for field in fields_of(Channel, "channels")
            if field.path[0] not in left_out
        )
        return [field.under(*self.path) for field in (*own, *instrument)]

    @property
    def _takes_several(self) -> bool:
        return bool(CHANNEL_TYPES[self.channel].phases) or CHANNEL_TYPES[self.channel].sums_columns

    def _names(self) -> list[str]:
        return [f"{name_of(self.path)}:{phase}" for phase in range(3 if self._takes_several else 1)]

    def _held(self, data: Data) -> list[str]:
        if "file" not in (table := self.table(data)):
            return [FIXED if table else ""]
        return [column.value for column in self.chosen(data)] or [AS_WRITTEN]

    def _picked(self, posted: Posted) -> list[str]:
        first, *phases = (posted.get(name) for name in self._names())
        if first is None:
            return []
        return [first] if first in ("", FIXED, AS_WRITTEN) else [first, *filter(None, phases)]

    def _sourced(self, table: Data, picked: list[str], before: list[ColumnChoice]) -> Data:
        """The table with other columns. A wildcard that finds their files already is kept."""
        columns = [column for value in picked for column in self.columns if column.value == value]
        if not columns:
            return table
        same_files = before and before[0].files == columns[0].files
        source = source_of(columns) | ({"file": table["file"]} if same_files else {})
        return source | table | source


def source_of(columns: list[ColumnChoice]) -> Data:
    """The keys of a channel that name these columns, which are of one file."""
    keys = [column.summary.key for column in columns]
    return {"file": one_or_list(columns[0].files), "column": one_or_list(keys)}


def one_or_list(items: tuple[str | int, ...] | list[str | int]) -> object:
    return items[0] if len(items) == 1 else list(items)
