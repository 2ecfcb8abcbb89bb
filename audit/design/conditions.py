"""The pressures and temperature at a design's two ends, and the slips that make them impossible."""

from dataclasses import dataclass

from audit.design.inlet import Inlet, inlet_at, water_at
from audit.design.model import Boiler, Design
from audit.design.sheet import Sheet
from audit.errors import BadValueError, Problems
from audit.operation.liquid_state import absolute_pa
from audit.physics import water
from audit.physics.head import SEA_LEVEL_PA, atmospheric_pressure_pa
from audit.physics.liquid import ROOM_K
from audit.units import Quantity

ROUNDING_K = 0.6
"""How far a stated temperature may lie from saturation and still mean it, as 104 °C does at 0.15 barg."""
SATURATED_K = 1.5
"""Water this near its boiling point is at it, as far as round figures can tell."""


@dataclass(frozen=True)
class Conditions:
    """Pressures are absolute."""

    liquid: Inlet
    atmosphere_pa: float
    suction_pa: float
    discharge_pa: float


def read_conditions(sheet: Sheet, design: Design, name: str) -> Conditions:
    """Work out the conditions, or raise an `InputError` that names every slip."""
    sheet.part("Liquid and site")
    reader = _ConditionsReader(sheet, design, name, _atmosphere_pa(sheet, design), Problems())
    reader.check_pressures()
    reader.problems.raise_any()
    liquid, suction_pa = reader.inlet()
    if design.boiler:
        reader.check_boiler(design.boiler, liquid)
        outlet: Quantity | None = design.boiler.pressure or design.boiler.allowable_pressure
    else:
        outlet = design.discharge.pressure if design.discharge else None
    reader.problems.raise_any()
    conditions = Conditions(liquid, reader.atmosphere_pa, suction_pa, reader.absolute_pa(outlet))
    if design.discharge and conditions.discharge_pa < 0.98 * (liquid.vapour_pa or 0):
        sheet.warnings.append(
            "The liquid is above its boiling point at the discharge pressure, so it flashes on the way "
            "there, and the friction worked out here does not hold."
        )
    if liquid.water_k and liquid.vapour_pa:
        density = liquid.density_kg_m3
        sheet.step("Density", "ρ = IAPWS-IF97 at T and p_s", density, T=liquid.water_k, p_s=suction_pa)
        sheet.step("Vapour pressure", "p_v = IAPWS-IF97 at T", liquid.vapour_pa, T=liquid.water_k)
    return conditions


def _atmosphere_pa(sheet: Sheet, design: Design) -> float:
    site = design.site
    if site.atmospheric_pressure_pa:
        return site.atmospheric_pressure_pa
    if site.altitude_m is None:
        sheet.assumptions.append("No altitude is given, so the site is taken to be at sea level.")
        return SEA_LEVEL_PA
    pressure = atmospheric_pressure_pa(site.altitude_m)
    return sheet.step("Air pressure", "p_atm = 1976 standard atmosphere at z", pressure, z=site.altitude_m)


def _boils(temperature_k: float, pressure_abs_pa: float) -> bool:
    return bool(water.vapour_pressure_pa(temperature_k - ROUNDING_K) > pressure_abs_pa)


def _saturated(temperature_k: float, pressure_abs_pa: float) -> bool:
    return bool(abs(water.boiling_point_k(pressure_abs_pa) - temperature_k) <= SATURATED_K)


