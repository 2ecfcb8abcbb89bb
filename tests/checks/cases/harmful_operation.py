"""No flow, no water, and too many starts."""

import numpy as np

from tests.support import plant
from tests.support.finding_cases import Raised, cases, exactly
from tests.support.plant import audited, bar, head_m, readings, shaft_kw, spells


@cases(
    "deadhead",
    {
        5: None,
        6: Raised("warning", longest_s=60, spells=1, hours=1 / 60),
        59: Raised("warning"),
        60: Raised("critical", "10 min", longest_s=600),
    },
)
def rows_of_ten_seconds_at_shut_off(count):
    return audited(readings(spells((100, 200), (0, count), (100, 100))))


@cases("deadhead", {2.5: None, 2.3: Raised("critical")})
def a_trickle_at_80_percent_speed(flow):
    return audited(readings(0.8 * spells((100, 200), (flow / 0.8, 70)), 0.8, speed_rpm=2320))


@cases("dry-running", {6.6: None, 6.2: Raised("critical", head_m=6.2, hours=0.1)})
@cases("deadhead", {6.6: Raised("warning"), 6.2: None})
def no_flow_at_a_head_against_32_m_at_shut_off(head):
    flow = spells((80, 200), (0, 36))
    pressure = 1 + bar(np.where(flow > 0, head_m(80, 0.8), head))
    return audited(readings(flow, 0.8, speed_rpm=2320, discharge_pressure=pressure))


@cases("dry-running", {2: None, 3: Raised("critical", hours=30 / 3600)})
def rows_of_ten_seconds_dry(count):
    flow = spells((100, 200), (0, count), (100, 100))
    return audited(readings(flow, discharge_pressure=1 + bar(0.4 * flow)))


# At 80 % speed the pump can make 32 m, and 36 m takes √(36/50) of full speed.
@cases(
    "drive-too-slow",
    {31: None, 36: Raised("warning", "32.0 m", "36.0 m", "85 %", speed_ratio=0.8, least_speed_ratio=0.8485)},
)
def no_flow_at_80_percent_speed_against_a_static_head(static):
    speed, flow = spells((1, 300), (0.8, 30)), spells((100, 300), (0, 30))
    pump = {"drive": {}, "power_measured_at": "motor", "system": {"static_head": f"{static} m"}}
    return audited(readings(flow, speed, speed_rpm=2900 * speed), pump=pump)


@cases("drive-too-slow", {0: None})
def a_shut_valve_in_a_closed_loop_with_a_gauge_that_reads_a_little_high(static):
    speed, flow = spells((1, 300), (0.8, 30)), spells((100, 300), (0, 30))
    shown = 1 + bar(spells((40, 300), (32.5, 30)))
    columns = readings(flow, speed, speed_rpm=2900 * speed, discharge_pressure=shown)
    return audited(columns, pump={"drive": {}, "system": {"static_head": f"{static} m"}})


@cases("drive-too-slow", {33: None, 34.5: Raised("warning", least_speed_ratio=(34.5 / 50) ** 0.5)})
def no_flow_at_80_percent_speed_with_a_gauge_behind_the_check_valve(shown):
    speed, flow = spells((1, 300), (0.8, 30)), spells((100, 300), (0, 30))
    columns = readings(
        flow, speed, speed_rpm=2900 * speed, discharge_pressure=1 + bar(spells((40, 300), (shown, 30)))
    )
    return audited(columns, pump={"drive": {}, "power_measured_at": "motor"})


@cases("short-cycling", {36: None, 33: Raised("warning", "11 times", most_starts_per_hour=11, starts=24)})
def a_start_every_so_many_rows_of_ten_seconds(rows):
    on = np.tile(spells((0, 12), (1, rows - 12)), 24)
    return audited(readings(np.full(len(on), 100), on=on))


