"""Every mistake in a site file is named in the file's own terms, with its fix."""

import pytest

from audit.errors import InputError
from audit.site.load import decode, parse_toml, validate
from audit.site.model import Site

LEAST = '[[pump]]\nid = "P-1"\nchannels.flow = { file = "flow.csv" }\n'


def load(text):
    return validate(Site, parse_toml(text, "site.toml"), "site.toml")


@pytest.mark.parametrize(
    ("line", "place", "message", "fix"),
    [
        ("motor.efficiency = 94", "pump[P-1].motor.efficiency", "no % sign", '"94 %"'),
        ('motor.efficiency = "104 %"', "pump[P-1].motor.efficiency", "5 % to 100 %", "94.5 %"),
        ("motor.rated_power = 75", "pump[P-1].motor.rated_power", "no unit", '"75 kW"'),
        ('motor.rated_power = "75 bar"', "pump[P-1].motor.rated_power", "unit of pressure", "kW"),
        ('motor.rated_speed = "2,950 rpm"', "pump[P-1].motor.rated_speed", "thousands or decimals", "2950"),
        ('motor.rated_pwer = "75 kW"', "pump[P-1].motor.rated_pwer", "not a known key", '"rated_power"'),
        ('channels.service = "booster"', "pump[P-1].channels.service", "not a known key", "under [[pump]]."),
        ('speed = "2950 rpm"', "pump[P-1].speed", "not a known key", "[pump.curve], [pump.rated]"),
        ('motor.speed = "2950 rpm"', "pump[P-1].motor.speed", "not a known key", 'mean "rated_speed"'),
        ('date_order = "dmy"', "pump[P-1].date_order", "not a known key", 'under [file."name"].'),
        ('[motor]\nrated_power = "75 kW"', "motor", "not a known key", "heading is [pump.motor]."),
        ('colour = "red"', "pump[P-1].colour", "not a known key", "Remove it"),
        ("motor.power_factor = 0.1", "pump[P-1].motor.power_factor", "a power factor", "0.86"),
        ('[fluid]\ntemperature = "500 degC"', "fluid", "0 to 350 °C", "density"),
        ('motor.class = "IE3"', "pump[P-1].motor", "needs the motor's rating", "rated_power"),
        ('suction.diameter = "150 m"', "pump[P-1].suction.diameter", "at most 10 m", "unit"),
        ("suction.loss_coefficient = 2", "pump[P-1].suction", "bore", "diameter"),
        ('channels.power = { file = "a", unit = "kWh" }', "pump[P-1].channels.power", "unit of energy", "kW"),
        (
            'channels.power = { file = "a", accuracy = 2 }',
            "pump[P-1].channels.power.accuracy",
            "no unit",
            "2 %",
        ),
        (
            'channels.head = { file = "a", accuracy = "1 kW + 1 m" }',
            "pump[P-1].channels.head.accuracy",
            "unit of power",
            "kW",
        ),
        (
            'channels.temperature = { file = "a", accuracy = "-1 degC" }',
            "pump[P-1].channels.temperature.accuracy",
            "expected 0",
            "2 %",
        ),
        ('curve = "curve.csv"', "pump[P-1].curve", "expected a table", '"file"'),
        ('[site]\ntimezone = "Europe/Helsinky"', "site.timezone", "not a known time zone", "Europe/Helsinki"),
        ('[[station]]\nid = "S"\npumps = ["P-1", "P-9"]', None, '"P-9"', '"P-1"'),
        (LEAST, None, "More than one pump", "own id"),
        ("name = “North”", "line 4", "not valid TOML", "curly quotes"),
        ('design = "C:\\Users\\design.toml"', "line 4", "not valid TOML", "forward slashes"),
    ],
)
def test_a_mistake_is_named_with_its_fix(line, place, message, fix):
    with pytest.raises(InputError) as error:
        load(LEAST + line)
    (problem,) = error.value.problems
    assert (problem.file, problem.place) == ("site.toml", place)
    assert message in problem.message
    assert fix in problem.fix


def test_quantities_arrive_in_si_from_either_system():
    pump = load(
        LEAST + 'suction = { diameter = "8 in", gauge_height = "-0,5 m" }\nmotor.rated_power = "100 hp"'
    ).pumps[0]
    assert (pump.suction.diameter_m, pump.suction.gauge_height_m) == pytest.approx((0.2032, -0.5))
    assert pump.motor.rated_power_w == pytest.approx(74570, abs=1)


def test_every_part_of_an_accuracy_counts():
    stated = 'channels.head = { file = "a", accuracy = "0.5 % + 0.2 m + 0.25 % + 50 mm" }'
    accuracy = load(LEAST + stated).pumps[0].channels.head.accuracy
    assert (accuracy.of_reading, accuracy.fixed.si) == pytest.approx((0.0075, 0.25))


@pytest.mark.parametrize(
    "table",
    [
        '{ "50 %" = "93 %", "100 %" = 0.94 }',
        '[["100 %", "94 %"], [0.5, 0.93]]',
        '[{ load = "50 %", efficiency = "93 %" }, { load = "100 %", efficiency = "94 %" }]',
    ],
)
def test_an_efficiency_table_may_be_written_three_ways(table):
    motor = load(LEAST + f'motor = {{ rated_power = "30 kW", efficiency = {table} }}').pumps[0].motor
    assert sum(motor.efficiency, ()) == pytest.approx((0.5, 0.93, 1.0, 0.94))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_however_notepad_saved_it(encoding):
    text = (LEAST + '[fluid]\ntemperature = "104 °C"\n').replace("\n", "\r\n")
    assert load(decode(text.encode(encoding), "site.toml")).fluid.temperature_k == pytest.approx(377.15)


def test_a_code_page_that_breaks_the_syntax_is_named():
    # In Shift JIS the second byte of 表 is a backslash.
    with pytest.raises(InputError, match="save the file as UTF-8"):
        load(decode((LEAST + 'name = "ポンプ表ゴ"').encode("cp932"), "site.toml"))
