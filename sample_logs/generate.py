"""Write the simulated logs and curves of the four sample sites: `python sample_logs/generate.py [FOLDER]`.

Nothing here comes from the `audit` package, and the loss models differ from its own. So what an audit of
these logs finds is a test of it, and not an echo.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import seuif97

G = 9.80665
GPM, FOOT, PSI, HP = 0.22712470704, 0.3048, 6894.757293, 745.699872  # in m³/h, m, Pa and W
LABEL = "SIMULATED data, made by sample_logs/generate.py"
HOUR, DAY = 3600, 86400


@dataclass(frozen=True)
class SamplePump:
    """A pump by its best efficiency point. Flow is in m³/h, and `speed` is a share of the curve's."""

    flow: float
    head_m: float
    efficiency: float
    shut_off_head: float
    shut_off_power: float
    npshr_m: float

    def head(self, flow, speed=1.0):
        x = flow / (self.flow * speed)
        return self.head_m * speed**2 * (1 + (self.shut_off_head - 1) * (1 - 0.1 * x - 0.9 * x**2))

    def shaft_w(self, flow, speed=1.0, density=998.2):
        # The slope at x = 1 is that of the hydraulic power, which puts the best efficiency there.
        x, slope = flow / (self.flow * speed), 1 - 1.9 * (self.shut_off_head - 1)
        shape = 1 + slope * (x - 1) + (self.shut_off_power - 1 + slope) * (x - 1) ** 2
        best = density * G * self.flow / HOUR * self.head_m / self.efficiency
        # Friction takes a larger share at low speed.
        return best * shape * speed**3 * (1 + 0.03 * (1 - speed))

    def curve(self, reach):
        """Flow, head, efficiency in per cent and NPSHr, from shut-off to `reach` times the best flow."""
        x = np.arange(0, reach + 0.01, 0.1)
        flow = x * self.flow
        efficiency = 998.2 * G * flow / HOUR * self.head(flow) / self.shaft_w(flow)
        return flow, self.head(flow), 100 * efficiency, self.npshr_m * (0.62 + 0.38 * x**3.4)


def motor_input_w(shaft_w, rated_w, efficiency, speed=1.0):
    """Losses in iron, in bearings and fan, and in copper, which includes the magnetising current's."""
    torque = shaft_w / (rated_w * speed)
    losses = 0.22 * speed**1.5 + 0.10 * speed**2.5 + 0.68 * (0.14 + 0.86 * torque**2)
    return shaft_w + rated_w * (1 / efficiency - 1) * losses


def drive_input_w(motor_w, rated_w, speed):
    load = motor_w / (rated_w * speed)
    return motor_w + rated_w * (0.008 + 0.014 * load + 0.008 * load**2)


def velocity_head(flow, bore_m):
    return (flow / HOUR / (np.pi / 4 * bore_m**2)) ** 2 / (2 * G)


