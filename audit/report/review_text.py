"""A review's figures in words and table rows, the same on the page and in the terminal."""

import datetime as dt
from collections.abc import Sequence

from audit.report.overview import VERDICTS, Tile, between, first_of, money, savings_side_by_side
from audit.result.base import Range
from audit.result.review import (
    COMPLETE,
    Drift,
    PumpPeriod,
    PumpReview,
    Rank,
    Recoverable,
    Review,
    SiteReview,
    Status,
    TrackedFinding,
    Usage,
    VerifiedSaving,
)
from audit.units.display import UNKNOWN, Display, column_of, number, percent

Columns = dict[str, list[str]]
"""A table, by heading."""

STATUS: dict[Status, str] = {
    "new": "New",
    "persisting": "Persisting",
    "unchecked": "Not re-checked",
    "cleared": "Cleared",
}
PARTS = {
    "volume_kwh": "Volume",
    "head_kwh": "Head",
    "efficiency_kwh": "Efficiency",
    "unsplit_kwh": "Not split",
    "missing_data_kwh": "Missing data",
}
PARTIAL = (
    "* Part of this period was not logged. Its totals cover the logged time only, so a fall is no saving."
)


def rows_of(columns: Columns) -> list[tuple[str, ...]]:
    return list(zip(*columns.values(), strict=True))


def _known(columns: Columns) -> Columns:
    return {heading: cells for heading, cells in columns.items() if set(cells) != {UNKNOWN}}


def _name(period: Usage) -> str:
    return period.name + ("*" if period.coverage < COMPLETE else "")


def usage(periods: Sequence[Usage], show: Display, currency: str | None) -> Columns:
    whole = [each.estimated_energy_kwh if each.coverage < COMPLETE else None for each in periods]
    volumes = [each.volume_m3 and show.convert("volume", each.volume_m3) for each in periods]
    columns = {
        "Period": [_name(each) for each in periods],
        "Logged": [percent(min(each.coverage, 0.99) if each.coverage < 0.9995 else 1.0) for each in periods],
        "Energy (kWh)": column_of([each.energy_kwh for each in periods], 4),
        "If all logged (kWh)": [number(each, 2) for each in whole],
        f"Cost ({currency})" if currency else "Cost": column_of([each.cost for each in periods]),
        "CO₂ (kg)": column_of([each.co2_kg for each in periods]),
        f"Volume ({show.symbol('volume')})": column_of(volumes, 4),
    }
    return _known(columns)


def performance(periods: Sequence[PumpPeriod], show: Display, currency: str | None) -> Columns:
    per_volume, unit = show.specific_energy_unit
    specific = [each.specific_energy_kwh_m3 for each in periods]
    return usage(periods, show, currency) | _known(
        {
            unit: [number(each and per_volume * each) for each in specific],
            "Wire to water": [percent(each.wire_to_water, 1) for each in periods],
            "Time off BEP": [percent(each.off_bep_share) for each in periods],
        }
    )


def _signed(cells: list[str]) -> list[str]:
    return [f"+{cell}" if cell[0].isdigit() and cell.strip("0.") else cell for cell in cells]


def change_parts(periods: Sequence[PumpPeriod]) -> dict[str, str]:
    """The fields of `EnergyChange` that say something in these periods, with their titles."""
    changes = [each.change for each in periods if each.change]
    return {
        key: title
        for key, title in PARTS.items()
        if any(abs(getattr(each, key) or 0) > 1e-3 for each in changes)
    }


def changes(periods: Sequence[PumpPeriod]) -> Columns:
    """Every figure has the same last place, so that the parts can be seen to sum."""
    shown = [each for each in periods if each.change]
    titles = {"total_kwh": "Change (kWh)"} | change_parts(shown)
    cells = _signed(column_of([getattr(each.change, key) for each in shown for key in titles]))
    return {"Period": [_name(each) for each in shown]} | {
        title: cells[at :: len(titles)] for at, title in enumerate(titles.values())
    }


def change_sentence(period: PumpPeriod) -> str | None:
    if period.change is None:
        return None
    (_, (_, (total,)), *parts) = changes([period]).items()
    told = ", ".join(f"{title.lower()} {cell}" for title, (cell,) in parts)
    return f"{total} kWh in {period.name}" + (f": {told}." if told else ".")


