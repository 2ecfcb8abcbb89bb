"""A boiler's feed pump: its flow, both EN 12952-7 duties, its bypass, and the swings that break pumps."""

import math
from dataclasses import replace

from audit.design.cases import DesignCase, free, held
from audit.design.fields import as_head_m
from audit.design.head import write_system_head
from audit.design.inlet import water_at
from audit.design.model import Boiler
from audit.design.plant import Plant
from audit.design.result import CAPACITY, PRESSURE, Basis, Status
from audit.design.selection import check_reach, write_meeting
from audit.design.sheet import Sheet
from audit.operation.liquid_state import absolute_pa
from audit.physics import boiler as rules
from audit.physics.head import G, pressure_head_m
from audit.units.display import percent

STANDARD = "EN 12952-7, as Grundfos's manual on industrial boilers states it."
_MANUAL = "Grundfos's manual on industrial boilers."


def write_feed_flow(sheet: Sheet, boiler: Boiler, density_kg_m3: float) -> float:
    sheet.part("Feed flow")
    if boiler.pressure is None:
        sheet.assumptions.append(
            "No working pressure is given, so the boiler runs at its allowable pressure."
        )
    if "blowdown" not in boiler.model_fields_set:
        sheet.assumptions.append("No blowdown is given, so there is none.")
    flow = rules.feed_flow_m3_s(boiler.steam_kg_s, boiler.blowdown, density_kg_m3)
    inputs = {"ṁ": boiler.steam_kg_s, "b": boiler.blowdown, "ρ": density_kg_m3}
    return sheet.step("Feed flow", "Q_duty = ṁ·(1 + b) / ρ", flow, "ρ is the feed water's.", **inputs)


def write_duties(sheet: Sheet, plant: Plant, boiler: Boiler) -> tuple[DesignCase, DesignCase]:
    sheet.part("EN 12952-7 duties")
    air, density = plant.conditions.atmosphere_pa, plant.density_kg_m3
    allowable = absolute_pa(boiler.allowable_pressure, air) - air
    capacity, pressure = rules.feed_duties(boiler.steam_kg_s, boiler.blowdown, density, allowable)
    inputs = {"ṁ": boiler.steam_kg_s, "b": rules.counted_blowdown(boiler.blowdown), "ρ": density}
    note = f"Blowdown counts only when it is above {percent(rules.FREE_BLOWDOWN)}."
    base = sheet.step(
        "Flow for the steam output", "Q_steam = ṁ·(1 + b) / ρ", pressure.flow_m3_s, note, **inputs
    )
    factor = rules.CONTINUOUS_FACTOR
    sheet.step("Continuous rating", f"Q = {factor}·Q_steam", factor * base, Q_steam=base)
    points = []
    for case, title, duty, flow_factor, pressure_factor in (
        (CAPACITY, "Capacity duty", capacity, f"{rules.CAPACITY_FACTOR}·", ""),
        (PRESSURE, "Pressure duty", pressure, "", f"{rules.PRESSURE_FACTOR}·"),
    ):
        point = held(plant.at_discharge(duty.boiler_gauge_pa + air), case, title, duty.flow_m3_s)
        sheet.step(f"{title}: flow", f"Q = {flow_factor}Q_steam", duty.flow_m3_s, Q_steam=base)
        mean = point.plant.mean_density_kg_m3
        head = pressure_head_m(duty.boiler_gauge_pa, mean)
        formula = f"H_boiler = {pressure_factor}pg_max / (ρ·g)"
        boiler_m = sheet.step(f"{title}: boiler pressure as head", formula, head, pg_max=allowable, ρ=mean)
        tank_pa = plant.conditions.suction_pa - air
        static = point.plant.static_head_m or 0.0
        terms = {
            "H_boiler": boiler_m,
            "pg_s": tank_pa,
            "ρ": mean,
            "H_z": static - boiler_m + tank_pa / (mean * G),
        }
        sheet.step(f"{title}: static head", "H_static = H_boiler − pg_s / (ρ·g) + H_z", static, **terms)
        write_system_head(sheet, f"{title}: head", point)
        check_reach(sheet, point, f"{title} is met", "secondary", STANDARD)
        points.append(point)
    return points[0], points[1]


