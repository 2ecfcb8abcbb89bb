"""Whether the pump suits its duty: its curve against the system's, its region, and its specific speed."""

from collections.abc import Sequence

import numpy as np

from audit.design.cases import DesignCase
from audit.design.plant import Load, Plant
from audit.design.result import Basis, Line, SpecificSpeed, Status
from audit.design.sheet import Sheet
from audit.physics.pump_type import pump_type
from audit.physics.specific_speed import (
    US_PER_METRIC,
    preferred_region,
    specific_speed,
    suction_specific_speed,
)
from audit.physics.typical_curve import RATED_OF_BEP
from audit.units.display import number, percent

_CURVE = "the maker's curve, under [pump.curve]"
_TYPES = {
    "below-radial": "Too low for one radial impeller: use more stages, more speed or a displacement pump.",
    "radial": "This implies a radial impeller.",
    "mixed-flow": "This implies a mixed-flow impeller.",
    "axial": "This implies an axial impeller.",
}


def check_reach(
    sheet: Sheet, point: DesignCase, title: str, basis: Basis = "maker", source: str | None = None
) -> None:
    """Whether the curve at full speed makes the point's head at its flow."""
    plant, text = point.plant, sheet.text
    duty = f"{text('Q', point.flow_m3_s)} at {text('H', point.head_m)}"
    if plant.curve is None:
        sheet.skip(point.case, title, f"{_CURVE}. The pump must give {duty}")
    elif point.beyond_curve:
        end = text("Q", plant.curve.flows_m3_s[-1] * plant.full_speed)
        sheet.check(
            point.case, title, "fail", f"The duty is {duty}, but the curve ends at {end}.", basis, source
        )
    else:
        head = float(plant.curve.head_m(point.flow_m3_s, plant.full_speed))
        gap = f"{text('H', abs(head - point.head_m))} {'to spare' if head >= point.head_m else 'short'}"
        status: Status = "pass" if head >= point.head_m * (1 - 1e-3) else "fail"
        message = f"The duty is {duty}. At full speed the curve gives {text('H', head)}: {gap}."
        sheet.check(point.case, title, status, message, basis, source)


def write_meeting(sheet: Sheet, point: DesignCase) -> None:
    """Show where a free-running pump settles, and check that this is on its curve."""
    plant, text, title = point.plant, sheet.text, f"{point.title}: on the curve"
    flow, static = text("Q", point.flow_m3_s), plant.static_head_m or 0.0
    if point.beyond_curve:
        message = (
            f"The pump runs out past its curve's end: at {flow} it gives {text('H', point.made_head_m)}, "
            f"and the system takes only {text('H', point.head_m)}. Limit the flow or the speed."
        )
        sheet.check(point.case, title, "fail", message, "maker")
    elif point.load.delivered_m3_s <= 0:
        message = f"The pump delivers nothing: it cannot overcome the static head of {text('H', static)}."
        sheet.check(point.case, title, "fail", message, "physics")
    else:
        inputs = {"H_static": static, "h_losses": point.head_m - static}
        note = (
            f"Together they deliver {text('Q', point.load.delivered_m3_s)}."
            if point.load.running > 1
            else None
        )
        formula = "Q = flow at which the curve gives H_static + h_losses"
        sheet.step(point.title, formula, point.flow_m3_s, note, None, **inputs)
        share = f", which is {percent(point.bep_ratio)} of BEP flow" if point.bep_ratio else ""
        message = f"The curves meet at {flow} a pump and {text('H', point.head_m)}{share}."
        sheet.check(point.case, title, "pass", message, "maker")


def check_regions(
    sheet: Sheet, points: Sequence[DesignCase], rated: DesignCase, speed: SpecificSpeed | None
) -> None:
    normal, design = points[0], rated.plant.design
    if not (design.has_valve or design.pump.speed_varies):
        # Nothing holds this pump to its duty, so it runs where the curves meet.
        normal = next((each for each in points if each.case == f"full-speed-{design.pump.running}"), normal)
    limits = design.pump.limits
    usual = preferred_region(speed.metric if speed else None)
    for check, title, point, stated, default, source in (
        ("normal-region", "Normal running near the BEP", normal, limits.preferred_region, usual, "HI 9.6.3"),
        ("rated-region", "Rated point near the BEP", rated, limits.rated_region, RATED_OF_BEP, "API 610"),
    ):
        if point.bep_ratio is None:
            sheet.skip(check, title, "a curve that shows its best efficiency point, or its bep_flow")
            continue
        low, high = stated or default
        region = f"{percent(low)} to {percent(high)}"
        message = f"{point.title}: {percent(point.bep_ratio)} of BEP flow; the region is {region}."
        status: Status = "pass" if low <= point.bep_ratio <= high else "caution"
        sheet.check(
            check, title, status, message, "stated" if stated else "secondary", None if stated else source
        )