@cases(
    "deadhead",
    {
        1.29: exactly(
            "critical",
            "Runs with no flow | The pump runs without delivering for 15 min; the longest spell is 10 min.",
            "| Stop the pump",
            "| Below 3 % of BEP flow for 60 s |",
            longest_s=600,
            spells=2,
            hours=0.25,
        ),
        1.31: Raised("warning", "more than its shut-off power"),
    },
)
def two_spells_at_a_multiple_of_the_shut_off_power(factor):
    flow = spells((100, 60), (0, 30), (100, 60), (0, 60))
    power = shaft_kw(flow) / 0.9 * np.where(flow == 0, factor, 1)
    return audited(readings(flow, power=power), frames={"curve.csv": plant.curve(**POWER_COLUMN)})


POWER_COLUMN = {"Efficiency [%]": None, "Shaft power [kW]": shaft_kw(np.arange(0, 161, 10.0))}


@cases(
    "deadhead",
    {
        (60,): Raised("info", "as in a test", "Keep shut-off readings short"),
        (61,): Raised("critical", "Runs with no flow"),
        (12, 12): Raised("warning", spells=2),
    },
)
def rows_at_shut_off_around_a_throttling_test(counts):
    steps = spells(
        (0, counts[0]), (40, 30), (70, 30), (100, 30), (120, 30), *((0, each) for each in counts[1:])
    )
    return audited(readings(steps))


@cases("deadhead", {2.3: Raised("warning"), 2.5: None})
@cases("dry-running", {2.3: None})
def with_no_curve_no_flow_is_3_percent_of_the_highest(flow):
    return audited(readings(spells((80, 200), (flow, 30))), pump={"curve": None})


@cases(
    "dry-running",
    {
        8.1: None,
        7.9: exactly("critical", "almost no head for 5 min.", "less than 20 % of shut-off head", head_m=7.9),
    },
)
def with_no_curve_dry_is_a_fifth_of_the_highest_head(head):
    columns = readings(spells((100, 200), (0, 30)), discharge_pressure=1 + bar(spells((40, 200), (head, 30))))
    return audited(columns, pump={"curve": None})


@cases(
    "drive-too-slow",
    {
        0.965: exactly("warning", "At 96 % speed", "nothing for 5 min", speed_ratio=0.965, hours=1 / 12),
        0.975: None,
    },
)
def near_full_speed_it_is_not_the_drive_that_is_slow(slowed):
    """The curve is for 2900 rpm and the motor for 2610."""
    speed, flow = 0.9 * spells((1, 300), (slowed - 1e-10, 30)), spells((40, 300), (0, 30))
    pump = {"drive": {}, "motor": {"rated_speed": "2610 rpm"}, "system": {"static_head": "39 m"}}
    return audited(readings(flow, speed, speed_rpm=2900 * speed), pump=pump)


@cases("drive-too-slow", {36: Raised("warning", "faces 36.0 m", least_speed_ratio=0.8485), 30: None})
def the_pressure_after_the_valve_shows_what_it_faces(after):
    speed, flow = spells((1, 300), (0.8, 30)), spells((100, 300), (0, 30))
    columns = readings(flow, speed, speed_rpm=2900 * speed, downstream_pressure=np.full(330, 1 + bar(after)))
    return audited(columns, pump={"drive": {}})


@cases(
    "short-cycling",
    {
        6: None,
        5: exactly(
            "warning",
            "Starts up to 6 times an hour | The pump starts more than 5 times an hour for 70 min.",
            "| 5 starts an hour |",
            most_starts_per_hour=6,
            starts=9,
        ),
    },
)
def eight_starts_ten_minutes_apart_between_two_quiet_hours(limit):
    on = np.r_[spells((1, 360)), np.tile(spells((0, 12), (1, 48)), 8), spells((1, 360), (0, 12), (1, 60))]
    return audited(readings(np.full(len(on), 100), on=on), pump={"limits": {"starts_per_hour": limit}})
