"""Planted truths: several pumps in one folder, and the instruments that they share."""

import datetime as dt

import numpy as np
import pytest

import audit
from tests.support.drafts import (
    AMPS,
    FLOW,
    HZ,
    KW,
    ON,
    OTHER,
    RISE,
    SUCTION,
    THIRD,
    drafted,
    matched,
    proposed,
    table,
)

RUNS = (ON, OTHER, THIRD)
HEADER = {
    "Flow [m3/h]": FLOW * sum(RUNS),
    "Suction pressure [bar]": SUCTION,
    "Discharge pressure [bar]": SUCTION + RISE,
}
SHARED = dict(zip(("flow", "suction_pressure", "discharge_pressure"), HEADER, strict=True))


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(
    ("power", "frequency", "labels"),
    [
        ("Pump {} power [kW]", "Pump {} speed [Hz]", "123"),
        ("Pump {} [kW]", "VFD pump {} [Hz]", "ABC"),
        ("kw{}", "hz{}", "012"),
        ("P{}_kW", "P{}_Hz", "123"),
        ("P-10{} kW", "P-10{} Hz", "123"),
        ("P-101{}.Power [kW]", "P-101{}.Freq [Hz]", "ABC"),
        ("JT-{}01 [kW]", "ST-{}01 [Hz]", "123"),
        ("CHWP{} kW", "CHWP{} VFD Hz", "123"),
        ("Leistung Pumpe {} [kW]", "Frequenz Pumpe {} [Hz]", "123"),
        ("{}#泵功率(kW)", "{}#泵频率(Hz)", "123"),
        ("{}号ポンプ電力(kW)", "{}号ポンプ周波数(Hz)", "123"),
        ("펌프{} 전력(kW)", "펌프{} 주파수(Hz)", "123"),
        ("{} pump [kW]", "{} pump [Hz]", ("Lead", "Lag", "Standby")),
    ],
)
def test_a_booster_set_is_a_station_whatever_its_tags(tmp_path, power, frequency, labels, together):
    columns = HEADER | {"Total power [kW]": KW * sum(RUNS)}
    for label, on in zip(labels, (ON,) * 3 if together else RUNS, strict=True):
        columns |= {power.format(label): KW * on, frequency.format(label): HZ * on}
    proposal = proposed(tmp_path, {"a.csv": columns})
    own = [{"power": power.format(label), "frequency": frequency.format(label)} for label in labels]
    assert [matched(pump) for pump in proposal.pumps] == own
    (station,) = proposal.stations
    assert (matched(station), len(station.pumps)) == (SHARED, 3)
    assert all(match.doubt for match in station.matches)
    assert len(drafted(proposal)[1]["station"]) == 1


def test_a_set_with_one_meter_and_status_words_is_drafted_and_runs(tmp_path):
    words = {f"Pump {at + 1} status": np.where(on, "Running", "Stopped") for at, on in enumerate(RUNS)}
    proposal = proposed(tmp_path, {"a.csv": HEADER | {"Power [kW]": KW * sum(RUNS)} | words})
    assert [matched(pump) for pump in proposal.pumps] == [{"running": name} for name in words]
    assert matched(proposal.stations[0]) == SHARED | {"power": "Power [kW]"}
    (tmp_path / "site.toml").write_text(drafted(proposal)[0], encoding="utf-8")
    result = audit.run(tmp_path / "site.toml").result
    assert result.stations[0].totals.energy_kwh == pytest.approx((KW * sum(RUNS)).sum() / 60, rel=0.01)
    assert [pump.totals.run_hours for pump in result.pumps] == pytest.approx(
        [on.sum() / 60 for on in RUNS], rel=0.03
    )


@pytest.mark.parametrize(("runs", "pumps"), [(RUNS, 3), ((ON,) * 3, 1)])
def test_three_numbered_currents_are_phases_only_if_they_stop_together(tmp_path, runs, pumps):
    columns = {f"I{at + 1} [A]": AMPS * on for at, on in enumerate(runs)}
    assert len(proposed(tmp_path, {"a.csv": columns}).pumps) == pumps


def test_each_pump_keeps_its_own_three_phases(tmp_path):
    names = {pump: [f"Pump {pump} current L{phase} [A]" for phase in "123"] for pump in "123"}
    columns = {name: AMPS * ON for each in names.values() for name in each}
    found = proposed(tmp_path, {"a.csv": columns}).pumps
    assert {pump.id: matched(pump)["current"] for pump in found} == {f"P-{n}": names[n] for n in names}


def test_instruments_go_to_the_pump_of_their_loop_number_or_of_their_stops(tmp_path):
    columns = {"Level [m]": 2}
    for number, meter, on in (("1", "East", ON), ("2", "West", OTHER)):
        columns |= {
            f"P-{number}01 [kW]": KW * on,
            f"PT-{number}02 [bar]": RISE * on,
            f"{meter} main [m3/h]": FLOW * on,
        }
    proposal = proposed(tmp_path, {"a.csv": columns})
    assert [matched(pump) for pump in proposal.pumps] == [
        {"flow": "East main [m3/h]", "discharge_pressure": "PT-102 [bar]", "power": "P-101 [kW]"},
        {"flow": "West main [m3/h]", "discharge_pressure": "PT-202 [bar]", "power": "P-201 [kW]"},
    ]
    assert matched(proposal.stations[0]) == {"suction_level": "Level [m]"}


