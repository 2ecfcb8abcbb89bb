"""The form that says which pumps there are, and which column is which of their channels."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from audit.errors import Problem
from audit.ingest.draft.proposal import Match, Proposal, PumpProposal
from audit.service.forms import file_options, unit_questions
from audit.service.forms.channel_row import ChannelRow, ChannelRowView, one_or_list
from audit.service.forms.columns import ColumnChoice, columns_of
from audit.service.forms.document import Data, KeyPath, get, put
from audit.service.forms.form import ControlGroup, Form, FormControl
from audit.service.forms.form_field import YES, FormField, Posted, name_of
from audit.site.channel_types import CHANNEL_TYPES, lacking


@dataclass(frozen=True)
class OwnerView:
    """A pump, or a station of pumps in parallel."""

    group: ControlGroup
    is_pump: bool
    remove: str | None
    """The action that removes it, if it may go."""
    members: list[tuple[str, str, bool]]
    """For a station, each pump's checkbox: its name, its label and whether it is ticked."""
    rows: list[ChannelRowView]
    more_rows: list[ChannelRowView]
    curve_doubt: str | None


def proposed(proposal: Proposal, name: str) -> Data:
    """The first draft of a site file."""
    site = {"name": name} | ({"units": "US"} if proposal.is_us else {})
    stations = [
        {"id": each.id, "pumps": list(each.pumps), "channels": _proposed_channels(each.matches)}
        for each in proposal.stations
    ]
    data: Data = {"site": site, "pump": [_proposed_pump(pump) for pump in proposal.pumps]}
    return data | ({"station": stations} if stations else {})


def _proposed_channels(matches: Iterable[Match]) -> Data:
    """A guessed unit is shown as a remark and not filled in, since here there is someone to ask."""
    return {
        match.channel: {"file": one_or_list(match.files), "column": one_or_list(match.columns)}
        for match in matches
    }


def _proposed_pump(pump: PumpProposal) -> Data:
    table: Data = {"id": pump.id, "channels": _proposed_channels(pump.matches)}
    if pump.curve:
        table["curve"] = {"file": pump.curve}
    if pump.speed_varies:
        table["drive"] = {}
    if pump.metered_at_motor:
        table["power_measured_at"] = "motor"
    return table


def _owners(data: Data) -> list[KeyPath]:
    return [(kind, index) for kind in ("pump", "station") for index in range(len(data.get(kind, ())))]


def _rows(owner: KeyPath, columns: list[ColumnChoice]) -> list[ChannelRow]:
    return [ChannelRow((*owner, "channels", name), columns) for name in CHANNEL_TYPES]


def _fields(owner: KeyPath, proposal: Proposal) -> list[FormField]:
    if owner[0] == "station":
        return [FormField((*owner, "id"), "Name of the group")]
    files = sorted(proposal.files, key=lambda file: file.kind != "curve")
    choices = (
        ("", "No curve"),
        *((file.name, file.name) for file in files if file.kind in ("curve", "table")),
    )
    hint = "Without one, give the duty on the pump's plate on the Nameplate page, for a typical curve."
    if owner[1]:
        hint += " A pump that is the same as an earlier one can take that one's on the Nameplate page."
    return [
        FormField((*owner, "id"), "Tag", hint="Its name in reports, such as P-101."),
        FormField((*owner, "curve", "file"), "Maker's curve", "choice", hint, choices=choices),
    ]


def _member(station: KeyPath, pump: int) -> str:
    return name_of((*station, "pumps", pump))


def _all_rows(data: Data, columns: list[ColumnChoice]) -> list[ChannelRow]:
    return [row for owner in _owners(data) for row in _rows(owner, columns)]


def apply(data: Data, posted: Posted, proposal: Proposal) -> Posted:
    """Returns the fields that an answer elsewhere on the form has filled in."""
    file_options.apply(data, posted, proposal)
    columns = columns_of(proposal)
    for owner in _owners(data):
        for field in _fields(owner, proposal):
            field.apply(data, posted)
        for row in _rows(owner, columns):
            row.apply(data, posted)
        if get(data, (*owner, "curve", "file")) is None:
            put(data, (*owner, "curve"), None)
    for index, station in enumerate(data.get("station", ())):
        pumps = enumerate(data["pump"])
        members = [
            str(p.get("id", "")) for n, p in pumps if posted.get(_member(("station", index), n)) == YES
        ]
        if sorted(members) != sorted(map(str, station["pumps"])):
            station["pumps"] = members
    return unit_questions.apply(_all_rows(data, columns), data, posted)


def _next_id(letter: str, taken: list[str]) -> str:
    return next(name for n in count(len(taken) + 1) if (name := f"{letter}-{n}") not in taken)


