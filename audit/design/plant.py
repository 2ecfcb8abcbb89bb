"""A design as a working system: the head that it asks for, and the NPSH that it offers, at any flow."""

from dataclasses import dataclass, replace

from audit.design.conditions import Conditions
from audit.design.fields import as_head_m
from audit.design.friction import Run
from audit.design.model import Design, Discharge, End
from audit.physics.curve import PumpCurve
from audit.physics.head import Tapping, npsh_available_m, total_head_m
from audit.units import Quantity


@dataclass(frozen=True)
class Load:
    """Equal pumps that run in parallel and deliver a flow between them."""

    delivered_m3_s: float
    running: int
    bypass_m3_s: float
    """Of each pump."""

    @property
    def pump_m3_s(self) -> float:
        return self.delivered_m3_s / self.running + self.bypass_m3_s

    def through_m3_s(self, end: End) -> float:
        """What all pumps pass through one side. The bypass leaves straight after the pump."""
        return self.delivered_m3_s if isinstance(end, Discharge) else self.pump_m3_s * self.running


@dataclass(frozen=True)
class Plant:
    design: Design
    conditions: Conditions
    duty_m3_s: float
    """The normal flow to the process, at which a stated loss or valve drop holds."""
    curve: PumpCurve | None
    full_speed: float
    """As a ratio to the curve's speed."""
    full_speed_rpm: float | None
    valve_open: bool = False

    def at_discharge(self, pressure_abs_pa: float) -> "Plant":
        return replace(self, conditions=replace(self.conditions, discharge_pa=pressure_abs_pa))

    @property
    def density_kg_m3(self) -> float:
        return self.conditions.liquid.density_kg_m3

    @property
    def mean_density_kg_m3(self) -> float:
        return self.conditions.liquid.mean_density_kg_m3(self.conditions.discharge_pa)

    def load(self, delivered_m3_s: float) -> Load:
        running = self.design.pump.running
        return Load(delivered_m3_s, running, self.bypass_m3_s(delivered_m3_s / running))

    def bypass_m3_s(self, flow_m3_s: float) -> float:
        bypass = self.design.pump.bypass
        if bypass is None or (bypass.open_below_m3_s and flow_m3_s >= bypass.open_below_m3_s):
            return 0.0
        return bypass.flow_m3_s

    def runs(self, end: End, load: Load) -> list[Run]:
        flow, liquid = load.through_m3_s(end), self.conditions.liquid
        return [Run(pipe, flow / (load.running if pipe.per_pump else 1), liquid) for pipe in end.pipes]

    def scaled_m(self, drop: Quantity | None, end: End, load: Load) -> float:
        """A loss that is stated at the normal duty, grown with the square of the flow."""
        share = load.through_m3_s(end) / self.load(self.duty_m3_s).through_m3_s(end)
        return as_head_m(drop, self.density_kg_m3) * share**2

    def loss_m(self, end: End | None, load: Load) -> float:
        if end is None:
            return 0.0
        loss = self.scaled_m(end.loss, end, load) + sum(run.loss_m for run in self.runs(end, load))
        if isinstance(end, Discharge):
            loss += self.scaled_m(end.control_valve_open if self.valve_open else end.control_valve, end, load)
        return loss

    @property
    def static_head_m(self) -> float | None:
        """None where the design states only its total head."""
        suction, discharge = self.design.suction, self.design.discharge
        if suction is None or discharge is None:
            return None
        rise = self.conditions.discharge_pa - self.conditions.suction_pa
        ends = (Tapping(end.level_m, surface=True) for end in (suction, discharge))
        return float(total_head_m(rise, self.mean_density_kg_m3, 0.0, *ends))

    def head_m(self, load: Load) -> float:
        if (static := self.static_head_m) is None:
            return as_head_m(self.design.duty.head, self.density_kg_m3)
        return static + self.loss_m(self.design.suction, load) + self.loss_m(self.design.discharge, load)

    def npsha_m(self, load: Load) -> float | None:
        suction, liquid = self.design.suction, self.conditions.liquid
        if suction is None or liquid.vapour_pa is None:
            return None
        surface = Tapping(suction.level_m, surface=True)
        still = npsh_available_m(
            self.conditions.suction_pa, liquid.vapour_pa, self.density_kg_m3, 0.0, surface
        )
        return float(still) - self.loss_m(suction, load)
