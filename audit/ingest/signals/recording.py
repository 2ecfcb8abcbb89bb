"""What ingest hands on: each pump's channels in SI, on one time grid."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from audit.arrays import Floats, Ints
from audit.ingest.files.log import Doubt
from audit.ingest.signals.series.step_series import StepSeries
from audit.site.channels import Channel
from audit.units import Unit


@dataclass(frozen=True)
class Excluded:
    """Readings left out for one reason, and the spans of time that they would have covered.

    The reasons are listed in docs/data-quality.md. A `gap` has spans but no rows; a test table has no spans.
    """

    reason: str
    rows: int
    start_ms: Ints
    end_ms: Ints


@dataclass(frozen=True)
class Signal:
    """One channel over its whole record."""

    name: str
    spec: Channel
    unit: Unit
    """The unit it was logged in. Its kind and pressure basis say what the SI values mean."""
    series: StepSeries | None
    """None for a constant and in a test table. For `energy` and `volume` it is the rate: W or m³/s."""
    files: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    rows: int = 0
    valid: int = 0
    excluded: tuple[Excluded, ...] = ()


@dataclass(frozen=True)
class ClockOffset:
    """A file whose clock disagrees with another's."""

    file: str
    reference: str
    offset_s: float
    """What to add to the file's stamps, beyond any `clock_offset` that the site file gives."""
    setting: str
    """The lines to put in the site file."""
    applied: bool
    """Whether the recording is already corrected. If not, the files cannot be compared with confidence."""


@dataclass(frozen=True)
class UnitConflict:
    """A unit in the site file that contradicts the file's own. The site file's is used."""

    channel: str
    file: str
    stated: str
    in_file: str


@dataclass(frozen=True)
class Recording:
    """Rows rise in time and never overlap, but may differ in length and have gaps between them.

    They cover every moment at which a flow, pressure, level or power channel has a valid reading.
    """

    start_ms: Ints | None
    """None in a test table, where each row is an operating point and `seconds` is 1."""
    seconds: Floats
    interval_s: float | None
    """The usual length of a row before any condensing."""
    values: dict[str, Floats]
    """Each channel's mean over each row, in SI; NaN without a valid reading. Constants are filled in."""
    phases: dict[str, Floats]
    """Shape (3, rows), for the channels that name three columns."""
    signals: dict[str, Signal]
    condensed_s: float | None = None
    """In a long log, the length of the blocks that calm stretches were averaged into."""
    clock_offsets: tuple[ClockOffset, ...] = ()
    unchecked_clocks: tuple[str, ...] = ()
    """The files that share no start or step with another."""
    unit_conflicts: tuple[UnitConflict, ...] = ()
    notes: tuple[str, ...] = ()
    """Assumptions made in reading, as sentences for the report."""
    doubts: tuple[Doubt, ...] = ()

    @property
    def row_starts_ms(self) -> Ints:
        """The rows of a test table are laid out a second apart."""
        return np.arange(len(self.seconds)) * 1000 if self.start_ms is None else self.start_ms

    @cached_property
    def row_ends_ms(self) -> Ints:
        return self.row_starts_ms + np.rint(self.seconds * 1000).astype(np.int64)

    def means_of(self, other: "Recording", values: Floats) -> Floats:
        """Values in the rows of `other`, averaged over these rows."""
        if other is self:
            return values
        known, starts, ends = np.isfinite(values), other.row_starts_ms, other.row_ends_ms
        if np.array_equal(starts, self.row_starts_ms) and np.array_equal(ends, self.row_ends_ms):
            return np.where(known, values, np.nan)
        series = StepSeries(starts[known], ends[known], values[known], 0.0)
        return series.mean(self.row_starts_ms, self.row_ends_ms)


@dataclass(frozen=True)
class FileRead:
    name: str
    sha256: str
    rows: int
    skipped_rows: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class SiteRecording:
    pumps: dict[str, Recording]
    """By pump id, with the channels of `Site.channels_of`."""
    price: StepSeries | None
    """The logged price per kWh, if the site has one, with its scale and fee applied."""
    files: tuple[FileRead, ...]
