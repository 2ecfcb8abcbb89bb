"""From a column's own numbers to SI, and the values that a reading can truly take."""

import math
from dataclasses import dataclass, replace

import numpy as np

from audit.arrays import Floats, Mask
from audit.errors import BadValueError
from audit.ingest.files.log import LogColumn
from audit.physics.head import SEA_LEVEL_PA
from audit.site.channel_types import CHANNEL_TYPES, REGISTERS
from audit.site.channels import Channel
from audit.units import Kind, Unit, require_unit, unit

_LARGEST = {
    Kind.FLOW: 1e3,
    Kind.MASS_FLOW: 1e6,
    Kind.PRESSURE: 3e8,
    Kind.LENGTH: 3e4,
    Kind.POWER: 1e9,
    Kind.TORQUE: 1e8,
    Kind.SPEED: 1e5,
    Kind.FREQUENCY: 5e3,
    Kind.VOLTAGE: 1e5,
    Kind.CURRENT: 1e5,
    Kind.RATIO: 2.0,
    Kind.ENERGY: 1e19,
    Kind.VOLUME: 1e13,
}
"""Beyond any pump, in SI."""
# On a 4-20 mA loop these shares of the span are 3.6 and 21 mA, where transmitters signal a fault.
_UNDER_RANGE, _OVER_RANGE = 0.025, 0.0625


@dataclass(frozen=True)
class Conversion:
    """SI is `factor` × the logged number + `offset`. The limits are in SI."""

    unit: Unit
    factor: float
    offset: float = 0.0
    low: float = -1e15
    high: float = 1e15
    full_scale: float = math.inf
    missing: tuple[float, ...] = ()

    def apply(self, logged: Floats) -> tuple[Floats, dict[str, Mask]]:
        """The values in SI, and those among them that cannot be believed, by reason."""
        with np.errstate(over="ignore", invalid="ignore"):
            si = logged * self.factor
            si += self.offset
        faults = {"missing": np.isin(logged, self.missing)} if self.missing else {}
        least, most = np.fmin.reduce(si, initial=math.inf), np.fmax.reduce(si, initial=-math.inf)
        if least < self.low or most > self.high:
            faults["out-of-range"] = (si < self.low) | (si > self.high)
        if most >= self.full_scale:
            faults["saturated"] = si >= self.full_scale
        return si, faults


def conversion_for(name: str, spec: Channel, column: LogColumn) -> Conversion:
    """How to read `column` as the channel `name`, or a `BadValueError`."""
    if spec.signal and spec.range:
        (bottom, top), (low, high) = spec.signal, spec.range
        units = (spec.unit, column.unit, bottom.unit)
        electrical = next(found for found in units if found and found.kind is bottom.unit.kind)
        gain = (high.si - low.si) / (top.si - bottom.si)
        logged, factor, offset = high.unit, gain * electrical.factor, low.si - gain * bottom.si
    else:
        logged = _logged_unit(name, spec, column)
        factor, offset = logged.factor, logged.offset
    offset = (offset - logged.offset) * spec.scale + logged.offset + _zero_correction(spec, logged)
    plain = Conversion(logged, factor * spec.scale, offset, *_possible(name, logged), missing=spec.missing)
    return _within_range(plain, name, spec)


def _zero_correction(spec: Channel, logged: Unit) -> float:
    """The channel's offset in SI. It is a difference, so a temperature scale's own zero is not in it."""
    if spec.offset is None:
        return 0.0
    if spec.offset.unit.kind is not logged.kind:
        raise BadValueError(
            f'The offset is "{spec.offset}", but the readings are in {logged.symbol}.',
            f"Give it in a unit of {logged.kind}.",
        )
    return spec.offset.si - spec.offset.unit.offset


def contradicts(spec: Channel, column: LogColumn) -> bool:
    """Whether the site file's unit and the file's own cannot both be right."""
    stated, own = spec.unit, column.unit
    if stated is None or own is None or spec.signal:
        return False
    same_size = math.isclose(stated.factor, own.factor, rel_tol=1e-6) and stated.offset == own.offset
    return stated.kind is not own.kind or not same_size or {stated.absolute, own.absolute} == {True, False}


def _logged_unit(name: str, spec: Channel, column: LogColumn) -> Unit:
    if name == "running":
        return unit("fraction")
    if spec.unit:
        # "bar" in the site file does not overrule "bar abs" in the log.
        says_less = spec.unit.absolute is None and not contradicts(spec, column)
        return column.unit if says_less and column.unit else spec.unit
    if column.unit and column.unit.kind in CHANNEL_TYPES[name].kinds:
        return column.unit
    if not CHANNEL_TYPES[name].needs_unit and not column.unit:
        in_percent = (column.values.drop_nulls().head(100_000).abs() > 2).mean()
        return unit("%" if isinstance(in_percent, float) and in_percent > 0.1 else "fraction")
    try:
        return require_unit(
            column.unit.symbol if column.unit else column.unit_text or "", CHANNEL_TYPES[name].kinds
        )
    except BadValueError as error:
        found = f": {error.message}" if column.unit or column.unit_text else " is not stated."
        fix = f'Check that this is the right column, and state unit = "…" in the channel. {error.fix}'
        if column.unit and column.unit.symbol in ("mA", "V"):
            fix = 'For a transmitter\'s raw output, add signal = "4-20 mA" (or "0-10 V") and its range.'
        raise BadValueError(f'The unit of column "{column.name}"{found}', fix) from None


def _possible(name: str, logged: Unit) -> tuple[float, float]:
    if logged.kind is Kind.TEMPERATURE:
        return 70.0, 800.0
    largest = _LARGEST[logged.kind]
    if CHANNEL_TYPES[name].reads_line_pressure:
        return (-5e3 if logged.absolute else -1.1 * SEA_LEVEL_PA), largest
    return (-1.02, 1.02) if name == "power_factor" else (-largest, largest)


def _within_range(plain: Conversion, name: str, spec: Channel) -> Conversion:
    if not spec.range or spec.range[1].unit.kind is not plain.unit.kind or name in REGISTERS:
        return plain
    low, high = (end.si for end in spec.range)
    if spec.signal:
        low, high = sorted((end - plain.unit.offset) * spec.scale + plain.unit.offset for end in (low, high))
    elif (absolute := spec.range[1].unit.absolute) is not None:
        shift = SEA_LEVEL_PA * (bool(plain.unit.absolute) - absolute)
        low, high = low + shift, high + shift
    span, correction = high - low, _zero_correction(spec, plain.unit)
    low, high = low + correction, high + correction
    return replace(
        plain,
        low=max(plain.low, low - _UNDER_RANGE * span),
        high=min(plain.high, high + _OVER_RANGE * span),
        full_scale=math.inf if CHANNEL_TYPES[name].runs_at_full_scale else high - 1e-6 * span,
    )
