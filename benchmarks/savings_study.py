"""Whether recommended savings would be delivered: each measure is made, and the plant is run again.

    python -m benchmarks.savings_study [--seed N] [--plants N]

Prints the table of docs/savings.md, and exits 1 if a measure's range holds its true saving too seldom.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

import audit
from audit.result.findings import Saving
from benchmarks.savings_plants import KINDS, Parabola, PumpSet, Scenario, Works, as_bar, scenario
from benchmarks.savings_sites import EVIDENCE, site_and_frames
from benchmarks.study_machines import SimulatedDrive, solve

LEAST_HELD = 0.9
STARVED = 0.03
"""A plant is starved if its head, or a tank's daily volume, falls this much further short than before."""
WEEK_SPREAD = 0.25
"""By how much docs/savings.md says that a week's range is widened for the rest of the year."""
_NEED_A_SYSTEM = ("drive", "slower-run", "set-point", "constant-set-point", "trim")
# IE4 at 50 Hz for two poles, by UK SI 2021/745 schedule 16.
_IE4 = {1.1: 0.852, 2.2: 0.880, 4: 0.900, 7.5: 0.917, 15: 0.933, 30: 0.945, 55: 0.953, 110: 0.960, 200: 0.965}


@dataclass(frozen=True)
class Delivery:
    plant: int
    evidence: str
    saving: Saving
    in_the_year_kwh: float
    in_the_week_kwh: float
    """Scaled to a year, so that it shows the models' error without the seasons'."""
    starved: bool

    @property
    def held(self) -> bool:
        return self.saving.kwh_per_year.low <= self.in_the_year_kwh <= self.saving.kwh_per_year.high

    @property
    def held_in_the_week(self) -> bool:
        low, high = self.saving.kwh_per_year.low, self.saving.kwh_per_year.high
        return low / (1 - np.sign(low) * WEEK_SPREAD) <= self.in_the_week_kwh <= high / (1 + WEEK_SPREAD)

    @property
    def name(self) -> str:
        slower = self.saving.measure == "drive" and self.saving.setting
        return f"`{self.saving.measure}`" + (", to fill a tank more slowly" if slower else "")


def _with_unit(works: Works, **changes: object) -> Works:
    return replace(works, unit=replace(works.unit, **changes))


def _drive(rng: Generator, case: Scenario, saving: Saving) -> Works:
    """Without a speed to set, the drive holds the flow with the valve wide open."""
    works = _with_unit(case.works, drive=case.works.unit.drive or SimulatedDrive.drawn(rng))
    return replace(works, tank_speed=saving.setting.speed_ratio) if saving.setting else works


def _set_point(_: Generator, case: Scenario, saving: Saving) -> Works:
    setting = saving.setting
    low, high = setting.no_flow_head_m, setting.head_m
    if at_outlet := setting.outlet_kpa is not None:
        low, high = (kpa / 100 / as_bar(1) for kpa in (setting.no_flow_outlet_kpa, setting.outlet_kpa))
    curve = Parabola(low, (high - low) / (setting.flow_m3_h / 3600) ** 2)
    return replace(case.works, set_point=curve, holds_outlet=at_outlet)


def _trim(_: Generator, case: Scenario, saving: Saving) -> Works:
    """Where a caveat says to establish the need first, the cut stops at what the plant really allows."""

    def trimmed(diameter: float) -> Works:
        return _with_unit(case.works, pump=replace(case.works.unit.pump, diameter=float(diameter)))

    least = (
        solve(lambda diameter: -trimmed(diameter).run(case.week).short.max(), 0.7, 1) if saving.caveat else 0
    )
    return trimmed(max(saving.setting.diameter_ratio, least))


def _overhaul(_: Generator, case: Scenario, saving: Saving) -> Works:
    return _with_unit(case.works, pump=replace(case.works.unit.pump, added_leakage=0.0, roughness=1.0))


def _motor(rng: Generator, case: Scenario, saving: Saving) -> Works:
    """Every loss falls in proportion, and the slip with them."""
    old = case.works.unit.motor
    nameplate = float(np.interp(np.log(old.rated_w / 1000), np.log(list(_IE4)), list(_IE4.values())))
    scale = (1 / nameplate - 1) * rng.uniform(0.9, 1.1) / (float(old.at(1.0, 1 - old.rated_slip)[0]) - 1)
    losses = {
        name: getattr(old, name) * scale for name in ("rated_slip", "stator", "iron", "friction", "stray")
    }
    return _with_unit(case.works, motor=replace(old, nameplate_efficiency=nameplate, **losses))


