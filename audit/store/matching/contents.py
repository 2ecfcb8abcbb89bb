"""What a stored log holds, remembered so that each file is read for this only once."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from audit.errors import Problem
from audit.ingest.draft.proposal import OpenSetting
from audit.ingest.draft.trial_reading import TrialReading, read_on_trial
from audit.ingest.files.log import LogColumn
from audit.ingest.signals.series.noise_stats import is_cumulative
from audit.ingest.sources import Source
from audit.site.channels import FileOptions
from audit.store.storage import scratch
from audit.store.storage.pickles import recall_object, remember_object
from audit.store.storage.records import StoredFile
from audit.units import Unit

Options = dict[str, Any]
"""A `[file."…"]` table as it is written."""

_OF_TIMING_ALONE = ("clock_offset", "max_gap", "stamp")
"""Options that change nothing of what is noted here."""
_SAMPLE = 20_000
_USUAL_QUANTILE = 0.95
"""High enough to be a running pump's reading if it runs now and then, and below any spikes."""


@dataclass(frozen=True)
class ColumnContents:
    name: str
    key: str | int
    """See `TrialReading.key_of`."""
    position: int | None
    unit: Unit | None
    unit_text: str | None
    readings: int = 0
    usual: float | None = None
    """The size of its usual high reading, in its own numbers. For a meter's count, of its rise in an hour."""
    counts: bool = False


@dataclass(frozen=True)
class FileContents:
    columns: tuple[ColumnContents, ...] = ()
    available: tuple[str, ...] = ()
    """The names of all its columns, with readings or not."""
    rows: int = 0
    timed: bool = False
    span: tuple[dt.datetime, dt.datetime] | None = None
    """Its first and last stamps, as they are written."""
    open_setting: OpenSetting | None = None
    problem: Problem | None = None
    """Why it cannot be read at all."""

    @cached_property
    def headings(self) -> tuple[object, ...]:
        """The same for exports of one kind."""
        return self.available, tuple((each.name, each.unit_text) for each in self.columns)


class ContentsIndex:
    """Of one site's files. Call `save` when done."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / f"contents-{scratch.key_of()}"
        self._known: dict[object, Any] = recall_object(self._path, dict) or {}
        self._saved = len(self._known)

    def save(self) -> None:
        if len(self._known) > self._saved:
            remember_object(self._path, self._known)
            self._saved = len(self._known)

    def of(self, file: StoredFile, options: Options) -> FileContents:
        key = file.sha256, repr(sorted(item for item in options.items() if item[0] not in _OF_TIMING_ALONE))
        if key not in self._known:
            found = _contents(file, options)
            if not file.path.is_file():
                return found
            self._known[key] = found
        known: FileContents = self._known[key]
        return known

    def find(
        self, file: StoredFile, options: Options, wanted: Sequence[int | str]
    ) -> tuple[ColumnContents, ...] | None:
        """The columns that a channel names, however loosely, or the only one if it names none."""
        contents = self.of(file, options)
        if contents.problem or not wanted:
            return contents.columns if len(contents.columns) == 1 else None
        by_key = {each.key: each for each in contents.columns}
        if all(isinstance(name, str) and name in by_key for name in wanted):
            return tuple(by_key[name] for name in wanted)
        # Only the reader knows every name that a column answers to. One file speaks for all of its kind.
        key = contents.headings, tuple(wanted)
        if key not in self._known:
            trial = _read(file, options, wanted)
            self._known[key] = trial.log and tuple(_heading(trial.log.found[name], trial) for name in wanted)
        found: tuple[ColumnContents, ...] | None = self._known[key]
        return found and tuple(by_key.get(each.key, each) for each in found)


def _read(file: StoredFile, options: Options, columns: Sequence[int | str] | None = None) -> TrialReading:
    return read_on_trial(Source(file.name, file.path), FileOptions.model_validate(options), columns)


def _contents(file: StoredFile, options: Options) -> FileContents:
    trial = _read(file, options)
    if (log := trial.log) is None:
        return FileContents(problem=trial.problems[0])
    open_setting = next(iter(trial.open_settings), None)
    dated = () if open_setting else filter(None, (log.start, log.end))
    stamps = [dt.datetime.fromisoformat(each).replace(tzinfo=None) for each in dated]
    return FileContents(
        tuple(_measured(column, _heading(column, trial)) for column in log.columns),
        tuple(log.available),
        log.rows,
        any(column.time is not None for column in log.columns),
        (stamps[0], stamps[-1]) if stamps else None,
        open_setting,
    )


def _heading(column: LogColumn, trial: TrialReading) -> ColumnContents:
    return ColumnContents(column.name, trial.key_of(column), column.position, column.unit, column.unit_text)


def _measured(column: LogColumn, heading: ColumnContents) -> ColumnContents:
    rows = column.values.is_not_null().arg_true()
    sample = rows.gather_every(max(1, len(rows) // _SAMPLE))
    values = column.values.gather(sample).to_numpy().astype(float)
    counts = column.time is not None and len(values) > 1 and is_cumulative(values) and values[-1] > values[0]
    if counts and column.time is not None:
        values = np.diff(values) * 3.6e6 / np.maximum(np.diff(column.time.gather(sample).to_numpy()), 1)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    usual = float(np.quantile(sizes, _USUAL_QUANTILE)) if len(sizes) else None
    return replace(heading, readings=len(rows), usual=usual, counts=bool(counts))
