"""From a sheet to one pump's curve, or to the question that a person must answer first."""

from dataclasses import dataclass, field, replace

import numpy as np

from audit.arrays import Floats
from audit.datasheet.axes import Axis, Role, find_axes, remarks
from audit.datasheet.choosing import CurveRequest, HeadChoice
from audit.datasheet.companions import Companions, SheetChart
from audit.datasheet.drawing import Drawing
from audit.datasheet.facts import Facts, read_facts
from audit.datasheet.families import label_heads
from audit.datasheet.line_series import TRACE_IT, Series, find_series, pair_axes
from audit.datasheet.scales import Scale, find_scales
from audit.datasheet.sheet_file import MOST_PAGES, Document, Picture
from audit.errors import BadValueError
from audit.ingest.files import vocabulary as say
from audit.ingest.files.curves.curve_facts import CurveFacts
from audit.ingest.files.curves.curve_writing import Plotted, curve_text
from audit.ingest.files.curves.variants import Variant
from audit.physics.water import COLD_DENSITY_KG_M3
from audit.units import Kind

_PICTURE = "The sheet is a picture, so its scales cannot be read."
_CURVES = r"curves?|\w*kennlinien?|courbes?|curvas?|performance chart"
_LONGEST_HEADING = 40
_POINTS = 31
"""Enough for straight lines between them to stay within 0.5 % of a steep NPSHr curve."""
_OFF_DUTY = 0.05
_SAME_CURVE = 0.02
_ONE_PUMP_PAGES = 20
"""A longer file holds many pumps, so what its other pages say is not about this one."""


@dataclass(frozen=True)
class SheetCurve:
    lines: dict[Plotted, Series]
    facts: CurveFacts
    notes: tuple[str, ...]

    @property
    def flows_m3_s(self) -> Floats:
        head = self.lines[Plotted.HEAD]
        return np.linspace(head.flows[0], head.flows[-1], _POINTS).clip(min=0)

    def columns(self) -> dict[Plotted, Floats]:
        return {name: self.lines[name].at(self.flows_m3_s) for name in Plotted if name in self.lines}

    def as_file(self, source: str) -> str:
        columns = {name: values.tolist() for name, values in self.columns().items()}
        return curve_text(self.flows_m3_s.tolist(), columns, replace(self.facts, source=source))


@dataclass
class SheetReading:
    """As far as one page could be read. It ends in a curve, or in what stands in the way of one."""

    page: int
    facts: Facts = field(default_factory=lambda: Facts(None, None, None, None))
    axes: dict[Axis, Axis] = field(default_factory=dict)
    """Each upright axis, with its flow axis."""
    heads: dict[Series, Variant | None] = field(default_factory=dict)
    """From the top."""
    outcome: SheetCurve | BadValueError = field(default_factory=lambda: BadValueError(_PICTURE, TRACE_IT))

    @property
    def curve(self) -> SheetCurve | None:
        return self.outcome if isinstance(self.outcome, SheetCurve) else None


def read_sheet(document: Document, wanted: CurveRequest) -> SheetReading:
    if wanted.page is not None and not 1 <= wanted.page <= document.pages:
        raise BadValueError(
            f"There is no page {wanted.page}; the sheet has {document.pages}.",
            "Give the page with the chart.",
        )
    if wanted.page is None and document.pages > MOST_PAGES:
        many = f"The file has {document.pages} pages, and no more than {MOST_PAGES} are searched for a chart."
        return SheetReading(1, outcome=BadValueError(many, "Give the page with the pump's chart: --page N."))
    pages = [wanted.page] if wanted.page else range(1, document.pages + 1)
    readings = [_read_page(document, page, wanted) for page in pages]
    charts = [reading for reading in readings if reading.heads]
    if not charts:
        return max(
            readings, key=lambda reading: (len(reading.axes), _is_headed_curve(document, reading.page))
        )
    best = max(charts, key=lambda reading: len(reading.curve.lines) if reading.curve else 0)
    if all(_same_pump(best, other) for other in charts):
        return best
    listed = ", ".join(str(reading.page) for reading in charts)
    which = BadValueError(
        f"Pages {listed} have different charts.", "Give the page with the pump's: --page N."
    )
    return replace(best, outcome=which)


