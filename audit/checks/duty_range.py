"""Does the pump run where it should on its curve?"""

from collections.abc import Iterator

import numpy as np

from audit.arrays import Mask, weighted_quantile
from audit.checks.context import OWN_DEFAULT, CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Raises, check
from audit.physics.typical_curve import RATED_OF_BEP
from audit.reconcile.regions import below_minimum_flow
from audit.result.findings import Finding, Severity
from audit.units.display import percent

RUNOUT = 1.3
"""Of BEP flow, where the maker's allowable region is not given."""
LASTING_S = 60.0
"""A start or a valve's stroke passes through any flow sooner than this."""
NOTABLE = 0.01
"""Of steady running. Less than this outside a region is the tail of the readings' noise."""
LEAST_DROOP = 0.01
"""Of shut-off head. A curve is not read from its sheet more closely than this."""
TOWARD_SHUT_OFF = 0.3
"""Of BEP flow. A curve that starts above this could droop unseen."""
OFTEN_UNSTABLE = 0.05
"""Of steady running. More than this left of the peak is a duty, and not a passage through it."""
TEST_DEPTH = 0.5
"""Of its highest flow. A test goes down at least this far."""
MAKER = "The maker's limit, from the site file"
_FLOW_AND_SPEED = "running with flow and speed logged together"


def _on_purpose(context: CheckContext) -> bool:
    """A test shows the curve, and not how the pump is used. Readings that all lie to one side of the
    preferred region, at much the same flow, are no test."""
    flows = context.rows.flow_m3_s[context.rows.steady & np.isfinite(context.rows.flow_m3_s)]
    sweeps = flows.size > 0 and flows.min() < TEST_DEPTH * flows.max()
    return context.is_test and (bool(context.regions.preferred) or bool(sweeps))


def _severity(context: CheckContext, severity: Severity) -> Severity:
    return "info" if _on_purpose(context) else severity


def _running_out(context: CheckContext) -> tuple[Mask, float]:
    limit = (context.pump.limits.allowable_region or (0, RUNOUT))[1]
    limit = max(limit, context.regions.preferred_limits[1] if context.regions.preferred_limits else 0)
    if context.on_typical_curve:  # The BEP may lie this far beyond the plate's flow.
        limit /= RATED_OF_BEP[0]
    return context.held(context.rows.settled & (context.rows.bep_ratio > limit), LASTING_S), limit


@check(
    "bep",
    "Operation near the BEP",
    Raises("off-bep-low", rests_on=("flow", "speed", "curve")),
    Raises("off-bep-high", rests_on=("flow", "speed", "curve"), grouped_under=("runout",)),
    essential=True,
)
def bep(context: CheckContext) -> Iterator[Finding]:
    rows, regions = context.rows, context.regions
    context.require("curve", "bep", "flow", "speed", "steady")
    if regions.preferred_limits is None:
        if "flow" in context.operation.estimated:
            raise MissingInputError(
                "a flow channel; for much of the time the curve is too flat to estimate the flow"
            )
        raise MissingInputError(f"steady {_FLOW_AND_SPEED}")
    low, high = regions.preferred_limits
    own = context.pump.limits.preferred_region is not None
    runs_out = _running_out(context)[0]
    for side, share, outside, forbidden, extreme in (
        ("low", regions.below_preferred, rows.bep_ratio < low, regions.below_allowable, 0.02),
        ("high", regions.above_preferred, rows.bep_ratio > high, regions.above_allowable, 0.98),
    ):
        grave = side == "high" and runs_out.any()
        if not (grave or (share or 0) >= NOTABLE):
            continue
        mask = (rows.steady | (runs_out & grave)) & outside
        often = (share or 0) > context.pump.limits.off_bep_time
        severity: Severity = "warning" if often or grave or (forbidden or 0) >= NOTABLE else "info"
        if (forbidden or 0) > context.pump.limits.off_bep_time:
            severity = "critical"
        usual, farthest = (
            weighted_quantile(rows.bep_ratio[mask], rows.seconds[mask], at) for at in (0.5, extreme)
        )
        word = "below" if side == "low" else "above"
        amount = percent(share, 0 if (share or 0) >= 0.01 else 1)
        yield Finding(
            code=f"off-bep-{side}",
            severity=_severity(context, severity),
            title=f"Runs {word} its preferred region for {amount} of the time",
            message=f"The flow is {word} {percent(low if side == 'low' else high)} of BEP flow "
            f"{context.how_long(mask)}{context.time_of_day(mask)}: typically {percent(usual)}"
            + (f", and as {side} as {percent(farthest)}." if abs(farthest - usual) >= 0.02 else ".")
            + (
                f" It is outside the allowable region for {percent(forbidden, 1)} of the time."
                if forbidden
                else ""
            )
            + (" This log looks like a throttling test, not normal service." if context.is_test else ""),
            next_step=_REMEDIES["slow" if side == "low" and slowed_against_lift(context) else side],
            limit=f"{percent(low)} to {percent(high)} of BEP flow, for all but "
            f"{percent(context.pump.limits.off_bep_time)} of the time",
            source="The site file" if own else "HI 9.6.3 (secondary source); the share of time is a setting",
            evidence={"share": share, "typical_bep_ratio": usual, "farthest_bep_ratio": farthest},
            **context.when(mask),
        )


def slowed_against_lift(context: CheckContext) -> bool:
    """Between two surfaces, the flow is low because the drive is slow, and not because demand is."""
    return context.pump.speed_varies and context.operation.measured.heads.basis == "static"


