"""Simulated logs of the pump in `tests.support.plant`, as files. None of the product's physics makes them."""

import datetime as dt
import tomllib

import numpy as np
import polars as pl
import tomlkit

from audit.review.fleet import review_store
from audit.store.matching.binding import bind
from tests.support import plant

COLUMNS = ("flow", "head", "power", "speed")
CURVE = {"curve.csv": plant.curve()}


def times(start, days, step_s=3600):
    start = dt.datetime.fromisoformat(start)
    step = dt.timedelta(seconds=step_s)
    return pl.datetime_range(start, start + dt.timedelta(days), step, closed="left", eager=True).alias("Time")


def running(time, flow, head=30.0, excess=1.0, head_loss=0.0):
    """The pump on a drive that holds `head`. It draws `excess` times what its curve says."""
    flow = np.broadcast_to(np.asarray(flow, float), len(time))
    speed = plant.speed_for(flow, head / (1 - head_loss))
    power = plant.G * flow / 3600 * head / plant.efficiency(flow, speed) / 0.9 * excess
    return pl.DataFrame(
        {"Time": time, "flow": flow, "head": head + 0 * flow, "power": power, "speed": 2900 * speed}
    )


def daily(time, mean=90.0, swing=0.15):
    """A demand with a daily round, whose mean over whole days is `mean`."""
    return mean * (1 + swing * np.sin(time.dt.epoch("s").to_numpy() * 2 * np.pi / 86400))


def month(number, mean=90.0, days=None, **changed):
    """A month of 2025, or its first days."""
    time = times(f"2025-{number:02}-01", days or (31, 28, 31, 30, 31, 30)[number - 1])
    return running(time, daily(time, mean), **changed)


def year(rate, seed=0, days=365, swing=0.2, curve_error=0.1):
    """Seasonal demand, noisy meters, weather, and a curve that is wrong by `curve_error` per BEP of flow.

    The planted truth is that power at equal duty rises by `rate` a year.
    """
    random, time = np.random.default_rng(seed), times("2025-01-01", days)
    years = np.arange(len(time)) / 24 / 365.25
    flow = daily(time, 80.0, swing) * (1 + 0.25 * np.sin(2 * np.pi * years))
    weather = np.convolve(random.normal(size=days + 9), np.ones(10) / 10**0.5, "valid") * 0.002
    excess = (1 + rate * years) * (1 + curve_error * (flow / 90 - 1)) + weather[
        (years * 365.25 + 1e-6).astype(int)
    ]
    true = running(time, flow, excess=excess, head_loss=rate * years / 2)
    return true.with_columns(true[name] * random.normal(1, 0.003, len(time)) for name in COLUMNS[:3])


def settings(file="log.csv", pump=None, **changed):
    """A site file's text. `pump` and `changed` are laid over the usual settings."""
    channels = plant.channels(dict.fromkeys(COLUMNS, 0), file)
    own = plant.merged(
        plant.PUMP | {"power_measured_at": "motor", "drive": {}, "channels": channels}, pump or {}
    )
    usual = plant.merged(
        plant.SITE, {"site": {"name": "Works", "tariff": 0.2, "simulated": True}, "pump": [own]}
    )
    return tomlkit.dumps(plant.merged(usual, changed))


def two_pumps(first, second):
    pumps = [
        plant.PUMP | {"id": name, "channels": plant.channels({"flow": 0, "power": 0}, file)}
        for name, file in (("A", first), ("B", second))
    ]
    return tomlkit.dumps(tomllib.loads(settings()) | {"pump": pumps})


def csv(frame):
    return frame.write_csv(datetime_format="%Y-%m-%d %H:%M:%S", float_precision=6).encode()


def folder(path, files, text=None, curve=True):
    """Write a site's folder, and return the path of its site file."""
    for name, frame in ((CURVE if curve else {}) | files).items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(csv(frame))
    path.mkdir(parents=True, exist_ok=True)
    (path / "site.toml").write_text(text or settings(), encoding="utf-8")
    return path / "site.toml"


def upload(store, files, text=None, site="Works", **options):
    """Commit files as the service does."""
    with store.staging() as staging:
        for name, content in files.items():
            staging.put(name, [content if isinstance(content, bytes) else csv(content)])
        return store.commit(site, staging, settings=text, **options)


def bound(store, **options):
    return bind(store, store.history(store.site("Works")), **options)


def reviewed(store, kind="month"):
    return review_store(store, kind, store.site("Works")).sites[0]


def review_of(store, frame, kind="month", **changed):
    """The review of the one pump of a new site with this log."""
    upload(store, {"log.csv": frame} | CURVE, settings(**changed))
    return reviewed(store, kind).pumps[0]


def energies(store, pump=0):
    return {each.name: each.energy_kwh for each in reviewed(store).pumps[pump].periods}


def kwh(frame):
    """The truth for an hourly log."""
    return frame["power"].sum()
