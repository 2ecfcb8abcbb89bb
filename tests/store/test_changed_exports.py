"""Exports whose columns and units change. Each month's energy and volume are planted."""

import datetime as dt
import tomllib

import polars as pl
import pytest
import tomlkit
from pytest import approx

from audit.errors import InputError
from audit.store.adding import add_site
from audit.store.digests.digest import outcome_of
from tests.support.monthly_logs import CURVE, bound, folder, kwh, month, reviewed, settings, upload

MONTHS = [month(number, mean, days=2) for number, mean in ((1, 90), (2, 80), (3, 95), (4, 85))]
JAN, FEB, MAR, APR = MONTHS
GPM = 1000 / 60 / 3.785411784


def exported(frame, **changes):
    """Such as flow=("Q", 1 / 3.6), for that column under a new name and multiplied by a factor."""
    return frame.with_columns(pl.col(old) * factor for old, (_, factor) in changes.items()).rename(
        {old: new for old, (new, _) in changes.items()}
    )


def audited(store):
    return outcome_of(store.history(store.site("Works")), bound(store)).result.pumps[0]


def assert_whole(store, *months):
    """The audit and the review both hold every one of these months, and nothing is left to ask."""
    totals, binding = audited(store).totals, bound(store)
    planted = [(kwh(each), each["flow"].sum()) for each in months]
    assert (totals.energy_kwh, totals.volume_m3) == approx(
        tuple(map(sum, zip(*planted, strict=True))), rel=1e-4
    )
    periods = [each for each in reviewed(store).pumps[0].periods if each.coverage]
    assert [(each.energy_kwh, each.volume_m3) for each in periods] == [
        approx(each, rel=1e-4) for each in planted
    ]
    assert (binding.questions, binding.warnings()) == ([], [])


def edit(store, **channels):
    """As the channels form does. None removes a key."""
    data = tomllib.loads(store.settings(store.site("Works")).text)
    for name, keys in channels.items():
        table = data["pump"][0]["channels"][name] | keys
        data["pump"][0]["channels"][name] = {key: value for key, value in table.items() if value is not None}
    return upload(store, {}, tomlkit.dumps(data))


def accept(store):
    """Every proposal as it stands."""
    data = tomllib.loads(store.settings(store.site("Works")).text)
    for question in bound(store).questions:
        question.answer(data, question.columns, question.unit)
    return upload(store, {}, tomlkit.dumps(data))


@pytest.fixture
def begun(store):
    upload(store, CURVE | {"log.csv": JAN}, settings())
    return store


CHANGES = {
    "renamed": ({"flow": ("FIT-101", 1)}, [("FIT-101", "m3/h")]),
    "renamed with a unit in the heading": ({"flow": ("Q [l/s]", 1 / 3.6)}, [("Q [l/s]", None)]),
    "renamed and in an unstated unit": ({"flow": ("Q", GPM)}, [("Q", "gpm")]),
    "only the unit": ({"flow": ("flow", 1 / 3.6)}, [("flow", "L/s")]),
    "watts": ({"power": ("power", 1000)}, [("power", "W")]),
    "two units": ({"flow": ("flow", 1 / 3.6), "power": ("power", 1000)}, [("flow", "L/s"), ("power", "W")]),
    "two names": ({"flow": ("AI1", 1), "power": ("AI3", 1)}, [("AI1", "m3/h"), ("AI3", "kW")]),
}


@pytest.mark.parametrize(
    ("case", "name"),
    [
        *((case, "log.csv") for case in CHANGES),
        *(("renamed and in an unstated unit", name) for name in ("log 2025-{}.csv", "Export ({}).csv")),
    ],
)
def test_the_proposed_match_brings_every_month_into_use(begun, case, name):
    changes, proposed = CHANGES[case]
    upload(begun, {name.format("02"): exported(FEB, **changes)})
    assert [(each.columns[0].name, each.unit) for each in bound(begun).questions] == proposed
    assert "set aside" in bound(begun).warnings()[0].message
    assert reviewed(begun).pumps[0].periods[0].energy_kwh == approx(kwh(JAN)), "it blocks nothing meanwhile"
    accept(begun)
    upload(begun, {name.format("03"): exported(MAR, **changes)})
    upload(begun, {name.format("04"): APR})
    assert_whole(begun, *MONTHS)


@pytest.mark.parametrize("name", ["flow.csv", "flow feb.csv", "FT-101 export.csv"])
def test_a_logger_of_one_column_is_followed_when_both_its_file_and_its_column_are_renamed(store, name):
    text = settings(pump={"channels": {"flow": {"file": "flow.csv"}}})
    upload(store, CURVE | {"log.csv": JAN.drop("flow"), "flow.csv": JAN.select("Time", "flow")}, text)
    upload(store, {"log.csv": FEB.drop("flow"), name: FEB.select("Time", Q="flow")})
    accept(store)
    assert_whole(store, JAN, FEB)


