"""Simulated sites: a pump in its service, perhaps a fault, and the logs that its instruments would write.

Like the machines, this takes nothing from `audit`.
"""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.random import Generator

from benchmarks.study_faults import AilingPump, Fault, draw, npsh_available, npsh_required
from benchmarks.study_machines import (
    COLD_WATER_KG_M3,
    Array,
    G,
    SimulatedDrive,
    SimulatedMotor,
    SimulatedPump,
    Value,
    input_w,
    solve,
    water,
)

SERVICES = ("booster", "circulator", "boiler-feed", "transfer", "throttling-test", "process")
ATMOSPHERE_PA = 101_325.0
TICK_S, TICKS = 30, 960


@dataclass(frozen=True)
class SimulatedPlant:
    service: str
    rated: SimulatedPump
    """The type, as in the maker's catalogue."""
    pump: SimulatedPump
    motor: SimulatedMotor
    drive: SimulatedDrive | None
    synchronous_rpm: float
    fluid: dict[str, str]
    density_kg_m3: float
    viscosity_cst: float
    suction_pa: float
    vapour_pa: float
    static_share: float
    bores_m: tuple[float, float]


class State(NamedTuple):
    """What the pump does, or what its instruments say that it does."""

    flow_m3_s: Array
    suction_pa: Array
    discharge_pa: Array
    power_w: Array
    speed_rpm: Array


@dataclass(frozen=True)
class Case:
    service: str
    site: dict[str, Any]
    frames: dict[str, pl.DataFrame]
    faults: tuple[Fault, ...]
    moved: float
    """How far the faults move head or power against the curve, while they are at their worst."""


def simulate(seed: int, number: int, causes: tuple[str, ...]) -> Case:
    rng = np.random.default_rng([seed, number])
    # Feed water cannot be another liquid.
    another_liquid = "density" in causes or "viscous liquid" in causes
    plant = _plant(
        rng, str(rng.choice([name for name in SERVICES if name != "boiler-feed" or not another_liquid]))
    )
    demand, set_point = _demand(rng, plant.service)
    faults = tuple(
        draw(rng, cause, len(demand), plant.service != "throttling-test", plant.rated.stages)
        for cause in causes
    )
    sound = shown = _run(plant, demand, set_point, ())
    moved = 0.0
    if faults:
        shown = reduce(_misread, faults, _run(plant, demand, set_point, faults))
        level = np.sum([fault.level for fault in faults], axis=0)
        worst = level >= 0.8 * np.quantile(level, 0.95)
        moved = float(np.abs(_residuals(plant, shown, worst) / _residuals(plant, sound, worst) - 1).max())
    channels, frames = _logs(rng, plant, shown)
    frames["curve.csv"] = _catalogue(rng, plant.rated)
    return Case(plant.service, _site(plant, channels), frames, faults, moved)


def _plant(rng: Generator, service: str) -> SimulatedPlant:
    flows_m3_h, specific_speeds, stages = {
        "booster": ((10, 120), (20, 45), (2, 7)),
        "boiler-feed": ((15, 250), (15, 32), (4, 11)),
    }.get(service, ((25, 2000), (16, 75), (1, 2)))
    flow_m3_h, specific_speed = (np.exp(rng.uniform(*np.log(ends))) for ends in (flows_m3_h, specific_speeds))
    synchronous_rpm = float(rng.choice([3000, 3600])) / (1 if flow_m3_h < 250 else 2)
    rated = SimulatedPump.drawn(
        rng, flow_m3_h / 3600, specific_speed, synchronous_rpm, int(rng.integers(*stages))
    )
    celsius = round(rng.uniform(102, 145) if service == "boiler-feed" else rng.uniform(8, 45))
    density, viscosity, vapour_pa = water(celsius)
    fluid = {"temperature": f"{celsius} degC"}
    if service == "process":
        stated = round(rng.uniform(720, 1250))
        density, viscosity, vapour_pa = stated * rng.uniform(0.995, 1.005), rng.uniform(0.6, 3), 5000.0
        fluid = {"density": f"{stated} kg/m3", "vapour_pressure": "5 kPa abs"}
    most_w = rated.at(np.linspace(0.3, 1.3, 11))[1].max() * rated.power_w * density / COLD_WATER_KG_M3
    needed_kw = most_w / 1000 * rng.uniform(1.12, 1.7)
    motor = SimulatedMotor.drawn(rng, max(needed_kw, 1.1))
    rated = replace(rated, speed_rpm=round(synchronous_rpm * (1 - motor.rated_slip)))
    suction_m = 1.6 * float(_npshr_m(rated, 1.3 * rated.best_flow())) + rng.uniform(3, 15)
    suction_pa = max(vapour_pa + density * G * suction_m - ATMOSPHERE_PA, 20_000)
    suction, discharge = (round((4 * rated.flow_m3_s / np.pi / speed) ** 0.5, 3) for speed in (2, 3.2))
    drive = SimulatedDrive.drawn(rng) if service in ("booster", "circulator") else None
    built, static = rated.as_built(rng), rng.uniform(0.1, 0.5)
    liquid = fluid, density, viscosity
    return SimulatedPlant(
        service,
        rated,
        built,
        motor,
        drive,
        synchronous_rpm,
        *liquid,
        suction_pa,
        vapour_pa,
        static,
        (suction, discharge),
    )


