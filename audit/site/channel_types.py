"""Every channel that a site file may name, each declared once.

The site file's model, screening, `init`, the forms and the error budget all read this table.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from audit.units import Kind, Quantity, parse_quantity


@dataclass(frozen=True)
class Accuracy:
    """An instrument's limit of error: the sum of these three parts."""

    of_reading: float = 0.0
    of_span: float = 0.0
    fixed: Quantity | None = None


class ChannelRole(Enum):
    """What a channel says about the pump, for the rules that weigh one channel against another."""

    FLOW = auto()
    EFFORT = auto()
    """How hard the motor works."""
    SPEED = auto()
    STATE = auto()
    """Whether the pump is switched on."""
    LIFT = auto()
    """A pressure or head that the pump makes."""
    SYSTEM_PRESSURE = auto()
    """A pressure that the system sets more than the pump does."""
    LEVEL = auto()
    BACKGROUND = auto()
    """It says nothing of the duty on its own."""


@dataclass(frozen=True, kw_only=True)
class ChannelType:
    name: str
    """Its key in a site file."""
    label: str
    """What the forms call it."""
    instrument: str
    """What the report's error budget calls its instrument."""
    kinds: tuple[Kind, ...]
    """The kinds of unit that it takes, the usual one first."""
    role: ChannelRole
    accuracy: Accuracy
    """Assumed where the site file gives none: this program's own figure for ordinary field instruments."""
    essential: bool = False
    """A full audit needs it, or a channel that stands in for it."""
    stands_in_for: tuple[str, ...] = ()
    register_of: str | None = None
    """For a meter's count, the channel that is its rate."""
    phases: Literal["summed", "averaged"] | None = None
    """How three columns are combined, if it may name three."""
    adds_up: bool = False
    """A station's is the sum of its pumps', so that two pumps cannot each have the same meter."""
    reads_line_pressure: bool = False
    """It is gauge or absolute, and cannot be below a vacuum."""
    runs_at_full_scale: bool = False
    """The top of its range is an ordinary reading, and no sign of a saturated instrument."""
    stopped_reading_si: float | None = None
    """What it may show while the pump stands, whatever the pump's size."""
    needs_unit: bool = True
    """False where the readings themselves tell a fraction from a percentage."""

    @property
    def describes_liquid(self) -> bool:
        """A pressure, level or temperature, which pumps on one header have in common."""
        return self.kinds[0] in (Kind.PRESSURE, Kind.LENGTH, Kind.TEMPERATURE)

    @property
    def sums_columns(self) -> bool:
        """Several columns are the phases of one power, or meters side by side."""
        return self.phases == "summed" or self.role is ChannelRole.FLOW

    def default_accuracy(self, logged: Kind) -> Accuracy:
        """A level that is logged as a pressure comes from a gauge, and a torque in per cent from a drive."""
        if self.role is ChannelRole.EFFORT and logged is Kind.RATIO:
            return _DRIVE_ESTIMATE
        return _GAUGE if self.role is ChannelRole.LEVEL and logged is Kind.PRESSURE else self.accuracy


_GAUGE = Accuracy(of_span=0.005)
_LEVEL_SENSOR = Accuracy(fixed=parse_quantity("0.05 m"))
_DRIVE_ESTIMATE = Accuracy(of_reading=0.05)
"""A torque in per cent is what a drive works out from its model of the motor."""
_BOTH_GAUGES = ("suction_pressure", "discharge_pressure")

