"""What the reader is shown."""

import json
import math
import re

import pytest

from audit.design.duty_point import duty_point
from audit.design.sizing import size_design
from audit.ingest.sources import FolderSources
from audit.report.design import render_sizing
from audit.units import unit
from tests.support.designs import BOILER, CURVE, LIFT, changed, check, size
from tests.support.paths import SAMPLES

NOT_ARITHMETIC = re.compile(r" at |next ")
BUSY = changed(
    BOILER + CURVE,
    site__units="US",
    duty__flow_margin="5 %",
    boiler__deaerator_dip="1 psi",
    pump__running=2,
    pump__bypass__flow="8 m3/h",
    pump__drive__efficiency=0.97,
    pump__transmission__kind="v-belt",
)


def sample(name):
    text = (SAMPLES / name / "design.toml").read_text(encoding="utf-8")
    return size_design(text, "design.toml", FolderSources(SAMPLES / name))


def si(figure):
    return unit(figure.unit).to_si(figure.value) if figure.unit else figure.value


def evaluate(step):
    text = re.sub(r"√(\w+)", r"√(\1)", step.formula.partition(" = ")[2])
    for sign, python in {"·": "*", "−": "-", "^": "**", "²": "**2", "√": "sqrt"}.items():
        text = text.replace(sign, python)
    names = {"g": 9.80665, "π": math.pi, "sqrt": math.sqrt, "log10": math.log10, "f": step.result.value}
    return eval(text, names | {figure.symbol: si(figure) for figure in step.inputs})


@pytest.mark.parametrize(
    "work",
    [
        lambda: sample("booster"),
        lambda: sample("boiler-feed"),
        lambda: size(BUSY),
        lambda: duty_point(
            "9 t/h", "60 psi", 0.7, motor_efficiency=0.9, drive_efficiency=0.95, hours=10, tariff=2
        ),
    ],
)
def test_every_formula_with_its_inputs_gives_its_result(work):
    """An invariant: a reader who repeats the sums gets what is printed."""
    steps = [
        step for part in work().working for step in part.steps if not NOT_ARITHMETIC.search(step.formula)
    ]
    assert len(steps) > 10
    assert {step.title: evaluate(step) for step in steps} == pytest.approx(
        {step.title: si(step.result) for step in steps}
    )


def test_us_units_change_the_showing_and_not_the_answer():
    metric, us = size(LIFT + CURVE), size(changed(LIFT + CURVE, site__units="US"))
    assert us.points == metric.points
    assert (us.motor.standard, us.report.paper) == ("NEMA", "Letter")
    assert "440.3 gpm at 229.7 ft" in check(us, "normal").message
    assert "m³/h" not in render_sizing(us).split("<main>")[1].split("</main>")[0]


def test_the_samples_tell_their_stories():
    booster, feed = sample("booster"), sample("boiler-feed")
    assert (booster.static_head_m, booster.head_m) == pytest.approx((54, 65), abs=0.6)
    assert [each.check for each in feed.checks if each.status == "fail"] == ["npsh"]
    assert (booster.motor.size_kw, feed.motor.size_kw) == (11, 18.5)


def test_the_command_writes_the_sheet_and_a_failed_check_is_a_result(cli, tmp_path):
    name = "<script>alert(1)</script> [red]x"
    design = changed(LIFT, site__name=name, suction__level="-9 m", pump__npsh_required="4 m")
    (tmp_path / "design.toml").write_text(design, encoding="utf-8")
    shown = cli("size", "design.toml", "--out", "out", cwd=tmp_path)
    assert shown.returncode == 0
    assert name in shown.stdout
    assert "FAIL" in shown.stdout
    page = (tmp_path / "out" / "design.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "Raise the suction level by" in page
    printed = cli("size", "design.toml", "--json", "--out", "out", cwd=tmp_path).stdout
    assert json.loads(printed) == json.loads((tmp_path / "out" / "design.json").read_text(encoding="utf-8"))


def test_the_command_refuses_the_impossible_and_writes_nothing(cli, tmp_path):
    (tmp_path / "design.toml").write_text(changed(LIFT, fluid__temperature="110 degC"), encoding="utf-8")
    refused = cli("size", "design.toml", cwd=tmp_path)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "boiling point" in refused.stderr
    assert not (tmp_path / "reports").exists()
