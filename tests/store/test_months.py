"""Next month's files, however they are named and sent. Energies are planted: the sum of the hourly power."""

import datetime as dt
from functools import partial

import polars as pl
import pytest
from pytest import approx

from audit.errors import InputError
from audit.store.adding import add_site
from audit.store.digests.digest import outcome_of
from audit.store.matching.file_names import closest_name, same_but_for_date
from tests.support import monthly_logs, plant
from tests.support.monthly_logs import (
    CURVE,
    bound,
    energies,
    folder,
    kwh,
    reviewed,
    settings,
    two_pumps,
    upload,
)

month = partial(monthly_logs.month, days=2)
JAN, FEB, MAR = month(1), month(2, 80), month(3, 70)
BOTH = approx({"2025-01": kwh(JAN), "2025-02": kwh(FEB)}, rel=1e-5)


def audited(store, **options):
    return outcome_of(store.history(store.site("Works")), bound(store, **options)).result


@pytest.mark.parametrize(
    ("first", "second", "named_first", "named_second"),
    [
        ("log.csv", "log.csv", "log.csv", "log.csv"),
        ("log-jan.csv", "log-feb.csv", "log-jan.csv", "log-feb.csv"),
        ("log-jan.csv", "Export (7).csv", "log-jan.csv", "log-jan.csv"),
        ("log-1.csv", "log-2.csv", "log-*.csv", "log-*.csv"),
        ("a/log [1].csv", "b/log [1].csv", "a/log [1].csv", "b\\log [1].csv"),
        ("../up.csv", "../up.csv", "../up.csv", "../up.csv"),
    ],
)
def test_a_folder_with_only_the_new_month_keeps_the_old(
    store, tmp_path, first, second, named_first, named_second
):
    add_site(store, folder(tmp_path / "1" / "site", {first: JAN}, settings(named_first)))
    add_site(store, folder(tmp_path / "2" / "site", {second: FEB}, settings(named_second), curve=False))
    assert energies(store) == BOTH


def test_a_file_dropped_beside_the_old_is_taken_only_if_it_is_new(store, tmp_path):
    path = folder(tmp_path / "site", {"log-jan.csv": JAN, "log-2025-03.csv": MAR}, settings("log-jan.csv"))
    add_site(store, path)
    assert add_site(store, path).upload is None
    folder(path.parent, {"log-feb.csv": FEB, "other-pump.csv": month(4)}, settings("log-jan.csv"))
    added = add_site(store, path)
    assert list(added.uses) == ["curve.csv", "log-feb.csv"]
    assert energies(store) == BOTH
    store.withdraw(added.site, added.upload.id)
    assert add_site(store, path).upload is None


def test_absolute_paths_work_from_the_store_alone(store, tmp_path):
    log = tmp_path / "elsewhere" / "log.csv"
    folder(log.parent, {"log.csv": JAN})
    add_site(store, folder(tmp_path / "site", {}, settings(str(log))))
    log.unlink()
    upload(store, {"log.csv": FEB})
    assert energies(store) == BOTH


@pytest.mark.parametrize("path", ["{}/outside.csv", "../outside.csv", "../../../outside.csv", "../*.csv"])
def test_stored_settings_reach_no_file_outside(store, tmp_path, monkeypatch, path):
    folder(tmp_path, {"outside.csv": JAN})
    monkeypatch.chdir(store.folder)
    upload(store, CURVE, settings(path.format(tmp_path)))
    with pytest.raises(InputError, match="No such file among the site's files"):
        audited(store)


def test_files_come_before_settings_and_next_month_needs_none(store):
    site = store.create_site("Works")
    upload(store, CURVE | {"jan.csv": JAN, "spare.csv": MAR}, site=site)
    store.commit(site, settings=settings("jan.csv"))
    upload(store, {"feb.csv": FEB, "notes.doc": b"\xff\xd8\xff\0", "sheet.pdf": b"%PDF"})
    assert energies(store) == BOTH
    assert [file.name for file in bound(store).left_out] == ["spare.csv", "notes.doc"]


def test_overlap_counts_once_and_the_later_upload_wins(store):
    upload(store, CURVE | {"log.csv": pl.concat([month(1), month(2, 60).head(30)])}, settings())
    upload(store, {"log.csv": pl.concat([JAN.tail(10), FEB])})
    assert energies(store) == BOTH