_DECLARED = (
    ChannelType(
        name="flow",
        label="Flow",
        instrument="Flow meter",
        kinds=(Kind.FLOW, Kind.MASS_FLOW),
        role=ChannelRole.FLOW,
        accuracy=Accuracy(of_reading=0.02),
        essential=True,
        adds_up=True,
    ),
    ChannelType(
        name="volume",
        label="Volume counter",
        instrument="Flow meter",
        kinds=(Kind.VOLUME,),
        role=ChannelRole.FLOW,
        accuracy=Accuracy(of_reading=0.02),
        stands_in_for=("flow",),
        register_of="flow",
        adds_up=True,
    ),
    ChannelType(
        name="suction_pressure",
        label="Suction pressure",
        instrument="Suction gauge",
        kinds=(Kind.PRESSURE,),
        role=ChannelRole.SYSTEM_PRESSURE,
        accuracy=_GAUGE,
        essential=True,
        reads_line_pressure=True,
    ),
    ChannelType(
        name="discharge_pressure",
        label="Discharge pressure",
        instrument="Discharge gauge",
        kinds=(Kind.PRESSURE,),
        role=ChannelRole.LIFT,
        accuracy=_GAUGE,
        essential=True,
        reads_line_pressure=True,
    ),
    ChannelType(
        name="differential_pressure",
        label="Differential pressure",
        instrument="Differential pressure gauge",
        kinds=(Kind.PRESSURE,),
        role=ChannelRole.LIFT,
        accuracy=_GAUGE,
        stands_in_for=_BOTH_GAUGES,
    ),
    ChannelType(
        name="downstream_pressure",
        label="Pressure after the control valve",
        instrument="Downstream gauge",
        kinds=(Kind.PRESSURE,),
        role=ChannelRole.SYSTEM_PRESSURE,
        accuracy=_GAUGE,
        reads_line_pressure=True,
    ),
    ChannelType(
        name="head",
        label="Head",
        instrument="Head reading",
        kinds=(Kind.LENGTH, Kind.PRESSURE),
        role=ChannelRole.LIFT,
        accuracy=Accuracy(of_reading=0.01),
        stands_in_for=_BOTH_GAUGES,
    ),
    ChannelType(
        name="suction_level",
        label="Suction level",
        instrument="Suction level",
        kinds=(Kind.LENGTH, Kind.PRESSURE),
        role=ChannelRole.LEVEL,
        accuracy=_LEVEL_SENSOR,
        stands_in_for=("suction_pressure",),
    ),
    ChannelType(
        name="discharge_level",
        label="Discharge level",
        instrument="Discharge level",
        kinds=(Kind.LENGTH, Kind.PRESSURE),
        role=ChannelRole.LEVEL,
        accuracy=_LEVEL_SENSOR,
        stands_in_for=("discharge_pressure",),
    ),
    ChannelType(
        name="temperature",
        label="Liquid temperature",
        instrument="Thermometer",
        kinds=(Kind.TEMPERATURE,),
        role=ChannelRole.BACKGROUND,
        accuracy=Accuracy(fixed=parse_quantity("1 K")),
    ),
    ChannelType(
        name="discharge_temperature",
        label="Discharge temperature",
        instrument="Discharge thermometer",
        kinds=(Kind.TEMPERATURE,),
        role=ChannelRole.BACKGROUND,
        accuracy=Accuracy(fixed=parse_quantity("1 K")),
    ),
    ChannelType(
        name="power",
        label="Electrical power",
        instrument="Power meter",
        kinds=(Kind.POWER,),
        role=ChannelRole.EFFORT,
        accuracy=Accuracy(of_reading=0.015),
        essential=True,
        phases="summed",
        adds_up=True,
        stopped_reading_si=10.0,
    ),
    ChannelType(
        name="energy",
        label="Energy counter",
        instrument="Energy meter",
        kinds=(Kind.ENERGY,),
        role=ChannelRole.EFFORT,
        accuracy=Accuracy(of_reading=0.015),
        stands_in_for=("power",),
        register_of="power",
        phases="summed",
        adds_up=True,
        stopped_reading_si=10.0,
    ),
    ChannelType(
        name="shaft_power",
        label="Shaft power",
        instrument="Shaft power meter",
        kinds=(Kind.POWER,),
        role=ChannelRole.EFFORT,
        accuracy=Accuracy(of_reading=0.01),
        stands_in_for=("power",),
        stopped_reading_si=10.0,
    ),
    ChannelType(
        name="torque",
        label="Torque",
        instrument="Torque meter",
        kinds=(Kind.TORQUE, Kind.RATIO),
        role=ChannelRole.EFFORT,
        accuracy=Accuracy(of_reading=0.01),
        stands_in_for=("power",),
        stopped_reading_si=0.05,
    ),
    ChannelType(
        name="speed",
        label="Speed",
        instrument="Speed reading",
        kinds=(Kind.SPEED, Kind.RATIO),
        role=ChannelRole.SPEED,
        accuracy=Accuracy(of_reading=0.005),
        essential=True,
        runs_at_full_scale=True,
    ),
    ChannelType(
        name="frequency",
        label="Drive frequency",
        instrument="Frequency reading",
        kinds=(Kind.FREQUENCY, Kind.RATIO),
        role=ChannelRole.SPEED,
        accuracy=Accuracy(of_reading=0.005),
        stands_in_for=("speed",),
        runs_at_full_scale=True,
    ),
    ChannelType(
        name="running",
        label="Running or stopped",
        instrument="Status signal",
        kinds=(Kind.RATIO,),
        role=ChannelRole.STATE,
        accuracy=Accuracy(),
        runs_at_full_scale=True,
        needs_unit=False,
    ),
    ChannelType(
        name="voltage",
        label="Voltage",
        instrument="Voltage reading",
        kinds=(Kind.VOLTAGE,),
        role=ChannelRole.BACKGROUND,
        accuracy=Accuracy(of_reading=0.01),
        phases="averaged",
    ),
    ChannelType(
        name="current",
        label="Current",
        instrument="Current clamps",
        kinds=(Kind.CURRENT,),
        role=ChannelRole.EFFORT,
        accuracy=Accuracy(of_reading=0.02),
        phases="averaged",
        stopped_reading_si=0.05,
    ),
    ChannelType(
        name="power_factor",
        label="Power factor",
        instrument="Power factor reading",
        kinds=(Kind.RATIO,),
        role=ChannelRole.BACKGROUND,
        accuracy=Accuracy(of_reading=0.02),
        phases="averaged",
        runs_at_full_scale=True,
        needs_unit=False,
    ),
)

