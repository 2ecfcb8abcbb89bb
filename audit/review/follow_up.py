"""Findings followed from their discovery to a verified saving, and what they add up to."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from audit.output import slug
from audit.report.review_text import told_once
from audit.result.findings import Severity
from audit.result.review import Recoverable, StationReview, VerifiedSaving
from audit.review.site_summary import PumpSummary, SiteSummary
from audit.store.finding_steps import FindingStatus, FindingStep


@dataclass(frozen=True)
class YearlySaving:
    kwh: float
    cost: float | None

    @classmethod
    def of(cls, saving: Recoverable | VerifiedSaving | None) -> "YearlySaving | None":
        if saving is None or saving.kwh_per_year is None:
            return None
        return cls(saving.kwh_per_year.value, saving.cost_per_year.value if saving.cost_per_year else None)


@dataclass(frozen=True)
class FollowUp:
    """A finding, or a measure that would save energy, with what has been decided about it."""

    pump: str
    """A pump's id, or a `station_name`."""
    code: str
    title: str
    raised: bool = False
    """Whether the latest review still has it."""
    severity: Severity | None = None
    """None for a measure, and for a finding that has gone."""
    message: str = ""
    next_step: str | None = None
    diagnosed: bool = False
    """Whether its next step is the diagnosis's field tests."""
    saving: YearlySaving | None = None
    steps: tuple[FindingStep, ...] = ()
    verification: VerifiedSaving | None = None
    """Of the dated change that marking it done made. None if the review does not have that change."""

    @property
    def status(self) -> FindingStatus:
        return self.steps[-1].status if self.steps else "open"

    @property
    def done_on(self) -> dt.date | None:
        return self.steps[-1].date if self.status == "done" else None


def station_name(station_id: str) -> str:
    """What its findings are kept under. Its bare id could be a pump's as well."""
    return f"Station {station_id}"


def follow_ups(site: SiteSummary, steps: Sequence[FindingStep]) -> list[FollowUp]:
    """What is raised now, and then whatever was decided about earlier and has since gone."""
    owners: dict[str, PumpSummary | StationReview] = {station_name(each.id): each for each in site.stations}
    owners |= {pump.id: pump for pump in site.pumps}
    found = {(name, each.code): each for name, owner in owners.items() for each in _raised(name, owner)}
    changes = {(name, change.date): change for name, owner in owners.items() for change in owner.changes}
    for step in steps:
        item = found.get((step.pump, step.code)) or FollowUp(step.pump, step.code, step.title)
        then = None if step.kwh_per_year is None else YearlySaving(step.kwh_per_year, step.cost_per_year)
        found[step.pump, step.code] = replace(
            item,
            saving=item.saving if item.raised else then,
            steps=(*item.steps, step),
            verification=changes.get((step.pump, step.date)) if step.status == "done" else None,
        )
    return list(found.values())


def _raised(name: str, owner: PumpSummary | StationReview) -> Iterator[FollowUp]:
    for each in told_once(owner.findings):
        yield FollowUp(
            name,
            each.code,
            each.title,
            raised=True,
            severity=each.severity,
            message=each.message,
            next_step=each.next_step,
            diagnosed=each.diagnosis is not None,
            saving=None if each.kwh_per_year is None else YearlySaving(each.kwh_per_year, each.cost_per_year),
        )
    for measure in filter(None, (owner.recoverable, owner.if_confirmed)):
        # A title's figures, such as how far to trim, move from month to month. The measure stays the same.
        code = slug(re.sub(r"\d", "", measure.measure))
        saving = YearlySaving.of(measure)
        yield FollowUp(name, code, measure.measure, raised=True, message=measure.caveat or "", saving=saving)


@dataclass
class SavingTotal:
    """Over pumps. Costs are added only within a currency."""

    pumps: set[tuple[str, str]] = field(default_factory=set)
    """Each one's site and id."""
    kwh_per_year: float = 0.0
    cost_per_year: dict[str, float] = field(default_factory=dict)
    """By currency, which is "" where a site has a tariff but names none."""
    unpriced_pumps: set[tuple[str, str]] = field(default_factory=set)

    def add(self, saving: YearlySaving, currency: str | None, pumps: set[tuple[str, str]]) -> None:
        self.pumps |= pumps
        self.kwh_per_year += saving.kwh
        if saving.cost is None:
            self.unpriced_pumps |= pumps
        else:
            self.cost_per_year[currency or ""] = self.cost_per_year.get(currency or "", 0.0) + saving.cost


def planned(items: Iterable[FollowUp], name: str) -> YearlySaving | None:
    """The largest that is planned on this pump or station. Its measures overlap, so they are not added."""
    savings = (each.saving for each in items if each.pump == name and each.status == "planned")
    return max(filter(None, savings), key=lambda saving: saving.kwh, default=None)


def verified(
    changes: Sequence[VerifiedSaving], of_its_station: Sequence[VerifiedSaving] = ()
) -> YearlySaving | None:
    """Each dated change is measured against the time just before it, so they add up.

    One that raised the energy counts against the rest, and one with no clear effect does not count. Work that
    shows on a pump's station as a whole counts there instead.
    """
    elsewhere = {each.date for each in _clear(of_its_station)}
    own = (each for each in _clear(changes) if each.date not in elsewhere)
    if not (savings := list(filter(None, map(YearlySaving.of, own)))):
        return None
    costs = [each.cost for each in savings if each.cost is not None]
    return YearlySaving(sum(each.kwh for each in savings), sum(costs) if len(costs) == len(savings) else None)


def _clear(changes: Sequence[VerifiedSaving]) -> list[VerifiedSaving]:
    return [each for each in changes if each.verdict in ("saving", "increase")]