def test_pumps_with_the_same_columns_are_told_apart_by_name_or_not_at_all(store):
    upload(
        store,
        CURVE | {"P-1 jan.csv": JAN, "P-2 jan.csv": month(1, 50)},
        two_pumps("P-1 jan.csv", "P-2 jan.csv"),
    )
    upload(store, {"P-2 new.csv": month(2, 50), "P-1 feb.csv": FEB, "export.csv": MAR})
    assert energies(store) == BOTH
    assert energies(store, 1)["2025-02"] == approx(kwh(month(2, 50)))
    assert [problem.message for problem in bound(store).left_out.values()] == [
        'It could continue any of "P-1 feb.csv", "P-2 new.csv", so it is not used.'
    ]
    upload(store, {}, two_pumps("P-2 jan.csv", "P-1 jan.csv"))
    assert energies(store, 1) == BOTH, "a correction of the settings carries through every month"


def test_a_second_pump_takes_back_the_file_that_was_guessed_for_the_first(store):
    upload(store, CURVE | {"a.csv": JAN}, settings("a.csv", pump={"id": "A"}))
    upload(store, {"b.csv": month(1, 50)})
    upload(store, {}, two_pumps("a.csv", "b.csv"))
    assert energies(store) == approx({"2025-01": kwh(JAN)})
    assert energies(store, 1) == approx({"2025-01": kwh(month(1, 50))})


def test_a_file_named_by_mistake_is_dropped_when_the_settings_are_corrected(store):
    upload(store, CURVE | {"right.csv": JAN, "wrong.csv": MAR}, settings("wrong.csv"))
    upload(store, {}, settings("right.csv"))
    assert list(energies(store)) == ["2025-01"]


@pytest.mark.parametrize("slip", [{"file": "lgo.csv"}, {"pump": {"curve": {"file": "cruve.csv"}}}])
def test_a_misspelt_name_is_reported_and_not_covered_by_earlier_files(store, slip):
    upload(store, CURVE | {"log.csv": JAN}, settings())
    upload(store, {}, settings(**slip))
    with pytest.raises(InputError, match="No such file"):
        audited(store)


def test_a_new_month_that_lacks_a_column_is_kept_with_a_warning_and_blocks_nothing(store, tmp_path):
    add_site(store, folder(tmp_path / "1", {"log.csv": JAN}))
    (note,) = add_site(store, folder(tmp_path / "2", {"log.csv": FEB.drop("power")})).notes
    assert "P power, which is missing for its time" in note
    add_site(store, folder(tmp_path / "3", {"log.csv": MAR}))
    assert energies(store) == approx({"2025-01": kwh(JAN), "2025-02": None, "2025-03": kwh(MAR)})


def test_a_channel_added_later_does_not_break_earlier_months(store, tmp_path):
    add_site(store, folder(tmp_path / "1", {"log.csv": JAN}))
    text = settings(pump={"channels": plant.channels({"temperature": 0})})
    add_site(store, folder(tmp_path / "2", {"log.csv": FEB.with_columns(temperature=12.0)}, text))
    assert energies(store) == BOTH


def test_a_renamed_column_keeps_the_earlier_months(store, tmp_path):
    add_site(store, folder(tmp_path / "1", {"log.csv": JAN}))
    text = settings(pump={"channels": {"power": {"column": "Watts", "unit": "W"}}})
    new = FEB.with_columns(Watts=pl.col("power") * 1000).drop("power")
    added = add_site(store, folder(tmp_path / "2", {"log.csv": new}, text))
    assert (added.notes, audited(store).pumps[0].totals.energy_kwh) == ([], approx(kwh(JAN) + kwh(FEB)))
    assert energies(store) == BOTH
    assert reviewed(store).pumps[0].periods[0].deviation == approx(0, abs=0.002)


def test_a_new_curve_replaces_the_old_and_the_old_can_return(store):
    worse = plant.curve().with_columns(pl.col("Efficiency [%]") / 1.1)
    upload(store, CURVE | {"log.csv": JAN}, settings())
    for curve, deviation in ((worse, 1 / 1.1 - 1), (plant.curve(), 0)):
        upload(store, {"curve.csv": curve})
        assert audited(store).pumps[0].reconciliation.deviation == approx(deviation, abs=0.003)


def test_a_repeated_test_table_replaces_the_first(store):
    for flows in ([40, 80, 120], [50, 100]):
        table = JAN.head(len(flows)).drop("Time").with_columns(flow=pl.Series(flows))
        upload(store, CURVE | {"log.csv": table}, settings())
    assert [point.flow_m3_h for point in audited(store).pumps[0].points] == approx([50, 100])
    assert "no log with time stamps" in reviewed(store).notes[0]