def _is_headed_curve(document: Document, page: int) -> bool:
    """Where no chart can be read, this is the likeliest page to trace one on."""
    texts = [] if isinstance(document, Picture) else document.phrases(page)
    return any(len(text.text) < _LONGEST_HEADING and say.says(text.text, _CURVES) for text in texts)


def _same_pump(first: SheetReading, second: SheetReading) -> bool:
    """A printout often has its chart twice, once large and once beside the data."""
    top, other = next(iter(first.heads)), next(iter(second.heads))
    apart = np.abs(other.at(top.flows) / top.values - 1)
    return bool((apart < _SAME_CURVE).mean() > 0.8)


def _read_page(document: Document, page: int, wanted: CurveRequest) -> SheetReading:
    reading = SheetReading(page)
    if isinstance(document, Picture):
        return reading
    try:
        drawing = document.drawing(page)
        scales = find_scales(drawing)
        others = range(1, document.pages + 1) if scales and document.pages <= _ONE_PUMP_PAGES else ()
        reading.facts = read_facts(
            drawing.phrases, (document.phrases(each) for each in others if each != page)
        )
        _read_chart(reading, drawing, scales, wanted)
    except BadValueError as obstacle:
        reading.outcome = obstacle
    return reading


def _read_chart(reading: SheetReading, drawing: Drawing, scales: list[Scale], wanted: CurveRequest) -> None:
    facts = reading.facts
    density = facts.density_kg_m3 or COLD_DENSITY_KG_M3
    axes = find_axes(drawing, scales, density)
    reading.axes = pair_axes(axes, scales)
    head_axes = [axis for axis in reading.axes if axis.role is Role.HEAD]
    if not head_axes:
        raise BadValueError(
            "No chart was found with scales of flow and head whose numbers and units are text. It may be a "
            "picture, or its labels may be drawn as outlines.",
            TRACE_IT,
        )
    chart = SheetChart(
        find_series(drawing, reading.axes), remarks(drawing, [axis.scale for axis in axes]), density
    )
    labels: dict[Series, Variant] = {}
    for axis in sorted(head_axes, key=lambda each: each.scale.span):
        if family := [series for series in chart.lines(Role.HEAD) if series.axis is axis]:
            labels |= label_heads(family, chart.texts)
            reading.heads |= {series: labels.get(series) for series in family}
    choice = HeadChoice(reading.heads, chart, facts, wanted)
    head = choice.head
    if head.has_corner:
        raise BadValueError(
            "The head line has a corner, so it is the limit of a controlled pump or of a range of pumps, and "
            "not a curve at one speed.",
            f"Choose a line for one speed. {TRACE_IT}",
        )
    companions = Companions(chart, head, labels, wanted.power_at)
    companions.identify()
    speed, impeller = choice.size(Kind.SPEED), choice.size(Kind.LENGTH)
    notes = [*choice.notes(), *companions.notes, *_cautions(reading, chart, head, speed)]
    stated = CurveFacts("datasheet", None, speed, impeller, facts.density_kg_m3)
    reading.outcome = SheetCurve(companions.found, stated, tuple(notes))


def _cautions(reading: SheetReading, chart: SheetChart, head: Series, speed_rpm: float | None) -> list[str]:
    notes = []
    if speed_rpm is None:
        notes.append("No one speed was found for this curve. Look it up, and give it as the curve's speed.")
    if head.flow_axis.unit.symbol == "gpm" and not say.says(head.flow_axis.title, r"u ?s\w*"):
        notes.append("The sheet's gallons are taken as US gallons.")
    if head.axis.unit.kind is Kind.PRESSURE:
        notes.append(
            f"The sheet's {head.axis.unit.symbol} were turned into head at {chart.density_kg_m3:g} kg/m³."
        )
    if chart.says(r"(per|single|one) stage|pro stufe|par etage"):
        notes.append("The sheet speaks of one stage. Check that the curve is for the whole pump.")
    if reading.facts.duty and len(reading.heads) == 1:
        flow, stated = reading.facts.duty
        drawn = float(head.at(np.array([flow]))[0])
        if abs(stated / drawn - 1) > _OFF_DUTY:
            notes.append(
                f"The sheet prints a duty of {stated:.3g} m at {flow * 3600:.4g} m³/h, where its curve has "
                f"{drawn:.3g} m. The curve was read as it is drawn."
            )
    return notes
