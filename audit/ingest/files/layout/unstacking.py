"""Files that hold several tables one below another, such as one for each tag, turned into one long table."""

from collections import Counter
from dataclasses import replace

import polars as pl

from audit.ingest.files import limits
from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import LINE, FrameGrid
from audit.ingest.files.layout.cell_kinds import Cell
from audit.ingest.files.layout.column_roles import find_groups
from audit.ingest.files.layout.header import is_just_time
from audit.ingest.files.layout.headings import Heading, heading, split_unit, without_brackets
from audit.ingest.files.layout.legend import unit_of_only_channel
from audit.ingest.files.layout.sections import (
    NewSectionError,
    NewTitleError,
    label_in,
    section_label,
    section_title,
    title_in,
)
from audit.ingest.files.layout.table import FileTable, find_table
from audit.site.channels import FileOptions
from audit.units import Kind, find_unit


def unstacked(table: FileTable, options: FileOptions, section: NewSectionError) -> FileTable:
    """The rows of all the tables, each with the tag and the unit that stand above it."""
    group, *others = find_groups(table, options)
    if others or group.tags or not group.time or any(len(found.columns) > 1 for found in group.readings):
        raise section
    table, added = _widened(table)
    rows = table.whole("stacked tables").with_row_index("row")
    key = pl.col(str(group.time[0])).str.strip_chars()
    stamped = key.str.contains(r"^\W*\d|\d:\d\d") & ~key.str.contains(r"^\pL[\pL ]*[:=]")
    between = rows.filter(
        ~stamped.fill_null(False) & pl.any_horizontal(pl.exclude("row", LINE).is_not_null())
    )
    limits.require_within(between.height, 10 * limits.TAGS, "lines between tables")
    columns = [*(found.column for found in group.readings), *added]
    changes = _changes(table, between.drop(LINE), columns, group.time[0], section)
    # Closing spaces keep two time columns of one name apart, and are no part of a heading.
    time = [pl.col(str(at)).alias((table.name(at) or f"time {at}") + " " * (at + 1)) for at in group.time]
    long = pl.concat(
        rows.filter(stamped)
        .join_asof(changes[at], on="row")
        .select("row", *time, pl.col("Tag"), pl.col(str(at)).alias("Value"), pl.col("Unit"))
        .filter(pl.col("Value").is_not_null() & (pl.col("Tag") != ""))
        for at in columns
    )
    # A column that moves must still have its readings in the file's order.
    long = long.sort("row", maintain_order=True).drop("row")
    layout = table.grid.layout | {"tables": "several, one below another"}
    found = find_table(FrameGrid(long.lazy(), layout, named=True, separator=table.grid.separator))
    # The preamble may still state the zone, the date or the order of day and month.
    return replace(found, header=replace(found.header, preamble=table.header.preamble))


def _widened(table: FileTable) -> tuple[FileTable, range]:
    """With room for the columns that only a later table has."""
    added = range(table.width, max(map(len, table.grid.head[table.first :] + table.grid.probes)))
    header = replace(
        table.header,
        names=table.header.names + [""] * len(added),
        headings=table.headings + [Heading("")] * len(added),
    )
    return replace(table, header=header, kinds=table.kinds + [Cell.EMPTY] * len(added)), added


def _known_name(name: str, known: dict[tuple[str, Kind], str]) -> str:
    """The name that a column had first, if a later header gives it only another unit of the same kind."""
    text, bare = split_unit(name)
    unit = find_unit(text) if text and bare else None
    return known.setdefault((bare.casefold(), unit.kind), name) if unit else name


def _changes(
    table: FileTable, between: pl.DataFrame, columns: list[int], key: int, section: NewSectionError
) -> dict[int, pl.DataFrame]:
    """For each column, the rows from which its tag or unit is another."""
    label = section_label(table)
    names = {at: table.headings[at].name for at in columns}
    units = {
        at: table.headings[at].unit_text or unit_of_only_channel(table.header.preamble) for at in columns
    }
    changes: dict[int, list[tuple[int, str, str | None]]] = {at: [] for at in columns}
    titled = section_title(table) if isinstance(section, NewTitleError) else None
    tag, pending_unit, above = label[1] if label else titled or "", None, None

    known: dict[tuple[str, Kind], str] = {}

    def note(row: int) -> None:
        bare = Counter(split_unit(name)[1] for name in names.values())
        for at in columns:
            generic = tag and len(columns) == 1 and say.says(names[at], say.VALUE)
            name = tag if generic else f"{tag} {names[at]}".strip()
            # Two columns of one table may be the same reading in two units, and are kept apart.
            twice = bare[split_unit(names[at])[1]] > 1
            changes[at].append((row, name if twice else _known_name(name, known), units[at]))

    note(0)
    for row, *filled in between.iter_rows():
        cells = [(cell or "").strip() for cell in filled]
        if (found := label_in(cells)) and label and found[0] == label[0]:
            tag, units = found[1], {at: heading(names[at]).unit_text for at in columns}
        elif cells[key] and (cells[key] == table.name(key) or is_just_time(cells[key])):
            renamed = {at: cells[at] for at in columns if cells[at] != names[at]}
            former = {name: units[at] for at, name in names.items()}
            units |= {
                at: heading(name).unit_text or pending_unit or former.get(name)
                for at, name in renamed.items()
            }
            names, pending_unit = names | renamed, None
            tag = above if titled and above else tag
        elif table.name(key) in cells:
            raise section  # the stamps have moved to another column
        elif len(columns) == 1 and (pending_unit := unit_of_only_channel([cells])):
            units = dict.fromkeys(columns, pending_unit)
        else:
            units |= {at: without_brackets(cells[at]) for at in columns if find_unit(cells[at])}
        above = title_in(cells)
        note(row)
    schema = {"row": between["row"].dtype, "Tag": pl.String(), "Unit": pl.String()}
    return {at: pl.DataFrame(listed, schema, orient="row") for at, listed in changes.items()}