def _npshr_m(pump: SimulatedPump, flow: Value) -> Value:
    at_best = (pump.speed_rpm * pump.flow_m3_s**0.5 / 140) ** (4 / 3)
    return at_best * npsh_required(flow)


def _demand(rng: Generator, service: str) -> tuple[Array, Value]:
    """The share of BEP flow that the process asks for, and a factor on a booster's set point.

    Half the sites have a lasting change of demand, valve position or set point part way through the log.
    """
    if service == "throttling-test":
        return np.linspace(rng.uniform(0.3, 0.5), rng.uniform(1.15, 1.28), rng.integers(5, 10)), 1.0
    turn = np.linspace(0, 2 * np.pi, TICKS)
    wave = sum(np.sin(k * turn + rng.uniform(0, 2 * np.pi)) / k for k in (1, 2, 3, 7))
    duty = rng.uniform(0.93, 1.06)
    ends = {"transfer": (duty - 0.015, duty + 0.015), "circulator": (rng.uniform(0.45, 0.7), 1.0)}
    low, high = ends.get(service, (rng.uniform(0.82, 0.9), rng.uniform(0.98, 1.1)))
    lowered = 1 - rng.uniform(0.06, 0.12) * (rng.random() < 0.5) * (turn > rng.uniform(1.5, 5))
    demand = np.asarray(low + (high - low) * (wave - np.min(wave)) / np.ptp(wave))
    return (demand, lowered) if service == "booster" else (demand * lowered, 1.0)


def _run(plant: SimulatedPlant, demand: Array, set_point: Value, faults: tuple[Fault, ...]) -> State:
    by_cause = {fault.cause: fault for fault in faults}
    pump, usual_flow = plant.pump, float(demand.max()) * plant.rated.best_flow()
    ailing = AilingPump(pump, faults, plant.viscosity_cst, usual_flow)
    density = plant.density_kg_m3 * (by_cause["density"].factor if "density" in by_cause else 1.0)
    gearing = by_cause["speed"].size if "speed" in by_cause else 1.0
    scale_w = pump.power_w * density / COLD_WATER_KG_M3
    speed = np.full_like(demand, gearing)
    for _ in range(1 if plant.drive else 3):  # on the mains, the slip follows the load
        flow, settled = _operating_point(
            plant, ailing, demand, speed, set_point * plant.density_kg_m3 / density
        )
        head, power = ailing.at(flow, settled)
        load = power * scale_w / plant.motor.rated_w
        speed = gearing * (1 - plant.motor.rated_slip * load) / (1 - plant.motor.rated_slip)
    flow_m3_s = flow * pump.flow_m3_s
    suction_pa = plant.suction_pa - 1500 * flow**2
    if starved := by_cause.get("cavitation"):
        npsha_m = npsh_available(starved, usual_flow) * _npshr_m(plant.rated, 1.0)
        inlet_m = (4 * flow_m3_s / (np.pi * plant.bores_m[0] ** 2)) ** 2 / (2 * G)
        suction_pa = plant.vapour_pa + density * G * (npsha_m - inlet_m) - ATMOSPHERE_PA
    rise_pa = density * G * (head * pump.head_m - _velocity_head_m(plant, flow_m3_s))
    # A drive that misreports its speed turns the motor too; on the mains, it is the pulleys that differ.
    motor_speed = settled / (1 if plant.drive else gearing)
    power_w = _input_w(plant, power * scale_w, motor_speed)
    if damage := by_cause.get("damaged motor"):
        power_w = power_w + damage.share * plant.motor.rated_w * motor_speed
    return State(flow_m3_s, suction_pa, suction_pa + rise_pa, power_w, settled * pump.speed_rpm)


