"""What an audit says in words: findings, checks that could not be made, and measures worth taking."""

from typing import Literal, get_args

from audit.result.base import Interval, Range, Record

Severity = Literal["info", "warning", "critical"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""From the least severe to the most."""


def is_at_least(severity: Severity, least: Severity) -> bool:
    return SEVERITIES.index(severity) >= SEVERITIES.index(least)


class Finding(Record):
    code: str
    severity: Severity
    title: str
    message: str
    next_step: str | None = None
    limit: str | None = None
    source: str | None = None
    """Where the limit comes from, and how well it is established."""
    evidence: dict[str, float | None] = {}
    hours: float | None = None
    """How long the condition held in the log."""
    intervals: list[Interval] = []
    """When it held: the longest spans, in order of time."""
    causes: list[str] = []
    """Likeliest first."""
    caveat: str | None = None
    """Set when the finding rests on an estimate, or on an instrument that is in doubt."""
    part_of: str | None = None
    """The code of the finding that this one is grouped under."""
    kwh_per_year: float | None = None
    cost_per_year: float | None = None
    """What the best measure against this finding would save."""

    @property
    def is_told_in_full(self) -> bool:
        """What a throttling test found is the answer that it was made for, though it is no warning."""
        return self.severity != "info" or self.code == "best-duty"


class NotAssessed(Record):
    check: str
    title: str
    needs: str


ControlMode = Literal[
    "fixed-speed",
    "throttled",
    "constant-pressure",
    "pressure-follows-flow",
    "constant-head",
    "head-follows-flow",
    "constant-flow",
    "other",
]


class Control(Record):
    """How the pump is controlled, as its log shows."""

    mode: ControlMode
    description: str


class Setting(Record):
    """What to set. A set point rises as the square of the flow, from no flow to `flow_m3_h`."""

    flow_m3_h: float | None = None
    outlet_kpa: float | None = None
    no_flow_outlet_kpa: float | None = None
    """These two are gauge pressures, at the discharge gauge."""
    head_m: float | None = None
    no_flow_head_m: float | None = None
    speed_ratio: float | None = None
    """To the rated speed."""
    diameter_ratio: float | None = None
    """To the impeller that is fitted."""


class Saving(Record):
    """One measure, on its own. Measures on one pump overlap, so they are not to be added."""

    measure: str
    title: str
    basis: str
    """What was assumed and how it was worked out."""
    kwh_per_year: Range
    cost_per_year: Range | None = None
    co2_kg_per_year: Range | None = None
    investment: float | None = None
    payback_years: float | None = None
    caveat: str | None = None
    setting: Setting | None = None
    counted: bool = False
    """Whether this is the measure that stands for its pump in `recoverable`."""


class Year(Record):
    """The log scaled to a year."""

    energy_kwh: float | None
    cost: float | None
    co2_kg: float | None
    run_hours: float
    assumption: str
    recoverable_kwh: Range | None = None
    recoverable_cost: Range | None = None
    """The largest single saving that is not in doubt."""
