"""Planted truth: from a drawn sheet, through the command, to the audit that uses its file."""

import json
import subprocess
import sys

import pytest
from PIL import Image

import audit
from audit.datasheet.choosing import CurveRequest
from audit.datasheet.reading import read_sheet
from audit.datasheet.sheet_file import open_document
from audit.errors import BadValueError
from tests.support import sheets
from tests.support.sheets import FULL

SITE = """
[[pump]]
id = "P"
curve = { file = "curve.csv" }
motor = { efficiency = "88 %", part_load = "constant" }
[pump.channels]
flow = { file = "test.csv", column = "flow" }
head = { file = "test.csv", column = "head" }
power = { file = "test.csv", column = "power" }
"""


def site_in(folder):
    rows = "".join(f"{flow},{FULL.head(flow)},{FULL.input(flow)}\n" for flow in (60, 80, 100))
    (folder / "test.csv").write_text("flow [m3/h],head [m],power [kW]\n" + rows)
    (folder / "site.toml").write_text(SITE)
    return folder / "site.toml"


def test_the_file_serves_an_audit_which_says_where_it_came_from(cli, tmp_path):
    sheets.pdf(tmp_path / "P &1.pdf", sheets.SheetPage(), sheets.stacked())
    done = cli("curve", "P &1.pdf", "--out", "curve.csv", cwd=tmp_path)
    assert "check its points against the sheet in curve.png" in done.stdout
    with Image.open(tmp_path / "curve.png") as picture:
        # The head line starts at 52 m, on the left edge of its frame: 100 and 712 points from the corner.
        x, y = (round(points * picture.height / 842) for points in (100, 842 - 712))
        assert (212, 20, 90) in [picture.getpixel((x, y - up)) for up in range(10)]
    read = audit.run(site_in(tmp_path))
    curve = read.result.pumps[0].curve
    assert (curve.origin, curve.source, curve.speed_rpm) == ("datasheet", "P &1.pdf page 2", 2950)
    assert read.result.pumps[0].reconciliation.deviation == pytest.approx(0, abs=0.005)
    assert "sheet, P &amp;1.pdf page 2." in read.html()

    text = (tmp_path / "curve.csv").read_text(encoding="utf-8")
    (tmp_path / "curve.csv").write_text(text.replace("origin: datasheet", "origin: traced"), encoding="utf-8")
    traced = audit.run(tmp_path / "site.toml")
    tolerances = [
        {each.accuracy for each in done.result.pumps[0].reconciliation.budget if "Curve" in each.title}
        for done in (read, traced)
    ]
    assert [{text[1:2] for text in found} for found in tolerances] == [{"5"}, {"7"}]
    assert "so its tolerance is widened" in traced.html()


def test_json_writes_nothing(cli, tmp_path):
    sheet = sheets.pdf(tmp_path / "sheet.pdf", sheets.twin_axes())
    last = json.loads(cli("curve", sheet, "--json", cwd=tmp_path).stdout)["points"][-1]
    true = [130, FULL.head(130), FULL.efficiency(130), FULL.shaft(130), FULL.input(130), FULL.npshr(130)]
    keys = ["flow_m3_h", "head_m", "efficiency", "shaft_kw", "input_kw", "npshr_m"]
    assert last == pytest.approx(dict(zip(keys, true, strict=True)), rel=0.002)
    assert list(tmp_path.iterdir()) == [sheet]


def test_a_question_exits_with_2_and_writes_no_curve(cli, tmp_path):
    done = cli("curve", sheets.pdf(tmp_path / "sheet.pdf", sheets.catalogue()), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "numbered in sheet-curve.png" in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"sheet.pdf", "sheet-curve.png"}


def test_an_audit_imports_nothing_for_sheets(tmp_path):
    (tmp_path / "curve.csv").write_text("Q [m3/h],H [m]\n0,52\n80,43\n130,29\n")
    arguments = ["run", str(site_in(tmp_path)), "--out", str(tmp_path)]
    program = (
        "import sys, audit.cli\n"
        f"audit.cli.app({arguments!r}, standalone_mode=False)\n"
        "print([name for name in sys.modules if name.startswith(('audit.datasheet', 'pypdfium2', 'PIL'))])"
    )
    done = subprocess.run([sys.executable, "-X", "utf8", "-c", program], capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b"[]"


@pytest.mark.parametrize(
    ("write", "page", "why"),
    [
        (lambda path: path.write_text("Q,H\n1,2\n"), 1, "neither a PDF nor a picture"),
        (lambda path: path.write_bytes(b"%PDF-1.4\n1 0 obj"), 1, "damaged"),
        (lambda path: None, 1, "could not be read"),
        (lambda path: sheets.pdf(path, sheets.SheetPage()), 2, "no page 2"),
        (lambda path: Image.new("1", (9000, 9000)).save(path, "PNG"), 1, "80 million pixels"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(tmp_path, write, page, why):
    write(tmp_path / "sheet")
    with pytest.raises(BadValueError, match=why), open_document(tmp_path / "sheet") as document:
        document.render(read_sheet(document, CurveRequest(page)).page)


def test_a_long_catalogue_is_not_searched(tmp_path):
    pages = [sheets.SheetPage()] * 60 + [sheets.head_only()]
    with open_document(sheets.pdf(tmp_path / "sheet.pdf", *pages)) as document:
        assert "--page N" in read_sheet(document, CurveRequest()).outcome.fix
        assert read_sheet(document, CurveRequest(61)).curve
