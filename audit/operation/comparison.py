"""What the curve expects in every row, and which rows may be held against it."""

import numpy as np

from audit.arrays import Floats, Mask, ratio
from audit.operation.equipment import Equipment
from audit.operation.expectation import LOSSLESS, Chain, Expected
from audit.operation.flow import PumpFlow
from audit.operation.rows import Rows
from audit.operation.shaft import MeteringPoint

FARTHEST_COMPARED = 0.25
"""Of BEP flow. A row farther outside the maker's points than this is not held against the curve."""
NO_FLOW = 0.03
"""Of BEP flow: what a flow meter may show with the valve shut."""
DRY_HEAD = 0.2
"""Of the head at shut-off. A pump that makes less with no flow has no water in it."""
SYSTEM_HEAD = 1.1
"""Of the same. A gauge that shows more with no flow is behind a shut check valve, and reads the system."""


def chain_of(equipment: Equipment, compared_at: MeteringPoint | None) -> Chain | None:
    if equipment.curve is None:
        return None
    train = equipment.drivetrain if compared_at != "shaft" else None
    return Chain(equipment.curve, train or LOSSLESS, equipment.nominal_speed)


def curve_columns(
    chain: Chain | None,
    compared_at: MeteringPoint | None,
    flow: PumpFlow,
    head_m: Floats,
    speed: Floats,
    density_kg_m3: Floats,
) -> dict[str, Floats]:
    """The columns of `Rows` that come from the curve."""
    unknown, pumped = head_m * np.nan, flow.pumped_m3_s
    expected = Expected(unknown, unknown, unknown, unknown)
    if chain:
        # What a curve expects at a flow that was read off it would only echo the reading.
        expected = chain.expect(np.where(flow.estimated, np.nan, pumped), head_m, speed, density_kg_m3)
    metered = chain and (compared_at or chain.drivetrain is not LOSSLESS)
    bep = chain.curve.bep_flow_m3_s if chain else None
    return {
        "curve_head_m": expected.head_m,
        "curve_efficiency": expected.efficiency,
        "predicted_shaft_w": expected.predicted_shaft_w,
        "predicted_w": chain.metered_w(expected.predicted_shaft_w, speed) if chain and metered else unknown,
        "curve_w": chain.metered_w(expected.curve_shaft_w, speed) if chain and metered else unknown,
        "bep_ratio": ratio(pumped, speed * (bep or np.nan)),
        "npshr_m": chain.curve.npshr_m(pumped, speed) if chain else unknown,
        "beyond": chain.curve.beyond(pumped, speed) if chain else unknown,
    }


def comparable(chain: Chain | None, rows: Rows) -> Mask:
    """The rows whose readings are the pump's own doing, in the range that its curve speaks for."""
    if chain is None:
        return np.zeros_like(rows.steady)
    no_flow_m3_s = NO_FLOW * chain.curve.typical_flow_m3_s
    on_curve = (rows.beyond <= FARTHEST_COMPARED) & (rows.curve_head_m > 0)
    forward = rows.flow_m3_s > -no_flow_m3_s
    cut_off = (rows.flow_m3_s < no_flow_m3_s * rows.speed) & _not_shut_off_head(rows)
    usable = on_curve & forward & ~cut_off & ~rows.not_liquid
    for values in (rows.head_m, rows.metered_w):
        if (usable & rows.steady & (values > 0)).any():
            usable &= values > 0
    return usable


def _not_shut_off_head(rows: Rows) -> Mask:
    of_curve = ratio(rows.head_m, rows.curve_head_m)
    return (of_curve < DRY_HEAD) | (of_curve > SYSTEM_HEAD)
