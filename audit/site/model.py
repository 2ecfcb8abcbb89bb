"""The site file as a whole."""

import datetime as dt
from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from audit.errors import BadValueError, listing
from audit.physics.attainable import PumpStyle
from audit.physics.liquid import Liquid
from audit.site.channels import Channel, Channels, FileOptions, RowChoice
from audit.site.equipment import (
    Bleed,
    Bypass,
    DriveSpec,
    LeakOff,
    PumpUnit,
    RatedDuty,
    Side,
    SystemSpec,
    WetWell,
)
from audit.site.fields import (
    AbsolutePressure,
    Altitude,
    Atmosphere,
    Density,
    Duration,
    Margin,
    Money,
    Name,
    Section,
    Share,
    Temperature,
    Viscosity,
    ZoneName,
    as_tuple,
    measured,
    parse_zone,
)
from audit.site.guarantee import Guarantee
from audit.site.tariff import LoggedPrice, TariffPeriod
from audit.units import Kind
from audit.units.display import System

CauseName = Literal[
    "wear",
    "external-leak",
    "blockage",
    "rotation",
    "air",
    "cavitation",
    "density",
    "speed",
    "impeller-diameter",
    "wrong-curve",
    "as-built",
    "flow-meter",
    "power-meter",
    "pressure-reading",
]


def _around_bep(region: tuple[float, float]) -> tuple[float, float]:
    if not region[0] < 1 < region[1]:
        raise BadValueError("A region must have the BEP inside it.", 'Write it like ["70 %", "120 %"].')
    return region


Region = Annotated[tuple[Share, Share], AfterValidator(_around_bep)]


class Location(Section):
    """`[site]`."""

    name: Name | None = None
    timezone: ZoneName | None = None
    """Of the loggers' clocks, such as Europe/London or +01:00."""
    altitude_m: Altitude | None = None
    """Gives the air pressure, for NPSH, and derates the motor."""
    atmospheric_pressure_pa: Atmosphere | None = None
    """Used instead of the altitude's."""
    ambient_temperature_k: Temperature | None = None
    """Of the air around the motor."""
    units: Annotated[System, BeforeValidator(lambda text: str(text).upper())] = "SI"
    tariff: Money | None = None
    """Such as 0.14. Without it, savings are in kWh only."""
    time_of_use: tuple[TariffPeriod, ...] = ()
    """A later period overrules an earlier one, and the tariff applies outside them."""
    price: LoggedPrice | None = None
    """A column of a log that holds the price of energy."""
    currency: Annotated[str, Field(max_length=12)] | None = None
    """Such as EUR."""
    co2_kg_j: Annotated[float, measured(Kind.EMISSION, "0 kg/kWh", "3 kg/kWh")] | None = None
    simulated: bool = False
    """Marks the report as being of simulated data."""
    silent_after_s: Duration | None = None
    """How long a review lets pass without a new reading before it calls the logger silent."""

    @model_validator(mode="after")
    def _base_tariff(self) -> Self:
        if self.time_of_use and self.tariff is None:
            raise BadValueError.lacking(
                "Prices by time of use need a tariff for the hours that they leave out.", "tariff", 0.12
            )
        return self

    @property
    def zone(self) -> dt.tzinfo:
        """The site's clock. Without a time zone, stamps are taken as they stand, as if in UTC."""
        return parse_zone(self.timezone) if self.timezone else dt.UTC


class ReportSpec(Section):
    client: str | None = None
    project: str | None = None
    engineer: str | None = None
    """Named in the sign-off block."""
    approver: str | None = None
    """Named in the sign-off block."""
    notes: str | None = None
    paper: Literal["A4", "Letter"] | None = None
    """If not given, it follows the units."""

    def paper_for(self, units: System) -> Literal["A4", "Letter"]:
        return self.paper or ("Letter" if units == "US" else "A4")


