"""What each scale measures, and in which unit, from the title beside it."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from audit.arrays import Floats
from audit.datasheet.drawing import Drawing
from audit.datasheet.scales import Scale
from audit.datasheet.text import Text, phrases
from audit.ingest.files import vocabulary as say
from audit.ingest.files.curves.curve_units import si_per_unit
from audit.units import Kind, Unit, find_unit, unit

_TITLE_ACROSS = 7.0
_TITLE_ALONG = 2.5
_IN_LINE = 1.5
"""How far a title may stand from its scale's labels, in type sizes."""
_WRONG_SIDE = 30.0
"""A title under a scale or on its chart's side is more likely the next scale's, so it counts as far off."""
_UNLABELLED_STEPS = 3.0
"""A title often takes the place of a scale's last labels, so a line may run on this far beyond them."""
_NPSH = r"npsh\w*|anpa|n p s h|net positive|haltedruck\w*|汽蚀余量"
_SOMETHING_ELSE = r"suction|hs|saug\w*|loss\w*|drop|\w*verlust\w*|submergence|thrust|slip|power factor|cos"
_MULTIPLIER = r"(?i)(?<![\w])[x×*] ?10(0*|[1-6])\b|\b10+ ?[x×*](?!\w)|\b(thousands?|hundreds?|1e\d)\b"
"""A scale that is to be multiplied is left to a person, since makers disagree on which way "× 10" goes."""
_SPELT_OUT = {
    r"\b(imp(erial)?|im|uk)\W*(g\W*p\W*m\b|gal\w*\W*(per\W*)?min\w*)": "igpm",
    r"\b(u\W*s\W*)?(g\W*p\W*m\b|gal\w*\W*(per\W*)?min\w*)": "gpm",
    r"\bcubic met\w+ per hour": "m3/h",
    r"\bhorse ?power": "hp",
}


class Role(StrEnum):
    FLOW = "flow"
    HEAD = "head"
    EFFICIENCY = "efficiency"
    POWER = "power"
    NPSHR = "NPSHr"


@dataclass(frozen=True, eq=False)
class Axis:
    scale: Scale
    role: Role
    unit: Unit
    title: str
    si_per_unit: float
    reach: tuple[float, float]
    """The least and the greatest position at which a line may belong to it."""

    def si(self, position: Floats) -> Floats:
        return self.scale.value(position) * self.si_per_unit

    def position(self, si: Floats) -> Floats:
        return self.scale.zero_at + si / self.si_per_unit * self.scale.points_per_unit


def find_axes(drawing: Drawing, scales: list[Scale], density_kg_m3: float) -> list[Axis]:
    texts = remarks(drawing, scales)
    beside: dict[Scale, list[Text]] = {scale: [] for scale in scales}
    for text in texts:
        distances = {scale: far for scale in scales if (far := _distance(text, scale)) is not None}
        if distances:
            beside[min(distances, key=distances.__getitem__)].append(text)
    found = []
    for scale, near in beside.items():
        if any(re.search(_MULTIPLIER, text.text) for text in near):
            continue
        title = _title(scale, near)
        if meaning := _meaning(scale, title):
            role, written = meaning
            per_unit = si_per_unit(written, density_kg_m3)
            found.append(Axis(scale, role, written, " ".join(title), per_unit, _reach(scale, scales)))
    return [_named_inside(axis, found, texts) for axis in found]


def remarks(drawing: Drawing, scales: list[Scale]) -> list[Text]:
    """All that is written on the page but the numbers of its scales."""
    labels = {label for scale in scales for label in scale.labels}
    return phrases([word for word in drawing.words if word not in labels])


def _distance(text: Text, scale: Scale) -> float | None:
    """How far a text is from a scale, in type sizes. None if it cannot be that scale's title."""
    low, high = scale.span
    if scale.upright:
        across = max(text.left - scale.across, scale.across - text.right, 0) / scale.size
        along = max(low - text.y, text.y - high, 0) / scale.size
        # A title stands beside its labels or over them, at the top of a panel that they may not fill.
        over = text.y < low and along * scale.size < 1.5 * (high - low) and across < _IN_LINE
        within = along < _TITLE_ALONG or over
        inside = text.angle != 0 and (text.x - scale.across) * scale.inward > 0
        along += _WRONG_SIDE * (text.y > high or inside)
    else:
        across = abs(text.y - scale.across) / scale.size
        along = max(low - text.right, text.left - high, 0) / scale.size
        within = text.angle == 0 and along * scale.size < 0.35 * (high - low)
    suits = _units_in(text.text, scale.upright) or not _units_in(text.text, not scale.upright)
    return across + 0.3 * along if within and suits and across < _TITLE_ACROSS else None


