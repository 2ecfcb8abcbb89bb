"""From a design file to its sizing: the stages in the order in which an engineer works them."""

from dataclasses import replace
from pathlib import PurePath

from audit.design import boiler, head, motor, selection
from audit.design.cases import DesignCase, free, held
from audit.design.conditions import read_conditions
from audit.design.equipment import design_equipment, read_design_curve
from audit.design.fields import as_flow_m3_s
from audit.design.model import Design
from audit.design.npsh import write_npsh
from audit.design.plant import Plant
from audit.design.result import CAPACITY, PRESSURE, Sizing
from audit.design.sheet import Sheet
from audit.errors import BadValueError, InputError, Problems
from audit.ingest.sources import Sources
from audit.operation.equipment import Equipment
from audit.result.model import InputFile, ReportDetails, Verdict
from audit.site.load import parse_toml, validate
from audit.units import Kind
from audit.units.display import percent
from audit.version import __version__

_GRAVEST_FIRST = ("fail", "caution", "not-assessed", "pass")
_FASTEST_M_S = 30
"""Ten times a usual velocity: beyond it a figure is a slip, not a design."""


def size_design(text: str, name: str, sources: Sources) -> Sizing:
    """Work through the design file `name`, whose TOML is `text`. Its curve is looked for in `sources` alone.

    A check that fails is part of the result. Input that is impossible raises an `InputError`.
    """
    return work_out(validate(Design, parse_toml(text, name), name), name, sources)


def work_out(design: Design, name: str, sources: Sources) -> Sizing:
    sheet = Sheet(design.site.units)
    plant, equipment, inputs = _build(sheet, design, name, sources)
    normal = held(plant, "normal", "Normal duty", plant.duty_m3_s)
    _refuse_absurd(sheet, normal, name)
    rated, duties = _write_duties(sheet, normal)
    points = [*duties, *_write_free_running(sheet, plant)]
    if design.boiler:
        points += boiler.write_swings(sheet, normal, rated, design.boiler)
    points = [_with_stated(point, rated) for point in points]
    duties = points[: len(duties)]
    normal, rated = duties[0], next(point for point in duties if point.case == rated.case)
    npsh = write_npsh(sheet, rated, points)
    speed = selection.write_specific_speed(sheet, rated)
    selection.check_regions(sheet, points, rated, speed)
    try:
        choice = motor.write_motor(sheet, duties, points)
    except BadValueError as error:
        raise error.at(name, "site.ambient_temperature") from None
    power = motor.write_power(sheet, normal, choice, equipment.nominal_speed)
    verdict, summary = _verdict(sheet)
    paper = design.report.paper_for(design.site.units)
    return Sizing(
        version=__version__,
        units=design.site.units,
        name=design.site.name or PurePath(name).stem,
        verdict=verdict,
        summary=summary,
        simulated=design.site.simulated,
        currency=design.site.currency,
        density_kg_m3=plant.density_kg_m3,
        speed_rpm=plant.full_speed_rpm,
        static_head_m=plant.static_head_m,
        flow_m3_h=normal.flow_m3_s * 3600,
        head_m=normal.head_m,
        rated_flow_m3_h=rated.flow_m3_s * 3600,
        rated_head_m=rated.head_m,
        power=power,
        npsh=npsh,
        specific_speed=speed,
        motor=choice,
        checks=sorted(sheet.checks, key=lambda check: _GRAVEST_FIRST.index(check.status)),
        warnings=sheet.warnings,
        points=[point.record() for point in points],
        lines=selection.lines(plant, points),
        assumptions=sheet.assumptions,
        working=sheet.working,
        report=ReportDetails(**design.report.model_dump() | {"paper": paper}),
        inputs=inputs,
    )


def _build(
    sheet: Sheet, design: Design, name: str, sources: Sources
) -> tuple[Plant, Equipment, list[InputFile]]:
    problems, found, pump = Problems(), None, design.pump
    with problems.collect():
        found = read_design_curve(design, name, sources)
    try:
        conditions = read_conditions(sheet, design, name)
    except InputError as error:
        raise InputError(*error.problems, *problems.found) from None
    pipes = [pipe for end in (design.suction, design.discharge) if end for pipe in end.pipes]
    if conditions.liquid.viscosity_m2_s is None and any(pipe.roughness_m is not None for pipe in pipes):
        fix = 'Add it, like viscosity = "3 cSt". For water, give only the temperature.'
        problems.add("Friction from a pipe's roughness needs the liquid's viscosity.", fix, name, "fluid")
    problems.raise_any()
    equipment = design_equipment(design, name, found[1] if found else None)
    sheet.assumptions += equipment.curve_assumptions
    sheet.warnings += equipment.curve_contradictions
    curve_rpm = equipment.curve_rpm or pump.speed_rpm
    speed = pump.speed_rpm / curve_rpm if pump.speed_rpm and curve_rpm else equipment.nominal_speed
    if equipment.curve and abs(speed - 1) > 1e-3:
        sheet.assumptions.append(
            f"The curve is moved by the affinity laws to {percent(speed, 1)} of its speed."
        )
    _note_stated(sheet, design, equipment)
    flow = _write_flow(sheet, design, conditions.liquid.density_kg_m3)
    plant = Plant(design, conditions, flow, equipment.curve, speed, curve_rpm and curve_rpm * speed)
    return plant, equipment, [InputFile(name=found[0].name, sha256=found[0].sha256())] if found else []


