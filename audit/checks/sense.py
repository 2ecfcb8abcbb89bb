"""Do the ratings and the instruments make sense at all?"""

from collections.abc import Iterator

import numpy as np

from audit.checks.context import OWN_DEFAULT, CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Raises, check
from audit.result.findings import Finding
from audit.sense.at_rest import at_rest
from audit.units.display import duration, percent

BRIEF = 0.01
"""Of the running time. A channel that is dead for less takes too little from the totals to warn of."""
OFF_ZERO = 0.05
"""Of the usual head or flow: more than the gauges' heights and any instrument's ordinary zero error."""


@check("sense", "Ratings and channels make sense", Raises("implausible-value"), Raises("dead-channel"))
def sense(context: CheckContext) -> Iterator[Finding]:
    rows = context.rows
    for aside in context.operation.measured.set_aside:
        label = "motor's rated power" if aside.name == "rated_power" else aside.name.replace("_", " ")
        if aside.kind == "implausible":
            yield Finding(
                code="implausible-value",
                severity="warning",
                title=f"The {label} cannot be right",
                message=f"The {label} {aside.why}. It is left out, and nothing is concluded from it.",
                next_step=f"Check the number and the unit given for {aside.name}, and audit again.",
                source=OWN_DEFAULT,
            )
            continue
        spans = rows.overlapping(*aside.spans) if aside.spans else (rows.start_ms[:1], rows.end_ms[-1:])
        if not spans[0].size:
            continue
        hours = float(np.sum(spans[1] - spans[0])) / 3.6e6
        when = f"for {duration(hours)}" if aside.spans else "throughout the log"
        when += f", in {spans[0].size} spells," * (spans[0].size > 1)
        yield Finding(
            code="dead-channel",
            severity="warning" if hours >= BRIEF * rows.run_hours else "info",
            title=f"The {label} reads nothing while the pump works",
            message=f"The {label} reads zero {when} while {aside.why}. Those readings are left out: nothing "
            "is concluded from them, and no total that needs them covers that time.",
            next_step="Check the sensor, its isolating valve or fuse, and its wiring to the logger."
            + (" If it truly is zero, give it as a constant." if aside.name == "suction_pressure" else ""),
            source=OWN_DEFAULT,
            evidence={"spells": spans[0].size},
            hours=hours,
            intervals=context.operation.clock.intervals(*spans),
        )


@check(
    "at-rest",
    "Readings at rest",
    Raises(
        "reading-at-rest", grouped_under=("negative-reading", "power-mismatch", "head-deficit", "head-excess")
    ),
)
def readings_at_rest(context: CheckContext) -> Iterator[Finding]:
    rows, show, found = context.rows, context.display, at_rest(context.operation)
    if not context.operation.timed:
        raise NotApplicableError
    context.require()
    if found.head_m is None and found.flow_m3_s is None:
        raise MissingInputError(
            "five minutes in which the pump stands, with both pressures or its own flow logged"
        )
    head_m, flow_m3_s = (abs(rows.mean(each, rows.running)) for each in (rows.head_m, rows.flow_m3_s))
    # Behind a shut check valve the discharge may stand above the suction, but it has no reason to be below.
    if found.head_m is not None and found.head_m < -OFF_ZERO * head_m:
        yield Finding(
            code="reading-at-rest",
            severity="info",
            title="The gauges disagree while the pump stands",
            message=f"At rest the discharge gauge reads {show.text('head', -found.head_m, 2)} below the "
            "suction gauge. Unless a shut valve parts them then, one has a false zero, or they are swapped, "
            "and every head is out by as much.",
            next_step="Stop the pump with its suction valve open, and compare the two gauges.",
            limit=f"{percent(OFF_ZERO)} of the usual head",
            source=OWN_DEFAULT,
            evidence={"head_m": found.head_m},
            causes=["pressure-reading"],
        )
    if found.flow_m3_s is not None and abs(found.flow_m3_s) > OFF_ZERO * flow_m3_s:
        way = "water runs through the standing pump" if found.flow_m3_s > 0 else "the check valve passes"
        yield Finding(
            code="reading-at-rest",
            severity="info",
            title="The flow meter shows a flow while the pump stands",
            message=f"At rest the meter reads {show.text('flow', found.flow_m3_s * 3600, 2)}. Either {way}, "
            "or the meter has a false zero. The volume includes it.",
            next_step="Shut the discharge valve while the pump stands: a sound meter then reads zero.",
            limit=f"{percent(OFF_ZERO)} of the usual flow",
            source=OWN_DEFAULT,
            evidence={"flow_m3_h": found.flow_m3_s * 3600},
            causes=["flow-meter"] + ["external-leak"] * (found.flow_m3_s < 0),
        )
