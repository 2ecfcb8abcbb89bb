"""The steps of a throttling test, found as plateaus of flow and head."""

import numpy as np

from audit.arrays import Floats, Ints, runs
from audit.operation.operate import Operation
from audit.operation.states import is_spot_readings

LEAST_STEP = 0.03
"""Of the highest flow or head: a smaller change does not make a new step."""
SHORTEST_S = 30.0
"""A valve takes about this long to move and settle, so anything shorter is on the way to a step."""
LONGEST_PAUSE_MS = 120_000
"""A longer break in the steady rows ends a step, though one at the same level may join it again."""
LEAST_IN_STEPS = 0.6
"""Of the steady time. With less of it on plateaus, the log wanders and is no series of steps."""
MOST_DRIFT = 0.6 * LEAST_STEP
"""From a step's first third to its last. A slice of a slow ramp drifts by two thirds of a step there."""
MOST_STEPS = 40
"""More than anyone throttles a pump through by hand."""
MOST_STEPS_IN_SERVICE = 12
"""Beyond a day of running it is no test, and only a handful of levels are worth listing."""
LONGEST_TEST_H = 12.0
TEST_STEP, TEST_SWEEP = 0.05, 0.25
"""Of the highest flow: each step of a test, and all of them. The shoulders of a slow wave of demand are
less."""


def is_throttling_test(operation: Operation, step_flows: list[float | None]) -> bool:
    """A table of several points, or a short log in which the flow moves far one way through four steps."""
    if not operation.timed:
        return len(step_flows) >= 3
    flows = np.array([each for each in step_flows if each is not None])
    if len(flows) < 4 or operation.rows.hours(operation.rows.running) > LONGEST_TEST_H:
        return False
    moves = np.diff(flows) / (np.abs(flows).max() or 1)
    for way in (moves, -moves):
        first, last = runs(way > 0)
        for run in (way[start:end] for start, end in zip(first, last, strict=True)):
            if np.count_nonzero(run > TEST_STEP) >= 3 and run.sum() > TEST_SWEEP:
                return True
    return False


def step_labels(operation: Operation) -> Ints:
    """The number of each row's step, or -1. All are -1 in a log that is not a series of steps."""
    rows = operation.rows
    labels = np.full(len(rows), -1)
    if not operation.timed:
        return np.arange(len(rows))
    if is_spot_readings(operation.measured.recording):
        return np.where(rows.steady, np.arange(len(rows)), -1)
    known = [values for values in (rows.flow_m3_s, rows.head_m) if np.isfinite(values[rows.steady]).any()]
    if not known:
        return labels
    index = np.flatnonzero(rows.steady & np.isfinite(known[0]))
    levels = np.array(
        [values[index] / max(np.nanmax(np.abs(values[index]), initial=0), 1e-12) for values in known]
    )
    seconds = rows.seconds[index]
    first, last = runs(
        np.ones(len(index), bool), rows.start_ms[index[1:]] - rows.end_ms[index[:-1]] <= LONGEST_PAUSE_MS
    )
    most = MOST_STEPS if seconds.sum() <= 86_400 else MOST_STEPS_IN_SERVICE
    stretches = list(zip(first.tolist(), last.tolist(), strict=True))
    pieces = _plateaus(levels, seconds, stretches, min(len(stretches) + 5 * most, 5 * MOST_STEPS))
    steps = [piece for piece in pieces if _is_step(levels[:, piece], seconds[piece])]
    if len(steps) <= most and sum(seconds[step].sum() for step in steps) >= LEAST_IN_STEPS * seconds.sum():
        for number, step in enumerate(steps):
            labels[index[step]] = number
    return labels


def _plateaus(levels: Floats, seconds: Floats, pending: list[tuple[int, int]], most: int) -> list[slice]:
    """Cut each stretch where its mean changes most, until no cut makes a step. Give up on a mere wander."""
    pieces: list[slice] = []
    while pending:
        if len(pieces) + len(pending) > most:
            return []
        first, last = pending.pop()
        if cut := _best_cut(levels[:, first:last], seconds[first:last]):
            pending += [(first, first + cut), (first + cut, last)]
        else:
            pieces.append(slice(first, last))
    return _joined(sorted(pieces, key=lambda piece: piece.start), levels, seconds)


def _best_cut(levels: Floats, seconds: Floats) -> int | None:
    if len(seconds) < 2:
        return None
    before = np.cumsum(seconds)[:-1]
    after = seconds.sum() - before
    centred = _centred(levels, seconds)
    area = np.cumsum(centred * seconds, axis=1)[:, :-1]
    jump = np.abs(area / before + area / after).max(axis=0)
    cut = int(np.argmax(jump**2 * before * after))
    if jump[cut] > LEAST_STEP:
        return cut + 1
    # A step up and back down hides in the means on either side of any one cut, so look at the spread too.
    uneven = np.sqrt(np.average(centred**2, axis=1, weights=seconds)).max()
    noise = np.median(np.abs(np.diff(np.nan_to_num(levels), axis=1)), axis=1).max()
    return cut + 1 if uneven > LEAST_STEP / 2 + 2 * noise else None


def _joined(pieces: list[slice], levels: Floats, seconds: Floats) -> list[slice]:
    """Neighbours at one level are one step, whatever cut or pause came between them."""
    joined: list[slice] = []
    for piece in pieces:
        if joined and not np.any(
            np.abs(_level(levels, seconds, piece) - _level(levels, seconds, joined[-1])) > LEAST_STEP
        ):
            piece = slice(joined.pop().start, piece.stop)
        joined.append(piece)
    return joined


def _level(levels: Floats, seconds: Floats, piece: slice) -> Floats:
    weights = np.isfinite(levels[:, piece]) * seconds[piece]
    with np.errstate(invalid="ignore"):
        level: Floats = np.nansum(levels[:, piece] * weights, axis=1) / weights.sum(axis=1)
    return level


def _centred(levels: Floats, seconds: Floats) -> Floats:
    return np.nan_to_num(levels - _level(levels, seconds, slice(None))[:, None])


def _is_step(levels: Floats, seconds: Floats) -> bool:
    """Long enough, and level: a slice of a slow ramp rises by about a step's height from end to end."""
    if seconds.sum() < SHORTEST_S or len(seconds) < 3:
        return False
    third = len(seconds) // 3
    drift = _level(levels, seconds, slice(-third, None)) - _level(levels, seconds, slice(third))
    return not np.any(np.abs(drift) > MOST_DRIFT)
