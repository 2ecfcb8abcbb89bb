"""The pressure that the process needs at each flow, as against what the pump makes.

A building or a boiler needs a pressure at the pump's outlet, whatever the inlet does, so the head that it
asks of the pump moves with the mains. A closed loop needs a head. Both are kept in metres of the liquid.
"""

from dataclasses import dataclass

import numpy as np

from audit.arrays import Floats, Numbers, floats, ratio, weighted_quantile
from audit.checks.context import CheckContext, MissingInputError
from audit.operation.liquid_state import absolute_pa, atmosphere_pa
from audit.operation.rows import Rows
from audit.physics.head import pressure_head_m
from audit.result.findings import Control
from audit.savings.control import (
    HELD,
    has_outlet_gauge,
    may_fill_a_tank,
    outlet_m,
    pressure_text,
    usual_range,
)
from audit.units import Quantity
from audit.units.display import percent

HARDEST_DUTY = 0.995
"""A fixed setting must meet the need for this share of the running time; the rest may be stray readings."""
SHOWS_FRICTION = 0.2
"""The flow must spread by this share of its highest for a fit to part friction from static head."""
OPEN_VALVE = 0.05
"""Of the head at the highest flow: what a control valve still loses when it is wide open."""
LEAST_THROTTLED = 0.02
"""The share of the time at high flow in which the valve counts as at its widest."""
PIPES_LIKELY, PIPES_LEAST = 0.75, 0.1
"""The pipes' share of the head above static at the least throttled duty; a valve takes the rest. A valve is
commonly sized to take a quarter or more, and that of an oversized pump may take nearly all."""

_ONE_DUTY = "one unthrottled duty (flow and head) under [pump.system], or a downstream_pressure channel"


@dataclass(frozen=True)
class SystemCurve:
    """static + friction·Q²."""

    static_m: float
    friction: float = 0.0

    def at(self, flow_m3_s: Numbers) -> Floats:
        return floats(self.static_m + self.friction * flow_m3_s**2)

    def raised(self, by_m: float) -> "SystemCurve":
        return SystemCurve(self.static_m + by_m, self.friction)


@dataclass(frozen=True)
class ProcessNeed:
    curves: tuple[SystemCurve, SystemCurve, SystemCurve]
    """The likely one, and the highest and the lowest that the evidence allows."""
    at_outlet: bool
    """Whether the curves are of the outlet pressure, and not of the pump's head."""
    basis: str
    to_settle: str = "State the need more closely under [pump.system]."
    """What would narrow the range."""


def delivered_m3_s(rows: Rows) -> Floats:
    """A bypass returns its flow before the system sees it."""
    return np.fmin(rows.flow_m3_s, ratio(rows.volume_m3, rows.volume_logged_s))


def peak_flow_m3_s(rows: Rows) -> float:
    return weighted_quantile(delivered_m3_s(rows), rows.seconds, HARDEST_DUTY)


def inlet_m(context: CheckContext, rows: Rows, at_outlet: bool) -> Floats:
    """How much of a need is there before the pump adds its head."""
    return outlet_m(context, rows) - rows.head_m if at_outlet else np.zeros(len(rows))


def process_need(context: CheckContext, rows: Rows, control: Control) -> ProcessNeed:
    """From the first of: a stated pressure, a stated curve, the pressure after the valve, a static head."""
    system = context.pump.system
    if system.outlet_pressure:
        return _stated_pressure(context, rows, system.outlet_pressure)
    at_outlet = has_outlet_gauge(context) and not _is_closed_loop(context, control)
    if system.static_head_m is not None and system.flow_m3_s and system.head_m:
        curve = SystemCurve(
            system.static_head_m, (system.head_m - system.static_head_m) / system.flow_m3_s**2
        )
        return _stated_head(context, rows, at_outlet, curve)
    if np.isfinite(rows.valve_head_m).any():
        return _after_the_valve(context, rows.take(np.isfinite(rows.valve_head_m)), at_outlet)
    if system.static_head_m is None:
        raise MissingInputError(
            "the outlet_pressure or the static_head that the process needs, under [pump.system], or a "
            "downstream_pressure channel"
        )
    return _static_head_alone(context, rows, at_outlet, system.static_head_m, control)


def _is_closed_loop(context: CheckContext, control: Control) -> bool:
    follows_inlet = control.mode in ("constant-head", "head-follows-flow")
    return context.pump.service == "general" and (follows_inlet or context.pump.system.static_head_m == 0)


def _stated_pressure(context: CheckContext, rows: Rows, at_peak: Quantity) -> ProcessNeed:
    if not has_outlet_gauge(context):
        raise MissingInputError("a discharge_pressure channel, to hold against the stated outlet_pressure")
    system, air_pa = context.pump.system, atmosphere_pa(context.location)[0]
    static, peak = (
        float(pressure_head_m(absolute_pa(each, air_pa) - air_pa, rows.mean(rows.density_kg_m3, rows.steady)))
        for each in (system.static_pressure or at_peak, at_peak)
    )
    curve = SystemCurve(static, (peak - static) / (system.flow_m3_s or peak_flow_m3_s(rows)) ** 2)
    return ProcessNeed((curve, curve, curve), True, "The need is the stated outlet pressure.")


