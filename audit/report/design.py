"""A design calculation as a reader sees it: its headline figures, its table of points, and its HTML sheet."""

import re

from markupsafe import Markup

from audit.design.result import BASES, CAPACITY, PRESSURE, RATING_UNITS, DesignCheck, Duty, Power, Sizing
from audit.physics.motor_sizes import Standard
from audit.report import theme
from audit.report.overview import money
from audit.report.page import render_page
from audit.report.tables import ReportTable
from audit.units import unit
from audit.units.display import UNKNOWN, Display, number, percent

Fact = tuple[str, str, str]
"""A name, its value, and a remark."""

STATUS_WORDS = {"pass": "Pass", "caution": "Caution", "fail": "Fail", "not-assessed": "Not assessed"}
_TONES = {"pass": "pass", "caution": "attention", "fail": "fail", "not-assessed": "incomplete"}


def duty_facts(duty: Duty) -> list[Fact]:
    show = Display(duty.units)
    return [
        ("Duty", _at(show, duty.flow_m3_h, duty.head_m), show.text("density", duty.density_kg_m3, 4)),
        ("Hydraulic power", show.text("shaft_power", duty.hydraulic_kw, 4), ""),
        *_power_facts(show, duty, None, 4),
        _motor_fact(duty.motor_standard, duty.motor_size_kw, duty.motor_needed_kw),
    ]


def sizing_facts(sizing: Sizing) -> list[Fact]:
    show = Display(sizing.units)
    facts = [("Normal duty", _at(show, sizing.flow_m3_h, sizing.head_m), "of one pump, without margins")]
    for case in (CAPACITY, PRESSURE, "rated"):
        if point := sizing.point(case):
            remark = "with margins" if case == "rated" else "EN 12952-7"
            facts.append((point.title, _at(show, point.flow_m3_h, point.head_m), remark))
    if npsh := sizing.npsh:
        wanted = f"{show.text('head', npsh.wanted_m)} wanted" if npsh.wanted_m else "NPSHr is not known"
        worst = sizing.point(npsh.case)
        where = f"; {worst.title.lower()}" if worst else ""
        facts.append(("NPSH available", show.text("head", npsh.available_m), wanted + where))
    if speed := sizing.specific_speed:
        kind = speed.pump_type.replace("below-", "below the range of a ")
        facts.append(
            ("Specific speed", number(speed.metric), f"metric; {number(speed.us)} US; {kind} impeller")
        )
    facts += _power_facts(show, sizing.power, sizing.currency, 3)
    if motor := sizing.motor:
        facts.append(_motor_fact(motor.standard, motor.size_kw, motor.needed_kw))
    return facts


def _at(show: Display, flow_m3_h: float, head_m: float) -> str:
    return f"{show.text('flow', flow_m3_h)} at {show.text('head', head_m)}"


def _power_facts(show: Display, power: Power, currency: str | None, digits: int) -> list[Fact]:
    def known(text: str) -> str:
        return "not known" if text == UNKNOWN else text

    overall = f"{percent(power.wire_to_water, 1)} wire to water" if power.wire_to_water else ""
    facts = [
        ("Shaft power", known(show.text("shaft_power", power.shaft_kw, digits)), ""),
        ("Input power", known(show.text("power", power.input_kw, digits)), overall),
    ]
    if power.energy_kwh_per_year is not None:
        cost = "" if power.cost_per_year is None else f"costing {money(power.cost_per_year, currency)}"
        facts.append(("Energy in a year", f"{number(power.energy_kwh_per_year)} kWh", cost))
    return facts


def _motor_fact(standard: Standard, size_kw: float | None, needed_kw: float) -> Fact:
    rating = unit(RATING_UNITS[standard])
    size = f"{rating.from_si(size_kw * 1000):.4g} {rating.symbol}" if size_kw else "beyond the series"
    return f"{standard} motor", size, f"{number(rating.from_si(needed_kw * 1000))} {rating.symbol} needed"