@dataclass
class _ConditionsReader:
    sheet: Sheet
    design: Design
    name: str
    atmosphere_pa: float
    problems: Problems

    def absolute_pa(self, pressure: Quantity | None) -> float:
        return absolute_pa(pressure, self.atmosphere_pa)

    def refuse(self, place: str, message: str, fix: str) -> None:
        self.problems.add(message, fix, self.name, place)

    def check_pressures(self) -> None:
        stated = {
            f"{table}.{key}": value
            for table in ("suction", "discharge", "boiler")
            for key, value in getattr(self.design, table) or ()
            if key.endswith("pressure") and value is not None
        }
        any_absolute = any(pressure.unit.absolute for pressure in stated.values())
        for place, pressure in stated.items():
            if self.absolute_pa(pressure) <= 0:
                self.refuse(
                    place,
                    f'"{pressure}" is at or below a perfect vacuum. Gauge may be mixed with absolute.',
                    'Write a vacuum like "-0.3 barg" or "0.7 bara".',
                )
            elif self.absolute_pa(pressure) > water.HIGHEST_PA:
                self.refuse(place, f'Found "{pressure}"; expected at most 1,000 bar.', "Check the unit.")
            elif pressure.unit.absolute is None:
                self._note_unmarked(place, pressure, any_absolute)

    def _note_unmarked(self, place: str, pressure: Quantity, any_absolute: bool) -> None:
        taken = f"{place}, {pressure}, says neither gauge nor absolute and is taken as gauge"
        if abs(pressure.si / SEA_LEVEL_PA - 1) < 0.005:
            doubt = "it looks like the atmosphere's absolute pressure"
        elif any_absolute:
            doubt = "another pressure is absolute"
        else:
            self.sheet.assumptions.append(f"{taken}.")
            return
        self.sheet.warnings.append(
            f"Gauge may be mixed with absolute: {taken}, but {doubt}. Say which, like barg or bara."
        )

    def inlet(self) -> tuple[Inlet, float]:
        fluid, suction = self.design.fluid, self.design.suction
        stated = suction.pressure if suction else None
        pressure = self.absolute_pa(stated)
        deaerator = suction is not None and suction.source == "deaerator"
        try:
            liquid = inlet_at(
                fluid.liquid, fluid.temperature_k or self._temperature_k(deaerator, stated), pressure
            )
        except BadValueError as error:
            raise error.at(self.name, "fluid.temperature") from None
        if deaerator and liquid.vapour_pa is None:
            self.refuse("fluid.density", "A deaerator holds water.", "Give its temperature instead.")
        if suction and (stated or not deaerator):
            self._check_liquid(liquid, stated, deaerator)
        if deaerator and liquid.vapour_pa:
            return liquid, liquid.vapour_pa
        return liquid, max(pressure, liquid.vapour_pa or 0)

    def _temperature_k(self, deaerator: bool, stated: Quantity | None) -> float:
        if self.design.fluid.density_kg_m3:
            return ROOM_K
        if deaerator and stated:
            pressure = self.absolute_pa(stated)
            boiling = water.boiling_point_k(pressure)
            if not boiling > 0:
                raise BadValueError(f'No deaerator works at "{stated}".', "Check its pressure and unit.")
            return self.sheet.step("Temperature", "T = boiling point at p_s", boiling, p_s=pressure)
        if deaerator or self.design.boiler:
            raise BadValueError(
                "The feed water's temperature is missing.",
                'Add it under [fluid], like temperature = "104 degC".',
            )
        self.sheet.assumptions.append(
            f"No temperature or density is given, so the liquid is water at {self.sheet.text('T', ROOM_K)}."
        )
        return ROOM_K

    def _check_liquid(self, liquid: Inlet, stated: Quantity | None, deaerator: bool) -> None:
        text, pressure, kelvin = self.sheet.text, self.absolute_pa(stated), liquid.water_k
        if liquid.vapour_pa is None:
            return
        if _boils(kelvin, pressure) if kelvin else liquid.vapour_pa > 1.02 * pressure:
            what = f"Water at {text('T', kelvin)}" if kelvin else "The liquid"
            message = (
                f"{what} is above its boiling point at {text('p', pressure)}: it needs at least "
                f"{text('p', liquid.vapour_pa)}."
            )
            fix = "Correct the temperature or the pressure. For a deaerator, either one alone will do."
            if (
                kelvin
                and stated
                and stated.unit.absolute
                and _saturated(kelvin, pressure + self.atmosphere_pa)
            ):
                message += f' "{stated}" looks like a gauge pressure written as absolute.'
                fix = "Write it as gauge, like barg or psig."
            self.refuse("suction.pressure" if stated else "fluid.temperature", message, fix)
        elif deaerator and kelvin and stated and not _saturated(kelvin, pressure):
            message = (
                f"A deaerator's water is at its boiling point, which is {text('p', liquid.vapour_pa)} at "
                f"{text('T', kelvin)}, but the pressure comes to {text('p', pressure)}."
            )
            if not stated.unit.absolute and _saturated(kelvin, stated.si):
                slip = f'{message} "{stated}" looks like an absolute pressure written as gauge.'
                self.refuse("suction.pressure", slip, "Write it as absolute, like bara or psia.")
            else:
                self.sheet.warnings.append(f"{message} The lower is used, which is on the safe side.")

    def check_boiler(self, boiler: Boiler, liquid: Inlet) -> None:
        if liquid.water_k is None:
            self.refuse("fluid.density", "A boiler is fed with water.", "Give its temperature instead.")
            return
        allowable = self.absolute_pa(boiler.allowable_pressure)
        working = self.absolute_pa(boiler.pressure or boiler.allowable_pressure)
        if working > allowable:
            self.refuse(
                "boiler.pressure",
                f'"{boiler.pressure}" is above the allowable "{boiler.allowable_pressure}".',
                "Correct it, and check that gauge is not mixed with absolute.",
            )
        if boiler.lowest_pressure and self.absolute_pa(boiler.lowest_pressure) > working:
            message = f'"{boiler.lowest_pressure}" is above the working pressure.'
            self.refuse("boiler.lowest_pressure", message, "Give the pressure in a blowdown or a cold start.")
        if liquid.water_k > water.boiling_point_k(working) - SATURATED_K:
            self.refuse(
                "fluid.temperature",
                f"{self.sheet.text('T', liquid.water_k)} is as hot as the boiler's steam. It looks like the "
                "steam's temperature, not the feed water's.",
                "Give the temperature in the deaerator or feed tank.",
            )
        for key, kelvin, sign in (
            ("coldest", boiler.coldest_feed_k, -1),
            ("hottest", boiler.hottest_feed_k, 1),
        ):
            if kelvin is not None:
                self._check_swing(f"boiler.{key}_feed", kelvin, sign * (kelvin - liquid.water_k))

    def _check_swing(self, place: str, kelvin: float, outward_k: float) -> None:
        suction, shown = self.design.suction, self.sheet.text("T", kelvin)
        try:
            water_at(kelvin, SEA_LEVEL_PA)
        except BadValueError as error:
            self.refuse(place, error.message, error.fix)
        if outward_k < -ROUNDING_K:
            message = f"{shown} lies on the wrong side of the feed water's usual temperature."
            self.refuse(place, message, "Put the usual temperature between the coldest and the hottest.")
        elif suction and suction.source != "deaerator" and _boils(kelvin, self.absolute_pa(suction.pressure)):
            message = f"Water at {shown} is above its boiling point at the tank's pressure."
            self.refuse(place, message, "Correct the temperature or the tank's pressure.")
