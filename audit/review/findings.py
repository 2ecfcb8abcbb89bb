"""Findings followed from period to period. Only a check that was made, on enough data, clears one."""

from dataclasses import dataclass

from audit.checks.catalogue import CHECKS, ESSENTIAL
from audit.result.findings import SEVERITIES, Finding
from audit.result.model import Verdict
from audit.result.review import Drift, Status, TrackedFinding
from audit.review.energy import Sums
from audit.store.digests.digest import Checked
from audit.units.display import deviation

UNTIMED = "the test"
"""Stands for the period of readings that have no time stamps."""
DRIFT = "efficiency-drift"
LEAST_DRIFT = 0.03
"""The rise of the deviation since the baseline from which it is a finding."""
ENOUGH = 0.8
"""Of the coverage of the period in which a finding was last seen: what a period needs to clear it."""

_ENOUGH_COMPARED = ENOUGH / 2
"""The same for the share of running that was compared, which swings more with the way the pump is run."""

_CHECK_OF = {code: (check.name,) for check in CHECKS for code in check.codes}


@dataclass(frozen=True)
class _Open:
    finding: TrackedFinding
    seen_in: Sums


class Tracker:
    def __init__(self) -> None:
        self._open: dict[str, _Open] = {}

    def next_period(self, name: str, checked: Checked | None, sums: Sums) -> list[TrackedFinding]:
        raised: dict[str, Finding] = {}
        diagnosis = checked.diagnosis if checked else None
        for finding in checked.findings if checked else ():
            raised.setdefault(finding.code, finding)
        tracked = []
        for code, finding in raised.items():
            earlier = self._open.get(code)
            since = earlier.finding.since if earlier else name
            now = tracked_since(finding, since, "persisting" if earlier else "new", diagnosis)
            self._open[code] = _Open(now, sums)
            tracked.append(now)
        for code in [code for code in self._open if code not in raised]:
            earlier = self._open[code]
            status: Status = "cleared" if _clears(code, checked, sums, earlier.seen_in) else "unchecked"
            tracked.append(earlier.finding.model_copy(update={"status": status}))
            if status == "cleared":
                del self._open[code]
        return in_order(tracked)


def tracked_since(
    finding: Finding, since: str, status: Status, diagnosis: str | None = None
) -> TrackedFinding:
    return TrackedFinding(
        **finding.model_dump(
            include={"code", "severity", "title", "next_step", "kwh_per_year", "cost_per_year"}
        ),
        message=" ".join(filter(None, (finding.message, finding.caveat))),
        status=status,
        since=since,
        diagnosis=diagnosis if diagnosis and diagnosis in finding.message else None,
    )


def _clears(code: str, checked: Checked | None, sums: Sums, seen_in: Sums) -> bool:
    if checked is None or not set(_CHECK_OF.get(code, ESSENTIAL)) <= set(checked.assessed):
        return False
    # Coverage is of energy and volume. The share of running that was compared shows a lost gauge too.
    compared, compared_then = (each.quotient("compared_s", "running_s") or 0.0 for each in (sums, seen_in))
    return sums.coverage >= ENOUGH * seen_in.coverage and compared >= _ENOUGH_COMPARED * compared_then


def in_order(findings: list[TrackedFinding]) -> list[TrackedFinding]:
    return sorted(findings, key=lambda each: (each.status == "cleared", -SEVERITIES.index(each.severity)))


def verdict_of(findings: list[TrackedFinding], latest: Checked | None) -> Verdict:
    """That of the latest period's checks, unless a finding that is still open makes it worse."""
    severities = {each.severity for each in findings if each.status != "cleared"}
    if "critical" in severities:
        return "fail"
    if "warning" in severities:
        return "attention"
    return latest.verdict if latest else "incomplete"


def drift_finding(drift: Drift, periods: list[tuple[str, str]]) -> TrackedFinding | None:
    """`periods` are names and starts. It dates from when the rise became that large for good."""
    rise, doubt = drift.since_baseline, drift.since_baseline_uncertainty
    if rise is None or doubt is None or rise <= max(doubt, LEAST_DRIFT):
        return None
    base = [
        point.deviation for point in drift.points if drift.baseline_end and point.day <= drift.baseline_end
    ]
    level = sum(base) / len(base) + LEAST_DRIFT if base else float("inf")
    calm = max((point.day for point in drift.points if point.deviation <= level), default=None)
    since = [name for name, start in periods if calm is None or start[:10] <= str(calm)][-1]
    return TrackedFinding(
        code=DRIFT,
        status="new" if since == periods[-1][0] else "persisting",
        severity="warning",
        title="Power has risen since the baseline",
        message=f"At equal duty, the power has moved by {deviation(rise, doubt)} since "
        "the baseline. Wear does this, and so does a drifting meter.",
        next_step="Check the flow and power meters against a second instrument, then plan an overhaul.",
        since=since,
        kwh_per_year=drift.kwh_per_year.value if drift.kwh_per_year else None,
        cost_per_year=drift.cost_per_year.value if drift.cost_per_year else None,
    )