def point_table(sizing: Sizing) -> ReportTable:
    show, points = Display(sizing.units), sizing.points
    head = show.symbol("head")
    columns = {
        "Point": [point.title + (" (off the curve)" if point.beyond_curve else "") for point in points],
        f"Flow ({show.symbol('flow')})": [show.figure("flow", point.flow_m3_h) for point in points],
        f"System ({head})": [show.figure("head", point.head_m) for point in points],
        f"Pump ({head})": [show.figure("head", point.pump_head_m) for point in points],
        "Speed (rpm)": [number(point.speed_rpm) for point in points],
        "Of BEP": [percent(point.bep_ratio) for point in points],
        f"Shaft ({show.symbol('shaft_power')})": [
            show.figure("shaft_power", point.shaft_kw) for point in points
        ],
        f"NPSHa ({head})": [show.figure("head", point.npsha_m) for point in points],
        f"NPSHr ({head})": [show.figure("head", point.npshr_m) for point in points],
    }
    return ReportTable.of(list(columns.items()))


def basis_text(check: DesignCheck) -> str:
    """How well a check's limit is established, and where it comes from."""
    if check.basis is None:
        return ""
    return f"Basis: {BASES[check.basis]}." + (f" {check.source.rstrip('.')}." if check.source else "")


def render_sizing(sizing: Sizing) -> str:
    """The calculation sheet, as one self-contained page."""
    return render_page(
        "design.html",
        title=sizing.name,
        paper=sizing.report.paper,
        sizing=sizing,
        facts=sizing_facts(sizing),
        points=point_table(sizing),
        chart=_chart(sizing),
        basis_text=basis_text,
        maths=_maths,
        tones=_TONES,
        words=STATUS_WORDS,
    )


def _maths(formula: str) -> Markup:
    """A formula with its subscripts lowered and its powers raised."""
    text = re.sub(r"_(\w+)", r"<sub>\1</sub>", str(Markup.escape(formula)))
    return Markup(re.sub(r"\^(−?[\d.]+)", r"<sup>\1</sup>", text))


def _chart(sizing: Sizing) -> theme.Chart | None:
    if not sizing.lines:
        return None
    show, traces = Display(sizing.units), []

    def convert(flows: list[float], heads: list[float]) -> tuple[list[float], list[float]]:
        return [show.convert("flow", flow) for flow in flows], [show.convert("head", head) for head in heads]

    most = max(line.running for line in sizing.lines)
    for line in sizing.lines:
        alone = sum(other.kind == line.kind for other in sizing.lines) == 1
        name = line.kind.capitalize() + ("" if alone else f", {line.running} running")
        colour = theme.INK if line.kind == "pump" else theme.ORANGE
        dash = "solid" if line.running == most else "dash"
        traces.append(theme.line(name, *convert(line.flow_m3_h, line.head_m), colour, dash))
    for index, point in enumerate(sizing.points):
        colour, shape = (
            theme.SERIES[index % len(theme.SERIES)],
            "circle" if index < len(theme.SERIES) else "diamond",
        )
        traces.append(
            theme.markers(point.title, *convert([point.delivered_m3_h], [point.head_m]), colour, shape, 10)
        )
    top = 1.12 * max(
        *(max(line.head_m) for line in sizing.lines if line.kind == "pump"),
        *(point.head_m for point in sizing.points),
        0,
    )
    return theme.Chart(
        title="Pump and system",
        caption="The pump is drawn at full speed and the system at its normal pressures. Each point is the "
        "head that the system asks for, so a point above the pump's curve is out of reach.",
        traces=traces,
        layout={
            "xaxis": theme.axis(f"Flow delivered ({show.symbol('flow')})", rangemode="tozero"),
            "yaxis": theme.axis(f"Head ({show.symbol('head')})", range=[0, show.convert("head", top)]),
        },
        height=340,
    )