def solve(rising: Callable, low, high):
    """Where a rising function crosses zero, for every second at once."""
    for _ in range(30):
        middle = (low + high) / 2
        above = rising(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def wander(rng, time, period_s):
    """Smooth random drift with a standard deviation of about 1."""
    knots = np.arange(0, time[-1] + 2 * period_s, period_s)
    return 1.2 * np.interp(time, knots, rng.standard_normal(len(knots)))


def daily(time, by_hour):
    return np.interp(time / HOUR % 24, np.arange(25), [*by_hour, by_hour[0]])


def pulse(time, start, length, ramp):
    """0, then 1 for `length` seconds, with ramps."""
    return np.interp(time, [start, start + ramp, start + length, start + length + ramp], [0, 1, 1, 0])


class Logger:
    """An instrument that writes the mean of each interval, stamped with the interval's start."""

    def __init__(self, rng, began, seconds, interval_s, first_s=0, outage=(0, 0)):
        self.rng, self.began, self.interval_s = rng, began, interval_s
        starts = np.arange(first_s, seconds - interval_s + 1, interval_s)
        self.starts = starts[(starts < outage[0]) | (starts >= outage[1])]

    def stamps(self, pattern):
        return [(self.began + timedelta(seconds=int(start))).strftime(pattern) for start in self.starts]

    def read(self, truth, noise, digits, bias=0.0, faults=None):
        """Cells of text. A true zero stays zero, as with a meter's low cut-off."""
        total = np.append(0, np.cumsum(truth))
        mean = (total[self.starts + self.interval_s] - total[self.starts]) / self.interval_s
        shown = np.where(mean == 0, 0, mean * (1 + bias) + noise * self.rng.standard_normal(len(mean)))
        cells = [f"{value:.{digits}f}" for value in shown]
        for second, text in (faults or {}).items():
            cells[np.searchsorted(self.starts, second)] = text
        return cells


def write(path, heading, columns, separator=",", decimal=".", encoding="utf-8", newline="\n"):
    stamps, *numbers = columns
    numbers = [[cell.replace(".", decimal) for cell in column] for column in numbers]
    lines = [*heading, *(separator.join(row) for row in zip(stamps, *numbers, strict=True))]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((newline.join(lines) + newline).encode(encoding))


def write_curve(path, columns, header="Flow [m3/h],Head [m],Efficiency [%],NPSHr [m]"):
    write(path, [f"# {LABEL}", header], [[f"{value:.2f}" for value in column] for column in columns])


def booster(folder):
    """A healthy pump on a drive holds 9.4 bar for a tower whose demand all but stops at night."""
    rng, began, time = np.random.default_rng(1), datetime(2025, 5, 12), np.arange(7 * DAY)
    pump, density = SamplePump(32, 82, 0.76, 1.28, 0.42, 2.6), seuif97.pt(0.7, 12, 2)
    weekday = [7, 5, 4.4, 4.2, 4.6, 9, 24, 33, 31, 26, 23, 23, 25, 24, 22, 22, 24, 28, 32, 31, 27, 24, 20, 11]
    weekend = [9, 7, 5, 4.4, 4.2, 5, 9, 20, 27, 32, 31, 28, 27, 26, 24, 23, 24, 27, 30, 29, 26, 23, 21, 13]
    rest = pulse(time, 5 * DAY, 2 * DAY, 2 * HOUR)
    flow = daily(time, weekday) * (1 - rest) + daily(time, weekend) * rest
    flow *= 1 + 0.04 * wander(rng, time, 2400) + 0.012 * wander(rng, time, 240)
    suction_bar = 2.9 - 0.35 * (flow / 36) ** 2 + 0.04 * wander(rng, time, 3 * HOUR)
    discharge_bar = 9.4 + 0.008 * wander(rng, time, 120)
    head = (discharge_bar - suction_bar) * 1e5 / (density * G)
    head += velocity_head(flow, 0.065) - velocity_head(flow, 0.080)
    speed = solve(lambda speed: pump.head(flow, speed) - head, 0.5, 1.1)
    motor_w = motor_input_w(pump.shaft_w(flow, speed, density), 11e3, 0.912, speed)
    power_w = drive_input_w(motor_w, 11e3, speed)

    write_curve(folder / "curve.csv", pump.curve(1.4))
    meter = Logger(rng, began, len(time), 30, outage=(2 * DAY + 10 * HOUR, 2 * DAY + 11.5 * HOUR))
    faults = {DAY + 9 * HOUR: "-9999", 3 * DAY + 15 * HOUR: "212.40", 4 * DAY + 13 * HOUR: "-9999"}
    write(
        folder / "flow.csv",
        [f"# {LABEL}", "Time,FT-101 [m3/h]"],
        [meter.stamps("%Y-%m-%d %H:%M:%S"), meter.read(flow, 0.08, 2, 0.004, faults)],
    )
    gauges = Logger(rng, began, len(time), 30, first_s=610)
    write(
        folder / "pressure.csv",
        [LABEL, "Messstelle;Druckerhöhung", "", "Datum;Uhrzeit;PT-101 [bar];PT-102 [bar]"],
        [
            gauges.stamps("%d.%m.%Y;%H:%M:%S"),
            gauges.read(suction_bar, 0.006, 3, -0.001),
            gauges.read(discharge_bar, 0.009, 3, 0.001, {5 * DAY + 8 * HOUR: "Error"}),
        ],
        separator=";",
        decimal=",",
        encoding="cp1252",
        newline="\r\n",
    )
    panel = Logger(rng, began, len(time), 60)
    write(
        folder / "drive.txt",
        [LABEL, "", "Time\tSupply power\tSpeed\tEnergy", "\tkW\trpm\tkWh"],
        [
            panel.stamps("%d/%m/%Y %H:%M"),
            panel.read(power_w / 1e3, 0.015, 2, -0.003),
            panel.read(2900 * speed, 0.8, 0),
            [f"{kwh:.1f}" for kwh in 18_250 + np.cumsum(power_w)[panel.starts] / 3.6e6],
        ],
        separator="\t",
    )


def boiler_feed(folder):
    """A worn fixed-speed pump feeds a 10 bar boiler from a deaerator 5 m above it, through a valve."""
    rng, began, time = np.random.default_rng(2), datetime(2025, 2, 17), np.arange(3 * DAY)
    pump, density = SamplePump(24, 150, 0.70, 1.27, 0.45, 1.9), seuif97.pt(0.8, 104, 2)
    per_bar = 1e5 / (density * G)

    def worn_head(flow):
        return pump.head(flow + leak(flow))

    def leak(flow):
        """What slips back through the worn rings, in m³/h."""
        return 3.2 * np.sqrt(pump.head(flow) / pump.head_m)

    blowdown = sum(pulse(time, start, 900, 90) for start in np.arange(5.5 * HOUR, 3 * DAY, 8 * HOUR))
    celsius = 104 + 0.2 * wander(rng, time, 2 * HOUR)
    table = np.linspace(102, 106, 41)
    deaerator_bara = np.interp(celsius, table, [10 * seuif97.tx(degrees, 0, 0) for degrees in table])
    boiler_barg = 10 + 0.06 * wander(rng, time, 1200) - 2.2 * blowdown

    def suction_bara(flow):
        return deaerator_bara + (5 - 0.7 * (flow / 24) ** 2 - velocity_head(flow, 0.080)) / per_bar

    def discharge_barg(flow):
        rise = worn_head(flow) - velocity_head(flow, 0.050) + velocity_head(flow, 0.080)
        return suction_bara(flow) + rise / per_bar - 1.0

    def downstream_barg(flow):
        return boiler_barg + (4 + 5 * (flow / 24) ** 2) / per_bar

    # In a blowdown the level control opens the valve wide, and only the pump's curve limits the flow.
    wide_open = solve(lambda q: downstream_barg(q) + 0.35 * (q / 24) ** 2 - discharge_barg(q), 5.0, 40.0)
    shifts = [18.5] * 5 + [19, 20.5, 22, 22.5, 22.5, 22, 22, 21, 22, 22.5, 22, 21.5, 21, 20, 19.5] + [19] * 4
    steam = daily(time, shifts) * (1 + 0.025 * wander(rng, time, 1500))
    flow = np.minimum(steam + 20 * blowdown, wide_open)
    power_w = motor_input_w(pump.shaft_w(flow + leak(flow), density=density), 18.5e3, 0.924)

    write_curve(folder / "curve.csv", pump.curve(1.5))
    meter = Logger(rng, began, len(time), 20)
    faults = {9 * HOUR: "Bad", 9 * HOUR + 20: "Bad", DAY + 17 * HOUR: "I/O Timeout"}
    write(
        folder / "feedwater.csv",
        [f"# {LABEL}", "Timestamp,FT-201 (t/h)"],
        [meter.stamps("%d-%b-%Y %H:%M:%S"), meter.read(flow * density / 1e3, 0.07, 2, 0.002, faults)],
    )
    gauges = Logger(rng, began, len(time), 15, first_s=185)
    write(
        folder / "pressure.csv",
        [f"# {LABEL}", "Time;PT-201;PT-202;PT-203", ";bar abs;barg;barg"],
        [
            gauges.stamps("%Y-%m-%d %H:%M:%S"),
            gauges.read(suction_bara(flow), 0.002, 3),
            gauges.read(discharge_barg(flow), 0.02, 2, -0.001, {2 * DAY + 3 * HOUR: "-9999"}),
            gauges.read(downstream_barg(flow), 0.015, 2),
        ],
        separator=";",
    )
    probe = Logger(rng, began, len(time), 300)
    write(
        folder / "temperature.csv",
        [f"# {LABEL}", "Time,TT-201 [°C]"],
        [probe.stamps("%Y-%m-%dT%H:%M:%SZ"), probe.read(celsius, 0.03, 2)],
    )
    analyzer = Logger(rng, began, len(time), 30, outage=(DAY + 9 * HOUR, DAY + 9.75 * HOUR))
    write(
        folder / "power.txt",
        [LABEL, "Wiring\t3P3W", "", "Date\tTime\tP total [W]"],
        [analyzer.stamps("%d/%m/%Y\t%H:%M:%S"), analyzer.read(power_w, 35, 0, 0.002)],
        separator="\t",
        newline="\r\n",
    )


def healthy_us(folder):
    """A well-chosen transfer pump runs near its best point for two days, and rests each night."""
    rng, began, time = np.random.default_rng(3), datetime(2025, 9, 16), np.arange(2 * DAY)
    pump, density = SamplePump(1200 * GPM, 150 * FOOT, 0.83, 1.22, 0.48, 15 * FOOT), seuif97.pt(0.4, 20, 2)
    running = pulse(time, 5 * HOUR + 7, 17 * HOUR, 4) + pulse(time, DAY + 5.2 * HOUR, 16.5 * HOUR, 4)
    demand = np.interp(time / HOUR % 24, [5, 8, 12, 16, 19, 22], [1080, 1300, 1210, 1170, 1290, 1070])
    flow = GPM * demand * (1 + 0.008 * wander(rng, time, 900)) * running
    tank_m = 5.5 + 0.15 * wander(rng, time, 4 * HOUR)
    suction_m = tank_m - 3.5 * velocity_head(flow, 8 * 0.0254)
    rise_m = pump.head(flow) - velocity_head(flow, 6 * 0.0254) + velocity_head(flow, 8 * 0.0254)
    discharge_m = suction_m + running * rise_m - 1.5 * FOOT
    power_w = running * motor_input_w(pump.shaft_w(flow, density=density), 75 * HP, 0.954)
    volts = 468 + 2 * wander(rng, time, HOUR) - 3 * running
    reactive_var = running * (23e3 + 11e3 * (power_w / 58.6e3) ** 2)
    apparent_va = np.hypot(power_w, reactive_var)
    amps = apparent_va / (np.sqrt(3) * volts)

    points = pump.curve(1.4)
    columns = (points[0] / GPM, points[1] / FOOT, points[2], points[3] / FOOT)
    write_curve(folder / "curve.csv", columns, "Flow (gpm),Head (ft),Efficiency (%),NPSHr (ft)")
    meter = Logger(rng, began, len(time), 15, outage=(13 * HOUR, 13 * HOUR + 1200))
    write(
        folder / "flow.csv",
        [LABEL, "Date,Time,Flow (gpm)"],
        [
            meter.stamps("%m/%d/%Y,%I:%M:%S %p"),
            meter.read(flow / GPM, 5, 1, 0.003, {DAY + 9 * HOUR: "-9999"}),
        ],
        newline="\r\n",
    )
    gauges = Logger(rng, began, len(time), 20)
    write(
        folder / "pressure.csv",
        [f'"{LABEL}"', '"Date Time","Suction, psig","Discharge, psig","Water, °F"'],
        [
            gauges.stamps("%m/%d/%Y %H:%M:%S"),
            gauges.read(suction_m * density * G / PSI, 0.03, 2),
            gauges.read(discharge_m * density * G / PSI, 0.12, 2, 0.001, {16 * HOUR: "#N/A"}),
            gauges.read(68 + 0.5 * wander(rng, time, 6 * HOUR), 0.04, 1),
        ],
        encoding="utf-8-sig",
    )
    analyzer = Logger(rng, began, len(time), 30)
    write(
        folder / "power.csv",
        [f"# {LABEL}", "Time,Vab (V),Vbc (V),Vca (V),Ia (A),Ib (A),Ic (A),P (kW),PF"],
        [
            analyzer.stamps("%Y-%m-%d %H:%M:%S"),
            *(analyzer.read(volts, 0.2, 1, bias) for bias in (0.003, -0.001, -0.002)),
            *(analyzer.read(amps, 0.12, 1, bias) for bias in (0.014, -0.004, -0.010)),
            analyzer.read(power_w / 1e3, 0.08, 2, 0.002),
            analyzer.read(power_w / np.maximum(apparent_va, 1), 0.001, 3),
        ],
    )


def booster_set(folder):
    """Three pumps hold 7.2 bar, and never run alone. The second is worn, and the third starts too soon."""
    rng, began, time = np.random.default_rng(4), datetime(2025, 6, 9), np.arange(6 * DAY)
    pump, density = SamplePump(30, 62, 0.74, 1.26, 0.44, 2.4), seuif97.pt(0.5, 11, 2)
    by_hour = [27, 25, 24, 24, 26, 33, 46, 55, 56, 53, 50, 50, 52, 50, 47, 46, 47, 50, 52, 49, 44, 38, 33, 29]
    flow = daily(time, by_hour) * (1 + 0.04 * wander(rng, time, 2400) + 0.01 * wander(rng, time, 300))
    suction_bar = 2.7 - 0.2 * (flow / 55) ** 2 + 0.03 * wander(rng, time, 3 * HOUR)
    discharge_bar = 7.2 + 0.006 * wander(rng, time, 180)
    head = (discharge_bar - suction_bar) * 1e5 / (density * G)
    # The controller looks at the flow every ten minutes, and passes the lead on every day at 03:00.
    count = np.where(flow[time // 600 * 600] > 42, 3, 2)
    on = (np.arange(3)[:, None] - (time + 21 * HOUR) // DAY) % 3 < count
    as_built, leaks = np.array([[1.008], [0.995], [0.99]]), np.array([[0], [5.5], [0]])

    def through_impellers(speed):
        """The root of `SamplePump.head`."""
        fall = np.maximum(1 - (head / (as_built * pump.head_m * speed**2) - 1) / (pump.shut_off_head - 1), 0)
        return pump.flow * speed * (np.sqrt(0.01 + 3.6 * fall) - 0.1) / 1.8

    def delivered(speed):
        return (on * np.maximum(through_impellers(speed) - leaks * np.sqrt(head / pump.head_m), 0)).sum(
            axis=0
        )

    speed = solve(lambda speed: delivered(speed) - flow, 0.5, 1.1)
    motor_w = motor_input_w(pump.shaft_w(through_impellers(speed), speed, density), 7.5e3, 0.901, speed)
    power_w = np.where(on, drive_input_w(motor_w, 7.5e3, speed), 18.0)

    write_curve(folder / "curve.csv", pump.curve(1.4))
    trend = Logger(rng, began, len(time), 60, outage=(3 * DAY + 14 * HOUR, 3 * DAY + 15 * HOUR))
    header = "Time,Header flow [m3/h],Inlet pressure [bar],Outlet pressure [bar],Set speed [rpm]"
    columns = [
        trend.stamps("%Y-%m-%d %H:%M"),
        trend.read(flow, 0.15, 1, 0.003, {DAY + 11 * HOUR: "-9999"}),
        trend.read(suction_bar, 0.006, 2),
        trend.read(discharge_bar, 0.008, 2, 0.001),
        trend.read(2900 * speed, 1.0, 0),
    ]
    for place, bias in enumerate((0.006, -0.004, 0.002)):
        header += f",P-{place + 1} status,P-{place + 1} power [kW]"
        columns.append(["ON" if each else "OFF" for each in on[place, trend.starts]])
        columns.append(trend.read(power_w[place] / 1e3, 0.004, 2, bias))
    write(folder / "trend.csv", [f"# {LABEL}", header], columns)


def main(folder):
    booster(folder / "booster")
    boiler_feed(folder / "boiler-feed")
    healthy_us(folder / "healthy-us")
    booster_set(folder / "booster-set")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
