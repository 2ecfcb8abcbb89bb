"""Which efficiency, power and NPSHr lines go with a head line, and whose power and efficiency they are.

The test is ρgQH/η = P. The motor's input P1 with the overall efficiency passes it just as the shaft's P2 with
the pump's does, so only the sheet's words, or having both, can tell those apart.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np

from audit.arrays import Floats, floats
from audit.datasheet.axes import Role
from audit.datasheet.families import from_the_top, label_others
from audit.datasheet.line_series import TRACE_IT, Series
from audit.datasheet.lines import DrawnLine
from audit.datasheet.text import Text
from audit.errors import BadValueError
from audit.ingest.files import vocabulary as say
from audit.ingest.files.curves.curve_writing import Plotted
from audit.ingest.files.curves.variants import Variant
from audit.physics.head import hydraulic_power_w

PowerAt = Literal["shaft", "supply"]
UNSURE_OF_POWER = "The sheet does not say whether its power is the shaft's (P2) or the motor's input (P1)."

_BALANCE = 0.04
"""How far ρgQH/η may be from P over most of a curve. Makers fit the three lines separately."""
_MOTOR_EFFICIENCY = (0.3, 0.99)
_BEST_EFFICIENCY = (0.08, 0.95)
_SAME_END = 0.04
"""Lines of one trim end at the same flow, to within this share."""
_OVERRUN = 1.1
_LEAST_NPSHR_SHARE = 0.05
"""Of the head line's flows. One NPSHr line may serve every trim, and yet start beyond a small one's end."""
_NEAR = 2.5
"""Type sizes between a line and its label."""
_MOST_LINES = 20
_SUPPLY = r"p 1|pel|electric\w* (power|input)|motor input"
_OVERALL = (
    r"(overall|total|wire to water|global) eff\w*|gesamtwirkungsgrad|(eta|η) ?(1|gr|tot\w*|ges)|pump motor"
)
_SHAFT = r"p 2|shaft power|on shaft|bhp|brake|wellenleistung|leistungsbedarf|a l arbre|all asse|al eje"
_PUMPS_OWN = r"(pump|hydr\w*|bowl) eff\w*|(eta|η) ?(p|pump|hydr?)|pumpenwirkungsgrad"
_EITHER = r"input|consumption|leistungsaufnahme"
"""ISO 9906 calls the shaft's power the pump power input, and many makers call the motor's that."""


@dataclass(frozen=True)
class Balance:
    """Three lines for which ρgQH/η = P."""

    head: Series
    efficiency: Series
    power: Series
    misfit: float


def _implied(head: Series, power: Series, density_kg_m3: float) -> Floats:
    """ρgQH/P at the head line's flows."""
    return floats(hydraulic_power_w(head.flows, head.values, density_kg_m3) / power.at(head.flows))


def _ratios(head: Series, efficiency: Series, power: Series, density_kg_m3: float) -> Floats:
    """ρgQH/η as a share of P, away from shut-off, where it is 0/0. Empty if the lines share few flows."""
    stated = efficiency.at(head.flows)
    ratios = _implied(head, power, density_kg_m3) / np.where(
        stated > 0.5 * efficiency.values.max(), stated, np.nan
    )
    known = floats(ratios[~np.isnan(ratios)])
    return known if len(known) > len(ratios) / 4 else known[:0]


def _outranks(fit: Balance, other: Balance) -> bool:
    """On one grid, efficiency and power balance as well when swapped. Efficiency is the one that peaks."""

    def peaks(series: Series) -> bool:
        return bool(series.values[-1] < 0.99 * series.values.max())

    swapped = (fit.efficiency.line, fit.power.line) == (other.power.line, other.efficiency.line)
    return not swapped or (peaks(fit.efficiency) and not peaks(other.efficiency))


