"""What an engineer would hand in for a simulated plant: a site file, a curve and a week's log."""

from typing import Any

import numpy as np
import polars as pl
from numpy.random import Generator

from benchmarks.savings_plants import STEP_H, STEPS_A_DAY, SYNCHRONOUS_RPM, PumpSet, Scenario, as_bar
from benchmarks.study_machines import Array
from benchmarks.study_sites import nameplates

EVIDENCE = {
    "throttled": ("system curve", "pressure after the valve", "static head"),
    "booster": ("system curve", "outlet pressure", "static head"),
    "circulator": ("system curve",),
    "tank": ("static head", "static head and tank"),
    "pair": ("nothing",),
}
"""What the site file may say of the need."""


def site_and_frames(
    rng: Generator, case: Scenario, evidence: str
) -> tuple[dict[str, Any], dict[str, pl.DataFrame]]:
    """Every instrument has a bias and noise of its own, and every stated figure is a few per cent out."""
    works, week = case.works, case.week
    running = works.run(week)
    on = running.share > 0.5
    steps = np.arange(len(on))
    columns = {"time": np.datetime64("2025-03-03", "ms") + steps * np.timedelta64(round(60 * STEP_H), "m")}

    def channel(name: str, true: Array, unit: str, bias: float, noise: float) -> dict[str, str]:
        columns[name] = true * rng.uniform(1 - bias, 1 + bias) * rng.normal(1, noise, len(true))
        return {"file": "log.csv", "column": name, "unit": unit}

    def pump(name: str, unit: PumpSet, its_turn: Array) -> dict[str, Any]:
        own = {"power": channel(f"power {name}", running.input_w * its_turn / 1000, "kW", 0.015, 0.005)}
        if unit.drive:
            rpm = running.speed * its_turn * unit.pump.speed_rpm
            own["speed"] = channel(f"speed {name}", rpm, "rpm", 0.005, 0.001)
        service = "booster" if works.kind == "booster" else "general"
        plates = nameplates(unit.pump, unit.motor, unit.drive, SYNCHRONOUS_RPM)
        return plates | {"id": name, "service": service, "channels": own}

    header = {
        "flow": channel("flow", running.flow_m3_s * on * 3600, "m3/h", 0.02, 0.008),
        "suction_pressure": channel("inlet", as_bar(week.inlet_m), "barg", 0.007, 0.003),
        "discharge_pressure": channel(
            "outlet", as_bar(week.inlet_m + running.head_m * on), "barg", 0.007, 0.003
        ),
    }
    if evidence == "pressure after the valve":
        after = np.minimum(works.pipes.at(running.flow_m3_s), week.inlet_m + running.head_m)
        header["downstream_pressure"] = channel("after", as_bar(after), "barg", 0.007, 0.003)
    site: dict[str, Any] = {
        "site": {"simulated": True, "altitude": "0 m"},
        "fluid": {"temperature": "20 degC"},
    }
    if works.standby:
        second = steps // STEPS_A_DAY % 2 == 1
        site["pump"] = [pump("A", works.unit, ~second), pump("B", works.standby, second)]
        site["station"] = [{"id": "Pair", "pumps": ["A", "B"], "channels": header}]
    else:
        only = pump("A", works.unit, on)
        site["pump"] = [
            only | {"channels": only["channels"] | header, "system": _system(rng, case, evidence)}
        ]
    return site, {"log.csv": pl.DataFrame(columns), "curve.csv": _curve(works.unit)}


def _system(rng: Generator, case: Scenario, evidence: str) -> dict[str, Any]:
    """An engineer's figures err on the safe side more often than not."""
    works, peak, inlet_m = case.works, case.year.demand_m3_s.max(), case.year.inlet_m.mean()
    static_m, peak_m = (float(works.needed_m(flow, inlet_m)) for flow in (0, peak))
    static_m, peak_m = (each * rng.uniform(0.99, 1.05) for each in (static_m, peak_m))
    static, flow = {"static_head": f"{static_m:.1f} m"}, {"flow": f"{peak * 3600:.1f} m3/h"}
    pressures = {
        "static_pressure": f"{as_bar(inlet_m + static_m):.2f} bar",
        "outlet_pressure": f"{as_bar(inlet_m + peak_m):.2f} bar",
    }
    return {
        "system curve": static | flow | {"head": f"{peak_m:.1f} m"},
        "outlet pressure": pressures | flow,
        "static head": static,
        "static head and tank": static | {"fills_tank": True},
    }.get(evidence, {})


def _curve(unit: PumpSet) -> pl.DataFrame:
    pump = unit.catalogue
    flow = np.linspace(0, 1.4 * pump.best_flow(), 8)
    head, power = pump.at(flow)
    return pl.DataFrame(
        {
            "Flow [m3/h]": np.round(flow * pump.flow_m3_s * 3600, 1),
            "Head [m]": np.round(head * pump.head_m, 1),
            "Shaft power [kW]": np.round(power * pump.power_w / 1000, 2),
        }
    )
