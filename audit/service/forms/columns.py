"""The columns of a site's files, as the choices that a channel has."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass

from audit.errors import BadValueError, first_few
from audit.ingest.draft.file_series import series_of
from audit.ingest.draft.proposal import ColumnSummary, Proposal
from audit.ingest.files.layout.headings import heading
from audit.ingest.files.layout.naming import choose
from audit.service.forms.document import Data
from audit.site.channel_types import CHANNEL_TYPES
from audit.site.fields import as_tuple
from audit.store.matching.references import FileReference
from audit.units import Kind, find_unit
from audit.units.display import column_of

AS_IN_FILE = "As in the file"

_SIGNALS = ("mA", "mV", "V")


@dataclass(frozen=True)
class ColumnChoice:
    files: tuple[str, ...]
    """One file, or several that continue each other."""
    summary: ColumnSummary

    @property
    def value(self) -> str:
        """What a form sends for it."""
        return json.dumps([min(self.files), self.summary.key])

    @property
    def label(self) -> str:
        summary = self.summary
        position = f" (column {summary.key})" if isinstance(summary.key, int) else ""
        last_words = (re.split(r"[\[(,]", summary.name)[-1], summary.name.split(" ")[-1])
        named = any(find_unit(words.strip(" ])")) == find_unit(summary.unit or "") for words in last_words)
        unit = f" [{summary.unit}]" if summary.unit and not named else ""
        return f"{summary.name}{position}{unit} in {first_few(self.files)}"

    @property
    def preview(self) -> str:
        return f"Reads {readings(self.summary)}" if self.summary.preview else "It has no readings."

    def unit_prompt(self, channel: str) -> str:
        """What to call the choice of no unit."""
        return (
            AS_IN_FILE
            if self.summary.unit or not CHANNEL_TYPES[channel].needs_unit
            else "Choose: the file has none"
        )

    def suits(self, channel: str) -> bool:
        """A column with no unit could be anything, and so could a transmitter's signal."""
        stated = find_unit(self.summary.unit or "")
        return stated is None or stated.kind in CHANNEL_TYPES[channel].kinds or stated.symbol in _SIGNALS

    def is_signal_for(self, channel: str) -> bool:
        stated = find_unit(self.summary.unit or "")
        return stated is not None and stated.kind in {Kind.CURRENT, Kind.VOLTAGE} - set(
            CHANNEL_TYPES[channel].kinds
        )


def readings(summary: ColumnSummary) -> str:
    return f"{'; '.join(column_of(summary.preview, 4))} {summary.unit or ''}".strip()


def columns_of(proposal: Proposal) -> list[ColumnChoice]:
    logs = [file for file in proposal.files if file.kind in ("log", "table")]
    return [
        ColumnChoice(tuple(file.name for file in series), summary)
        for series in series_of(logs)
        for summary in series[0].columns
    ]


def listed(value: object) -> list[object]:
    return [] if value is None else list(as_tuple(value))


def find(columns: list[ColumnChoice], channel: Data) -> list[ColumnChoice] | None:
    """The columns that a channel's table names, or None if they cannot be told from the preview alone."""
    need = FileReference((), tuple(map(str, listed(channel.get("file")))))
    named = [each for each in columns if any(map(need.names, each.files))] or [
        each for each in columns if any(map(need.names_without_folder, each.files))
    ]
    named = [each for each in named if each.files == named[-1].files]
    if not (keys := listed(channel.get("column"))):
        return named if len(named) == 1 else None
    found = [each for key in keys if (each := _called(key, named))]
    return found if len(found) == len(keys) else None


def _called(key: object, columns: list[ColumnChoice]) -> ColumnChoice | None:
    """A site file may spell a name loosely, as "FT-101" for "FT-101 [m3/h]"."""
    exact = next((each for each in columns if each.summary.key == key), None)
    if exact is None and isinstance(key, str):
        with suppress(BadValueError):
            at = choose(key, [heading(each.summary.name, each.summary.unit) for each in columns])
            return None if at is None else columns[at]
    return exact