class Fluid(Section):
    """Water, unless a density is given."""

    temperature_k: Temperature | None = None
    """Used when it is not logged."""
    density_kg_m3: Density | None = None
    """At the working temperature. Water needs none."""
    viscosity: Viscosity | None = None
    """Water needs none. The curve is corrected for it."""
    vapour_pressure_pa: AbsolutePressure | None = None
    """Absolute. Water needs none."""

    @model_validator(mode="after")
    def _water_or_given(self) -> Self:
        if self.density_kg_m3 is None and (self.viscosity or self.vapour_pressure_pa is not None):
            raise BadValueError.lacking(
                "A viscosity or vapour pressure needs the fluid's density too. Water needs none of them.",
                "density",
                "870 kg/m3",
            )
        if self.density_kg_m3 is None and self.temperature_k and not 273.14 < self.temperature_k <= 623.16:
            raise BadValueError(
                f"Found water at {self.temperature_k - 273.15:.4g} °C; expected 0 to 350 °C (32 to 662 °F).",
                "Check the number and its unit. For another liquid, give its density.",
            )
        if self.viscosity and self.viscosity.si <= 0:
            raise BadValueError("The viscosity must be above zero.", 'Write it like "120 cSt".')
        return self

    @property
    def viscosity_m2_s(self) -> float | None:
        if self.viscosity is None or self.density_kg_m3 is None:
            return None
        dynamic = self.viscosity.unit.kind is Kind.DYNAMIC_VISCOSITY
        return self.viscosity.si / (self.density_kg_m3 if dynamic else 1.0)

    @property
    def liquid(self) -> Liquid:
        return Liquid(self.density_kg_m3, self.viscosity_m2_s, self.vapour_pressure_pa)


class Limits(Section):
    preferred_region: Region | None = None
    """Shares of the BEP flow, such as 70 to 120 %."""
    allowable_region: Region | None = None
    """The maker's, as shares of the BEP flow, such as 50 to 130 %."""
    off_bep_time: Share = 0.10
    """The share of time outside the preferred region that makes a warning."""
    npsh_ratio: Annotated[float, Field(ge=1, le=10)] | None = None
    """Available over required. If not given, 1.1, or 1.3 for boiler feed."""
    npsh_margin_m: Margin = 0.6
    """The larger of the ratio and the margin applies."""
    suction_specific_speed: Annotated[float, Field(gt=0)] = 8500.0
    """In US units."""
    starts_per_hour: Annotated[float, Field(gt=0)] = 10.0
    voltage_unbalance: Share = 0.01
    current_unbalance: Share = 0.10
    settling_time_s: Duration = 30.0
    """Left out of the comparison after a start and before a stop."""


class Costs(Section):
    """What each measure would cost, in the site's currency."""

    overhaul: Money | None = None
    drive: Money | None = None
    trim: Money | None = None
    set_point: Money | None = None
    constant_set_point: Money | None = None
    """Where the lowest set point follows the flow, and a constant one is the simpler choice."""
    slower_run: Money | None = None
    """On a drive that is already there."""
    motor: Money | None = None
    smaller_pump: Money | None = None
    better_pump: Money | None = None


class Baseline(Section):
    """The days, both included, that reviews measure drift from."""

    start: dt.date
    end: dt.date

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise BadValueError("The baseline ends before it starts.", "Swap start and end.")
        return self


class Change(Section):
    """Work done on a pump, whose saving a review verifies."""

    date: dt.date
    note: str = ""


