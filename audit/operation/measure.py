"""The first pass over a pump's record: all that its own instruments say without the flow."""

from dataclasses import dataclass, replace

import numpy as np

from audit.arrays import Floats
from audit.ingest.files.curves.curve_table import CurveTable
from audit.ingest.signals.recording import Recording
from audit.operation.assumptions import Assumptions
from audit.operation.equipment import Equipment, build_equipment
from audit.operation.flow_meter import flow_channel, per_cubic_metre
from audit.operation.heads import Heads, head_model
from audit.operation.liquid_state import liquid_state
from audit.operation.power import ElectricalInput, electrical_input
from audit.operation.pulses import PULSES_EACH_SIDE, pulse_step, spread_pulses, without_last_waits
from audit.operation.set_aside import DiscardedInput
from audit.operation.speed import PumpSpeed, pump_speed
from audit.operation.states import Activity, activity
from audit.site.channel_types import EFFORT, TURNING
from audit.site.model import Fluid, Pump, Site


@dataclass(frozen=True)
class Measured:
    pump: Pump
    fluid: Fluid
    recording: Recording
    equipment: Equipment
    heads: Heads
    speed: PumpSpeed
    input: ElectricalInput
    activity: Activity
    shared: frozenset[str]
    """The channels that are the station's, not this pump's own."""
    assumptions: Assumptions
    set_aside: tuple[DiscardedInput, ...] = ()

    @property
    def shares_flow_meter(self) -> bool:
        return flow_channel(self.recording) in self.shared

    @property
    def shares_power_meter(self) -> bool:
        return bool(self.shared.intersection(self.input.channels[:1]))

    @property
    def metered_flow_m3_s(self) -> Floats:
        """The flow meter's whole reading as a volume, even if the meter is the station's."""
        recording, density = self.recording, self.heads.liquid.density_kg_m3
        if (channel := flow_channel(recording)) is None:
            return np.full(len(recording.seconds), np.nan)
        return recording.values[channel] / per_cubic_metre(channel, recording, density)

    def running_share_in(self, grid: Recording) -> Floats:
        """For how much of each row of `grid` this pump ran; NaN where that is not known."""
        active = self.activity
        share = np.where(active.running | active.stopped, active.running_share, np.nan)
        return grid.means_of(self.recording, share)


def measure(site: Site, pump: Pump, recording: Recording, table: CurveTable | None) -> Measured:
    fluid = pump.fluid or site.fluid
    equipment = build_equipment(pump, fluid, table, f"pump[{pump.id}]")
    liquid = liquid_state(pump, fluid, site.site, recording)
    heads = head_model(pump, recording, liquid)
    power = electrical_input(pump, equipment, recording)
    shared = frozenset(recording.values) - set(pump.channels.given())
    own_input_w = power.watts * (np.nan if shared.intersection(power.channels[:1]) else 1.0)
    speed = pump_speed(pump, equipment, recording, own_input_w)
    rough_head = heads.head_m(np.zeros(len(recording.seconds)))
    active = activity(pump, equipment, recording, speed, rough_head, shared)
    if smoothed := _with_pulses_spread(recording, active, shared):
        recording = smoothed
        active = activity(pump, equipment, recording, speed, rough_head, shared)
    assumptions = (
        *recording.notes,
        *liquid.assumptions,
        *heads.assumptions,
        *speed.assumptions,
        *power.assumptions,
        *active.assumptions,
        *equipment.drivetrain_assumptions,
        *equipment.curve_assumptions,
    )
    return Measured(pump, fluid, recording, equipment, heads, speed, power, active, shared, assumptions)


def _with_pulses_spread(recording: Recording, active: Activity, shared: frozenset[str]) -> Recording | None:
    """None unless the flow is a count. Totals come from the count itself, and stay as they are."""
    values, name = recording.values, flow_channel(recording)
    if name is None or recording.start_ms is None:
        return None
    stops_are_seen = name not in shared and any(each in values for each in (*TURNING, "running"))
    running = active.running if stops_are_seen else np.ones_like(active.running)
    effort = next((values[each] for each in EFFORT if each in values), None)
    if (step := pulse_step(values[name], effort, running)) is None:
        if name != "volume" or not stops_are_seen:
            return None
        waited = without_last_waits(values[name], recording.seconds, running, active.stopped)
        return replace(recording, values=values | {name: waited})
    joined = recording.start_ms[1:] <= recording.row_ends_ms[:-1]
    spread = spread_pulses(values[name], step, recording.seconds, running, joined)
    taken = (
        "The flow is counted in whole pulses, so each row takes the mean of the nearest "
        f"{2 * PULSES_EACH_SIDE}. A row without a pulse is not a row without flow."
    )
    return replace(recording, values=values | {name: spread}, notes=(*recording.notes, taken))
