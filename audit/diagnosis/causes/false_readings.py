"""The pump is sound, and an instrument reads falsely."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from audit.diagnosis.cause_type import CauseForm, CauseType, Course, factor_slips, mixed_up
from audit.diagnosis.evidence import Evidence
from audit.physics.head import SEA_LEVEL_PA, pressure_head_m

_POWER_SLIPS = mixed_up(("W", "kW", 1000), ("hp", "kW", 1.341)) | factor_slips(
    {
        1 / 3: "one reversed CT, or one phase alone,",
        1 / 2: "a CT ratio set to half",
        1 / math.sqrt(3): "a missing √3",
        2 / 3: "a missing phase",
        math.sqrt(3): "√3 applied twice",
        2: "a CT ratio set to double",
        3: "a three-phase total multiplied by three",
    }
)
_FLOW_SLIPS = mixed_up(("m³/h", "L/s", 3.6), ("gpm", "m³/h", 4.403), ("gpm", "L/s", 15.85))
_HEAD_SLIPS = mixed_up(
    ("feet", "metres", 3.281), ("kPa", "psi", 6.895), ("psi", "bar", 14.5), ("kPa", "bar", 100)
)
_READS = ("high", "low")


def _flow_meter(pump: Evidence) -> Iterator[CauseForm]:
    flow_m3_s, typical_m3_s = pump.duty.flow_m3_s, pump.chain.curve.typical_flow_m3_s
    yield CauseForm(
        share=0.92,
        usual_size=0.25,
        sizes=(-3.8, 3.8),
        model=lambda size: pump.showing(flow_m3_s=flow_m3_s * np.exp(-size)),
        says="the flow meter reads {}",
        ways=_READS,
        measure="factor",
        slips=_FLOW_SLIPS,
    )
    yield CauseForm(
        share=0.08,
        usual_size=0.12,
        sizes=(-0.6, 0.6),
        model=lambda size: pump.showing(flow_m3_s=flow_m3_s - size * typical_m3_s),
        says="the flow meter's zero lies {}, as a share of the BEP flow",
        ways=_READS,
        support=lambda size: pump.clues.at_rest.odds_of_flow(size * typical_m3_s, typical_m3_s),
    )


def _power_meter(pump: Evidence) -> Iterator[CauseForm]:
    if pump.has_power.any():
        yield CauseForm(
            share=1.0,
            usual_size=0.35,
            sizes=(-7.5, 7.5),
            model=lambda size: pump.sound.misread(power=np.exp(size)),
            says="the power meter reads {}",
            ways=_READS,
            measure="factor",
            slips=_POWER_SLIPS,
        )


def _gauges(pump: Evidence) -> Iterator[CauseForm]:
    if not pump.has_head.any():
        return
    duty, typical_m, at_rest = pump.duty, pump.typical_head_m, pump.clues.at_rest
    scaled = CauseForm(
        share=0.3,
        usual_size=0.25,
        sizes=(-5, 5),
        model=lambda size: pump.sound.misread(head=np.exp(size)),
        says="the gauges read the head {}",
        ways=_READS,
        measure="factor",
        slips=_HEAD_SLIPS,
    )
    yield scaled
    atmosphere = float(pressure_head_m(SEA_LEVEL_PA, float(np.mean(duty.density_kg_m3)))) / typical_m
    reach = max(2.0, 2 * atmosphere)
    yield CauseForm(
        share=0.45,
        usual_size=0.2,
        sizes=(-reach, reach),
        model=lambda size: pump.sound.misread(offset_m=size * typical_m),
        says="the gauges put the head {}",
        ways=_READS,
        head_m=typical_m,
        slips=dict.fromkeys((atmosphere, -atmosphere), "mixing gauge with absolute pressure"),
        support=lambda size: at_rest.odds_of_head(size * typical_m, typical_m),
    )
    if "discharge_pressure" in pump.operation.measured.heads.channels:
        # What that gauge should read: the curve's head on top of whatever the suction side gives.
        suction_m = np.nan_to_num(
            pressure_head_m(duty.readings["discharge_pressure"], duty.density_kg_m3) - duty.head_m
        )
        yield replace(
            scaled,
            share=0.25,
            model=lambda size: pump.sound.misread(offset_m=np.expm1(size) * (suction_m + pump.sound.head_m)),
            says="the discharge gauge reads {}",
            support=lambda size: at_rest.odds_of_head(np.expm1(size) * np.mean(suction_m), typical_m),
        )


CAUSE_TYPES = (
    CauseType(
        cause="flow-meter",
        label="a flow meter error",
        prior=0.17,
        forms=_flow_meter,
        course=Course(step=0.7, ramp=0.7, recovers=0.4, unsteady=0.7),
        on_sisters=0.1,
        field_test="Check the flow by a second meter or a timed tank drawdown, and the meter's pipe "
        "settings.",
        effort=6,
        exact=0.9,
        instrument="flow meter",
        falsifies="flow",
    ),
    CauseType(
        cause="power-meter",
        label="a power meter error",
        prior=0.12,
        forms=_power_meter,
        course=Course(step=1.0, ramp=0.15, recovers=0.4),
        on_sisters=0.2,
        field_test="Check each CT's ratio, direction and phase, and compare the power with a second meter's.",
        effort=4,
        exact=0.9,
        instrument="power meter",
        falsifies="power",
    ),
    CauseType(
        cause="pressure-reading",
        label="a pressure error",
        prior=0.13,
        forms=_gauges,
        course=Course(step=0.7, ramp=0.7, recovers=0.2),
        on_sisters=0.1,
        field_test="Hold both gauges against a calibrated one, and check their units, their heights, and "
        "gauge against absolute.",
        effort=3,
        exact=0.9,
        instrument="pressure reading",
        falsifies="head",
    ),
)
