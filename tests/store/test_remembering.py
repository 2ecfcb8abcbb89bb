"""What is remembered between audits must save the work, and change no total. The totals are planted."""

import gzip
import os
import pickle

import polars as pl
import pytest
from pytest import approx

from audit.ingest.signals.loading import condense
from audit.progress import listening
from audit.store.adding import add_site
from audit.store.adding_many import add_sites
from audit.store.auditing.worker import run_next
from audit.store.matching import kept_sources
from audit.store.storage.pickles import recall_object
from audit.store.upkeep import discard_derived
from tests.support.monthly_logs import (
    CURVE,
    daily,
    energies,
    folder,
    kwh,
    month,
    running,
    settings,
    times,
    upload,
)

MONTHS = [month(number, 70 + 5 * number, days=3) for number in (1, 2, 3, 4)]


def work_of(store, files, text=None):
    """The logs that an upload's audit reads, and the months that it checks."""
    steps = []
    upload(store, files, text)
    with listening(steps.append):
        energies(store)
    read = {step.removeprefix("Reading ") for step in steps if step.startswith("Reading ")}
    return read - {"curve.csv"}, [step[-10:-3] for step in steps if step.startswith("Checking the month")]


def test_an_upload_has_only_its_own_file_read_and_only_its_own_month_checked(store, tmp_path):
    late = [each.with_columns(pl.col("Time").dt.offset_by("9d")) for each in MONTHS]
    add_site(store, folder(tmp_path / "site", {"1.csv": late[0]}, settings("?.csv")))
    assert work_of(store, {"2.csv": late[1]}) == ({"2.csv"}, ["2025-02"])
    assert work_of(store, {"3.csv": late[2]}) == ({"3.csv"}, ["2025-03"])
    every_month = ["2025-01", "2025-02", "2025-03"]
    assert work_of(store, {}, settings("?.csv", site={"tariff": 0.5})) == (set(), every_month)
    again = late[0].with_columns(pl.col("head") * 0.8)
    assert work_of(store, {"4.csv": again}) == ({"4.csv"}, ["2025-01"])


def test_old_files_are_merged_and_condensed_and_the_totals_stay_exact(store, monkeypatch):
    """Scaled down: a channel is long from 3,000 readings, and keeps its latest 1,500 as they are."""
    for module, name, value in (
        (kept_sources, "_LATEST_READINGS", 1500),
        (kept_sources, "LONG", 3000),
        (condense, "LONG", 3000),
        (condense, "BLOCKS", 500),
        (condense, "DETAIL", 500),
    ):
        monkeypatch.setattr(module, name, value)
    time = times("2025-01-28", 7, 60)
    log = running(time, daily(time))
    days = list(log.iter_slices(1440))
    upload(store, CURVE | {"0.csv": days[0]}, settings("?.csv"))
    for number, day in enumerate(days[1:], 1):
        read, _ = work_of(store, {f"{number}.csv": day})
    assert read == {"5.csv", "6.csv"}, "the new file, and the one that joins the old ones"
    assert len(list(store.folder.glob("derived/site-1/readings/*"))) == 4 * 2
    planted = approx({"2025-01": kwh(log.head(4 * 1440)) / 60, "2025-02": kwh(log.tail(3 * 1440)) / 60})
    assert energies(store) == planted
    discard_derived(store)
    assert energies(store) == planted


def test_whatever_is_damaged_under_derived_is_made_again(store):
    upload(store, CURVE | {"log.csv": MONTHS[0]}, settings(), audit=True)
    run_next(store)
    for path in filter(os.path.isfile, store.folder.glob("derived/**/*")):
        path.write_bytes(path.read_bytes()[:-9])
    upload(store, {"log.csv": MONTHS[1]}, audit=True)
    assert run_next(store).state == "done"
    assert energies(store) == approx({"2025-01": kwh(MONTHS[0]), "2025-02": kwh(MONTHS[1])})


def test_a_derived_file_can_hold_nothing_but_data(tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    (tmp_path / "file").write_bytes(gzip.compress(pickle.dumps({"key": MakesAFolder()})))
    assert (recall_object(tmp_path / "file", dict), (tmp_path / "made").exists()) == (None, False)


@pytest.mark.parametrize("cores", [1, 2])
def test_sites_are_added_side_by_side_and_each_sites_months_in_order(store, tmp_path, monkeypatch, cores):
    monkeypatch.setattr("audit.store.adding_many.core_count", lambda: cores)
    monkeypatch.setenv("POLARS_MAX_THREADS", "1")
    named = [
        ("Works", MONTHS[0]),
        ("Other", MONTHS[0]),
        ("Wrong", MONTHS[0].drop("flow")),
        ("works", MONTHS[1]),
    ]
    paths = [
        folder(tmp_path / str(at), {"log.csv": log}, settings(site={"name": name}))
        for at, (name, log) in enumerate(named)
    ]
    first, other, wrong, second = add_sites(store, paths)
    assert (first.upload.id, other.upload.id, second.site, second.is_new_site) == (1, 2, first.site, False)
    assert 'no column "flow"' in str(wrong)
    assert energies(store) == approx({"2025-01": kwh(MONTHS[0]), "2025-02": kwh(MONTHS[1])})
