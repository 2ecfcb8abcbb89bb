"""A site's history as the input of an audit: settings, and the only files that they can reach."""

import glob
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import tomlkit

from audit.errors import InputError, Problem
from audit.ingest.files.curves.curve_file import read_curve
from audit.ingest.files.curves.sheet_names import is_sheet
from audit.ingest.sources import Source, matches
from audit.site.channels import FileOptions
from audit.site.load import parse_toml, validate
from audit.site.model import Site
from audit.store.matching.assignment import Assignment
from audit.store.matching.channel_files import ChannelFile
from audit.store.matching.channel_trail import ChannelTrail, follow_channels
from audit.store.matching.contents import ContentsIndex, Options
from audit.store.matching.kept_sources import KeptSources
from audit.store.matching.options_by_file import label_of
from audit.store.matching.questions import Question, questions_of, warnings_of
from audit.store.matching.references import SITE_FILE, Place, channel_type_at, slots, title_of
from audit.store.storage import scratch
from audit.store.storage.catalogue import Store
from audit.store.storage.records import History, StoredFile


@dataclass(frozen=True)
class Binding:
    """Pass `text`, `SITE_FILE` and `sources` to `audit_site`."""

    text: str
    """The settings. Where their own names would not find the right curve or design, that is spelt out."""
    sources: KeptSources
    channels: dict[Place, list[ChannelFile]]
    singles: dict[Place, StoredFile]
    """The curves and designs."""
    options: dict[StoredFile, Options]
    uses: dict[StoredFile, list[str]]
    """What each file in use serves, for people: `["P-1 flow", "P-1 curve"]`."""
    wanted: set[StoredFile]
    """Those in use, and those that would be but for a question."""
    set_aside: dict[StoredFile, Problem]
    questions: list[Question]
    earlier_until: int | None
    """The upload before which some logs can only be read with the settings of their time."""

    @property
    def left_out(self) -> dict[StoredFile, Problem]:
        """Why a file is not used, or not in full. A replaced curve is not listed."""
        return self.sources.failures | self.set_aside

    def warnings(self, only_upload: int | None = None) -> list[Problem]:
        found = (why for file, why in self.left_out.items() if only_upload in (None, file.upload_id))
        return list(dict.fromkeys(found))


def bind(
    store: Store, history: History, only_upload: int | None = None, folder: Path | None = None
) -> Binding:
    """The whole record, or one upload's logs with the site's curves. It reads the files that are new to it.

    `folder` is where that work is remembered, if not in the site's own place under `derived/`.
    """
    text = history.require_settings().text
    folder = folder or scratch.site_folder(store.folder, history.site.id)
    index, data = ContentsIndex(folder), parse_toml(text, SITE_FILE)
    assignment = Assignment(index, history)
    trails = _without_wrong_guesses(follow_channels(index, assignment, history), assignment)
    index.save()
    singles, unreadable = _curves_and_designs(assignment, data)
    channels = {
        place: [
            each for each in trail.read if only_upload in (None, each.file.upload_id) or place[0] == "site"
        ]
        for place, trail in trails.items()
    }
    uses: dict[StoredFile, list[str]] = {}
    for place in (each.place for each in assignment.references):
        for file in [each.file for each in channels[place]] if place in channels else singles[place]:
            uses.setdefault(file, []).append(title_of(place))
    labels = _labels(history.files, uses)
    changed = _name_singles(data, singles, labels, assignment.options)
    if only_upload is not None:
        _drop_idle(data, channels, only_upload)
    questions, outgrown = questions_of(trails), _outgrown(assignment, trails)
    return Binding(
        tomlkit.dumps(data) if changed or only_upload is not None else text,
        KeptSources(folder, channels, labels, assignment.options),
        channels,
        {place: file for place, files in singles.items() for file in files},
        assignment.options,
        uses | {file: ["datasheet"] for file in history.files if is_sheet(file.name)},
        {*uses, *(file for question in questions for file in question.files)},
        dict(_unassigned(history, assignment))
        | dict(_earlier_warnings(outgrown))
        | unreadable
        | dict(warnings_of(trails, questions)),
        questions,
        max((upload_id for _, _, upload_id in outgrown), default=None),
    )


def _without_wrong_guesses(
    trails: dict[Place, ChannelTrail], assignment: Assignment
) -> dict[Place, ChannelTrail]:
    """A file that was only guessed to be a channel's is no longer missed once another channel reads it."""
    if assignment.guessed:
        surely_read = {
            each.file
            for place, trail in trails.items()
            for each in trail.read
            if (each.file, place) not in assignment.guessed
        }
        for place, trail in trails.items():
            wrong = {file for file, own in assignment.guessed if own == place} & surely_read
            trail.set_aside = [each for each in trail.set_aside if each.file not in wrong]
    return trails


