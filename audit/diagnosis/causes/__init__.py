"""Every cause that the diagnosis knows."""

from audit.diagnosis.cause_type import CauseType
from audit.diagnosis.causes import condition, false_readings, other_liquid, other_pump

CAUSES: dict[str, CauseType] = {
    each.cause: each
    for module in (condition, other_liquid, other_pump, false_readings)
    for each in module.CAUSE_TYPES
}