def _title(scale: Scale, near: list[Text]) -> list[str]:
    """The texts that give a unit, and the words that go with them. A line's label may be as near."""
    worded = [text for text in near if not _has_figure(text.text)]
    units = [text for text in worded if _units_in(text.text, scale.upright)]
    return [
        text.text
        for text in worded
        if text.angle
        or text.left - _IN_LINE * scale.size < scale.across < text.right + _IN_LINE * scale.size
        or any(text.gap(other) < _IN_LINE * scale.size for other in units)
    ]


def _has_figure(text: str) -> bool:
    """Whether it holds a number other than those in "P 2", "m 3/h" and "NPSH 3 %"."""
    return (
        re.search(r"(?<![^\W_Ø])\d", re.sub(r"(?i)\bP [12]\b|\bm 3|NPSH\w* ?\(?3 ?%?|[hs] ?-1", "", text))
        is not None
    )


def _units_in(text: str, upright: bool) -> set[Unit]:
    """The units in a title such as "Q/m3/h" or "Head (in feet)"."""
    kinds = (Kind.LENGTH, Kind.PRESSURE, Kind.POWER, Kind.RATIO) if upright else (Kind.FLOW, Kind.MASS_FLOW)
    for spelling, symbol in _SPELT_OUT.items():
        text = re.sub(spelling, f" {symbol} ", text, flags=re.IGNORECASE)
    parts, found = re.findall(r"[^\s()\[\]{},:;=%]+|%", text), set()
    while parts:
        for count in (4, 3, 2, 1):
            joined = " ".join(parts[:count])
            spelt = find_unit(joined) or (
                find_unit(joined.partition("/")[2]) if "/" in parts[0][:5] else None
            )
            if spelt:
                break
        if spelt and spelt.kind in kinds and spelt.symbol not in ("in", "mm", "mW"):
            found.add(spelt)
        del parts[:count]
    return found


def _meaning(scale: Scale, parts: list[str]) -> tuple[Role, Unit] | None:
    title = " ".join(parts)
    units = {found for part in parts for found in _units_in(part, scale.upright)}
    named_efficiency = say.kinds_named(title) == (Kind.RATIO,)
    if scale.upright and (scale.labels[-1].text.endswith("%") or (named_efficiency and not units)):
        units = {unit("%" if scale.values[-1] > 1 else "fraction")}
    if len(units) != 1 or (scale.upright and say.says(title, _SOMETHING_ELSE) and not say.says(title, _NPSH)):
        return None
    (found,) = units
    if not scale.upright:
        return Role.FLOW, found
    if found.kind in (Kind.LENGTH, Kind.PRESSURE):
        return Role.NPSHR if say.says(title, _NPSH) else Role.HEAD, found
    return Role.POWER if found.kind is Kind.POWER else Role.EFFICIENCY, found


def _reach(scale: Scale, scales: list[Scale]) -> tuple[float, float]:
    """From a little before the first label to some steps beyond the last, short of the next scale in line."""
    least = max(scale.values[0] - scale.step * (1 if scale.upright else _UNLABELLED_STEPS), 0)
    low, high = sorted(map(scale.position, (least, scale.values[-1] + _UNLABELLED_STEPS * scale.step)))
    for other in scales:
        if other.upright == scale.upright and abs(other.across - scale.across) < 2 * scale.size:
            if other.span[1] <= scale.span[0] + 1:
                low = max(low, other.span[1])
            elif other.span[0] >= scale.span[1] - 1 and scale.upright:
                high = min(high, other.span[0])
    return low - 1, high + 1


def _named_inside(axis: Axis, axes: list[Axis], texts: list[Text]) -> Axis:
    """Some sheets put only the unit by a scale, and the name inside the panel.

    Metres alone are head on the tallest such scale, and NPSHr on any other that is not its twin.
    """
    if axis.role is not Role.HEAD or _says_head(axis.title):
        return axis
    heads = [other for other in axes if other.role is Role.HEAD]
    main = max(heads, key=lambda other: (_says_head(other.title), float(np.ptp(other.scale.span))))
    inside = " ".join(text.text for text in texts if axis.reach[0] < text.y < axis.reach[1])
    return replace(axis, role=Role.NPSHR) if not same_map(axis, main) and say.says(inside, _NPSH) else axis


def _says_head(title: str) -> bool:
    return say.says(title, "h") or Kind.LENGTH in say.kinds_named(title)


def same_map(first: Axis, second: Axis, tolerance: float = 0.03) -> bool:
    """Whether two axes are one scale in two units. Makers often take 10 m to the bar, which is 2 % off."""
    ends = np.array(first.scale.span)
    return bool(np.abs(first.si(ends) - second.si(ends)).max() < tolerance * first.si(ends).max())
