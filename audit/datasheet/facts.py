"""What a sheet says in words about its curve: the speed, the impeller, the liquid and the duty."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from audit.datasheet.text import Text
from audit.ingest.files import vocabulary as say
from audit.ingest.files.curves.variants import NUMBER, RPM, number, same_size, variants_in
from audit.units import Kind, find_unit

_SPEEDS_RPM = (200, 20_000)
_DENSITIES_KG_M3 = (500, 2000)
"""Outside these a figure is a misprint, or is something else."""
_LIMITS = r"min|max|minim\w+|maxim\w+|range|specific|spezifische?|eye|inlet|outlet|suction|shut\w*|bep"
_OF_THE_CURVE = r"pump\w*|curve|duty|hydr\w*|test|operating|selected|actual|kennlinie\w*"
_IMPELLER = (
    r"impeller\w*|imp|trim|laufrad\w*|roue|girante|rodete|impulsor|waaier\w*|"
    r"(selected|rated|actual) (ø|dia\w*)"
)
_DENSITY = r"density|dichte|densite|densidade?|densita|masse volumique|ρ|rho"


@dataclass(frozen=True)
class Statement:
    """A figure, with the words before it or over it."""

    name: str
    figure: str
    rest: str


@dataclass(frozen=True)
class Facts:
    speed_rpm: float | None
    impeller_m: float | None
    density_kg_m3: float | None
    duty: tuple[float, float] | None
    """A flow and a head, in SI."""


def read_facts(page: list[Text], other_pages: Iterable[list[Text]]) -> Facts:
    """The chart's own page is believed first. A figure that is given in two ways is not taken at all."""
    here = list(_statements(page))
    elsewhere = [statement for texts in other_pages for statement in _statements(texts)]
    flow = _only(_measures(here, f"q|{say.FLOW}", Kind.FLOW))
    head = _only(_measures(here, f"h|{say.HEAD}", Kind.LENGTH))
    return Facts(
        _only(_speeds(here) or _speeds(elsewhere)),
        _only(_impellers(here) or _impellers(elsewhere)),
        _only(_densities(here) or _densities(elsewhere)),
        (flow, head) if flow and head else None,
    )


def _only(found: set[float]) -> float | None:
    """The one value, which may have been given in two units."""
    return min(found) if found and same_size(min(found), max(found)) else None


def _statements(texts: list[Text]) -> Iterator[Statement]:
    level = [text for text in texts if text.angle == 0]
    for text in level:
        start = 0
        for match in re.finditer(
            rf"(?<![^\W_Ø])(?<![.,/-]){NUMBER}(?:\s*(?:-|–|\.\.\.?)\s*{NUMBER})?", text.text
        ):
            name = text.text[start : match.start()]
            if not start and not re.search(r"[^\W\dØ]", name):
                name = f"{_heading(text, level)} {name}"
            start = match.end()
            if re.fullmatch(NUMBER, match[0]) and not say.says(name, _LIMITS):  # a range is not a figure
                yield Statement(name, match[0], text.text[start:].strip())


def _heading(figure: Text, texts: list[Text]) -> str:
    """In a table, a figure's name is the text to its left, or else the one over it."""
    left = [text for text in texts if abs(text.y - figure.y) < 0.6 * figure.size and text.right < figure.left]
    over = [
        text
        for text in texts
        if 0 < figure.top - text.bottom < 2 * figure.size
        and text.left < figure.right
        and figure.left < text.right
    ]
    nearest = (
        max(left, key=lambda text: text.right, default=None),
        max(over, key=lambda text: text.y, default=None),
    )
    return next((text.text for text in nearest if text and re.match(r"[^\W\d]", text.text)), "")


def _preferred(found: list[tuple[str, float]]) -> set[float]:
    """Those said to be the curve's, where there are any: a motor's rated speed is often another."""
    return {value for name, value in found if say.says(name, _OF_THE_CURVE)} or {value for _, value in found}


def _speeds(statements: list[Statement]) -> set[float]:
    found = [
        (each.name, number(each.figure))
        for each in statements
        if re.match(RPM, each.rest, re.IGNORECASE)
        or (not each.rest and (Kind.SPEED in say.kinds_named(each.name) or say.says(each.name, "rpm")))
    ]
    return _preferred([(name, rpm) for name, rpm in found if _SPEEDS_RPM[0] <= rpm <= _SPEEDS_RPM[1]])


def _impellers(statements: list[Statement]) -> set[float]:
    return _preferred(
        [
            (each.name, diameter)
            for each in statements
            if say.says(each.name, _IMPELLER) and not say.says(each.name, r"width|passage|throughlet|solids?")
            for variant in variants_in(f"{each.figure} {each.rest[:9]}")[:1]
            if (diameter := variant.si(Kind.LENGTH))
        ]
    )


def _densities(statements: list[Statement]) -> set[float]:
    relative = {
        1000 * number(each.figure, thousands=False)
        for each in statements
        if say.says(each.name, r"s ?g|sp gr|relative density") and not each.rest[:1].isalpha()
    }
    # "1.000 kg/m³" and "1.000 kg/dm³" are both water.
    found = _measures(statements, _DENSITY, Kind.DENSITY) | _measures(
        statements, _DENSITY, Kind.DENSITY, False
    )
    return {density for density in found or relative if _DENSITIES_KG_M3[0] <= density <= _DENSITIES_KG_M3[1]}


def _measures(statements: list[Statement], names: str, kind: Kind, thousands: bool = True) -> set[float]:
    return {
        written.to_si(number(each.figure, thousands))
        for each in statements
        if each.rest and say.says(each.name, names)
        if (written := find_unit(each.rest.split()[0].rstrip(",;"))) and written.kind is kind
    }
