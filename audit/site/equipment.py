"""The tables that describe a pump's curve, plate, pipework, motor and drive."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from audit.errors import BadValueError
from audit.site.fields import (
    Area,
    Current,
    Density,
    Diameter,
    Efficiency,
    Flow,
    Frequency,
    Head,
    Height,
    Name,
    Power,
    PowerFactor,
    Pressure,
    Section,
    Share,
    Speed,
    Voltage,
    parse_efficiency,
    unit_of,
)
from audit.units import Kind, Unit, parse_ratio

PartLoad = Literal["model", "constant"]


def parse_by_load(value: object) -> tuple[tuple[float, float], ...]:
    """One efficiency at full load, or a table of them by load, as rising (load, efficiency) pairs."""
    if not isinstance(value, dict | list):
        return ((1.0, parse_efficiency(value)),)
    rows = list(value.items()) if isinstance(value, dict) else value
    rows = [(row.get("load"), row.get("efficiency")) if isinstance(row, dict) else row for row in rows]
    example = 'Write it like { "50 %" = "93.8 %", "75 %" = "94.8 %", "100 %" = "94.7 %" }.'
    if not rows or not all(isinstance(row, list | tuple) and len(row) == 2 for row in rows):
        raise BadValueError("Expected an efficiency for each load.", example)
    table = sorted((parse_ratio(load), parse_efficiency(efficiency)) for load, efficiency in rows)
    loads = [load for load, _ in table]
    if loads[0] <= 0 or loads[-1] > 2 or len(set(loads)) < len(loads):
        raise BadValueError("Each load must be above 0 %, at most 200 %, and given once.", example)
    return tuple(table)


def _motor_class(value: object) -> object:
    text = re.sub(r"[\s_-]+", " ", str(value)).strip().upper()
    return "NEMA Premium" if text in ("NEMA PREMIUM", "PREMIUM", "NEMA") else text.replace("IE ", "IE")


ByLoad = Annotated[tuple[tuple[float, float], ...], PlainValidator(parse_by_load)]
MotorClass = Annotated[
    Literal["IE1", "IE2", "IE3", "IE4", "IE5", "NEMA Premium"], BeforeValidator(_motor_class)
]


class CurveSpec(Section):
    file: Name
    speed_rpm: Speed | None = None
    """As the maker drew it. If not given, what the file states, or else the motor's rated speed."""
    density_kg_m3: Density | None = None
    """That its shaft power is for. If not given, cold water's."""
    impeller_diameter_m: Diameter | None = None
    """That it was drawn for. Needed if another is fitted, or if the file holds several trims."""
    line: Name | None = None
    """Which curve, if the file holds several under names."""
    flow_unit: Annotated[Unit, unit_of(Kind.FLOW, Kind.MASS_FLOW)] | None = None
    """Only if the file states none, such as m3/h."""
    head_unit: Annotated[Unit, unit_of(Kind.LENGTH, Kind.PRESSURE)] | None = None
    """Of head and NPSHr, if the file states none."""
    power_unit: Annotated[Unit, unit_of(Kind.POWER)] | None = None
    """Only if the file states none."""
    bep_flow_m3_s: Flow | None = None
    """Overrules the curve's own peak."""
    minimum_flow_m3_s: Flow | None = None
    """The maker's, at the curve's speed."""
    head_tolerance: Share | None = None
    """How far a sound pump may lie from the curve."""
    efficiency_tolerance: Share | None = None
    """How far a sound pump may lie from the curve."""
    speed_correction: bool = True
    """Whether efficiency falls at lower speed."""
    power_at: Literal["shaft", "motor", "supply"] | None = None
    """Where its power is taken. If not given, at the shaft, or at the supply for a column headed P1."""


class RatedDuty(Section):
    """The duty that is stamped on a pump's own plate."""

    flow_m3_s: Flow
    head_m: Head
    """Of the whole pump, at that flow."""
    speed_rpm: Speed
    """The pump's, as on its plate."""
    efficiency: Efficiency | None = None
    """The pump's own, without the motor. If not given, the average for its style."""


class Side(Section):
    """The suction or the discharge side, between the point of measurement and the flange."""

    diameter_m: Diameter | None = None
    """Of the pipe at the gauge."""
    gauge_height_m: Height = 0.0
    """Above the pump's centre line. With a level, the height of its zero."""
    loss_coefficient: Annotated[float, Field(ge=0, le=10_000)] = 0.0
    """K of any fittings between the gauge or tank and the flange."""
    pressure_at: Literal["gauge", "surface"] | None = None
    """A gauge in the pipe, or the gas above the surface in a closed tank."""
    saturated: bool = False
    """Whether the surface is at the vapour pressure, as in a deaerator."""

    @model_validator(mode="after")
    def _loss_needs_bore(self) -> Self:
        if self.loss_coefficient and not self.diameter_m:
            raise BadValueError.lacking("A loss coefficient needs the pipe's bore.", "diameter", "150 mm")
        return self


