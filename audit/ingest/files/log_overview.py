"""What was understood of a log, as plain data for people and programs."""

from dataclasses import dataclass

import polars as pl

from audit.ingest.files.log import Log, LogColumn
from audit.ingest.files.vocabulary import kind_of


@dataclass(frozen=True)
class ChannelOverview:
    name: str
    quantity: str | None
    unit: str | None
    valid: int
    mean: float | None
    min: float | None
    max: float | None
    rejected: dict[str, int]


@dataclass(frozen=True)
class LogOverview:
    start: str | None
    end: str | None
    interval_s: float | None
    rows: int
    layout: dict[str, str]
    channels: list[ChannelOverview]
    skipped_rows: dict[str, int]
    notes: list[str]


_NEEDS = {
    "date": "The rows hold only times of day, or dates without a year. To audit them, give the first day in "
    "the site file: date = 2025-03-13.",
    "start": "The rows hold only elapsed time. To audit them, give the start in the site file: "
    "start = 2025-03-13 08:00:00.",
}


def overview(log: Log) -> LogOverview:
    doubts = [f"{doubt.message} {doubt.fix}" for doubt in log.doubts]
    notes = doubts + log.notes + ([_NEEDS[log.needs]] if log.needs else [])
    channels = [_channel(column) for column in log.columns]
    return LogOverview(
        log.start, log.end, _interval_s(log), log.rows, log.layout, channels, log.skipped_rows, notes
    )


def _channel(column: LogColumn) -> ChannelOverview:
    values = column.values
    kind = kind_of(column.name, column.unit)
    return ChannelOverview(
        name=column.name,
        quantity=str(kind) if kind else None,
        unit=column.unit.symbol if column.unit else column.unit_text,
        valid=values.count(),
        mean=_figure(values.mean()),
        min=_figure(values.min()),
        max=_figure(values.max()),
        rejected={reason: len(rows) for reason, rows in column.rejected.items()},
    )


def _figure(value: object) -> float | None:
    return value if isinstance(value, float) else None


def _interval_s(log: Log) -> float | None:
    """The usual step of the channel with the most rows."""
    time = max((column.time for column in log.columns if column.time is not None), key=len, default=None)
    if time is None:
        return None
    steps: pl.Series = time.head(1_000_000).diff()
    usual = _figure(steps.filter(steps > 0).median())
    return usual / 1000 if usual else None