def yearly(energy: Range, cost: Range | None, currency: str | None) -> str:
    amount = money(cost.value, currency, 2) if cost else f"{number(energy.value, 2)} kWh"
    return f"{amount} a year ({between(cost or energy)})"


def margin(value: float | None, uncertainty: float | None) -> str:
    return UNKNOWN if value is None else f"{percent(value, 1, signed=True)} ± {percent(uncertainty, 1)}"


def drift_sentences(pump: PumpReview, currency: str | None) -> list[str]:
    drift = pump.drift
    if drift.per_year is None or drift.uncertainty is None:
        said = [f"Not assessed. {drift.reason}"]
    else:
        meaning = "which is no clear trend"
        if abs(drift.per_year) > drift.uncertainty:
            meaning = (
                "so it is losing efficiency, or a meter is drifting"
                if drift.per_year > 0
                else "so suspect a drifting meter, or work that is not recorded"
            )
        said = [f"{margin(drift.per_year, drift.uncertainty)} a year at equal duty, {meaning}."]
        if drift.against == "baseline":
            said.append("This is against its own baseline, and does not show that it was sound then.")
    if drift.since_baseline is not None:
        cost = (
            f", which costs {yearly(drift.kwh_per_year, drift.cost_per_year, currency)}"
            if drift.kwh_per_year
            else ""
        )
        said.append(
            f"Since the baseline: {margin(drift.since_baseline, drift.since_baseline_uncertainty)}{cost}."
        )
    return said + _overhaul(drift, pump.last_logged, currency)


def _overhaul(drift: Drift, last: dt.date | None, currency: str | None) -> list[str]:
    if (overhaul := drift.overhaul) is None:
        return ["Give overhaul under [pump.costs] to learn when one pays."] if drift.cost_per_year else []
    price = money(overhaul.investment, currency)
    said = f"An overhaul for {price} would pay back in {number(overhaul.payback_years, 2)} years"
    if overhaul.due is None or last is None:
        return [f"{said}."]
    return [
        f"{said}, and is due now."
        if overhaul.due <= last
        else f"{said}. At this rate it is best done about {overhaul.due:%Y-%m}."
    ]


def saving_sentence(saving: VerifiedSaving, currency: str | None) -> str:
    if saving.share is None:
        return f"Not assessed. {saving.reason}"
    verdict = {"saving": "Saving verified", "increase": "Energy rose"}.get(saving.verdict, "No clear change")
    said = f"{verdict}: {margin(-saving.share, saving.uncertainty)} energy for the same flows"
    if saving.verdict == "saving" and saving.kwh_per_year:
        said += f", worth {yearly(saving.kwh_per_year, saving.cost_per_year, currency)}"
    return f"{said}. From {saving.days_before} running days before and {saving.days_after} after."


def saving_tone(saving: VerifiedSaving) -> str:
    """The class of the notice that holds its sentence."""
    return {"saving": "pass", "increase": "warning"}.get(saving.verdict, "incomplete")


def worth(saving: Recoverable | None, currency: str | None) -> str:
    """A year's saving in money, or in kWh where there is no tariff."""
    if saving is None:
        return UNKNOWN
    if saving.cost_per_year is None:
        return f"{number(saving.kwh_per_year.value, 2)} kWh"
    return money(saving.cost_per_year.value, currency, 2)


def pump_label(site: str, pump: str, with_site: bool) -> str:
    return f"{site}, {pump}" if with_site else pump


def _measures(rank: Rank) -> str:
    """A row with two savings names both, since each is another measure's."""
    if rank.confirmed and rank.if_confirmed:
        return f"{rank.if_confirmed.measure}, if confirmed. Otherwise: {rank.confirmed.measure}"
    return rank.measure


