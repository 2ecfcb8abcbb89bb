"""All of a pump's measures together: which are worth listing, which is counted, and what each answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from audit.checks.context import CheckContext, MissingInputError
from audit.diagnosis.causes import CAUSES
from audit.operation.operate import Operation
from audit.result.findings import Control, Finding, NotAssessed, Saving, Year
from audit.savings.better_motor import better_motor
from audit.savings.better_pump import better_pump
from audit.savings.curve_doubts import with_curve_doubts
from audit.savings.overhaul import overhaul
from audit.savings.parallel import better_sibling
from audit.savings.slower_run import slower_run
from audit.savings.smaller_pump import smaller_pump
from audit.savings.throttling import less_throttling
from audit.savings.year import saving, year, year_scale

WORTH_LISTING = 0.015
"""Of the pump's yearly energy."""
ANSWERS = {
    "overhaul": ("power-mismatch", "head-deficit"),
    "smaller-pump": ("off-bep-low",),
    "better-pump": ("low-efficiency",),
    "drive": ("oversized",),
    "trim": ("oversized",),
    "set-point": ("oversized",),
    "constant-set-point": ("oversized",),
}
"""The findings that a measure is against, the first that was raised taking its figure."""


@dataclass(frozen=True)
class Appraisal:
    year: Year | None = None
    savings: list[Saving] = field(default_factory=list)
    not_assessed: list[NotAssessed] = field(default_factory=list)

    def priced(self, findings: list[Finding]) -> list[Finding]:
        raised = {finding.code for finding in findings}
        worth: dict[str | None, Saving] = {}
        for each in reversed(self.savings):
            worth[next((code for code in ANSWERS.get(each.measure, ()) if code in raised), None)] = each
        return [
            finding.model_copy(
                update={
                    "kwh_per_year": best.kwh_per_year.value,
                    "cost_per_year": best.cost_per_year and best.cost_per_year.value,
                    "caveat": finding.caveat or (best.caveat and f"The saving is in doubt. {best.caveat}"),
                }
            )
            if (best := worth.get(finding.code))
            else finding
            for finding in findings
        ]


def appraise(
    context: CheckContext, findings: list[Finding], siblings: Sequence[Operation], control: Control | None
) -> Appraisal:
    try:
        scale = year_scale(context)
        if any(finding.code in ("impossible-efficiency", "negative-reading") for finding in findings):
            raise MissingInputError("readings that are physically possible")
    except MissingInputError as lack:
        return Appraisal(
            not_assessed=[NotAssessed(check="savings", title="Yearly energy and savings", needs=str(lack))]
        )
    estimates = [
        *overhaul(context),
        *smaller_pump(context),
        *better_pump(context, findings),
        *better_motor(context),
        *better_sibling(context, siblings),
        *slower_run(context, control, siblings),
    ]
    not_assessed = []
    try:
        estimates += less_throttling(context, control)
    except MissingInputError as lack:
        not_assessed.append(
            NotAssessed(check="throttling", title="Savings from less throttling", needs=str(lack))
        )
    whole = year(context, scale)
    savings = [saving(context, scale, estimate) for estimate in estimates if len(estimate.rows)]
    savings = [each for each in savings if each.kwh_per_year.value > WORTH_LISTING * (whole.energy_kwh or 0)]
    savings = sorted(
        (_with_doubts(with_curve_doubts(each, context), context) for each in savings),
        key=lambda each: -each.kwh_per_year.value,
    )
    savings = _one_drive(savings)
    if counted := next((each for each in savings if not each.caveat), None):
        savings = [each.model_copy(update={"counted": each is counted}) for each in savings]
        whole = whole.model_copy(
            update={"recoverable_kwh": counted.kwh_per_year, "recoverable_cost": counted.cost_per_year}
        )
    return Appraisal(whole, savings, not_assessed)


def _one_drive(savings: list[Saving]) -> list[Saving]:
    """A new drive may stop the throttling or slow the filling. The surer use stands, or else the larger."""
    drives = sorted((each for each in savings if each.measure == "drive"), key=lambda each: bool(each.caveat))
    return [each for each in savings if each not in drives[1:]]


def _with_doubts(found: Saving, context: CheckContext) -> Saving:
    diagnosis = context.reconciliation.diagnosis
    doubts = [found.caveat]
    if diagnosis and diagnosis.suspect_instrument:
        suspect = CAUSES[diagnosis.suspect_instrument].instrument
        doubts.append(f"This rests on the {suspect}, which is in doubt.")
    if found.cost_per_year and found.cost_per_year.value < 0:
        doubts.append("At these tariffs it would raise the bill.")
    if context.operation.estimated:
        doubts.append(f"This rests on an estimated {' and '.join(context.operation.estimated)}.")
    return found.model_copy(update={"caveat": " ".join(filter(None, doubts)) or None})