def _operating_point(
    plant: SimulatedPlant, pump: AilingPump, demand: Array, speed: Array, set_point: Value
) -> tuple[Array, Array]:
    """Flow and speed, as the service's controls and pipework settle them."""
    best = plant.rated.best_flow()
    flow, best_head = demand * best, float(plant.rated.at(best)[0])

    def head(flow: Value, speed: Value) -> Array:
        return pump.at(flow, speed)[0]

    if plant.drive:
        static = plant.static_share / 3
        wanted = best_head * (static + (1 - static) * demand**2)
        if plant.service == "booster":
            wanted, flow = 0.8 * best_head * set_point, 0.9 * flow
        return flow, solve(lambda speed: head(flow, speed) - wanted, 0.2, 1.1)
    static = plant.static_share * best_head
    if plant.service in ("boiler-feed", "process"):  # the valve holds the flow until it is wide open
        friction: Value = (best_head - static) / (1.3 * best) ** 2
        most = solve(lambda flow: static + friction * flow**2 - head(flow, speed), 0.0, 2.0)
        return np.minimum(flow, most), speed
    static = min(static, 0.7 * float(plant.rated.at(flow.max())[0]))
    friction = (plant.rated.at(flow)[0] - static) / flow**2
    return solve(lambda flow: static + friction * flow**2 - head(flow, speed), 0.0, 2.0), speed


def _velocity_head_m(plant: SimulatedPlant, flow_m3_s: Array) -> Array:
    suction, discharge = (4 * flow_m3_s / (np.pi * bore**2) for bore in plant.bores_m)
    return (discharge**2 - suction**2) / (2 * G)


def _input_w(plant: SimulatedPlant, shaft_w: Array, speed: Array) -> Array:
    motor = plant.motor
    duty = shaft_w / motor.rated_w, speed * plant.rated.speed_rpm / plant.synchronous_rpm
    return input_w(motor, plant.drive, *duty)


def _misread(true: State, fault: Fault) -> State:
    match fault.cause, fault.manner:
        case "flow-meter", _:
            return true._replace(flow_m3_s=true.flow_m3_s * fault.factor)
        case "power-meter", _:
            return true._replace(power_w=true.power_w * fault.factor)
        case "speed", _:
            return true._replace(speed_rpm=true.speed_rpm / fault.size)
        case "pressure-reading", "factor":
            return true._replace(discharge_pa=true.discharge_pa * fault.factor)
        case "pressure-reading", "offset":
            offset_pa = (fault.factor - 1) * np.mean(true.discharge_pa - true.suction_pa)
            return true._replace(discharge_pa=true.discharge_pa + offset_pa)
        case "pressure-reading", "absolute":
            side = "suction_pa" if fault.size < 1 else "discharge_pa"
            return true._replace(**{side: getattr(true, side) + ATMOSPHERE_PA})
        case "pressure-reading", "swapped":
            return true._replace(suction_pa=true.discharge_pa, discharge_pa=true.suction_pa)
    return true


def _residuals(plant: SimulatedPlant, shown: State, ticks: np.ndarray) -> Array:
    """Head and power over the type's, at the flow and speed shown."""
    pump, density = plant.rated, plant.density_kg_m3
    speed = shown.speed_rpm / pump.speed_rpm
    head, power = pump.at(np.minimum(shown.flow_m3_s / pump.flow_m3_s, 1.45 * speed), speed)
    rise_m = (shown.discharge_pa - shown.suction_pa) / (density * G)
    head_m = rise_m + _velocity_head_m(plant, shown.flow_m3_s)
    expected_w = _input_w(plant, power * pump.power_w * density / COLD_WATER_KG_M3, speed)
    pairs = (head_m, head * pump.head_m), (shown.power_w, expected_w)
    return np.array([measured[ticks].mean() / expected[ticks].mean() for measured, expected in pairs])


