"""Planted truths: made-up folders whose channels are known, and the site files drafted for them."""

import re
import tomllib

import pytest
import xlsxwriter

from audit.errors import InputError
from audit.ingest.draft.folder import data_files
from audit.ingest.draft.propose import propose
from audit.ingest.draft.render import must_fill_in
from audit.site.channels import FileOptions
from audit.site.load import validate
from audit.site.model import Site
from tests.support.drafts import drafted, matched, proposed

CURVE = "Flow [m3/h];Head [m];Efficiency [%]\n0;50;0\n50;46;60\n100;38;75\n"


def log(columns, day="2025-03-13"):
    """Each column reads one value, or two in turn."""
    pairs = [value if isinstance(value, tuple) else (value, value) for value in columns.values()]
    rows = (
        f"{day} 08:00:{at:02};".lstrip() + ";".join(str(pair[at % 2]) for pair in pairs) for at in range(20)
    )
    return "\n".join(["Time;" + ";".join(columns), *rows]) + "\n"


def test_an_analyzers_columns(tmp_path):
    columns = {
        **{f"V{phase}N [V]": 230 for phase in "123"},
        **{f"V{phases} [V]": 400 for phases in ("12", "23", "31")},
        **{f"I{phase} [A]": 50 for phase in "123"},
        **{f"P{phase} [kW]": 10 for phase in "123"},
        "P total max [kW]": 40,
        "P total [kW]": 30,
        "S total [kVA]": 35,
        "Frequency [Hz]": 50,
        "NonActiveEnergy": 9,
        "Energy [kWh]": 7,
        "Battery [V]": 12,
    }
    (pump,) = proposed(tmp_path, {"a.csv": log(columns)}).pumps
    assert matched(pump) == {
        "power": "P total [kW]",
        "energy": "Energy [kWh]",
        "voltage": ["V12 [V]", "V23 [V]", "V31 [V]"],
        "current": ["I1 [A]", "I2 [A]", "I3 [A]"],
    }


def test_named_channels_are_sure_and_look_alikes_are_left(tmp_path):
    columns = {
        "Flow status": 1,
        "Flow set point [l/s]": 20,
        "Flow [l/min]": 1200,
        "Saugdruck [bar]": 1,
        "Outlet [kPa]": 500,
        "Baro [hPa]": 1000,
        "Bearing [°C]": 60,
        "Water [°C]": 12,
    }
    (pump,) = proposed(tmp_path, {"a.csv": log(columns)}).pumps
    assert matched(pump) == {
        "flow": "Flow [l/min]",
        "suction_pressure": "Saugdruck [bar]",
        "discharge_pressure": "Outlet [kPa]",
        "temperature": "Water [°C]",
    }
    assert all(match.sure for match in pump.matches)


def test_gauges_with_only_tags_are_ranked_in_one_unit_and_marked_as_guesses(tmp_path):
    proposal = proposed(tmp_path, {"a.csv": log({"PT-1 [bar]": 6, "PT-2 [kPa]": 90})})
    assert matched(proposal.pumps[0]) == {
        "discharge_pressure": "PT-1 [bar]",
        "suction_pressure": "PT-2 [kPa]",
    }
    assert re.search(r"# GUESSED: .*highest of .*PT-2.*\ndischarge_pressure =", drafted(proposal)[0])


def test_several_pumps_share_a_level_but_not_the_stations_flow(tmp_path):
    columns = {
        "Sum of pumped flow": 9,
        "Level [m]": 2,
        "Pump flow 1.1": 4,
        "Pump flow 1.2": 5,
        "Pump 1.2 [kW]": 8,
    }
    proposal = proposed(tmp_path, {"a.csv": log(columns)})
    assert {each.id: matched(each) for each in (*proposal.pumps, *proposal.stations)} == {
        "P-1.1": {"flow": "Pump flow 1.1"},
        "P-1.2": {"flow": "Pump flow 1.2", "power": "Pump 1.2 [kW]"},
        "S-1": {"suction_level": "Level [m]"},
    }


def test_the_phases_of_one_pump_are_not_three_pumps(tmp_path):
    names = [f"Pump current {phase} [A]" for phase in "ABC"]
    (pump,) = proposed(tmp_path, {"a.csv": log(dict.fromkeys(names, 50))}).pumps
    assert matched(pump) == {"current": names}


def test_files_that_continue_each_other_and_files_named_for_their_tag(tmp_path):
    files = {f"days/flow-{day}.csv": log({"Q [l/s]": 5}, f"2025-03-{day}") for day in (13, 14)}
    files |= {f"{side}.csv": log({"Value [bar]": 3}) for side in ("suction", "discharge")}
    channels = drafted(proposed(tmp_path, files))[1]["pump"][0]["channels"]
    assert {name: channel["file"] for name, channel in channels.items()} == {
        "flow": ["days/flow-13.csv", "days/flow-14.csv"],
        "suction_pressure": "suction.csv",
        "discharge_pressure": "discharge.csv",
    }


