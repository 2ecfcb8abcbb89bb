"""Tables whose time runs across the page, such as a utility's with a day to a row. They are refused."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from audit.errors import BadValueError
from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import CellRow, padded
from audit.ingest.files.layout.cell_kinds import TIMES, Cell, classify

_PER_DAY = (24, 48, 96, 144, 288)
"""Readings in a day, every 60, 30, 15, 10 and 5 minutes."""
_EXTRA = 4
"""Beside them may stand a meter's number, a total, and the hour that autumn repeats."""
_SLOT = (
    r"h|he|hb|hh|hrs?|hours?|hour ending|half hour|interval|int|period|sp|stunde|std|uhr|heure|hora|ora|[ap]m"
)
_DAY = r"(19|20)\d\d[01]\d[0-3]\d|[3-6]\d{4}"
_LEAST_TIMES = 4


def require_time_downwards(names: CellRow, sample: list[CellRow], kinds: list[Cell]) -> None:
    names = padded(names, len(kinds))
    numeric = [name for name, kind in zip(names, kinds, strict=True) if kind is Cell.NUMBER]
    over = list(dict.fromkeys(name for name in numeric if _tells_a_time(name)))
    if len(over) >= _LEAST_TIMES and 2 * len(over) > len(numeric):
        raise _refusal(f'with a column for "{over[0][:40]}" and one for "{over[-1][:40]}"')
    if Cell.CLOCK in kinds or any(
        _has_times_of_day(cells) for cells, kind in zip(sample, kinds, strict=True) if kind is Cell.STAMP
    ):
        return
    dated = any(_holds_days(*column) for column in zip(names, sample, kinds, strict=True))
    for run in _counted_runs(names, kinds):
        slots = say.says(run[len(run) // 2], _SLOT)
        if any(0 <= len(run) - count <= _EXTRA for count in _PER_DAY) and (dated or slots):
            raise _refusal(f"with a day to a row and {len(run)} columns for its hours or parts of hours")


def _refusal(how: str) -> BadValueError:
    return BadValueError(
        f"Time runs across the page, {how}; expected a row for each time.",
        "Export the readings as a list, with a stamp on each row.",
    )


def _tells_a_time(name: str) -> bool:
    return classify(name) in TIMES or bool(
        re.search(r"(?i)(?<!\d)[0-2]?\d:[0-5]\d|\b1?\d ?[ap]m\b", name[:80])
    )


def _has_times_of_day(cells: CellRow) -> bool:
    return len({found[0] for cell in cells if (found := re.search(r"\d\d?:\d\d", cell))}) > 1


def _holds_days(name: str, cells: CellRow, kind: Cell) -> bool:
    days = [cell for cell in cells if re.fullmatch(_DAY, cell)]
    numbered = 2 * len(days) > len(cells) and (not name or say.says(name, say.DATE))
    return kind in TIMES or numbered or say.is_just(name, f"{say.DATE}|tag|jour|dia")


def _counted_runs(names: CellRow, kinds: list[Cell]) -> Iterator[CellRow]:
    """The names over neighbouring columns of numbers, where they differ only by a rising number."""

    def stem(at: int) -> str | None:
        return re.sub(r"[\d.,]+", "", names[at]) if kinds[at] is Cell.NUMBER else None

    for shared, columns in groupby(range(len(kinds)), stem):
        run = [names[at] for at in columns]
        counts = [
            float(found[0]) if (found := re.search(r"[0-9]+(\.[0-9]+)?", name[:80])) else 0 for name in run
        ]
        rising = sum(later > earlier for earlier, later in pairwise(counts)) >= len(run) - 1 - _EXTRA
        if shared is not None and (rising or not any(run)):
            yield run
