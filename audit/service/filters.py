"""How the service's templates show a size, a time or a trend."""

import datetime as dt
from collections.abc import Callable, Sequence

from audit.report.page import sentences
from audit.review.follow_up import station_name
from audit.review.silence import last_day
from audit.service.forms.plain_words import form_for, plain, with_form_names
from audit.units import display


def file_size(size_bytes: int) -> str:
    """
    >>> file_size(999), file_size(1_540_000)
    ('999 B', '1.54 MB')
    """
    power = min((len(str(size_bytes)) - 1) // 3, 3)
    return f"{float(f'{size_bytes / 1000**power:.3g}'):g} {('B', 'kB', 'MB', 'GB')[power]}"


def _day(date: dt.date) -> str:
    return f"{date.day} {date:%b %Y}"


def _moment(iso: str) -> str:
    return f"{display.moment(iso)} UTC"


def age(time: dt.datetime, now: dt.datetime | None = None) -> str:
    """
    >>> [age(dt.datetime(2025, 3, 1), dt.datetime(2025, *day)) for day in ((3, 1), (3, 2), (9, 9))]
    ['Under a day', '1 day ago', '6 months ago']
    """
    days = ((now or dt.datetime.now(dt.UTC)) - time).days
    if days < 0:
        return "In the future"
    for unit, length, least in (("year", 365.25, 2), ("month", 30.44, 3), ("day", 1, 1)):
        if (count := int(days / length)) >= least:
            return f"{count} {unit}{'s' * (count > 1)} ago"
    return "Under a day"


def sparkline(values: Sequence[float | None]) -> str:
    """The points of a line in a box of 60 by 20. The box spans at least 10 %, so that noise looks flat.

    >>> sparkline([1.0, None, 2.0]), sparkline([1.0, 1.0]), sparkline([1.0])
    ('0,20 60,0', '0,10 60,10', '')
    """
    known = {at: value for at, value in enumerate(values) if value}
    if len(known) < 2:
        return ""
    low, high = min(known.values()), max(known.values())
    middle, span = (low + high) / 2, max(high - low, 0.1 * abs(high))
    return " ".join(
        f"{60 * at / (len(values) - 1):.3g},{10 - 20 * (value - middle) / span:.3g}"
        for at, value in known.items()
    )


FILTERS: dict[str, Callable[..., object]] = {
    "age": age,
    "day": _day,
    "figure": display.number,
    "file_size": file_size,
    "form_for": form_for,
    "last_day": lambda end: _day(last_day(end)),
    "moment": _moment,
    "percent": display.percent,
    "period": display.period,
    "plain": plain,
    "sparkline": sparkline,
    "specific_energy": lambda kwh_m3, units: display.Display(units).specific_energy(kwh_m3),
    "sentences": sentences,
    "station_name": station_name,
    "with_form_names": with_form_names,
}
