"""The result as a whole: a site, its pumps, and the record of what they were judged from."""

from typing import Literal

from pydantic import Field

from audit.result.base import Interval, Range, Record
from audit.result.findings import (
    Control,
    Finding,
    NotAssessed,
    Saving,
    Severity,
    Year,
    is_at_least,
)
from audit.result.history import PumpHistory
from audit.result.overlap import Claim, separate
from audit.result.performance import (
    Acceptance,
    Curve,
    DesignLine,
    Point,
    Reconciliation,
    Regions,
    SinceChange,
    Totals,
)
from audit.result.rating import EfficiencyRating, OwnCurve
from audit.result.station import StagePoint
from audit.units.display import System

Verdict = Literal["pass", "attention", "fail", "incomplete"]


class Exclusion(Record):
    reason: str
    rows: int
    hours: float | None
    intervals: list[Interval]


class ChannelUse(Record):
    channel: str
    unit: str
    constant: str | None
    files: list[str]
    columns: list[str]
    rows: int
    valid: int
    start: str | None
    end: str | None
    interval_s: float | None
    coverage: float | None
    """The share of the pump's whole logged span in which this channel has a valid reading."""
    excluded: list[Exclusion]


class Assessed(Record):
    check: str
    title: str


class PumpResult(Record):
    id: str
    name: str | None = None
    verdict: Verdict
    summary: str
    """The verdict in a sentence or two."""
    start: str | None = None
    end: str | None = None
    totals: Totals
    steady: Point
    points: list[Point]
    """One for each step of a test or row of a test table."""
    duty: list[Point]
    """Steady running, grouped by flow."""
    regions: Regions
    reconciliation: Reconciliation
    findings: list[Finding]
    """The most important first, each followed by those that are part of it."""
    assessed: list[Assessed]
    not_assessed: list[NotAssessed]
    savings: list[Saving]
    history: PumpHistory | None = None
    """None unless the pump changed within the log."""
    now: SinceChange | None = None
    is_test: bool = False
    """Whether the readings are the steps of a throttling test, and not normal service."""
    year: Year | None = None
    control: Control | None = None
    curve: Curve | None = None
    rating: EfficiencyRating | None = None
    own_curve: OwnCurve | None = None
    acceptance: Acceptance | None = None
    design: list[DesignLine] = []
    estimated: dict[str, str] = {}
    """Quantities that were not measured (`flow`, `power`, `speed`), and how each was estimated."""
    assumptions: list[str]
    channels: list[ChannelUse]

    @property
    def confirmed_saving(self) -> Saving | None:
        """The largest measure that is not in doubt. Reports and reviews both take their figures from here."""
        return next((each for each in self.savings if each.counted), None)

    @property
    def saving_if_confirmed(self) -> Saving | None:
        """The largest measure of all, if it is in doubt. It would take the confirmed one's place."""
        largest = max(self.savings, key=lambda each: each.kwh_per_year.value, default=None)
        return largest if largest and largest.caveat else None

    @property
    def best_step(self) -> Point | None:
        """The most efficient step of a test or row of a table. Their mean may include shut-off."""
        if len(self.points) < 2 or (self.start and not self.is_test):
            return None
        rated = [each for each in self.points if each.pump_efficiency or each.wire_to_water]
        return max(rated, key=lambda each: (each.pump_efficiency or 0, each.wire_to_water or 0), default=None)

    @property
    def headline_duty(self) -> Point:
        """The point that stands for the pump: a test's best step, or else its mean as it is now."""
        return self.best_step or (self.now or self).steady

    @property
    def grade(self) -> str | None:
        """The rating's grade in words. A good pump that has lost efficiency may still beat most of its
        kind."""
        if self.rating is None:
            return None
        lost = (self.reconciliation.deviation or 0) > (self.reconciliation.uncertainty or 0)
        below = lost and self.rating.grade == "good" and not self.head_is_lift_only
        return "good for its kind, but below its own curve" if below else self.rating.grade

    @property
    def head_is_lift_only(self) -> bool:
        """Whether the pipes' losses are missing from the head, and so count against the pump."""
        return self.reconciliation.judged_on == "power-curve" and self.steady.head_m is not None

    @property
    def on_typical_curve(self) -> bool:
        return self.curve is not None and self.curve.origin == "typical"


class StationResult(Record):
    id: str
    pumps: list[str]
    totals: Totals
    wire_to_water: float | None
    hours_by_pumps_running: list[float]
    """Hours with no pump running, with one, with two, and so on."""
    reconciliation: Reconciliation = Reconciliation()
    """Of all its pumps together: the deviations of power and head, and their intervals."""
    stages: list[StagePoint] = []
    findings: list[Finding] = []
    assessed: list[Assessed] = []
    not_assessed: list[NotAssessed] = []
    savings: list[Saving] = []
    """One that is counted stands in place of all its pumps' own."""


def separate_savings(
    pumps: list[PumpResult], stations: list[StationResult], if_confirmed: bool = False
) -> list[Saving]:
    """The savings that may be added: each pump's largest, or its station's where that is more than theirs."""
    of_pumps = [
        Claim(saving, saving.kwh_per_year.value, pump.id)
        for pump in pumps
        if (saving := (if_confirmed and pump.saving_if_confirmed) or pump.confirmed_saving)
    ]
    of_stations = [
        Claim(each, each.kwh_per_year.value, station.id, station.pumps)
        for station in stations
        for each in station.savings
        if if_confirmed or not each.caveat
    ]
    return separate([*of_pumps, *of_stations])


class InputFile(Record):
    name: str
    sha256: str
    rows: int | None = None
    skipped_rows: dict[str, int] = {}


class ReportDetails(Record):
    client: str | None = None
    project: str | None = None
    engineer: str | None = None
    approver: str | None = None
    notes: str | None = None
    paper: Literal["A4", "Letter"] = "A4"


class Result(Record):
    schema_version: int = Field(1, alias="schema")
    site: str
    version: str
    verdict: Verdict
    simulated: bool = False
    units: System = "SI"
    timezone: str | None = None
    currency: str | None = None
    recoverable_kwh_per_year: Range | None = None
    recoverable_cost_per_year: Range | None = None
    pumps: list[PumpResult]
    stations: list[StationResult] = []
    report: ReportDetails
    inputs: list[InputFile]
    unused_files: list[str] = []
    """In a store's audit: each uploaded file that was not used in full, and why."""

    def reaches(self, severity: Severity) -> bool:
        """Whether any finding is at least this severe."""
        findings = [finding for each in self.pumps for finding in each.findings]
        findings += [finding for each in self.stations for finding in each.findings]
        return any(is_at_least(finding.severity, severity) for finding in findings)

    def to_json(self) -> str:
        return self.model_dump_json(indent=2)