def test_trains_are_told_apart_by_the_letter_after_each_loop_number(tmp_path):
    names = {
        "A": ("U1_FIT_201_A", "U1_PIT_203_A", "U1_PI_204_A"),
        "B": ("U1_FIT_203_B", "U1_PIT_207_B", "U1_PI_208_B"),
    }
    columns = {name: each for own in names.values() for name, each in zip(own, HEADER.values(), strict=True)}
    found = proposed(tmp_path, {"a.csv": columns}).pumps
    assert [tuple(matched(pump).values()) for pump in found] == list(names.values())


def test_two_sets_take_the_flows_named_like_them_and_no_other_machines_power(tmp_path):
    columns = {"CW flow [gpm]": 900 * (ON + OTHER), "CHW flow [gpm]": 700 * (ON + OTHER)}
    columns |= {"CH-1 kW": 200 * ON, "Unit load [MW]": FLOW}
    columns |= {f"{kind}-{at} status": on for kind in ("CHWP", "CWP") for at, on in ((1, ON), (2, OTHER))}
    proposal = proposed(tmp_path, {"a.csv": columns})
    assert [list(matched(pump)) for pump in proposal.pumps] == [["running"]] * 4
    assert {station.pumps: matched(station) for station in proposal.stations} == {
        ("CHWP-1", "CHWP-2"): {"flow": "CHW flow [gpm]"},
        ("CWP-1", "CWP-2"): {"flow": "CW flow [gpm]"},
    }


def test_a_header_meter_is_not_given_to_the_pump_whose_number_it_happens_to_bear(tmp_path):
    columns = {"P1 [kW]": KW * ON, "P2 [kW]": KW * OTHER, "FT1 [m3/h]": FLOW * (ON + OTHER)}
    assert matched(proposed(tmp_path, {"a.csv": columns}).stations[0]) == {"flow": "FT1 [m3/h]"}


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        (("pump1.csv", "pump2.csv"), ["P-1", "P-2"]),
        (("intake.csv", "transfer.csv"), ["intake", "transfer"]),
        (("well 4/log.csv", "well 5/log.csv"), ["well 4/log", "well 5/log"]),
        (("log-2025-03.csv", "log-2025-04.csv"), ["P-1"]),
        (("March.csv", "April.csv"), ["P-1"]),
    ],
)
def test_like_files_of_different_days_are_one_pump_only_if_their_names_differ_by_a_date(tmp_path, names, ids):
    columns = {"Flow [m3/h]": FLOW * ON, "Power [kW]": KW * ON}
    files = {name: table(columns, dt.datetime(2025, 3 + at, 13)) for at, name in enumerate(names)}
    assert sorted(pump.id for pump in proposed(tmp_path, files).pumps) == sorted(ids)


def test_each_wells_months_are_joined(tmp_path):
    columns = {"Flow [m3/h]": FLOW * ON, "Power [kW]": KW * ON}
    names = [[f"well {well} 2025-0{month}.csv" for month in (3, 4)] for well in (1, 2)]
    files = {
        name: table(columns, dt.datetime(2025, 3 + at, 13)) for own in names for at, name in enumerate(own)
    }
    found = proposed(tmp_path, files).pumps
    assert [(pump.id, list(pump.matches[0].files)) for pump in found] == list(
        zip(("well 1", "well 2"), names, strict=True)
    )


def test_each_test_table_is_a_pump_with_the_curve_named_after_it(tmp_path):
    points = "Flow [m3/h],Head [m],Shaft power [kW]\n0,50,8\n50,46,11\n100,38,14\n"
    files = dict.fromkeys(("A7.csv", "A7-curve.csv", "A71.csv", "A71-curve.csv"), points)
    found = proposed(tmp_path, files).pumps
    assert {(pump.matches[0].files[0], pump.curve) for pump in found} == {
        ("A7.csv", "A7-curve.csv"),
        ("A71.csv", "A71-curve.csv"),
    }


def test_a_column_that_is_misnamed_is_known_by_its_readings(tmp_path):
    columns = {}
    for number, on in enumerate((ON, OTHER, 0 * ON), 1):
        columns |= {f"Pump flow {number} [m3/h]": 20 * FLOW * on, f"Pump efficiency {number}": 20 * KW * on}
    _, pump, idle = proposed(tmp_path, {"a.csv": columns}).pumps
    assert matched(idle)["power"] == "Pump efficiency 3"
    assert (matched(pump)["power"], pump.matches[1].unit) == ("Pump efficiency 2", "kW")
    assert "too large" in pump.matches[1].doubt
