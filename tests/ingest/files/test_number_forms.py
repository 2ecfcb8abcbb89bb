"""Planted truths: signs, decimal marks, unsigned registers and code pages."""

import pytest

from audit.errors import InputError
from audit.ingest.files.containers import stream
from audit.ingest.files.read import read_log
from audit.site.channels import FileOptions
from tests.support.log_files import about, by_name, lines, read, source, stamps


def column(tmp_path, cells, name="Suction [bar]", above="", times=None, separator=";", **options):
    rows = zip(times or stamps(len(cells)), cells, strict=True)
    return read(tmp_path, above + lines(("Time", name), *rows, separator=separator), **options)


def values(log):
    return log.columns[0].values.to_list()


@pytest.mark.parametrize(
    "form", ["{}-", "{} -", "{}−", "({})", "( {} )", "–{}", "{}- bar", "({}) bar", "({} bar)"]
)
@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("true", [[-0.57, 0.13, -1.5, 0.2], [-0.5, -0.25, -0.75, -12.5]])
def test_a_sign_may_follow_its_number_or_be_brackets(tmp_path, true, mark, form):
    cells = [(form if value < 0 else "{}").format(abs(value)).replace(".", mark) for value in true]
    assert values(column(tmp_path, cells)) == true


def test_brackets_are_noted_and_a_range_is_no_number(tmp_path):
    log = column(tmp_path, ["1,234.5", "(1,234.5)", "3-5", "2.5"], "Power [W]")
    assert values(log) == [1234.5, -1234.5, None, 2.5] and "brackets" in log.notes[0]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("name", "cells", "true"),
    [
        ("Power [kW]", ["22 13", "21 9", "22", "-0 05"], [22.13, 21.9, 22, -0.05]),
        ("Power [kW]", ["22 130", "0 250", "0 000", "21 900"], [22.13, 0.25, 0, 21.9]),
        ("Pressure [bar]", ["5 160", "5 200", "5 290"], [5.16, 5.2, 5.29]),
        ("Power [W]", ["22 130", "21 900", "950"], [22130, 21900, 950]),
        ("Power [W]", ["22 130.5", "21 900.0", "950.5"], [22130.5, 21900, 950.5]),
    ],
)
def test_a_space_is_the_decimal_mark_where_it_cannot_part_thousands(tmp_path, name, cells, true, separator):
    assert values(column(tmp_path, cells, name, separator=separator)) == true


def test_a_space_may_be_stated_as_the_decimal_mark(tmp_path):
    assert values(column(tmp_path, ["22 130", "21 900"], "Power [kW]", decimal="space")) == [22.13, 21.9]


@pytest.mark.parametrize(
    ("mark", "above", "fraction"),
    [
        (",", "", ",500"),
        (",", "Range: 0,5 bar\n", ""),
        (",", "Range: 0,000 - 10,000 bar\n", ""),
        (",", "Interval\t60,0 s\nFirmware 1.2\n", ""),
        (",", "Decimal separator\t,\n", ""),
        (",", "Dezimaltrennzeichen: Komma\n", ""),
        (".", "", ".500"),
        (".", "Scale factor = 0.25\n", ""),
    ],
)
def test_the_stamps_or_the_preamble_settle_the_decimal_mark(tmp_path, mark, above, fraction):
    cells, times = [f"22{mark}130", f"21{mark}900"], [f"{time}{fraction}" for time in stamps(2)]
    separator = "\t" if mark == "," else ";"
    assert values(column(tmp_path, cells, "Power [kW]", above, times, separator)) == [22.13, 21.9]
    with pytest.raises(InputError, match="thousands or decimals"):
        column(tmp_path, cells, "Power [kW]", "Firmware 1.2\nDate 19.05\n", separator=separator)


def test_a_point_in_the_preamble_makes_commas_thousands(tmp_path):
    assert values(column(tmp_path, ["22,130", "950"], "P [W]", "CT: 2.5 A\n", separator="\t")) == [22130, 950]


@pytest.mark.parametrize(("name", "doubts"), [("Power [W]", 1), ("Power [kW]", 0)])
def test_watts_to_three_decimals_may_be_thousands(tmp_path, name, doubts):
    assert len(column(tmp_path, ["14.189", "14.205"], name, separator="\t").doubts) == doubts


