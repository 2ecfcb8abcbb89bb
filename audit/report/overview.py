"""The first screen: the verdict, the headline figures, and the findings in order of weight."""

import math
from collections import Counter
from dataclasses import dataclass, field

from audit.errors import all_of
from audit.result.base import Range, total
from audit.result.findings import SEVERITIES, Finding, Saving
from audit.result.model import PumpResult, Result, StationResult, Verdict, separate_savings
from audit.units.display import UNKNOWN, deviation, moment, number, percent

VERDICTS: dict[Verdict, str] = {
    "fail": "Failed",
    "attention": "Needs attention",
    "incomplete": "Not fully assessed",
    "pass": "Passed",
}
"""From the most pressing to the least."""
_NOT_ASSESSED = "Not assessed"
EnergyAndCost = tuple[Range | None, Range | None]


@dataclass(frozen=True)
class Tile:
    name: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class FindingGroup:
    """A finding and those that are part of it."""

    lead: Finding
    parts: list[Finding] = field(default_factory=list)

    @property
    def rank(self) -> int:
        return max(SEVERITIES.index(finding.severity) for finding in (self.lead, *self.parts))

    def add(self, part: Finding, diagnosis: str) -> None:
        """Each finding of the result stands alone, but a group gives its diagnosis and each step once."""
        told = self.lead, *self.parts
        if any(diagnosis in each.message for each in told):
            part = part.model_copy(update={"message": part.message.replace(diagnosis, "").strip()})
        if any(part.next_step == each.next_step for each in told):
            part = part.model_copy(update={"next_step": None})
        self.parts.append(part)

    @property
    def is_told_in_full(self) -> bool:
        return bool(self.rank) or self.lead.is_told_in_full


@dataclass(frozen=True)
class Priority:
    """A finding as the worst-placed pump has it, and the other pumps that have it too."""

    finding: Finding
    pump: PumpResult
    others: list[PumpResult] = field(default_factory=list)


def groups(pump: PumpResult | StationResult) -> list[FindingGroup]:
    """Every finding exactly once. One whose lead is absent leads a group of its own."""
    found: list[FindingGroup] = []
    diagnosis = pump.reconciliation.diagnosis
    for finding in pump.findings:
        homes = [g for g in found if finding.part_of in [member.code for member in (g.lead, *g.parts)]]
        if homes:
            homes[-1].add(finding, diagnosis.summary if diagnosis else "")
        else:
            found.append(FindingGroup(finding))
    return found


def ranked(result: Result) -> list[PumpResult]:
    """The worst verdict first; then the costliest finding; then the most energy used."""

    def place(pump: PumpResult) -> tuple[int, float, float]:
        wasted = max((finding.kwh_per_year or 0 for finding in pump.findings), default=0)
        return list(VERDICTS).index(pump.verdict), -wasted, -(pump.totals.energy_kwh or 0)

    return sorted(result.pumps, key=place)


def priorities(result: Result) -> list[Priority]:
    """A site's warnings and critical findings, each kind once, the weightiest first."""
    pressing = [(group, pump) for pump in ranked(result) for group in groups(pump) if group.rank]
    pressing.sort(key=lambda pair: (-pair[0].rank, -(pair[0].lead.kwh_per_year or 0)))
    kinds: dict[str, Priority] = {}
    for group, pump in pressing:
        kind = kinds.setdefault(group.lead.code, Priority(group.lead, pump))
        if pump is not kind.pump and pump not in kind.others:
            kind.others.append(pump)
    return list(kinds.values())


def station_priorities(result: Result) -> list[tuple[StationResult, Finding]]:
    return [(each, group.lead) for each in result.stations for group in groups(each) if group.rank]


@dataclass(frozen=True)
class OwnedSaving:
    owner: str
    saving: Saving


def largest_savings(result: Result) -> list[OwnedSaving]:
    """The measures behind a site's headline figures: those not in doubt first, and then by size."""
    owned = [OwnedSaving(f"Station {each.id}", saving) for each in result.stations for saving in each.savings]
    for pump in result.pumps:
        own = pump.confirmed_saving, pump.saving_if_confirmed
        owned += [OwnedSaving(heading(pump), saving) for saving in own if saving]
    return sorted(owned, key=lambda each: (bool(each.saving.caveat), -each.saving.kwh_per_year.value))


def headline(result: Result) -> str:
    """The pumps' verdicts in a sentence, and a word on any station that has a warning of its own."""
    named = dict.fromkeys(station.id for station, _ in station_priorities(result))
    return _of_the_pumps(result) + "".join(f" Station {name} needs attention as a whole." for name in named)


def _of_the_pumps(result: Result) -> str:
    if len(result.pumps) == 1:
        return result.pumps[0].summary
    counts = Counter(pump.verdict for pump in result.pumps)
    words: dict[Verdict, str] = {
        "fail": "failed",
        "attention": "needs attention" if counts["attention"] == 1 else "need attention",
        "incomplete": "could not be fully assessed",
        "pass": "passed",
    }
    if len(counts) == 1:
        every = "Both" if len(result.pumps) == 2 else f"All {len(result.pumps)}"
        scope = " the checks that could be made" if counts["pass"] else ""
        return f"{every} pumps {words[result.pumps[0].verdict]}{scope}."
    parts = [f"{counts[verdict]} {text}" for verdict, text in words.items() if counts[verdict]]
    return f"Of {len(result.pumps)} pumps, {all_of(parts)}."