def write_specific_speed(sheet: Sheet, rated: DesignCase) -> SpecificSpeed | None:
    plant, pump = rated.plant, rated.plant.design.pump
    check = ("suction-specific-speed", "Suction specific speed")
    if (rpm := plant.full_speed_rpm) is None:
        sheet.skip(*check, "the pump's speed")
        return None
    flow, head, npshr, where = rated.flow_m3_s, rated.head_m, rated.npshr_m, "the rated point"
    if plant.curve and plant.curve.bep_flow_m3_s:
        flow, where = plant.curve.bep_flow_m3_s * plant.full_speed, "the best efficiency point"
        head = float(plant.curve.head_m(flow, plant.full_speed))
        npshr = float(plant.curve.npshr_m(flow, plant.full_speed)) if plant.curve.has_npshr else npshr
    if pump.stages is None:
        sheet.assumptions.append("The number of stages is not given, so the pump is taken to have one.")
    sheet.part(f"Specific speed at {where}")
    stages, eyes = pump.stages or 1, 2 if pump.double_suction else 1
    metric, units = specific_speed(rpm, flow, head, stages), "In rpm, m³/s and m."
    inputs = {"n": rpm, "Q": flow, "H": head, "stages": stages}
    sheet.step("Specific speed, metric", "Ns = n·√Q / (H/stages)^0.75", metric, units, **inputs)
    kind = pump_type(metric)
    note = f"In rpm, gpm and ft. {_TYPES[kind]} Sources differ on the bounds between types."
    us = sheet.step(
        "Specific speed, US", f"Ns_US = {US_PER_METRIC}·Ns", metric * US_PER_METRIC, note, Ns=metric
    )
    found = SpecificSpeed(metric=metric, us=us, pump_type=kind, suction_metric=None, suction_us=None)
    if npshr is None:
        sheet.skip(*check, "the pump's npsh_required")
        return found
    metric = suction_specific_speed(rpm, flow, npshr, pump.double_suction)
    inputs = {"n": rpm, "Q": flow, "eyes": eyes, "NPSHr": npshr}
    sheet.step("Suction specific speed, metric", "Nss = n·√(Q/eyes) / NPSHr^0.75", metric, units, **inputs)
    us = sheet.step(
        "Suction specific speed, US", f"Nss_US = {US_PER_METRIC}·Nss", metric * US_PER_METRIC, Nss=metric
    )
    most = pump.limits.suction_specific_speed
    message = (
        f"It is {number(us, 4)} in US units ({number(metric, 4)} metric); the limit is {number(most, 4)}."
    )
    status: Status = "pass" if us <= most else "caution"
    if "suction_specific_speed" in pump.limits.model_fields_set:
        sheet.check(*check, status, message, "stated")
    else:
        sheet.check(
            *check, status, message, "secondary", "A common caution against running away from the BEP."
        )
    return found.model_copy(update={"suction_metric": metric, "suction_us": us})


def lines(plant: Plant, points: Sequence[DesignCase]) -> list[Line]:
    """The pump and system curves for each number of running pumps."""
    drawn = []
    reach = 1.15 * max(point.load.delivered_m3_s for point in points)
    most = plant.design.pump.running
    bypass = plant.bypass_m3_s(np.inf)
    if curve := plant.curve:
        first, last = curve.flows_m3_s[[0, -1]] * plant.full_speed
        flows = np.linspace(max(first, bypass), last, 41)
        heads = curve.head_m(flows, plant.full_speed).tolist()
        for running in range(1, most + 1):
            delivered = ((flows - bypass) * running * 3600).tolist()
            drawn.append(Line(kind="pump", running=running, flow_m3_h=delivered, head_m=heads))
    if plant.static_head_m is not None:
        ends = (plant.design.suction, plant.design.discharge)
        differ = bypass or any(pipe.per_pump for end in ends if end for pipe in end.pipes)
        flows = np.linspace(0, reach, 41)
        for running in range(1 if differ and plant.curve else most, most + 1):
            heads = [plant.head_m(Load(flow, running, bypass)) for flow in flows.tolist()]
            drawn.append(
                Line(kind="system", running=running, flow_m3_h=(flows * 3600).tolist(), head_m=heads)
            )
    return drawn
