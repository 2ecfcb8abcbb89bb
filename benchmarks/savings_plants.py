"""Simulated plants that can be run for a year, changed, and run again. Nothing here comes from `audit`."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator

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
)

KINDS = ("throttled", "booster", "circulator", "tank", "pair")
STEP_H = 0.25
STEPS_A_DAY = 96
SYNCHRONOUS_RPM = 3000


@dataclass(frozen=True)
class PumpSet:
    """A pump on its motor. Flows are in m³/s and heads in metres; speed is a share of the rated one."""

    catalogue: SimulatedPump
    pump: SimulatedPump
    motor: SimulatedMotor
    drive: SimulatedDrive | None

    @classmethod
    def drawn(cls, rng: Generator, flow_m3_s: float, head_m: float, driven: bool) -> Self:
        """With as many stages as keep its specific speed above about 20."""
        stages = max(1, round(head_m / (2900 * flow_m3_s**0.5 / rng.uniform(22, 35)) ** (4 / 3)))
        specific_speed = 2900 * flow_m3_s**0.5 / (head_m / stages) ** 0.75
        catalogue = SimulatedPump.drawn(rng, flow_m3_s, specific_speed, 2900, stages)
        needed_kw = catalogue.at(1.3)[1] * catalogue.power_w / 1000 * rng.uniform(1.05, 1.3)
        motor = SimulatedMotor.drawn(rng, needed_kw)
        catalogue = replace(catalogue, speed_rpm=round(SYNCHRONOUS_RPM * (1 - motor.rated_slip)))
        return cls(catalogue, catalogue.as_built(rng), motor, SimulatedDrive.drawn(rng) if driven else None)

    @property
    def best_flow_m3_s(self) -> float:
        return self.catalogue.best_flow() * self.catalogue.flow_m3_s

    def head_m(self, flow: Value, speed: Value) -> Array:
        return self.pump.at(flow / self.pump.flow_m3_s, speed)[0] * self.pump.head_m

    def _load(self, flow: Value, speed: Value) -> Array:
        return self.pump.at(flow / self.pump.flow_m3_s, speed)[1] * self.pump.power_w / self.motor.rated_w

    def mains_speed(self, flow: Value) -> Array:
        """The slip follows the load."""
        return (1 - self.motor.rated_slip * self._load(flow, 1.0)) * SYNCHRONOUS_RPM / self.pump.speed_rpm

    def input_w(self, flow: Value, speed: Value) -> Array:
        duty = self._load(flow, speed), speed * self.pump.speed_rpm / SYNCHRONOUS_RPM
        return input_w(self.motor, self.drive, *duty)


class Parabola(NamedTuple):
    static_m: float
    friction: float

    def at(self, flow: Value) -> Array:
        return np.asarray(self.static_m + self.friction * flow**2)


class DemandProfile(NamedTuple):
    """For each quarter of an hour: the flow that is asked for, and the pressure at the inlet in metres."""

    demand_m3_s: Array
    inlet_m: Array


class Running(NamedTuple):
    flow_m3_s: Array
    head_m: Array
    speed: Array
    input_w: Array
    share: Array
    """Of each step, for which the pump runs. Above 1 it cannot keep up."""
    short: Array
    """By how much the head or the day's volume falls short of the need, as a share."""


@dataclass(frozen=True)
class Works:
    kind: str
    unit: PumpSet
    pipes: Parabola
    """The need after the valve: an outlet pressure, but a head in a circulator's closed loop."""
    open_valve: float = 0.0
    """The friction that a control valve keeps when it is wide open."""
    set_point: Parabola | None = None
    holds_outlet: bool = True
    tank_speed: float = 1.0
    standby: PumpSet | None = None
    """It takes its turn every other day."""
    small_pump: tuple[PumpSet, Array] | None = None
    """A second pump, and the highest flow that it serves."""

    def needed_m(self, flow: Value, inlet_m: Value) -> Array:
        return self.pipes.at(flow) + self.open_valve * flow**2 - (self.kind != "circulator") * inlet_m

    def run(self, period: DemandProfile) -> Running:
        running = self._run(self.unit, period)
        if self.standby:
            turn = np.arange(len(period.demand_m3_s)) // STEPS_A_DAY % 2 == 1
            running = Running(*np.where(turn, self._run(self.standby, period), running))
        if self.small_pump:
            low = period.demand_m3_s <= self.small_pump[1]
            capped = period._replace(demand_m3_s=np.minimum(period.demand_m3_s, self.small_pump[1]))
            running = Running(*np.where(low, self._run(self.small_pump[0], capped), running))
        return running

    def _run(self, unit: PumpSet, period: DemandProfile) -> Running:
        flow, inlet = period
        if self.kind == "tank":
            return self._fill(unit, period)
        needed = self.needed_m(flow, inlet)
        speed = unit.mains_speed(flow)
        if unit.drive:
            wanted = self.set_point.at(flow) - self.holds_outlet * inlet if self.set_point else needed
            speed = solve(lambda speed: unit.head_m(flow, speed) - wanted, 0.2, speed)
        head = unit.head_m(flow, speed)
        return Running(flow, head, speed, unit.input_w(flow, speed), np.ones_like(flow), 1 - head / needed)

    def _fill(self, unit: PumpSet, period: DemandProfile) -> Running:
        """The tank holds a day's demand, so the pump runs once a day."""

        def speed(flow: Array) -> Array:
            return np.full_like(flow, self.tank_speed) if unit.drive else unit.mains_speed(flow)

        flow = solve(
            lambda flow: self.needed_m(flow, period.inlet_m) - unit.head_m(flow, speed(flow)),
            np.zeros_like(period.inlet_m),
            2 * unit.best_flow_m3_s,
        )
        daily = np.repeat((period.demand_m3_s / flow).reshape(-1, STEPS_A_DAY).sum(axis=1), STEPS_A_DAY)
        share = np.clip(daily - np.arange(len(flow)) % STEPS_A_DAY, 0, 1) * np.maximum(daily / STEPS_A_DAY, 1)
        head, power = unit.head_m(flow, speed(flow)), unit.input_w(flow, speed(flow))
        return Running(flow, head, speed(flow), power, share, 1 - STEPS_A_DAY / daily)

    def kwh_a_year(self, period: DemandProfile) -> float:
        running = self.run(period)
        return float(np.mean(running.input_w * running.share)) * 8.76


