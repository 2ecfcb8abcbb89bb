"""Arguments arrive as they were typed, on every system. All are invariants."""

import json
import os

import httpx
import polars as pl
import pytest

from audit.cli.paths import one_path, site_files
from audit.store.storage.catalogue import Store
from tests.support import uploads
from tests.support.serving import serving


def write_site(folder):
    folder.mkdir(parents=True)
    for name, text in uploads.whole_site().items():
        (folder / name).write_text(text, "utf-8")
    return folder / "site.toml"


def test_a_name_keeps_its_signs_and_a_path_its_brackets(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("WORKS", "expanded")
    name, store = "$WORKS at 50%% or %WORKS%", tmp_path / "store [1]"
    site = write_site(tmp_path / "Works [A]")
    (tmp_path / "Works A").mkdir()
    (tmp_path / "Works A" / "site.toml").write_text("another site's file", "utf-8")
    done = cli("add", site, "--store", store, "--site", name)
    assert done.returncode == 0, done.stderr
    assert [each.name for each in Store(store).sites()] == [name]


def test_a_wildcard_in_a_name_is_not_matched_with_files(cli, tmp_path):
    Store(tmp_path / "store", create=True)
    (tmp_path / "Pump 1").touch()
    done = cli("review", "--site", "Pump ?", "--store", "store", cwd=tmp_path)
    assert (done.returncode, '"Pump ?"' in done.stderr) == (2, True), done.stderr


def test_a_token_keeps_its_signs(tmp_path):
    token = "a-token-with-$WORKS-%WORKS%-and-$$"
    with serving(tmp_path, "--token", token, environment={"WORKS": "expanded"}) as server:
        answer = server.client.get("/api/v1/sites", headers={"Authorization": f"Bearer {token}"})
    assert answer.status_code == httpx.codes.OK


def test_site_files_are_found_by_a_wildcard_under_a_folder_with_brackets(tmp_path):
    sites = [write_site(tmp_path / "Visits [2025]" / name) for name in ("north", "south")]
    write_site(tmp_path / "Visits 2" / "west")
    for pattern in ("*", "*/site.toml", "**/*.toml", "[ns]*"):
        assert site_files([tmp_path / "Visits [2025]" / pattern]) == sites


def test_a_parquet_log_is_read_by_a_full_path_with_brackets(cli, tmp_path):
    log = tmp_path / "Works [A]" / "log [1] 50%20.parquet"
    log.parent.mkdir()
    with log.open("wb") as file:
        pl.DataFrame({"Time": ["2025-03-01 00:00", "2025-03-01 00:01"], "Power kW": [4, 6]}).write_parquet(
            file
        )
    done = cli("inspect", log)
    assert (done.returncode, "Power kW" in done.stdout) == (0, True), done.stderr


def test_the_home_folder_is_filled_in_only_where_no_shell_does_it(cli, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    Store(tmp_path / ("home" if os.name == "nt" else "~") / "store", create=True)
    done = cli("store", "check", "--store", "~/store", cwd=tmp_path)
    assert done.returncode == 0, done.stderr


def test_inspect_expands_a_wildcard_and_a_bad_log_stops_no_other(cli, tmp_path):
    for name, kw in (("log 1.csv", 4), ("log 2.csv", 6)):
        (tmp_path / name).write_text(
            f"Time,Power kW\n2025-03-01 00:00,{kw}\n2025-03-01 00:01,{kw}\n", "utf-8"
        )
    (tmp_path / "log 0.csv").touch()
    assert json.loads(cli("inspect", "log*2.csv", "--json", cwd=tmp_path).stdout)["channels"][0]["mean"] == 6
    done = cli("inspect", "log*.csv", "--json", cwd=tmp_path)
    means = {each["file"]: each["channels"][0]["mean"] for each in json.loads(done.stdout)}
    assert means == {"log 1.csv": 4, "log 2.csv": 6}
    assert (done.returncode, "log 0.csv" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", ["curve", "size", "init"])
def test_a_command_that_takes_one_path_refuses_a_wildcard_that_fits_two(cli, tmp_path, command):
    for name in ("north", "south"):
        (tmp_path / name).touch()
    assert one_path(tmp_path / "n*") == tmp_path / "north"
    done = cli(command, "*th", cwd=tmp_path)
    assert (done.returncode, '"north", "south"; expected one' in done.stderr) == (2, True), done.stderr
