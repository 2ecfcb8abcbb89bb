"""Is there enough pressure at the pump's inlet?"""

from collections.abc import Iterator

import numpy as np

from audit.arrays import weighted_quantile
from audit.checks.context import CheckContext, MissingInputError, NotApplicableError
from audit.checks.declaration import Raises, check
from audit.operation.liquid_state import SATURATION_SLACK, is_gauge_in_pipe
from audit.physics import water
from audit.physics.head import npsh_wanted_m, pressure_head_m, usual_npsh_ratio
from audit.physics.specific_speed import US_PER_METRIC, suction_specific_speed
from audit.reconcile.accuracy import limit_of_error
from audit.reconcile.uncertainty import scatter
from audit.result.findings import Finding
from audit.units import Kind
from audit.units.display import number, percent

LASTING_S = 5.0
"""The dip of a start is over sooner than this."""
RARE = 0.05
NOISE_SIGMAS = 4.0
"""A shortfall in less than the share `RARE` of the time must be this many standard deviations of noise."""


@check("npsh", "NPSH margin", Raises("npsh-margin", rests_on=("flow", "speed"), grouped_under=("runout",)))
def npsh(context: CheckContext) -> Iterator[Finding]:
    rows, pump, show = context.rows, context.pump, context.display
    measured = context.operation.measured
    _require_suction(context)
    judged = rows.settled & np.isfinite(rows.npsha_m + rows.npshr_m)
    if not judged.any():
        raise MissingInputError(
            "running with flow, suction pressure and temperature logged together, on liquid water"
        )
    ratio = pump.limits.npsh_ratio or usual_npsh_ratio(pump.service == "boiler-feed")
    shortfall = npsh_wanted_m(rows.npshr_m, ratio, pump.limits.npsh_margin_m) - rows.npsha_m
    short = judged & (shortfall > 0)
    if context.operation.timed and rows.share(short, judged) < RARE:
        short &= shortfall > NOISE_SIGMAS * scatter(shortfall[judged])
    short = context.held(short, LASTING_S)
    if not short.any():
        if measured.heads.liquid.temperature_assumed:
            raise MissingInputError("the water's temperature; the margin holds at the assumed 20 °C")
        return
    deepest = weighted_quantile(shortfall[short], rows.seconds[short], 0.95)
    worst = int(np.argmax(short & (shortfall == deepest)))
    available, required = float(rows.npsha_m[worst]), float(rows.npshr_m[worst])
    error = _suction_error_m(context, worst)
    cavitates = available + error < required
    yield Finding(
        code="npsh-margin",
        severity="critical" if cavitates else "warning",
        title="Cavitates for lack of suction head" if cavitates else "Too little NPSH margin",
        message="NPSH available falls short of the required value with its margin "
        f"{context.how_long(short)}{context.time_of_day(short)}. At worst it is "
        f"{show.text('head', available)} ± {show.text('head', error, 1)} against "
        f"{show.text('head', required)} required, at {show.text('flow', rows.flow_m3_s[worst] * 3600)}.",
        next_step=f"Gain {show.text('head', deepest, 2)} at the inlet: clean the strainer, raise the level "
        "or cool the water. Or limit the flow.",
        limit=f"The larger of {ratio:g} × NPSHr and NPSHr + "
        f"{show.text('head', pump.limits.npsh_margin_m, 2)}",
        source="The site file"
        if pump.limits.npsh_ratio
        else "HI 9.6.1 and boiler-feed practice (secondary sources)",
        evidence={"npsha_m": available, "npshr_m": required, "shortfall_m": deepest, "uncertainty_m": error},
        **context.when(short),
    )


def _require_suction(context: CheckContext) -> None:
    measured, needs = context.operation.measured, []
    if np.isnan(measured.heads.liquid.suction_abs_pa).all():
        needs.append("a suction_pressure or suction_level channel")
    elif measured.heads.suction_tapping is None:
        needs.append("the height of the tank's surface above the pump, as a suction_level")
    if measured.fluid.density_kg_m3 and measured.fluid.vapour_pressure_pa is None:
        needs.append("the liquid's vapour_pressure, under [fluid]")
    try:
        context.require("npshr", "flow", "speed")
    except MissingInputError as lack:
        needs.insert(0, str(lack))
    if needs:
        raise MissingInputError("; ".join(needs))


