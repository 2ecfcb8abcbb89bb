"""Assessing a set of parallel pumps as a whole, once each of them has been."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from audit.checks.context import MissingInputError
from audit.operation.operate import Operation
from audit.result.findings import Finding, NotAssessed
from audit.result.model import Assessed, PumpResult, StationResult, separate_savings
from audit.site.model import Location
from audit.station.set_balance import set_balance
from audit.station.set_findings import mismatch, poor_staging, staging_saving
from audit.station.set_operation import SetOperation
from audit.station.set_totals import set_totals, stage_hours, stage_points, wire_to_water
from audit.station.staging import best_staging
from audit.units.display import Display


def station_result(
    name: str,
    members: Sequence[Operation],
    results: Sequence[PumpResult],
    location: Location,
    since_ms: int | None = None,
) -> StationResult:
    """With `since_ms`, its findings and savings are of the running from then on. Its totals stay whole."""
    pumps, staging, saving = SetOperation(members, since_ms), None, None
    balance = set_balance(pumps)
    findings: list[Finding] = []
    assessed, not_assessed = [], []

    @contextmanager
    def checking(check: str, title: str) -> Iterator[None]:
        try:
            yield
        except MissingInputError as lack:
            not_assessed.append(NotAssessed(check=check, title=title, needs=str(lack)))
        else:
            assessed.append(Assessed(check=check, title=title))

    with checking("station-balance", "The set against its curves"):
        findings += mismatch(balance, results)
    with checking("station-staging", "The number of pumps running"):
        staging = best_staging(pumps)
        saving = staging_saving(pumps, staging, results, location)
        findings += poor_staging(pumps, staging, saving, Display(location.units))
    result = StationResult(
        id=name,
        pumps=[each.id for each in results],
        totals=set_totals(pumps, location),
        wire_to_water=wire_to_water(pumps),
        hours_by_pumps_running=stage_hours(pumps),
        reconciliation=balance,
        stages=stage_points(pumps, staging),
        findings=findings,
        assessed=assessed,
        not_assessed=not_assessed,
        savings=[saving] if saving else [],
    )
    if saving and saving in separate_savings(list(results), [result]):
        return result.model_copy(update={"savings": [saving.model_copy(update={"counted": True})]})
    return result
