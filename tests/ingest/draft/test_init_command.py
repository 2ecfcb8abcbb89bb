"""`init` as a newcomer uses it. The truth is the site file that comes with each simulated sample."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.support.paths import SAMPLES


def channels(path):
    given = tomllib.loads(path.read_text(encoding="utf-8"))["pump"][0]["channels"]
    return {
        name: channel for name, channel in given.items() if isinstance(channel, dict) and "file" in channel
    }


@pytest.mark.parametrize("sample", ["booster", "boiler-feed", "healthy-us"])
def test_the_draft_finds_a_samples_channels_and_runs(cli, tmp_path, sample):
    folder = Path(
        shutil.copytree(SAMPLES / sample, tmp_path / "logs", ignore=shutil.ignore_patterns("*.toml"))
    )
    done = cli("init", folder)
    site = folder / "site.toml"
    found, truth = channels(site), channels(SAMPLES / sample / "site.toml")
    for name in ("flow", "suction_pressure", "discharge_pressure", "power"):
        assert found[name]["file"] == truth[name]["file"]
        assert found[name]["column"].startswith(truth[name].get("column", ""))
    assert ("cannot run until you give the curve's speed" in done.stdout) == ("speed" in truth)
    if "speed" in truth:
        site.write_text(site.read_text(encoding="utf-8").replace("# speed =", "speed ="), encoding="utf-8")
    run = cli("run", site, "--json", "--out", tmp_path / "out")
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout)["pumps"][0]["totals"]["energy_kwh"] > 0


def test_a_site_file_is_replaced_only_by_force(cli, tmp_path):
    (tmp_path / "log.csv").write_text("Time,Flow [l/s]\n2025-03-13 08:00,1.5\n")
    site = tmp_path / "site.toml"
    site.write_text("# mine")
    refused = cli("init", tmp_path)
    assert (refused.returncode, site.read_text(), "--force" in refused.stderr) == (2, "# mine", True)
    assert cli("init", tmp_path, "--force").returncode == 0
    assert channels(site) == {"flow": {"file": "log.csv", "column": "Flow [l/s]"}}


def test_nothing_is_written_if_nothing_can_be_read(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("Bring a key")
    done = cli("init", tmp_path)
    assert (done.returncode, "notes.txt" in done.stderr) == (2, True)
    assert not (tmp_path / "site.toml").exists()
