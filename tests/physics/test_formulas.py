"""Planted truth: each formula of the manual, at figures that can be worked by hand."""

import numpy as np
import pytest
from scipy.optimize import brentq

from audit.physics import boiler, head, pipes, water
from audit.physics.attainable import attainable_efficiency
from audit.physics.curve import PumpCurve
from audit.physics.drivetrain import Drive, Drivetrain, FluidCoupling, Motor, Transmission
from audit.physics.electrical import high_leg_line_voltages_v, input_from_current_w, star_line_voltages_v
from audit.physics.interpolation import Monotone
from audit.physics.motor_ratings import could_run_on, mains_frequency_hz, poles
from audit.physics.pump_type import pump_type
from audit.physics.slip import rated_slip, speed_from_frequency
from audit.physics.specific_speed import preferred_region, specific_speed
from audit.physics.system_curve import meeting_flow_m3_s
from audit.physics.typical_curve import TypicalTolerance, typical_shape
from audit.physics.viscosity import ViscousFactors, viscous_curve, viscous_factors
from tests.support import plant

MOTOR = Motor(((1.0, 0.8),), 1000)
"""It loses 250 W at full load, of which 100 W is fixed."""


def curve(flows, heads, **columns):
    return PumpCurve(
        *(np.array(each, float) for each in (flows, heads)),
        **{name: np.array(each, float) for name, each in columns.items()},
    )


@pytest.mark.parametrize(
    ("stage", "output_w", "speed", "loss_w"),
    [
        (MOTOR, 500, 1, 100 + 150 / 4),
        (MOTOR, 125, 0.25, 100 * (1 / 3 + 2 / 3 / 8) + 150 / 4),
        (MOTOR, 25, 0, 100 * (1 / 3 + 2 / 3 * 0.05**1.5) + 150 / 4),
        (Motor(((0.5, 0.8),), 1000), 1000, 1, 125 / 0.55),
        (Motor(((1.0, 0.8),)), 100, 0.5, 25),
        (Drive(((1.0, 0.8),), 1000), 250, 0.5, 100 + 150 / 4 * 0.75),
        (Drive(((1.0, 0.8),), 1000), 500, 1.2, 100 + 150 / 4),
        (Drive(((1.0, 0.8),), 1000, constant=True), 100, 0.5, 25),
        (Transmission(((1.0, 0.8),), 1000), 200, 0.6, 0.25 * (200 + 600) / 2),
        (Transmission(((1.0, 0.8),), 1000, constant=True), 200, 0.6, 50),
        (FluidCoupling(0.8), 200, 0.5, 300),
        (FluidCoupling(0.8), 200, 1.1, 50),
    ],
)
def test_the_loss_of_each_stage(stage, output_w, speed, loss_w):
    assert stage.loss_w(output_w, speed) == pytest.approx(loss_w)
    if speed == 1:
        assert stage.loss_w(output_w) == pytest.approx(loss_w)


def test_every_stage_is_at_rated_speed_unless_told():
    stages = Drive(((1.0, 0.8),), 1000), Transmission(((1.0, 0.8),), 1000), FluidCoupling(0.8)
    assert [stage.loss_w(500) for stage in stages] == pytest.approx([137.5, 187.5, 125])
    train = Drivetrain(MOTOR)
    assert (train.input_w(500), train.pump_shaft_w(637.5), train.power_flow(500).input_w) == pytest.approx(
        (637.5, 500, 637.5)
    )


def test_a_table_by_load_goes_on_straight_in_torque_squared():
    """The losses are 100, 150 and 400 W at torques squared of 0.25, 0.5 and 1."""
    loads = np.sqrt([0.25, 0.5, 1])
    motor = Motor(tuple(zip(loads, loads / (loads + np.array([0.1, 0.15, 0.4])), strict=True)), 1000)
    assert motor.loss_w(1000 * np.sqrt([0, 0.375, 0.75, 2])) == pytest.approx([50, 125, 275, 900])
    assert motor.rated_efficiency == pytest.approx(1 / 1.4)


def test_a_cable_and_another_load_on_the_shaft():
    held = Motor(((1.0, 0.8),), 1000, constant=True)
    train = Drivetrain(held, Drive(((1.0, 0.5),)), other_load_w=800, cable_loss=0.04)
    flow = train.power_flow(150, 0.5)
    cable = 0.04 * 1250 * 0.5**2
    found = (
        flow.other_load_w,
        flow.motor_loss_w,
        flow.cable_loss_w,
        flow.drive_loss_w,
        flow.transmission_loss_w,
    )
    assert found == pytest.approx((100, 62.5, cable, 312.5 + cable, 0))
    assert train.rated_efficiency == pytest.approx(0.4 / 1.04)
    assert Drivetrain(Motor(((1.0, 0.8),)), cable_loss=0.04).input_w(400) == pytest.approx(520)
    assert FluidCoupling(0.8).rated_efficiency == pytest.approx(0.8 * 0.97)


