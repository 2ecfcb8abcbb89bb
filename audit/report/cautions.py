"""What a reader must know before relying on a verdict: what was estimated, assumed or not assessed."""

from collections.abc import Iterator
from dataclasses import dataclass

from audit.result.model import PumpResult, Result
from audit.units.display import moment


@dataclass(frozen=True)
class Caution:
    lead: str
    detail: str = ""


_IDLE = Caution("Did not run, so it was not judged.")
_LIFT_ONLY = Caution(
    "Head is the static lift alone.",
    "The efficiencies include the pipes' losses, so power is judged by the maker's power curve.",
)
"""For the summary of several pumps. In a pump's own section, a finding says this."""


def of_pump(pump: PumpResult) -> Iterator[Caution]:
    if pump.now:
        yield Caution(
            f"The pump changed, so it is judged as it has run since {moment(pump.now.since)}.",
            "The totals, the yearly energy and the time in each region cover the whole log.",
        )
    if pump.reconciliation.only_alone:
        yield Caution(
            "The pump is judged on the time when it ran alone.",
            "The means, the operating points and the charts also hold the time when it ran with others.",
        )
    if pump.on_typical_curve:
        yield Caution(
            "There is no curve for this pump.",
            "The prediction, the BEP and the savings rest on a typical curve drawn through the duty on its "
            "plate.",
        )
    for quantity, how in pump.estimated.items():
        yield Caution(f"{quantity.capitalize()} was not measured.", f"It was estimated {how}.")


def of_site(result: Result) -> list[tuple[str, Caution]]:
    """Each caution once, after the pumps that it holds for. The checks not made come last."""
    ran = [pump for pump in result.pumps if pump.totals.run_hours != 0]

    def named(ids: list[str]) -> str:
        if len(ids) == len(ran) > 1:
            return "Every pump" if len(ran) == len(result.pumps) else "Every pump that ran"
        return ", ".join(ids)

    holders: dict[Caution, list[str]] = {}
    lacking: dict[str, list[str]] = {}
    for pump in result.pumps:
        own = [*of_pump(pump), *[_LIFT_ONLY] * pump.head_is_lift_only] if pump in ran else [_IDLE]
        for caution in own:
            holders.setdefault(caution, []).append(pump.id)
    for pump in ran:
        for check in pump.not_assessed:
            lacking.setdefault(check.title, []).append(pump.id)
    titles: dict[str, list[str]] = {}
    for title, ids in sorted(lacking.items(), key=lambda pair: -len(pair[1])):
        titles.setdefault(named(ids), []).append(title)
    for station in result.stations:
        titles[f"Station {station.id}"] = [check.title for check in station.not_assessed]
    return [(named(ids), caution) for caution, ids in holders.items()] + [
        (who, Caution("Not assessed:", " · ".join(each))) for who, each in titles.items() if each
    ]
