"""Clocks that go wrong part way through a log, and what can be put right.

Each function takes one table's or tag's times in ms, in the file's order and oldest first.
"""

from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from audit.arrays import Ints, Mask
from audit.ingest.files.timestamps.dates import DAY_MS, EPOCH
from audit.ingest.files.timestamps.wall_time import moment

_SLICE = 1 << 15
"""Rows at a time: few enough to stay in the processor's cache."""
_FAR_MS = 300 * DAY_MS
"""A leap this long is another year. A swapped day and month can be as long, so they are mended first."""
_MONTH_MS = 26 * DAY_MS
"""Swapping makes a month of each day, and 1 February follows 31 January by at least this much."""
_LOST_SINCE_MS = 5 * 365 * DAY_MS
"""A clock that loses power starts on a New Year's Day at least this long before the log."""
_FEW_ROWS, _FEW_SHARE = 10, 0.02
"""More rows than these in another year are another log that was pasted in, and are kept."""
_MOST_LEAPS = 2000
"""A file with more leaps than this is simply unsorted."""
_AT_MIDNIGHT_MS = 60_000
"""A logger that reads its date just before its time can be this late in turning the day."""
_RUNS_ON = 2.5
"""A log runs on through a step of at most this many of the steps beside it."""


def _leaps(time: Ints, least_ms: int) -> Ints:
    """The rows that lie further than `least_ms` from the row before."""
    found = [np.empty(0, np.int64)]
    for first in range(0, len(time) - 1, _SLICE):
        steps = np.diff(time[first : first + _SLICE + 1])
        if max(steps.max(), -steps.min()) >= least_ms:
            found.append(np.flatnonzero(np.abs(steps) >= least_ms) + first + 1)
    return np.concatenate(found)


def stray_rows(wall: Ints) -> Mask | None:
    """The rows that were stamped while the clock had lost the date; None if there are none."""
    leaps = _leaps(wall, _FAR_MS)
    if not 0 < len(leaps) <= _MOST_LEAPS:
        return None
    starts = np.append(0, leaps)
    sizes, first = np.diff(starts, append=len(wall)), wall[starts]
    reset = np.array([_is_reset_date(ms) for ms in first.tolist()]) & (first < first.max() - _LOST_SINCE_MS)
    # A lone reading in the far future must not make a reset of a log that starts on New Year's Day.
    reset &= (sizes[~reset].sum() > _FEW_ROWS) | (sizes <= sizes[~reset].sum()) | (first < _LOST_SINCE_MS)
    main = int(np.argmax(np.where(reset, 0, sizes)))
    place = np.arange(len(starts)) - main
    last = wall[starts + sizes - 1]
    far = (first > last[main] + _FAR_MS) | (last < first[main] - _FAR_MS)
    returns = np.zeros(len(starts), bool)
    returns[1:-1] = np.abs(first[2:] - last[:-2]) < _FAR_MS
    out_of_turn = returns | (np.sign(first - first[main]) != np.sign(place))
    few = (sizes <= max(_FEW_ROWS, _FEW_SHARE * len(wall))) & (2 * sizes < len(wall) - sizes)
    stray = reset | (far & few & out_of_turn)
    return np.repeat(stray, sizes) if stray.any() else None


def _is_reset_date(wall_ms: int) -> bool:
    """New Year's Day, or a day beside it in another zone; or the start of GPS time, on 6 January."""
    day = moment(wall_ms)
    return day.year <= 1980 or (day.month, day.day) in ((12, 31), (1, 1), (1, 2))