def rearrange(data: Data, action: str) -> None:
    """Add or remove a pump or a station."""
    ids = [str(pump.get("id", "")) for pump in data["pump"]]
    if action == "add pump":
        data["pump"].append({"id": _next_id("P", ids), "channels": {}})
    elif action == "add station":
        stations = data.setdefault("station", [])
        grouped = {str(name) for station in stations for name in station["pumps"]}
        taken = [str(station.get("id", "")) for station in stations]
        stations.append({"id": _next_id("S", taken), "pumps": [n for n in ids if n not in grouped]})
    for kind, index in (owner for owner in _owners(data) if action == _removal(data, owner)):
        gone = str(data[str(kind)].pop(index).get("id"))
        for station in data.get("station", ()) if kind == "pump" else ():
            station["pumps"] = [name for name in station["pumps"] if str(name) != gone]
        if not data[str(kind)]:
            del data[str(kind)]
        return


def _removal(data: Data, owner: KeyPath) -> str | None:
    return f"remove {name_of(owner)}" if owner[0] == "station" or len(data["pump"]) > 1 else None


def problems(form: Form, proposal: Proposal) -> Iterator[Problem]:
    columns, used = columns_of(proposal), set()
    takers: dict[tuple[str, str], list[ChannelRow]] = defaultdict(list)
    for owner in _owners(form.data):
        used.add(get(form.data, (*owner, "curve", "file")))
        for row in _rows(owner, columns):
            yield from row.problems(form)
            for column in row.chosen(form.data)[:1]:
                used.update(column.files)
                takers[
                    column.value, row.channel if CHANNEL_TYPES[row.channel].adds_up else name_of(owner)
                ].append(row)
    for first, *others in takers.values():
        yield from (_taken_twice(form, first, row) for row in others)
    yield from unit_questions.problems(_all_rows(form.data, columns), form)
    yield from file_options.unanswered(form, proposal, used)


def _taken_twice(form: Form, first: ChannelRow, second: ChannelRow) -> Problem:
    owner = get(form.data, (*first.path[:2], "id"))
    message = f"This column is already the {CHANNEL_TYPES[first.channel].label.lower()} of {owner}."
    shared = " If the pumps share the meter, add shared instruments and choose it there."
    fix = "Choose another." + shared * (first.channel == second.channel)
    return Problem(message, fix, place=form.place(second.path))


def lay_out(form: Form, proposal: Proposal, first_time: bool) -> tuple[list[FormControl], list[OwnerView]]:
    """The questions about units, and then the stations and pumps."""
    columns = columns_of(proposal)
    matches = {(each.channel, each.files, each.columns[0]): each for each in proposal.matches if first_time}
    guesses = {
        row.path: match
        for row in _all_rows(form.data, columns)
        for column in row.chosen(form.data)[:1]
        if (match := matches.get((row.channel, column.files, column.summary.key)))
    }
    questions = unit_questions.lay_out(_all_rows(form.data, columns), form, guesses)
    asked = {row.path for _, rows in questions for row in rows}
    doubts = {path: match.doubt if path in asked else match.remarks for path, match in guesses.items()}
    doubts |= {
        ("pump", index): own.curve_doubt
        for index, pump in enumerate(form.data["pump"])
        for own in proposal.pumps
        if first_time and (own.id, own.curve) == (pump.get("id"), get(pump, ("curve", "file")))
    }
    owners = [_owner_view(form, owner, proposal, columns, doubts, asked) for owner in _owners(form.data)]
    return [control for control, _ in questions], sorted(owners, key=lambda owner: owner.is_pump)


def _measured_for(data: Data, owner: KeyPath) -> set[str]:
    """Its own channels, and those that it need not be asked for: its station's, or its pumps'."""
    table = get(data, owner)
    if owner[0] == "pump":
        others = [each for each in data.get("station", ()) if str(table.get("id")) in map(str, each["pumps"])]
    else:
        others = [each for each in data["pump"] if str(each.get("id")) in map(str, table["pumps"])]
    return {name for each in (table, *others) for name in each.get("channels", ())}


def _owner_view(
    form: Form,
    owner: KeyPath,
    proposal: Proposal,
    columns: list[ColumnChoice],
    doubts: dict[KeyPath, str | None],
    units_asked: set[KeyPath],
) -> OwnerView:
    table, is_pump = get(form.data, owner), owner[0] == "pump"
    title = f"{'Pump' if is_pump else 'Shared instruments:'} {table.get('id', '')}"
    group = form.group(owner, title, _fields(owner, proposal))
    shown = {*table.get("channels", ()), *lacking(_measured_for(form.data, owner))}
    rows: list[ChannelRowView] = []
    more: list[ChannelRowView] = []
    for row in _rows(owner, columns):
        view = row.lay_out(form, doubts.get(row.path), row.path in units_asked)
        (rows if row.channel in shown or view.picks[0].value else more).append(view)
    members = [
        (_member(owner, index), pump.get("id", ""), str(pump.get("id")) in map(str, table["pumps"]))
        for index, pump in enumerate(() if is_pump else form.data["pump"])
    ]
    return OwnerView(group, is_pump, _removal(form.data, owner), members, rows, more, doubts.get(owner))
