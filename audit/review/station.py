"""Reviewing a set of parallel pumps as a whole."""

from collections.abc import Mapping, Sequence

import polars as pl

from audit.result.review import StationReview, TrackedFinding
from audit.review.findings import UNTIMED, tracked_since
from audit.review.verification import verify_all
from audit.site.model import Site
from audit.store.digests.digest import StationDigest
from audit.store.digests.since_work import shared_changes

_ALIKE = 0.99
"""An hour counts if every pump was logged for this share of the time that the best logged one was."""


def review_station(
    digest: StationDigest, site: Site, hours: Mapping[str, pl.DataFrame], periods: Sequence[str]
) -> StationReview:
    """Its checks are not made again for each period, so a warning dates from the first of `periods`."""
    pumps = [pump for pump in site.pumps if pump.id in digest.pumps]
    stated = [pump.hours_per_year for pump in pumps if pump.hours_per_year]
    return StationReview(
        id=digest.id,
        pumps=digest.pumps,
        changes=verify_all(
            _summed([hours[name] for name in digest.pumps]),
            shared_changes(pumps),
            [change.date for pump in pumps for change in pump.changes],
            sum(stated) if len(stated) == len(pumps) else None,
        ),
        findings=[
            tracked_since(each, periods[0] if periods else UNTIMED, "persisting" if periods[1:] else "new")
            for each in digest.findings
            if each.severity != "info"
        ],
        recoverable=digest.confirmed,
        if_confirmed=digest.if_confirmed,
    )


def listed_with(pump: str, stations: Sequence[StationReview]) -> list[TrackedFinding]:
    """A station's warnings are listed once, with its first pump."""
    return [
        finding.model_copy(update={"title": f"Station {station.id}: {finding.title}"})
        for station in stations
        if station.pumps[0] == pump
        for finding in station.findings
    ]


def _summed(hours: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """What `verify_all` needs of the pumps together. Staging moves the work from one to another, so no
    single pump shows what it saved."""
    paired = pl.col("paired_s")
    return (
        pl.concat(hours)
        .group_by("start_ms", "day")
        .agg(
            pl.col("energy_kwh", "cost", "running_s", "paired_kwh", "paired_m3").sum(),
            pl.col("energy_s", "known_s", "paired_s").mean(),
            whole=(pl.len() == len(hours)) & (paired.min() >= _ALIKE * paired.max()),
        )
        .filter("whole")
        .drop("whole")
        .sort("start_ms")
    )
