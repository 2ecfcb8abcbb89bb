"""What only the user can say about a file that is set aside, with the likeliest answer."""

import datetime as dt
import glob
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import partial
from typing import Any

from audit.errors import Problem, first_few, listing
from audit.ingest.draft.proposal import OpenSetting
from audit.store.matching.channel_files import ChannelFile
from audit.store.matching.channel_trail import ChannelTrail, SetAside
from audit.store.matching.contents import ColumnContents
from audit.store.matching.options_by_file import OF_ONE_EXPORT, label_of
from audit.store.matching.references import Place, channel_type_at, slots, title_of
from audit.store.matching.unit_changes import apart, likeliest_unit
from audit.store.storage.records import StoredFile
from audit.units import Kind, Unit
from audit.units.display import number


@dataclass(frozen=True)
class ColumnQuestion:
    """Which column gives a channel now, and in which unit."""

    place: Place
    files: tuple[StoredFile, ...]
    """The newest that is set aside, last, and those with the same headings."""
    before: ChannelFile
    choices: tuple[ColumnContents, ...]
    columns: tuple[ColumnContents, ...]
    """The proposal."""
    unit: str | None
    """Proposed for columns whose heading states none."""
    unit_only: bool = False

    @property
    def title(self) -> str:
        return title_of(self.place).replace("_", " ")

    @property
    def asks_unit(self) -> bool:
        channel = channel_type_at(self.place)
        return bool(channel and channel.needs_unit and not self.before.layout.spec.signal)

    def answer(self, settings: dict[str, Any], columns: Sequence[ColumnContents], unit: str | None) -> None:
        """Make the settings describe the new export. The earlier files go on being read as they were."""
        table = next(table for each, table, _ in slots(settings) if each.place == self.place)
        if not self.unit_only:
            keys = [each.key for each in columns]
            table["column"] = keys if keys[1:] else keys[0]
        if columns[0].unit:
            table.pop("unit", None)
        elif unit and self.asks_unit:
            table["unit"] = unit


@dataclass(frozen=True)
class SettingQuestion:
    """A file's date, or another of its options without which it cannot be read."""

    file: StoredFile
    setting: OpenSetting
    record_ends: dt.datetime | None
    """The last stamp of the log before it."""

    @property
    def files(self) -> tuple[StoredFile, ...]:
        return (self.file,)

    @property
    def table(self) -> str:
        """The name of the `[file."…"]` table that takes the answer."""
        return glob.escape(label_of(self.file, with_upload=self.setting.key in OF_ONE_EXPORT))


Question = ColumnQuestion | SettingQuestion


def questions_of(trails: Mapping[Place, ChannelTrail]) -> list[Question]:
    """One for each file that lacks a setting, and one for each channel that has lost its column or unit."""
    in_use: dict[StoredFile, set[int | str]] = {}
    for trail in trails.values():
        for each in trail.read:
            in_use.setdefault(each.file, set()).update(column.key for column in each.columns)
    settings: dict[StoredFile, Question] = {}
    columns: list[Question] = []
    for place, trail in trails.items():
        for aside in trail.set_aside:
            before = _before(trail, aside)
            if setting := aside.contents.open_setting:
                ends = before.contents.span[1] if before.contents.span else None
                settings[aside.file] = SettingQuestion(aside.file, setting, ends)
        asked = (_column_question(place, trail, each, in_use) for each in reversed(trail.set_aside))
        if question := next(filter(None, asked), None):
            columns.append(question)
    return [*settings.values(), *columns]


def _before(trail: ChannelTrail, aside: SetAside) -> ChannelFile:
    earlier = (each for each in reversed(trail.read) if each.file.upload_id <= aside.file.upload_id)
    return next(earlier, trail.read[0])


def _column_question(
    place: Place, trail: ChannelTrail, aside: SetAside, in_use: Mapping[StoredFile, Collection[int | str]]
) -> ColumnQuestion | None:
    before, contents, channel = _before(trail, aside), aside.contents, channel_type_at(place)
    if contents.open_setting or contents.timed != before.contents.timed:
        return None
    alike = tuple(each.file for each in trail.set_aside if each.contents.headings == contents.headings)
    if aside.suspect:
        columns = aside.suspect.columns
        return ColumnQuestion(place, alike, before, columns, columns, aside.suspected_unit, unit_only=True)
    own = {each.name for each in before.columns}
    choices = [
        each
        for each in contents.columns
        if each.key not in in_use.get(aside.file, ()) and _could_be(each.unit, place, before)
        # A column that the earlier exports had as well is some other instrument's.
        if each.name in own or each.name not in before.contents.available
    ]
    if len(choices) < len(before.columns):
        return None
    proposed: list[ColumnContents] = []
    for old in before.columns:
        proposed.append(max((each for each in choices if each not in proposed), key=partial(_likeness, old)))
    unit = None
    if channel and before.conversion and not proposed[0].unit:
        tried = ChannelFile(
            aside.file, contents, before.layout, before.layout, tuple(proposed), before.conversion
        )
        unit = likeliest_unit(tried, before, channel) or before.unit_spelling(channel)
    return ColumnQuestion(place, alike, before, tuple(choices), tuple(proposed), unit)


