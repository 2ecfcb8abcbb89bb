"""Units that the files do not state, where the readings leave little doubt; and each pump's curve.

Flow, pressure, head and power are guessed at once, since ρgQH/P and the maker's curve tie them together.
One site is taken to use one unit for each.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from audit.arrays import Floats
from audit.ingest.draft.candidates import LEAST_SUPPLY_V, MAINS_HZ, MOST_PERCENT, Candidate, unit_as_name
from audit.ingest.draft.column_sample import STOPPED_SHARE, ColumnSample
from audit.ingest.draft.duty_fit import WEIGHT_N_M3, UsualDuty, misfit
from audit.ingest.draft.proposal import ColumnSummary
from audit.ingest.files.curves.curve_table import CurveTable
from audit.site.channel_types import CHANNEL_TYPES
from audit.units import Kind, unit
from audit.units.customary import is_us_customary, make_a_site_us

LIKELY_ENOUGH = 0.8
"""A unit or a curve is proposed only if it has this share of the likelihood. Otherwise the user is asked."""
_HOW_COMMON = {
    Kind.FLOW: {"m3/h": 0.45, "L/s": 0.2, "gpm": 0.2, "L/min": 0.1, "m3/s": 0.03, "m3/d": 0.02},
    Kind.PRESSURE: {"bar": 0.45, "kPa": 0.2, "psi": 0.25, "MPa": 0.08, "Pa": 0.02},
    Kind.LENGTH: {"m": 0.75, "ft": 0.25},
    Kind.POWER: {"kW": 0.85, "W": 0.12, "MW": 0.03},
}
"""This program's own idea of how often a log uses each."""
_READS_ALIKE = {"m3/h": "t/h", "bar": "kgf/cm2"}
"""Units too close to be told apart by the readings."""
_MIXED_SYSTEMS = 0.05
"""How often one site has both US and metric units, against one system throughout."""
_WEIGHED = (
    "flow",
    "suction_pressure",
    "discharge_pressure",
    "differential_pressure",
    "head",
    "power",
    "shaft_power",
)
_FREEZING_F, _HOTTEST_C = 32.0, 200.0
"""Water below the first is not in °F. Above the second it could as well be in °F or K."""
_HIGHEST_HZ = 61.0
"""A speed that reads less than this could be in Hz or in per cent, and a frequency that reads more too."""
_DEEPEST_M = 30.0
"""A level that reads more may be in cm, in per cent or above the sea."""


@dataclass(frozen=True)
class PumpReadings:
    chosen: Mapping[str, Candidate]
    """By channel, with those that it shares."""
    activity: ColumnSample | None
    sharing: ColumnSample | None
    """How many pumps run, among which each shared meter is divided."""
    shared: frozenset[str]
    curves: Mapping[str, CurveTable | None]
    """Those that could be its own."""


@dataclass(frozen=True)
class Guesses:
    units: dict[Kind, str]
    curves: list[str | None]
    """For each pump."""
    is_us: bool | None
    """None if no unit tells."""


def guess(pumps: Sequence[PumpReadings]) -> Guesses:
    weighed = [(name, one) for pump in pumps for name, one in pump.chosen.items() if name in _WEIGHED]
    open_kinds = list(dict.fromkeys(_kind(name) for name, one in weighed if _known_unit(one.column) is None))
    stated = [found for _, one in weighed if (found := _known_unit(one.column))]
    medians = [_medians(pump) for pump in pumps]
    unit_odds: dict[tuple[Kind, str], float] = defaultdict(float)
    curve_odds: list[dict[str, float]] = [defaultdict(float) for _ in pumps]
    for symbols in product(*(_HOW_COMMON[kind] for kind in open_kinds)):
        tried = dict(zip(open_kinds, symbols, strict=True))
        fits = [_fits(pump, usual, tried) for pump, usual in zip(pumps, medians, strict=True)]
        # Sister pumps repeat each other's evidence, so their misfits are averaged and not added.
        best = [min(fit.values()) for fit, usual in zip(fits, medians, strict=True) if usual]
        odds = _how_common(tried, stated) * math.exp(-float(np.mean(best or [0.0])))
        for pair in tried.items():
            unit_odds[pair] += odds
        for fit, own in zip(fits, curve_odds, strict=True):
            for name, cost in fit.items():
                own[name] += odds * math.exp(min(fit.values()) - cost)
    units = {
        kind: symbol
        for kind in open_kinds
        if (symbol := _clear_winner({each: unit_odds[kind, each] for each in _HOW_COMMON[kind]}))
    }
    if Kind.FLOW in open_kinds and Kind.PRESSURE in open_kinds and not any(pump.curves for pump in pumps):
        # Power fixes only their product, which is much the same in m3/h and bar as in L/min and MPa.
        units = {kind: symbol for kind, symbol in units.items() if kind is Kind.POWER}
    hydraulic = _hydraulic(*stated, *units.values())
    is_us = make_a_site_us(hydraulic) if hydraulic else None
    return Guesses(units, [_clear_winner(own) or None for own in curve_odds], is_us)


