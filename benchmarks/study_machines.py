"""Simulated pumps, motors and drives: the truth that both studies hold the audit to.

Nothing here comes from `audit`, and the models differ from the audit's on purpose. The pump is built from
its losses, so it follows the affinity laws only roughly. The motor is an equivalent circuit, and the
drive's losses follow that motor's current. The coefficients are plausible, not those of real machines.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.float64]
Value = Array | float
G = 9.80665
COLD_WATER_KG_M3 = 998.2
MOTORS_KW = (0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90, 110, 132, 160)
MOTORS_KW += (200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000)


def solve(rising: Callable[[Array], Value], low: Value, high: Value) -> Array:
    """Where a rising function crosses zero, or the nearer end, by bisection."""
    lower, upper = np.asarray(low, float), np.asarray(high, float)
    for _ in range(28):
        middle = (lower + upper) / 2
        above = rising(middle) > 0
        lower, upper = np.where(above, lower, middle), np.where(above, middle, upper)
    return (lower + upper) / 2


@dataclass(frozen=True)
class SimulatedPump:
    """Flows, heads and powers are shares of the design point's, and speed is a share of the rated speed."""

    flow_m3_s: float
    head_m: float
    speed_rpm: float
    stages: int
    shut_off: float
    bend: float
    """The exponent of the head curve's fall."""
    hydraulic_efficiency: float
    euler_slope: float
    leakage: float
    disc_friction: float
    recirculation: float
    mechanical: float
    trim_exponents: tuple[float, float]
    """Of flow and of head. A trimmed impeller is not similar to the full one."""
    roughness: float = 1.0
    diameter: float = 1.0
    head_cast: float = 1.0
    flow_cast: float = 1.0
    power_cast: float = 1.0
    added_leakage: float = 0.0

    @classmethod
    def drawn(cls, rng: Generator, flow_m3_s: float, specific_speed: float, rpm: float, stages: int) -> Self:
        stage_head_m = (rpm * flow_m3_s**0.5 / specific_speed) ** (4 / 3)
        shut_off = 1.08 + specific_speed / 220 + rng.uniform(0, 0.1)
        bend = rng.uniform(1.9, 2.8)
        fall = (shut_off - 1) * (0.15 + 0.85 * bend)
        small = (0.03 / flow_m3_s) ** 0.17
        return cls(
            flow_m3_s,
            stage_head_m * stages,
            rpm,
            stages,
            shut_off,
            bend,
            hydraulic_efficiency=1 - small * rng.uniform(0.10, 0.15),
            euler_slope=1 - (1 - fall) / 0.88,
            leakage=0.035 * (25 / specific_speed) ** 1.2 * small,
            disc_friction=0.06 * (25 / specific_speed) ** 1.7,
            recirculation=0.3 + specific_speed / 160 * rng.uniform(0.8, 1.2),
            mechanical=0.018 * small**2,
            trim_exponents=(rng.uniform(1.0, 1.4), rng.uniform(2.0, 2.2)),
        )

    def as_built(self, rng: Generator) -> Self:
        """One casting: its head is within 5 % of the type's, and its efficiency at most 5 % lower."""
        best = self.best_flow()
        while True:
            head = rng.normal(1, 0.02)
            built = replace(
                self,
                head_cast=head,
                flow_cast=rng.normal(1, 0.015),
                power_cast=head * rng.normal(1.005, 0.015),
                shut_off=1 + (self.shut_off - 1) * rng.normal(1, 0.05),
                roughness=rng.normal(1, 0.08),
            )
            head_ratio = built.at(best)[0] / self.at(best)[0]
            if abs(head_ratio - 1) <= 0.05 and built.efficiency(best) >= 0.95 * self.efficiency(best):
                return built

    def worn(self, leakage: float, roughening: float) -> Self:
        """Opened wear rings, and rougher passages and shrouds."""
        return replace(self, added_leakage=leakage, roughness=self.roughness * (1 + roughening))

    def at(self, flow: Value, speed: Value = 1.0, viscosity_cst: float = 1.0) -> tuple[Array, Array]:
        """Head, and shaft power on a liquid as dense as cold water."""
        flow_scale = speed * self.flow_cast * self.diameter ** self.trim_exponents[0]
        head_scale = speed**2 * self.diameter ** self.trim_exponents[1]
        drag = self.roughness * (viscosity_cst / speed) ** 0.07
        friction = 0.5 * (1 / self.hydraulic_efficiency - 1) * (drag - 1)
        head = np.ones_like(np.asarray(flow / flow_scale))
        for _ in range(6):  # the leakage depends on the head that drives it
            leak = (self.leakage + self.added_leakage) * np.sqrt(np.maximum(head, 0))
            through = (flow / flow_scale + leak) / (1 + self.leakage)
            fall = (self.shut_off - 1) * (0.15 * through + 0.85 * through**self.bend)
            head = self.shut_off - fall - friction * through**2
        euler = np.maximum((1 + self.euler_slope * (1 - through)) / self.hydraulic_efficiency, 1.1 * head)
        impeller = (1 + self.leakage) * through * euler
        impeller += self.recirculation * np.maximum(1 - through, 0) ** 2.2 / self.hydraulic_efficiency
        disc = self.disc_friction * drag * speed**3 * self.diameter**4.6
        power = (impeller * flow_scale * head_scale + disc) * self.power_cast + self.mechanical * speed**1.5
        return head * head_scale * self.head_cast, power

    def efficiency(self, flow: Value) -> Array:
        head, power = self.at(flow)
        return flow * head / power

    def best_flow(self) -> float:
        flows = np.linspace(0.5, 1.4, 181)
        return float(flows[np.argmax(self.efficiency(flows))])

    @property
    def power_w(self) -> float:
        return COLD_WATER_KG_M3 * G * self.flow_m3_s * self.head_m


