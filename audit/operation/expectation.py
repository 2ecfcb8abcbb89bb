"""What the curve and the drivetrain say a pump should do at a measured flow, head and speed."""

from dataclasses import dataclass

import numpy as np

from audit.arrays import Floats, Numbers, ratio
from audit.physics.curve import PumpCurve
from audit.physics.drivetrain import Drivetrain, Motor
from audit.physics.head import hydraulic_power_w

NEAR_ZERO_FLOW = 0.1
"""Below this share of BEP flow ρgQH/η tends to 0/0, and the curve's shaft power stands in for it."""

LOSSLESS = Drivetrain(Motor(((1.0, 1.0),)))


@dataclass(frozen=True)
class Expected:
    head_m: Floats
    efficiency: Floats
    predicted_shaft_w: Floats
    curve_shaft_w: Floats


@dataclass(frozen=True)
class Chain:
    """A curve, and the drivetrain between it and the place where power is metered."""

    curve: PumpCurve
    drivetrain: Drivetrain
    nominal_speed: float

    def expect(self, flow_m3_s: Floats, head_m: Floats, speed: Floats, density_kg_m3: Floats) -> Expected:
        flow = np.maximum(flow_m3_s, 0)
        efficiency = self.curve.efficiency(flow, speed)
        curve_shaft = self.curve.shaft_w(flow, speed, density_kg_m3)
        by_efficiency = ratio(hydraulic_power_w(flow, head_m, density_kg_m3), efficiency)
        near_zero = flow < NEAR_ZERO_FLOW * self.curve.typical_flow_m3_s * speed
        predicted = np.where(head_m > 0, np.where(near_zero, curve_shaft, by_efficiency), np.nan)
        return Expected(self.curve.head_m(flow, speed), efficiency, predicted, curve_shaft)

    def flow_share(self, flow_m3_s: Floats, speed: Floats) -> Floats:
        """Of the BEP flow at that speed."""
        return ratio(flow_m3_s, speed * self.curve.typical_flow_m3_s)

    def metered_w(self, shaft_w: Numbers, speed: Numbers) -> Floats:
        return self.drivetrain.input_w(shaft_w, speed / self.nominal_speed)