def main_finding(pump: PumpResult) -> str:
    """A few words for the ranking."""
    if pressing := [group.lead.title for group in groups(pump) if group.rank]:
        return first_of(pressing)
    if pump.totals.run_hours == 0:
        return "Did not run"
    return (
        pump.summary.partition(" That needs ")[0]
        if pump.verdict == "incomplete"
        else "No warning" + ", on a typical curve" * pump.on_typical_curve
    )


def first_of(titles: list[str]) -> str:
    return titles[0] + (f", and {len(titles) - 1} more" if titles[1:] else "")


def money(amount: float | None, currency: str | None, digits: int = 3) -> str:
    """A site may have a tariff and name no currency."""
    return f"{number(amount, digits)} {currency or ''}".strip()


def heading(pump: PumpResult) -> str:
    return pump.id if "pump" in pump.id.casefold() else f"Pump {pump.id}"


def between(estimate: Range) -> str:
    """The low end is no finer than the high end supports: "0 to 4,900", not "−3.4 to 4,900"."""
    low = (
        round(estimate.low, 2 - math.floor(math.log10(estimate.high))) if estimate.high > 0 else estimate.low
    )
    return f"{number(low, 2)} to {number(estimate.high, 2)}"


def payback(years: float | None) -> str:
    if years is None:
        return UNKNOWN
    if years < 1.5 / 12:
        return "about a month" if years > 0.5 / 12 else "under a month"
    return f"{12 * years:.0f} months" if years < 1.95 else f"{number(years, 2)} years"


def power_gap(pump: PumpResult) -> Tile:
    """The deviation that the pump was judged on."""
    found = pump.reconciliation
    if found.judged_on == "power-curve":
        name, gap = (
            "Power against the curve",
            (found.curve_power_deviation, found.curve_power_uncertainty),
        )
    else:
        name, gap = "Power against prediction", (found.deviation, found.uncertainty)
    name = "Power against a typical curve" if pump.on_typical_curve else name
    if gap[0] is None:
        return Tile(name, UNKNOWN, note=_NOT_ASSESSED)
    value, sign, margin = deviation(*gap).partition(" ± ")
    notes = (
        "running alone" if found.only_alone else "",
        found.since and f"since {moment(found.since)}",
        margin and "at 95\N{NO-BREAK SPACE}% confidence",
    )
    return Tile(name, value, (sign + margin).strip(), ", ".join(filter(None, notes)))


def duty_basis(pump: PumpResult) -> str:
    """Words to follow a figure of the pump's `headline_duty`."""
    if pump.best_step:
        return "at the best step"
    return f"on average since {moment(pump.now.since)}" if pump.now else "on average"


def pump_tiles(pump: PumpResult, currency: str | None) -> list[Tile]:
    regions, year, duty = pump.regions, pump.year, pump.headline_duty
    tiles = [power_gap(pump), Tile("In the preferred region", UNKNOWN, note=_NOT_ASSESSED)]
    if regions.preferred is not None:
        whole = "the test points" if not pump.start else "the test" if pump.is_test else "steady running time"
        doubt = ", estimated" if pump.estimated.keys() & {"flow", "speed"} else ""
        doubt += ", on a typical curve" * pump.on_typical_curve
        tiles[1] = Tile(tiles[1].name, percent(regions.preferred), note=f"of {whole}{doubt}")
    if (rating := pump.rating) and pump.curve is None:
        name = "Pump efficiency at best" if rating.at_best_step else "Pump efficiency"
        note = f"{pump.grade}; a well-chosen pump has {percent(rating.attainable_efficiency)}"
        note += " (the motor's loss is assumed)" * (duty.pump_efficiency is None)
        tiles.insert(0, Tile(name + " now" * bool(pump.now), percent(rating.efficiency), note=note))
    if year and year.energy_kwh:
        cost = "" if year.cost is None else f"costing {money(year.cost, currency, 2)}"
        tiles.append(Tile("Energy a year", number(year.energy_kwh, 2), "kWh", cost or "scaled from the log"))
    elif duty.wire_to_water is not None:
        tiles.append(Tile("Wire-to-water efficiency", percent(duty.wire_to_water), note=duty_basis(pump)))
    elif duty.pump_efficiency is not None and (pump.curve or not rating):
        tiles.append(Tile("Pump efficiency", percent(duty.pump_efficiency), note=duty_basis(pump)))
    return tiles + _saving_tiles([pump], [], currency)


def site_tiles(result: Result) -> list[Tile]:
    if len(result.pumps) == 1:
        return pump_tiles(result.pumps[0], result.currency)
    return _saving_tiles(result.pumps, result.stations, result.currency)


def _saving_tiles(pumps: list[PumpResult], stations: list[StationResult], currency: str | None) -> list[Tile]:
    def summed(savings: list[Saving]) -> EnergyAndCost:
        return total(each.kwh_per_year for each in savings), total(each.cost_per_year for each in savings)

    confirmed, possible = (separate_savings(pumps, stations, if_confirmed) for if_confirmed in (False, True))
    return savings_side_by_side(
        summed(confirmed), summed([] if possible == confirmed else possible), currency
    )


def savings_side_by_side(
    confirmed: EnergyAndCost, possible: EnergyAndCost, currency: str | None
) -> list[Tile]:
    """What is confirmed, and what it would come to if every saving in doubt were confirmed too."""
    return [
        Tile(
            name, number(estimate.value, 2), (currency or "") if cost else "kWh", f"range {between(estimate)}"
        )
        for name, (kwh, cost) in (
            ("Could be saved a year", confirmed),
            (
                "A year, if all is confirmed" if any(confirmed) else "Saving a year, if confirmed",
                possible,
            ),
        )
        if (estimate := cost or kwh)
    ]
