"""From a table to a log: the wanted columns of a wide table, or the wanted tags of a long one."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import polars as pl

from audit.errors import BadValueError, InputError, Problem, listing
from audit.ingest.files.file_errors import THIS_FILE, RestartError
from audit.ingest.files.layout.cell_kinds import Cell
from audit.ingest.files.layout.column_roles import (
    ColumnGroup,
    ValueColumn,
    find_groups,
    is_bookkeeping,
    may_name_instruments,
    untagged,
)
from audit.ingest.files.layout.headings import Heading, unit_of
from audit.ingest.files.layout.legend import unit_of_only_channel
from audit.ingest.files.layout.moved_columns import require_columns_in_place
from audit.ingest.files.layout.naming import Wanted, closeness, match, tag_heading
from audit.ingest.files.layout.sections import section_label
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.log import Doubt, Log, LogColumn, Remark
from audit.ingest.files.timestamps.resolver import ResolvedTimes, TimestampResolver
from audit.ingest.files.timestamps.time_columns import is_evenly_spaced
from audit.ingest.files.timestamps.time_reader import evenly_spaced_reader, make_time_reader
from audit.ingest.files.timestamps.wall_time import wall_text
from audit.ingest.files.values.decimal_marks import DecimalMarks
from audit.ingest.files.values.raw_columns import RawChannel, Tag
from audit.ingest.files.values.row_reader import RowReader
from audit.ingest.files.values.sentinels import sentinels
from audit.ingest.files.values.several_meters import DOUBLED_SHARE, parted, replaced_instruments
from audit.ingest.files.values.state_words import if_states
from audit.ingest.files.values.wraps import unwrapped
from audit.ingest.files.vocabulary import kind_of, names_an_instrument
from audit.site.channels import FileOptions
from audit.units import Kind, find_unit

R = TypeVar("R", str, Doubt)

_MANY_POINTS = 500
_MARK_NAMES = {",": "comma", ".": "point", "space": "space"}
_FEW_DOUBLED = 2
"""A stamp or two that come twice are a hiccup, and are counted as conflicting duplicates."""


class _InstrumentsFoundError(Exception):
    """The table has to be read again, with a column as a tag that passed for a reading."""

    def __init__(self, group: ColumnGroup) -> None:
        self.group = group


@dataclass(frozen=True)
class _ReadChannels:
    columns: dict[int, LogColumn]
    """Those that were read, by index."""
    places: dict[str | int, int]
    available: list[str]


class LogBuilder:
    def __init__(
        self, name: str, table: FileTable, options: FileOptions, resolver: TimestampResolver, missing_ok: bool
    ) -> None:
        self._name, self._table, self._options = name, table, options
        self._resolver, self._missing_ok = resolver, missing_ok
        self._marks = DecimalMarks(table, options.decimal)
        self._groups = find_groups(table, options)
        self._layout = dict(table.grid.layout)
        if not table.grid.named:
            self._layout["header"] = "none" if table.header.row is None else f"row {table.header.row + 1}"
        self._notes: list[str] = []
        self._of_time: list[Remark] = []
        self._may_part, self._rows_chosen = len(self._groups) == 1, False
        self._skipped: Counter[str] = Counter()
        self._rows = 0

    def read(self, wanted: Wanted | None) -> Log:
        if self._asks_for_instrument(wanted):
            # The site file chooses the rows itself, with `where`.
            self._groups, self._rows_chosen = [untagged(self._groups[0])], True
        try:
            channels = self._long(self._groups[0], wanted) if self._groups[0].tags else self._wide(wanted)
        except _InstrumentsFoundError as found_out:
            self._groups, self._notes, self._of_time = [found_out.group], [], []
            self._skipped.clear()
            self._resolver.layout.pop("order", None)
            channels = self._long(found_out.group, wanted)
        self._notes += [] if self._rows_chosen else replaced_instruments(self._table, self._groups[0])
        found = {key: channels.columns[at] for key, at in channels.places.items()}
        if wanted is None:
            columns = [column for column in channels.columns.values() if column.values.count() or column.unit]
            if not any(column.values.count() or column.rejected for column in columns):
                raise self._no_numbers()
        else:
            columns = [found[key] for key in wanted if key in found]
        if self._marks.settled and self._table.grid.separator:
            marks = {_MARK_NAMES[each.mark] for each in self._marks.settled.values()}
            self._layout["decimal mark"] = " and ".join(sorted(marks))
        start, end = self._resolver.span()
        of_marks = [each.remark for each in self._marks.settled.values()]
        return Log(
            name=self._name,
            columns=columns,
            rows=self._rows,
            start=start,
            end=end,
            layout=self._layout | self._resolver.layout,
            skipped_rows=dict(+self._skipped),
            notes=_once_each(str, *self._notes, *of_marks, *self._of_time),
            found=found,
            available=channels.available,
            offset_s=self._resolver.offset_s,
            needs=self._resolver.needs,
            doubts=_once_each(Doubt, *self._of_time, *of_marks),
        )

    def _no_numbers(self) -> BadValueError:
        cells = listing(cells[0][:40] for cells in self._table.sample[:8] if cells[0])
        split = f", split at each {mark}," if (mark := self._layout.get("separator")) else ""
        return BadValueError(
            f"No column holds numbers: the first row{split} reads {cells}.",
            "Export the values of the channels, and not only their events or states."
            + f" If the row is split wrongly, set separator in {THIS_FILE}." * bool(split),
        )

    def _asks_for_instrument(self, wanted: Wanted | None) -> bool:
        """Whether a wanted column is one that says which instrument each row is from."""
        table, (group, *others) = self._table, self._groups
        return (
            not others
            and bool(group.time)
            and any(
                closeness(key, table.headings[at]) in (0, 1)
                for at in range(table.width)
                if at in group.tags or names_an_instrument(table.name(at))
                for key in wanted or ()
                if isinstance(key, str) and may_name_instruments(table, at)
            )
        )

    def _wide(self, wanted: Wanted | None) -> _ReadChannels:
        table, headings = self._table, list(self._table.headings)
        readable = [reading.column for group in self._groups for reading in group.readings]
        listed = [at for at in readable if not is_bookkeeping(table, at)] or readable
        numeric = [at for at in listed if table.kinds[at] is Cell.NUMBER]
        if len(numeric) == 1:
            headings[numeric[0]] = self._only_channel(headings[numeric[0]])
        places, faults = match(wanted or (), headings, readable, self._missing_ok)
        # A name that the first table lacks may head a later one, which only reading finds.
        chosen = set(listed if wanted is None else numeric[:1] if faults else places.values())
        columns: dict[int, LogColumn] = {}
        for group in self._groups:
            # A test table is read whole, so that its rows are the same whichever columns are asked for.
            readings = [reading for reading in group.readings if reading.column in chosen or not group.time]
            for _, at, channel, resolved in (
                self._resolved(group, self._read_rows(group, readings)) if readings else ()
            ):
                if at in chosen:
                    columns[at] = self._column(headings[at], at, channel, resolved)
        self._raise_any(faults)
        return _ReadChannels(
            columns, places, [headings[at].name for at in listed if at in numeric or table.name(at)]
        )

    def _only_channel(self, own: Heading) -> Heading:
        """In a file for one tag, the preamble gives the tag and the unit."""
        label = section_label(self._table)
        stated = None if own.unit else unit_of_only_channel(self._table.header.preamble)
        return replace(
            own, unit_text=stated or own.unit_text, aliases=(*own.aliases, *(label[1:] if label else ()))
        )

    def _long(self, group: ColumnGroup, wanted: Wanted | None) -> _ReadChannels:
        def named(tag: Tag, shown: set[int], reading: ValueColumn) -> Heading:
            return tag_heading(tag, shown, self._table.headings[reading.column], len(group.readings) == 1)

        def wants(tag: Tag) -> bool:
            if wanted is None or len(tag) > 1 or any(isinstance(key, int) for key in wanted):
                return True
            names = [named(tag, {0}, reading) for reading in group.readings]
            return any(closeness(str(key), name) is not None for key in wanted for name in names)

        reader = self._read_rows(group, group.readings, wants)
        self._layout["tags"] = "a row each, in " + ", ".join(
            self._table.headings[at].name for at in group.tags
        )
        tags, shown = list(reader.by_tag), {0}
        if len({tag[0] for tag in tags}) < len(tags):
            shown |= {at for at in range(len(group.tags)) if len({tag[at] for tag in tags}) > 1}
        keys = [(tag, reading) for tag in tags for reading in group.readings]
        headings = [named(tag, shown, reading) for tag, reading in keys]
        places, faults = match(wanted or (), headings, range(len(keys)), self._missing_ok)
        self._raise_any(faults)
        needed = set(tags) if wanted is None else {keys[at][0] for at in places.values()}
        reader.by_tag = {tag: raw for tag, raw in reader.by_tag.items() if tag in needed}
        index = {(tag, reading.column): at for at, (tag, reading) in enumerate(keys)}
        columns = {
            index[tag, at]: self._column(headings[index[tag, at]], index[tag, at], channel, resolved)
            for tag, at, channel, resolved in self._resolved(group, reader)
        }
        return _ReadChannels(columns, places, [heading.name for heading in headings])

    def _read_rows(
        self, group: ColumnGroup, readings: Sequence[ValueColumn], wants: Callable[[Tag], bool] | None = None
    ) -> RowReader:
        table = self._table
        clock = make_time_reader(table, group.time, self._options, self._marks) if group.time else None
        if not clock and is_evenly_spaced(table, self._options):
            clock = evenly_spaced_reader(table, self._marks)
        reader = RowReader(table, clock, readings, group.tags, self._marks, wants)
        reader.read()
        if clock and clock.origin == "start" and reader.skipped["repeated-header"] and _starts_over(reader):
            raise RestartError
        if group.time and len(self._groups) == 1 and not table.grid.named:
            self._notes += require_columns_in_place(table, group, reader.skipped["repeated-header"])
        if reader.skipped["cut-short"]:
            self._notes.append("The file ends within its last row, which was left out.")
        self._notes += _bracket_notes(table, readings)
        self._rows = max(self._rows, reader.rows)
        self._skipped |= reader.skipped
        self._layout.setdefault("time", clock.description if clock else "none: a row is an operating point")
        self._notes += clock.notes if clock else []
        if not clock and reader.rows > _MANY_POINTS and self._options.time_column is None:
            self._notes.append("No time stamps were found, so each row was taken as one operating point.")
        qualities = [reading.quality for reading in readings if reading.quality]
        self._notes += [quality.note for quality in qualities if quality.note]
        if qualities:
            self._layout["quality"] = ", ".join(
                dict.fromkeys(table.headings[q.column].name for q in qualities)
            )
        return reader

    def _resolved(
        self, group: ColumnGroup, reader: RowReader
    ) -> Iterator[tuple[Tag, int, RawChannel, ResolvedTimes | None]]:
        for tag, raw in reader.by_tag.items():
            if raw is not None:
                resolved = self._resolver.resolve(raw, reader.clock) if reader.clock else None
                if resolved:
                    self._require_one_series(group, resolved)
                    self._of_time += resolved.remarks
                    self._skipped["clock-fault"] += resolved.stray
                    self._rows -= resolved.stray
                yield from ((tag, at, channel, resolved) for at, channel in raw.channels.items())

    def _require_one_series(self, group: ColumnGroup, resolved: ResolvedTimes) -> None:
        """Where rows cover the same time twice, part them by instrument, or else say so."""
        doubled = resolved.doubled
        many = len(doubled) >= DOUBLED_SHARE * len(resolved.time)
        if len(doubled) <= _FEW_DOUBLED or self._rows_chosen:
            return
        if many and self._may_part and group.time:
            self._may_part = False
            if found := parted(self._table, group, self._options, self._marks):
                raise _InstrumentsFoundError(found)
        if resolved.spread or self._resolver.needs:
            return
        first, last = (wall_text(ms, self._resolver.own_zone) for ms in (doubled.min(), doubled.max()))
        message = (
            f"From {first} to {last}, {len(doubled):,} rows give other readings for a time that the file "
            "already covers."
        )
        if many:
            fix = (
                "If the file holds several instruments, export each by itself, or with a column that "
                "names it. If the clock was set back, save the later rows as a file of their own, and "
                "give it a clock_offset."
            )
            self._of_time.append(Doubt(f"{message} They are read as one series.", fix))
        else:
            self._of_time.append(f"{message} The clock may have been set back.")

    def _column(
        self, named: Heading, at: int, channel: RawChannel, resolved: ResolvedTimes | None
    ) -> LogColumn:
        values = channel.take()
        rejected = {reason: pl.concat(rows) for reason, rows in channel.rejected.items()}
        words = {word: pl.concat(rows) for word, rows in channel.words.items()}
        if (marked := sentinels(values)) is not None:
            rejected["sentinel"] = marked.arg_true()
            values = values.set(marked, None)
        beside = channel.unit_text
        text = beside if beside and (find_unit(beside) or not named.unit) else named.unit_text
        unit = unit_of(named.name, text)
        if resolved:
            values = resolved.arrange(values)
            rejected = {reason: resolved.renumber(rows) for reason, rows in rejected.items()}
            words = {word: resolved.renumber(rows) for word, rows in words.items()}
            if wrap := unwrapped(values, counts=kind_of(named.name, unit) in (Kind.ENERGY, Kind.VOLUME)):
                values = wrap[0]
                self._notes.append(f'In "{named.name}", {wrap[1]}.')
        time = resolved.time if resolved else None
        return if_states(
            LogColumn(named.name, unit, text, values.alias(named.name), time, rejected, at + 1, words)
        )

    def _raise_any(self, faults: list[BadValueError]) -> None:
        if faults:
            raise InputError(*(Problem(fault.message, fault.fix, self._name) for fault in faults))


def _once_each(kind: type[R], *remarks: Remark | None) -> list[R]:
    return [each for each in dict.fromkeys(remarks) if isinstance(each, kind)]


def _starts_over(reader: RowReader) -> bool:
    times = (raw.wall_ms() for raw in reader.by_tag.values() if raw is not None)
    return any((time[1:] <= time[0]).any() or (time[1:] < time[:-1]).any() for time in times)


def _bracket_notes(table: FileTable, readings: Sequence[ValueColumn]) -> list[str]:
    return [
        f'In "{table.headings[at].name}", numbers in brackets such as {cell} were taken as negative.'
        for at in (reading.column for reading in readings)
        if table.kinds[at] is Cell.NUMBER
        if (cell := next((each for each in table.sample[at] if re.fullmatch(r"\([0-9.,]+\)", each)), None))
    ]
