"""Running that harms a pump quickly: no flow, no water, or too many starts."""

from collections.abc import Iterator

import numpy as np

from audit.arrays import Floats, Mask
from audit.checks.context import OWN_DEFAULT, CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Raises, check
from audit.operation.comparison import DRY_HEAD, NO_FLOW
from audit.operation.totals import start_times_ms
from audit.result.findings import Finding
from audit.sense.dead_channels import ABOVE_SHUT_OFF
from audit.site.channel_types import TURNING
from audit.units.display import duration, percent

LASTING_S = 60.0
"""A start against a shut valve is over sooner than this."""
GRAVE_S = 600.0
"""In ten minutes the water in an ordinary casing warms by tens of kelvin."""
HEAD_MARGIN = 1.05
"""The curve's tolerance: only a head this far above shut-off must be the system's and not the pump's."""
SLOWED = 0.97
"""Of the rated speed. Slip and the reading's error do not reach below this."""


def _no_flow(context: CheckContext) -> Mask:
    rows = context.rows
    context.require("time", "metered-flow")
    if not any(name in rows.readings for name in TURNING):
        raise MissingInputError(
            "a power, current or speed channel, to tell a pump with no flow from a stopped one"
        )
    if not np.isfinite(rows.flow_m3_s[rows.settled]).any():
        raise MissingInputError("running with the flow logged")
    if context.curve:
        scale = context.curve.typical_flow_m3_s * np.nan_to_num(rows.speed, nan=1.0)
    else:
        scale = np.full(len(rows), np.nanmax(np.abs(rows.flow_m3_s)))
    return rows.settled & (np.abs(rows.flow_m3_s) <= NO_FLOW * scale)


def _shut_off_head_m(context: CheckContext) -> Floats:
    rows = context.rows
    if context.curve:
        return context.curve.head_m(0.0, np.nan_to_num(rows.speed, nan=1.0))
    return np.full(len(rows), np.nanmax(rows.head_m, initial=0))


def _dry(context: CheckContext) -> Mask:
    return context.rows.head_m < DRY_HEAD * _shut_off_head_m(context)


@check("deadhead", "Deadhead", Raises("deadhead", grouped_under=("drive-too-slow",)))
def deadhead(context: CheckContext) -> Iterator[Finding]:
    rows = context.rows
    mask = context.held(_no_flow(context) & ~_dry(context), LASTING_S)
    if not mask.any():
        return
    starts, ends = rows.spans(mask)
    longest = float((ends - starts).max()) / 1000
    working = rows.mean(rows.metered_w, mask) > ABOVE_SHUT_OFF * rows.mean(rows.curve_w, mask)
    shut_off_step = context.is_test and len(starts) == 1 and longest <= GRAVE_S
    yield Finding(
        code="deadhead",
        severity="info" if shut_off_step else "critical" if longest >= GRAVE_S and not working else "warning",
        title="Ran briefly at shut-off, as in a test" if shut_off_step else "Runs with no flow",
        message=f"The pump runs without delivering {context.how_long(mask)}{context.time_of_day(mask)}; the "
        f"longest spell is {duration(longest / 3600)}. All its power then heats the water in the casing.",
        next_step="Keep shut-off readings short."
        if shut_off_step
        else "Stop the pump when there is no demand, or fit a minimum-flow bypass.",
        caveat="It draws more than its shut-off power then, so the flow meter may have failed, or a bypass "
        "be open."
        if working
        else None,
        limit=f"Below {percent(NO_FLOW)} of BEP flow for {LASTING_S:.0f} s",
        source=OWN_DEFAULT,
        evidence={"longest_s": longest, "spells": len(starts)},
        **context.when(mask),
    )


@check("dry-running", "Dry running", Raises("dry-running"))
def dry_running(context: CheckContext) -> Iterator[Finding]:
    context.require("time", "metered-flow", "head")
    if context.operation.measured.heads.basis == "static":
        raise MissingInputError("the pressure at the pump's discharge; levels do not show a lost prime")
    mask = context.held(_no_flow(context) & _dry(context), LASTING_S / 2)
    if mask.any():
        yield Finding(
            code="dry-running",
            severity="critical",
            title="Runs dry",
            message=f"The pump turns with no flow and almost no head {context.how_long(mask)}. It has lost "
            "its prime or its coupling, and a dry seal fails within minutes.",
            next_step="Check the suction supply, the vent and the seal, and fit dry-running protection.",
            limit=f"No flow, and less than {percent(DRY_HEAD)} of shut-off head",
            source=OWN_DEFAULT,
            evidence={"head_m": context.rows.mean(context.rows.head_m, mask)},
            **context.when(mask),
        )


