"""Wall times in a file's order to rising UTC: midnight, summer time, newest first and lost seconds.

A year of stamps takes 250 MB, so the work is done in place and by ranges where it can be.
"""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from audit.arrays import Ints, Mask, runs
from audit.errors import BadValueError
from audit.ingest.files.file_errors import SPLIT_RUNS, THIS_FILE
from audit.ingest.files.timestamps.dates import DAY_MS, HOUR_MS
from audit.zones import ClockChange, clock_changes, offset_ms

_LOST_SHARE = 0.2
"""With this share of stamps repeating the one before, the clock is coarser than the logging."""


def moment(ms: int) -> datetime:
    return datetime(1970, 1, 1) + timedelta(milliseconds=ms)


def wall_ms(when: datetime) -> int:
    """The inverse of `moment`. A zone is disregarded."""
    return (when.replace(tzinfo=None) - moment(0)) // timedelta(milliseconds=1)


def fixed_zone(ahead_ms: int) -> tzinfo:
    return timezone(timedelta(milliseconds=ahead_ms))


def wall_text(utc_ms: int, zone: tzinfo) -> str:
    """A moment on a zone's clock, for a message."""
    try:
        return f"{moment(int(utc_ms)).replace(tzinfo=UTC).astimezone(zone):%Y-%m-%d %H:%M:%S}"
    except OverflowError:
        return "a date outside the calendar"


def is_newest_first(time: Ints) -> bool:
    return int(np.count_nonzero(time[1:] < time[:-1])) > int(np.count_nonzero(time[1:] > time[:-1]))


def count_days(clock: Ints) -> None:
    """Add a day to times of day at each midnight that they pass. A small step back is only disorder."""
    steps = np.diff(clock)
    clock[1:] += DAY_MS * np.cumsum((steps < -DAY_MS / 2).astype(np.int64) - (steps > DAY_MS * 23 / 24))


def require_half_days_marked(wall: Ints) -> None:
    """A 12-hour clock without AM and PM jumps back from 12:59 to 01:00."""
    back = np.flatnonzero(wall[1:] < wall[:-1])[:1000]
    hours = wall[back] % DAY_MS // HOUR_MS, wall[back + 1] % DAY_MS // HOUR_MS
    jumps = (hours[0] == 12) & (hours[1] == 1)
    if jumps.sum() > len(back) / 3 and not ((wall - HOUR_MS) % DAY_MS >= 12 * HOUR_MS).any():
        raise BadValueError(
            "The times run from 1 to 12 o'clock and start over, without AM or PM.",
            "Export the log with a 24-hour clock, or with AM and PM.",
        )


def require_one_run(elapsed: Ints) -> None:
    """Sorting would shuffle runs that each count from their own start into one another."""
    back = np.flatnonzero(elapsed[1:] < elapsed[:-1])
    over = back[2 * (elapsed[back + 1] - elapsed[0]) < elapsed[back] - elapsed[0]]
    if len(over):
        raise BadValueError(
            f"The elapsed time starts over after {elapsed[over[0]] / 1000:g} s, so there are several runs.",
            SPLIT_RUNS,
        )


def to_utc(wall: Ints, zone: tzinfo) -> None:
    """Turn wall times, oldest first, into UTC."""
    first, last = int(wall.min()), int(wall.max())
    changes = list(clock_changes(zone, first - 2 * DAY_MS, last + 2 * DAY_MS))
    later = [np.packbits(_is_after(wall, change, zone)) for change in changes]
    wall -= offset_ms(zone, first - 2 * DAY_MS)
    for change, bits in zip(changes, later, strict=True):
        after = np.unpackbits(bits, count=len(wall)).view(np.bool_)
        np.subtract(wall, change.after_ms - change.before_ms, out=wall, where=after)


