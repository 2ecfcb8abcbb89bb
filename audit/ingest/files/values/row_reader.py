"""Reading a table's rows, block by block, into times and readings for each tag."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import polars as pl

from audit.ingest.files import limits
from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import LINE
from audit.ingest.files.file_errors import THIS_FILE, BadLineError, NoReadingsError
from audit.ingest.files.layout.cell_kinds import GUARDS, Cell, classify
from audit.ingest.files.layout.column_roles import ValueColumn
from audit.ingest.files.layout.header import is_just_time
from audit.ingest.files.layout.headings import heading
from audit.ingest.files.layout.sections import (
    NewSectionError,
    NewTitleError,
    label_in,
    section_label,
    section_title,
    title_in,
)
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.timestamps.time_reader import TimeReader
from audit.ingest.files.values.decimal_marks import DecimalMarks
from audit.ingest.files.values.numbers import bare_type, parse_numbers
from audit.ingest.files.values.raw_columns import RawColumns, Tag
from audit.units import find_unit

_WALL, _OFFSET = "wall", "offset"
_UNREADABLE_SHARE, _FEW_UNREADABLE = 0.2, 5
"""More rows than these without a stamp are not stray lines: the stamps are being read wrongly."""
_SHIFTED_SHARE, _FEW_SHIFTED = 0.02, 2
"""More rows than these with a number too many are not stray lines: numbers hold commas."""


@dataclass
class RowReader:
    table: FileTable
    clock: TimeReader | None
    readings: Sequence[ValueColumn]
    tags: Sequence[int]
    marks: DecimalMarks
    wants: Callable[[Tag], bool] | None
    by_tag: dict[Tag, RawColumns | None] = field(default_factory=dict)
    """None for a tag that was seen but not wanted."""
    rows: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    _first_ms: object = None
    _unreadable: list[tuple[int, str]] = field(default_factory=list)

    def read(self) -> None:
        numbers = [reading.column for reading in self.readings]
        text = [at for reading in self.readings for at in reading.columns[1:]]
        text += (
            range(min(2, self.table.width)) if section_label(self.table) or section_title(self.table) else ()
        )
        text += [*self.tags, *self._unnamed, *(self.clock.columns if self.clock else [0])]
        # In a long table, a tag that is not wanted must not raise a question about its decimal mark.
        typed = [at for at in numbers if at not in text and not self.tags]
        types = {at: found for at in typed if (found := bare_type(at, self.table, self.marks))}
        for block in _ahead(self.table.blocks(numbers + text, types)):
            block = self._stamped(block, self.clock) if self.clock else self._numbered(block)
            if self.table.grid.separator == ",":
                block = self._aligned(block)
            self.rows += block.height
            for tag, rows in self._split_by_tag(block).items():
                if (raw := self._raw_columns(tag)) is not None and rows.height:
                    self._add(raw, rows, heading(tag[0]).unit_text if tag else None)
        self._skip("cut-short", self.table.grid.cut_short)
        self._require_most_rows()

    def _skip(self, reason: str, count: int) -> None:
        if count:
            self.skipped[reason] += count

    @property
    def _unnamed(self) -> list[int]:
        """The columns beyond the header's last name, which a later header may add."""
        names = self.table.header.names
        named = max((at + 1 for at, name in enumerate(names) if name), default=self.table.width)
        return list(range(min(named, self.table.width), self.table.width + 1))

    def _stamped(self, block: pl.DataFrame, clock: TimeReader) -> pl.DataFrame:
        stamps = clock.read(block)
        block = block.with_columns(stamps.wall_ms.alias(_WALL))
        if stamps.offset_ms is not None:
            block = block.with_columns(stamps.offset_ms.alias(_OFFSET))
        if self._first_ms is None:
            self._first_ms = stamps.wall_ms.first(ignore_nulls=True)
        if stamps.wall_ms.has_nulls():
            self._require_same_title(block, clock.columns[0])
            self._account_for(block.filter(stamps.wall_ms.is_null()), clock.columns[0])
            return block.filter(stamps.wall_ms.is_not_null())
        return block

    def _require_same_title(self, block: pl.DataFrame, key: int) -> None:
        """Pages and later exports have titles too, but only another channel starts the same time over."""
        title, name = section_title(self.table), self.table.name(key)
        if not title or not name or self.tags:
            return
        wall = pl.col(_WALL)
        before, after = wall.forward_fill(), wall.backward_fill()
        step = wall.diff().median()
        starts = block.select(
            LINE,
            title=pl.col("0").cast(pl.String).shift().str.strip_chars(),
            again=(pl.col(str(key)).cast(pl.String).str.strip_chars() == name)
            & ((after == self._first_ms) | ((after - before).sign() == -step.sign())),
        ).filter("again")
        for line, text, _ in starts.drop_nulls().iter_rows():
            if title_in([text]) not in (None, title):
                raise NewTitleError(f'the title changes from "{title}" to "{text[:60]}"', line)

    def _numbered(self, block: pl.DataFrame) -> pl.DataFrame:
        """The rows of a test table that hold readings, without its totals."""
        columns = [
            reading.column for reading in self.readings if self.table.kinds[reading.column] is Cell.NUMBER
        ]
        found = [
            parse_numbers(block[str(at)], at, self.table, self.marks).values.is_not_null() for at in columns
        ]
        pattern = say.remark_or_total(extremes=self.table.kinds[0] is Cell.NUMBER)
        summary = block["0"].cast(pl.String).str.contains(pattern).fill_null(False)
        keep = pl.select(pl.any_horizontal(pl.lit(False), *found) & ~summary).to_series()
        self._account_for(block.filter(~keep), 0)
        return block.filter(keep)

    def _account_for(self, rows: pl.DataFrame, key: int) -> None:
        """Count the rows that are no readings, and make sure that none of them starts another table."""
        cells = pl.exclude(LINE, _WALL, _OFFSET)
        rows = rows.with_columns(cells.cast(pl.String).str.strip_chars(GUARDS).fill_null(""))
        rows = rows.filter(pl.any_horizontal(cells != ""))
        name = self.table.name(key)
        headers = rows[str(key)] == name if name else pl.repeat(False, rows.height, eager=True)
        self._skip("repeated-header", int(headers.sum()))
        for row in rows.unique(cells, keep="first", maintain_order=True).head(500).iter_rows(named=True):
            self._require_same_columns(row, key)
        rows = rows.filter(~headers)
        if self.clock:
            numbers = (
                pl.col(str(reading.column)).str.contains(r"^[-+]?[\d.,]+$") for reading in self.readings
            )
            lost = rows.filter(
                pl.any_horizontal(pl.lit(False), *numbers) & ~pl.col(str(key)).str.contains(r"^\D+$")
            )
            self._unreadable += lost.select(LINE, str(key)).head(1).rows()
            self._skip("no-time-stamp", lost.height)
            self._skip("not-a-reading", rows.height - lost.height)
        else:
            self._skip("not-a-reading", rows.height)

    def _require_same_columns(self, row: dict[str, str], key: int) -> None:
        table, line = self.table, int(row[LINE])
        first, found = section_label(table), label_in([row.get("0", ""), row.get("1", "")])
        if first and found and first[0] == found[0] and first != found:
            raise NewSectionError(f'"{first[0]}" changes from "{first[1]}" to "{found[1][:60]}"', line)
        repeats = bool(table.name(key)) and (
            row[str(key)] == table.name(key) or (self.clock is not None and is_just_time(row[str(key)]))
        )
        for added in (row[str(at)] for at in self._unnamed if repeats):
            if classify(added) is Cell.TEXT:
                raise NewSectionError(f'it has a further column, "{added[:60]}"', line)
        for at in (*(reading.column for reading in self.readings), *self.tags):
            cell, own = row[str(at)], table.headings[at]
            if not cell and repeats and table.name(at) and not self._is_blank_above(row[str(key)], key, at):
                raise NewSectionError(f'column {at + 1} is no longer "{own.name}"', line)
            known = any(cell in above[at : at + 1] for above in table.header.preamble)
            if known or cell == table.name(at) or classify(cell) is not Cell.TEXT:
                continue
            unit = heading(cell).unit
            if repeats or cell in table.header.names or (find_unit(cell) and own.unit not in (None, unit)):
                raise NewSectionError(f'column {at + 1} changes from "{own.name}" to "{cell[:60]}"', line)

    def _is_blank_above(self, label: str, key: int, at: int) -> bool:
        """Whether the first header, too, has a row with this label and nothing in this column."""
        rows = (row for row in self.table.header.preamble if row[key : key + 1] == [label])
        return label != self.table.name(key) or any(not any(row[at : at + 1]) for row in rows)

    def _aligned(self, block: pl.DataFrame) -> pl.DataFrame:
        """Without rows that have a number too many, where a comma within one has shifted the rest."""
        beyond = block[str(self.table.width)]
        if not beyond.count():
            return block
        shifted = beyond.str.contains(r"^\s*[-+]?[0-9]").fill_null(False)
        self._skip("extra-cells", int(shifted.sum()))
        if shifted.sum() > max(_FEW_SHIFTED, _SHIFTED_SHARE * block.height):
            raise BadLineError(
                f"This row and {shifted.sum() - 1:,} more have more cells than the table's "
                f"{self.table.width}. "
                "Either the columns change here, or commas within numbers cannot be told from separators.",
                "If a column was added, insert a header with all the names above this row. Otherwise export "
                "with semicolons, or without commas in numbers.",
                block[LINE].filter(shifted)[0],
            )
        return block.filter(~shifted)

    def _split_by_tag(self, block: pl.DataFrame) -> dict[Tag, pl.DataFrame]:
        if not self.tags:
            return {(): block}
        names = [str(at) for at in self.tags]
        block = block.with_columns(pl.col(names).cast(pl.String).str.strip_chars().fill_null(""))
        limits.require_within(block.select(names).n_unique() if block.height else 0, limits.TAGS, "tags")
        return {tuple(map(str, tag)): rows for tag, rows in block.partition_by(names, as_dict=True).items()}

    def _raw_columns(self, tag: Tag) -> RawColumns | None:
        if tag not in self.by_tag:
            limits.require_within(len(self.by_tag) + 1, limits.TAGS, "tags")
            self.by_tag[tag] = RawColumns() if self.wants is None or self.wants(tag) else None
        return self.by_tag[tag]

    def _add(self, raw: RawColumns, rows: pl.DataFrame, tag_unit: str | None) -> None:
        if self.clock:
            raw.add_times(rows[_WALL], rows.get_column(_OFFSET, default=None))
        for reading in self.readings:
            cells = rows[str(reading.column)]
            parsed = parse_numbers(cells, reading.column, self.table, self.marks)
            units = parsed.units if reading.unit_column is None else rows[str(reading.unit_column)]
            bad = reading.quality.is_bad(rows[str(reading.quality.column)]) if reading.quality else None
            raw.channel(reading.column).add(parsed, units, bad, tag_unit)

    def _require_most_rows(self) -> None:
        lost = self.skipped["no-time-stamp"]
        if (
            self._unreadable
            and lost > _UNREADABLE_SHARE * (self.rows + lost)
            and (lost > _FEW_UNREADABLE or not self.rows)
        ):
            line, cell = self._unreadable[0]
            raise BadLineError(
                f'{lost:,} of {self.rows + lost:,} rows have no readable stamp, such as "{cell[:60]}".',
                "Export with a stamp such as 2025-03-13 08:00:00 on every row, or name the right column with "
                f"time_column in {THIS_FILE}.",
                line,
            )
        if not self.rows:
            raise NoReadingsError


def _ahead(blocks: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Split the next block on another core while this one is parsed."""
    with ThreadPoolExecutor(1) as background:
        block = next(blocks, None)
        while block is not None:
            following = background.submit(next, blocks, None)
            yield block
            block = following.result()