def test_a_renamed_column_keeps_its_unit_unless_its_readings_leap(begun):
    upload(begun, {"log.csv": exported(month(2, days=2, excess=1 / 0.7457), power=("P", 1))})
    assert [each.unit for each in bound(begun).questions] == ["kW"], "a third more power is not hp"


def test_one_answer_does_for_all_the_files_that_have_piled_up(begun):
    for frame in (FEB, MAR):
        upload(begun, {"log.csv": exported(frame, flow=("Q", 1 / 3.6))})
    (warning,) = bound(begun).warnings()
    assert warning.message.endswith("It came with upload 3, and 1 more like it before.")
    accept(begun)
    assert_whole(begun, JAN, FEB, MAR)
    assert any(
        '"flow" in m3/h from 2025-01-01; then "Q" in L/s from 2025-02-01' in each
        for each in audited(begun).assumptions
    )


@pytest.mark.parametrize(
    ("changes", "correction"),
    [
        ({"flow": ("Q", 1)}, {"flow": {"column": "Q"}}),
        ({"flow": ("flow", 1 / 3.6)}, {"flow": {"unit": "L/s"}}),
        ({"power": ("power", 1 / 0.7457)}, {"power": {"unit": "hp"}}),
    ],
    ids=["a name", "a unit", "a unit too near the old one to be noticed"],
)
@pytest.mark.parametrize("through_add", [False, True])
def test_changing_the_channel_by_hand_leaves_the_earlier_months_as_they_were(
    begun, tmp_path, changes, correction, through_add
):
    february = month(2, days=2)
    files = {"log.csv": exported(february, **changes)}
    if through_add:
        add_site(begun, folder(tmp_path / "site", files, settings(pump={"channels": correction})))
    else:
        upload(begun, files)
        edit(begun, **correction)
    assert_whole(begun, JAN, february)


def test_correcting_a_unit_that_was_always_wrong_corrects_every_month(store):
    upload(store, CURVE | {"log.csv": JAN}, settings(pump={"channels": {"flow": {"unit": "L/s"}}}))
    upload(store, {"log.csv": FEB})
    edit(store, flow={"unit": "m3/h"})
    assert_whole(store, JAN, FEB)


def test_a_scale_corrects_the_months_before_a_rename_too(store):
    upload(store, CURVE | {"log.csv": exported(JAN, power=("power", 0.5))}, settings())
    upload(store, {"log.csv": exported(FEB, power=("P", 0.5))})
    accept(store)
    edit(store, power={"scale": 2})
    assert_whole(store, JAN, FEB)


@pytest.mark.parametrize("stated", [{"unit": "m3/h"}, {}])
@pytest.mark.parametrize("column", ["flow", "flow [m3/h]", 2])
def test_a_unit_that_the_heading_states_is_followed_without_asking(store, column, stated):
    text = tomllib.loads(settings())
    text["pump"][0]["channels"]["flow"] = {"file": "log.csv", "column": column} | stated
    upload(store, CURVE | {"log.csv": exported(JAN, flow=("flow [m3/h]", 1))}, tomlkit.dumps(text))
    upload(store, {"log.csv": exported(FEB, flow=("flow [l/s]", 1 / 3.6))})
    assert_whole(store, JAN, FEB)


def test_a_stated_unit_goes_on_overruling_the_heading_that_it_was_stated_against(store):
    for frame in (JAN, FEB):
        upload(store, CURVE | {"log.csv": exported(frame, flow=("flow [l/s]", 1))}, settings())
    assert_whole(store, JAN, FEB)


def test_a_column_given_by_position_is_followed_when_it_moves(store):
    upload(store, CURVE | {"log.csv": JAN}, settings(pump={"channels": {"flow": {"column": 2}}}))
    upload(store, {"log.csv": FEB.select("Time", "head", "power", "flow", "speed")})
    assert_whole(store, JAN, FEB)


@pytest.mark.parametrize(
    "february",
    [month(2, 25, days=2), FEB.with_columns(flow=0.025, head=0.0, power=0.011, speed=0.0)],
    ids=["a true fall of demand", "the pump stood"],
)
def test_a_change_in_the_pump_is_not_taken_for_one_of_unit(begun, february):
    upload(begun, {"log.csv": february})
    assert (bound(begun).questions, bound(begun).warnings()) == ([], [])


@pytest.mark.parametrize("through_add", [False, True])
def test_readings_that_only_seem_to_be_in_another_unit_can_be_confirmed(begun, tmp_path, through_add):
    february = exported(FEB, flow=("flow", 1 / 3.6))
    path = folder(tmp_path / "site", {"log.csv": february})
    assert "--same-units" in add_site(begun, path).notes[-1]
    if through_add:
        add_site(begun, path, confirms_units=True)
    else:
        begun.commit("Works", confirms_units=True)
    assert_whole(begun, JAN, february)


