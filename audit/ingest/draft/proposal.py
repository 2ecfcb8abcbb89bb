"""What is proposed for a set of files: what each one is, and which columns are which channels."""

from dataclasses import dataclass, field
from typing import Literal

from audit.errors import Problem
from audit.units import Kind
from audit.units.customary import make_a_site_us


@dataclass(frozen=True)
class ColumnSummary:
    name: str
    key: str | int
    """Its name or its position, as a site file must give it."""
    unit: str | None
    """The file's own unit, if it states a known one."""
    quantity: Kind | None
    """From the unit, or else guessed from the name."""
    valid: int
    preview: tuple[float, ...]
    """A few readings from all over the file, or from the running if those would all be zero."""
    low: float | None
    high: float | None
    """The usual least and greatest of the readings other than zero."""
    unit_text: str | None = None
    """The unit as the file spells it, even if it is not a known one."""


@dataclass(frozen=True)
class OpenSetting:
    """A key of the file's `[file."…"]` table that only the user can settle."""

    key: str
    question: str
    choices: tuple[str, ...] = ()
    guess: str | None = None
    """The choice that agrees with the other files, if one does."""


@dataclass(frozen=True)
class FileSummary:
    name: str
    kind: Literal["log", "table", "curve", "unreadable"]
    """A table is a log without time stamps, with one operating point a row."""
    columns: tuple[ColumnSummary, ...] = ()
    start: str | None = None
    end: str | None = None
    offset_s: int | None = None
    """The offset from UTC that the file states."""
    open_settings: tuple[OpenSetting, ...] = ()
    problems: tuple[Problem, ...] = ()
    """Why it is unreadable, or what is wrong with a curve."""


@dataclass(frozen=True)
class Rival:
    """Columns that could have been chosen in place of a match's."""

    files: tuple[str, ...]
    columns: tuple[str | int, ...]


@dataclass(frozen=True)
class Match:
    channel: str
    files: tuple[str, ...]
    columns: tuple[str | int, ...]
    """One column, or one for each phase."""
    unit: str | None
    """None if the file states none and none can be guessed, so that the user must."""
    doubt: str | None = None
    """What a guess rests on, or what else it could be."""
    usual: tuple[float, float] | None = None
    """The usual least and greatest of its readings other than zero."""
    rivals: tuple[Rival, ...] = ()
    """The likeliest first. `doubt` names them."""
    unit_basis: str | None = None
    """What the unit was guessed from, if the file does not state it."""

    @property
    def remarks(self) -> str | None:
        """All that the user should check."""
        of_unit = (
            self.unit_basis and f"the file states no unit, and {self.unit} is guessed from {self.unit_basis}"
        )
        return "; ".join(filter(None, (self.doubt, of_unit))) or None

    @property
    def sure(self) -> bool:
        return self.unit is not None and self.remarks is None


@dataclass(frozen=True)
class PumpProposal:
    id: str
    matches: tuple[Match, ...]
    curve: str | None = None
    """The curve's file, if one is clearly it."""
    speed_varies: bool = False
    curve_doubt: str | None = None
    """Why that curve, if there were others."""
    curve_states_speed: bool = False
    """Whether that file gives the speed that the curve is drawn for."""
    metered_at_motor: bool = False
    """Whether its power is named as a drive's output."""


@dataclass(frozen=True)
class StationProposal:
    """Pumps in parallel, and the instruments on their header."""

    id: str
    pumps: tuple[str, ...]
    matches: tuple[Match, ...]


@dataclass(frozen=True)
class Proposal:
    files: list[FileSummary] = field(default_factory=list)
    pumps: list[PumpProposal] = field(default_factory=list)
    """At least one."""
    stations: list[StationProposal] = field(default_factory=list)

    @property
    def matches(self) -> list[Match]:
        """Every pump's and every station's."""
        return [match for owners in (self.pumps, self.stations) for each in owners for match in each.matches]

    @property
    def is_us(self) -> bool:
        return make_a_site_us(match.unit for match in self.matches if match.unit)

    def channels_of(self, pump: PumpProposal) -> set[str]:
        """Its own and its station's."""
        shared = (match for each in self.stations if pump.id in each.pumps for match in each.matches)
        return {match.channel for match in (*pump.matches, *shared)}