@dataclass
class SheetChart:
    """A page's lines by what each could be. One line may be listed under several roles."""

    series: dict[Role, list[Series]]
    texts: list[Text]
    density_kg_m3: float

    @cached_property
    def balances(self) -> list[Balance]:
        """For each pair of efficiency and power lines, the head line that fits them best, if any does."""
        found = []
        heads, *others = (
            self.series[role][:_MOST_LINES] for role in (Role.HEAD, Role.EFFICIENCY, Role.POWER)
        )
        for efficiency, power in product(*others):
            fits = [
                Balance(head, efficiency, power, float(np.quantile(np.abs(ratios - 1), 0.75)))
                for head in heads
                if len({head.line, efficiency.line, power.line}) == 3
                and len(ratios := _ratios(head, efficiency, power, self.density_kg_m3))
            ]
            found += [min(fits, key=lambda fit: fit.misfit)] if fits else []
        found = sorted((fit for fit in found if fit.misfit < _BALANCE), key=lambda fit: fit.misfit)
        return [fit for fit in found if all(_outranks(fit, other) for other in found)]

    def lines(self, role: Role) -> list[Series]:
        """From the top, without those that a balance has shown to be something else."""
        proven = {each for fit in self.balances for each in (fit.head, fit.efficiency, fit.power)}
        taken = {series.line for series in proven}
        return from_the_top([each for each in self.series[role] if each in proven or each.line not in taken])

    def says(self, pattern: str) -> bool:
        return any(say.says(text.text, pattern) for text in self.texts)


