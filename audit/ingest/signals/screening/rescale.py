"""Bringing each feed's columns into one scale, with a doubt for each that needed it."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from audit.ingest.files.log import Doubt
from audit.ingest.files.timestamps.wall_time import wall_text
from audit.ingest.signals.loading.gather import Feed
from audit.ingest.signals.screening.scale_changes import ScaleChange, count_in_one_scale, rate_in_one_scale
from audit.ingest.signals.screening.screen import SeriesByFeed
from audit.ingest.signals.series.noise_stats import is_cumulative
from audit.ingest.signals.series.screened_series import ScreenedSeries
from audit.ingest.signals.series.step_series import StepSeries
from audit.site.model import Site

Mend = Callable[[StepSeries], tuple[StepSeries, ScaleChange | None]]


def rescale_counts(
    feed: Feed, columns: list[ScreenedSeries], site: Site
) -> tuple[list[ScreenedSeries], list[Doubt]]:
    def mend(series: StepSeries) -> tuple[StepSeries, ScaleChange | None]:
        if is_cumulative(series.value, feed.spec.counts):
            return count_in_one_scale(series, feed.name == "energy")
        # Amounts per interval behave as a rate does.
        return rate_in_one_scale("flow", series, {})

    return _mended(feed, columns, mend, site)


def rescale_rates(
    series_of: SeriesByFeed, site: Site, shared: Collection[str]
) -> tuple[SeriesByFeed, list[Doubt]]:
    """A `shared` channel carries on when one pump takes over from another, so it is no witness for either."""
    witnesses = {feed.name: columns[0].series for feed, columns in series_of.items()}
    mended, doubts = {}, []
    for feed, columns in series_of.items():
        alike = {name: each for name, each in witnesses.items() if (name in shared) == (feed.name in shared)}
        mended[feed], own = _mended(feed, columns, partial(rate_in_one_scale, feed.name, others=alike), site)
        doubts += own
    return mended, doubts


def _mended(
    feed: Feed, columns: list[ScreenedSeries], mend: Mend, site: Site
) -> tuple[list[ScreenedSeries], list[Doubt]]:
    mended, doubts = [], []
    for name, column in zip(feed.columns, columns, strict=True):
        series, change = mend(column.series)
        mended.append(replace(column, series=series))
        if change:
            doubts.append(
                change.doubt(f'"{name}" of {feed.label}', wall_text(change.time_ms, site.site.zone))
            )
    return mended, doubts
