"""Field types for the TOML files. A field's name carries its SI unit; its key in the file does not."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

from audit.errors import BadValueError, nearest
from audit.units import Kind, Quantity, parse_quantity, parse_ratio, require_unit
from audit.zones import find_zone, zone_names

_UNIT_SUFFIX = re.compile(r"_(m3_s|kg_m3|kg_s|kg_j|pa|m2|m|w|k|rpm|hz|v|a|s)$")


class Section(BaseModel):
    """A table of a TOML file. The field `rated_power_w` is written `rated_power = "75 kW"`.

    The service's forms are made from these tables, and show the docstring under a field as its hint.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        alias_generator=lambda name: _UNIT_SUFFIX.sub("", name),
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


@dataclass(frozen=True)
class QuantityParser:
    """Reads a number with its unit. The forms learn from it which units a field takes."""

    parse: Callable[[object], object]
    kinds: tuple[Kind, ...]
    units: tuple[str, ...] = ()
    """Those to offer, where the usual ones of its kind would not suit."""

    def __call__(self, value: object) -> object:
        return self.parse(value)


def measured(
    kind: Kind,
    low: str | None = None,
    high: str | None = None,
    above: bool = False,
    units: tuple[str, ...] = (),
) -> Any:
    """A validator that reads a quantity into SI and holds it to limits; `above` shuts out `low` itself."""

    def convert(value: object) -> float:
        si = parse_quantity(value, kind).si
        if low and (si < (least := parse_quantity(low, kind).si) or (above and si == least)):
            limit = f"{'more than' if above else 'at least'} {low}"
        elif high and si > parse_quantity(high, kind).si:
            limit = f"at most {high}"
        else:
            return si
        raise BadValueError(f'Found "{value}"; expected {limit}.', "Check the number and its unit.")

    return BeforeValidator(QuantityParser(convert, (kind,), units))


def quantity_of(*kinds: Kind) -> Any:
    """A validator that keeps the unit, for values whose kind or pressure basis matters later."""
    return PlainValidator(QuantityParser(lambda value: parse_quantity(value, *kinds), kinds))


def unit_of(*kinds: Kind) -> Any:
    """A validator that reads a unit on its own."""
    return PlainValidator(lambda text: require_unit(str(text), kinds))


def parse_efficiency(value: object) -> float:
    share = parse_ratio(value)
    if not 0.05 <= share <= 1:
        raise BadValueError(
            f'Found "{value}"; expected an efficiency from 5 % to 100 %.',
            'Write it like "94.5 %" or 0.945.',
            example="94.5 %",
        )
    return share


def _power_factor(value: object) -> float:
    if not 0.3 <= (share := parse_ratio(value)) <= 1:
        raise BadValueError(f'Found "{value}"; expected a power factor from 0.3 to 1.', "Write it like 0.86.")
    return share


def as_tuple(value: object) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else (value,)


def parse_zone(name: str) -> tzinfo:
    """A time zone from its IANA name, or from a fixed offset such as "+01:00" or "UTC-5"."""
    fixed = re.fullmatch(r"(?:UTC|GMT)?\s*([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name.strip(), re.I)
    if fixed:
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    if zone := find_zone(name):
        return zone
    guess = nearest(name, zone_names())
    raise BadValueError(
        f'"{name}" is not a known time zone.',
        f'Use a name such as "{guess or "Europe/Helsinki"}", or a fixed offset such as "+01:00".',
    )


def _zone_name(name: str) -> str:
    parse_zone(name)
    return zone.key if (zone := find_zone(name)) else name


Flow = Annotated[float, measured(Kind.FLOW, "0 m3/h", above=True)]
Height = Annotated[float, measured(Kind.LENGTH, "-10000 m", "10000 m")]
Head = Annotated[float, measured(Kind.LENGTH, "0 m", "20000 m", above=True)]
Margin = Annotated[float, measured(Kind.LENGTH, "0 m", "1000 m")]
Diameter = Annotated[float, measured(Kind.LENGTH, "3 mm", "10 m", units=("mm", "in", "m"))]
Area = Annotated[float, measured(Kind.AREA, "0.05 m2", "100000 m2")]
Altitude = Annotated[float, measured(Kind.LENGTH, "-3000 m", "6000 m")]
Atmosphere = Annotated[float, measured(Kind.PRESSURE, "45 kPa", "145 kPa", units=("kPa", "mbar", "psi"))]
Pressure = Annotated[Quantity, quantity_of(Kind.PRESSURE)]
"""Gauge, unless its unit says absolute."""
AbsolutePressure = Annotated[float, measured(Kind.PRESSURE, "0 kPa", units=("kPa", "bar", "psi"))]
Temperature = Annotated[float, measured(Kind.TEMPERATURE, "-200 degC", "500 degC")]
Power = Annotated[float, measured(Kind.POWER, "10 W", "100 MW")]
Speed = Annotated[float, measured(Kind.SPEED, "50 rpm", "40000 rpm")]
Frequency = Annotated[float, measured(Kind.FREQUENCY, "10 Hz", "1000 Hz")]
Voltage = Annotated[float, measured(Kind.VOLTAGE, "0 V", above=True)]
Current = Annotated[float, measured(Kind.CURRENT, "0 A", above=True)]
Density = Annotated[float, measured(Kind.DENSITY, "300 kg/m3", "3000 kg/m3")]
Duration = Annotated[float, measured(Kind.TIME, "0 s", above=True)]
Efficiency = Annotated[float, BeforeValidator(parse_efficiency)]
PowerFactor = Annotated[
    float, BeforeValidator(QuantityParser(_power_factor, (Kind.RATIO,), ("fraction", "%")))
]
Share = Annotated[float, BeforeValidator(parse_ratio), Field(ge=0, le=10)]
Money = Annotated[float, Field(ge=0)]
Viscosity = Annotated[Quantity, quantity_of(Kind.KINEMATIC_VISCOSITY, Kind.DYNAMIC_VISCOSITY)]
ZoneName = Annotated[str, AfterValidator(_zone_name)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
