"""A long record boiled down to a few duties, on which the fits and the uncertainty are worked out."""

import numpy as np

from audit.arrays import Ints, Mask
from audit.operation.operate import Operation
from audit.operation.rows import Rows


def flow_bands(operation: Operation, width: float) -> Ints:
    """Each row's band of flow, `width` being a share of the BEP flow, or of the highest flow without one."""
    rows = operation.rows
    if operation.chain:
        scale = operation.chain.curve.typical_flow_m3_s
    else:
        scale = float(np.nanmax(rows.flow_m3_s, initial=1e-9))
    return np.rint(np.clip(np.nan_to_num(rows.flow_m3_s / scale), -1, 20) / width).astype(np.int64)


def duties(operation: Operation, mask: Mask) -> Rows:
    """The rows of `mask`, averaged within narrow bands of flow and speed."""
    if (key := np.packbits(mask).tobytes()) not in operation.duties:
        speed = np.rint(np.clip(np.nan_to_num(operation.rows.speed), 0, 9) / 0.04).astype(np.int64)
        operation.duties[key] = operation.rows.grouped(mask, flow_bands(operation, 0.05) * 1000 + speed)
    return operation.duties[key]