@pytest.mark.parametrize(("load", "volts"), [(1, 1), (0.5, 1), (0.7, 1.1), (1.1, 0.9)])
def test_power_is_found_again_from_the_current_that_it_draws(load, volts):
    """At full load 8 A are active and 6 A reactive, of which 65 % magnetise."""
    amps = np.hypot(8 * load / volts, 3.9 * volts**1.5 + 2.1 * load**2 / volts)
    rated_w = 3**0.5 * 400 * 8
    assert input_from_current_w(amps, 400 * volts, rated_w, 400, 10) == pytest.approx(load * rated_w)
    assert input_from_current_w(3.0, 400 * volts, rated_w, 400, 10) == 0


def test_line_voltages_from_uneven_legs():
    phasors = np.array([220, 230, 245]) * (-0.5 + 0.5j * 3**0.5) ** np.arange(3)
    assert star_line_voltages_v(np.abs(phasors)) == pytest.approx(np.abs(phasors - np.roll(phasors, -1)))
    assert high_leg_line_voltages_v(5.0, 9.0, 12.0) == pytest.approx([14, 15, 13])


def test_slip():
    assert [rated_slip(rpm, 50) for rpm in (2850, 1470, 661, 2630, 3000)] == pytest.approx(
        [0.05, 0.02, 89 / 750, 0, 0]
    )
    assert speed_from_frequency(np.array([1, 0.5, 0.01]), 0.04, 0.5) == pytest.approx([0.98 / 0.96, 0.5, 0])
    assert [could_run_on(rpm, 60) for rpm in (3500, 3480, 1750, 1740, 1450, 875)] == [
        True,
        False,
        True,
        False,
        False,
        True,
    ]
    assert (poles(4500, 50), poles(12000, 50), poles(490, 50), poles(3000, 150)) == (2, 2, 12, 6)
    assert [mains_frequency_hz(rpm) for rpm in (3000, 3600, 1500, 1800, 750, 900, 592, 585)] == [
        50,
        60,
        50,
        60,
        50,
        60,
        50,
        50,
    ]


def test_head_and_npsh_with_every_term():
    """The velocities are 1 and 4 m/s."""
    flow, kinetic = np.pi / 100, 1 / (2 * plant.G)
    suction, discharge = head.Tapping(0.3, 0.2, 2), head.Tapping(1.0, 0.1, 0.5)
    found = head.total_head_m(98066.5, 500, flow, suction, discharge)
    assert found == pytest.approx(20 + 0.7 + (16 - 1 + 2 + 8) * kinetic)
    assert head.npsh_available_m(1e5, 1933.5, 500, flow, suction) == pytest.approx(20.3 - kinetic)
    tank = head.Tapping(3.0, 0.2, 2, surface=True)
    assert head.npsh_available_m(1e5, 1e5, 500, flow, tank) == pytest.approx(3 - 2 * kinetic)
    assert head.npsh_available_m(1e5, 1e5, 500, flow, head.Tapping(diameter_m=0.2)) == pytest.approx(kinetic)
    assert head.atmospheric_pressure_pa(0) == head.SEA_LEVEL_PA == 101_325


def test_specific_speed_and_what_it_implies():
    metric = specific_speed(3000, 0.04, 16)
    assert (metric, specific_speed(3000, 0.04, 48, 3)) == pytest.approx((75, 75))
    us = (15850.32**0.5) / (1 / 0.3048) ** 0.75
    types = [pump_type(each / us) for each in (499.5, 500.5, 4999.5, 5000.5, 9999.5, 10000.5)]
    assert types == ["below-radial", "radial", "radial", "mixed-flow", "mixed-flow", "axial"]
    assert [preferred_region(each) for each in (None, 4499.5 / us, 4500.5 / us)] == [
        (0.7, 1.2),
        (0.7, 1.2),
        (0.8, 1.2),
    ]


def test_the_viscous_correction():
    b = 16.5 * 20 * 2 / (8 * 10)  # 400 cSt, 65,536 m, 256 m³/h and 10,000 rpm, for their round roots
    factors = viscous_factors(400e-6, 256 / 3600, 65536, 10_000)
    expected = b, np.exp(-0.165 * np.log10(b) ** 3.15), b ** (-0.0547 * b**0.69)
    assert (factors.b, factors.flow, factors.efficiency) == pytest.approx(expected, rel=1e-9)
    assert viscous_factors(4e-6, 256 / 3600, 65536, 10_000) == ViscousFactors(pytest.approx(b / 10), 1, 1)
    assert viscous_factors(16e-6, 256 / 3600, 65536, 10_000).efficiency < 1
    stated = PumpCurve(
        *np.array([[0, 0.01, 0.16], [30, 20, 10]]), shafts_w=np.full(3, 100.0), stated_bep_m3_s=0.01
    )
    thick = viscous_curve(stated, ViscousFactors(5, 0.9, 0.75))
    assert thick.heads_m == pytest.approx([30, 18, 2])
    assert (*thick.shafts_w, thick.bep_flow_m3_s) == pytest.approx((120, 108, 24, 0.009))