@dataclass(frozen=True)
class Scenario:
    works: Works
    week: DemandProfile
    """What is logged."""
    year: DemandProfile
    """Two days of every month. Demand follows the seasons, and the week falls in any of them."""


def scenario(rng: Generator, kind: str) -> Scenario:
    driven = kind in ("booster", "circulator") or (kind in ("tank", "pair") and rng.random() < 0.4)
    head_m = rng.uniform(12, 30) if kind == "circulator" else rng.uniform(35, 90)
    unit = PumpSet.drawn(rng, np.exp(rng.uniform(np.log(25), np.log(220))) / 3600, head_m, driven)
    best = unit.best_flow_m3_s
    peak = best * rng.uniform(0.8, 1.05)
    inlet_m, swing_m = rng.uniform(15, 30), rng.choice([0, 1]) * rng.uniform(0.05, 0.2) * head_m
    works = _works(rng, kind, unit, peak, inlet_m, swing_m)
    if kind == "pair":
        other = unit.catalogue.as_built(rng).worn(rng.uniform(0.05, 0.2), rng.uniform(0, 0.3))
        works = replace(works, standby=replace(unit, pump=other))
    elif rng.random() < 0.25:
        leakage = rng.uniform(0.15, 0.35)
        works = replace(works, unit=replace(unit, pump=unit.pump.worn(leakage, leakage * rng.uniform(0, 2))))
    lowest, highest = (rng.uniform(0.2, 0.75) * peak, peak)
    if kind == "tank":
        lowest = highest = peak * rng.uniform(0.2, 0.65)
        swing_m = 0.0
    seasons, month = rng.uniform(0, 0.2), rng.integers(12)

    def period(months: Array) -> DemandProfile:
        hour = np.tile(np.arange(STEPS_A_DAY), len(months)) * 2 * np.pi / STEPS_A_DAY
        day = 1 - seasons * (1 + np.cos(months * np.pi / 6)) / 2 - rng.uniform(0, 0.05, len(months))
        demand = np.repeat(day, STEPS_A_DAY) * (lowest + (highest - lowest) * (1 - np.cos(hour)) / 2)
        # The mains sag by day, and wander besides.
        wander = np.sin(np.arange(len(hour)) / 41 + rng.uniform(0, 6))
        return DemandProfile(demand, inlet_m + swing_m * (0.7 * np.cos(hour + 0.5) + 0.3 * wander))

    return Scenario(works, period(np.full(7, month)), period(np.repeat(np.arange(12), 2)))


def _works(rng: Generator, kind: str, unit: PumpSet, peak: float, inlet_m: float, swing_m: float) -> Works:
    """A fifth of the plants have nothing to spare at their peak."""
    made_m = 0.93 * float(unit.head_m(peak, 1.0)) - (kind != "circulator") * swing_m
    needed_m = made_m * (1 if kind == "tank" or rng.random() < 0.2 else rng.uniform(0.55, 0.95))
    static_m = needed_m * (rng.uniform(0, 0.3) if kind == "circulator" else rng.uniform(0.15, 0.85))
    friction = (needed_m - static_m) / peak**2
    if kind == "circulator":
        return Works(
            kind, unit, Parabola(static_m, friction), set_point=Parabola(made_m, 0), holds_outlet=False
        )
    pipes = Parabola(inlet_m + static_m, friction)
    if unit.drive and kind != "tank":
        already_follows = kind == "booster" and rng.random() < 0.25
        set_point = Parabola(
            inlet_m + made_m - friction * peak**2 * already_follows, friction * already_follows
        )
        return Works(kind, unit, pipes, set_point=set_point)
    valve = 0.0 if kind == "tank" else min(rng.uniform(0.02, 0.08) * needed_m / peak**2, friction / 2)
    return Works(kind, unit, pipes._replace(friction=friction - valve), open_valve=valve)


def as_bar(metres: Value) -> Value:
    return metres * COLD_WATER_KG_M3 * G / 1e5