def test_each_file_keeps_the_date_that_it_came_with(store, tmp_path):
    for number, frame in ((1, JAN), (2, FEB)):
        day = frame.head(24).with_columns(pl.col("Time").dt.to_string("%H:%M:%S"))
        text = settings() + f'[file."log.csv"]\ndate = {dt.date(2025, number, 1)}\n'
        add_site(store, folder(tmp_path / str(number), {"log.csv": day}, text))
    assert energies(store) == approx({"2025-01": kwh(JAN.head(24)), "2025-02": kwh(FEB.head(24))}, rel=1e-5)
    upload(store, {"log.csv": day.with_columns(pl.col("power") + 1)})
    assert [question.setting.key for question in bound(store).questions] == ["date"]
    assert audited(store).pumps[0].totals.energy_kwh == approx(
        kwh(JAN.head(24)) + kwh(FEB.head(24)), rel=1e-5
    )


def test_a_new_name_inherits_how_its_forerunner_is_read(store):
    def stamped(frame):
        return frame.head(48).with_columns(pl.col("Time").dt.to_string("%m/%d/%Y %H:%M"))

    upload(store, CURVE | {"a.csv": stamped(JAN)}, settings("a.csv") + '[file."a.csv"]\ndate_order = "mdy"\n')
    upload(store, {"b.csv": stamped(FEB)})
    assert energies(store) == approx({"2025-01": kwh(JAN.head(48)), "2025-02": kwh(FEB.head(48))}, rel=1e-5)


def test_one_upload_can_be_given_options_of_its_own(store):
    upload(store, CURVE | {"log.csv": JAN}, settings())
    upload(store, {"log.csv": FEB})
    upload(store, {}, settings() + '[file."upload 1/log.csv"]\nclock_offset = "-31 d"\n')
    assert energies(store) == approx({"2024-12": kwh(JAN), "2025-01": None, "2025-02": kwh(FEB)})


@pytest.mark.parametrize("through_add", [True, False])
def test_withdrawing_the_first_month_leaves_the_second(store, tmp_path, through_add):
    if through_add:
        first = add_site(store, folder(tmp_path / "1", {"jan.csv": JAN}, settings("jan.csv"))).upload
        add_site(store, folder(tmp_path / "2", {"feb.csv": FEB}, settings("jan.csv")))
    else:
        first = upload(store, {"jan.csv": JAN})
        upload(store, CURVE, settings("jan.csv"))
        upload(store, {"feb.csv": FEB})
    store.withdraw(store.site("Works"), first.id)
    assert energies(store) == approx({"2025-02": kwh(FEB)})


def test_one_upload_is_audited_alone_with_the_curve_and_its_own_pumps(store):
    upload(store, CURVE | {"a.csv": JAN, "b.csv": JAN}, two_pumps("a.csv", "b.csv"))
    second = upload(store, {"b.csv": FEB})
    (pump,) = audited(store, only_upload=second.id).pumps
    assert (pump.id, pump.totals.energy_kwh, pump.curve is None) == ("B", approx(kwh(FEB)), False)


def test_settings_that_need_no_change_reach_the_audit_as_written(store):
    text = "# As written\n" + settings()
    upload(store, CURVE | {"log.csv": JAN}, text)
    assert bound(store).text == text


@pytest.mark.parametrize(
    ("name", "earlier", "chosen"),
    [
        ("pump2-feb.csv", ["pump1-jan.csv", "pump2-jan.csv"], "pump2-jan.csv"),
        ("P1_2025-02.csv", ["P1_2025-01.csv", "P2_2025-01.csv"], "P1_2025-01.csv"),
        ("P-10 new.csv", ["P-1.csv", "P-10.csv"], "P-10.csv"),
        ("north 02.csv", ["north 01.csv", "south 01.csv"], "north 01.csv"),
        ("export (3).csv", ["export (1).csv", "export (2).csv"], None),
        ("pump3-feb.csv", ["pump1-feb.csv", "pump2-jan.csv"], None),
    ],
)
def test_closest_name(name, earlier, chosen):
    assert closest_name(name, earlier) == chosen


def test_only_a_date_may_differ_in_a_series():
    assert same_but_for_date("flow_20250131.csv", "Flow March 2025.csv")
    assert not same_but_for_date("flow-01.csv", "flow-02.csv")
    assert not same_but_for_date("margin.csv", "gin.csv")
