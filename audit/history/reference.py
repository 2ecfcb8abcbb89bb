"""What each row is held against to find a change: the maker's curve, or else the pump's own running."""

from dataclasses import dataclass, replace

import numpy as np

from audit.arrays import Floats, Mask, floats, ratio
from audit.operation.expectation import LOSSLESS, Chain
from audit.operation.flow_meter import flow_channel
from audit.operation.operate import Operation
from audit.operation.rows import Rows
from audit.physics.curve import PumpCurve

LEAST_FLOW = 0.15
"""Of the usual flow. Below it a meter's zero error, a bypass or a shut check valve decides the readings."""
_SHARES = np.linspace(0, 2, 21)
_HEADS = 1.25 - 0.25 * _SHARES**2
_POWERS = 0.5 + 0.6 * _SHARES - 0.1 * _SHARES**2
"""An ordinary radial pump. The fit bends it to the real one, so it only has to slope the right way."""


@dataclass(frozen=True)
class Reference:
    chain: Chain
    rows: Rows
    """With `curve_head_m` and `curve_w` from `chain`, and `compared` where that means something."""
    is_curve: bool
    has_flow: bool
    """Without a flow meter, the head stands for the duty, and only the power can be judged."""

    @property
    def flow_share(self) -> Floats:
        return self.chain.flow_share(self.rows.flow_m3_s, self.rows.speed)


def residuals(rows: Rows) -> Floats:
    """The logarithms of measured over expected head and power, as two columns."""
    ratios = np.column_stack((ratio(rows.head_m, rows.curve_head_m), ratio(rows.metered_w, rows.curve_w)))
    return floats(np.log(np.where(ratios > 0, ratios, np.nan)))


def reference(operation: Operation) -> Reference | None:
    """None if the log lacks a duty, or anything to judge at that duty."""
    rows, measured = operation.rows, operation.measured
    unknown = np.full(len(rows), np.nan)
    # Static lift leaves out the pipes' losses, which follow the other pumps and the valves.
    head_m = unknown if measured.heads.basis == "static" else rows.head_m
    predicts_power = np.isfinite(rows.curve_w).any() or not np.isfinite(rows.metered_w).any()
    if operation.chain and rows.compared.any() and predicts_power:
        flowing = rows.flow_m3_s > LEAST_FLOW * operation.chain.curve.typical_flow_m3_s * rows.speed
        head_m = unknown if "speed" in operation.estimated else head_m
        rows = replace(rows, head_m=head_m, compared=rows.compared & flowing)
        return Reference(operation.chain, rows, is_curve=True, has_flow=True)
    has_flow = flow_channel(measured.recording) is not None
    power_w = unknown if measured.shares_power_meter else rows.metered_w
    speed = rows.speed
    if measured.speed.basis == "unknown":  # Similar duties have the same Q/√H, whatever the speed.
        speed = np.sqrt(ratio(np.maximum(head_m, 0), _usual(head_m, rows.steady)))
        head_m = unknown
    if has_flow:
        flow_m3_s = np.where(rows.flow_estimated, np.nan, rows.flow_m3_s)
    else:  # A stand-in that falls as the head rises, about as a flow would.
        similar_m = ratio(head_m, speed**2)
        flow_m3_s, head_m = speed * (3 - 2 * ratio(similar_m, _usual(similar_m, rows.steady))), unknown
    return _own_running(
        replace(rows, flow_m3_s=flow_m3_s, head_m=head_m, metered_w=power_w, speed=speed), has_flow
    )


def _usual(values: Floats, mask: Mask, share: float = 0.5) -> float:
    known = values[mask & (values > 0)]
    return float(np.quantile(known, share)) if known.size else np.nan


def _own_running(rows: Rows, has_flow: bool) -> Reference | None:
    """An ordinary curve, drawn through the pump's usual duty."""
    similar_m3_s = ratio(rows.flow_m3_s, rows.speed)
    flow_m3_s = _usual(similar_m3_s, rows.steady, 0.8)
    share = similar_m3_s / flow_m3_s
    usable = rows.steady & (share > LEAST_FLOW) & (share < _SHARES[-1] - LEAST_FLOW)
    head_m = _usual(ratio(rows.head_m, np.interp(share, _SHARES, _HEADS) * rows.speed**2), usable)
    power_w = _usual(ratio(rows.metered_w, np.interp(share, _SHARES, _POWERS) * rows.speed**3), usable)
    if np.isnan([head_m, power_w]).all():
        return None
    density = np.nan_to_num(rows.density_kg_m3, nan=_usual(rows.density_kg_m3, usable))
    curve = PumpCurve(
        _SHARES * flow_m3_s,
        _HEADS * np.nan_to_num(head_m, nan=1.0),
        shafts_w=_POWERS * np.nan_to_num(power_w, nan=1.0),
        density_kg_m3=float(np.median(density)),
        stated_bep_m3_s=flow_m3_s,
        speed_correction=False,
    )
    rows = replace(
        rows,
        compared=usable,
        density_kg_m3=density,
        curve_head_m=curve.head_m(rows.flow_m3_s, rows.speed),
        curve_w=curve.shaft_w(rows.flow_m3_s, rows.speed, density),
    )
    return Reference(Chain(curve, LOSSLESS, 1.0), rows, is_curve=False, has_flow=has_flow)
