"""Does the pump keep its maker's guarantee?"""

from collections.abc import Iterator

from audit.checks.context import CheckContext, MissingInputError
from audit.checks.declaration import Raises, check
from audit.errors import all_of
from audit.result.findings import Finding
from audit.result.performance import Acceptance
from audit.units.display import Display, Measure, percent, tolerance


@check(
    "acceptance",
    "Guarantee point",
    Raises(
        "guarantee-missed",
        rests_on=("flow", "head", "power"),
        grouped_under=("impossible-efficiency", "power-mismatch", "head-deficit", "head-excess"),
    ),
    Raises("guarantee-met", rests_on=("flow", "head", "power")),
    essential_if=lambda context: context.guarantee is not None,
)
def acceptance(context: CheckContext) -> Iterator[Finding]:
    judged, show = context.guarantee, context.display
    if judged is None:
        raise MissingInputError("a guarantee point, under [pump.guarantee]")
    point = judged.record
    context.require("metered-flow", "head", "speed", "steady")
    if point.head_met is None:
        raise MissingInputError(
            f"steady running near the guaranteed {show.text('flow', point.flow_m3_h)}, with the speed and "
            "the pump's total head measured"
        )
    unjudged = _named(point, None)
    if point.met is None:
        wanted = (
            "power logged at about the guaranteed speed"
            if unjudged == "power" and point.power_at == "supply"
            else "power and motor data"
        )
        raise MissingInputError(
            f"{wanted}, to judge the guaranteed {unjudged}; flow and head are within tolerance"
        )
    sentences = [
        *_against_guarantee(point, show),
        unjudged and f"The guaranteed {unjudged} could not be judged.",
        "" if point.met or judged.clear_miss else "The miss is within the instruments' own error.",
        "The standard is written for test stands, so a field verdict is indicative.",
    ]
    unconfirmed = _from_source(point, "unconfirmed")
    yield Finding(
        code="guarantee-met" if point.met else "guarantee-missed",
        severity="info" if point.met else "critical" if judged.clear_miss else "warning",
        title="Meets its guarantee point" if point.met else f"Misses its guaranteed {_named(point, False)}",
        message=" ".join(filter(None, sentences)),
        next_step=None
        if point.met
        else "Have the instruments checked, then take the result up with the maker.",
        caveat=f"The tolerance on {unconfirmed} is unconfirmed: check it in the contract or the standard."
        if unconfirmed
        else None,
        limit="; ".join(f"{name} {tolerance(*reach)}" for name, reach in point.reaches.items()).capitalize(),
        source=_source(point),
        evidence={"head_m": point.measured_head_m, "pump_efficiency": point.measured_efficiency}
        | ({"power_kw": point.measured_power_kw} if point.power_kw else {}),
    )


def _named(point: Acceptance, outcome: bool | None) -> str:
    """The guaranteed quantities that were met, missed or not judged."""
    met = {"head": point.head_met, "efficiency": point.efficiency_met, "power": point.power_met}
    return all_of([name for name in point.reaches if name in met and met[name] is outcome])


def _from_source(point: Acceptance, source: str) -> str:
    return all_of([name for name, each in point.tolerance_sources.items() if each == source])


def _source(point: Acceptance) -> str:
    words = {"given": "as given", "secondary": "from a secondary source", "unconfirmed": "unconfirmed"}
    parts = [f"{names} {said}" for source, said in words.items() if (names := _from_source(point, source))]
    return f"{point.standard}: {'; '.join(parts)}"


def _against_guarantee(point: Acceptance, show: Display) -> Iterator[str]:
    yield (
        f"At {show.text('flow', point.flow_m3_h)} and rated speed the pump gives "
        f"{show.text('head', point.measured_head_m)} against a guaranteed {show.text('head', point.head_m)}."
    )
    if point.efficiency and point.measured_efficiency:
        found, promised = percent(point.measured_efficiency, 1), percent(point.efficiency, 1)
        yield f"Its efficiency is {found} against {promised}."
    if point.power_kw and point.measured_power_kw:
        kind: Measure = "shaft_power" if point.power_at == "shaft" else "power"
        found, promised = (show.text(kind, kw) for kw in (point.measured_power_kw, point.power_kw))
        yield f"It takes {found} at the {point.power_at} against {promised}."
