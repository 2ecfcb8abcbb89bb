"""The command and the Python API, on the samples, whose stories are planted by their generator."""

import datetime as dt
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import tomlkit

import audit
from audit.ingest.sources import ListedSources, Source
from audit.pipeline.site import audit_site
from audit.result.samples import COLUMNS
from tests.support import plant
from tests.support.paths import SAMPLES


@pytest.fixture
def healthy(tmp_path):
    return Path(shutil.copytree(SAMPLES / "healthy-us", tmp_path / "healthy")) / "site.toml"


def edit(path, *changes):
    text = path.read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")


def test_the_booster_runs_far_below_its_bep_at_night():
    (pump,) = audit.run(SAMPLES / "booster/site.toml").result.pumps
    low = plant.finding(pump, "off-bep-low")
    assert low.severity == "warning"
    longest = max(
        low.intervals,
        key=lambda span: dt.datetime.fromisoformat(span.end) - dt.datetime.fromisoformat(span.start),
    )
    assert 4 <= dt.datetime.fromisoformat(longest.end).hour <= 9
    assert (
        not {"power-mismatch", "head-deficit", "frozen-channel", "clock-offset"} & plant.raised(pump).keys()
    )


def test_the_worn_feed_pump_runs_out_at_blowdown():
    (pump,) = audit.run(SAMPLES / "boiler-feed/site.toml").result.pumps
    assert {"runout", "off-bep-high", "npsh-margin"} <= plant.raised(pump).keys()
    assert plant.finding(pump, "power-mismatch").causes[0] == "wear"
    assert pump.steady.density_kg_m3 == pytest.approx(955.4, abs=1)


def test_the_healthy_pump_passes_and_the_api_gives_the_command_s_result(cli, healthy, tmp_path):
    done = cli("run", healthy, "--json", "--fail-on", "warning", "--samples", "csv", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    printed, out = json.loads(done.stdout), tmp_path / "reports/transfer-station"
    assert (printed["schema"], printed["pumps"][0]["verdict"]) == (1, "pass")
    assert printed == json.loads((out / "result.json").read_text(encoding="utf-8"))
    assert printed == json.loads(audit.run(healthy).result.to_json())
    assert "NaN" not in done.stdout
    assert pl.read_csv(out / "samples.csv", infer_schema_length=None)["energy_kwh"].sum() == pytest.approx(
        printed["pumps"][0]["totals"]["energy_kwh"]
    )
    assert (out / "report.html").stat().st_size > 1e6


def test_the_summary_is_short_and_fail_on_sets_the_exit_status(cli, tmp_path):
    done = cli("run", SAMPLES / "booster/site.toml", "--out", tmp_path, "--fail-on", "warning")
    assert done.returncode == 1
    assert "ATTENTION" in done.stdout
    assert "Not assessed" in done.stdout
    assert len(done.stdout.splitlines()) < 35


def test_every_problem_comes_at_once_and_the_earlier_report_is_kept(cli, healthy, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "report.html").write_text("earlier")
    edit(
        healthy,
        ('"83 %"', "83"),
        ('"Suction"', '"Suktion"'),
        ('"flow.csv"', '"flwo.csv"'),
        ('"460 V"', '"460 A"'),
    )
    (healthy.parent / "power.csv").write_bytes(b"")
    done = cli("run", healthy, "--out", out)
    assert (done.returncode, done.stdout) == (2, "")
    for expected in ('"83 %"', "Suktion", 'Did you mean "flow.csv"', "unit of current", "power.csv"):
        assert expected in done.stderr
    assert done.stderr.count("Fix:") == 5
    assert "Traceback" not in done.stderr
    assert [(path.name, path.read_text()) for path in out.iterdir()] == [("report.html", "earlier")]


def test_logs_that_do_not_overlap():
    later = plant.log({"power": np.full(20, 15.0)}, start=plant.START.replace(month=5))
    with pytest.raises(audit.InputError, match="2025-05-03"):
        plant.run(
            plant.readings(np.full(20, 100)), pump={"channels": {"power": {"file": "b"}}}, frames={"b": later}
        )


def test_one_bad_site_does_not_stop_the_others_and_namesakes_keep_apart(cli, healthy, tmp_path):
    done = cli("run", healthy, tmp_path / "none.toml", healthy.parent, "--out", tmp_path / "out", "--json")
    assert done.returncode == 2
    assert "none.toml" in done.stderr
    assert [each["verdict"] for each in json.loads(done.stdout)] == ["pass", "pass"]
    assert len(list((tmp_path / "out").glob("*/report.html"))) == 2


def test_a_name_cannot_drive_the_terminal_or_leave_the_reports_folder(cli, healthy, tmp_path):
    edit(healthy, ('"Transfer station"', '"../../[red]x\\u001b[2J"'))
    done = cli("run", healthy, cwd=tmp_path)
    assert "[red]x" in done.stdout
    assert "\x1b" not in done.stdout
    assert len(list((tmp_path / "reports").glob("*/report.html"))) == 1


def test_an_interrupted_write_leaves_nothing(healthy, tmp_path, monkeypatch):
    def interrupt(frame, path):
        path.write_text("half")
        raise KeyboardInterrupt

    monkeypatch.setattr("audit.api.write_csv", interrupt)
    with pytest.raises(KeyboardInterrupt):
        audit.run(healthy).write(tmp_path / "new/out", samples="csv")
    assert not (tmp_path / "new").exists()


def test_pandas_goes_in_and_comes_out():
    columns = plant.readings(np.full(360, 100))
    frame = pd.DataFrame(columns, index=pd.date_range("2025-03-03", periods=360, freq="10s"))
    frame["flow"] = frame["flow"].astype(object)
    frame.iloc[5, 0] = "Bad"
    run = plant.run(columns, frames={"log.csv": frame, "curve.csv": plant.curve().to_pandas()})
    table = run.samples_pandas("P")
    assert list(table.columns) == ["pump", *COLUMNS]
    assert table["head_m"].mean() == pytest.approx(40)
    assert run.result.pumps[0].totals.volume_m3 == pytest.approx(100, abs=0.3)
    with pytest.raises(KeyError, match='"P"'):
        run.samples("Q")


def test_the_checks_can_be_made_again_on_one_span():
    columns = plant.readings(plant.spells((100, 360), (40, 360)))
    text = tomlkit.dumps(plant.SITE | {"pump": [plant.PUMP | {"channels": plant.channels(columns)}]})
    outcome = audit_site(
        text,
        "site.toml",
        ListedSources([Source("log.csv", plant.log(columns)), Source("curve.csv", plant.curve())]),
    )
    start = int(plant.START.replace(tzinfo=dt.UTC).timestamp() * 1000)
    (first,), (second,) = (
        outcome.during(start + hour * 3_600_000, start + (hour + 1) * 3_600_000) for hour in (0, 1)
    )
    assert (plant.raised(first), plant.raised(second)) == ({}, {"off-bep-low": "warning"})
    assert second.totals.volume_m3 == pytest.approx(40)
    assert outcome.during(0, 1000) == []
