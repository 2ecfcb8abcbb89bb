"""The pump of `plant` as files to upload, whose totals can be worked out by hand."""

import datetime as dt
import math

from tests.support.plant import G, efficiency, head_m

MEAN_FLOW_M3_H = 100.0
CURVE = "Flow [m3/h],Head [m],Efficiency [%]\n" + "".join(
    f"{flow},{head_m(flow):g},{100 * efficiency(flow):.2f}\n" for flow in range(0, 161, 20)
)
SITE = """\
# Checked on site in March.
[site]
name = "Simulated works"

[[pump]]
id = "P-1"   # the duty pump

[pump.curve]
file = "curve.csv"

[pump.motor]
rated_power = "18.5 kW"   # from the plate
efficiency = "92 %"

[pump.channels]
flow = { file = "flow*.csv", column = "Flow", unit = "m3/h" }
suction_pressure = { file = "plc*.csv", column = "Suction pressure" }
discharge_pressure = { file = "plc*.csv", column = "Discharge pressure" }
power = { file = "plc*.csv", column = "Power" }
"""


def rows(first, days):
    """Every quarter of an hour: the time, flow in m³/h, suction and discharge in bar, and power in kW."""
    for step in range(days * 96):
        flow = MEAN_FLOW_M3_H + 8 * math.sin(2 * math.pi * step / 96)
        rise_pa = 999 * G * head_m(flow)
        overall = efficiency(flow) * 0.92
        suction = 1 + 0.02 * math.sin(step)
        time = dt.datetime.combine(first, dt.time()) + dt.timedelta(minutes=15 * step)
        yield time, flow, suction, suction + rise_pa / 1e5, rise_pa * flow / 3600 / overall / 1000


def energy_kwh(first, days):
    return sum(row[-1] for row in rows(first, days)) / 4


def logs(first=dt.date(2025, 3, 1), days=2, stamp="%Y-%m-%d %H:%M"):
    """Two files named for their first day. The flow's states no unit, and has its stamps as `stamp`."""
    table = list(rows(first, days))
    return {
        f"flow-{first}.csv": "Time,Flow\n" + "".join(f"{row[0]:{stamp}},{row[1]:.3f}\n" for row in table),
        f"plc-{first}.csv": "Time,Suction pressure [bar],Discharge pressure [bar],Power [kW]\n"
        + "".join(f"{time},{low:.4f},{high:.4f},{kw:.4f}\n" for time, _, low, high, kw in table),
    }


def whole_site():
    return logs() | {"curve.csv": CURVE, "site.toml": SITE}