def test_the_other_logs_settle_a_date_and_its_order(tmp_path):
    files = {
        "a.csv": log({"Q [l/s]": 5}, "2025-04-03"),
        "b.csv": log({"P [kW]": 5}, "04/03/2025"),
        "c.csv": log({"Outlet [bar]": 5}, ""),
    }
    proposal = proposed(tmp_path, files)
    settings = drafted(proposal)[1]["file"]
    assert (settings["b.csv"]["date_order"], str(settings["c.csv"]["date"])) == ("mdy", "2025-04-03")
    assert must_fill_in(proposal) == []


def test_what_cannot_be_known_is_left_to_the_user(tmp_path):
    proposal = proposed(
        tmp_path, {"a.csv": log({"Flow [firkin/h]": (40, 55), "n [rpm]": 2900}, "04/03/2025"), "q.csv": CURVE}
    )
    text, site = drafted(proposal)
    assert must_fill_in(proposal) == ["date_order for a.csv", "the unit of flow", "the curve's speed"]
    assert (site["file"], site["pump"][0]["curve"]) == ({"a.csv": {}}, {"file": "q.csv"})
    assert "reads about 40 to 55" in text


def test_a_curves_speed_is_not_asked_for_if_its_file_states_it(tmp_path):
    proposal = proposed(tmp_path, {"a.csv": log({"n [rpm]": 2900}), "q.csv": f"# speed: 2900 rpm\n{CURVE}"})
    assert (proposal.pumps[0].curve, must_fill_in(proposal)) == ("q.csv", [])
    assert "drawn for" not in drafted(proposal)[0]


@pytest.mark.parametrize(
    ("speeds", "drive"), [((2100, 2900), True), ((2940, 2975), False), ((0, 2950), False)]
)
def test_a_speed_that_varies_shows_a_drive(tmp_path, speeds, drive):
    site = drafted(proposed(tmp_path, {"a.csv": log({"Speed [rpm]": speeds})}))[1]
    assert ("drive" in site["pump"][0]) is drive


@pytest.mark.parametrize(("unit", "power"), [("l/s", "75 kW"), ("gpm", "100 hp")])
def test_the_examples_suit_the_logs_units_and_are_valid(tmp_path, unit, power):
    text, _ = drafted(proposed(tmp_path, {"a.csv": log({f"Q [{unit}]": 5}), "curve.csv": CURVE}))
    site = tomllib.loads(re.sub(r"(?m)^# (?=\w+ = [\"\d]|\[pump)", "", text))
    validate(Site, site, "site.toml")
    assert site["pump"][0]["motor"]["rated_power"] == power


def test_a_us_site_has_no_metric_example(tmp_path):
    text, _ = drafted(proposed(tmp_path, {"a.csv": log({"Q [gpm]": 5})}))
    assert set(re.findall(r'(?m)^# \w+ = "[\d.]+ (.+?)"', text)) == {
        "ft",
        "in",
        "gpm",
        "hp",
        "rpm",
        "Hz",
        "%",
        "degF",
    }


def test_awkward_and_repeated_names_survive(tmp_path):
    name = 'Flow 6" C:\\main # [l/s]'
    text = log({name: 5, "Power [kW]": 1, "x": 2}).replace(";x", ";Power [kW]")
    channels = drafted(proposed(tmp_path, {"a.csv": text}))[1]["pump"][0]["channels"]
    assert (channels["flow"]["column"], channels["power"]["column"]) == (name, 3)


def test_each_file_is_told_for_what_it_is(tmp_path):
    files = {
        "a.csv": log({"Q [l/s]": 5}),
        "datasheet.csv": CURVE,
        "test points.csv": CURVE,
        "notes.txt": "Bring a key",
    }
    files |= dict.fromkeys(("photo.jpg", "scan.TIF", "~$lock.xlsx", "reports/rows.csv"), CURVE)
    proposal = proposed(tmp_path, files)
    assert {file.name: file.kind for file in proposal.files} == {
        "a.csv": "log",
        "datasheet.csv": "curve",
        "test points.csv": "table",
        "notes.txt": "unreadable",
    }
    assert "# Could not read notes.txt" in drafted(proposal)[0]


def test_a_folder_without_logs_is_refused(tmp_path):
    with pytest.raises(InputError, match="Found 0 files"):
        data_files(tmp_path)
    with pytest.raises(InputError, match="not a folder"):
        data_files(tmp_path / "missing")


def test_sheets_whose_names_differ_only_by_a_space_are_asked_about_once(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for name, heading in (("Data", "Flow [l/s]"), ("Data ", "Power [kW]")):
            sheet = book.add_worksheet(name)
            for at, line in enumerate(log({heading: 5}).splitlines()):
                sheet.write_row(at, 0, [int(cell) if cell.isdigit() else cell for cell in line.split(";")])
    (file,) = proposed(tmp_path, {}).files
    assert (file.kind, [each.choices for each in file.open_settings]) == ("log", [("Data", "Data ")])
    (pump,) = propose(data_files(tmp_path), {"a.xlsx": FileOptions(sheet="Data ")}).pumps
    assert matched(pump) == {"power": "Power [kW]"}
