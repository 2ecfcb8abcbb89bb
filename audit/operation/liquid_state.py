"""The state of the liquid on each side of the pump: pressure, temperature, density."""

from dataclasses import dataclass

import numpy as np

from audit.arrays import Floats, Mask
from audit.ingest.signals.recording import Recording
from audit.operation.assumptions import Assumptions, assumed_if
from audit.physics.head import SEA_LEVEL_PA, atmospheric_pressure_pa
from audit.physics.liquid import ROOM_K, Liquid
from audit.site.equipment import Side
from audit.site.model import Fluid, Location, Pump
from audit.units import Quantity
from audit.units.display import Display

SATURATION_SLACK = 0.05
"""Water in a deaerator is at its boiling point, so 1 K or a little gauge error puts the readings below it."""
COLD_K = 313.15
LITTLE_VARIATION_K = 8.0
"""Cold water that varies this little changes neither density nor NPSH by anything that could be measured."""


@dataclass(frozen=True)
class LiquidState:
    temperature_k: Floats
    temperature_assumed: bool
    suction_abs_pa: Floats
    discharge_abs_pa: Floats
    vapour_pa: Floats
    density_kg_m3: Floats
    """At suction."""
    mean_density_kg_m3: Floats
    not_liquid: Mask
    assumptions: Assumptions


def liquid_state(pump: Pump, fluid: Fluid, location: Location, recording: Recording) -> LiquidState:
    liquid = fluid.liquid
    temperature, of_temperature = _temperature(fluid, recording)
    vapour = liquid.vapour_pa(temperature)
    suction, of_suction = _absolute("suction", pump.suction, vapour, location, recording)
    discharge, of_discharge = _absolute("discharge", pump.discharge, vapour, location, recording)
    by_difference = suction + recording.values.get("differential_pressure", np.nan)
    inlet = _density(liquid, temperature, suction, vapour)
    outlet = _density(liquid, temperature, np.where(np.isnan(discharge), by_difference, discharge), vapour)
    of_water = assumed_if(
        liquid.is_water,
        "The liquid is water, by IAPWS-IF97. Head uses the mean of suction and discharge density.",
    )
    return LiquidState(
        temperature_k=temperature,
        temperature_assumed=_temperature_is_unknown(fluid, recording),
        suction_abs_pa=suction,
        discharge_abs_pa=discharge,
        vapour_pa=vapour,
        density_kg_m3=inlet,
        mean_density_kg_m3=(inlet + outlet) / 2,
        not_liquid=np.isfinite(temperature) & np.isnan(inlet + outlet),
        assumptions=of_temperature + of_suction + of_discharge + of_water,
    )


def _density(liquid: Liquid, temperature_k: Floats, pressure_pa: Floats, vapour_pa: Floats) -> Floats:
    """Where the pressure is not logged, the water is taken as open to the air, or just liquid if hotter."""
    boiling = liquid.is_water & (pressure_pa < vapour_pa * (1 - SATURATION_SLACK))
    pressure = np.where(np.isnan(pressure_pa), SEA_LEVEL_PA, pressure_pa)
    return np.where(boiling, np.nan, liquid.density_kg_m3(temperature_k, pressure))


def _temperature_is_unknown(fluid: Fluid, recording: Recording) -> bool:
    return not ("temperature" in recording.values or fluid.temperature_k or fluid.density_kg_m3)


def _temperature(fluid: Fluid, recording: Recording) -> tuple[Floats, Assumptions]:
    count = len(recording.seconds)
    if _temperature_is_unknown(fluid, recording):
        taken = "No temperature is logged or given: the water is taken to be at 20 °C (68 °F)."
        return np.full(count, ROOM_K), (taken,)
    if (logged := recording.values.get("temperature")) is None:
        return np.full(count, fluid.temperature_k or np.nan), ()
    missing = np.isnan(logged)
    if not missing.any() or missing.all():
        return logged, ()
    if fluid.temperature_k:
        taken = "Where the temperature was not logged, the one under [fluid] is used."
        return np.where(missing, fluid.temperature_k, logged), (taken,)
    low, middle, high = np.nanquantile(logged, (0.01, 0.5, 0.99))
    if high - low <= LITTLE_VARIATION_K and high <= COLD_K:
        taken = "The water is cold and hardly varies, so its median temperature fills the log's gaps."
        return np.where(missing, middle, logged), (taken,)
    return logged, ()


def is_gauge_in_pipe(name: str, side: Side, recording: Recording) -> bool:
    """Whether this side's pressure is logged in the pipe. Beside a level it is the tank's, unless stated."""
    usual = "surface" if f"{name}_level" in recording.values else "gauge"
    return f"{name}_pressure" in recording.values and (side.pressure_at or usual) == "gauge"


def _absolute(
    name: str, side: Side, vapour_pa: Floats, location: Location, recording: Recording
) -> tuple[Floats, Assumptions]:
    """One side's absolute pressure: at its gauge, or on its tank's surface."""
    if side.saturated and not is_gauge_in_pipe(name, side, recording):
        return vapour_pa, (f"The {name} tank is at its boiling point: its pressure is the vapour pressure.",)
    if f"{name}_pressure" in recording.values:
        return logged_absolute_pa(f"{name}_pressure", location, recording)
    if f"{name}_level" in recording.values:
        air_pa, of_air = atmosphere_pa(location)
        taken = f"The {name} level is of a surface open to the air, measured from the pump's datum."
        return np.full_like(vapour_pa, air_pa), (taken, *of_air)
    return np.full_like(vapour_pa, np.nan), ()


def logged_absolute_pa(channel: str, location: Location, recording: Recording) -> tuple[Floats, Assumptions]:
    unit = recording.signals[channel].unit
    if unit.absolute:
        return recording.values[channel], ()
    label = channel.replace("_", " ")
    of_basis = assumed_if(
        unit.absolute is None,
        f"The {label} is taken as gauge, since its unit ({unit.symbol}) does not say absolute.",
    )
    air_pa, of_air = atmosphere_pa(location)
    return recording.values[channel] + air_pa, of_basis + of_air


def absolute_pa(pressure: Quantity | None, air_pa: float) -> float:
    """A pressure is gauge unless its unit says absolute. None is the open air."""
    if pressure is None:
        return air_pa
    return pressure.si if pressure.unit.absolute else pressure.si + air_pa


def atmosphere_pa(location: Location) -> tuple[float, Assumptions]:
    if location.atmospheric_pressure_pa:
        return location.atmospheric_pressure_pa, ()
    altitude = location.altitude_m
    pressure = SEA_LEVEL_PA if altitude is None else atmospheric_pressure_pa(altitude)
    where = "sea level, as no altitude is given" if altitude is None else "the site's altitude"
    shown = Display(location.units).text("pressure", pressure / 1000, 4)
    return pressure, (f"Atmospheric pressure is {shown}: the standard atmosphere at {where}.",)
