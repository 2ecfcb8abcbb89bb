"""Are the readings whole, and can they be trusted?"""

from collections.abc import Iterator

import numpy as np

from audit.arrays import Floats, ratio
from audit.checks.context import OWN_DEFAULT, CheckContext
from audit.checks.declaration import Raises, check
from audit.result.findings import Finding
from audit.units.display import duration, percent

MUCH_EXCLUDED = 0.1
"""Of a channel's readings. With more left out, the rest may not stand for the whole."""
FEW = 0.01
"""Of a channel's readings. Less than this saturated, or in conflict, is an accident."""
LEAST_STILL_ROWS = 60
"""Fewer equal readings than this can be a steady duty on a coarse display."""
ONE_SPEED, HEAD_MOVES, POWER_MOVES, TOGETHER = 0.01, 0.1, 0.05, 0.8
"""Spreads, and a correlation, that are well clear of what noise gives a pump at one duty."""
NEED_MOVES = 0.15
"""A spread in the curve's power that even a coarse power meter would show."""
BELOW_ZERO, OFTEN_NEGATIVE = 0.05, 0.25
"""A zero error is less than the first share of the highest reading; backflow lasts less than the second."""
WHOLE_PERIOD = 0.95
"""A total that covers this share of the span is short by no more than a meter's own error."""
_MAIN = ("flow", "power", "discharge_pressure", "differential_pressure", "head")
_MOST_SHOWN = 3
"""A year of daily files has the same doubt 365 times."""


def _label(channel: str) -> str:
    return channel.replace("_", " ")


@check(
    "readings",
    "Quality of the readings",
    Raises("frozen-channel"),
    Raises("negative-reading"),
    Raises("bad-readings"),
    Raises("logs-disagree"),
    Raises("log-in-doubt"),
    Raises("data-gaps", grouped_under=("frozen-channel", "bad-readings")),
)
def readings(context: CheckContext) -> Iterator[Finding]:
    yield from _frozen(context)
    yield from _rejected(context)
    yield from _conflicts(context)
    yield from _doubts(context)
    yield from _negative(context)
    yield from _gaps(context)


def _frozen(context: CheckContext) -> Iterator[Finding]:
    rows, signals = context.rows, context.operation.measured.recording.signals
    frozen = []
    for name, signal in signals.items():
        for excluded in signal.excluded:
            if (
                excluded.reason == "frozen"
                and (within := rows.overlapping(excluded.start_ms, excluded.end_ms))[0].size
            ):
                frozen.append((name, *within))
    if not frozen:
        yield from _never_moves(context)
        return
    name, start_ms, end_ms = max(frozen, key=lambda each: (each[2] - each[1]).sum())
    hours = float((end_ms - start_ms).sum()) / 3.6e6
    names = ", ".join(_label(each[0]) for each in frozen)
    others = " and the ".join(_label(each[0]) for each in frozen if each[0] != name)
    too = f" Stale readings are also found in the {others}." if others else ""
    yield Finding(
        code="frozen-channel",
        severity="warning",
        title=f"Frozen readings: {names}",
        message=f"The {_label(name)} repeats one stale value for {duration(hours)}.{too} Those readings "
        "are left out, so no total or comparison that needs them covers that time.",
        next_step="Check the sensor and the logger's connection for those times, and export the log again.",
        source=OWN_DEFAULT,
        evidence={"channels": len(frozen)},
        hours=hours,
        intervals=context.operation.clock.intervals(start_ms, end_ms),
    )


def _spread(values: Floats) -> float:
    """From the 5th to the 95th percentile, as a share of the median."""
    low, middle, high = np.quantile(values, (0.05, 0.5, 0.95))
    return float(ratio(high - low, middle))


def _moves_along_curve(speed: Floats, head_m: Floats, power_w: Floats) -> bool:
    """At one speed, head and power move together only when the flow does."""
    return (
        len(head_m) >= LEAST_STILL_ROWS
        and _spread(speed) < ONE_SPEED
        and _spread(head_m) > HEAD_MOVES
        and _spread(power_w) > POWER_MOVES
        and abs(np.corrcoef(head_m, power_w)[0, 1]) > TOGETHER
    )


def _never_moves(context: CheckContext) -> Iterator[Finding]:
    """A channel that is constant from first to last has no habits to judge it by, but the pump has."""
    rows, signals = context.rows, context.operation.measured.recording.signals
    judged = rows.steady & np.isfinite(rows.flow_m3_s + rows.metered_w) & ~rows.flow_estimated
    if np.count_nonzero(judged) < LEAST_STILL_ROWS:
        return
    still = {
        name
        for name in ("flow", "power")
        if name in signals
        and signals[name].spec.value is None
        and np.allclose(rows.readings[name][judged], rows.readings[name][judged][0], rtol=1e-9, atol=0)
    }
    head, power = rows.head_m[judged & (rows.head_m > 0)], rows.metered_w[judged & (rows.head_m > 0)]
    needed = rows.curve_w[judged & rows.compared & (rows.curve_w > 0)]
    if still == {"flow"} and _moves_along_curve(rows.speed[judged], head, power):
        because = f"at one speed the head moves by {percent(_spread(head))}, and the power with it"
    elif still == {"power"} and len(needed) >= LEAST_STILL_ROWS and _spread(needed) > NEED_MOVES:
        because = f"the power that the curve needs moves by {percent(_spread(needed))}"
    else:
        return
    name = still.pop()
    yield Finding(
        code="frozen-channel",
        severity="warning",
        title=f"Frozen readings: {name}",
        message=f"The {name} reads one value throughout, although {because}. The instrument is dead or far "
        "too coarse. Its readings are still used, so nothing that rests on them can be relied on.",
        next_step="Check the sensor and the logger's connection, and log again.",
        source=OWN_DEFAULT,
        evidence={"channels": 1},
        **context.when(judged),
    )