def test_a_wrong_answer_can_be_corrected_or_withdrawn(begun):
    upload(begun, {"log.csv": exported(FEB, flow=("Q", 1 / 3.6))})
    wrong = edit(begun, flow={"column": "Q", "unit": "gpm"})
    corrected = edit(begun, flow={"unit": "L/s"})
    assert_whole(begun, JAN, FEB)
    for each in (corrected, wrong):
        begun.withdraw(begun.site("Works"), each.id)
    assert len(bound(begun).questions) == 1


def test_an_old_site_file_does_not_undo_an_answer(begun, tmp_path):
    upload(begun, {"log.csv": exported(FEB, flow=("flow", 1 / 3.6))})
    accept(begun)
    add_site(begun, folder(tmp_path / "site", {"log.csv": exported(MAR, flow=("flow", 1 / 3.6))}))
    assert_whole(begun, JAN, FEB, MAR)


def test_withdrawing_the_changed_export_leaves_a_site_that_works(begun):
    changed = upload(begun, {"log.csv": exported(FEB, flow=("Q", 1))})
    accept(begun)
    begun.withdraw(begun.site("Works"), changed.id)
    assert_whole(begun, JAN)


def test_a_column_that_no_file_has_is_reported_and_not_covered_up(begun):
    upload(begun, {"log.csv": FEB})
    edit(begun, flow={"column": "folw"})
    with pytest.raises(InputError, match='no column "folw"'):
        audited(begun)
    edit(begun, flow={"column": "flow"})
    assert_whole(begun, JAN, FEB)


@pytest.mark.parametrize(
    "files",
    [
        {"log.csv": b"<html>Session expired</html>"},
        {"log.csv": b"\x00\xff" * 99},
        {"log.csv": b"Time,flow,head,power,speed\n"},
        {"log.csv": FEB.drop("Time").head(5)},
        {"log.csv": FEB.select("Time", rain=pl.lit(1.5))},
        {"log.csv": exported(FEB, flow=("flow [kW]", 1)).select("Time", "flow [kW]")},
        {"curve.csv": b"not,a\ncurve,at all\n"},
        {"weather.csv": FEB.select("Time", rain=pl.lit(1.5))},
    ],
    ids=["a web page", "binary", "no rows", "no stamps", "other columns", "wrong kind", "curve", "unrelated"],
)
def test_a_file_that_fits_nothing_is_set_aside_with_a_warning_and_blocks_nothing(begun, files):
    upload(begun, files)
    upload(begun, {"log.csv": MAR})
    (warning,), pump = bound(begun).warnings(), audited(begun)
    assert next(iter(files)) in warning.file
    assert (pump.totals.energy_kwh, pump.curve is None) == (approx(kwh(JAN) + kwh(MAR)), False)
    assert reviewed(begun).notes == [f"{warning.file}: {warning.message}"]


def test_a_meter_of_another_kind_leaves_the_earlier_months_in_the_review(begun):
    upload(begun, {"log.csv": exported(FEB, flow=("flow [t/h]", 1))})
    assert "old settings" in bound(begun).warnings()[0].fix
    volumes = [each.volume_m3 for each in reviewed(begun).pumps[0].periods]
    assert volumes == approx([JAN["flow"].sum(), FEB["flow"].sum()], rel=0.003)


def test_a_register_that_takes_a_rates_place_leaves_the_earlier_months_in_the_review(begun, tmp_path):
    data = tomllib.loads(settings())
    del data["pump"][0]["channels"]["power"]
    data["pump"][0]["channels"]["energy"] = {"file": "log.csv", "column": "kWh", "unit": "kWh"}
    counted = FEB.with_columns(kWh=pl.col("power").cum_sum().shift(fill_value=0) + 500).drop("power")
    add_site(begun, folder(tmp_path / "site", {"log.csv": counted}, tomlkit.dumps(data)))
    energies = [each.energy_kwh for each in reviewed(begun).pumps[0].periods]
    assert energies == approx([kwh(JAN), kwh(FEB.head(-1))], rel=1e-4)


def test_each_dateless_log_is_asked_for_its_own_date_and_never_given_anothers(store):
    days = [each.head(24) for each in (JAN, FEB)]
    first, second = (each.with_columns(pl.col("Time").dt.to_string("%H:%M:%S")) for each in days)
    text = settings() + '[file."log.csv"]\ndate = 2025-01-01\n'
    upload(store, CURVE | {"log.csv": first}, text)
    upload(store, {"log.csv": second})
    upload(store, {}, text := text.replace("tariff = 0.2", "tariff = 0.3"))
    (question,) = bound(store).questions
    assert (question.table, question.record_ends) == ("upload 2/log.csv", dt.datetime(2025, 1, 1, 23))
    upload(store, {}, text + f'[file."{question.table}"]\ndate = 2025-02-01\n')
    assert_whole(store, *days)
