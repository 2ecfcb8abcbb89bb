"""`add`, `review` and `store` as a user runs them, on simulated logs whose energy is planted."""

import json

import polars as pl
import pytest
from pytest import approx
from typer.testing import CliRunner

from audit.cli import app
from audit.errors import InputError
from audit.review import fleet
from audit.store.digests import derived
from tests.support.monthly_logs import CURVE, folder, kwh, month, settings, two_pumps, upload
from tests.support.report_text import text_of

JAN, FEB = month(1, days=7), month(2, days=7, excess=1.4)


@pytest.fixture
def run(store, tmp_path, monkeypatch):
    """The command in this process, which is quicker than `cli`."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(
        app, [*map(str, words), "--store", str(store.folder)], catch_exceptions=False
    )


def test_two_months_from_the_command_line_with_the_default_folders(cli, tmp_path):
    for name, log in (("jan", JAN), ("feb", FEB)):
        added = cli("add", folder(tmp_path / name, {"log.csv": log}), cwd=tmp_path)
        assert (added.returncode, added.stderr, "new site" in added.stdout) == (0, "", name == "jan")
    done = cli("review", "--site", "works", "--json", "--fail-on", "warning", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (1, "")
    (pump,) = json.loads(done.stdout)["pumps"]
    assert [
        (each["start"], each["energy_kwh"], each["volume_m3"], each["coverage"]) for each in pump["periods"]
    ] == [
        ("2025-01-01T00:00:00", approx(kwh(JAN)), approx(90 * 168), approx(7 / 31)),
        ("2025-02-01T00:00:00", approx(kwh(FEB)), approx(90 * 168), approx(7 / 28)),
    ]
    assert (pump["id"], pump["drift"]["per_year"], pump["drift"]["uncertainty"]) == ("P", None, None)
    assert (tmp_path / "pump-audit-store" / "catalogue.sqlite").is_file()
    assert (tmp_path / "reports" / "works" / "review.json").read_text("utf-8") == done.stdout
    table = pl.read_csv(tmp_path / "reports" / "works" / "review.csv")
    assert table["energy_kwh"].to_list() == approx([kwh(JAN), kwh(FEB)])


def test_add_is_idempotent_and_leaves_the_review_nothing_to_audit(run, store, tmp_path, monkeypatch):
    path = folder(tmp_path / "site", {"log.csv": JAN})
    assert "upload 1" in run("add", path).stdout
    assert "nothing new" in run("add", path).stdout
    assert len(store.uploads(store.site("Works"))) == 1
    monkeypatch.setattr(derived, "outcome_of", None)
    shown = run("review", "--fail-on", "warning", "--as-of", "2025-01-08")
    assert shown.exit_code == 0
    assert "2025-01*" in shown.stdout
    assert "a fall is no saving" in " ".join(shown.stdout.split())


def test_add_keeps_nothing_of_a_wrong_site_and_goes_on_to_the_next(run, store, tmp_path):
    wrong = folder(
        tmp_path / "wrong", {"log.csv": JAN.drop("head")}, settings(pump={"curve": {"file": "curv.csv"}})
    )
    done = run("add", wrong, folder(tmp_path / "right", {"log.csv": JAN}, settings(site={"name": "Right"})))
    assert done.exit_code == 2
    assert 'Did you mean "curve.csv"' in done.stderr
    assert '"head"' in done.stderr
    assert [site.name for site in store.sites()] == ["Right"]


def test_a_broken_site_stops_no_other_and_pumps_are_ranked_by_cost(run, store, tmp_path, monkeypatch):
    for name, excess in (("Small", 1.3), ("Large", 1.5)):
        upload(
            store,
            CURVE | {"log.csv": month(1, days=7, excess=excess, head_loss=(excess - 1) / 3)},
            settings(),
            name,
        )
    upload(store, CURVE | {"log.csv": b"nonsense"}, settings(), "Broken")
    store.create_site("Waiting")
    monkeypatch.setattr(fleet, "_WORTH_PROCESSES_BYTES", 0)
    done = run("review", "--json")
    review = json.loads(done.stdout)
    assert (done.exit_code, "Broken was left out" in done.stderr) == (2, True)
    assert [rank["site"] for rank in review["ranking"]] == ["Large", "Small"]
    assert [(each["site"], each["waiting"]) for each in review["unreviewed"]] == [
        ("Broken", False),
        ("Waiting", True),
    ]
    assert "Broken was left out" in text_of(
        (tmp_path / "reports" / "review" / "review.html").read_text("utf-8")
    )
    run("store", "withdraw", "Broken", 3)
    assert run("store", "rebuild").exit_code == 0, "a site that only lacks settings is no error"


def test_a_pump_whose_logs_stop_is_not_a_saving_for_its_site(run, store):
    upload(store, CURVE | {"a.csv": pl.concat([JAN, FEB]), "b.csv": JAN}, two_pumps("a.csv", "b.csv"))
    review = json.loads(run("review", "--site", "Works", "--json").stdout)
    january, february = review["periods"]
    assert (january["energy_kwh"], february["energy_kwh"]) == approx((2 * kwh(JAN), kwh(FEB)))
    assert (february["coverage"], february["estimated_energy_kwh"]) == (0, None)
    assert (review["pumps"][1]["assessed"], review["pumps"][1]["last_logged"]) == (False, "2025-01-07")


def test_users_text_stays_text(run, store, tmp_path):
    words = "=<b>[red]\x1b[2J"
    change = [{"date": JAN["Time"][30].date(), "note": words}]
    upload(
        store,
        CURVE | {"log.csv": JAN, words: b"?"},
        settings(pump={"id": words, "change": change}).replace("\\e", "\\u001b"),
        words,
    )
    for command in (["review", "--out", tmp_path], ["store", "list"], ["store", "history", words]):
        shown = run(*command).stdout
        assert "[red]" in shown
        assert "\x1b" not in shown
    assert "=<b>" not in (tmp_path / "review.html").read_text("utf-8")
    assert pl.read_csv(tmp_path / "review.csv")["pump"][0].startswith("'=")


def test_looking_after_a_store(run, store, tmp_path):
    with pytest.raises(InputError, match="no sites"):
        run("review")
    log = upload(store, {"log.csv": JAN} | CURVE, settings()).files[0]
    assert "P flow" in run("store", "history", "Works").stdout
    assert "Files copied: 2" in run("store", "backup", tmp_path / "copy").stdout
    assert run("store", "check").exit_code == 0
    log.path.unlink()
    damaged = run("store", "check")
    assert (damaged.exit_code, "upload 1, log.csv" in damaged.stderr) == (2, True)