def ranking(ranks: Sequence[Rank], with_site: bool) -> Columns:
    return {
        "Pump": [
            pump_label(rank.site, f"Station {rank.pump}" if rank.members else rank.pump, with_site)
            for rank in ranks
        ],
        "Largest measure": [_measures(rank) for rank in ranks],
        "Confirmed": [worth(rank.confirmed, rank.currency) for rank in ranks],
        "If confirmed": [worth(rank.if_confirmed, rank.currency) for rank in ranks],
        "kWh a year": [number(rank.kwh_per_year.value, 2) for rank in ranks],
        "Range (kWh)": [between(rank.kwh_per_year) for rank in ranks],
    }


def pressing(findings: Sequence[TrackedFinding]) -> list[TrackedFinding]:
    return [finding for finding in findings if finding.severity != "info"]


def told_once(findings: Sequence[TrackedFinding]) -> list[TrackedFinding]:
    """Each finding stands alone, but a page gives a diagnosis and its field tests only with the first."""
    first: dict[str, TrackedFinding] = {}
    told = []
    for each in findings:
        shown = each.diagnosis if each.status != "cleared" else None
        if shown and (teller := first.setdefault(shown, each)) is not each:
            message = each.message.replace(shown, f"Its likely cause is under “{teller.title}”.")
            next_step = None if each.next_step == teller.next_step else each.next_step
            each = each.model_copy(update={"message": message, "next_step": next_step, "diagnosis": None})
        told.append(each)
    return told


def tally(findings: Sequence[TrackedFinding]) -> str:
    """Warnings and critical findings, counted by their status."""
    statuses = [finding.status for finding in pressing(findings)]
    return ", ".join(
        f"{statuses.count(key)} {text.lower()}" for key, text in STATUS.items() if key in statuses
    )


def by_verdict(review: Review) -> list[tuple[SiteReview, PumpReview]]:
    """As a report orders its pumps: the worst verdict first, and then the largest saving."""
    places = {(rank.site, rank.pump): at for at, rank in enumerate(review.ranking)}
    return sorted(
        ((site, pump) for site in review.sites for pump in site.pumps),
        key=lambda pair: (
            list(VERDICTS).index(pair[1].verdict),
            places.get((pair[0].site, pair[1].id), len(places)),
        ),
    )


def main_finding(pump: PumpReview) -> str:
    titles = [each.title for each in pressing(pump.findings) if each.status != "cleared"]
    if titles:
        return first_of(titles)
    return "No warning" if pump.verdict == "pass" else "Too little to judge by"


def overview(pairs: Sequence[tuple[SiteReview, PumpReview]], with_site: bool) -> Columns:
    """One row for each pump, on its site's latest period."""
    latest = [pump.periods[-1] if pump.periods else None for _, pump in pairs]
    return {
        "Pump": [pump_label(site.site, pump.id, with_site) for site, pump in pairs],
        "Verdict": [VERDICTS[pump.verdict] for _, pump in pairs],
        "Main finding": [main_finding(pump) for _, pump in pairs],
    } | _known(
        {
            "Period": [_name(each) if each else UNKNOWN for each in latest],
            "Energy (kWh)": [number(each.energy_kwh if each else None) for each in latest],
            "Wire to water": [percent(each.wire_to_water if each else None, 1) for each in latest],
            "Drift a year": [margin(pump.drift.per_year, pump.drift.uncertainty) for _, pump in pairs],
        }
    )


def verdict_counts(review: Review) -> str:
    """Such as "Failed: 2. Passed: 7."."""
    verdicts = [pump.verdict for site in review.sites for pump in site.pumps]
    return " ".join(f"{word}: {verdicts.count(key)}." for key, word in VERDICTS.items() if key in verdicts)


def saving_tiles(review: Review) -> list[Tile]:
    currency = review.ranking[0].currency if review.ranking else None
    return savings_side_by_side(
        (review.recoverable_kwh_per_year, review.recoverable_cost_per_year),
        (review.kwh_per_year_if_confirmed, review.cost_per_year_if_confirmed),
        currency,
    )


def finding_history(periods: Sequence[PumpPeriod]) -> Columns:
    """When each warning or critical finding came and went."""
    events = [
        (each, finding)
        for each in periods
        for finding in pressing(each.findings)
        if finding.status in ("new", "cleared")
    ]
    return {
        "Period": [period.name for period, _ in events],
        "Status": [STATUS[finding.status] for _, finding in events],
        "Finding": [finding.title for _, finding in events],
    }
