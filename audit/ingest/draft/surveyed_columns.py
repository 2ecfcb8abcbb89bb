"""Every column of the logs as a candidate, with what its file adds to its heading."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from audit.ingest.draft import lexicon
from audit.ingest.draft.candidates import Candidate, interpret
from audit.ingest.draft.column_sample import joined
from audit.ingest.draft.file_series import series_of
from audit.ingest.draft.proposal import FileSummary
from audit.ingest.draft.survey import Survey
from audit.ingest.draft.tags import MachineTag, numbers_a_machine, tag_of, tag_of_file
from audit.ingest.files.vocabulary import kinds_named, says

_OF_THE_EXPORT = re.compile(r"(?i)export(?:ed)?|\d+[ _-]?(?:min(?:utes?)?|hours?|hrs?)(?![a-z])")
"""In a file's name these say how it was saved, and not that it holds exported energy, minima or run hours."""


def candidates_in(found: Survey) -> Iterator[Candidate]:
    logs = [file for file in found.files if file.kind == "log"]
    all_series = series_of(logs or [file for file in found.files if file.kind == "table"])
    alike = Counter(_headings(series[0]) for series in all_series)
    for series in all_series:
        first, names = series[0], tuple(file.name for file in series)
        of_file = tag_of_file(first.name)
        if series[1:] and not numbers_a_machine(first.name):  # the numbers in their names count the files
            of_file = replace(of_file, index="")
        for at, column in enumerate(first.columns):
            name = _telling_name(first, column.name)
            sample = joined([found.samples[file][at] for file in names])
            whole = max((file.columns[at] for file in series), key=lambda each: (bool(each.high), each.valid))
            if meaning := interpret(name, whole, sample):
                tag = _tag(tag_of(column.name), of_file, has_twin=alike[_headings(first)] > 1)
                yield Candidate(
                    names, (replace(whole, key=column.key),), name, meaning[0], tag, sample, meaning[1]
                )


def _headings(file: FileSummary) -> tuple[str, ...]:
    return tuple(column.name for column in file.columns)


def _tag(of_column: MachineTag, of_file: MachineTag, has_twin: bool) -> MachineTag:
    """Where files have the same headings, only their names tell their machines apart."""
    if has_twin and not of_file:
        of_file = replace(of_file, stem=(str(of_file.file),))
    if of_column.is_pump and of_column.index:
        return replace(of_column, stem=of_file.stem + of_column.stem) if has_twin else of_column
    if has_twin or not of_column or (of_file.is_pump and of_file.index):
        return replace(of_file, is_pump=(of_file.is_pump and bool(of_file.index)) or of_column.is_pump)
    return of_column


def _telling_name(file: FileSummary, column: str) -> str:
    """Where each instrument has a file of its own, the file's name says what "Value" or "Pressure" is."""
    stem = _OF_THE_EXPORT.sub(" ", PurePosixPath(file.name).name.partition(".")[0])
    agrees = not kinds_named(column) or kinds_named(stem) in ((), kinds_named(column))
    if len(file.columns) == 1 and agrees:
        return f"{stem} {column}"
    patterns = {"suction": lexicon.SUCTION, "discharge": lexicon.DISCHARGE}
    sides = [side for side, pattern in patterns.items() if says(stem, pattern)]
    names_side = says(column, "|".join(patterns.values()))
    return f"{sides[0]} {column}" if len(sides) == 1 and kinds_named(column) and not names_side else column
