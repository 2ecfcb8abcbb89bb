"""The result of a review, as `review.json` holds it. The conventions are those of an audit's result."""

import datetime as dt
from typing import Literal

from pydantic import Field

from audit.result.base import Range, Record
from audit.result.findings import Severity, is_at_least
from audit.result.model import Verdict
from audit.units.display import System

PeriodKind = Literal["week", "month", "quarter", "year"]
Status = Literal["new", "persisting", "unchecked", "cleared"]
"""`unchecked` is a finding from before that this period's data can neither confirm nor clear."""

DriftReference = Literal["curve", "baseline"]
"""What power is held against: the pump's curve, or else its own running in the baseline."""

COMPLETE = 0.98
"""The coverage from which a period counts as wholly logged."""


class EnergyChange(Record):
    """Logged energy less that of the period before. The parts that are known sum to `total_kwh`."""

    total_kwh: float
    missing_data_kwh: float
    """Not a change in the plant: the energy of the unlogged time, which differs between the periods."""
    volume_kwh: float | None = None
    head_kwh: float | None = None
    efficiency_kwh: float | None = None
    unsplit_kwh: float | None = None
    """What cannot be put down to volume, head or efficiency, for lack of a flow or a head."""


class TrackedFinding(Record):
    code: str
    status: Status
    severity: Severity
    title: str
    message: str
    next_step: str | None = None
    since: str
    """The name of the period in which it appeared."""
    kwh_per_year: float | None = None
    cost_per_year: float | None = None
    """What the best measure against it would save, as the period that last showed it had it."""
    diagnosis: str | None = None
    """The part of `message` that gives the likely cause. Several findings may share it."""


class Usage(Record):
    """A period's totals, which cover the logged time only."""

    name: str
    start: str
    end: str
    coverage: float
    """The share of the period that was logged: the lesser of energy's and volume's."""
    energy_kwh: float | None = None
    estimated_energy_kwh: float | None = None
    """The whole period's energy, if the unlogged time was like the logged."""
    volume_m3: float | None = None
    cost: float | None = None
    co2_kg: float | None = None


class PumpPeriod(Usage):
    run_hours: float | None = None
    specific_energy_kwh_m3: float | None = None
    wire_to_water: float | None = None
    off_bep_share: float | None = None
    off_bep_hours: float | None = None
    """Steady running outside the preferred region."""
    deviation: float | None = None
    change: EnergyChange | None = None
    findings: list[TrackedFinding] = []


class DriftPoint(Record):
    day: dt.date
    deviation: float
    """At the baseline's duty."""
    trend: float
    used: bool
    """False for a stretch so far off the trend that it was left out."""


class Overhaul(Record):
    investment: float
    payback_years: float | None
    due: dt.date | None
    """When an overhaul gives the lowest cost over the years, if the drift goes on."""


class Drift(Record):
    per_year: float | None = None
    """The yearly change of the reconciliation's deviation, at equal duty."""
    uncertainty: float | None = None
    reason: str | None = None
    """Why `per_year` is unknown."""
    against: DriftReference = "curve"
    baseline_start: dt.date | None = None
    baseline_end: dt.date | None = None
    baseline_assumed: bool = False
    since_baseline: float | None = None
    """The deviation of the latest days less that of the baseline, at equal duty."""
    since_baseline_uncertainty: float | None = None
    kwh_per_year: Range | None = None
    cost_per_year: Range | None = None
    """What `since_baseline` costs. Known only if it is above its uncertainty."""
    overhaul: Overhaul | None = None
    points: list[DriftPoint] = []


class VerifiedSaving(Record):
    """Energy after a dated change, against what the pump as it was would have needed for the same flows."""

    date: dt.date
    note: str
    verdict: Literal["saving", "increase", "inconclusive", "not-assessed"]
    reason: str | None = None
    days_before: int
    days_after: int
    compared_share: float | None = None
    """The share of the time after in which the flow was like that before, and so could be compared."""
    share: float | None = None
    uncertainty: float | None = None
    kwh: Range | None = None
    """Over the compared time."""
    kwh_per_year: Range | None = None
    cost_per_year: Range | None = None


class Recoverable(Record):
    """A pump's largest single measure. Measures on one pump overlap, so they are not added."""

    measure: str
    kwh_per_year: Range
    cost_per_year: Range | None
    caveat: str | None = None
    """What must be confirmed first."""


class PumpReview(Record):
    id: str
    name: str | None = None
    verdict: Verdict = "incomplete"
    """From its open findings, and from whether it could be assessed."""
    last_logged: dt.date | None = None
    last_reading: dt.datetime | None = None
    periods: list[PumpPeriod]
    drift: Drift
    changes: list[VerifiedSaving] = []
    findings: list[TrackedFinding] = []
    """As they stand after the latest period."""
    assessed: bool
    """Whether the latest period allowed both the reconciliation and the check of the BEP."""
    not_assessed: list[str] = []
    """The checks that the latest period's data did not allow."""
    recoverable: Recoverable | None = None
    """The largest saving that is not in doubt."""
    if_confirmed: Recoverable | None = None
    """A larger one that is in doubt."""


class StationReview(Record):
    """A set of parallel pumps as a whole, since the last work that was dated on all of them."""

    id: str
    pumps: list[str]
    changes: list[VerifiedSaving] = []
    """The work that is dated on every one of its pumps, measured on their sum."""
    findings: list[TrackedFinding] = []
    """Its warnings. They are also listed with its first pump's, and count toward that pump's verdict."""
    recoverable: Recoverable | None = None
    if_confirmed: Recoverable | None = None


class Rank(Recoverable):
    """A pump's place in the ranking. Its own figures are the larger of `confirmed` and `if_confirmed`."""

    site: str
    pump: str
    currency: str | None
    confirmed: Recoverable | None = None
    if_confirmed: Recoverable | None = None
    members: list[str] = []
    """The pumps of a station, if the measure is the station's. `pump` is then the station's id."""


class SiteReview(Record):
    schema_version: int = Field(1, alias="schema")
    site: str
    period: PeriodKind
    simulated: bool = False
    units: System = "SI"
    timezone: str | None = None
    currency: str | None = None
    paper: Literal["A4", "Letter"] = "A4"
    settings_version: int
    uploads: list[int]
    periods: list[Usage]
    """All pumps together. `coverage` is that of the least logged."""
    pumps: list[PumpReview]
    stations: list[StationReview] = []
    ranking: list[Rank]
    notes: list[str] = []
    open_questions: int = 0
    """Answers that would bring files which are set aside back into use."""


class Unreviewed(Record):
    site: str
    problems: list[str]
    waiting: bool = False
    """True if the site merely has no settings yet."""


class Review(Record):
    schema_version: int = Field(1, alias="schema")
    version: str
    period: PeriodKind
    sites: list[SiteReview]
    ranking: list[Rank]
    """By cost if every pump has one in the same currency, otherwise by energy."""
    recoverable_kwh_per_year: Range | None = None
    recoverable_cost_per_year: Range | None = None
    """These two count confirmed savings only."""
    kwh_per_year_if_confirmed: Range | None = None
    cost_per_year_if_confirmed: Range | None = None
    """The same totals if every saving in doubt were confirmed. None if none is in doubt."""
    unreviewed: list[Unreviewed] = []

    def reaches(self, severity: Severity) -> bool:
        """Whether any finding that is still open is at least this severe."""
        return any(
            finding.status != "cleared" and is_at_least(finding.severity, severity)
            for site in self.sites
            for pump in site.pumps
            for finding in pump.findings
        )