def test_pipes_and_boilers():
    assert [pipes.fitting_coefficient(end, 0.1, None) for end in ("entrance", "exit")] == [0.5, 1]
    assert pipes.PipeFlow(np.pi / 100, 0.1, 2e-6).reynolds == pytest.approx(2e5)
    assert boiler.feed_flow_m3_s(10, 0.1, 500) == pytest.approx(0.022)
    duties = boiler.feed_duties(10, 0.1, 500, 1e6)
    assert [(duty.flow_m3_s, duty.boiler_gauge_pa) for duty in duties] == [
        pytest.approx((0.0275, 1e6)),
        pytest.approx((0.022, 1.1e6)),
    ]


@pytest.mark.parametrize(
    ("kelvin", "pascal", "liquid"),
    [
        (273.15, 1e5, True),
        (273.1, 1e5, False),
        (623.15, 100e6, True),
        (623.2, 50e6, False),
        (300, 100.0001e6, False),
    ],
)
def test_the_edges_of_liquid_water(kelvin, pascal, liquid):
    assert np.isfinite(water.density_kg_m3(kelvin, pascal)) == liquid


def test_beyond_its_points_a_fit_follows_the_end_chords():
    fit = Monotone(np.array([1.0, 2, 3, 5]), np.array([1, 4, np.nan, 5.5]))
    assert fit(np.array([0, 7])) == pytest.approx([-2, 6.5])


def test_npshr_is_level_below_its_points_and_never_falls_beyond_them():
    rising, falling = (curve([1, 2, 3], [9, 8, 7], npshrs_m=column) for column in ([2, 3, 4], [5, 4, 3]))
    flows = np.array([0.2, 1, 2.5])
    assert rising.npshr_m(flows, 0.5) == pytest.approx(np.array([2, 3, 6]) / 4)
    assert falling.npshr_m(flows, 0.5) == pytest.approx(np.array([5, 4, 3]) / 4)
    assert rising.npshr_m(2.5) == pytest.approx(3.5)
    assert [
        curve([1, 2, 3], [9, 8, 7], npshrs_m=column).has_npshr for column in ([0, 0, 4], [0, 0.5, 4])
    ] == [False, True]


def test_a_curve_is_extended_as_a_parabola_toward_shut_off_and_straight_past_its_end():
    short = curve([2, 3, 4], [46, 41, 34])
    assert short.head_m(np.array([0, 1, 5])) == pytest.approx([50, 49, 27])
    assert short.flow_at_head(np.array([49, 27.1, 26.9])) == pytest.approx(
        [1, 4.986, np.nan], abs=1e-3, nan_ok=True
    )
    assert short.speed_through(np.array([2.49, 2.52]), 27 / 4) == pytest.approx(
        [0.5, np.nan], abs=2e-3, nan_ok=True
    )
    assert (short.typical_flow_m3_s, short.beyond(5.5), short.beyond(0.25, 0.5)) == pytest.approx(
        (3, 0.5, 0.5)
    )
    assert curve([0.5, 1, 2], [50, 49.25, 46.25]).head_m(0.0) == pytest.approx(50.25)


def test_a_drooping_curve_is_read_on_its_falling_side():
    drooping = curve([0, 1, 2, 3], [40, 42, 40, 30])
    assert (drooping.droop, drooping.flow_at_head(40.0)) == pytest.approx((0.05, 2), abs=1e-3)


def test_a_trim_moves_every_column():
    whole = PumpCurve(
        *np.array([[1.0, 2, 3], [9, 8, 7]]),
        None,
        np.array([8.0, 16, 24]),
        np.array([2.0, 3, 4]),
        stated_bep_m3_s=2,
    )
    cut = whole.trimmed(0.5)
    found = cut.head_m(1.0), cut.shaft_w(1.0, 1.0, 998.2), cut.npshr_m(1.5), cut.bep_flow_m3_s
    assert found == pytest.approx((2, 2, 2.5, 1))


