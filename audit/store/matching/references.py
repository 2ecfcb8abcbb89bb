"""The places where a site file names a file."""

import json
import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from audit.ingest.sources import matches
from audit.site.channel_types import CHANNEL_TYPES, ChannelType
from audit.site.channels import Channel
from audit.site.fields import as_tuple
from audit.site.load import parse_toml

SITE_FILE = "site.toml"
"""What stored settings are called in messages and reports."""

Place = tuple[str, ...]
"""Such as `("pump", "P-1", "channels", "flow")`. It stays the same from one version to the next."""


LAYOUT_KEYS = ("column", "unit", "scale", "offset", "signal", "range")
"""The keys of a channel that may differ from one export to the next."""


@dataclass(frozen=True)
class ExportLayout:
    """Where a channel is in an export and how its numbers are meant: its `LAYOUT_KEYS`, as written."""

    text: str = "{}"

    @classmethod
    def of(cls, table: dict[str, Any]) -> "ExportLayout":
        return cls(json.dumps({key: table[key] for key in LAYOUT_KEYS if table.get(key) is not None}))

    @cached_property
    def table(self) -> dict[str, Any]:
        return dict(json.loads(self.text))

    @cached_property
    def spec(self) -> Channel:
        return Channel.model_validate({"file": "any"} | self.table)

    def changed(self, **keys: Any) -> "ExportLayout":
        """None removes a key."""
        return _shared(ExportLayout.of(self.table | keys))

    def applied_to(self, channel: Channel) -> Channel:
        return channel.model_copy(update={key: getattr(self.spec, key) for key in LAYOUT_KEYS})


@lru_cache(maxsize=1024)
def _shared(layout: ExportLayout) -> ExportLayout:
    """One object for equal layouts, so that each is validated once."""
    return layout


@dataclass(frozen=True)
class FileReference:
    place: Place
    patterns: tuple[str, ...]
    layout: ExportLayout = field(default_factory=ExportLayout)
    single: bool = False
    """Whether it takes one file, as a curve does, so that the newest replaces the others."""

    @property
    def columns(self) -> tuple[int | str, ...]:
        return tuple(as_tuple(self.layout.table.get("column", ())))

    def names(self, name: str) -> bool:
        return any(_names(pattern, name) for pattern in self.patterns)

    def names_without_folder(self, name: str) -> bool:
        """A browser sends `flow.csv` for what the site file calls `../logs/flow.csv`."""
        return any(_names(base_name(pattern), name) for pattern in self.patterns)


def title_of(place: Place) -> str:
    """For people, such as `P-1 flow`."""
    return " ".join(part for part in place[1:] if part != "channels")


def channel_type_at(place: Place) -> ChannelType | None:
    """None for a curve, a design and the price."""
    return CHANNEL_TYPES[place[3]] if place[2:3] == ("channels",) else None


def base_name(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


@lru_cache(maxsize=1 << 16)
def _names(pattern: str, name: str) -> bool:
    """As in a folder: only `**` reaches into other folders, and it may stand for none."""
    if "**" in pattern:
        return matches(name, pattern) or matches(name, re.sub(r"\*\*[/\\]", "", pattern))
    return (
        matches(name, pattern)
        and matches(base_name(name), base_name(pattern))
        and _depth(name) == _depth(pattern)
    )


def _depth(name: str) -> int:
    return sum(part not in ("", ".") for part in re.split(r"[/\\]", name))


def slots(data: dict[str, Any]) -> list[tuple[FileReference, dict[str, Any], str]]:
    """Each reference of a valid site file, with the table and the key that name its file."""
    found = []

    def add(place: Place, table: Any, key: str = "file", single: bool = False) -> None:
        if isinstance(table, dict) and table.get(key):
            patterns = tuple(map(str, as_tuple(table[key])))
            found.append((FileReference(place, patterns, ExportLayout.of(table), single), table, key))

    add(("site", "price"), data.get("site", {}).get("price"))
    for kind in ("pump", "station"):
        for owner in data.get(kind, []):
            place = (kind, str(owner["id"]))
            add((*place, "curve"), owner.get("curve"), single=True)
            add((*place, "design"), owner, "design", single=True)
            for name, channel in owner.get("channels", {}).items():
                add((*place, "channels", name), channel)
    return found


@lru_cache(maxsize=32)
def references_of(settings: str) -> tuple[FileReference, ...]:
    return tuple(reference for reference, _, _ in slots(parse_toml(settings, SITE_FILE)))