def _note_stated(sheet: Sheet, design: Design, equipment: Equipment) -> None:
    pump, curve = design.pump, equipment.curve
    for key, stated, on_curve, reach in (
        ("efficiency", pump.efficiency, curve and curve.has_power, "at every specified duty"),
        (
            "npsh_required",
            pump.npsh_required_m,
            curve and curve.has_npshr,
            "at every flow up to the rated one",
        ),
    ):
        if stated:
            used = "gives way to the curve's" if on_curve else f"is taken to hold {reach}"
            sheet.assumptions.append(f"The pump's stated {key} {used}.")


def _write_flow(sheet: Sheet, design: Design, density_kg_m3: float) -> float:
    if design.boiler:
        return boiler.write_feed_flow(sheet, design.boiler, density_kg_m3)
    stated = design.duty.flow
    assert stated is not None  # the model asks for one of the two
    flow = as_flow_m3_s(stated, density_kg_m3)
    if stated.unit.kind is Kind.MASS_FLOW:
        sheet.step("Flow by volume", "Q_duty = ṁ / ρ", flow, ṁ=stated.si, ρ=density_kg_m3)
    return flow


def _refuse_absurd(sheet: Sheet, normal: DesignCase, name: str) -> None:
    plant, problems = normal.plant, Problems()
    for side, end in (("suction", plant.design.suction), ("discharge", plant.design.discharge)):
        for index, run in enumerate(plant.runs(end, normal.load) if end else (), 1):
            if (velocity := run.state.velocity_m_s) > _FASTEST_M_S:
                message = f"The duty flow would pass this bore at {sheet.text('v', velocity)}."
                problems.add(message, "Check the units of flow and diameter.", name, f"{side}.pipe[{index}]")
    if normal.head_m <= 0:
        problems.add(
            f"The total head comes to {sheet.text('H', normal.head_m)}, so no pump is needed.",
            "Check the levels' signs, that suction and discharge are not swapped, and that gauge is not "
            "mixed with absolute.",
            name,
        )
    problems.raise_any()


def _write_duties(sheet: Sheet, normal: DesignCase) -> tuple[DesignCase, list[DesignCase]]:
    """The rated point, and every specified duty with the normal one first."""
    plant, design = normal.plant, normal.plant.design
    head.write_head(sheet, normal)
    duties, rated = [normal], normal
    if design.boiler:
        duties += boiler.write_duties(sheet, plant, design.boiler)
        rated = duties[1]
    if design.duty.flow_margin or design.duty.head_margin:
        base, flow = rated, rated.load.delivered_m3_s * (1 + design.duty.flow_margin)
        rated = held(base.plant, "rated", "Rated point", flow, design.duty.head_margin)
        head.write_margins(sheet, base, rated)
        selection.check_reach(sheet, rated, "Rated point is met")
        duties.append(rated)
    elif not design.boiler:
        selection.check_reach(sheet, normal, "Duty is met")
    head.check_stated_head(sheet, normal, rated)
    return rated, duties


def _write_free_running(sheet: Sheet, plant: Plant) -> list[DesignCase]:
    if plant.curve is None or plant.static_head_m is None:
        return []
    sheet.part("Where the pump's curve meets the system's")
    most, points = plant.design.pump.running, []
    for running in range(1, most + 1):
        title = "Full speed" + ("" if most == 1 else f", {running} pump{'s' if running > 1 else ''}")
        points.append(free(plant, f"full-speed-{running}", title, running))
        selection.write_meeting(sheet, points[-1])
    if plant.design.has_valve:
        sheet.assumptions.append("The control valve keeps its design opening, so its drop grows as flow².")
    return points


def _with_stated(point: DesignCase, rated: DesignCase) -> DesignCase:
    """Where the curve is silent, the pump's stated efficiency and NPSHr, as far as they can be trusted."""
    pump = point.plant.design.pump
    if point.efficiency is None and point.case in ("normal", "rated", CAPACITY, PRESSURE):
        point = replace(point, efficiency=pump.efficiency)
    if point.npshr_m is None and point.flow_m3_s <= rated.flow_m3_s * (1 + 1e-9):
        point = replace(point, npshr_m=pump.npsh_required_m)
    return point


def _verdict(sheet: Sheet) -> tuple[Verdict, str]:
    statuses: list[str] = [check.status for check in sheet.checks]
    failed, cautions, skipped = map(statuses.count, ("fail", "caution", "not-assessed"))
    counts = (
        (failed, "failed"),
        (cautions, "with a caution"),
        (statuses.count("pass"), "passed"),
        (skipped, "not assessed"),
    )
    summary = (
        f"Of {len(statuses)} checks, " + ", ".join(f"{count} {word}" for count, word in counts if count) + "."
    )
    if sheet.warnings:
        summary += f" {len(sheet.warnings)} warning{'s' if len(sheet.warnings) > 1 else ''} about the input."
    if failed:
        titles = "; ".join(check.title for check in sheet.checks if check.status == "fail")
        return "fail", f"{summary} Failed: {titles}."
    return "attention" if cautions or sheet.warnings else "incomplete" if skipped else "pass", summary