@pytest.mark.parametrize(
    ("efficiencies", "bep", "sparse"),
    [
        ([0.5, 0.7, 0.7, 0.6, 0.4], 0.025, False),
        ([0.5, 0.7, 0.6, 0.4, 0.2], 0.02 + 0.01 / 6, False),
        ([0.2, 0.4, 0.5, 0.7, 0.6], 0.04 + 0.01 / 6, False),
        ([0.7, 0.7, 0.6, 0.5, 0.4], None, False),
        ([0, 0.5, 0.6, 0.7, 0.7], None, False),
        ([0, 0.6, 0.7, 0.6, 0], 0.03, True),
    ],
)
def test_the_bep(efficiencies, bep, sparse):
    found = curve(np.arange(1, 6) / 100, [50, 48, 44, 38, 30], efficiencies=efficiencies)
    assert (found.bep_flow_m3_s, found.is_sparse) == (bep and pytest.approx(bep), sparse)


def test_between_its_points_power_follows_the_makers_efficiency_and_beyond_them_goes_on_straight():
    flows, heads = np.array([0.01, 0.02, 0.03]), np.array([40, 36, 32])
    found = curve(flows, heads, efficiencies=[0.5, 0.6, 0.7])
    water_w = 998.2 * plant.G * flows * heads
    assert found.shaft_w(0.025, 1.0, 998.2) == pytest.approx(998.2 * plant.G * 0.025 * 34 / 0.65)
    beyond_w = 2 * water_w[2] / 0.7 - water_w[1] / 0.6
    assert found.shaft_w(0.04, 1.0, 998.2) == pytest.approx(beyond_w)
    assert found.shaft_w(0.0, 1.0, 998.2) == pytest.approx(2 * water_w[0] / 0.5 - water_w[1] / 0.6)
    assert found.efficiency(np.array([0.04, 0.2])) == pytest.approx(
        [998.2 * plant.G * 0.04 * 28 / beyond_w, 0]
    )


def test_an_extended_power_stays_above_a_fifth_of_the_least_given():
    assert curve([2, 3], [9, 8], shafts_w=[10, 30]).shaft_w(0.0, 1.0, 998.2) == pytest.approx(2)


def test_the_loss_of_efficiency_at_low_speed_is_held_near_shut_off_and_raises_the_power():
    flow = np.arange(0, 161, 10.0)
    found = PumpCurve(flow / 3600, plant.head_m(flow), plant.efficiency(flow), density_kg_m3=1000)
    held = (1 - 0.6 * 2**0.1) / 0.4
    assert found.efficiency(5 / 3600, 0.5) == pytest.approx(plant.efficiency(10) * held)
    assert found.shaft_w(5 / 3600, 0.5, 1000) == pytest.approx(1000 * plant.shaft_kw(5, 0.5) / held)
    assert found.efficiency(0.1 / 3600, 0.01) == pytest.approx(plant.efficiency(10) / 2)


def test_a_pump_meets_its_system_to_six_figures():
    line = curve([0, 0.04], [50, 10])
    for needed in (lambda flow: 20 + 1e4 * flow**2, lambda flow: 49.5, lambda flow: 10.5):
        expected = brentq(lambda flow, needed=needed: 50 - 1000 * flow - needed(flow), 0, 0.04)
        assert meeting_flow_m3_s(line, needed) == pytest.approx(expected, rel=1e-6)
    assert (meeting_flow_m3_s(line, lambda flow: 9.5), meeting_flow_m3_s(line, lambda flow: 50.5)) == (
        np.inf,
        0,
    )


def test_the_typical_shape_at_a_specific_speed_of_25_and_of_25e():
    for speed, rise, bend, idle in ((25, 0.243, 2.32, 0.547), (25 * np.e, 0.243 * np.exp(0.4), 2.46, 0.587)):
        heads, powers = typical_shape(np.array([0, 0.5, 1]), speed)
        assert heads == pytest.approx([1 + rise, 1 + rise * (1 - 0.5**bend), 1])
        assert powers[[0, 2]] == pytest.approx([idle, 1])
    assert typical_shape(0.5, 5) == typical_shape(0.5, 10) != typical_shape(0.5, 10.5)
    assert typical_shape(0.5, 200) == typical_shape(0.5, 100) != typical_shape(0.5, 99.5)


@pytest.mark.parametrize(
    "style", ["end-suction", "multistage", "double-suction", "stock", "sewage", "slurry", "axial"]
)
def test_the_attainable_efficiency_rises_without_a_jump_from_piece_to_piece(style):
    found = [attainable_efficiency(style, flow, None) for flow in np.geomspace(1e-4, 3, 600)]
    steps = np.diff([each.average for each in found])
    assert -0.003 < steps.min() <= steps.max() < 0.006
    assert all(each.average < each.best < 0.96 for each in found)


def test_a_typical_curve_is_surest_at_the_plate_and_less_so_above_it_than_below():
    limits = TypicalTolerance(25)
    for limit in (limits.head, limits.efficiency):
        below, just_below, at, just_above, above = limit(np.array([0.6, 0.99, 1, 1.01, 1.4]))
        assert at < min(just_below, just_above) < below < above
