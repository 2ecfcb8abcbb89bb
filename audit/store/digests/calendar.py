"""Days and periods on a site's own clock."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from audit.result.review import PeriodKind

DAY = dt.timedelta(days=1)


class Span(NamedTuple):
    """The days from `start` up to, and not including, `end`."""

    start: dt.date
    end: dt.date


def midnight(day: dt.date, zone: dt.tzinfo) -> dt.datetime:
    """The first moment of a day, which is 01:00 where the clocks go forward at midnight."""
    return dt.datetime.combine(day, dt.time(), zone).astimezone(dt.UTC).astimezone(zone)


def midnight_ms(day: dt.date, zone: dt.tzinfo) -> int:
    return round(midnight(day, zone).timestamp() * 1000)


def moment_at(time_ms: int, zone: dt.tzinfo | None) -> dt.datetime:
    return (dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(milliseconds=time_ms)).astimezone(zone)


def moment_of(iso: str, zone: dt.tzinfo) -> dt.datetime:
    """A result's time, which has no offset if the site names no time zone."""
    moment = dt.datetime.fromisoformat(iso)
    return moment.replace(tzinfo=moment.tzinfo or zone)


def span_of(day: dt.date, kind: PeriodKind) -> Span:
    """The period that holds `day`. Weeks start on Monday."""
    if kind == "week":
        monday = day - day.weekday() * DAY
        return Span(monday, monday + 7 * DAY)
    months = {"month": 1, "quarter": 3, "year": 12}[kind]
    first = (12 * day.year + day.month - 1) // months * months
    return Span(*(dt.date(index // 12, index % 12 + 1, 1) for index in (first, first + months)))


def spans(first: dt.date, last: dt.date, kind: PeriodKind) -> Iterator[Span]:
    """Every period from the one that holds `first` to the one that holds `last`."""
    while first <= last:
        span = span_of(first, kind)
        yield span
        first = span.end


def span_name(start: dt.date, kind: PeriodKind) -> str:
    """
    >>> [span_name(dt.date(2024, 12, 30), kind) for kind in ("week", "month", "quarter", "year")]
    ['2025-W01', '2024-12', '2024-Q4', '2024']
    """
    week = start.isocalendar()
    return {
        "week": f"{week.year}-W{week.week:02}",
        "month": f"{start.year}-{start.month:02}",
        "quarter": f"{start.year}-Q{(start.month + 2) // 3}",
        "year": str(start.year),
    }[kind]