_REMEDIES = {
    "slow": "Against a static lift a small cut in speed is a large cut in flow. Raise the drive's minimum "
    "speed, and run fewer pumps or for a shorter time.",
    "low": "Low flow wastes energy and wears seals and bearings. Serve it with a smaller pump, fewer pumps "
    "or a pressure vessel, or trim the impeller if the flow is never higher.",
    "high": "Find what lowers the system's head at those times, and limit the flow with a valve, a lower "
    "speed or a second pump.",
}


def _lasts_about_as_long(_: CheckContext, runout: Finding, other: Finding) -> bool:
    """What goes on for more than three times as long as a runout, and six minutes, has a cause of its own."""
    return (other.hours or 0) <= 3 * (runout.hours or 0) + 0.1


@check(
    "runout", "Runout", Raises("runout", rests_on=("flow", "speed", "curve"), explains=_lasts_about_as_long)
)
def runout(context: CheckContext) -> Iterator[Finding]:
    context.require("curve", "bep", "flow", "speed")
    rows = context.rows
    if not np.isfinite(rows.bep_ratio[rows.settled]).any():
        raise MissingInputError(_FLOW_AND_SPEED)
    mask, limit = _running_out(context)
    if not mask.any():
        return
    farthest = weighted_quantile(rows.bep_ratio[mask], rows.seconds[mask], 0.98)
    spells = len(rows.spans(mask)[0])
    advice = (
        "Limit the feed flow while the boiler is cold or blowing down, with the feed valve or an orifice."
    )
    yield Finding(
        code="runout",
        severity=_severity(context, "warning"),
        title=f"Runs out along its curve, to {percent(farthest)} of BEP flow",
        message=f"The flow passes {percent(limit)} of BEP flow {context.how_long(mask)}"
        + (f" in {spells} spells" if spells > 1 and context.operation.timed else "")
        + f"{context.time_of_day(mask)}. NPSH required climbs steeply there, so even short spells do damage.",
        next_step=advice if context.pump.service == "boiler-feed" else _REMEDIES["high"],
        limit=f"{percent(limit)} of BEP flow",
        source=MAKER if context.pump.limits.allowable_region else OWN_DEFAULT,
        evidence={"farthest_bep_ratio": farthest, "spells": spells},
        **context.when(mask),
    )


@check(
    "minimum-flow",
    "Minimum flow",
    Raises(
        "minimum-flow", rests_on=("flow", "speed"), grouped_under=("dry-running", "deadhead", "off-bep-low")
    ),
)
def minimum_flow(context: CheckContext) -> Iterator[Finding]:
    rows, show = context.rows, context.display
    if (minimum := context.operation.measured.equipment.minimum_flow_m3_s) is None:
        raise MissingInputError("the maker's minimum_flow, under [pump.curve]")
    context.require("metered-flow", "speed")
    if not np.isfinite((rows.flow_m3_s * rows.speed)[rows.settled]).any():
        raise MissingInputError(_FLOW_AND_SPEED)
    mask = context.held(rows.settled & below_minimum_flow(context.operation), LASTING_S)
    if not mask.any():
        return
    usual = rows.mean(rows.flow_m3_s, mask) * 3600
    often = rows.share(mask, rows.settled) > context.pump.limits.off_bep_time
    unseen = (
        ""
        if context.pump.bypass
        else " If a bypass leaves before the flow meter, state it under [pump.bypass]."
    )
    yield Finding(
        code="minimum-flow",
        severity=_severity(context, "critical" if often else "warning"),
        title="Runs below its minimum flow",
        message=f"The flow is below the maker's minimum {context.how_long(mask)}{context.time_of_day(mask)}, "
        f"averaging {show.text('flow', usual, 2)} then.{unseen}",
        next_step="Fit or open a minimum-flow bypass, or let the pump stop when there is no demand.",
        limit=f"{show.text('flow', minimum * 3600)} at the curve's speed, in proportion at others",
        source=MAKER,
        evidence={"flow_m3_h": usual, "minimum_flow_m3_h": minimum * 3600},
        **context.when(mask),
    )


@check(
    "stable-curve",
    "Stable curve",
    Raises("drooping-curve", rests_on=("flow", "speed"), grouped_under=("off-bep-low",)),
)
def stable_curve(context: CheckContext) -> Iterator[Finding]:
    rows, curve = context.rows, context.curve
    if curve is None or context.on_typical_curve:
        raise NotApplicableError
    if curve.droop < LEAST_DROOP:
        if curve.flows_m3_s[0] > TOWARD_SHUT_OFF * curve.typical_flow_m3_s:
            raise MissingInputError("a curve that reaches toward shut-off")
        return
    peak = float(curve.flows_m3_s[np.nanargmax(curve.heads_m)])
    unstable = rows.steady & (rows.flow_m3_s < peak * rows.speed)
    share = np.nan_to_num(rows.share(unstable, rows.steady))
    use = (
        f"It runs there for {percent(share)} of the time."
        if unstable.any()
        else "It was not seen to run there."
    )
    yield Finding(
        code="drooping-curve",
        severity=_severity(context, "warning" if share >= OFTEN_UNSTABLE else "info"),
        title="The curve droops toward shut-off",
        message=f"Head peaks at {context.display.text('flow', peak * 3600)}, {percent(curve.droop, 1)} "
        "above its value at the lowest flow. Below that flow, speed control and parallel pumps can hunt. "
        f"{use}",
        next_step="Keep the flow above the peak, with a bypass if need be.",
        limit=f"A droop of {percent(LEAST_DROOP)}",
        source=OWN_DEFAULT,
        evidence={"droop": curve.droop, "peak_flow_m3_h": peak * 3600, "share": float(share)},
        **context.when(unstable),
    )
