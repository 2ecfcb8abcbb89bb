"""A logger that has stopped delivering: behind the site's other loggers, or behind the calendar."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from audit.result.review import PeriodKind, TrackedFinding
from audit.site.channel_types import CHANNEL_TYPES
from audit.store.digests.calendar import DAY, span_name, span_of
from audit.store.digests.digest import ChannelSpan

SILENT = "logger-silent"
_GRACE = 3 * DAY
"""A long weekend, over which nobody is expected to fetch a log."""
_LATE_INTERVALS = 1.5
"""Logs are late once half their usual interval has passed again."""
_ASSUMED_INTERVAL_DAYS = 31.0
"""Until a second upload shows otherwise, logs are taken to come every month."""
_HISTORY_AGE = 365 * DAY
"""A site's only logs, if this old when they were added, are a past survey. Nobody waits for more of them."""


@dataclass(frozen=True)
class SiteRhythm:
    """What a site's loggers have delivered, and the day on which they are judged."""

    channels: Sequence[ChannelSpan]
    """Of all its pumps."""
    added: dt.datetime
    """When its first logs were uploaded."""
    today: dt.date
    stated_limit_s: float | None


def silence_finding(own: Sequence[ChannelSpan], site: SiteRhythm, kind: PeriodKind) -> TrackedFinding | None:
    """One finding for a pump whose channels are `own`, however many of them are silent."""
    if not own:
        return None
    newest = max(site.channels, key=lambda each: each.end)
    survey = all(each.deliveries == 1 for each in site.channels) and site.added - newest.end > _HISTORY_AGE
    overdue = [each for each in own if site.today - last_day(each.end) > _limit(each, site)]
    behind = [each for each in own if _is_behind(each, newest, site)]
    if not (silent := behind or overdue):
        return None
    last = max(last_day(each.end) for each in silent)
    labels = ", ".join(CHANNEL_TYPES[each.channel].label.lower() for each in silent)
    message = f"There is no {'' if len(silent) == len(own) else f'{labels} '}reading after {last}"
    if behind:
        message += f", though the site's other logs go on to {last_day(newest.end)}."
    else:
        limit = max(_limit(each, site) for each in silent)
        message += f", which is {(site.today - last).days} days ago. The limit is {limit.days} days."
    pressing = bool(behind or site.stated_limit_s or not survey)
    return TrackedFinding(
        code=SILENT,
        status="new" if span_of(last + DAY, kind).end > last_day(newest.end) else "persisting",
        severity="warning" if pressing else "info",
        title="A logger has gone silent" if pressing else "The logs are more than a year old",
        message=message,
        next_step="Check the logger and its export, and upload the missing logs. If the logging has ended, "
        "remove the channel or archive the site.",
        since=span_name(span_of(last, kind).start, kind),
    )


def last_day(end: dt.datetime) -> dt.date:
    """A record that ends at midnight has nothing of the day that begins there."""
    return (end - dt.timedelta(seconds=1)).date()


def _interval(channel: ChannelSpan) -> dt.timedelta:
    return (channel.interval_days or _ASSUMED_INTERVAL_DAYS) * DAY


def _limit(channel: ChannelSpan, site: SiteRhythm) -> dt.timedelta:
    if site.stated_limit_s:
        return dt.timedelta(seconds=site.stated_limit_s)
    return _GRACE + _LATE_INTERVALS * _interval(channel)


def _is_behind(channel: ChannelSpan, newest: ChannelSpan, site: SiteRhythm) -> bool:
    """It ran beside the logger with the newest reading and stopped, and not for being fetched less often.

    A portable logger that was moved from one pump to the next never ran beside itself.
    """
    slower = max(_interval(channel) - _interval(newest), dt.timedelta())
    allowed = _limit(channel, site) if site.stated_limit_s else _GRACE + _LATE_INTERVALS * slower
    return newest.start < channel.end and newest.end - channel.end > allowed
