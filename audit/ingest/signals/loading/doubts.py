"""What one column's readings suggest is wrong with how they are taken, where only the user can tell."""

import numpy as np

from audit.ingest.files.file_errors import THIS_FILE
from audit.ingest.files.log import Doubt
from audit.ingest.signals.loading.merge import gaps
from audit.ingest.signals.series.screened_series import ScreenedSeries
from audit.ingest.signals.series.step_series import StepSeries
from audit.units.display import duration, percent

_MUCH_QUIET, _MOSTLY_QUIET, _NEARLY_ALL_QUIET = 0.1, 0.5, 0.9
"""Shares of a log in gaps that matter: at no fixed rate, in bursts at a fixed one, and in any log at all."""
_HABIT = 3
"""This many gaps are a habit of the logger, and fewer are outages."""
_FEW_READINGS = 30
"""Fewer readings than this do not show whether there is a fixed rate."""
_REPEATS = 0.2
"""A logger that writes on change does not repeat this share of its values."""
_MOST_METERS = 4
_APART, _ZIGZAG = 0.1, 8
"""Two meters differ by over this share, and by this many times what each moves between its own readings."""


def quiet_time(name: str, column: ScreenedSeries) -> list[Doubt]:
    """Gaps that may be a change-of-value logger's silences, whose time belongs in the totals."""
    series, silences = column.series, gaps(column)
    if not silences:
        return []
    lengths = silences[0].end_ms - silences[0].start_ms
    share = float(lengths.sum() / (series.end_ms[-1] - series.start_ms[0]))
    if series.on_change or column.rows < _FEW_READINGS:
        limit = _MUCH_QUIET
    elif np.mean(np.diff(series.value) == 0) > _REPEATS:
        return []
    else:
        limit = _MOSTLY_QUIET if len(lengths) >= _HABIT else _NEARLY_ALL_QUIET
    if share < limit:
        return []
    longest_h = int(lengths.max()) // 3_600_000 + 2
    return [
        Doubt(
            f"The {name} has no readings for {percent(share)} of its time "
            f"({duration(lengths.sum() / 3.6e6)}). That time is left out as gaps, which makes the totals and "
            "the year wrong if the logger writes only when a value changes, or only while the pump runs.",
            f'If it writes on change, set max_gap = "{longest_h} h" in {THIS_FILE}. If the gaps are real, '
            f'set max_gap = "{max(1, round(column.longest_hold_ms / 1000))} s" there.',
        )
    ]


def taking_turns(name: str, series: StepSeries) -> list[Doubt]:
    """Readings that zigzag between levels, as those of several meters in one column do."""
    value = series.value[series.counts == 1][:100_000]
    if len(value) < _FEW_READINGS:
        return []
    size = np.maximum(np.abs(value[1:]), np.abs(value[:-1]))
    if (working := size > 0).sum() < _FEW_READINGS - 1:
        return []
    steps = np.abs(np.diff(value))[working]
    step = float(np.median(steps))
    if step <= _APART * np.median(size[working]):
        return []
    for meters in range(2, _MOST_METERS + 1):
        # The zeros of a pump that stands repeat every round, and show nothing.
        rounds = np.abs(value[meters:] - value[:-meters])[(value[meters:] != 0) | (value[:-meters] != 0)]
        if _ZIGZAG * np.quantile(rounds, 0.75) < step:
            return [
                Doubt(
                    f"The {name} goes round {meters} levels from row to row, as if {meters} "
                    "instruments took turns in one column. They are read as one series.",
                    "Export each instrument by itself, or with a column that names it.",
                )
            ]
    return []