def unswap_days(wall: Ints, unproven_ok: bool) -> tuple[date, date, bool] | None:
    """Undo a spreadsheet's swap of day and month, which it makes only up to the 12th.

    Returns a date as written and as read, and whether days past the 12th prove the swap. Without those it
    shows only in the log running on through midnight from one month to the next.
    """
    leaps = _leaps(wall, _MONTH_MS)
    if not 0 < len(leaps) <= _MOST_LEAPS:
        return None
    starts = np.append(0, np.flatnonzero(np.diff(wall // DAY_MS)) + 1)
    written = wall[starts] // DAY_MS
    days, which = np.unique(written, return_inverse=True)
    dates = [EPOCH + timedelta(days=day) for day in days.tolist()]
    swapped = [day.replace(month=day.day, day=day.month) if day.day <= 12 else day for day in dates]
    read = np.array([(day - EPOCH).days for day in swapped])[which]
    before, after = np.diff(written), np.diff(read)
    if (after < 0).sum() > (before < 0).sum() or (after == 1).sum() <= (before == 1).sum():
        return None
    joined = starts[1:][(after == 1) & (before != 1)]
    runs_on = any(_runs_through_midnight(wall, row) for row in joined.tolist())
    past_twelfth = any(day.day > 12 for day in dates)
    proven = past_twelfth and bool(runs_on or (after == 1).all() or (after < 0).sum() < (before < 0).sum())
    if not proven and not (runs_on and unproven_ok):
        return None
    wall += np.repeat((read - written) * DAY_MS, np.diff(starts, append=len(wall)))
    example = int(which[np.argmax(read != written)])
    return dates[example], swapped[example], proven


def _runs_through_midnight(wall: Ints, row: int) -> bool:
    """Whether a day's first reading follows the last of the day before at the logger's own rate."""
    steps = np.diff(wall[max(0, row - 4) : row + 4])
    within = steps[(steps > 0) & (steps < DAY_MS)]
    night = DAY_MS - wall[row - 1] % DAY_MS + wall[row] % DAY_MS
    return bool(len(within) and night <= _RUNS_ON * within.max() and night < DAY_MS)


def mend_midnights(wall: Ints) -> int:
    """Give the new date to the readings at midnight that still bear the old one, and count those nights."""
    back = np.flatnonzero(wall[1:] < wall[:-1]) + 1
    back = back[(wall[back] % DAY_MS < _AT_MIDNIGHT_MS) & (wall[back] // DAY_MS == wall[back - 1] // DAY_MS)]
    nights = 0
    for row in back[:_MOST_LEAPS].tolist():
        end = row + _midnight_rows(wall, row)
        if wall[end] >= wall[end - 1] + DAY_MS if end < len(wall) else _runs_through_midnight(wall, row):
            wall[row:end] += DAY_MS
            nights += 1
    opening = _midnight_rows(wall, 0)
    if nights and opening and DAY_MS < wall[opening] - wall[opening - 1] < 2 * DAY_MS:
        wall[:opening] += DAY_MS
        nights += 1
    return nights


def _midnight_rows(wall: Ints, row: int) -> int:
    """How many rows from this one on lie in the first moments of its day."""
    ahead = wall[row : row + _MOST_LEAPS]
    early = (ahead >= wall[row]) & (ahead < wall[row] // DAY_MS * DAY_MS + _AT_MIDNIGHT_MS)
    return len(early) if early.all() else int(np.argmin(early))


def doubled_rows(time: Ints, differ: Callable[[Ints, Ints], Mask]) -> Ints:
    """The rows that cover a time which other rows cover too, with readings of their own.

    They share a stamp and differ, or they fall between the rows of a stretch that comes earlier in the file.
    `differ` tells which pairs of rows hold different readings.
    """
    if not (time[1:] <= time[:-1]).any():
        return np.empty(0, np.int64)
    back = time[1:] < time[:-1]
    order = np.argsort(time, kind="stable") if back.any() else np.arange(len(time))
    same = np.diff(time[order]) == 0
    doubled = same.copy()
    doubled[same] = differ(order[:-1][same], order[1:][same])
    # In a file that is simply unsorted, every other row goes back.
    if 0 < back.sum() <= len(time) / 5:
        stretch = np.append(0, np.cumsum(back))[order]
        twinned = np.append(same, False) | np.append(False, same)
        doubled |= (stretch[1:] > stretch[:-1]) & ~twinned[1:] & ~twinned[:-1]
    return np.asarray(order[1:][doubled])
