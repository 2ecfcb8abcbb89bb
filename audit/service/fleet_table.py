"""The fleet as one table: a row for each pump, to be filtered, sorted, totalled and exported."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from audit.report.export import csv_bytes
from audit.report.overview import VERDICTS
from audit.report.review_text import pressing
from audit.result.findings import SEVERITIES, Severity
from audit.result.overlap import Claim, separate
from audit.result.review import StationReview, TrackedFinding
from audit.review.follow_up import FollowUp, SavingTotal, YearlySaving, planned, station_name, verified
from audit.review.silence import SILENT
from audit.review.site_summary import PumpSummary, SiteSummary
from audit.service.api_models import FleetRowBody

SortKey = Literal[
    "site",
    "verdict",
    "energy",
    "specific-energy",
    "trend",
    "recoverable",
    "if-confirmed",
    "findings",
    "last-reading",
]
Showing = Literal[
    "all", "fail", "attention", "incomplete", "pass", "findings", "savings", "planned", "silent"
]
STAGES = ("found", "if_confirmed", "planned", "verified")


@dataclass(frozen=True)
class FleetQuery:
    search: str = ""
    """Words that must all be in the name of the site or the pump."""
    show: Showing = "all"
    sort: SortKey = "site"
    reverse: bool = False


@dataclass(frozen=True)
class FleetRow:
    site: SiteSummary
    pump: PumpSummary | None = None
    """None for a station, and for a site that has no figures yet."""
    found: YearlySaving | None = None
    if_confirmed: YearlySaving | None = None
    planned: YearlySaving | None = None
    verified: YearlySaving | None = None
    station: StationReview | None = None
    """A station has a row only if it has a saving or a warning."""

    @property
    def id(self) -> str:
        return self.pump.id if self.pump else self.station.id if self.station else ""

    @property
    def members(self) -> list[str]:
        return self.station.pumps if self.station else []

    @property
    def _pressing(self) -> list[TrackedFinding]:
        return pressing(owner.findings) if (owner := self.pump or self.station) else []

    @property
    def open_findings(self) -> list[Severity]:
        """The severities of its warnings and critical findings, the worst first."""
        return sorted((each.severity for each in self._pressing), key=SEVERITIES.index, reverse=True)

    @property
    def is_silent(self) -> bool:
        return any(each.code == SILENT for each in self._pressing)


def rows_of(site: SiteSummary, items: Sequence[FollowUp]) -> Iterator[FleetRow]:
    for pump in site.pumps:
        of_its_station = [
            change for each in site.stations if pump.id in each.pumps for change in each.changes
        ]
        found, if_confirmed = map(YearlySaving.of, (pump.recoverable, pump.if_confirmed))
        yield FleetRow(
            site, pump, found, if_confirmed, planned(items, pump.id), verified(pump.changes, of_its_station)
        )
    for station in site.stations:
        found, if_confirmed = map(YearlySaving.of, (station.recoverable, station.if_confirmed))
        savings = found, if_confirmed, planned(items, station_name(station.id)), verified(station.changes)
        if any(savings) or station.findings:
            yield FleetRow(site, None, *savings, station)
    if not site.pumps:
        yield FleetRow(site)


def selected(rows: Sequence[FleetRow], query: FleetQuery) -> list[FleetRow]:
    """The most pressing first, unless reversed. A row without the figure comes last either way."""
    rows = [row for row in rows if _is_shown(row, query)]
    if query.sort == "site":
        return rows[::-1] if query.reverse else rows
    urgency = _urgency(query.sort, rows)
    rated = [(urgency(row), row) for row in rows]
    known = [(value, row) for value, row in rated if value is not None]
    known.sort(key=lambda pair: pair[0], reverse=not query.reverse)
    return [row for _, row in known] + [row for value, row in rated if value is None]


def _is_shown(row: FleetRow, query: FleetQuery) -> bool:
    names = " ".join([row.site.name, row.id, (row.pump and row.pump.name) or ""]).casefold()
    kinds = {
        "all": True,
        "findings": row.open_findings,
        "savings": row.found or row.if_confirmed,
        "planned": row.planned,
        "silent": row.is_silent,
    }
    verdict = row.pump.verdict if row.pump else None if row.station else "incomplete"
    return bool(kinds.get(query.show, query.show == verdict)) and all(
        word in names for word in query.search.casefold().split()
    )


def _urgency(key: SortKey, rows: Sequence[FleetRow]) -> Callable[[FleetRow], Any]:
    savings = [(each, row.site.currency) for row in rows for each in (row.found, row.if_confirmed) if each]
    by_cost = len({currency for _, currency in savings}) == 1 and all(
        each.cost is not None for each, _ in savings
    )

    def worth(saving: YearlySaving | None) -> float | None:
        return None if saving is None else saving.cost if by_cost else saving.kwh

    if key in ("recoverable", "if-confirmed"):
        return lambda row: worth(row.found if key == "recoverable" else row.if_confirmed)
    if key == "findings":
        return lambda row: list(map(SEVERITIES.index, row.open_findings)) if row.id else None
    keys: dict[SortKey, Callable[[PumpSummary], Any]] = {
        "verdict": lambda pump: -list(VERDICTS).index(pump.verdict),
        "energy": lambda pump: pump.energy_kwh,
        "specific-energy": lambda pump: pump.specific_energy_kwh_m3,
        "trend": lambda pump: pump.specific_energy_change,
        "last-reading": lambda pump: -pump.last_reading.timestamp() if pump.last_reading else None,
    }
    return lambda row: keys[key](row.pump) if row.pump else None


def totals(rows: Sequence[FleetRow]) -> dict[str, SavingTotal]:
    sums = {stage: SavingTotal() for stage in STAGES}
    for stage, total in sums.items():
        claims = [
            Claim(row, saving.kwh, row.id, row.members, row.site.name)
            for row in rows
            if (saving := getattr(row, stage))
        ]
        # Each piece of work is verified on a station or on its pumps, so those savings never overlap.
        for row in [each.saving for each in claims] if stage == "verified" else separate(claims):
            pumps = {(row.site.name, name) for name in row.members or [row.id]}
            total.add(getattr(row, stage), row.site.currency, pumps)
    return sums


def body_of(row: FleetRow) -> FleetRowBody:
    """The row as it is exported."""
    site, pump = row.site, row.pump
    figures = pump.model_dump(include=set(FleetRowBody.model_fields)) if pump else {}
    for stage in STAGES:
        if saving := getattr(row, stage):
            figures |= {f"{stage}_kwh_per_year": saving.kwh, f"{stage}_cost_per_year": saving.cost}
    if row.id:
        figures |= {"open_findings": len(row.open_findings)}
    return FleetRowBody(
        site_id=site.site_id,
        site=site.name,
        pump=row.id or None,
        state=site.state,
        simulated=site.simulated,
        currency=site.currency,
        **figures,
    )


def as_csv(rows: Sequence[FleetRow]) -> bytes:
    table = [body_of(row).model_dump(mode="json") for row in rows]
    return csv_bytes(pl.DataFrame(table, list(FleetRowBody.model_fields), infer_schema_length=None))
