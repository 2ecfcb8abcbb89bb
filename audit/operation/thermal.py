"""Efficiency from the temperature rise in every row, where the two thermometers are good enough for it."""

import math
from dataclasses import dataclass

import numpy as np

from audit.arrays import Floats, Mask, floats, ratio
from audit.ingest.signals.recording import Recording
from audit.operation.assumptions import Assumptions
from audit.operation.flow import PumpFlow
from audit.operation.instruments import LIMIT_TO_95, reading_limit
from audit.operation.measure import Measured
from audit.operation.steadiness import clear_of_stops
from audit.physics.attainable import HIGHEST_EFFICIENCY
from audit.physics.temperature_rise import Warming, warming
from audit.units.display import number

MECHANICAL_LOSS = 0.01
"""Of shaft power: what the bearings and seals lose, which never reaches the water. Its limit of error is as
large, so that it spans a large pump and a small one."""
WORST_ERROR = 0.04
"""In efficiency, at 95 %. Wider than this, it could not tell a worn pump from a new one."""
USUAL_EFFICIENCY = 0.8
"""Of a feed pump, for saying how good the thermometers would have to be."""
WARM_UP_S = 600.0
"""After a start the casing and the thermowells take up heat, and the rise is not yet the pump's."""
_THERMOMETERS = ("temperature", "discharge_temperature")


@dataclass(frozen=True)
class ThermalEfficiency:
    efficiency: Floats
    error: Floats
    """The 95 % limit, in efficiency."""
    assumptions: Assumptions = ()


def thermal_efficiency(pump: Measured, flow: PumpFlow, steady: Mask) -> ThermalEfficiency:
    recording, liquid = pump.recording, pump.heads.liquid
    unknown = np.full(len(steady), np.nan)

    def withheld(why: str) -> ThermalEfficiency:
        return ThermalEfficiency(unknown, unknown, (f"The temperature rise gives no efficiency: {why}.",))

    if "discharge_temperature" not in recording.values:
        return ThermalEfficiency(unknown, unknown)
    if lacking := _lacking(pump):
        return withheld(lacking)
    inlet_k, outlet_k = (recording.values[name] for name in _THERMOMETERS)
    rise_pa, rise_k = pump.heads.rise_pa, outlet_k - inlet_k
    state = warming(inlet_k + rise_k / 2, np.fmax(liquid.suction_abs_pa, liquid.vapour_pa) + rise_pa / 2)
    counted = (1 - MECHANICAL_LOSS) * _counted_share(pump, flow)
    efficiency = state.efficiency(rise_pa, rise_k) * counted
    by_pressure = _pressure_limit_pa(pump)
    by_kelvin = np.hypot(*(_limit(recording, name) for name in _THERMOMETERS))
    shifts = (
        state.efficiency(rise_pa, rise_k + by_kelvin) * counted - efficiency,
        state.efficiency(rise_pa + by_pressure, rise_k) * counted - efficiency,
        MECHANICAL_LOSS * efficiency,
    )
    error = LIMIT_TO_95 * np.sqrt(np.sum(np.square(shifts), axis=0))
    use = steady & clear_of_stops(recording, pump.activity, WARM_UP_S) & np.isfinite(efficiency + error)
    if not use.any():
        return withheld("the pump never ran steadily and warmed up with both thermometers reading")
    # The log is judged as a whole: a limit for each row would keep just those that noise had made look worse.
    usual, usual_error = float(np.median(efficiency[use])), float(np.median(error[use]))
    if usual_error > WORST_ERROR:
        needed_k = _accuracy_needed_k(state, rise_pa, use)
        return withheld(
            f"at this head the thermometers would leave it uncertain by more than {100 * WORST_ERROR:.0f} "
            f"points. Each needs an accuracy of about {number(needed_k, 1)} K, stated in its channel"
        )
    if usual > HIGHEST_EFFICIENCY:
        return withheld("it is too small for any pump. Compare the two thermometers side by side")
    use &= error <= 2 * WORST_ERROR
    taken = "Efficiency from the temperature rise allows 1 % of the shaft power for bearings and seals."
    return ThermalEfficiency(np.where(use, efficiency, np.nan), np.where(use, error, np.nan), (taken,))


def _lacking(pump: Measured) -> str | None:
    signals = pump.recording.signals
    if not pump.fluid.liquid.is_water:
        return "it is worked out for water only"
    if "temperature" not in signals:
        return "it needs a temperature channel at the suction too"
    if "discharge_temperature" in pump.shared:
        return "a header's thermometer sees the water of several pumps"
    if pump.heads.basis != "gauges" or pump.heads.discharge.surface:
        return "it needs the pressure on both sides of the pump"
    return None


def _accuracy_needed_k(state: Warming, rise_pa: Floats, use: Mask) -> float:
    """For each of two thermometers, from dη = η²·c_p·dT/(v·Δp), leaving some room for the other errors."""
    ideal_k = np.median((state.volume_m3_kg * rise_pa / state.specific_heat_j_kg_k)[use])
    return float(0.8 * WORST_ERROR * ideal_k / USUAL_EFFICIENCY**2 / LIMIT_TO_95 / math.sqrt(2))


def _limit(recording: Recording, channel: str) -> Floats:
    return reading_limit(recording, channel, recording.values[channel])


def _pressure_limit_pa(pump: Measured) -> Floats:
    gauges = [name for name in pump.heads.channels if name.endswith("pressure")]
    return floats(np.linalg.norm([_limit(pump.recording, name) for name in gauges], axis=0))


def _counted_share(pump: Measured, flow: PumpFlow) -> Floats | float:
    """The flow that the efficiency counts as useful, over the flow that carries the heat past the sensors.

    A leak-off that returns inside the suction thermometer hands its heat on to the delivered water. One that
    leaves for good takes its share of the work with it.
    """
    if (leak_off := pump.pump.leak_off) is None:
        return 1.0
    net = flow.pumped_m3_s - (0.0 if leak_off.in_curve else flow.leak_off_m3_s)
    return ratio(flow.pumped_m3_s, net + (flow.leak_off_m3_s if leak_off.returns_to == "tank" else 0.0))