@dataclass(frozen=True)
class SimulatedMotor:
    """An induction motor at constant volts per hertz, per unit of its rating."""

    rated_w: float
    nameplate_efficiency: float
    rated_slip: float
    magnetising: float
    stator: float
    iron: float
    friction: float
    stray: float

    @classmethod
    def drawn(cls, rng: Generator, needed_kw: float) -> Self:
        """Of the next standard size. Its real losses are within 10 % of the nameplate's."""
        rated_w = 1000.0 * next((kw for kw in MOTORS_KW if kw >= needed_kw), round(needed_kw))
        loss = 0.2 * (rated_w / 1000) ** -0.28 * rng.uniform(0.85, 1.3)
        real = loss * rng.uniform(0.9, 1.1)
        stator, rotor, iron, friction, stray = real * rng.dirichlet([34, 20, 22, 12, 12])
        magnetising = rng.uniform(0.3, 0.5)
        motor = cls(rated_w, round(1 / (1 + loss), 3), rotor, magnetising, stator, iron, friction, stray)
        for _ in range(4):
            scale = (real - rotor) / (float(motor.at(1.0, 1 - rotor)[0]) - 1 - rotor)
            parts = {name: getattr(motor, name) * scale for name in ("stator", "iron", "friction", "stray")}
            motor = replace(motor, **parts)
        return motor

    def at(self, shaft: Value, speed: Value) -> tuple[Array, Array, Array]:
        """Input power, current and supply frequency. `speed` is a share of the synchronous speed."""
        torque = (shaft + self.friction * speed**2.5) / speed
        slip = self.rated_slip * torque * (1 - self.rated_slip)
        frequency = np.asarray(speed + slip)
        iron = self.iron * (0.65 * frequency + 0.35 * frequency**2)
        rotor_current = torque * (1 - 0.18j * torque)  # it lags as the leakage reactance takes hold
        current = np.abs(rotor_current + iron / frequency - 1j * self.magnetising)
        stray = self.stray * np.abs(rotor_current) ** 2 * frequency**1.5
        return torque * frequency + self.stator * current**2 + iron + stray, current, frequency


@dataclass(frozen=True)
class SimulatedDrive:
    """Losses in the controls, the switches and the rectifier, and the ripple's losses in the motor."""

    nameplate_efficiency: float
    loss: float
    ripple: float

    @classmethod
    def drawn(cls, rng: Generator) -> Self:
        efficiency = float(rng.choice([0.96, 0.97, 0.975, 0.98]))
        return cls(efficiency, (1 / efficiency - 1) * rng.uniform(0.85, 1.25), rng.uniform(0.08, 0.2))

    def input(self, motor: SimulatedMotor, shaft: Value, speed: Value) -> Array:
        power, current, _ = motor.at(shaft, speed)
        power = power + self.ripple * (1 / motor.nameplate_efficiency - 1)
        current = current / motor.at(1.0, 1.0)[1]
        return power + self.loss * (0.15 + 0.35 * current + 0.25 * current**2 + 0.25 * power)


def input_w(motor: SimulatedMotor, drive: SimulatedDrive | None, shaft: Value, speed: Value) -> Array:
    """At the supply. `shaft` is a share of the motor's rating, and `speed` of its synchronous speed."""
    return motor.rated_w * (drive.input(motor, shaft, speed) if drive else motor.at(shaft, speed)[0])


def water(celsius: float) -> tuple[float, float, float]:
    """Density (Kell's fit, to 150 °C), kinematic viscosity in cSt, and vapour pressure (Antoine's) in Pa."""
    fit = [-280.54253e-12, 105.56302e-9, -46.170461e-6, -7.9870401e-3, 16.945176, 999.83952]
    density = float(np.polyval(fit, celsius)) / (1 + 16.879850e-3 * celsius)
    viscosity = 2.414e-5 * 10 ** (247.8 / (celsius + 133.15)) / density * 1e6
    a, b, c = (8.07131, 1730.63, 233.426) if celsius < 100 else (8.14019, 1810.94, 244.485)
    return density, viscosity, 133.322 * 10 ** (a - b / (c + celsius))
