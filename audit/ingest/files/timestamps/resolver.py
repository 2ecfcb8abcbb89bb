"""Putting a file's readings on the one time axis: rising milliseconds since 1970 UTC."""

from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo

import numpy as np
import polars as pl

from audit.arrays import Ints, Mask
from audit.errors import BadValueError
from audit.ingest.files.file_errors import THIS_FILE
from audit.ingest.files.layout.table import FileTable
from audit.ingest.files.log import Doubt, Remark
from audit.ingest.files.timestamps import clock_faults, wall_time
from audit.ingest.files.timestamps.dates import DAY_MS, EPOCH, YEARS
from audit.ingest.files.timestamps.preamble import named_zone, stated_day, stated_start
from audit.ingest.files.timestamps.time_reader import TimeReader
from audit.ingest.files.timestamps.years import STAND_IN, move_to_year
from audit.ingest.files.values.raw_columns import NO_OFFSET, RawColumns
from audit.site.channels import FileOptions
from audit.site.fields import parse_zone

_MANY_STRAY = 0.1
"""With a larger share of the rows left out, the rest may not stand for the whole."""
_FIRST_READING_MS = 60_000
"""A logger takes its first reading within this time of being started."""


@dataclass(frozen=True)
class ResolvedTimes:
    time: pl.Series
    backwards: bool
    """Whether the file's rows are to be reversed first."""
    order: Ints | None
    """The row to take for each time after that; None if they are in order."""
    remarks: list[Remark]
    stray: int
    """How many rows were left out because the clock had lost the date."""
    doubled: Ints
    """The times that two sets of rows give different readings for."""
    spread: bool
    """Whether rows that share a stamp were taken to follow each other."""

    def arrange(self, values: pl.Series) -> pl.Series:
        values = values.reverse() if self.backwards else values
        return values if self.order is None else values.gather(self.order)

    def renumber(self, rows: pl.Series) -> pl.Series:
        if not self.backwards and self.order is None:
            return rows
        return self.arrange(pl.repeat(False, len(self.time), eager=True).scatter(rows, True)).arg_true()


