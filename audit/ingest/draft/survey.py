"""What each file is, and what it leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from audit.errors import InputError, Problem
from audit.ingest.draft.column_sample import ColumnSample, sample_of
from audit.ingest.draft.proposal import ColumnSummary, FileSummary, OpenSetting
from audit.ingest.draft.tags import MachineTag, tag_of, tag_of_file
from audit.ingest.draft.trial_reading import read_on_trial
from audit.ingest.files.curves.curve_columns import curve_columns
from audit.ingest.files.curves.curve_file import read_curve
from audit.ingest.files.curves.curve_table import CurveTable
from audit.ingest.files.log import Log, LogColumn
from audit.ingest.files.vocabulary import is_just, kind_of, says, within, words
from audit.ingest.sources import Source
from audit.site.channels import FileOptions
from audit.units import Kind

_PREVIEW = 5
_SAMPLES_IN_ALL, _SAMPLES_OF_A_FILE = 50_000, (100, 2000)
"""For each column. Enough to see a pump start and stop, and small in memory whatever the number of files."""
_CURVE = r"\w*curve\w*|\w*kennlinie\w*|\w*kurve|courbe|curva|" + within("曲线 曲線 곡선")


@dataclass(frozen=True)
class Survey:
    files: list[FileSummary]
    samples: dict[str, list[ColumnSample]]
    """By file, one for each of its columns."""
    curves: dict[str, CurveTable | None]
    """By file. None for one that is meant as a curve but cannot be read as one."""


@dataclass(frozen=True)
class _Seen:
    summary: FileSummary
    samples: list[ColumnSample] = field(default_factory=list)
    curve: CurveTable | None = None


def survey(sources: Sequence[Source], options: Sequence[FileOptions]) -> Survey:
    most = int(np.clip(_SAMPLES_IN_ALL // max(len(sources), 1), *_SAMPLES_OF_A_FILE))
    named_curves = [source.name for source in sources if says(source.name, _CURVE)]
    tested = {_without_curve_word(name) for name in named_curves}
    seen = [
        _look_at(source, given, most, has_own_curve=_without_curve_word(source.name) in tested)
        for source, given in zip(sources, options, strict=True)
    ]
    files = [each.summary for each in seen]
    dated = [file for file in files if file.start and not file.open_settings]
    return Survey(
        files=[
            replace(
                file, open_settings=tuple(_guessed(each, source, given, dated) for each in file.open_settings)
            )
            for file, source, given in zip(files, sources, options, strict=True)
        ],
        samples={each.summary.name: each.samples for each in seen},
        curves={each.summary.name: each.curve for each in seen if each.summary.kind == "curve"},
    )


def curves_named_for(tag: MachineTag, curves: Sequence[str]) -> list[str]:
    """As `P2-curve.csv` is for pump 2, and `north curve.csv` for the pump in `north.csv`."""
    bare = {name: _without_curve_word(name) for name in curves}
    by_file = [name for name in curves if tag.file and tag_of_file(bare[name]).file == words(tag.file)]
    return by_file or [name for name in curves if tag and tag_of(bare[name]) == tag]


def _without_curve_word(name: str) -> str:
    return " ".join(
        word for word in words(name.rpartition(".")[0] or name).split() if not is_just(word, _CURVE)
    )


def _look_at(source: Source, options: FileOptions, most: int = 1, has_own_curve: bool = False) -> _Seen:
    trial = read_on_trial(source, options, sure_names=True)
    file = FileSummary(source.name, "unreadable", open_settings=trial.open_settings, problems=trial.problems)
    if (log := trial.log) is None:
        return _Seen(file)
    file = replace(file, columns=tuple(_column(column, trial.key_of(column)) for column in log.columns))
    samples = [sample_of(column, most) for column in log.columns]
    if log.needs:
        return _Seen(replace(file, kind="log"), samples)
    if log.start:
        start, end = (None, None) if trial.open_settings else (log.start, log.end)
        return _Seen(replace(file, kind="log", start=start, end=end, offset_s=log.offset_s), samples)
    if not says(log.name, _CURVE) and (has_own_curve or not _is_like_a_curve(log)):
        return _Seen(replace(file, kind="table"), samples)
    try:
        curve = read_curve(source, trial.options)
    except InputError as error:
        return _Seen(replace(file, kind="curve", problems=error.problems))
    problems = tuple(Problem(text, "Correct the curve's file.", source.name) for text in curve.contradictions)
    return _Seen(replace(file, kind="curve", problems=problems), curve=curve)


def _is_like_a_curve(log: Log) -> bool:
    """A maker's curve has flow and head. A test has gauges or a speed that wavers, or is named as a test."""
    measured = any(says(column.name, "suction|inlet|outlet|current|voltage|input") for column in log.columns)
    speeds = (column.values for column in log.columns if column.unit and column.unit.kind is Kind.SPEED)
    wavers = any(each.n_unique() > len(each) / 2 for each in speeds)
    tested = says(log.name, r"tests?|points?|measure\w*|readings|messung")
    return {"flow", "head"} <= curve_columns(log.columns).keys() and not (measured or wavers or tested)


def _column(column: LogColumn, key: str | int) -> ColumnSummary:
    values = column.values.gather_every(max(1, len(column.values) // 20_000)).drop_nulls()
    running = values.filter(values != 0)
    return ColumnSummary(
        name=column.name,
        key=key,
        unit=column.unit.symbol if column.unit else None,
        quantity=kind_of(column.name, column.unit),
        valid=column.values.count(),
        preview=_preview(values) if any(_preview(values)) or running.is_empty() else _preview(running),
        low=running.quantile(0.05),
        high=running.quantile(0.95),
        unit_text=column.unit_text,
    )


def _preview(values: pl.Series) -> tuple[float, ...]:
    shown = values.gather_every(max(1, len(values) // _PREVIEW)).head(_PREVIEW)
    return tuple(float(f"{value:.7g}") for value in shown)


def _guessed(
    setting: OpenSetting, source: Source, options: FileOptions, dated: list[FileSummary]
) -> OpenSetting:
    """Instruments on one job run at the same time, so the others' dates may settle this one's."""
    if setting.key == "date":
        days = {str(file.start)[:10] for file in dated}
        return replace(setting, guess=days.pop()) if len(days) == 1 else setting
    if setting.key != "date_order" or not dated:
        return setting
    fitting = []
    for order in setting.choices:
        tried = _look_at(source, options.model_copy(update={setting.key: order})).summary
        if tried.start and any(
            str(tried.start) <= str(file.end) and str(file.start) <= str(tried.end) for file in dated
        ):
            fitting.append(order)
    return replace(setting, guess=fitting[0]) if len(fitting) == 1 else setting
