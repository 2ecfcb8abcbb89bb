"""Does the pump still do what it did earlier in the log, at equal duty?"""

from collections.abc import Iterator

import numpy as np

from audit.arrays import Floats, Mask
from audit.checks.context import OWN_DEFAULT, CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Raises, check
from audit.checks.performance import diagnosed
from audit.diagnosis.wording import field_tests
from audit.history.departure import LEAST_CHANGE
from audit.history.spells import WANDERING, Timeline
from audit.history.surging import SWING, surging
from audit.ingest.signals.series.spans import coalesce
from audit.result.findings import Finding
from audit.result.history import Spell
from audit.units.display import moment, percent, period

_WHAT_HAPPENED = "Find out what was done to the pump, its valves or its instruments at that time."
_SURGE_CAUSES = ["cavitation", "air", "flow-meter"]


@check(
    "change",
    "Change over time",
    Raises(
        "performance-change",
        rests_on=("power", "speed"),
        grouped_under=(
            "impossible-efficiency",
            "dry-running",
            "power-mismatch",
            "head-deficit",
            "head-excess",
        ),
        is_symptom=True,
    ),
)
def change(context: CheckContext) -> Iterator[Finding]:
    if context.is_test or not context.operation.timed:
        raise NotApplicableError
    context.require()
    timeline, surges = context.timeline, surging(context.operation)
    if surges is not None and surges.any():
        yield _surges(context, surges)
    elif timeline is None:
        raise MissingInputError(
            "two of flow, head and power, logged together for 50 steady readings or more (or 1,000 steps of "
            "a register), and the speed if it varies"
        )
    elif timeline.changed and context.history:
        yield _spells(context, timeline, context.history.spells)
    elif timeline.wander is not None:
        yield _wanders(context, timeline.wander)


def _moved(spell: Spell) -> str:
    """Such as "13 % less head and 12 % more power"."""
    changes = {"head": spell.head_change or 0, "power": spell.power_change or 0}
    largest = max(map(abs, changes.values()))
    return " and ".join(
        f"{percent(abs(size))} {'more' if size > 0 else 'less'} {name}"
        for name, size in changes.items()
        if abs(size) >= max(largest / 5, 0.01)
    )


def _spells(context: CheckContext, timeline: Timeline, spells: list[Spell]) -> Finding:
    place = timeline.telling
    spell, stretch = spells[place], timeline.stretches[place]
    departing = sum(each.changed for each in spells)
    lasts = bool(timeline.departure.changed[-1])
    when = period(spell.start, spell.end)
    if timeline.onset(stretch) == "unseen":
        course = f"Until {moment(spell.end)}, it ran with {_moved(spell)} than it did later"
    else:
        course = (
            f"From {when}, it {'drifted to' if spell.sloping else 'ran with'} {_moved(spell)} than at "
            "its best"
        )
    again = f" It departs in {departing} spells in all." if departing > 1 else ""
    now = (
        "It is still changed at the end of the log."
        if lasts
        else "It is back at its best by the end of the log."
    )
    mended = not lasts and departing == 1 and _ended_by_recorded_work(context, spells[place : place + 2])
    cause, next_step = diagnosed(context, _WHAT_HAPPENED)
    return Finding(
        code="performance-change",
        severity="info" if mended else "warning",
        title=f"{'Has changed' if lasts else 'Changed for a time'}: {_moved(spell)} at equal duty",
        message="The pump's running changed within the log, and no change of duty explains it. "
        f"{course}.{again} {now}{cause}",
        limit=f"{percent(LEAST_CHANGE[0], 1)} of head or {percent(LEAST_CHANGE[1])} of power, and four "
        "standard deviations",
        source=OWN_DEFAULT,
        evidence={"head_change": spell.head_change, "power_change": spell.power_change, "spells": departing},
        **next_step,
        **context.when(
            _bridged(context, timeline.rows_in(timeline.departure.changed), timeline.cells.block_of_row >= 0)
        ),
    )


def _ended_by_recorded_work(context: CheckContext, spells: list[Spell]) -> bool:
    """Whether the site file dates a piece of work between the first of these spells and the last."""
    return any(
        spells[0].end[:10] <= work.date.isoformat() <= spells[-1].start[:10] for work in context.pump.changes
    )


def _bridged(context: CheckContext, mask: Mask, judged: Mask) -> Mask:
    """Running rows that were not compared go with the last row that was."""
    return mask[np.maximum.accumulate(np.where(judged, np.arange(len(mask)), 0))] & context.rows.running


def _wanders(context: CheckContext, ranges: Floats) -> Finding:
    name = ("head", "power")[int(np.argmax(ranges))]
    cause, next_step = diagnosed(context, field_tests(["air", "blockage", "flow-meter"]))
    return Finding(
        code="performance-change",
        severity="warning",
        title=f"The {name} comes and goes by {percent(ranges.max())} at equal duty",
        message=f"Throughout the log the {name} wanders over a range of {percent(ranges.max())}, and neither "
        f"the duty nor the instruments' noise explains it.{cause}",
        limit=f"A range of {percent(WANDERING)}",
        source=OWN_DEFAULT,
        evidence={f"{name}_range": float(ranges.max())},
        **next_step,
    )


def _surges(context: CheckContext, mask: Mask) -> Finding:
    rows, show = context.rows, context.display
    fallen, usual = (rows.mean(rows.flow_m3_s, each) * 3600 for each in (mask, rows.settled & ~mask))
    return Finding(
        code="performance-change",
        severity="warning",
        title="The flow collapses and surges while the motor runs on",
        message=f"The flow swings about {show.text('flow', fallen, 2)} {context.how_long(mask)}, down from "
        f"{show.text('flow', usual, 2)}, and the motor's load does not follow the swings. A valve would "
        "leave the flow steady, so the pump is most likely cavitating or drawing air, unless the meter is "
        "failing.",
        next_step=f"Check the level at the suction for those times. {field_tests(_SURGE_CAUSES)}",
        limit=f"Swings of {percent(SWING)} of the usual flow from one reading to the next",
        source=OWN_DEFAULT,
        evidence={"flow_m3_h": fallen, "usual_flow_m3_h": usual},
        causes=_SURGE_CAUSES,
        hours=rows.hours(mask),
        intervals=context.operation.clock.intervals(*coalesce(*rows.spans(mask), within_ms=60_000)),
    )
