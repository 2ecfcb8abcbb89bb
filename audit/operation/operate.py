"""The second pass: flow, and with it head, efficiency and what the curve expects in every row."""

from dataclasses import dataclass, field, replace

import numpy as np

from audit.arrays import Floats, Mask
from audit.ingest.signals.series.step_series import StepSeries
from audit.operation.assumptions import Assumptions
from audit.operation.comparison import chain_of, comparable, curve_columns
from audit.operation.expectation import Chain
from audit.operation.flow import PumpFlow, pump_flow
from audit.operation.integrals import row_energy_j, row_volume_m3
from audit.operation.liquid_state import logged_absolute_pa
from audit.operation.measure import Measured
from audit.operation.prices import prices_per_j
from audit.operation.rows import Rows
from audit.operation.shaft import MeteringPoint, pump_power
from audit.operation.sharing import ParallelSet, StationShare, share_of_station
from audit.operation.site_clock import SiteClock
from audit.operation.steadiness import settled_rows, steady_rows
from audit.operation.thermal import thermal_efficiency
from audit.physics.electrical import unbalance
from audit.physics.head import hydraulic_power_w, pressure_head_m
from audit.site.model import Location


@dataclass(frozen=True)
class Operation:
    """How a pump ran, and what that rests on."""

    measured: Measured
    rows: Rows
    clock: SiteClock
    chain: Chain | None
    """None without a curve."""
    compared_at: MeteringPoint | None
    estimated: dict[str, str]
    """How each quantity that was not measured was found."""
    assumptions: Assumptions
    duties: dict[bytes, Rows] = field(default_factory=dict, init=False, repr=False, compare=False)
    """What `reconcile.bands.duties` has worked out so far, by mask. A changed copy starts with none."""

    @property
    def timed(self) -> bool:
        return self.measured.recording.start_ms is not None

    def comparing(self, mask: Mask) -> "Operation":
        """With only these of its compared rows held against the curve."""
        return replace(self, rows=replace(self.rows, compared=self.rows.compared & mask))

    def during(self, start_ms: int, end_ms: int) -> "Operation":
        first, last = np.searchsorted(self.rows.start_ms, (start_ms, end_ms))
        return replace(self, rows=self.rows.take(slice(first, last)))


def operate(pump: Measured, pumps: ParallelSet, location: Location, price: StepSeries | None) -> Operation:
    recording, heads, active = pump.recording, pump.heads, pump.activity
    liquid, clock = heads.liquid, SiteClock(location.zone if location.timezone else None)
    share = share_of_station(pump, pumps)
    power = pump_power(pump, share.power, pump.speed.ratio)
    flow = pump_flow(pump, share, power.shaft_w)
    head = heads.head_m(np.where(active.running, flow.pumped_m3_s, 0.0))
    speed, speed_estimate = _speed(pump, flow.pumped_m3_s, head)
    speed = np.where(active.stopped, 0.0, speed)
    if speed_estimate:
        power = pump_power(pump, share.power, speed)
    settled = settled_rows(recording, active, pump.pump.limits.settling_time_s)
    steady = steady_rows(recording, settled, (flow.pumped_m3_s, head, power.metered_w, pump.speed.ratio))
    chain = chain_of(pump.equipment, power.compared_at)
    hydraulic = hydraulic_power_w(flow.pumped_m3_s, head, liquid.density_kg_m3)
    energy_j, energy_s = row_energy_j(pump, share.power, power.input_w)
    volume_m3, volume_s = row_volume_m3(pump, share.flow, flow.delivered_m3_s)
    start_ms = recording.row_starts_ms
    valve_head, of_valve = _valve_head_m(pump, location)
    prices, of_prices = prices_per_j(location, price, clock, start_ms, recording.row_ends_ms)
    thermal = thermal_efficiency(pump, flow, steady)
    rows = Rows(
        start_ms=start_ms,
        seconds=recording.seconds,
        running=active.running,
        running_s=active.running_share * recording.seconds,
        stopped=active.stopped,
        settled=settled,
        steady=steady,
        compared=steady & ~flow.estimated & share.by_evidence,
        not_liquid=liquid.not_liquid,
        flow_estimated=flow.estimated,
        alone=share.flow_error == 0,
        flow_m3_s=flow.pumped_m3_s,
        flow_error_m3_s=flow.error_m3_s,
        head_m=head,
        pressure_head_m=heads.pressure_head_m,
        valve_head_m=valve_head,
        suction_abs_pa=liquid.suction_abs_pa,
        discharge_abs_pa=liquid.discharge_abs_pa,
        temperature_k=liquid.temperature_k,
        density_kg_m3=liquid.density_kg_m3,
        speed=speed,
        npsha_m=heads.npsha_m(flow.pumped_m3_s),
        # With a flow read off the power curve, or a share that is a guess, an efficiency is only an echo.
        hydraulic_w=np.where(flow.from_power | (active.running & ~share.by_evidence), np.nan, hydraulic),
        input_w=power.input_w,
        input_error=np.zeros_like(head) + pump.input.error,
        shaft_w=power.shaft_w,
        metered_w=power.metered_w,
        motor_load=power.motor_load,
        **curve_columns(chain, power.compared_at, flow, head, speed, liquid.density_kg_m3),
        thermal_efficiency=thermal.efficiency,
        thermal_efficiency_error=thermal.error,
        energy_j=energy_j,
        energy_logged_s=energy_s,
        volume_m3=volume_m3,
        volume_logged_s=volume_s,
        price_per_j=prices,
        readings=recording.values,
        unbalance={
            name: unbalance(recording.phases[name])
            for name in ("voltage", "current")
            if name in recording.phases
        },
    )
    rows = replace(rows, compared=rows.compared & comparable(chain, rows))
    estimated = _estimated(pump, share, flow, speed_estimate)
    assumptions = (
        pump.assumptions + share.assumptions + flow.assumptions + thermal.assumptions + of_valve + of_prices
    )
    return Operation(pump, rows, clock, chain, power.compared_at, estimated, assumptions)


def _speed(pump: Measured, flow_m3_s: Floats, head_m: Floats) -> tuple[Floats, str | None]:
    """The speed, and how it was estimated if it varies and is not logged."""
    curve = pump.equipment.curve
    if pump.speed.basis != "unknown" or curve is None or pump.heads.basis == "static":
        return pump.speed.ratio, None
    speed = curve.speed_through(np.maximum(flow_m3_s, 0), np.where(head_m > 0, head_m, np.nan))
    how = "as the speed at which the maker's curve passes through the measured flow and head"
    return speed, how if np.isfinite(speed).any() else None


def _valve_head_m(pump: Measured, location: Location) -> tuple[Floats, Assumptions]:
    liquid = pump.heads.liquid
    if "downstream_pressure" not in pump.recording.values:
        return liquid.discharge_abs_pa * np.nan, ()
    downstream, assumptions = logged_absolute_pa("downstream_pressure", location, pump.recording)
    return pressure_head_m(liquid.discharge_abs_pa - downstream, liquid.mean_density_kg_m3), assumptions


def _estimated(
    pump: Measured, share: StationShare, flow: PumpFlow, speed_estimate: str | None
) -> dict[str, str]:
    """How each quantity that was not measured was found."""
    found = {"power": pump.input.estimate} | share.estimated
    found |= {name: how for name, how in (("flow", flow.estimate), ("speed", speed_estimate)) if how}
    return {name: how for name, how in found.items() if how}
