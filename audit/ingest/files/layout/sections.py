"""The labels and titles that stand above a table, and the errors that say another table has started."""

import re

from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import CellRow
from audit.ingest.files.file_errors import BadLineError
from audit.ingest.files.layout.cell_kinds import Cell, classify
from audit.ingest.files.layout.legend import parts
from audit.ingest.files.layout.table import FileTable

_LABEL = (
    r"((tag|point|signal|channel|sensor|object|trend|variable|series) ?(name|id)?|name|messstelle|datenpunkt)"
)


class NewSectionError(BadLineError):
    """Another table starts within the one being read."""

    def __init__(self, change: str, line: int) -> None:
        super().__init__(
            f"Another table starts here: {change}.",
            "Save each table as a file of its own; a channel may name many files.",
            line,
        )
        self.notes = [
            f"Another table starts at line {line:,}: {change}. Each table was read by its own names."
        ]


class NewTitleError(NewSectionError):
    """A table with the same columns covers the same time again, under another title."""


def label_in(row: CellRow) -> tuple[str, str] | None:
    """The two halves of a line such as "Tag: FT-101"."""
    cells = parts(row)
    return (cells[0], cells[1]) if len(cells) > 1 and say.is_just(cells[0], _LABEL) else None


def section_label(table: FileTable) -> tuple[str, str] | None:
    """The line above the table that names its tag."""
    above = [row for row in table.header.preamble[-10:] if row[:2] != table.header.names[:2]]
    return next(filter(None, map(label_in, reversed(above))), None)


def title_in(row: CellRow) -> str | None:
    """The words of a line that holds nothing else, such as "Phase A"."""
    alone = any(row[:1]) and not any(row[1:]) and classify(row[0]) is Cell.TEXT
    return row[0] if alone and not re.search(r"\d[-./:]\d", row[0]) else None


def section_title(table: FileTable) -> str | None:
    """The title that stands right above the names of the columns."""
    at = table.header.row
    return title_in(table.grid.head[at - 1]) if at and not section_label(table) else None
