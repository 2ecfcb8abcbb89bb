"""Sites, settings, uploads and audits. The expected values are invariants."""

import hashlib
import json
import re

import pytest
from pytest import approx

from audit.errors import InputError
from audit.store.auditing import worker
from audit.store.auditing.documents import result_of
from audit.store.auditing.queue import Queue
from audit.store.auditing.worker import ready_report, run_next
from audit.store.digests import derived
from audit.store.storage.catalogue import Store
from audit.store.storage.records import NameTakenError, NotFoundError, StoreError
from audit.store.upkeep import backup, check
from tests.support import plant
from tests.support.monthly_logs import csv, energies, kwh, month, settings, upload

JAN, FEB = month(1, days=2), month(2, days=2)
FILES = {"log.csv": JAN, "curve.csv": plant.curve()}


def test_a_site_is_found_in_any_case_and_named_once(store):
    site = store.create_site(" Harbour Tower ")
    assert store.site("harbour  tower") == store.site(site.id) == site
    with pytest.raises(NameTakenError):
        store.create_site("HARBOUR TOWER")
    with pytest.raises(NotFoundError, match='Did you mean "Harbour Tower"'):
        store.site("Harbor tower")
    with pytest.raises(InputError, match="expected 1 to 200"):
        store.create_site("  ")


def test_files_are_kept_byte_for_byte_and_never_under_a_users_text(store, tmp_path):
    content = b"\xff\r\n\0raw"
    names = [
        "../../escape.csv",
        "C:\\con",
        "/rooted",
        "a\0b\x1b",
        "\udc80",
        "x" * 5000,
        "'; DROP TABLE file;--",
    ]
    kept = upload(store, dict.fromkeys(names, content), site="../Site")
    assert {(file.sha256, file.path.read_bytes()) for file in kept.files} == {
        (hashlib.sha256(content).hexdigest(), content)
    }
    assert len(kept.files) == len(names)
    ours = r"store|catalogue\.sqlite|objects|incoming|[0-9a-f]+"
    assert all(re.fullmatch(ours, path.name) for path in tmp_path.rglob("*"))


def test_the_same_upload_twice_is_kept_once(store):
    assert upload(store, FILES, settings())
    assert upload(store, FILES, settings()) is upload(store, FILES) is None
    upload(store, {"log.csv": FEB})
    assert upload(store, FILES) is None


def test_wrong_settings_keep_nothing_not_even_the_site(store):
    with pytest.raises(InputError, match="tarif"):
        upload(store, FILES, settings(site={"tarif": 1}))
    assert (store.sites(), list(store.folder.glob("*/*"))) == ([], [])


def test_a_file_that_breaks_off_is_not_staged(store):
    with store.staging() as staging:
        with pytest.raises(ConnectionError), staging.receive("log.csv") as incoming:
            incoming.write(b"half")
            raise ConnectionError
        assert staging.files == []


def test_withdrawing_an_upload_takes_back_its_files_and_settings(store):
    upload(store, FILES, settings())
    wrong = upload(store, {"log.csv": FEB}, settings(site={"tariff": 9}))
    site, other = store.site("Works"), store.create_site("Other")
    assert list(energies(store)) == ["2025-01", "2025-02"]
    with pytest.raises(NotFoundError):
        store.withdraw(other, wrong.id)
    assert store.withdraw(site, wrong.id) == store.withdraw(site, wrong.id)
    assert (list(energies(store)), store.settings(site).version) == (["2025-01"], 1)
    assert store.settings(site, 2) == wrong.settings
    assert upload(store, {"log.csv": FEB}), "what was withdrawn can be sent again"


def test_an_audit_is_of_the_state_in_which_it_was_asked_for(store):
    first = upload(store, FILES, settings(), audit=True)
    site, queue = store.site("Works"), Queue(store)
    assert queue.submit(site).id == 1, "the same audit is not queued twice"
    upload(store, {"log.csv": FEB}, settings(site={"tariff": 9}))
    store.withdraw(site, first.id)
    done = run_next(store)
    totals = json.loads(result_of(done))["pumps"][0]["totals"]
    assert (totals["energy_kwh"], totals["cost"]) == approx((kwh(JAN), 0.2 * kwh(JAN)))
    assert (done.state, done.settings_version, done.upload_ids) == ("done", 1, (first.id,))
    assert b"Works" in ready_report(store, done)
    assert run_next(store) is None


def test_a_failed_audit_keeps_its_problems(store, monkeypatch):
    upload(store, FILES | {"log.csv": JAN.drop("flow")}, settings(), audit=True)
    failed = run_next(store)
    assert (failed.state, failed.problems[0].file, failed.report_path) == ("failed", "log.csv", None)
    monkeypatch.setattr(worker, "outcome_of", lambda *_: 1 / 0)
    Queue(store).submit(store.site("Works"))
    assert "internal error" in run_next(store).problems[0].message


def test_derived_tables_are_used_when_fresh_and_made_again_when_damaged(store, monkeypatch):
    upload(store, FILES, settings(), audit=True)
    run_next(store)
    with monkeypatch.context() as patch:
        patch.setattr(derived, "outcome_of", None)
        first = energies(store)
    for pattern in ("*.parquet", "*.json"):
        (path,) = store.folder.glob(f"derived/site-1/month/{pattern}")
        path.write_bytes(path.read_bytes()[:50])
        assert energies(store) == first == approx({"2025-01": kwh(JAN)})
    upload(store, {"log.csv": FEB})
    energies(store)
    assert len(list(store.folder.glob("derived/site-1/month/*"))) == 2, "stale tables are removed"


def test_damage_is_found_stops_a_backup_and_is_mended_by_sending_the_file_again(store, tmp_path):
    log = upload(store, FILES, settings()).files[0]
    log.path.write_bytes(csv(FEB))
    assert [problem.file for problem in check(store)[1]] == ["Works, upload 1, log.csv"]
    with pytest.raises(InputError, match="damaged"):
        backup(store, tmp_path / "copy")
    upload(store, FILES)
    assert check(store) == (2, [])


def test_a_backup_is_a_store_and_never_replaces_one_that_holds_more(store, tmp_path):
    upload(store, FILES, settings())
    assert backup(store, tmp_path / "copy") == 2
    upload(store, {"log.csv": FEB})
    with pytest.raises(InputError, match="of its own"):
        backup(Store(tmp_path / "copy"), store.folder)
    with pytest.raises(InputError, match="inside the store"):
        backup(store, store.folder / "copy")
    assert backup(store, tmp_path / "copy") == 1
    assert energies(Store(tmp_path / "copy")) == energies(store)


def test_a_backup_is_brought_up_to_date_after_its_site_is_renamed_or_archived(store, tmp_path):
    upload(store, FILES, settings())
    backup(store, tmp_path / "copy")
    changed = store.set_archived(store.rename(store.site("Works"), "Old works"), True)
    assert backup(store, tmp_path / "copy") == 0
    assert Store(tmp_path / "copy").sites(archived_too=True) == [changed]


def test_a_folder_that_is_no_store_is_refused_and_left_alone(tmp_path):
    with pytest.raises(StoreError, match="no store here"):
        Store(tmp_path / "absent")
    (tmp_path / "catalogue.sqlite").write_bytes(b"Not a database. " * 100)
    with pytest.raises(StoreError, match="damaged"):
        Store(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["catalogue.sqlite"]