class MotorSpec(Section):
    kind: Literal["induction", "permanent-magnet", "reluctance"] = "induction"
    """Permanent-magnet and reluctance motors are synchronous: they have no slip."""
    rated_power_w: Power | None = None
    rated_speed_rpm: Speed | None = None
    frequency_hz: Frequency | None = None
    efficiency: ByLoad | None = None
    """Or give the class."""
    efficiency_class: MotorClass | None = Field(None, alias="class")
    enclosure: Literal["enclosed", "open"] = "enclosed"
    part_load: PartLoad = "model"
    """Whether efficiency follows a model of the losses, or is the same at every load."""
    rated_voltage_v: Voltage | None = None
    rated_current_a: Current | None = None
    power_factor: PowerFactor | None = None
    """cos φ, such as 0.86."""
    service_factor: Annotated[float, Field(ge=1, le=2)] = 1.0
    """If the plate has one, such as 1.15. It is not relied on with a drive."""
    cable_loss: Annotated[Share, Field(le=0.3)] | None = None
    """Between the meter and the motor at full load, as a share of the motor's input."""
    other_load_w: Power | None = None
    """The shaft power of a booster or the like that this motor turns too."""

    @property
    def is_synchronous(self) -> bool:
        return self.kind != "induction"

    @model_validator(mode="after")
    def _load_needs_rating(self) -> Self:
        if not self.rated_power_w and (self.efficiency_class or len(self.efficiency or ()) > 1):
            raise BadValueError.lacking(
                "An efficiency class or a table by load needs the motor's rating.", "rated_power", "75 kW"
            )
        return self

    @model_validator(mode="after")
    def _carries_other_load(self) -> Self:
        if self.other_load_w and self.rated_power_w and self.other_load_w >= self.rated_power_w:
            raise BadValueError(
                "The other load takes all of the motor's rating, and leaves nothing for the pump.",
                "Give only what the booster or the like takes.",
                key="other_load",
            )
        return self


class DriveSpec(Section):
    efficiency: ByLoad | None = None
    """If not given, a typical one."""
    rated_power_w: Power | None = None
    """Of the motor that the drive is sold for, if not this one's."""
    part_load: PartLoad = "model"
    slip_compensation: bool | None = None
    """Whether it logs its set frequency and makes up the slip. If not given, either is allowed for."""


class TransmissionSpec(Section):
    kind: Literal["v-belt", "notched-belt", "synchronous-belt", "gear", "fluid-coupling"] | None = None
    efficiency: Efficiency | None = None
    """A belt needs none. A fluid coupling's is without its slip, and has a typical value too."""
    ratio: Annotated[float, Field(ge=0.02, le=50)] | None = None
    """The motor's speed over the pump's. For a fluid coupling, that of its gear, if it has one."""
    part_load: PartLoad = "model"

    @model_validator(mode="after")
    def _needs_efficiency(self) -> Self:
        if self.efficiency is None and self.kind in (None, "gear"):
            raise BadValueError(
                "Only belts have a typical efficiency.",
                'Add its own, like efficiency = "98 %", or name the belt, like kind = "v-belt".',
                "efficiency",
                "98 %",
            )
        return self


class Bypass(Section):
    """A minimum-flow line that leaves before the flow meter."""

    flow_m3_s: Flow
    head_m: Head | None = None
    """The pump's head at which the line passes that flow."""
    open_below_m3_s: Flow | None = None
    """The metered flow below which it is open. If not given, it always is."""
    control: Literal["on-off", "modulating"] = "on-off"
    """A modulating valve opens just enough to keep that flow through the pump."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.control == "modulating" and self.open_below_m3_s:
            raise BadValueError(
                "A modulating valve opens below its own flow, so it takes no other flow to open at.",
                "Remove open_below.",
                key="open_below",
            )
        return self


class LeakOff(Section):
    """The line that takes the leakage past a balance drum or disc away from the discharge end."""

    flow_m3_s: Flow
    head_m: Head | None = None
    """The pump's head at which the line passes that flow."""
    returns_to: Literal["suction", "tank"] = "suction"
    """The pump's own suction, or the tank or anywhere else ahead of the suction thermometer."""
    in_curve: bool = True
    """Whether the maker's curve already allows for it, as most do."""


class Bleed(Section):
    """Water taken off between two stages, such as for a reheater's spray."""

    flow_m3_s: Flow
    after_stage: Annotated[int, Field(ge=1)]
    """The number of stages that it has passed."""