def _smaller_pump(rng: Generator, case: Scenario, saving: Saving) -> Works:
    """It is bought for the stated duty, which lies anywhere from its BEP to a fifth beyond."""
    unit, top, head_m = case.works.unit, saving.setting.flow_m3_h / 3600, saving.setting.head_m
    small = PumpSet.drawn(rng, top / rng.uniform(1, 1.2), 1.05 * head_m, driven=unit.drive is not None)
    scale = head_m / float(small.head_m(top, 1.0)) * (1.05 if unit.drive else 1)
    small = replace(small, pump=replace(small.pump, head_m=small.pump.head_m * scale))
    return replace(case.works, small_pump=(small, top))


def _lead_pump(_: Generator, case: Scenario, saving: Saving) -> Works:
    return replace(case.works, unit=case.works.standby, standby=None)


MADE_BY: dict[str, Callable[[Generator, Scenario, Saving], Works]] = {
    "drive": _drive,
    "slower-run": _drive,
    "set-point": _set_point,
    "constant-set-point": _set_point,
    "trim": _trim,
    "overhaul": _overhaul,
    "motor": _motor,
    "smaller-pump": _smaller_pump,
    "lead-pump": _lead_pump,
}


def deliveries(seed: int, plant: int) -> Iterator[Delivery]:
    rng = np.random.default_rng([seed, plant])
    kind = KINDS[plant % len(KINDS)]
    case, evidence = scenario(rng, kind), str(rng.choice(EVIDENCE[kind]))
    site, frames = site_and_frames(rng, case, evidence)
    for pump in audit.run(site, frames=frames).result.pumps:
        works = case.works
        if pump.id == "B":
            works = replace(works, unit=works.standby, standby=works.unit)
        # The other measures are tried on the plants that have one pump.
        for saving in (each for each in pump.savings if (each.measure == "lead-pump") == (kind == "pair")):
            if saving.measure == "better-pump":  # A simulated new pump could only echo the assumed one.
                continue
            after = MADE_BY[saving.measure](rng, replace(case, works=works), saving)
            year, week = (
                case.works.kwh_a_year(each) - after.kwh_a_year(each) for each in (case.year, case.week)
            )
            shorter = after.run(case.week).short - np.maximum(case.works.run(case.week).short, 0)
            yield Delivery(plant, evidence, saving, year, week, bool(np.mean(shorter > STARVED) > 0.01))


def run_study(seed: int, plants: int) -> list[Delivery]:
    return [each for plant in range(plants) for each in deliveries(seed, plant)]


def share_held(made: Sequence[Delivery]) -> float:
    return float(np.mean([each.held for each in made]))


def by_measure(made: Sequence[Delivery]) -> dict[str, list[Delivery]]:
    return {
        name: [each for each in made if each.name == name] for name in sorted({each.name for each in made})
    }


def table(made: Sequence[Delivery]) -> str:
    groups = by_measure(made) | {
        "With only a static head stated": [
            each for each in made if each.evidence == "static head" and each.saving.measure in _NEED_A_SYSTEM
        ],
        "Counted as recoverable": [each for each in made if each.saving.counted],
        "All": list(made),
    }
    lines = [
        "| measure | made | in range | for the logged week | true over stated | ends over stated | starved |",
        "| --- " * 7 + "|",
    ]
    for name, group in groups.items():
        stated = [each.saving.kwh_per_year for each in group]
        true, low, high = np.median(
            [
                (each.in_the_year_kwh, its.low, its.high) / np.float64(its.value)
                for each, its in zip(group, stated, strict=True)
            ],
            axis=0,
        )
        lines.append(
            f"| {name} | {len(group)} | {100 * share_held(group):.0f} % "
            f"| {100 * np.mean([each.held_in_the_week for each in group]):.0f} % | {true:.2f} "
            f"| {low:.2f} to {high:.2f} | {sum(each.starved for each in group)} |"
        )
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plants", type=int, default=500)
    arguments = parser.parse_args()
    made = run_study(arguments.seed, arguments.plants)
    print(table(made))
    return int(any(share_held(group) < LEAST_HELD for group in by_measure(made).values()))


if __name__ == "__main__":
    sys.exit(main())