def write_swings(sheet: Sheet, normal: DesignCase, rated: DesignCase, boiler: Boiler) -> list[DesignCase]:
    """Turndown, and the ends of the temperature and pressure ranges."""
    sheet.part("Minimum flow and turndown")
    points = _low_flow(sheet, normal, rated, boiler)
    _speed_control(sheet, normal.plant, boiler)
    sheet.part("Temperature and pressure swing")
    return points + _temperatures(sheet, normal.plant, boiler) + _pressures(sheet, normal, boiler)


def _low_flow(sheet: Sheet, normal: DesignCase, rated: DesignCase, boiler: Boiler) -> list[DesignCase]:
    plant, text = normal.plant, sheet.text
    pump, valve = plant.design.pump, plant.design.has_valve
    stated = pump.curve.minimum_flow_m3_s if pump.curve else None
    best = plant.curve.bep_flow_m3_s if plant.curve else None
    if stated:
        least = stated * plant.full_speed
    else:
        nominal, share = best * plant.full_speed if best else rated.flow_m3_s, rules.MINIMUM_FLOW_SHARE
        note = "Grundfos's figure for its multistage pumps. Give the maker's minimum_flow if it is known."
        least = sheet.step(
            "Minimum flow", "Q_min = x·Q_nominal", share * nominal, note, x=share, Q_nominal=nominal
        )
    basis: Basis = "maker" if stated else "secondary"
    if valve:
        passed = plant.bypass_m3_s(0.0)
        opens = (pump.bypass and pump.bypass.open_below_m3_s) or math.inf
        has = f"The bypass passes {text('Q', passed)}" if passed else "There is no [pump.bypass]"
        has += f" and opens below {text('Q', opens)}" if opens < math.inf else ""
        message = f"The feed valve can shut, and the pump needs {text('Q', least)} at all times. {has}."
        status: Status = "pass" if min(passed, opens) >= least * (1 - 1e-3) else "fail"
        sheet.check("bypass", "Minimum-flow bypass", status, message, basis, None if stated else _MANUAL)
    if not (valve or pump.speed_varies):
        sheet.assumptions.append("With no control valve and no drive, the pump runs on and off at full flow.")
        return []
    title = "Flow at turndown"
    if boiler.lowest_load is None:
        sheet.skip("turndown", title, "the boiler's lowest_load")
        return []
    flow = boiler.lowest_load * plant.duty_m3_s
    sheet.step("Flow at the lowest load", "Q = x·Q_duty", flow, x=boiler.lowest_load, Q_duty=plant.duty_m3_s)
    point = held(plant, "turndown", "Lowest load", flow)
    write_system_head(sheet, "Head at the lowest load", point)
    least *= point.speed / plant.full_speed
    message = f"At {percent(boiler.lowest_load)} load the pump passes {text('Q', point.flow_m3_s)}"
    message += f"; it needs {text('Q', least)}."
    status = "pass" if point.flow_m3_s >= least * (1 - 1e-3) else "fail"
    sheet.check("turndown", title, status, message, basis, None if stated else _MANUAL)
    return [point]