def _rejected(context: CheckContext) -> Iterator[Finding]:
    """Saturation cuts off just the extremes that the checks look for, so a little of it matters."""
    bad: dict[str, str] = {}
    for name, signal in context.operation.measured.recording.signals.items():
        counts = {
            each.reason: each.rows
            for each in signal.excluded
            if each.reason not in ("frozen", "gap", "dead") and "duplicate" not in each.reason
        }
        share = sum(counts.values()) / max(signal.rows, 1)
        if share >= MUCH_EXCLUDED or counts.get("saturated", 0) >= FEW * max(signal.rows, 1):
            bad[name] = (
                f"{percent(share)} of the {_label(name)} readings (mostly "
                f"{max(counts, key=lambda each: counts[each])})"
            )
    if bad:
        yield Finding(
            code="bad-readings",
            severity="warning" if any(name in _MAIN for name in bad) else "info",
            title="Many readings had to be left out",
            message=f"Left out: {'; '.join(bad.values())}. The audit speaks only for the rest.",
            next_step="Check those instruments, their ranges and the units given for them.",
            limit=percent(MUCH_EXCLUDED),
            source=OWN_DEFAULT,
        )


def _conflicts(context: CheckContext) -> Iterator[Finding]:
    """A wildcard that catches another pump's log looks just like this."""
    shares = {
        name: sum(each.rows for each in signal.excluded if each.reason == "conflicting-duplicate")
        / signal.rows
        for name, signal in context.operation.measured.recording.signals.items()
        if len(signal.files) > 1 and signal.rows
    }
    if found := {name: share for name, share in shares.items() if share >= FEW}:
        parts = " and ".join(
            f"{percent(share)} of the {_label(name)} readings" for name, share in found.items()
        )
        yield Finding(
            code="logs-disagree",
            severity="warning" if max(found.values()) >= MUCH_EXCLUDED else "info",
            title="Logs of the same time disagree",
            message=f"For {parts}, another file gives a different value. The later file is used.",
            next_step="Check that each of those files is of this pump, and leave out any that is not.",
            limit=percent(MUCH_EXCLUDED),
            source=OWN_DEFAULT,
            evidence={f"{name}_share": share for name, share in found.items()},
        )


def _doubts(context: CheckContext) -> Iterator[Finding]:
    if doubts := context.operation.measured.recording.doubts:
        shown = doubts[:_MOST_SHOWN]
        more = f" There are {len(doubts) - len(shown)} more such doubts." * (len(doubts) > len(shown))
        yield Finding(
            code="log-in-doubt",
            severity="warning",
            title="A log may not mean what it seems to",
            message=" ".join(doubt.message for doubt in shown) + more,
            next_step=" ".join(dict.fromkeys(doubt.fix for doubt in shown)),
            evidence={"doubts": len(doubts)},
        )


def _negative(context: CheckContext) -> Iterator[Finding]:
    rows = context.rows
    for name, values, cause, remedy in (
        ("power", rows.input_w, "power-meter", "Turn the CTs round, or set scale = -1 on the channel."),
        (
            "flow",
            rows.flow_m3_s,
            "flow-meter",
            "Check the meter's direction, or set scale = -1 on the channel.",
        ),
        (
            "head",
            rows.head_m,
            "pressure-reading",
            "Check whether suction and discharge are swapped, and their units.",
        ),
    ):
        judged = rows.settled & np.isfinite(values)
        mask = judged & (values < -BELOW_ZERO * np.nanmax(np.abs(values), initial=0))
        if rows.share(mask, judged) > OFTEN_NEGATIVE:
            yield Finding(
                code="negative-reading",
                severity="warning",
                title=f"The {name} is negative while the pump runs",
                message=f"The {name} is below zero {context.how_long(mask)}, so nothing that rests on it can "
                "be relied on.",
                next_step=remedy,
                causes=[cause],
                **context.when(mask),
            )


def _gaps(context: CheckContext) -> Iterator[Finding]:
    rows = context.rows
    span_s = float(rows.end_ms[-1] - rows.start_ms[0]) / 1000
    covered = {
        name: float(logged.sum()) / span_s
        for name, logged in (("energy", rows.energy_logged_s), ("volume", rows.volume_logged_s))
        if logged.any()
    }
    if short := {name: share for name, share in covered.items() if share < WHOLE_PERIOD}:
        parts = " and ".join(f"the {name} total covers {percent(share)}" for name, share in short.items())
        yield Finding(
            code="data-gaps",
            severity="info",
            title="The logs do not cover the whole period",
            message=f"Of the {duration(span_s / 3600)} from the first reading to the last, {parts}. Gaps "
            "are not filled in.",
            next_step="If a logger writes only when a value changes, set max_gap for its file.",
            evidence={f"{name}_coverage": share for name, share in covered.items()},
        )
