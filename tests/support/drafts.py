"""A made-up pump's readings under any headings, and what `init` proposes for them."""

import datetime as dt
import tomllib

import numpy as np
import polars as pl

from audit.ingest.draft.folder import data_files
from audit.ingest.draft.propose import propose
from audit.ingest.draft.render import render_site
from audit.site.load import validate
from audit.site.model import Site

ROWS = 600
_ROW = np.arange(ROWS)


def spells_on(first, length):
    """1 for `length` rows of every 120, from row `first`."""
    return 1.0 * ((_ROW - first) % 120 < length)


def wandering(mean, share=0.1, period=47):
    return mean * (1 + share * np.sin(2 * np.pi * _ROW / period))


ON, OTHER, THIRD = spells_on(0, 80), spells_on(50, 55), spells_on(95, 30)
SPEED = wandering(0.9)
FLOW, KW, HZ, AMPS = 100 * SPEED, 15 * SPEED**3, 50 * SPEED, 28 * SPEED**2
SUCTION, RISE = wandering(1.2, 0.02, 31), 4 * SPEED**2
"""In m³/h, kW, Hz, A and bar: a pump of 73 % wire to water."""


def table(columns, start=dt.datetime(2025, 3, 13), step_s=60):
    times = [start + dt.timedelta(seconds=step_s * row) for row in range(ROWS)]
    values = {
        name: each if np.asarray(each).dtype.kind == "U" else np.round(each + np.zeros(ROWS), 4)
        for name, each in columns.items()
    }
    return pl.DataFrame({"Time": times} | values).write_csv(datetime_format="%Y-%m-%d %H:%M:%S")


def proposed(folder, files):
    """Each file is its text, or its columns by heading."""
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content if isinstance(content, str) else table(content), encoding="utf-8")
    return propose(data_files(folder))


def matched(owner):
    return {
        match.channel: match.columns[0] if len(match.columns) == 1 else list(match.columns)
        for match in owner.matches
    }


def drafted(proposal):
    """The draft's text and tables, which must be a valid site file."""
    text = render_site(proposal, "Made up")
    validate(Site, tomllib.loads(text), "site.toml")
    return text, tomllib.loads(text)