CHANNEL_TYPES = {each.name: each for each in _DECLARED}
REGISTERS = {each.name: each.register_of for each in _DECLARED if each.register_of}
"""Channels that count, each with the channel that is its rate."""


def with_role(*roles: ChannelRole, registers: bool = False) -> tuple[str, ...]:
    """The channels of these roles, in the roles' order. With `registers`, the counts follow the rest."""
    names = [each.name for role in roles for each in _DECLARED if each.role is role]
    return tuple(sorted((n for n in names if registers or n not in REGISTERS), key=REGISTERS.__contains__))


def lacking(given: set[str]) -> list[str]:
    """The essential channels that are neither given nor stood in for."""
    covered = given.union(*(each.stands_in_for for each in _DECLARED if each.name in given))
    return [each.name for each in _DECLARED if each.essential and each.name not in covered]


EFFORT = with_role(ChannelRole.EFFORT)
LOAD = tuple(name for name in EFFORT if "power" in (name, *CHANNEL_TYPES[name].stands_in_for))
"""Efforts that give the power itself. Current only hints at it."""
SPEED = with_role(ChannelRole.SPEED)
LIFT = with_role(ChannelRole.LIFT)
LEVELS = with_role(ChannelRole.LEVEL)
BACKGROUND = with_role(ChannelRole.BACKGROUND)
PRESSURES = with_role(ChannelRole.LIFT, ChannelRole.SYSTEM_PRESSURE)
MOTION = with_role(ChannelRole.FLOW, ChannelRole.EFFORT, ChannelRole.SPEED)
"""Channels that fall to about zero when the pump stands."""
EFFORT_OR_ENERGY = with_role(ChannelRole.EFFORT, registers=True)
FLOW_OR_VOLUME = with_role(ChannelRole.FLOW, registers=True)
TURNING = with_role(ChannelRole.EFFORT, ChannelRole.SPEED, registers=True)
"""Channels that show the pump turning, whether or not it delivers."""