def _logs(
    rng: Generator, plant: SimulatedPlant, shown: State
) -> tuple[dict[str, Any], dict[str, pl.DataFrame]]:
    """Each instrument has a bias anywhere within its stated accuracy, its own noise, and its own logger."""
    channels: dict[str, Any] = {}
    columns: dict[str, dict[str, Array]] = {}
    table = plant.service == "throttling-test"

    def log(
        name: str, file: str, true: Array, unit: str, limit: float, noise: float, span: float = 0
    ) -> None:
        file = "test.csv" if table else file
        bias = rng.uniform(-limit, limit) / 100 * (span + 1 if span else true)
        columns.setdefault(file, {})[name] = true * rng.normal(1, noise, true.size) + bias
        channels[name] = {"file": file, "column": name, "unit": unit, "accuracy": f"{limit} %"}
        if span:
            channels[name] |= {"accuracy": f"{limit} % of span", "range": ["-1 bar", f"{span} bar"]}

    log(
        "flow",
        "flow.csv",
        shown.flow_m3_s * 3600,
        "m3/h",
        rng.choice([0.5, 1, 2, 3]),
        rng.uniform(0.003, 0.015),
    )
    for name, bar in (
        ("suction_pressure", shown.suction_pa / 1e5),
        ("discharge_pressure", shown.discharge_pa / 1e5),
    ):
        span = next(
            top for top in (1.6, 2.5, 4, 6, 10, 16, 25, 40, 60, 100, 160, 400) if top > 1.15 * bar.max()
        )
        log(name, "pressure.csv", bar, "barg", rng.choice([0.25, 0.5, 1]), rng.uniform(0.001, 0.006), span)
    log("power", "power.csv", shown.power_w / 1000, "kW", rng.choice([0.5, 1, 2]), rng.uniform(0.002, 0.01))
    if plant.drive or rng.random() < 0.5:  # otherwise there is only the nameplate
        log("speed", "power.csv", shown.speed_rpm, "rpm", 0.5 if plant.drive else 0.1, 0.0005)
    frames = {file: pl.DataFrame(values) for file, values in columns.items()}
    if not table:
        time = np.datetime64("2025-03-03T06:00", "ms") + np.arange(TICKS) * np.timedelta64(TICK_S, "s")
        for file, frame in frames.items():
            every = int(rng.choice([1, 2, 4]))
            frames[file] = frame.insert_column(0, pl.Series("time", time)).gather_every(
                every, rng.integers(every)
            )
    return channels, frames


def _catalogue(rng: Generator, pump: SimulatedPump) -> pl.DataFrame:
    """A few points as they would be read off a maker's chart."""
    flow = np.linspace(0, rng.uniform(1.3, 1.45) * pump.best_flow(), rng.integers(6, 11))
    head, power = pump.at(flow)
    read = rng.normal(1, 0.002, (2, flow.size))
    columns = {
        "Flow [m3/h]": np.round(flow * pump.flow_m3_s * 3600, 1),
        "Head [m]": np.round(np.minimum.accumulate(head * read[0]) * pump.head_m, 1),
        "Efficiency [%]": np.round(200 * flow * head / power * read[1]) / 2,
        "NPSHr [m]": np.round(_npshr_m(pump, flow), 1),
    }
    if rng.random() < 0.4:
        columns["Shaft power [kW]"] = np.round(power * pump.power_w / 1000, 2)
    return pl.DataFrame(columns)


def nameplates(
    pump: SimulatedPump, motor: SimulatedMotor, drive: SimulatedDrive | None, synchronous_rpm: float
) -> dict[str, Any]:
    """The part of a `[[pump]]` table that is copied from the maker's curve and the plates."""
    speed = f"{pump.speed_rpm} rpm"
    return {
        "stages": pump.stages,
        "curve": {"file": "curve.csv", "speed": speed},
        "motor": {
            "rated_power": f"{motor.rated_w / 1000} kW",
            "rated_speed": speed,
            "frequency": "60 Hz" if synchronous_rpm % 1800 == 0 else "50 Hz",
            "efficiency": f"{100 * motor.nameplate_efficiency:.1f} %",
        },
    } | ({"drive": {"efficiency": f"{100 * drive.nameplate_efficiency:.1f} %"}} if drive else {})


def _site(plant: SimulatedPlant, channels: dict[str, Any]) -> dict[str, Any]:
    pump = nameplates(plant.rated, plant.motor, plant.drive, plant.synchronous_rpm) | {
        "id": "P-1",
        "service": plant.service if plant.service in ("booster", "boiler-feed") else "general",
        "suction": {"diameter": f"{plant.bores_m[0]} m"},
        "discharge": {"diameter": f"{plant.bores_m[1]} m"},
        "channels": channels,
    }
    return {
        "site": {"simulated": True, "altitude": "0 m", "tariff": 0.15},
        "fluid": plant.fluid,
        "pump": [pump],
    }
