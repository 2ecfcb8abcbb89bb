"""Totals for a period, and why its energy differs from the period before."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from audit.operation.prices import JOULES_PER_KWH
from audit.result.review import EnergyChange, PeriodKind, PumpPeriod, Usage
from audit.site.model import Location
from audit.store.digests.calendar import Span, midnight, span_name
from audit.store.digests.hours import by_period

LEAST_COVERAGE = 0.2
"""With less of a period logged than this, its whole energy is not estimated and no change is explained."""
_LEAST_PAIRED = 0.5
"""Of the logged energy: what must have a flow, or a head, beside it for the change to be split."""


@dataclass(frozen=True)
class Sums:
    """The hourly table summed over a period of `seconds`."""

    seconds: float
    values: Mapping[str, float]
    channels: Sequence[str]
    """Those of `energy_s` and `volume_s` that the pump has at all."""

    def __getitem__(self, name: str) -> float:
        return self.values.get(name, 0.0)

    def quotient(self, top: str, bottom: str) -> float | None:
        return self[top] / self[bottom] if self[bottom] > 0 else None

    @property
    def coverage(self) -> float:
        return min(1.0, *(self[name] / self.seconds for name in self.channels or ["logged_s"]))

    @property
    def whole_kwh(self) -> float | None:
        share = min(1.0, self["energy_s"] / self.seconds)
        return self["energy_kwh"] / share if share >= LEAST_COVERAGE else None


def sums_by_period(hours: pl.DataFrame, periods: Sequence[Span], zone: dt.tzinfo) -> list[Sums]:
    rows = by_period(hours, periods)
    channels = [name for name in ("energy_s", "volume_s") if hours[name].sum()]
    lengths = (midnight(end, zone).timestamp() - midnight(start, zone).timestamp() for start, end in periods)
    return [Sums(seconds, rows.get(at, {}), channels) for at, seconds in enumerate(lengths)]


def pump_period(
    span: Span, kind: PeriodKind, sums: Sums, before: Sums | None, location: Location
) -> PumpPeriod:
    start, end = (midnight(day, location.zone) for day in span)
    if not location.timezone:
        start, end = start.replace(tzinfo=None), end.replace(tzinfo=None)
    energy = sums["energy_kwh"] if sums["energy_s"] else None
    priced = energy is not None and (location.tariff is not None or location.price is not None)
    ratio = sums.quotient("measured_kwh", "predicted_kwh")
    return PumpPeriod(
        name=span_name(span.start, kind),
        start=start.isoformat(),
        end=end.isoformat(),
        coverage=sums.coverage,
        energy_kwh=energy,
        estimated_energy_kwh=sums.whole_kwh,
        volume_m3=sums["volume_m3"] if sums["volume_s"] else None,
        cost=sums["cost"] if priced else None,
        co2_kg=None
        if energy is None or location.co2_kg_j is None
        else energy * JOULES_PER_KWH * location.co2_kg_j,
        run_hours=sums["running_s"] / 3600 if sums["known_s"] else None,
        specific_energy_kwh_m3=sums.quotient("paired_kwh", "paired_m3") if sums["running_s"] else None,
        wire_to_water=sums.quotient("hydraulic_kwh", "lifting_kwh"),
        off_bep_share=sums.quotient("off_bep_s", "judged_s"),
        off_bep_hours=sums["off_bep_s"] / 3600 if sums["judged_s"] else None,
        deviation=None if ratio is None else ratio - 1,
        change=energy_change(before, sums) if before else None,
    )


def site_period(pumps: Sequence[PumpPeriod], metered: Sequence[bool]) -> Usage:
    """`metered` says which pumps ever have an energy. If one of them lacks an estimate, so does the site."""

    def total(name: str) -> float | None:
        known = [value for pump in pumps if (value := getattr(pump, name)) is not None]
        return sum(known) if known else None

    whole = all(
        pump.estimated_energy_kwh is not None for pump, has in zip(pumps, metered, strict=True) if has
    )
    return Usage(
        name=pumps[0].name,
        start=pumps[0].start,
        end=pumps[0].end,
        coverage=min(pump.coverage for pump in pumps),
        energy_kwh=total("energy_kwh"),
        estimated_energy_kwh=total("estimated_energy_kwh") if whole else None,
        volume_m3=total("volume_m3"),
        cost=total("cost"),
        co2_kg=total("co2_kg"),
    )


def energy_change(before: Sums, after: Sums) -> EnergyChange | None:
    """Energy is volume × head × (ρg over efficiency). The logarithmic mean (LMDI) splits its change with no
    remainder, and gives the same parts whichever period is taken as the base.

    A factor x accounts for L·ln(x₁/x₀), with L = (E₁ − E₀)/ln(E₁/E₀). It holds for positive energies only.
    """
    old, new = before.whole_kwh, after.whole_kwh
    if old is None or new is None:
        return None
    total = after["energy_kwh"] - before["energy_kwh"]
    known = {"total_kwh": total, "missing_data_kwh": total - (new - old)}
    specific = _growth(before, after, "paired_kwh", "paired_m3", "paired_kwh")
    if specific is None or min(old, new) <= 0:
        idle = any(each["known_s"] and not each["running_s"] for each in (before, after))
        return EnergyChange(**known, **{"volume_kwh" if idle else "unsplit_kwh": new - old})
    weight = new if math.isclose(old, new) else (new - old) / math.log(new / old)
    known["volume_kwh"] = new - old - weight * specific
    head = _growth(before, after, "hydraulic_kwh", "lifting_m3", "lifting_kwh")
    if head is None:
        return EnergyChange(**known, unsplit_kwh=weight * specific)
    return EnergyChange(**known, head_kwh=weight * head, efficiency_kwh=weight * (specific - head))


def _growth(before: Sums, after: Sums, top: str, bottom: str, basis: str) -> float | None:
    """The logarithm of a quotient's growth, if it rests on enough of each period's energy."""
    if any(
        min(each[top], each[bottom]) <= 0 or each[basis] < _LEAST_PAIRED * each["energy_kwh"]
        for each in (before, after)
    ):
        return None
    return math.log(after[top] / after[bottom] * before[bottom] / before[top])