def _suction_error_m(context: CheckContext, row: int) -> float:
    """The suction gauge's and the thermometer's limits of error, as head."""
    one = context.rows.take(slice(row, row + 1))
    side, recording = context.pump.suction, context.operation.measured.recording
    at_boiling_point = side.saturated and not is_gauge_in_pipe("suction", side, recording)
    if at_boiling_point or "suction_pressure" not in one.readings:
        return (
            float(limit_of_error(context.operation, one, "suction_level")[0][0])
            if _level_in_metres(context)
            else 0.1
        )
    gauge_pa = limit_of_error(context.operation, one, "suction_pressure")[0][0]
    vapour_pa = 0.0
    if "temperature" in one.readings and context.operation.measured.fluid.density_kg_m3 is None:
        kelvin = limit_of_error(context.operation, one, "temperature")[0][0]
        vapour_pa = np.ptp(water.vapour_pressure_pa(one.temperature_k[0] + np.array([0, kelvin])))
    return float(pressure_head_m(np.hypot(gauge_pa, vapour_pa), one.density_kg_m3[0]))


def _level_in_metres(context: CheckContext) -> bool:
    signal = context.operation.measured.recording.signals.get("suction_level")
    return signal is not None and signal.unit.kind is Kind.LENGTH


@check("suction-speed", "Suction specific speed", Raises("suction-specific-speed"))
def suction_speed(context: CheckContext) -> Iterator[Finding]:
    curve, rpm = context.curve, context.operation.measured.equipment.curve_rpm
    if not (curve and curve.has_npshr and curve.bep_flow_m3_s and rpm):
        raise MissingInputError("the maker's curve with its speed, its BEP and NPSHr")
    required = float(curve.npshr_m(curve.bep_flow_m3_s))
    metric = suction_specific_speed(rpm, curve.bep_flow_m3_s, required, context.pump.double_suction)
    limit = context.pump.limits.suction_specific_speed
    if metric * US_PER_METRIC > limit:
        yield Finding(
            code="suction-specific-speed",
            severity="info",
            title="High suction specific speed",
            message=f"The suction specific speed is {number(metric * US_PER_METRIC)} in US units "
            f"({number(metric)} metric). Such impellers recirculate at the inlet sooner when the flow falls "
            "below the BEP.",
            next_step="Keep the pump close to its BEP. If the impeller has two eyes, set double_suction.",
            limit=f"{number(limit)} in US units",
            source="A common caution (secondary source)",
            evidence={"us": metric * US_PER_METRIC, "metric": metric},
        )


@check("liquid", "Water is liquid", Raises("not-liquid"))
def liquid(context: CheckContext) -> Iterator[Finding]:
    rows, show = context.rows, context.display
    if context.operation.measured.fluid.density_kg_m3:
        raise NotApplicableError
    mask = rows.not_liquid & ~rows.stopped
    if not mask.any():
        return
    temperature = rows.mean(rows.temperature_k, mask)
    lowest = rows.mean(np.fmin(rows.suction_abs_pa, rows.discharge_abs_pa), mask)
    vapour = float(water.vapour_pressure_pa(temperature))
    state = f"{show.text('temperature', temperature - water.FREEZING_K)}"
    if lowest < vapour:
        state += (
            f" and {show.text('pressure', lowest / 1000)} absolute, where it boils below "
            f"{show.text('pressure', vapour / 1000)}"
        )
    yield Finding(
        code="not-liquid",
        severity="warning" if rows.share(mask, ~rows.stopped) >= 0.01 or lowest < vapour else "info",
        title="The readings describe water that is not liquid",
        message=f"The water is at {state}, {context.how_long(mask)}. Head and efficiency are not worked out "
        "for that time.",
        next_step="Check whether each pressure is gauge or absolute, and the temperature's unit. If they "
        "are right, the water is flashing at the inlet.",
        limit=f"0 to 350 °C, and no more than {percent(SATURATION_SLACK)} below the vapour pressure",
        source="IAPWS-IF97",
        evidence={"temperature_c": temperature - water.FREEZING_K, "pressure_kpa_abs": lowest / 1000},
        **context.when(mask),
    )
