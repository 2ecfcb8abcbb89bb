"""The faults that the study plants: what each does to a pump or a reading, and how it comes and goes.

Like the machines, this takes nothing from `audit`.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from benchmarks.study_machines import Array, SimulatedPump, Value

COURSES = {
    "wear": ("always", "always", "ramp", "step"),
    "external-leak": ("always", "always", "step", "spell"),
    "blockage": ("always", "ramp", "cleared", "again and again"),
    "air": ("always", "unsteady", "unsteady", "spell"),
    "cavitation": ("always",),
    "rotation": ("always", "always", "always", "step"),
    "density": ("always", "always", "always", "step"),
    "speed": ("always",),
    "impeller-diameter": ("always",),
    "wrong-curve": ("always",),
    "as-built": ("always",),
    "flow-meter": ("always", "always", "step", "ramp"),
    "power-meter": ("always", "always", "step", "spell"),
    "pressure-reading": ("always", "always", "step", "ramp"),
}
"""Each listed cause, with the courses that are drawn for it."""
UNLISTED = ("viscous liquid", "damaged motor", "swirl at the inlet", "silted casing")
"""Faults that the diagnosis does not know."""


@dataclass(frozen=True)
class Fault:
    cause: str
    size: float
    """A factor for speed, diameter, density and the meters; otherwise a share."""
    manner: str
    course: str
    level: Array
    """How much of the fault there is at each tick."""

    @property
    def share(self) -> Array:
        return self.size * self.level

    @property
    def factor(self) -> Array:
        return 1 + (self.size - 1) * self.level


def draw(rng: Generator, cause: str, ticks: int, timed: bool, stages: int) -> Fault:
    course = str(rng.choice(COURSES.get(cause, ("always", "step")))) if timed else "always"
    size, manner = _size(rng, cause, stages)
    if manner in ("swapped", "absolute") or (
        cause == "pressure-reading" and course == "ramp" and manner != "offset"
    ):
        course = "always"
    return Fault(cause, size, manner, course, _level(rng, course, ticks))


def _size(rng: Generator, cause: str, stages: int) -> tuple[float, str]:
    def either_way(least: float, most_down: float, most_up: float) -> float:
        return 1 - rng.uniform(least, most_down) if rng.random() < 0.5 else 1 + rng.uniform(least, most_up)

    shares = {
        "wear": (0.05, 0.35, "rings", "rings and roughness"),
        "external-leak": (0.08, 0.35, "fixed", "fixed", "relief valve"),
        "blockage": (0.08, 0.3, "strainer", "rags"),
        "air": (0.015, 0.06, ""),
        "cavitation": (0.05, 0.25, ""),
        "rotation": (0.25, 0.55, ""),
        "as-built": (0.06, 0.11, "head", "power"),
        "viscous liquid": (0.3, 1.0, ""),
        "damaged motor": (0.08, 0.2, ""),
        "swirl at the inlet": (0.08, 0.2, ""),
        "silted casing": (0.1, 0.3, ""),
    }
    if cause in shares:
        least, most, *manners = shares[cause]
        return rng.uniform(least, most), str(rng.choice(manners))
    if cause == "wrong-curve":
        if stages > 1 and rng.random() < 0.75:
            return stages / int(rng.choice([1, stages - 1, stages + 1, stages + 2])), "stages"
        return either_way(0.12, 0.35, 0.5), "size"
    if cause == "power-meter" and rng.random() < 0.5:
        return float(rng.choice([2, 1 / 2, 1 / 3, 2 / 3, 3**0.5, 3**-0.5])), "factor"
    if cause == "pressure-reading":
        manners = ["factor", "offset", "absolute", "swapped"]
        return either_way(0.05, 0.4, 0.45), str(rng.choice(manners, p=[0.4, 0.35, 0.15, 0.1]))
    factors = {
        "speed": (0.03, 0.2, 0.15),
        "impeller-diameter": (0.03, 0.18, 0.12),
        "density": (0.05, 0.28, 0.35),
    }
    return either_way(*factors.get(cause, (0.05, 0.4, 0.45))), "factor"


def _level(rng: Generator, course: str, ticks: int) -> Array:
    time, start = np.linspace(0, 1, ticks), rng.uniform(0.2, 0.85)
    match course:
        case "step":
            return (time > start) * 1.0
        case "ramp":
            return time ** rng.uniform(1, 2)
        case "spell":
            return ((time > 0.7 * start) & (time < 0.7 * start + rng.uniform(0.1, 0.3))) * 1.0
        case "cleared":
            return np.where(time < (cleared := rng.uniform(0.6, 0.9)), (time / cleared) ** 1.5, 0)
        case "again and again":
            return (time * rng.uniform(2.5, 5)) % 1
        case "unsteady":
            return np.clip(1 + np.convolve(rng.normal(0, 0.09, ticks), np.ones(12), "same"), 0, 2)
    return np.ones(ticks)


@dataclass(frozen=True)
class AilingPump:
    """A pump with its faults. Flows, heads and powers are shares of those at the design point."""

    pump: SimulatedPump
    faults: tuple[Fault, ...]
    viscosity_cst: float
    usual_flow: float
    """The highest that the process asks for, at which a cavitating pump is short of NPSH."""

    def at(self, flow: Value, speed: Value) -> tuple[Array, Array]:
        pump, viscosity = self.pump, self.viscosity_cst
        for fault in self.faults:
            pump = _changed(pump, fault, flow / speed)
            if fault.cause == "viscous liquid":
                viscosity = viscosity * 1e7**fault.share
        head, power = pump.at(flow, speed, viscosity)
        for fault in self.faults:
            head, power = self._spoilt(fault, head, power, flow, speed)
        return head, power

    def _spoilt(
        self, fault: Fault, head: Array, power: Array, flow: Value, speed: Value
    ) -> tuple[Array, Array]:
        share = fault.share
        match fault.cause, fault.manner:
            case "blockage", "strainer":
                return head - share * flow**2, power
            case "air", _:
                lost = share * (1 + 2.5 / np.sqrt(np.maximum(flow / speed, 0.3)))
                return head * (1 - lost), power * (1 - share - 0.25 * lost)
            case "cavitation", _:
                lost = np.minimum(0.03 * npsh_shortage(fault, flow, speed, self.usual_flow) ** 12, 0.5)
                return head * (1 - lost), power * (1 - 0.25 * lost)
            case "swirl at the inlet", _:
                less = 1 - share * flow / speed
                return head * less, power * less**0.9
            case "silted casing", _:
                return head - share * flow**4 / speed**2, power * (1 + 0.6 * share)
        return head, power


def npsh_required(flow: Value, speed: Value = 1.0) -> Value:
    """As a share of that at the design point."""
    return speed**2 * (0.6 + 0.4 * (flow / speed) ** 2.5)


def npsh_available(fault: Fault, usual_flow: float) -> float:
    return float(npsh_required(usual_flow)) / (1 + fault.size)


def npsh_shortage(fault: Fault, flow: Value, speed: Value, usual_flow: float) -> Value:
    return npsh_required(flow, speed) / npsh_available(fault, usual_flow)


def _changed(pump: SimulatedPump, fault: Fault, flow: Value) -> SimulatedPump:
    share, factor = fault.share, fault.factor

    def scaled(**factors: Value) -> SimulatedPump:
        return replace(pump, **{name: getattr(pump, name) * each for name, each in factors.items()})

    opening = np.clip(1.15 - flow, 0, 1) / 0.35 if fault.manner == "relief valve" else 1
    changes = {
        ("blockage", "rags"): lambda: scaled(
            flow_cast=1 - 0.6 * share, roughness=1 + 6 * share, disc_friction=1 + 4 * share
        ),
        ("rotation", ""): lambda: scaled(
            head_cast=1 - share, flow_cast=1 - 0.4 * share, power_cast=1 + 0.35 * share
        ),
        ("wrong-curve", "stages"): lambda: scaled(head_cast=factor, power_cast=factor),
        ("wrong-curve", "size"): lambda: scaled(flow_cast=factor),
        ("as-built", "head"): lambda: scaled(head_cast=1 - 0.6 * share, flow_cast=1 - 0.5 * share),
        ("as-built", "power"): lambda: scaled(power_cast=1 + share),
        ("impeller-diameter", "factor"): lambda: scaled(diameter=factor),
    }
    if fault.cause in ("wear", "external-leak"):
        rough = 1 + 2 * share * (fault.manner == "rings and roughness")
        return replace(scaled(roughness=rough), added_leakage=pump.added_leakage + share * opening)
    return changes.get((fault.cause, fault.manner), lambda: pump)()