@dataclass
class Companions:
    chart: SheetChart
    head: Series
    labels: dict[Series, Variant]
    """Of the head lines."""
    power_at: PowerAt | None
    found: dict[Plotted, Series] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def identify(self) -> None:
        self.found[Plotted.HEAD] = self.head
        balances = [fit for fit in self.chart.balances if fit.head is self.head]
        powers = self._own(Role.POWER, {fit.power for fit in balances})
        self._place_powers(powers, balances)
        self._place_efficiency(powers, balances)
        self._require_whole()
        self._place_npshr({series.line for series in powers})
        for role, plotted in (
            (Role.EFFICIENCY, {Plotted.EFFICIENCY}),
            (Role.POWER, {Plotted.SHAFT, Plotted.INPUT}),
            (Role.NPSHR, {Plotted.NPSHR}),
        ):
            if self.chart.series[role] and not plotted & set(self.found):
                self.notes.append(
                    f"No line could be told for certain to be the pump's {role}, so that is left out."
                )

    def _own(self, role: Role, balanced: set[Series]) -> list[Series]:
        """The lines of a role that are this trim's or speed's, and cannot be of another role."""
        rivals = {
            each.line for other in self.chart.series if other is not role for each in self.chart.lines(other)
        }
        family = [
            series
            for series in self.chart.lines(role)
            if series.line is not self.head.line
            and (
                series in balanced
                or series.line not in rivals
                or (role is Role.POWER and self._labelled(series))
            )
        ]
        heads = self.chart.lines(Role.HEAD)
        if len(heads) == 1:
            return [each for each in family if each in balanced or (len(balanced) < 2 and self._covers(each))]
        named = label_others(family, self.chart.texts, set(self.labels.values()))
        if own := [series for series, label in named.items() if label == self.labels.get(self.head)]:
            return [series for series in own if role is Role.NPSHR or not self._ends_with_another(series)]
        if balanced and not balanced & set(named):
            return [series for series in family if series in balanced]
        ending = [series for series in family if abs(series.flows[-1] / self.head.flows[-1] - 1) < _SAME_END]
        in_rank = len(family) == len(heads) and ending == [family[heads.index(self.head)]]
        return ending if in_rank and ending[0] not in named else []

    def _ends_with_another(self, series: Series) -> bool:
        """Then the label that seemed to be its own is a neighbour's."""
        ending = [
            head
            for head in self.chart.lines(Role.HEAD)
            if abs(series.flows[-1] / head.flows[-1] - 1) < _SAME_END / 4
        ]
        return bool(ending) and self.head not in ending

    def _covers(self, series: Series) -> bool:
        shared = np.isfinite(series.at(self.head.flows)).mean()
        return bool(shared > 0.4 and series.flows[-1] < _OVERRUN * self.head.flows[-1])

    def _labelled(self, power: Series) -> PowerAt | None:
        """What the labels say that are nearer to this power line than to any other."""
        others = self.chart.lines(Role.POWER)
        return _stated(
            " ; ".join(
                text.text
                for text in self.chart.texts
                if _stated(text.text)
                and (distance := power.line.distance(text)) < _NEAR
                and distance <= min(other.line.distance(text) for other in others)
            )
        )

    def _place_powers(self, powers: list[Series], balances: list[Balance]) -> None:
        if len(powers) == 2:
            upper, lower = powers
            share = lower.values / upper.at(lower.flows)
            share = share[~np.isnan(share)]
            motor_like = len(share) and _MOTOR_EFFICIENCY[0] < np.median(share) and share.max() < 1
            both = {fit.power for fit in balances} == set(powers) and len(
                {fit.efficiency for fit in balances}
            ) > 1
            if motor_like and (both or self.chart.says(_SUPPLY)):
                self.found |= {Plotted.INPUT: upper, Plotted.SHAFT: lower}
                return
        proven = [power for power in powers if any(fit.power is power for fit in balances)] or powers
        if len(proven) == 1 and (power_at := self._power_at(proven[0])):
            self.found[Plotted.SHAFT if power_at == "shaft" else Plotted.INPUT] = proven[0]

    def _power_at(self, power: Series) -> PowerAt | None:
        if stated := self.power_at or self._labelled(power) or _stated(power.axis.title):
            return stated
        says = self.chart.says
        if says(f"{_SUPPLY}|{_OVERALL}") or (
            say.says(power.axis.title, _EITHER) and not says(f"{_SHAFT}|{_PUMPS_OWN}")
        ):
            self.notes.append(UNSURE_OF_POWER)
            return None
        self.notes.append("The power line is not marked P1 or P2, and is taken as the shaft's, as is usual.")
        return "shaft"

    def _place_efficiency(self, powers: list[Series], balances: list[Balance]) -> None:
        shaft, supply = self.found.get(Plotted.SHAFT), self.found.get(Plotted.INPUT)
        if own := next((fit.efficiency for fit in balances if fit.power is shaft), None):
            self.found[Plotted.EFFICIENCY] = own
            return
        overall = {fit.efficiency for fit in balances}
        left = [each for each in self._own(Role.EFFICIENCY, set()) if each not in overall]
        power = shaft or supply or (powers[0] if len(powers) == 1 else None)
        if power is None:
            both = len(left) == 2 and self.chart.says(_OVERALL)
            if not powers and (both or (len(left) == 1 and not self.chart.says(_OVERALL))):
                self.found[Plotted.EFFICIENCY] = left[0]
            return
        best = float(np.nanmax(_implied(self.head, power, self.chart.density_kg_m3), initial=0))
        if not _BEST_EFFICIENCY[0] < best < _BEST_EFFICIENCY[1]:
            raise _contradiction(f"its flow, head and power give a best efficiency of {100 * best:.0f} %")
        if len(left) == 1 and len(ratios := _ratios(self.head, left[0], power, self.chart.density_kg_m3)):
            usual = float(np.median(ratios))
            if power is supply and _MOTOR_EFFICIENCY[0] < usual < 1 - _BALANCE:
                self.found[Plotted.EFFICIENCY] = left[0]
            elif not overall and not (usual > 1 and self.chart.says(_OVERALL)):
                low, high = np.quantile(ratios, [0.05, 0.95])
                raise _contradiction(f"ρgQH/η comes to between {low:.2f} and {high:.2f} times its power")

    def _require_whole(self) -> None:
        """If efficiency and power both run on beyond the head line, part of that line was not found."""
        ends = [
            min(fit.efficiency.flows[-1], fit.power.flows[-1])
            for fit in self.chart.balances
            if fit.head is self.head
        ]
        if ends and max(ends) > _OVERRUN * self.head.flows[-1]:
            raise BadValueError(
                "The head line ends well before the other lines, so it may be broken.", TRACE_IT
            )

    def _place_npshr(self, taken: set[DrawnLine]) -> None:
        family = [series for series in self.chart.lines(Role.NPSHR) if series.line not in taken]
        # On a panel with power, a line that is left over is NPSHr only if the power has been found.
        powers = {series.line for series in self.chart.lines(Role.POWER)}
        sure = len(family) == 1 and (taken or family[0].line not in powers)
        own = self._own(Role.NPSHR, set(family) if sure else set())
        if len(own) == 1 and np.isfinite(own[0].at(self.head.flows)).mean() > _LEAST_NPSHR_SHARE:
            self.found[Plotted.NPSHR] = own[0]


def _stated(words: str) -> PowerAt | None:
    supply, shaft = say.says(words, _SUPPLY), say.says(words, _SHAFT)
    return None if supply == shaft else "supply" if supply else "shaft"


def _contradiction(finding: str) -> BadValueError:
    return BadValueError(f"The sheet contradicts itself, or was misread: {finding}.", TRACE_IT)
