"""From the water to the meter: the power at each stage, and the motor that carries it."""

from audit.design.result import RATING_UNITS, MotorChoice, Power
from audit.design.sheet import Sheet
from audit.physics.drivetrain import Drivetrain
from audit.physics.head import G, hydraulic_power_w
from audit.physics.motor_sizes import Standard, standard_size_w
from audit.units import unit


def write_shaft_power(
    sheet: Sheet, flow_m3_s: float, head_m: float, density_kg_m3: float, efficiency: float | None
) -> Power:
    hydraulic = hydraulic_power_w(flow_m3_s, head_m, density_kg_m3)
    note = f"g = {G} m/s²"
    water = sheet.step(
        "Hydraulic power", "P_h = ρ·g·Q·H", hydraulic, note, ρ=density_kg_m3, Q=flow_m3_s, H=head_m
    )
    if not efficiency:
        return Power(hydraulic_kw=water / 1000)
    shaft = sheet.step("Shaft power", "P_s = P_h / η_pump", water / efficiency, P_h=water, η_pump=efficiency)
    loss = sheet.step("Loss in the pump", "P_loss = P_s − P_h", shaft - water, P_s=shaft, P_h=water)
    return Power(hydraulic_kw=water / 1000, shaft_kw=shaft / 1000, pump_loss_kw=loss / 1000)


def write_input_power(
    sheet: Sheet, power: Power, train: Drivetrain, speed: float, hours: float | None, tariff: float | None
) -> Power:
    """`power`, carried on through the drivetrain and over a year."""
    if power.shaft_kw is None:
        return power
    flow = train.power_flow(power.shaft_kw * 1000, speed)
    stages = (
        (
            "transmission",
            train.transmission,
            "P_m",
            flow.motor_shaft_w - flow.other_load_w,
            "Power at the motor's shaft",
        ),
        ("motor", train.motor, "Pe_motor", flow.motor_input_w, "Power into the motor"),
        (
            "cable",
            train.cable_loss,
            "Pe_cable",
            flow.motor_input_w + flow.cable_loss_w,
            "Power into the cable",
        ),
        ("drive", train.drive, "Pe_drive", flow.input_w, "Power into the drive"),
    )
    found: dict[str, float] = {}
    last, output = "P_s", power.shaft_kw * 1000
    for name, stage, symbol, watts, title in stages:
        if name == "motor" and train.other_load_w:
            found["other_load_kw"] = (other := float(flow.other_load_w)) / 1000
            title_of_sum, given = "With the motor's other load", {last: output, "P_other": other}
            last, output = (
                "P_both",
                sheet.step(title_of_sum, f"P_both = {last} + P_other", output + other, **given),
            )
        if stage:
            taken = float(watts)
            given = {last: output, f"η_{name}": output / taken}
            sheet.step(title, f"{symbol} = {last} / η_{name}", taken, **given)
            both = {symbol: taken, last: output}
            loss = sheet.step(f"Loss in the {name}", f"Pe_loss = {symbol} − {last}", taken - output, **both)
            found[f"{name}_loss_kw"] = loss / 1000
            last, output = symbol, taken
    water = power.hydraulic_kw * 1000
    found["input_kw"] = output / 1000
    found["wire_to_water"] = sheet.step(
        "Wire-to-water efficiency", f"η = P_h / {last}", water / output, P_h=water, **{last: output}
    )
    if hours:
        seconds = hours * 3600
        energy = sheet.step(
            "Energy in a year", f"E = {last}·t", output * seconds, **{last: output}, t=seconds
        )
        found["energy_kwh_per_year"] = kwh = unit("kWh").from_si(energy)
        if tariff is not None:
            found["cost_per_year"] = sheet.step(
                "Cost in a year", "cost = kWh·tariff", kwh * tariff, kWh=kwh, tariff=tariff
            )
    return power.model_copy(update=found)


def write_motor_size(sheet: Sheet, needed_w: float, standard: Standard, derating: float = 1.0) -> MotorChoice:
    size = standard_size_w(needed_w, standard)
    if size is None:
        sheet.warnings.append(
            f"The motor must give at least {sheet.text('P', needed_w)}, which is beyond the {standard} "
            "series of standard sizes. Agree its rating with the maker."
        )
    else:
        other: Standard = "NEMA" if standard == "IEC" else "IEC"
        other_size = standard_size_w(needed_w, other)
        note = (
            other_size and f"The {other} size is {sheet.figure('P', other_size, RATING_UNITS[other]).amount}."
        )
        formula = f"P_motor = next {standard} size from P_need"
        sheet.step("Standard motor", formula, size, note or None, RATING_UNITS[standard], P_need=needed_w)
    return MotorChoice(
        standard=standard, derating=derating, needed_kw=needed_w / 1000, size_kw=size and size / 1000
    )