def _could_be(stated: Unit | None, place: Place, before: ChannelFile) -> bool:
    channel, signal = channel_type_at(place), before.layout.spec.signal
    kinds: tuple[Kind, ...] = (signal[0].unit.kind,) if signal else ()
    return stated is None or channel is None or stated.kind in channel.kinds + kinds


def _likeness(old: ColumnContents, new: ColumnContents) -> float:
    """A point each for the same place, a like name, the same kind of unit and readings of the same size."""
    factor = new.unit.factor / old.unit.factor if old.unit and new.unit else 1.0
    return (
        (old.position == new.position)
        + SequenceMatcher(None, old.name.casefold(), new.name.casefold()).ratio()
        + bool(old.unit and new.unit and old.unit.kind is new.unit.kind)
        + 1 / apart(old.usual, new.usual and new.usual * factor)
    )


def warnings_of(
    trails: Mapping[Place, ChannelTrail], questions: Sequence[Question]
) -> Iterator[tuple[StoredFile, Problem]]:
    """For each file that is set aside, why. Files that share a reason share one `Problem`."""
    asked: dict[StoredFile, list[Question]] = {}
    for question in questions:
        for file in question.files:
            asked.setdefault(file, []).append(question)
    lost: dict[StoredFile, tuple[SetAside, list[str]]] = {}
    for place, trail in trails.items():
        for aside in trail.set_aside:
            lost.setdefault(aside.file, (aside, []))[1].append(title_of(place).replace("_", " "))
    groups: dict[tuple[str, str], list[StoredFile]] = {}
    for file, (aside, titles) in lost.items():
        reason, fix = _why(aside, asked.get(file, []))
        verb = "are" if titles[1:] else "is"
        said = f"{reason} It is set aside for {first_few(titles, 4)}, which {verb} missing for its time."
        groups.setdefault((said, fix), []).append(file)
    for (said, fix), files in groups.items():
        more = f", and {len(files) - 1} more like it before" if files[1:] else ""
        problem = Problem(f"{said} It came with upload {files[-1].upload_id}{more}.", fix, files[-1].name)
        yield from ((file, problem) for file in files)


def _why(aside: SetAside, questions: Sequence[Question]) -> tuple[str, str]:
    if problem := aside.contents.problem:
        return problem.message, "Export it again, or withdraw its upload."
    if setting := aside.contents.open_setting:
        table = SettingQuestion(aside.file, setting, None).table
        return (
            setting.question,
            f'Give the answer. In a site file, that is {setting.key} under [file."{table}"].',
        )
    proposals = [each for each in questions if isinstance(each, ColumnQuestion)]
    if not proposals:
        reason = (
            "It lacks a column that the file before it had."
            if aside.contents.timed
            else "It is not a log like the file before it."
        )
        return (
            reason,
            "Export it as before, withdraw its upload, or remove a channel that is no longer logged.",
        )
    fix = " ".join(map(_proposal, proposals))
    return " ".join(
        map(what_changed, proposals)
    ), f"{fix} Confirm that, or change the channel in the site file."


def what_changed(question: ColumnQuestion) -> str:
    was, now = question.before.columns[0], question.columns[0]
    if question.unit_only:
        return (
            f'"{now.name}" reads up to {number(now.usual, 3)} where it read {number(was.usual, 3)}, '
            "though the pump runs as before. Its unit seems to have changed."
        )
    if was.unit and not now.unit and was.name.startswith(now.name):
        return f'The column "{now.name}" states no unit.'
    return f"It has no column {listing(each.name for each in question.before.columns)}."


def _proposal(question: ColumnQuestion) -> str:
    unit = f" in {question.unit}" if question.unit and question.asks_unit else ""
    return f"{question.title} now seems to be {listing(each.name for each in question.columns)}{unit}."
