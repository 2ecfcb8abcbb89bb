"""A form as it is shown: its controls with what was typed, and each problem beside its control."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from audit.errors import InputError, Problem
from audit.service.forms.document import Data, KeyPath, get
from audit.service.forms.form_field import Choices, FormField, Posted, TypedValue, name_of
from audit.service.forms.plain_words import plain
from audit.site.load import parse_toml, place_of, salvage
from audit.site.model import Site
from audit.store.matching.references import SITE_FILE
from audit.units.customary import is_us_customary


@dataclass
class ProblemTarget:
    """Somewhere on the page that problems can be shown."""

    id: str
    label: str
    errors: list[Problem] = field(default_factory=list, kw_only=True)
    within: str = field(default="", kw_only=True)
    """The pump and channel, where the label alone would not tell it from others in a list of problems."""


@dataclass
class FormControl(ProblemTarget):
    field: FormField
    entry: TypedValue
    choices: Choices
    units: tuple[str, ...]


@dataclass
class ControlGroup(ProblemTarget):
    controls: list[FormControl]
    hint: str = ""
    folded: list[FormControl] = field(default_factory=list)
    """Those of the controls that are shown only on demand."""

    @property
    def has_errors(self) -> bool:
        return bool(self.errors) or any(control.errors for control in self.controls)


class Form:
    def __init__(self, data: Data, posted: Posted) -> None:
        self.data, self.posted = data, posted
        self.general: list[Problem] = []
        self._spots: list[tuple[str, ProblemTarget]] = []

    def control(self, spec: FormField) -> FormControl:
        entry = spec.typed(self.posted) or spec.held(self.data)
        choices, units = spec.choices, spec.units
        if choices and not spec.many and entry.text not in dict(choices):
            choices += ((entry.text, entry.text),)
        if units:
            us = str(get(self.data, ("site", "units"))).upper() == "US"
            usual = next((unit for unit in units if us and is_us_customary(unit)), units[0])
            entry = replace(entry, unit=entry.unit or usual)
            units = tuple(dict.fromkeys((*units, entry.unit)))
        control = FormControl(
            spec.name, spec.label, spec, entry, choices, units, within=self._owner(spec.path)
        )
        self._spots.append((self.place(spec.path), control))
        return control

    def group(
        self, path: KeyPath, label: str, fields: Iterable[FormField] = (), hint: str = ""
    ) -> ControlGroup:
        group = ControlGroup(f"{name_of(path)}:{len(self._spots)}", label, [], hint, within=self._owner(path))
        self._spots.append((self.place(path), group))
        group.controls += map(self.control, fields)
        for control in group.controls if path[2:] else ():
            control.within += f"{label}, "
        return group

    def _owner(self, path: KeyPath) -> str:
        several = len(self.data["pump"]) > 1 and path[0] in ("pump", "station") and len(path) > 2
        return f"{get(self.data, (*path[:2], 'id')) or ''}, " if several else ""

    def place(self, path: KeyPath) -> str:
        """What a problem with this key has as its place, even where the tables above it are missing."""
        known = max(depth for depth in range(len(path) + 1) if get(self.data, path[:depth]) is not None)
        rest = path[known:]
        steps = (f"[{key + 1}]" if isinstance(key, int) else f".{place_of({}, (key,))}" for key in rest)
        return (place_of(self.data, path[:known]) + "".join(steps)).lstrip(".")

    def show(self, problems: Sequence[Problem]) -> None:
        """Put each problem at the narrowest spot that holds its place."""
        for problem in problems:
            target = ".".join(filter(None, (problem.place, problem.key)))
            holding = [
                (len(place), isinstance(spot, FormControl), spot)
                for place, spot in self._spots
                if re.match(rf"{re.escape(place)}($|[.\[])", target)
            ]
            spot = max(holding, key=lambda each: each[:2])[2] if holding else None
            (spot.errors if spot else self.general).append(plain(problem))

    @property
    def faulty(self) -> list[ProblemTarget]:
        return [spot for _, spot in self._spots if spot.errors]


def problems_of(data: Data) -> list[Problem]:
    return salvage(Site, data, SITE_FILE)[1]


def read_draft(text: str) -> Data:
    """A site file in the making. Its values may be wrong, but its tables must be where forms expect them."""
    data = parse_toml(text, SITE_FILE)
    pumps, stations, files = data.get("pump"), data.get("station", []), data.get("file", {})
    if not (
        isinstance(pumps, list)
        and isinstance(stations, list)
        and isinstance(files, dict)
        and all(isinstance(table, dict) for table in (*pumps, *stations, *files.values()))
        and all(isinstance(owner.get("channels", {}), dict) for owner in (*pumps, *stations))
        and all(isinstance(station.get("pumps"), list) for station in stations)
    ):
        raise InputError(Problem("The form came back damaged.", "Open its page again."))
    return data
