"""Planted truths: one pump among columns that only look like its own, in the ways that plants name them."""

import numpy as np
import pytest

from tests.support.drafts import (
    AMPS,
    FLOW,
    HZ,
    KW,
    ON,
    OTHER,
    RISE,
    ROWS,
    SPEED,
    SUCTION,
    THIRD,
    drafted,
    matched,
    proposed,
    wandering,
)

CHANNELS = ("flow", "suction_pressure", "discharge_pressure", "power", "frequency", "current", "temperature")
READINGS = (FLOW * ON, SUCTION, SUCTION + RISE * ON, KW * ON, HZ * ON, AMPS * ON, wandering(14))


@pytest.mark.parametrize(
    "headings",
    [
        "Durchfluss|Saugdruck|Enddruck|Wirkleistung|FU Frequenz|Motorstrom|Wassertemperatur",
        "Débit|Pression aspiration|Pression refoulement|Puissance|Fréquence|Intensité|Température eau",
        "Caudal|Presión de succión|Presión de descarga|Potencia|Frecuencia|Corriente|Temperatura agua",
        "Vazão|Pressão de sucção|Pressão de recalque|Potência|Frequência|Corrente|Temperatura da água",
        "Portata|Pressione aspirazione|Pressione mandata|Potenza|Frequenza|Corrente|Temperatura acqua",
        "Debiet|Zuigdruk|Persdruk|Vermogen|Frequentie|Stroom|Watertemperatuur",
        "Flöde|Sugtryck|Utloppstryck|Effekt|Frekvens|Ström|Vattentemperatur",
        "Virtaama|Imupaine|Lähtöpaine|Teho|Taajuus|Virta|Veden lämpötila",
        "Przepływ|Ciśnienie ssania|Ciśnienie tłoczenia|Moc|Częstotliwość|Prąd|Temperatura wody",
        "Расход|Давление на входе|Давление на выходе|Мощность|Частота|Ток|Температура воды",
        "瞬时流量|进口压力|出口压力|有功功率|运行频率|电流|水温",
        "流量|吸込圧力|吐出圧力|電力|運転周波数|電流|水温",
        "유량|흡입압력|토출압력|전력|주파수|전류|수온",
        "flow_m3_h|p_in_bar|p_out_bar|power_kw|vfd_hz|motor_amps|water_temp_c",
        "FlowRate|InletPressure|OutletPressure|MotorPower|DriveFrequency|MotorCurrent|FluidTemperature",
    ],
)
def test_the_usual_words_of_each_language(tmp_path, headings):
    names = headings.split("|")
    proposal = proposed(tmp_path, {"a.csv": dict(zip(names[::-1], READINGS[::-1], strict=True))})
    (pump,) = proposal.pumps
    assert matched(pump) == dict(zip(CHANNELS, names, strict=True))
    assert [match.channel for match in pump.matches if match.rivals] == []


@pytest.mark.parametrize(
    ("heading", "readings", "channel"),
    [
        ("Power Monitor Current (A)", AMPS, "current"),
        ("Power Monitor Current", AMPS, "current"),
        ("Power Monitor Voltage (V)", 400, "voltage"),
        ("Current Power (W)", 1000 * KW, "power"),
        ("Power [kWh]", np.cumsum(KW) / 60, "energy"),
        ("Flow total", np.cumsum(FLOW) / 60, "volume"),
        ("Flow meter temperature", 14, "temperature"),
        ("Discharge [L/s]", FLOW / 3.6, "flow"),
        ("Volume Flow Rate", FLOW, "flow"),
        ("Tank level [m]", 3, "suction_level"),
        ("Level in tower [m]", 30, "discharge_level"),
        ("VFD Speed [%]", 100 * SPEED, "speed"),
        ("Speed reference [Hz]", HZ, "frequency"),
        ("Pump running", ON, "running"),
        ("Pump status", np.where(ON, "ON", "OFF"), "running"),
        ("flow_l_min", FLOW, "flow"),
        ("Power 2 (pump) [kW]", KW, "power"),
        ("JI-205", KW, "power"),
        ("Temp_C_Min", 12, None),
        ("Filter pump power [kW]", KW, "power"),
        ("Pump filter pressure [bar]", 1, None),
        ("VibrationLevel", 2.5, None),
        ("Oil level [mm]", 40, None),
        ("Noise level", 70, None),
        ("Battery level [%]", 90, None),
        ("Tank level [%]", 60, None),
        ("Zählerstand", np.arange(ROWS), None),
        ("Filter differential pressure [bar]", 0.2, None),
        ("Pressure setpoint [bar]", 5, None),
        ("DC link voltage [V]", 560, None),
        ("Motor winding temperature [°C]", 80, None),
        ("Cooling tower fan [kW]", 18, None),
        ("Water volume in tank [m3]", wandering(500), None),
        ("Wind speed [m/s]", 4, None),
        ("Valve open", ON, None),
        ("Pump fault", THIRD, None),
        ("Pump run hours", np.cumsum(ON) / 60, None),
        ("Grid frequency [Hz]", 50, None),
        ("Pump efficiency", 70 * ON, None),
    ],
)
def test_one_heading(tmp_path, heading, readings, channel):
    (pump,) = proposed(tmp_path, {"a.csv": {heading: readings, "Other": wandering(7)}}).pumps
    assert matched(pump) == ({channel: heading} if channel else {})