class WetWell(Section):
    """The sump that the pump empties. With its level, it stands in for a flow meter."""

    area_m2: Area
    """Of the water's surface, between the levels at which the pump starts and stops."""
    accuracy: Annotated[Share, Field(le=0.5)] = 0.05
    """Of the flow that it gives. It rests mostly on how well the area is known."""


class SystemSpec(Section):
    """What the process needs: a pressure at the outlet, or a static head and one unthrottled duty."""

    static_head_m: Height | None = None
    flow_m3_s: Flow | None = None
    """Any flow that the process needs."""
    head_m: Head | None = None
    """At that flow, with no valve throttled."""
    outlet_pressure: Pressure | None = None
    """Needed at the discharge gauge, at that flow or else the highest. Use it where the mains vary."""
    static_pressure: Pressure | None = None
    """Needed at the discharge gauge with no flow, if that is less than the outlet pressure."""
    fills_tank: bool | None = None
    """Whether the pump fills or empties a tank, so that it may take longer over the same volume."""

    @model_validator(mode="after")
    def _one_need(self) -> Self:
        outlet, static = self.outlet_pressure, self.static_pressure
        if outlet and self.head_m is not None:
            raise BadValueError(
                "The need is given both as a head and as an outlet pressure.",
                "Keep the outlet pressure if the inlet pressure varies, and otherwise either one.",
                "head",
            )
        if static and not outlet:
            message = "A static pressure needs the outlet pressure at the highest flow."
            raise BadValueError.lacking(message, "outlet_pressure", "6 bar")
        if static and outlet and (static.unit.absolute or False) != (outlet.unit.absolute or False):
            fix = "Give both as gauge pressures, or both as absolute."
            raise BadValueError("One of the two pressures is absolute.", fix, "static_pressure")
        if static and outlet and static.si > outlet.si:
            message = "The static pressure is higher than the outlet pressure."
            raise BadValueError(message, "Friction only adds to the need: swap them.", "static_pressure")
        return self

    @model_validator(mode="after")
    def _whole_duty(self) -> Self:
        if (self.flow_m3_s is None) != (self.head_m is None) and not self.outlet_pressure:
            raise BadValueError(
                "A duty on the system curve needs both flow and head.", "Give both, or neither."
            )
        if self.head_m is not None and (self.static_head_m is None or self.static_head_m > self.head_m):
            raise BadValueError(
                "A system curve needs a static head that is no higher than the duty's head.",
                'Add or correct it, like static_head = "30 m" ("0 m" for a closed loop).',
                "static_head",
                "30 m",
            )
        return self


TRIM_RANGE = (0.7, 1.3)
"""Of the curve's impeller. Further from it, the affinity laws say little of a cut impeller."""


class PumpUnit(Section):
    """A pump with all that turns it. A site file and a design file describe it alike."""

    stages: Annotated[int, Field(ge=1, le=500)] | None = None
    double_suction: bool = False
    impeller_diameter_m: Diameter | None = None
    """Only if it differs from the curve's."""
    curve: CurveSpec | None = None
    motor: MotorSpec = Field(default_factory=MotorSpec)
    """From the motor's nameplate."""
    drive: DriveSpec | None = None
    transmission: TransmissionSpec | None = None
    """Whatever stands between the motor's shaft and the pump's."""

    @model_validator(mode="after")
    def _trim_needs_reference(self) -> Self:
        if self.impeller_diameter_m and self.curve:
            drawn = self.curve.impeller_diameter_m
            if drawn is None or not TRIM_RANGE[0] <= self.impeller_diameter_m / drawn <= TRIM_RANGE[1]:
                raise BadValueError(
                    "A fitted impeller's diameter needs the curve's own, within 30 % of it.",
                    "Give impeller_diameter under [pump.curve] too, or use the curve of the fitted impeller.",
                    key="curve.impeller_diameter",
                )
        return self

    @property
    def usable_service_factor(self) -> float:
        """The plate's is for the mains. A drive's waveform heats the motor, and may use that margin up."""
        return 1.0 if self.drive else self.motor.service_factor

    @property
    def speed_varies(self) -> bool:
        """Whether the pump's speed is controlled, by whatever means."""
        return self.drive is not None or self.has_fluid_coupling

    @property
    def has_fluid_coupling(self) -> bool:
        return self.transmission is not None and self.transmission.kind == "fluid-coupling"

    @property
    def metered_drive(self) -> DriveSpec | None:
        """The drive, if its loss is part of the power that is counted."""
        return self.drive

    def with_motor(self, **changes: float | None) -> Self:
        return self.model_copy(update={"motor": self.motor.model_copy(update=changes)})