def _is_after(wall: Ints, change: ClockChange, zone: tzinfo) -> Mask:
    low, high = sorted(change.utc_ms + offset for offset in (change.before_ms, change.after_ms))
    after = wall >= high
    within = np.flatnonzero((wall >= low) & ~after)
    if change.after_ms < change.before_ms:
        after[within] = _is_second_pass(wall[within])
    elif len(within) and ((wall[within] > low).any() or (wall == high).any()):
        standard = str(fixed_zone(change.before_ms)).removeprefix("UTC") or "+00:00"
        raise BadValueError(
            f"The stamp {moment(int(wall[within[-1]]))} falls in the hour that clocks in {zone} "
            "skip in spring, so this logger does not follow summer time.",
            f'State its own clock, such as timezone = "{standard}", in {THIS_FILE}.',
        )
    return after


def _is_second_pass(wall: Ints) -> Mask:
    """Which stamps of the repeated hour belong to its second run."""
    back = np.flatnonzero(wall[1:] < wall[:-1])
    if len(back):
        second: Mask = np.arange(len(wall)) > back[np.argmin(np.diff(wall)[back])]
        return second
    # Sorted by wall time, or hourly: each stamp's later twin is the second run.
    _, starts, counts = np.unique(wall, return_index=True, return_counts=True)
    twinned = np.repeat(counts % 2 == 0, counts) & bool(np.all(counts[1:-1] % 2 == 0))
    later: Mask = np.arange(len(wall)) >= np.repeat(starts + counts // 2, counts)
    later &= twinned
    return later


def unfold_repeated_hour(time: Ints) -> datetime | None:
    """Where no zone explains it, keep both runs of an autumn night's hour by moving later rows an hour on."""
    found = None
    for at in np.flatnonzero(time[1:] <= time[:-1])[:1000].tolist() if len(time) > 2 else ():
        neighbours = np.diff(time[max(0, at - 20) : at + 22])
        usual = float(np.median(neighbours[neighbours > 0])) if (neighbours > 0).any() else 0.0
        back = moment(int(time[at + 1]) - (HOUR_MS if found else 0))
        step = int(time[at + 1] - time[at]) + HOUR_MS
        if _ends_summer_time(back) and 0 < step <= min(1.5 * usual, HOUR_MS):
            time[at + 1 :] += HOUR_MS
            found = back
    return found


def _ends_summer_time(wall: datetime) -> bool:
    """Whether clocks go back at this hour in Europe, in North America, or in Australia and New Zealand."""
    last_of_october = wall.month == 10 and wall.day >= 25
    first_of_november_or_april = wall.month in (11, 4) and wall.day <= 7
    return wall.weekday() == 6 and (last_of_october or first_of_november_or_april) and 1 <= wall.hour <= 3


def spread_repeats(time: Ints, differ: Callable[[Mask], bool]) -> str | None:
    """Space out readings that share a stamp because the seconds, or their fractions, were dropped.

    `differ` says whether rows marked as repeats hold other readings than the row before them.
    """
    repeats = time[1:] == time[:-1]
    if np.count_nonzero(repeats) < max(2, _LOST_SHARE * len(time)):
        return None
    grain = 1000 if (time % 60_000).any() else 60_000
    steps = np.diff(time)[~repeats]
    if (time % grain).any() or (len(steps) and np.median(steps) != grain) or not differ(repeats):
        return None
    starts, _ = runs(np.ones(len(time), np.bool_), repeats)
    counts = np.diff(starts, append=len(time))
    slots, skipped = counts.copy(), np.zeros_like(counts)
    # A minute at either end of a stretch is only partly logged, at the usual rate.
    usual = int(np.median(counts[1:-1])) if len(counts) > 2 else int(counts.max())
    opens, closes = np.r_[True, steps != grain], np.r_[steps != grain, True]
    slots[opens | closes] = np.maximum(counts, usual)[opens | closes]
    skipped[opens & ~closes] = (slots - counts)[opens & ~closes]
    time += (np.arange(len(time)) - np.repeat(starts - skipped, counts)) * grain // np.repeat(slots, counts)
    return "minute" if grain > 1000 else "second"