def guessed_unit(channel: str, column: ColumnSummary, guesses: Guesses) -> tuple[str, str] | None:
    """A unit for a column that states none, and what it rests on."""
    if column.unit_text:
        return None
    if (spelt := _known_unit(column)) and unit(spelt).kind in CHANNEL_TYPES[channel].kinds:
        return spelt, "its name"
    kind, high = _kind(channel), column.high or 0.0
    if kind in (Kind.FLOW, Kind.PRESSURE, Kind.POWER) or channel == "head":
        if (symbol := guesses.units.get(kind)) is None:
            return None
        alike = f", though {_READS_ALIKE[symbol]} would read alike" if symbol in _READS_ALIKE else ""
        return symbol, f"the sizes of the pump's readings together{alike}"
    by_size = {
        Kind.SPEED: _speed_unit(high),
        Kind.FREQUENCY: "Hz" if high <= _HIGHEST_HZ else None,
        Kind.VOLTAGE: "V" if high >= LEAST_SUPPLY_V else None,
        Kind.CURRENT: "A",
        Kind.LENGTH: {True: "ft", False: "m", None: None}[guesses.is_us] if high < _DEEPEST_M else None,
        Kind.TEMPERATURE: _temperature_unit(high, guesses.is_us),
    }.get(kind)
    return (by_size, "the size of its readings") if by_size else None


def _speed_unit(high: float) -> str | None:
    if 0 < high <= MOST_PERCENT / 100:
        return "fraction"
    return "rpm" if high > MOST_PERCENT else "%" if high > _HIGHEST_HZ else None


def _temperature_unit(high: float, is_us: bool | None) -> str | None:
    if high < _FREEZING_F:
        return "degC"
    return "degF" if is_us else "degC" if is_us is False and high < _HOTTEST_C else None


def _kind(channel: str) -> Kind:
    return CHANNEL_TYPES[channel].kinds[0]


def _known_unit(column: ColumnSummary) -> str | None:
    """The stated one, or one that serves as the name, as in "kw2"."""
    spelt = unit_as_name(column.name)
    return column.unit or (spelt.symbol if spelt else None)


def _clear_winner(odds: Mapping[str, float]) -> str | None:
    best = max(odds, key=odds.__getitem__)
    return best if odds[best] >= LIKELY_ENOUGH * sum(odds.values()) else None


def _hydraulic(*symbols: str) -> list[str]:
    """Without the units of power, which do not tell a US site from a metric one."""
    return [each for each in symbols if unit(each).kind is not Kind.POWER]


def _how_common(tried: Mapping[Kind, str], stated: Sequence[str]) -> float:
    is_mixed = len(set(map(is_us_customary, _hydraulic(*tried.values(), *stated)))) > 1
    return math.prod(_HOW_COMMON[kind][each] for kind, each in tried.items()) * _MIXED_SYSTEMS**is_mixed


def _medians(pump: PumpReadings) -> dict[str, float]:
    """Each channel's median while the pump runs, in its own unit. Empty for a pump that never runs."""
    lead = pump.activity or next((one.sample for one in pump.chosen.values()), None)
    if lead is None or not lead.on.any():
        return {}
    at, medians = lead.at[lead.on], {}
    for name, one in pump.chosen.items():
        values: Floats = one.sample.at_times(at)
        if pump.sharing and name in pump.shared and CHANNEL_TYPES[name].adds_up:
            values = values / np.fmax(pump.sharing.at_times(at), 1)
        # A log whose clock is out has no times in common with the rest, and then its own running serves.
        values = (
            values[np.isfinite(values)] if np.isfinite(values).any() else one.sample.values[one.sample.on]
        )
        if values.size:
            medians[name] = float(np.median(values))
    return medians


def _fits(pump: PumpReadings, medians: Mapping[str, float], tried: Mapping[Kind, str]) -> dict[str, float]:
    """The misfit on each curve, or under "" with none."""
    duty = _duty(pump, medians, tried)
    return {name: misfit(duty, curve) for name, curve in pump.curves.items()} or {"": misfit(duty, None)}


def _duty(pump: PumpReadings, medians: Mapping[str, float], tried: Mapping[Kind, str]) -> UsualDuty:
    def si(name: str) -> float | None:
        """A pressure as a head, and a mass flow as a volume, of cold water."""
        if name not in medians:
            return None
        symbol = _known_unit(pump.chosen[name].column) or tried.get(_kind(name)) or "m"
        per_si = {Kind.PRESSURE: WEIGHT_N_M3, Kind.MASS_FLOW: 1000.0}.get(unit(symbol).kind, 1.0)
        return medians[name] * unit(symbol).factor / per_si

    gauge = pump.chosen.get("discharge_pressure")
    discharge = None if gauge and _swings_about_zero(gauge.column) else si("discharge_pressure")
    whole = si("head") or si("differential_pressure")
    # A level's zero is not known to be the pump's, so only a gauge makes the rise exact.
    inlet = si("suction_pressure") or si("suction_level") or 0.0
    head = whole or (discharge and discharge - inlet)
    flow, power = si("flow"), si("power") or si("shaft_power")
    # Swapped gauges and reversed clamps change a sign, and leave the units as they are.
    return UsualDuty(
        flow_m3_s=flow and abs(flow),
        head_m=head and abs(head),
        power_w=power and abs(power),
        speed=_share_of_full_speed(pump, medians),
        head_is_rough=not whole and "suction_pressure" not in medians,
    )


def _swings_about_zero(gauge: ColumnSummary) -> bool:
    """Such a gauge is not showing a pump's head, whatever its unit."""
    return (gauge.low or 0.0) < -STOPPED_SHARE * abs(gauge.high or 0.0)


def _share_of_full_speed(pump: PumpReadings, medians: Mapping[str, float]) -> float:
    name = next((name for name in ("frequency", "speed") if medians.get(name)), None)
    if name is None:
        return 1.0
    highest = pump.chosen[name].column.high or medians[name]
    full = max(highest, MAINS_HZ[0]) if name == "frequency" else highest
    return abs(medians[name] / full)
