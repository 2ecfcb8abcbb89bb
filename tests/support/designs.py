"""Small designs whose answers can be worked by hand."""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from audit.design.sizing import size_design
from audit.ingest.sources import FolderSources, ListedSources, Source
from audit.pipeline.site import audit_site


def curve_csv(head=lambda q: 100 - 0.002 * q**2):
    """H = 100 − 0.002·Q² to 160 m³/h, with 80 % at the BEP of 100 m³/h and NPSHr = 1 + 0.0002·Q²."""
    rows = (f"{q},{head(q)},{80 * (1 - (q / 100 - 1) ** 2)},{1 + 0.0002 * q**2}" for q in range(0, 161, 5))
    return "\n".join(["Flow [m3/h],Head [m],Efficiency [%],NPSHr [m]", *rows])


CURVE = 'pump.curve = { file = "curve.csv", speed = "2900 rpm" }\n'
LIFT = """
    fluid.temperature = "20 degC"
    duty.flow = "100 m3/h"
    suction.source = "open-tank"
    suction.level = "2 m"
    suction.loss = "1 m"
    discharge.level = "52 m"
    discharge.loss = "19 m"
"""
"""The system H = 50 + 0.002·Q²."""
BOILER = """
    fluid.temperature = "104 degC"
    boiler.steam = "70 t/h"
    boiler.allowable_pressure = "6 barg"
    boiler.pressure = "5.5 barg"
    suction.source = "deaerator"
    suction.level = "9 m"
    suction.loss = "0.5 m"
    discharge.level = "9 m"
    discharge.loss = "4 m"
"""


def size(text, curve=None):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "curve.csv")
        path.write_text(curve or curve_csv(), encoding="utf-8")
        return size_design(text, "design.toml", ListedSources([Source("curve.csv", path)]))


def changed(text, **values):
    """`text` with the keys, written with __ for a dot, set to new quantities; None removes one."""
    keys = {key.replace("__", "."): value for key, value in values.items()}
    kept = [line for line in text.splitlines() if line.partition("=")[0].strip() not in keys]
    added = [f"{key} = {value!r}" for key, value in keys.items() if value is not None]
    return "\n".join([*added, *kept, ""])


def step(result, title):
    return next(each.result.value for part in result.working for each in part.steps if each.title == title)


def check(sizing, name):
    return next(each for each in sizing.checks if each.check == name)


SITE = """
    [[pump]]
    id = "P-1"
    {link}
    curve = {{ file = "curve.csv", speed = "2900 rpm" }}
    channels.flow = {{ file = "log.csv", column = "Flow", accuracy = "0.5 %" }}
    channels.head = {{ file = "log.csv", column = "Head", accuracy = "0.5 %" }}
    channels.speed = "{rpm} rpm"
"""


def audit_beside(folder, design, flows, health=1.0, link='design = "design.toml"', speed=1.0):
    """Eight hours at each flow, on H = health × (100·speed² − 0.002·Q²)."""
    lines = ["Time,Flow [m3/h],Head [m]"]
    for index in range(48 * len(flows)):
        flow = flows[index // 48] * (1 + 0.002 * (index % 3 - 1))
        stamp = datetime(2025, 3, 20) + timedelta(minutes=10 * index)
        lines.append(f"{stamp},{flow:.3f},{health * (100 * speed**2 - 0.002 * flow**2):.3f}")
    for name, text in {"log.csv": "\n".join(lines), "curve.csv": curve_csv(), "design.toml": design}.items():
        (folder / name).write_bytes(text.encode())
    return audit_site(SITE.format(link=link, rpm=2900 * speed), "site.toml", FolderSources(folder)).result


def measured(design, flows, health=1.0, pump=""):
    link = f'design = "design.toml"\n{pump}'
    with tempfile.TemporaryDirectory() as folder:
        return audit_beside(Path(folder), design, flows, health, link).pumps[0]
