"""What each period's checks rest on, so that an upload has only the periods that it touches checked again."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence

import polars as pl

from audit.result.review import PeriodKind
from audit.site.channels import FileOptions
from audit.site.load import parse_toml
from audit.store.digests.calendar import DAY, Span, spans
from audit.store.digests.hours import by_period
from audit.store.matching.binding import Binding
from audit.store.matching.references import SITE_FILE, slots
from audit.store.storage.scratch import key_of

_DIGITS = 4
"""Of a period's totals. Condensing old readings keeps these, and a change that matters does not."""


def period_bases(
    binding: Binding, hours: Mapping[str, pl.DataFrame], periods: Sequence[Span], kind: PeriodKind
) -> dict[dt.date, str]:
    """By first day: a name for the settings, the curves, the logs within a day of it, and its totals.

    The totals show what the logs alone do not: a register that counted across a gap, or a clock put right.
    """
    if not periods:
        return {}
    logs: dict[dt.date | None, list[object]] = defaultdict(list)
    for place, files in binding.channels.items():
        for each in files:
            options = binding.options[each.file]
            entry = place, each.file.sha256, each.layout.text, options
            starts: list[dt.date | None] = [None]
            if each.contents.span:
                shift = dt.timedelta(
                    seconds=FileOptions.model_validate(options).clock_offset_s if options else 0
                )
                first, last = ((moment + shift).date() for moment in each.contents.span)
                starts = [span.start for span in spans(first - DAY, last + DAY, kind)]
            for start in starts:
                logs[start].append(entry)
    common = key_of(_settings_beside_the_logs(binding), logs[None])
    totals = {name: _totals(table, periods) for name, table in hours.items()}
    return {
        start: key_of(common, logs[start], [own.get(at) for own in totals.values()])
        for at, (start, _) in enumerate(periods)
    }


def _settings_beside_the_logs(binding: Binding) -> object:
    data = parse_toml(binding.text, SITE_FILE)
    data.pop("file", None)
    for reference, table, key in slots(data):
        for name in (key,) if reference.single else (key, "column", "unit"):
            table.pop(name, None)
    return data, [(place, file.sha256, binding.options[file]) for place, file in binding.singles.items()]


def _totals(hours: pl.DataFrame, periods: Sequence[Span]) -> dict[int, tuple[str, ...]]:
    return {
        at: tuple(f"{sums[name]:.{_DIGITS}g}" for name in ("energy_kwh", "volume_m3"))
        for at, sums in by_period(hours, periods).items()
    }