def _curves_and_designs(
    assignment: Assignment, data: dict[str, Any]
) -> tuple[dict[Place, list[StoredFile]], dict[StoredFile, Problem]]:
    """The newest of each, unless that is a curve that cannot be read while an earlier one can."""
    chosen = {each.place: assignment.files[each.place][-1:] for each in assignment.references if each.single}
    unreadable: dict[StoredFile, Problem] = {}
    versions = {place: {file.sha256: file for file in assignment.files[place]} for place in chosen}
    if not any(place[2] == "curve" and len(files) > 1 for place, files in versions.items()):
        return chosen, unreadable
    for pump in validate(Site, data, SITE_FILE).pumps:
        place, failed = ("pump", pump.id, "curve"), {}
        for file in sorted(versions.get(place, {}).values(), key=lambda each: -each.upload_id):
            try:
                options = FileOptions.model_validate(assignment.options[file])
                read_curve(Source(label_of(file, True), file.path), options, pump.curve)
            except InputError as error:
                said = f"{error.problems[0].message} It is set aside, and the earlier curve is used."
                failed[file] = replace(error.problems[0], message=said)
            else:
                chosen[place] = [file] if failed else chosen[place]
                unreadable |= failed
                break
    return chosen, unreadable


def _labels(files: Sequence[StoredFile], used: Collection[StoredFile]) -> dict[StoredFile, str]:
    """A name for each file in use that no other has, and that later uploads leave as it is."""
    first: dict[str, int] = {}
    taken: Counter[tuple[int, str]] = Counter()
    labels = {}
    for file in (file for file in files if file in used):
        key = str(PurePosixPath(label_of(file, False))).casefold()
        name = label_of(file, with_upload=first.setdefault(key, file.upload_id) != file.upload_id)
        taken[file.upload_id, key] += 1
        labels[file] = name if (copy := taken[file.upload_id, key]) == 1 else f"copy {copy}/{name}"
    return labels


def _name_singles(
    data: dict[str, Any],
    singles: Mapping[Place, list[StoredFile]],
    labels: Mapping[StoredFile, str],
    options: Mapping[StoredFile, Options],
) -> bool:
    """Make the settings name each curve and design exactly, with its options. Says if that changed them.

    Logs have their options from `KeptSources`, so the tables that named them must not be reported as idle.
    """
    changed = False
    for reference, table, key in slots(data):
        for file in singles.get(reference.place, ()):
            pattern = reference.patterns[0]
            if [each for each, label in labels.items() if matches(label, pattern)] != [file]:
                table[key], changed = glob.escape(labels[file]), True
    tables, latest = data.get("file", {}), {file.name: file for file in labels}
    if (
        len(latest) == len(labels)
        and not changed
        and all(
            options[file]
            == {
                key: value
                for name, own in tables.items()
                if matches(label, name)
                for key, value in own.items()
            }
            for file, label in labels.items()
        )
    ):
        return False
    first = {file.name: file for file in reversed(list(labels))}
    named = {*(file for files in singles.values() for file in files), *first.values()}
    data["file"] = {
        glob.escape(label): options[file] for file, label in labels.items() if file in named and options[file]
    }
    return changed or data["file"] != tables


def _drop_idle(data: dict[str, Any], channels: Mapping[Place, Sequence[ChannelFile]], upload_id: int) -> None:
    """Leave out the channels that this upload has no log for, and the pumps and stations left with none."""
    for place, files in channels.items():
        if not files and channel_type_at(place):
            del next(each for each in data[place[0]] if str(each["id"]) == place[1])["channels"][place[3]]
    logged = {place[:2] for place, files in channels.items() if files}
    active = {name for kind, name in logged if kind == "pump"}
    data["station"] = [
        station
        for station in data.get("station", [])
        if ("station", str(station["id"])) in logged or active.issuperset(map(str, station["pumps"]))
    ]
    active.update(str(member) for station in data["station"] for member in station["pumps"])
    data["pump"] = [pump for pump in data["pump"] if str(pump["id"]) in active]
    if not data["pump"]:
        message = f"Upload {upload_id} holds no log that the site's channels use."
        raise InputError(Problem(message, "Audit the whole record instead."))


def _outgrown(
    assignment: Assignment, trails: Mapping[Place, ChannelTrail]
) -> list[tuple[StoredFile, Place, int]]:
    return assignment.dropped + [
        (file, place, upload_id) for place, trail in trails.items() for file, upload_id in trail.outgrown
    ]


def _earlier_warnings(
    outgrown: Sequence[tuple[StoredFile, Place, int]],
) -> Iterator[tuple[StoredFile, Problem]]:
    counts, latest = Counter(place for _, place, _ in outgrown), {place: file for file, place, _ in outgrown}
    for file, place, _ in outgrown:
        more = f" and {counts[place] - 1} before it" if counts[place] > 1 else ""
        yield (
            file,
            Problem(
                f"It gave {title_of(place)} in a way that the current logs and settings do not continue.",
                "If the logging has changed, that is right. A review reads its time with the old settings.",
                label_of(latest[place], with_upload=True) + more,
            ),
        )


def _unassigned(history: History, assignment: Assignment) -> Iterator[tuple[StoredFile, Problem]]:
    assigned = {file for files in assignment.files.values() for file in files}
    for file in history.files:
        if file not in assigned and not is_sheet(file.name):
            yield (
                file,
                assignment.unmatched.get(file)
                or Problem(
                    "No channel names this file or takes its columns, so it is not used.",
                    "Choose it in a channel, or withdraw its upload.",
                    file.name,
                ),
            )
