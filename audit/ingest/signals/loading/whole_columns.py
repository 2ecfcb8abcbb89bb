"""Each feed's files as whole columns, and the checks that a pump's feeds can be put side by side."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from audit.errors import BadValueError, Problems
from audit.ingest.files.timestamps.wall_time import wall_text
from audit.ingest.signals.loading.gather import PRICE, Feed
from audit.ingest.signals.loading.merge import merge_files
from audit.ingest.signals.loading.readings import PointColumn
from audit.ingest.signals.recording import ClockOffset
from audit.ingest.signals.series.screened_series import ScreenedSeries, by_reason
from audit.ingest.signals.series.spans import Spans
from audit.site.channel_types import LEVELS, LOAD, PRESSURES, REGISTERS

_ADD_STAMPS = 'Export it with time stamps, or name their column with time_column under [file."…"].'
_COMPARED = ("flow", *LOAD, *PRESSURES, *LEVELS)


def whole_columns(feed: Feed) -> list[ScreenedSeries] | list[PointColumn]:
    """One series, or one column of a test table, for each of the feed's columns, over all its files."""
    columns = list(zip(*(feed.parts[source] for source in feed.sources), strict=True))
    feed.parts.clear()
    if len({(found.kind, bool(found.absolute)) for found in feed.units}) > 1:
        symbols = " and ".join(dict.fromkeys(found.symbol for found in feed.units))
        raise BadValueError(
            f"The files give {feed.name} in {symbols}, which do not measure the same thing.",
            "Name only files of one kind, or state the unit if their headers are wrong.",
        )
    timed = [[part for part in parts if isinstance(part, ScreenedSeries)] for parts in columns]
    tables = [[part for part in parts if isinstance(part, PointColumn)] for parts in columns]
    if timed[0] and tables[0]:
        raise BadValueError("Some of these files have time stamps and some have none.", _ADD_STAMPS)
    if tables[0] and (feed.name in REGISTERS or feed.name == PRICE):
        raise BadValueError(f"The file has no time stamps, and {feed.name} needs them.", _ADD_STAMPS)
    whole = [merge_files(parts) for parts in timed] if timed[0] else [_stacked(parts) for parts in tables]
    for place, name in enumerate(feed.columns):
        require_readings(name, whole[place])
    return whole


def _stacked(tables: list[PointColumn]) -> PointColumn:
    values = np.concatenate([table.values for table in tables])
    return PointColumn(values, by_reason(item for table in tables for item in table.excluded))


def require_readings(name: str, column: ScreenedSeries | PointColumn) -> None:
    if np.isfinite(column.series.value if isinstance(column, ScreenedSeries) else column.values).any():
        return
    reasons = Counter({item.reason: item.rows for item in by_reason(column.excluded)})
    why = ", ".join(f"{rows:,} {reason}" for reason, rows in reasons.most_common()) or "its cells are empty"
    raise BadValueError(
        f'Column "{name}" has no valid reading ({why}).',
        "Check the column, its unit and its range, or remove the channel.",
    )


def check_tables(
    tables: Mapping[Feed, list[PointColumn]], timed: list[Feed], place: str, problems: Problems
) -> None:
    if tables and timed:
        problems.add(
            f"{next(iter(tables)).label} has no time stamps to match with those of {timed[0].label}.",
            f"{_ADD_STAMPS} For a single spot reading, give the channel as a constant.",
            place=place,
        )
    lengths = {feed.label: len(columns[0].values) for feed, columns in tables.items()}
    if len({len(columns[0].values) for columns in tables.values()}) > 1:
        found = ", ".join(f"{label} has {rows}" for label, rows in lengths.items())
        problems.add(
            f"The test tables differ in their number of rows: {found}.",
            "Give every table one row for each operating point, in the same order.",
            place=place,
        )


def check_overlap(
    timed: Mapping[Feed, list[ScreenedSeries]],
    offsets: list[ClockOffset],
    zone: dt.tzinfo,
    place: str,
    problems: Problems,
) -> None:
    """Logs that are to be compared must hang together in time. A stray side channel only goes unused."""
    main = [feed for feed in timed if feed.name in _COMPARED]
    main += [feed for feed in timed if feed.name in REGISTERS and len(main) < 2]
    extents: dict[str, Spans] = {}
    for feed in main if len({feed.label for feed in main}) > 1 else timed:
        start, end = timed[feed][0].series.cover
        known = extents.get(feed.label, (start[:1], end[-1:]))
        extents[feed.label] = np.minimum(known[0], start[:1]), np.maximum(known[1], end[-1:])
    ordered = sorted((int(start[0]), int(end[0])) for start, end in extents.values())
    reach = accumulate((end for _, end in ordered), max)
    if all(start < end for (start, _), end in zip(ordered[1:], reach, strict=False)):
        return
    spans = "; ".join(
        f"{label} runs from {wall_text(start[0], zone)} to {wall_text(end[0], zone)}"
        for label, (start, end) in extents.items()
    )
    problems.add(
        f"The logs do not overlap in time: {spans}.",
        "Use logs of the same period. If a logger's clock or date is wrong, "
        'set clock_offset, timezone, date or date_order under [file."…"].'
        + "".join(
            f" The logs' steps suggest this:\n{found.setting}" for found in offsets if not found.applied
        ),
        place=place,
    )