def _inlets(context: CheckContext, rows: Rows, at_outlet: bool) -> tuple[tuple[float, float, float], str]:
    """The mean, highest and lowest inlet pressure for which a head may have been stated, and a word on it."""
    inlet = inlet_m(context, rows, at_outlet)
    mean, (low, high) = rows.mean(inlet, rows.steady), usual_range(inlet, rows.seconds)
    if high - low <= HELD * rows.mean(rows.head_m, rows.steady):
        return (mean, mean, mean), ""
    return (mean, high, low), (
        f" The inlet pressure varies by {pressure_text(context, high - low, True)}, and that head is taken "
        "to be for its mean."
    )


def _stated_head(context: CheckContext, rows: Rows, at_outlet: bool, curve: SystemCurve) -> ProcessNeed:
    inlets, varies = _inlets(context, rows, at_outlet)
    likely, highest, lowest = (curve.raised(inlet) for inlet in inlets)
    static = context.display.text("head", curve.static_m)
    basis = f"The need is the stated system curve, with {static} of static head.{varies}"
    if varies:
        advice = "State the need as an outlet_pressure under [pump.system]."
        return ProcessNeed((likely, highest, lowest), at_outlet, basis, advice)
    return ProcessNeed((likely, highest, lowest), at_outlet, basis)


def _after_the_valve(context: CheckContext, rows: Rows, at_outlet: bool) -> ProcessNeed:
    """The curve is raised until it covers nearly all that was seen there, so that nothing is starved."""
    inlet, flow = inlet_m(context, rows, at_outlet), delivered_m3_s(rows)
    after = inlet + rows.head_m - rows.valve_head_m
    fitted = SystemCurve(rows.mean(after, rows.steady))
    known = np.isfinite(after)
    if np.count_nonzero(known) >= 3 and np.ptp(flow[known]) > SHOWS_FRICTION * flow.max():
        friction, static = np.polyfit(flow[known] ** 2, after[known], 1, w=np.sqrt(rows.seconds[known]))
        fitted = SystemCurve(float(static), float(friction)) if friction > 0 else fitted
    covering = fitted.raised(usual_range(after - fitted.at(flow), rows.seconds)[1])
    peak = peak_flow_m3_s(rows)
    least_loss_m = max(usual_range(rows.valve_head_m, rows.seconds)[0], 0)
    open_loss_m = min(OPEN_VALVE * (float(covering.at(peak)) - rows.mean(inlet, rows.steady)), least_loss_m)
    covering = SystemCurve(covering.static_m, covering.friction + open_loss_m / peak**2)
    static_head = context.display.text("head", fitted.static_m - rows.mean(inlet, rows.steady))
    basis = f"The need is fitted to the pressure after the valve, with {static_head} of static head. "
    basis += f"Wide open, the valve is taken to lose {context.display.text('head', open_loss_m, 2)}."
    return ProcessNeed((covering, covering, fitted), at_outlet, basis)


def _static_head_alone(
    context: CheckContext, rows: Rows, at_outlet: bool, static_m: float, control: Control
) -> ProcessNeed:
    """The log shows only the most friction that there can be: that of the least throttled duty."""
    if control.mode == "fixed-speed" or may_fill_a_tank(context, control):
        raise MissingInputError(f"{_ONE_DUTY}; a static head alone does not show whether a valve throttles")
    inlets, varies = _inlets(context, rows, at_outlet)
    flow, made = delivered_m3_s(rows), inlet_m(context, rows, at_outlet) + rows.head_m
    high_flow_s = rows.seconds * (flow > flow.max() / 2)
    # A set point that is given to be set must be safe, so it takes no valve for granted.
    pipes = 1.0 if context.pump.speed_varies else PIPES_LIKELY

    def curve(inlet: float, share: float) -> SystemCurve:
        most = weighted_quantile(ratio(made - inlet - static_m, flow**2), high_flow_s, LEAST_THROTTLED)
        return SystemCurve(static_m + inlet, share * max(most, 0))

    likely, highest, lowest = map(curve, inlets, (pipes, 1.0, PIPES_LEAST))
    basis = (
        f"Only the static head of {context.display.text('head', static_m)} is stated.{varies} At the least "
        f"throttled duty the pipes are taken to need {percent(pipes)} of the head above it, and the range "
        f"allows for {percent(PIPES_LEAST)} to all of it."
    )
    return ProcessNeed((likely, highest, lowest), at_outlet, basis, f"Give {_ONE_DUTY}.")