@dataclass
class TimestampResolver:
    """Resolves the stamps of each table or tag of a file, and keeps what it finds out about their stamps."""

    table: FileTable
    options: FileOptions
    site_zone: tzinfo
    undated_ok: bool
    walls: list[int] = field(default_factory=list)
    """The earliest and latest wall time of each table or tag."""
    layout: dict[str, str] = field(default_factory=dict)
    offset_s: int | None = None
    needs: str | None = None
    _yearless: bool = False

    def resolve(self, raw: RawColumns, clock: TimeReader) -> ResolvedTimes:
        backwards, rows = wall_time.is_newest_first(raw.wall_ms()), len(raw.wall_ms())
        mended = self._mend(raw, backwards) if clock.origin == "calendar" else []
        time, offsets = raw.wall_ms(), raw.offset_minutes()
        if backwards:
            time[:] = time[::-1]
            offsets = None if offsets is None else offsets[::-1]
            self.layout["order"] = "newest first"
        if clock.origin == "start" or (clock.origin == "midnight" and self._is_elapsed(time)):
            wall_time.require_one_run(time)
            notes = self._from_start(time, clock)
        else:
            wall_time.require_half_days_marked(time)
            notes = self._from_midnight(time) if clock.origin == "midnight" else []
            notes += self._from_year(time) if clock.origin == "year" else []
            notes += self._require_times_of_day(time, raw, backwards)
            self.walls += [int(time.min()), int(time.max())]
            notes += self._to_utc(time, offsets, clock)
        last = len(time) - 1
        doubled = time[
            clock_faults.doubled_rows(
                time, (lambda one, other: raw.differ(last - one, last - other)) if backwards else raw.differ
            )
        ]
        instant = clock.origin == "start" and time[0] == time[-1]  # a burst within one millisecond
        grain = (
            None
            if instant
            else wall_time.spread_repeats(time, lambda repeats: _differ(raw, repeats, backwards))
        )
        if grain:
            notes.append(f"Readings that share a stamp were spaced evenly within their {grain}.")
        order = None
        if (time[1:] < time[:-1]).any():
            order = np.argsort(time, kind="stable")
            time.sort(kind="stable")
            self.layout["order"] = "not in order of time, and sorted"
        return ResolvedTimes(
            pl.Series("time", time),
            backwards,
            order,
            [*mended, *notes],
            rows - len(time),
            doubled,
            bool(grain or instant),
        )

    def _mend(self, raw: RawColumns, backwards: bool) -> list[Remark]:
        """Put right what the stamps themselves show to be wrong with them."""
        step, remarks = -1 if backwards else 1, list[Remark]()
        wall = raw.wall_ms()[::step]
        if nights := clock_faults.mend_midnights(wall):
            remarks.append(
                f"Midnight bears the date of the day before on {nights:,} of the nights, and was "
                "given the new one."
            )
        if swap := clock_faults.unswap_days(wall, unproven_ok=self.options.date_order is None):
            written, read, proven = swap
            done = (
                f"Up to the 12th, day and month are swapped, as a spreadsheet does it: {written} was read "
                f"as {read}."
            )
            fix = (
                "Only then does the log run on through midnight. To keep the dates as written, set "
                f"date_order in {THIS_FILE}."
            )
            remarks.append(done if proven else Doubt(done, fix))
        if (stray := clock_faults.stray_rows(wall)) is not None:
            lost = (
                f"The clock leaps to {wall_time.moment(int(wall[stray][0])):%Y-%m-%d} for "
                f"{stray.sum():,} of the {len(wall):,} rows, which were left out."
            )
            fix = "Save those rows as a file of their own, and give it a clock_offset."
            remarks.append(Doubt(lost, fix) if stray.mean() > _MANY_STRAY else lost)
            raw.keep(~stray[::step])
        return remarks

    def _require_times_of_day(self, wall_ms: Ints, raw: RawColumns, backwards: bool) -> list[str]:
        if (wall_ms[:1000] % DAY_MS).any() or (wall_ms % DAY_MS).any():
            return []
        repeats = wall_ms[1:] == wall_ms[:-1]
        if 2 * np.count_nonzero(repeats) <= len(wall_ms) or not _differ(raw, repeats, backwards):
            return []
        message = "Many rows share each date, and they have no time of day."
        if not self.undated_ok:
            raise BadValueError(
                message,
                "Export with stamps such as 2025-03-13 08:00:00, or set time_column = [] in "
                f"{THIS_FILE} if each row is one operating point.",
            )
        return [message]

    def _counts_up(self, clock_ms: Ints) -> bool:
        """Whether what looks like the time of day starts from zero at a start that is not midnight."""
        if clock_ms[0] > _FIRST_READING_MS or self.options.date:
            return False
        if self.options.start:
            return True
        stated = stated_start(self.table, self.options)
        return (
            stated is not None
            and stated.is_start
            and stated.wall_ms % DAY_MS > clock_ms[0] + _FIRST_READING_MS
        )

    def _is_elapsed(self, clock_ms: Ints) -> bool:
        """Whether what looks like the time of day goes on past 24 hours, or counts up from a stated start."""
        return bool(clock_ms.max() > DAY_MS and not self.options.date) or self._counts_up(clock_ms)

    def _zone(self, clock: TimeReader, stated_ms: int | None = None) -> tuple[tzinfo, list[str]]:
        stated_ms = clock.offset_ms if stated_ms is None else stated_ms
        if self.options.timezone:
            zone = parse_zone(self.options.timezone)
        elif stated_ms is not None:
            zone = wall_time.fixed_zone(stated_ms)
            self.layout["time zone"] = f"{zone}, as the file states"
        elif named := named_zone(self.table, clock.columns):
            zone = named
            self.layout["time zone"] = f"{zone}, as the file states"
        else:
            unsure = (
                f'"{clock.zone_name}" in the stamps gives no certain offset, so they were read on the '
                "site's clock. If that is another, set the file's timezone."
            )
            return self.site_zone, [unsure] if clock.zone_name else []
        offset = zone.utcoffset(wall_time.moment(self.walls[-2] if self.walls else 0))
        self.offset_s = round(offset.total_seconds()) if offset else 0
        return zone, []

    def _to_utc(
        self, time: Ints, offsets: np.typing.NDArray[np.int16] | None, clock: TimeReader
    ) -> list[str]:
        if offsets is None or (offsets == NO_OFFSET).all():
            zone, notes = self._zone(clock)
            if zone.utcoffset(None) is not None and (night := wall_time.unfold_repeated_hour(time)):
                notes.append(
                    f"The clock goes back an hour on {night:%Y-%m-%d}, so later readings were moved an hour "
                    "on. State the time zone by name to place them exactly."
                )
            wall_time.to_utc(time, zone)
            return notes
        stated, notes = offsets != NO_OFFSET, []
        if not stated.all():
            plain = time[~stated]
            zone, notes = self._zone(clock)
            wall_time.to_utc(plain, zone)
            time[~stated] = plain
        for minutes in np.flatnonzero(np.bincount(offsets[stated] + 1440)) - 1440:
            np.subtract(time, int(minutes) * 60_000, out=time, where=offsets == minutes)
        self.offset_s = int(offsets[stated.argmax()]) * 60
        self.layout["time zone"] = f"{wall_time.fixed_zone(self.offset_s * 1000)}, from the stamps"
        return notes

    def _given_day(self) -> date | None:
        return self.options.date or (self.options.start.date() if self.options.start else None)

    def _from_midnight(self, time: Ints) -> list[str]:
        wall_time.count_days(time)
        day, notes = self._given_day(), []
        if day is None and (start := stated_start(self.table, self.options)):
            day = wall_time.moment(start.wall_ms).date()
            notes.append(f"The rows hold only times of day; the date, {day}, is from the preamble.")
        if day is None:
            self._lacks("date", "The rows hold only times of day, and no date.", "date = 2025-03-13", "day")
        else:
            time += (day - EPOCH).days * DAY_MS
            self._require_plausible(day.year)
        return notes

    def _from_year(self, time: Ints) -> list[str]:
        given = self._given_day()
        day = given or stated_day(self.table, self.options)
        if day is None:
            self._lacks("date", "The stamps have no year.", "date = 2025-03-13", "day")
            self._yearless = True
            move_to_year(time, date(STAND_IN, 7, 1))
            return []
        self._require_plausible(day.year)
        year = move_to_year(time, day)
        return (
            [] if given else [f"The stamps have no year; they start in {year}, by the preamble's date {day}."]
        )

    def _from_start(self, time: Ints, clock: TimeReader) -> list[str]:
        start, offset_ms, notes = self.options.start, None, []
        if start is None and (stated := stated_start(self.table, self.options)) and stated.timed:
            start = wall_time.moment(stated.wall_ms)
            offset_ms = stated.offset_ms
            notes.append(f"Times count from {start:%Y-%m-%d %H:%M:%S}, the start that the preamble gives.")
        if start is None and self.options.date:
            start = datetime.combine(self.options.date, datetime.min.time())
        if start is None:
            message = f"The rows hold only the time since a start ({clock.description.split(' (time')[0]})."
            self._lacks("start", message, "start = 2025-03-13 08:00:00", "moment")
            return []
        self._require_plausible(start.year)
        if (own := start.utcoffset()) is not None:
            offset_ms = round(own.total_seconds() * 1000)
        origin = np.array([wall_time.wall_ms(start)])
        self.walls += [int(origin[0] + time.min()), int(origin[0] + time.max())]
        zone, unsure = self._zone(clock, offset_ms)
        wall_time.to_utc(origin, zone)
        time += origin[0]
        return notes + unsure

    def _require_plausible(self, year: int) -> None:
        if year not in YEARS:
            raise BadValueError(f"The log cannot start in the year {year}.", f"Correct it in {THIS_FILE}.")

    def _lacks(self, setting: str, message: str, example: str, what: str) -> None:
        self.needs = setting
        if not self.undated_ok:
            raise BadValueError(
                message,
                f"Give the {what} that they count from, such as {example}, in {THIS_FILE}; "
                "or set time_column = [] there if each row is one operating point.",
            )

    def span(self) -> tuple[str | None, str | None]:
        """The earliest and latest stamps in ISO 8601: without the year or the date if that is unknown."""
        if not self.walls:
            return None, None
        first, last = (wall_time.moment(ms) for ms in (min(self.walls), max(self.walls)))
        if self._yearless:
            return f"-{_iso(first, True)[4:]}", f"-{_iso(last, True)[4:]}"
        return _iso(first, self.needs is None), _iso(last, self.needs is None)

    @property
    def own_zone(self) -> tzinfo:
        """The file's clock, as far as it has been read."""
        return self.site_zone if self.offset_s is None else wall_time.fixed_zone(1000 * self.offset_s)


def _iso(moment: datetime, dated: bool) -> str:
    return (moment if dated else moment.time()).isoformat(
        timespec="milliseconds" if moment.microsecond else "seconds"
    )


def _differ(raw: RawColumns, repeats: Mask, backwards: bool) -> bool:
    """Whether rows that repeat a stamp are readings of their own, rather than copies of the row before."""
    repeats = repeats[::-1] if backwards else repeats
    varies = False
    for channel in raw.channels.values():
        values = pl.concat(channel.chunks, rechunk=False)
        changes = values[1:].ne_missing(values[:-1]).to_numpy()
        if (changes & repeats).any():
            return True
        varies |= int(np.count_nonzero(changes)) > 10
    return not varies
