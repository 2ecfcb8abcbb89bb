"""Head and NPSH available in every row, from whichever pressures and levels were logged."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from audit.arrays import Floats
from audit.ingest.signals.recording import Recording
from audit.operation.assumptions import Assumptions, assumed_if
from audit.operation.liquid_state import LiquidState, is_gauge_in_pipe
from audit.physics.head import Tapping, npsh_available_m, pressure_head_m, total_head_m
from audit.site.equipment import Side
from audit.site.model import Pump
from audit.units import Kind

HeadBasis = Literal["gauges", "static", "logged"]
"""`static` is the lift between two surfaces, without the pipe losses that the pump also overcomes."""


@dataclass(frozen=True)
class Heads:
    """Works out head for any flow, since a flow that is estimated from head needs a second pass."""

    basis: HeadBasis | None
    liquid: LiquidState
    rise_pa: Floats
    suction: Tapping
    discharge: Tapping
    suction_tapping: Tapping | None
    """As it really is, for NPSH; None if that is unknown. `suction` drops what cancels out of the head."""
    channels: tuple[str, ...] = ()
    assumptions: Assumptions = ()

    def head_m(self, flow_m3_s: Floats) -> Floats:
        return total_head_m(self.rise_pa, self._density, flow_m3_s, self.suction, self.discharge)

    @property
    def pressure_head_m(self) -> Floats:
        return pressure_head_m(self.rise_pa, self._density)

    def npsha_m(self, flow_m3_s: Floats) -> Floats:
        liquid = self.liquid
        if self.suction_tapping is None:
            return flow_m3_s * np.nan
        return npsh_available_m(
            liquid.suction_abs_pa, liquid.vapour_pa, liquid.density_kg_m3, flow_m3_s, self.suction_tapping
        )

    @property
    def _density(self) -> Floats:
        return self.liquid.mean_density_kg_m3


@dataclass(frozen=True)
class _SideReading:
    """Where one side's pressure applies, and the channels that say so."""

    tapping: Tapping
    channels: tuple[str, ...]
    assumptions: Assumptions = ()
    level_unknown: bool = False
    """Of a tank whose pressure is known. Its level is a small part of the head, but may be all the NPSH."""


def head_model(pump: Pump, recording: Recording, liquid: LiquidState) -> Heads:
    values = recording.values
    inlet = _side_reading("suction", pump.suction, recording, liquid)
    outlet = _side_reading("discharge", pump.discharge, recording, liquid)
    for_npsh = None if inlet.level_unknown else inlet.tapping
    taken = inlet.assumptions + outlet.assumptions
    if "head" in values:
        taken += ("The head channel is taken as the pump's total head.",)
        head, no_rise = Tapping(length_m("head", recording, liquid)), np.zeros_like(values["head"])
        return Heads("logged", liquid, no_rise, Tapping(), head, for_npsh, ("head",), taken)
    if (rise := values.get("differential_pressure")) is not None:
        taken += ("The differential pressure's lines are taken as full, so the tappings' heights cancel.",)
        sides = (
            Tapping(0.0, side.diameter_m, side.loss_coefficient) for side in (pump.suction, pump.discharge)
        )
        suction, discharge, of_bores = _same_bore_unless_known(*sides)
        channels = ("differential_pressure",)
        return Heads("gauges", liquid, rise, suction, discharge, for_npsh, channels, taken + of_bores)
    rise = liquid.discharge_abs_pa - liquid.suction_abs_pa
    if not ((inlet.channels or pump.suction.saturated) and outlet.channels):
        return Heads(None, liquid, rise * np.nan, inlet.tapping, outlet.tapping, for_npsh, (), taken)
    suction, discharge, of_bores = _same_bore_unless_known(inlet.tapping, outlet.tapping)
    static = discharge.surface and not discharge.loss_coefficient
    taken += of_bores
    if static:
        taken += ("Head is the static lift alone: it leaves out the pipe losses that the pump overcomes.",)
    elif not (suction.loss_coefficient or discharge.loss_coefficient):
        taken += ("No loss is allowed for between the points of measurement and the pump's flanges.",)
    taken += assumed_if(
        not (suction.surface or discharge.surface or _heights_given(pump)),
        "No gauge heights are given: both gauges are taken to be at the pump's datum.",
    )
    basis: HeadBasis = "static" if static else "gauges"
    return Heads(basis, liquid, rise, suction, discharge, for_npsh, inlet.channels + outlet.channels, taken)


def geometry_known(pump: Pump) -> bool:
    """Whether the site file gives the gauges' heights and the bores."""
    return _heights_given(pump) and bool(pump.suction.diameter_m and pump.discharge.diameter_m)


def _heights_given(pump: Pump) -> bool:
    return any("gauge_height_m" in side.model_fields_set for side in (pump.suction, pump.discharge))


def length_m(channel: str, recording: Recording, liquid: LiquidState) -> Floats:
    """A head or level, which a hydrostatic sensor gives as a pressure."""
    if recording.signals[channel].unit.kind is Kind.PRESSURE:
        return pressure_head_m(recording.values[channel], liquid.mean_density_kg_m3)
    return recording.values[channel]


def _side_reading(name: str, side: Side, recording: Recording, liquid: LiquidState) -> _SideReading:
    in_pipe = is_gauge_in_pipe(name, side, recording)
    tapping = Tapping(side.gauge_height_m, side.diameter_m, side.loss_coefficient, surface=not in_pipe)
    if in_pipe:
        taken = assumed_if(
            side.saturated and side.pressure_at is None,
            f"No {name} level is given, so the {name} pressure is taken as that of a gauge in the pipe, and "
            f"saturated is not used. If it is the tank's own pressure, give the {name}_level.",
        )
        return _SideReading(tapping, (f"{name}_pressure",), taken)
    pressures = (f"{name}_pressure",) if f"{name}_pressure" in recording.values and not side.saturated else ()
    if f"{name}_level" not in recording.values:
        unknown = bool(pressures or side.saturated) and "gauge_height_m" not in side.model_fields_set
        taken = assumed_if(
            unknown, f"No {name} level is given, so that tank's surface is taken to be at the pump's datum."
        )
        return _SideReading(tapping, pressures, taken, level_unknown=unknown)
    taken = assumed_if(
        pressures and side.pressure_at is None,
        f"Both a {name} level and a {name} pressure are given, so the pressure is taken as that on the "
        f'tank\'s surface. If it is a gauge in the pipe, set pressure_at = "gauge" under [pump.{name}].',
    )
    height = length_m(f"{name}_level", recording, liquid) + side.gauge_height_m
    return _SideReading(replace(tapping, height_m=height), (*pressures, f"{name}_level"), taken)


def _same_bore_unless_known(*sides: Tapping) -> tuple[Tapping, Tapping, Assumptions]:
    """One gauge's velocity head without the other's would be worse than neither."""
    suction, discharge = sides
    if all(side.surface or side.diameter_m for side in sides):
        return suction, discharge, ()
    if suction.surface or discharge.surface:
        return suction, discharge, ("No bore is given at the gauge, so its velocity head is left out.",)
    bore = suction.diameter_m or discharge.diameter_m
    taken = "The two bores are not both given, so they are taken as equal: the velocity heads cancel."
    return replace(suction, diameter_m=bore), replace(discharge, diameter_m=bore), (taken,)