class Pump(PumpUnit):
    id: Name
    name: str | None = None
    """Such as Upper zone booster."""
    service: Literal["general", "booster", "boiler-feed"] = "general"
    """Sets the NPSH ratio, and how wear is priced."""
    condition: Literal["in-service", "new"] = "in-service"
    """A pump that is new or just overhauled cannot be worn."""
    ruled_out: Annotated[tuple[CauseName, ...], BeforeValidator(as_tuple)] = ()
    """The causes that a field test has excluded. The diagnosis leaves them out."""
    style: PumpStyle | None = None
    """For the efficiency that a well-chosen pump attains."""
    rated: RatedDuty | None = None
    """From the pump's own plate. With no curve, a typical one is drawn through it."""
    power_measured_at: Literal["supply", "motor"] = "supply"
    """At the supply, ahead of any drive, or at the motor, between the drive and it."""
    hours_per_year: Annotated[float, Field(gt=0, le=8784)] | None = None
    """If not given, as in the logs."""
    design: Name | None = None
    """A design file to hold the measurements against."""
    fluid: Fluid | None = None
    """Replaces the site's liquid for this pump."""
    suction: Side = Field(default_factory=Side)
    discharge: Side = Field(default_factory=Side)
    bypass: Bypass | None = None
    leak_off: LeakOff | None = None
    bleed: Bleed | None = None
    wet_well: WetWell | None = None
    where: RowChoice | None = None
    """Only the rows of its own channels in which these columns have these values, such as a test's number."""
    system: SystemSpec = Field(default_factory=SystemSpec)
    """For the saving from a lower speed or a smaller impeller."""
    guarantee: Guarantee | None = None
    """The duty that the maker promised."""
    limits: Limits = Field(default_factory=Limits)
    costs: Costs = Field(default_factory=Costs)
    """What each measure would cost in the site's currency, for its payback time."""
    baseline: Baseline | None = None
    """The days that reviews measure drift from. If not given, the start of the record."""
    changes: tuple[Change, ...] = Field((), alias="change")
    """Such as an overhaul. A review verifies its saving."""
    channels: Channels

    @model_validator(mode="after")
    def _bleed_between_stages(self) -> Self:
        if self.bleed and self.bleed.after_stage >= (self.stages or 1):
            raise BadValueError.lacking(
                "A bleed needs the pump's number of stages, which must be more than it has passed.",
                "stages",
                8,
            )
        return self

    @property
    def metered_drive(self) -> DriveSpec | None:
        return self.drive if self.power_measured_at == "supply" else None


class Station(Section):
    """Parallel pumps that share the instruments in `channels`."""

    id: Name
    pumps: Annotated[tuple[Name, ...], Field(min_length=2)]
    channels: Channels = Field(default_factory=Channels)


class Site(Section):
    site: Location = Field(default_factory=Location)
    report: ReportSpec = Field(default_factory=ReportSpec)
    fluid: Fluid = Field(default_factory=Fluid)
    files: dict[str, FileOptions] = Field(default_factory=dict, alias="file")
    pumps: Annotated[tuple[Pump, ...], Field(min_length=1)] = Field(alias="pump")
    stations: tuple[Station, ...] = Field((), alias="station")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ids = [pump.id for pump in self.pumps]
        if twice := [name for name, count in Counter(ids).items() if count > 1]:
            raise BadValueError(f"More than one pump has the id {listing(twice)}.", "Give each its own id.")
        members = Counter(name for station in self.stations for name in station.pumps)
        if wrong := [name for name, count in members.items() if count > 1 or name not in ids]:
            raise BadValueError(
                f"A station names {listing(wrong)}, which is not a pump or is named twice.",
                f"Name each pump in one station at most. The pumps are {listing(ids)}.",
            )
        if bare := [pump.id for pump in self.pumps if not self.channels_of(pump)]:
            raise BadValueError(
                f"Pump {listing(bare)} has no channel.",
                'Add one under [pump.channels], like flow = { file = "flow.csv", column = "FT-101" }.',
                key="channels",
            )
        if dry := [p.id for p in self.pumps if p.wet_well and "suction_level" not in self.channels_of(p)]:
            raise BadValueError(
                f"Pump {listing(dry)} has a wet well, but no log of its level.",
                "Add a suction_level channel, or remove the wet well.",
            )
        return self

    def station_of(self, pump: Pump) -> Station | None:
        return next((station for station in self.stations if pump.id in station.pumps), None)

    def in_parallel_with(self, pump: Pump) -> tuple[str, ...]:
        """The ids of its station's pumps, or else of those that draw on its wet well, its own among them."""
        if station := self.station_of(pump):
            return station.pumps
        level = self.channels_of(pump).get("suction_level")
        if not (pump.wet_well and level):
            return (pump.id,)
        return tuple(
            other.id
            for other in self.pumps
            if (theirs := self.channels_of(other).get("suction_level"))
            and (theirs.file, theirs.column) == (level.file, level.column)
        )

    def channels_of(self, pump: Pump) -> dict[str, Channel]:
        """A pump's own channels, and its station's where it has none of its own."""
        station = self.station_of(pump)
        own = {
            name: channel.model_copy(update={"where": channel.where or pump.where})
            for name, channel in pump.channels.given().items()
        }
        return (station.channels.given() if station else {}) | own