def test_a_pump_among_a_plants_meters_is_found_by_its_tag_and_the_others_are_named(tmp_path):
    columns = {
        "kW_Total": wandering(300),
        "kW_CH": wandering(200),
        "kW_CT": wandering(20),
        "kW_CHWP": KW,
        "Hz_CT": wandering(45, 0.1, 90),
        "Hz_CHWP": HZ,
        "GPM": 4.4 * FLOW,
        "CHWS": 44,
        "CHWR": 54,
    }
    proposal = proposed(tmp_path, {"a.csv": columns})
    (pump,) = proposal.pumps
    assert matched(pump) == {"flow": "GPM", "temperature": "CHWR", "power": "kW_CHWP", "frequency": "Hz_CHWP"}
    rivals = {match.channel: {rival.columns[0] for rival in match.rivals} for match in pump.matches}
    assert (rivals["power"], rivals["frequency"]) == ({"kW_Total", "kW_CH", "kW_CT"}, {"Hz_CT"})
    text, site = drafted(proposal)
    assert 'GUESSED: it could also be "Hz_CT"' in text
    assert (site["pump"][0]["channels"]["temperature"]["unit"], site["site"]["units"]) == ("degF", "US")


@pytest.mark.parametrize("order", [1, -1])
def test_where_names_tell_nothing_the_motor_that_starts_and_stops_with_the_flow_is_taken(tmp_path, order):
    columns = {
        "Alpha [kW]": 40 * OTHER,
        "Alpha [A]": 70 * OTHER,
        "Gamma [kW]": KW * ON,
        "Beta [kW]": wandering(90),
        "Flow [m3/h]": FLOW * ON,
    }
    (pump,) = proposed(tmp_path, {"a.csv": dict(list(columns.items())[::order])}).pumps
    assert matched(pump) == {"flow": "Flow [m3/h]", "power": "Gamma [kW]"}
    assert len(pump.matches[1].rivals) == 2


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_flows_in_other_files_the_one_that_stops_with_the_motor_is_taken(tmp_path, order):
    files = dict(
        zip(
            ("x.csv", "y.csv")[::order],
            ({"FT-7 [m3/h]": FLOW * ON}, {"FT-8 [m3/h]": 50 * OTHER}),
            strict=True,
        )
    )
    (pump,) = proposed(tmp_path, files | {"z.csv": {"Power [kW]": KW * ON, "U [V]": 400}}).pumps
    assert matched(pump)["flow"] == "FT-7 [m3/h]"
    assert "keeps step" in pump.matches[0].doubt


def test_a_drive_and_an_analyzer_on_one_pump_are_not_two_pumps(tmp_path):
    files = {
        "drive.csv": {"Output frequency [Hz]": HZ * ON, "Output power [kW]": 0.97 * KW * ON},
        "fluke.csv": {"P total [kW]": KW * ON, "Frequency [Hz]": 50, "PF": 0.95 * ON},
    }
    (pump,) = proposed(tmp_path, files).pumps
    assert matched(pump) == {
        "power": "P total [kW]",
        "frequency": "Output frequency [Hz]",
        "power_factor": "PF",
    }
    assert [rival.files for rival in pump.matches[0].rivals] == [("drive.csv",)]


@pytest.mark.parametrize(("rise", "kept"), [(3, True), (60, False)])
def test_a_discharge_temperature_is_proposed_only_if_a_pump_could_give_that_rise(tmp_path, rise, kept):
    columns = {"Inlet temperature [°C]": 105, "Outlet temperature [°C]": 105 + rise}
    (pump,) = proposed(tmp_path, {"a.csv": columns}).pumps
    assert (matched(pump)["temperature"], "discharge_temperature" in matched(pump)) == (
        next(iter(columns)),
        kept,
    )


@pytest.mark.parametrize(("heading", "place"), [("Output power [kW]", "motor"), ("Input power [kW]", None)])
def test_a_drives_output_is_measured_at_the_motor(tmp_path, heading, place):
    site = drafted(proposed(tmp_path, {"a.csv": {heading: KW, "Output frequency [Hz]": HZ}}))[1]
    assert site["pump"][0].get("power_measured_at") == place


@pytest.mark.parametrize(
    ("name", "used"), [("export_15min.csv", True), ("baro.csv", False), ("max.csv", False)]
)
def test_the_name_of_a_file_with_one_column_can_rule_it_out(tmp_path, name, used):
    assert bool(proposed(tmp_path, {name: {"Pressure [bar]": RISE}}).matches) is used


def test_a_status_that_the_power_contradicts_is_left_out(tmp_path):
    (pump,) = proposed(tmp_path, {"a.csv": {"Power [kW]": KW * ON, "Status": OTHER}}).pumps
    assert matched(pump) == {"power": "Power [kW]"}


def test_the_preview_of_a_pump_that_seldom_runs_is_not_all_zeros(tmp_path):
    (file,) = proposed(tmp_path, {"a.csv": {"Power [kW]": 7 * THIRD * (1 - ON), "Idle [kW]": 0}}).files
    assert [set(column.preview) for column in file.columns] == [{7}, {0}]