def _speed_control(sheet: Sheet, plant: Plant, boiler: Boiler) -> None:
    pump, curve, title = plant.design.pump, plant.curve, "A steadily falling curve, for speed control"
    if not pump.speed_varies:
        return
    if curve is None:
        sheet.skip("droop", title, "the maker's curve, under [pump.curve]")
        return
    if curve.droop > 0.002:
        message = (
            f"The head rises by {percent(curve.droop, 1)} from the lowest flow, so speed control can hunt."
        )
        sheet.check("droop", title, "caution", message, "secondary", _MANUAL)
    else:
        sheet.check("droop", title, "pass", "The head is highest at the lowest flow.", "secondary", _MANUAL)
    static = plant.at_discharge(
        absolute_pa(boiler.allowable_pressure, plant.conditions.atmosphere_pa)
    ).static_head_m
    shut_off = float(curve.head_m(0.0, plant.full_speed))
    if (rpm := plant.full_speed_rpm) and static and min(static, shut_off) > 0:
        note = "Any slower, and it deadheads against the boiler at its allowable pressure."
        inputs = {"n": rpm, "H_static": static, "H_shutoff": shut_off}
        slowest = rpm * math.sqrt(static / shut_off)
        sheet.step("Lowest useful speed", "n_min = n·√(H_static / H_shutoff)", slowest, note, **inputs)


def _temperatures(sheet: Sheet, plant: Plant, boiler: Boiler) -> list[DesignCase]:
    points, usual, suction = [], plant.conditions, plant.design.suction
    floor = usual.suction_pa
    if suction and suction.source == "deaerator":
        # Its pressure follows its water down until air gets in, unless it is built to hold a vacuum.
        floor = usual.atmosphere_pa if usual.suction_pa > 0.98 * usual.atmosphere_pa else 0.0
    for word, kelvin in (("coldest", boiler.coldest_feed_k), ("hottest", boiler.hottest_feed_k)):
        case, title = f"{word}-feed", f"{word.capitalize()} feed"
        if kelvin is None:
            sheet.skip(case, f"{title} is delivered", f"the boiler's {word}_feed")
            continue
        liquid = water_at(kelvin, usual.suction_pa)
        conditions = replace(usual, liquid=liquid, suction_pa=max(liquid.vapour_pa or 0, floor))
        flow = rules.feed_flow_m3_s(boiler.steam_kg_s, boiler.blowdown, liquid.density_kg_m3)
        inputs = {"ṁ": boiler.steam_kg_s, "b": boiler.blowdown, "ρ": liquid.density_kg_m3}
        sheet.step(f"{title}: flow", "Q = ṁ·(1 + b) / ρ", flow, f"At {sheet.text('T', kelvin)}.", **inputs)
        point = held(replace(plant, conditions=conditions), case, title, flow)
        write_system_head(sheet, f"{title}: head", point)
        check_reach(sheet, point, f"{title} is delivered")
        points.append(point)
    return points


def _pressures(sheet: Sheet, normal: DesignCase, boiler: Boiler) -> list[DesignCase]:
    plant, points = normal.plant, []
    case, title, usual = "lowest-pressure", "Lowest boiler pressure", plant.conditions
    if boiler.lowest_pressure is None or plant.curve is None:
        sheet.skip(case, f"{title}: on the curve", "the maker's curve and the boiler's lowest_pressure")
    else:
        discharge = plant.design.discharge
        if discharge and discharge.control_valve and discharge.control_valve_open is None:
            sheet.assumptions.append(
                "At the lowest boiler pressure the feed valve is wide open and, since control_valve_open is "
                "not given, has no loss."
            )
        low = replace(
            plant.at_discharge(absolute_pa(boiler.lowest_pressure, usual.atmosphere_pa)), valve_open=True
        )
        points.append(free(low, case, title, 1))
        write_meeting(sheet, points[0])
    if boiler.deaerator_dip:
        # The pressure falls at once, but the water in the pipe below is still as hot as before.
        dip_pa = as_head_m(boiler.deaerator_dip, plant.density_kg_m3) * plant.density_kg_m3 * G
        left = sheet.step(
            "Deaerator pressure in a dip",
            "p_dip = p_s − Δp",
            usual.suction_pa - dip_pa,
            p_s=usual.suction_pa,
            Δp=dip_pa,
        )
        dipped = replace(plant, conditions=replace(usual, suction_pa=left))
        points.append(held(dipped, "deaerator-dip", "Deaerator dip", plant.duty_m3_s))
    return points