@check("lowest-speed", "Speed against static head", Raises("drive-too-slow", rests_on=("curve",)))
def lowest_speed(context: CheckContext) -> Iterator[Finding]:
    rows, measured = context.rows, context.operation.measured
    if not context.pump.speed_varies and measured.speed.basis == "nameplate":
        raise NotApplicableError
    context.require("time", "curve", "metered-flow", "head")
    if measured.speed.basis == "unknown":
        raise MissingInputError("a speed or frequency channel")
    shut_off = _shut_off_head_m(context)
    # What the pump must overcome shows on a gauge behind a check valve, or after the control valve.
    stated_m = context.pump.system.static_head_m
    against = np.fmax(rows.head_m - np.fmin(rows.valve_head_m, 0), stated_m or np.nan)
    lift_m = stated_m or (against if measured.heads.basis == "static" else np.nan)
    too_slow = (against > shut_off * HEAD_MARGIN) | (lift_m >= shut_off)
    mask = context.held(
        _no_flow(context) & too_slow & (rows.speed < SLOWED * measured.equipment.nominal_speed), LASTING_S
    )
    if not mask.any():
        return
    speed = rows.mean(rows.speed, mask) / measured.equipment.nominal_speed
    wanted = speed * (rows.mean(against, mask) / rows.mean(shut_off, mask)) ** 0.5
    yield Finding(
        code="drive-too-slow",
        severity="warning",
        title="The drive runs too slowly to overcome the static head",
        message=f"At {percent(speed)} speed the pump can make "
        f"{context.display.text('head', rows.mean(shut_off, mask))} and faces "
        f"{context.display.text('head', rows.mean(against, mask))}, so it delivers nothing "
        f"{context.how_long(mask)}.",
        next_step=f"Raise the drive's minimum speed above {percent(wanted)}, or let it stop the pump "
        "instead.",
        limit="Shut-off head at that speed above the system's head",
        source="The affinity laws",
        evidence={"speed_ratio": speed, "least_speed_ratio": wanted},
        **context.when(mask),
    )


@check("cycling", "Starts per hour", Raises("short-cycling"))
def cycling(context: CheckContext) -> Iterator[Finding]:
    context.require("time")
    limit, starts = context.pump.limits.starts_per_hour, start_times_ms(context.operation)
    in_the_hour = np.searchsorted(starts, starts + 3_600_000) - np.arange(len(starts))
    busy = np.flatnonzero(in_the_hour > limit)
    if not busy.size:
        # Seeing a start takes at least one reading while stopped and one while running.
        if (context.operation.measured.activity.resolution_s or 0) > (finest := 3600 / limit / 3):
            raise MissingInputError(
                f"power, current or speed logged at least every {duration(finest / 3600)}"
            )
        return
    rows = context.rows
    latest = np.maximum(np.searchsorted(starts[busy], rows.end_ms) - 1, 0)
    mask = (rows.end_ms > starts[busy[0]]) & (rows.start_ms <= starts[(busy + in_the_hour[busy] - 1)[latest]])
    most = int(in_the_hour.max())
    yield Finding(
        code="short-cycling",
        severity="warning",
        title=f"Starts up to {most} times an hour",
        message=f"The pump starts more than {limit:g} times an hour "
        f"{context.how_long(mask)}{context.time_of_day(mask)}. Each start heats the motor and jolts the "
        "pipework.",
        next_step="Check the pressure vessel's pre-charge and the check valve, and widen the control band.",
        limit=f"{limit:g} starts an hour",
        source=f"{OWN_DEFAULT}; set starts_per_hour to the motor maker's figure",
        evidence={"most_starts_per_hour": most, "starts": len(starts)},
        **context.when(mask),
    )
