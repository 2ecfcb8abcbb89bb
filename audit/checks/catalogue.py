"""Every check, in the order of its importance."""

from collections.abc import Iterable
from itertools import chain

from audit.checks import (
    agreement,
    change,
    design,
    duty_range,
    electrical,
    guarantee_point,
    harmful_operation,
    own_merits,
    performance,
    reading_quality,
    sense,
    suction,
)
from audit.checks.context import CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Check
from audit.result.findings import Finding, NotAssessed
from audit.result.model import Assessed

CHECKS = (
    sense.sense,
    performance.possible_efficiency,
    harmful_operation.dry_running,
    harmful_operation.lowest_speed,
    harmful_operation.deadhead,
    duty_range.runout,
    suction.npsh,
    electrical.motor_load,
    performance.reconciliation,
    performance.head,
    change.change,
    guarantee_point.acceptance,
    design.boiler_duties,
    duty_range.bep,
    duty_range.minimum_flow,
    own_merits.attainable,
    design.oversized,
    harmful_operation.cycling,
    electrical.voltage_unbalance,
    electrical.current_unbalance,
    electrical.power_triangle,
    suction.liquid,
    duty_range.stable_curve,
    suction.suction_speed,
    performance.curve_range,
    sense.readings_at_rest,
    agreement.clocks,
    agreement.registers,
    reading_quality.readings,
    agreement.settings,
)
CODES = {raises.code: raises for check in CHECKS for raises in check.raises}
ESSENTIAL = tuple(check.name for check in CHECKS if check.essential)


def essential_checks(context: CheckContext) -> tuple[str, ...]:
    """Those that must have been made for this pump to pass."""
    return ESSENTIAL + tuple(each.name for each in CHECKS if each.essential_if and each.essential_if(context))


def run_checks(context: CheckContext) -> tuple[list[Finding], list[Assessed], list[NotAssessed]]:
    made: dict[Check, list[Finding]] = {}
    not_assessed = []
    for check in sorted(CHECKS, key=lambda each: bool(each.withheld_by)):
        try:
            found = list(check.run(context))
            _require_no_doubt(check, chain.from_iterable(made.values()))
        except MissingInputError as lack:
            not_assessed.append(NotAssessed(check=check.name, title=check.title, needs=str(lack)))
        except NotApplicableError:
            continue
        else:
            made[check] = found
    findings = [finding for check in CHECKS for finding in made.get(check, ())]
    assessed = [Assessed(check=check.name, title=check.title) for check in CHECKS if check in made]
    not_assessed.sort(key=lambda each: each.check not in (*essential_checks(context), "npsh"))
    return findings, assessed, not_assessed


def _require_no_doubt(check: Check, findings: Iterable[Finding]) -> None:
    for finding in findings:
        if finding.code in check.withheld_by and finding.severity != "info":
            raise MissingInputError(f'readings that are not in doubt; first settle "{finding.title}"')