@pytest.mark.parametrize(("bits", "places"), [(16, 0), (16, 1), (16, 2), (32, 0), (32, 3)])
@pytest.mark.parametrize("below", [[-5, -13, -15, -2], [-3] * 4, [-400, -350, -380, -390]])
def test_a_small_negative_power_that_wraps_is_negative(tmp_path, below, bits, places):
    counts = [21764, 22349, *below, 0, 22001]
    log = column(tmp_path, [f"{count % 2**bits / 10**places:.{places}f}" for count in counts], "Power [W]")
    assert values(log) == pytest.approx([count / 10**places for count in counts])
    assert "4 readings just under" in log.notes[-1]


@pytest.mark.parametrize(
    ("name", "true"),
    [
        ("Power [W]", [0, 300, 65012, 65210, 64980, 65320, 0]),
        ("Power [W]", [30000, 58000, 65400, 65500, 30000]),
        ("Power [kW]", [30.0, 30.1, 65.4, 65.5, 65.3]),
        ("Flow [m3/h]", [30.25, 65.432, 65.432, 65.432]),
        ("Energy [kWh]", [65400, 65500, 64, 3000, 6000]),
    ],
)
def test_true_readings_near_the_top_stay(tmp_path, name, true):
    assert values(column(tmp_path, true, name)) == true


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["电流", "电压", "瞬时流量"], "gbk"),
        (["1号泵出口压力(MPa)"], "gbk"),
        (["功率", "频率"], "gbk"),
        (["流量"], "gbk"),
        (["電流", "壓力"], "big5"),
        (["전류", "유량"], "cp949"),
        (["吐出圧力", "電力"], "cp932"),
        (["吐出圧力", "電力"], "euc_jp"),
        (["ความดัน", "กระแส"], "cp874"),
        (["РАСХОД", "Ток"], "cp1251"),
        (["Расход", "Давление"], "cp866"),
        (["Przepływ", "Ciśnienie"], "cp1250"),
        (["Basınç", "Güç"], "cp1254"),
        (["Förderhöhe", "Débit m³/h", "Größe"], "cp1252"),
    ],
)
def test_a_code_page_is_settled_by_the_words_that_it_gives(tmp_path, names, encoding):
    text = lines(("T", *names), *((time, *about(5, len(names))) for time in stamps(5)))
    assert (
        read_log(source(tmp_path, text.encode(encoding)), FileOptions(), sure_names=True).available == names
    )


def test_a_code_page_without_known_words_is_asked_for_where_it_matters(tmp_path):
    content = lines("T,甲乙丙,P", *((time, 1.5, 2.5) for time in stamps(5))).encode("gbk")
    with pytest.raises(InputError, match=r"(?s)encoding.*gb18030"):
        read_log(source(tmp_path, content), FileOptions(), sure_names=True)
    assert by_name(read(tmp_path, content, ["P"])) == {"P": [2.5] * 5}
    assert by_name(read(tmp_path, content, ["甲乙丙"], encoding="gbk")) == {"甲乙丙": [1.5] * 5}


@pytest.mark.parametrize(("names", "encoding"), [("泵,阀", "gbk"), ("負載,開度", "big5")])
def test_short_names_in_another_script_do_not_pass_for_western(tmp_path, names, encoding):
    content = lines(f"T,{names}", *((time, 1.5, 2.5) for time in stamps(5))).encode(encoding)
    with pytest.raises(InputError, match="encoding"):
        read_log(source(tmp_path, content), FileOptions(), sure_names=True)


@pytest.mark.parametrize(
    ("usual", "late", "true"),
    [
        ("2.25", "3.5", 3.5),
        ("2.25", "3.5-", -3.5),
        ("2.25", "3.5 bar", 3.5),
        ("2.25", "Bad", None),
        ("2.25", "NaN", None),
        ("2.25", "1e999", None),
        ("2", "3.5", 3.5),
        ("2", "3,5", 3.5),
    ],
)
def test_a_late_cell_is_read_with_care_after_thousands_of_bare_numbers(
    tmp_path, monkeypatch, usual, late, true
):
    monkeypatch.setattr(stream, "BLOCK_BYTES", 20_000)
    cells = [usual] * 2500 + [late] + [usual] * 2500
    assert values(column(tmp_path, cells)) == [float(usual)] * 2500 + [true] + [float(usual)] * 2500
