"""Tables in which the rows of several instruments pass for those of one, and the column that parts them."""

from dataclasses import replace

import numpy as np

from audit.ingest.files import vocabulary as say
from audit.ingest.files.layout.cell_kinds import Cell
from audit.ingest.files.layout.column_roles import ColumnGroup, may_name_instruments
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.timestamps.clock_faults import doubled_rows
from audit.ingest.files.timestamps.time_reader import make_time_reader
from audit.ingest.files.timestamps.wall_time import is_newest_first
from audit.ingest.files.values.decimal_marks import DecimalMarks
from audit.ingest.files.values.row_reader import RowReader
from audit.site.channels import FileOptions

DOUBLED_SHARE = 0.05
"""With this share of its rows doubled, a table is not one series. A clock that is set back doubles fewer."""
_MOST_TRIED = 3
"""Each column that is tried takes a pass through the file."""
_FIRST_ROWS = 100
_NEARLY_ALL = 0.9


def parted(
    table: FileTable, group: ColumnGroup, options: FileOptions, marks: DecimalMarks
) -> ColumnGroup | None:
    """The group with one more column as a tag, if that gives each instrument a time that is its own."""
    for at in _candidates(table, group)[:_MOST_TRIED]:
        clock = make_time_reader(table, group.time, options, marks)
        reader = RowReader(table, clock, [], [*group.tags, at], marks, None)
        reader.read()
        times = [raw.wall_ms() for raw in reader.by_tag.values() if raw is not None]
        times = [time[::-1] if is_newest_first(time) else time for time in times]
        doubled = sum(len(doubled_rows(time, np.not_equal)) for time in times)
        if len({tag[-1] for tag in reader.by_tag}) > 1 and doubled < DOUBLED_SHARE * reader.rows:
            readings = [each for each in group.readings if each.column != at]
            numeric = [each for each in readings if table.kinds[each.column] is Cell.NUMBER]
            return replace(group, readings=numeric, tags=[*group.tags, at]) if numeric else None
    return None


def _candidates(table: FileTable, group: ColumnGroup) -> list[int]:
    """Columns of a few recurring labels, each once at a stamp. Those that are named like one come first."""
    taken = (*group.time, *group.tags)
    found = []
    for at in range(table.width):
        if at not in taken and may_name_instruments(table, at):
            rows = list(zip(*(table.sample[each][:_FIRST_ROWS] for each in (*taken, at)), strict=True))
            varies = len(set(table.sample[at])) > 1 or say.names_an_instrument(table.name(at))
            found += [at] if varies and len(set(rows)) >= _NEARLY_ALL * len(rows) else []
    return sorted(found, key=lambda at: not say.names_an_instrument(table.name(at)))


def replaced_instruments(table: FileTable, group: ColumnGroup) -> list[str]:
    """Notes on serial numbers that change although the time goes straight on."""
    return [
        f'"{table.name(at)}" changes from {labels[0]} to {labels[1]} part way, and the rows were read as one '
        "series. If they are of different pumps, save each as a file of its own."
        for at in range(table.width)
        if at not in group.tags
        and say.is_just(table.name(at), say.IDENTITY)
        and may_name_instruments(table, at)
        if len(labels := list(dict.fromkeys(table.filled(at)))) > 1
    ]
