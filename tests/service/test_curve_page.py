"""The curve page, in Chromium and without it. Planted truth: the formulas that the sheets are drawn from."""

import datetime as dt
import io
import math
import time
import tomllib
from contextlib import closing

import numpy as np
import pytest
from PIL import Image

from audit.datasheet.sheet_file import open_document
from audit.datasheet.straightening import straightened
from audit.ingest.files.curves.curve_file import read_curve
from audit.ingest.sources import Source
from audit.service.processes import CrashError, Worker
from audit.site.channels import FileOptions
from audit.store.storage.catalogue import Store
from tests.support import sheets, uploads
from tests.support.browser import browser, visit  # noqa: F401
from tests.support.serving import audited, finished, upload
from tests.support.sheets import FULL, Trim

TYPED = "Flow [m3/h]; Head [m]; Efficiency [%]\n0; 50\n50, 46, 60\n100\t38\t75\n130 30 70,5\n"


def pdf(tmp_path, *pages):
    return sheets.pdf(tmp_path / "sheet.pdf", *pages).read_bytes()


def scan(tmp_path, page, crooked=0.0):
    """A grey JPEG at 110 dpi."""
    with open_document(sheets.pdf(tmp_path / "sheet.pdf", page)) as document:
        image = document.render(1).image.rotate(crooked, Image.Resampling.BICUBIC, fillcolor="white")
    image.convert("L").resize((909, 1286), Image.Resampling.LANCZOS).save(
        file := io.BytesIO(), "JPEG", quality=60
    )
    return file.getvalue()


def saved(server, site):
    """The newest curve file that the store has."""
    store = Store(server.store)
    file = [file for file in store.history(store.site(site)).files if "-curve" in file.name][-1]
    return read_curve(Source(file.name, file.path), FileOptions())


def worst(table, values, true):
    """As a share of the highest value."""
    known = ~np.isnan(values)
    expected = true(table.flow_m3_s[known] * 3600)
    return np.abs(values[known] - expected).max() / expected.max()


class Tracer:
    """Clicks at places on a drawn page, a pixel or two off as a hand does."""

    def __init__(self, seen):
        self.seen, self.page, self.clicks = seen, seen.page, 0
        self.page.set_default_timeout(90_000)
        self.page.locator(".tools").wait_for()

    def spot(self, x, y):
        return self.page.evaluate(
            """([x, y]) => {
              const [frame, image] = [".window", ".paper img"].map((each) => document.querySelector(each));
              frame.scrollIntoView({ block: "end" });
              frame.scrollTop = y * image.height - frame.clientHeight / 2;
              const { left, top, width, height } = image.getBoundingClientRect();
              return [left + x * width, top + y * height];
            }""",
            [x / 595, 1 - y / 842],
        )

    def click(self, x, y, typing=""):
        self.clicks += 1
        left, top = self.spot(x, y)
        self.page.mouse.click(left + 2 * math.sin(2 * self.clicks), top + 2 * math.cos(3 * self.clicks))
        self.page.keyboard.type(typing)

    def drag(self, start, pixels_up):
        left, top = self.spot(*start)
        self.page.mouse.move(left, top)
        self.page.mouse.down()
        self.page.mouse.move(left, top - pixels_up, steps=3)
        self.page.mouse.up()

    def confirm(self):
        with self.page.expect_navigation():
            self.page.get_by_role("button", name="Confirm the curve").click()

    @property
    def points(self):
        return self.page.get_by_label("Points", exact=True)


def at_flow(flow):
    return 100 + 400 * flow / 140


@pytest.mark.browser
def test_a_crooked_scan_is_traced_among_its_neighbours(server, site, visit, tmp_path):  # noqa: F811
    upload(server.client, site, {"scan.jpg": scan(tmp_path, sheets.catalogue(), crooked=1.5)})
    user, trim = Tracer(visit(f"{server.url}/sites/{site}/curve")), Trim(0.925)
    page = user.page

    def on_head(flow):
        return at_flow(flow), 500 + 280 * (trim.head(flow) - 10) / 50

    assert "low end of the flow scale" in page.get_by_role("status").inner_text()
    for x, y, number in [(100, 498, "0"), (at_flow(120), 498, "120"), (97, 528, "15"), (97, 752, "55")]:
        user.click(x, y, number)
    assert page.get_by_role("status").inner_text() == "Choose the unit of the flow scale."
    page.get_by_label("Unit of the flow scale").select_option("m³/h")
    page.get_by_label("Unit of the line's scale").select_option("m")
    for flow in (0.5, 45, 85, 120):
        user.click(*on_head(flow))
    page.get_by_label("Efficiency", exact=False).first.check()
    page.get_by_label("It is shown as contours").check()
    for flow in (30, 60, 90, 110):
        user.click(*on_head(flow), f"{100 * trim.efficiency(flow):.1f}".replace(".", ","))
    page.get_by_label("Shaft power P2").check()
    user.click(97, 240, "0")
    user.click(97, 384, "160")
    page.get_by_label("Unit of the line's scale").select_option("kW")
    for flow in (0.5, 45, 85, 120):
        user.click(at_flow(flow), 240 + 9 * trim.shaft(flow))
    page.get_by_label("Speed", exact=True).fill("2950 rpm")
    user.confirm()

    # The slip in the power scale is caught, and the tracing is still there to be corrected.
    assert "ρgQH/η comes to 0.1" in page.get_by_role("alert").inner_text()
    page.get_by_label("Shaft power P2").check()
    page.get_by_label("Number at the second tick of the line's scale").fill("16")
    assert user.seen.barriers() == {}
    user.confirm()
    table = saved(server, site)
    assert (table.facts.origin, table.facts.source, table.facts.speed_rpm) == (
        "traced",
        "scan.jpg page 1",
        2950,
    )
    assert np.count_nonzero(table.head_m > 0) > 20
    assert worst(table, table.head_m, trim.head) < 0.005
    assert worst(table, table.shaft_w / 1000, trim.shaft) < 0.015
    assert worst(table, table.efficiency, trim.efficiency) < 0.015
    assert [error for error in user.seen.errors if "status of 422" not in error] == []


@pytest.mark.browser
def test_a_sheet_dropped_with_the_logs_is_confirmed_or_dragged(server, site, visit, tmp_path):  # noqa: F811
    seen = visit(f"{server.url}/sites/{site}")
    files = {
        **uploads.logs(dt.date(2025, 3, 1), 1),
        "Pump.pdf": pdf(tmp_path, sheets.SheetPage(), sheets.stacked()),
    }
    seen.page.get_by_label("Drop files here").set_input_files(
        [
            {"name": name, "mimeType": "", "buffer": data.encode() if isinstance(data, str) else data}
            for name, data in files.items()
        ]
    )
    seen.page.get_by_role("button", name="Upload").click()
    user = Tracer(seen)
    as_read, middle = user.points.input_value(), (at_flow(65), 520 + 6 * (FULL.head(65) - 20))
    user.drag(middle, 25)
    assert user.points.input_value() != as_read
    user.page.get_by_role("button", name="Undo").click()
    user.confirm()
    assert user.page.url.endswith("/channels")
    assert user.page.get_by_label("Maker's curve").input_value() == "pump-curve.csv"
    assert "Unreadable" not in user.page.content()
    table = saved(server, site)
    assert (table.facts.origin, table.facts.source, table.facts.speed_rpm) == (
        "datasheet",
        "Pump.pdf page 2",
        2950,
    )
    assert worst(table, table.head_m, FULL.head) < 0.002

    user.page.goto(f"{server.url}/sites/{site}/curve")
    user = Tracer(seen)
    user.drag(middle, 12)
    user.confirm()
    moved = saved(server, site)
    assert moved.facts.origin == "traced"
    assert np.count_nonzero(np.abs(moved.head_m - table.head_m) > 0.5) == 1
    assert seen.errors == []


@pytest.mark.browser
def test_a_trim_is_chosen_and_typed_points_are_drawn_on_a_phone(server, site, visit, tmp_path):  # noqa: F811
    upload(server.client, site, {"range.pdf": pdf(tmp_path, sheets.catalogue())})
    user = Tracer(visit(f"{server.url}/sites/{site}/curve", width=390))
    user.points.fill("Flow [m3/h]; Head [m]\n0; 50\n50; 46\n100; 38\n")
    assert user.page.locator(".of-head circle").count() == 3 + 2  # and the two ticks of its scale
    user.page.get_by_label("Trim or speed").select_option(label="170 mm")
    user.page.get_by_role("button", name="Read it").click()
    user.page.get_by_text("The curve was read from the sheet.").wait_for()
    user = Tracer(user.seen)
    assert (user.seen.barriers(), user.seen.scrolls_sideways()) == ({}, False)
    user.confirm()
    table = saved(server, site)
    assert table.facts.impeller_diameter_m == pytest.approx(0.17)
    assert worst(table, table.head_m, Trim(0.85).head) < 0.002


def test_typed_points_become_the_pump_s_curve_and_the_sheet_is_no_stray_file(server, client, site):
    files = uploads.logs(dt.date(2025, 3, 1), 1) | {"site.toml": uploads.SITE, "photo.png": b"not a picture"}
    assert audited(client, site, files | {"curve.csv": uploads.CURVE})["problems"] == []
    form = {"points": TYPED, "speed": "1450 rpm"}
    address = f"/sites/{site}/curve"
    assert "No pump is ticked" in client.post(address, data=form).text
    assert "neither a PDF nor a picture" in client.post(address, data=form).text
    answer = client.post(address, data=form | {"pump-0": "yes"})
    audit = finished(client, answer.headers["location"].rsplit("/")[-1])
    curve = client.get(f"/api/v1/audits/{audit['id']}/result").json()["pumps"][0]["curve"]
    assert (curve["origin"], curve["speed_rpm"], curve["head_m"][0]) == ("table", 1450, 50)
    assert list(saved(server, site).efficiency[1:]) == pytest.approx([0.6, 0.75, 0.705])

    # A second curve does not take the first one's name, which another pump may use.
    client.post(address, data={"points": TYPED.replace("0; 50", "0; 51"), "pump-0": "yes"})
    settings = tomllib.loads(client.get(f"/api/v1/sites/{site}/site-file").text)
    assert settings["pump"][0]["curve"] == {"file": "photo-curve-2.csv"}


@pytest.mark.parametrize(
    ("form", "why"),
    [
        ({"points": "Flow [m3/h]; Head [m]\n"}, "table of points is empty"),
        ({"points": TYPED + "140; 48\n150; 20\n"}, "zigzags"),
        ({"points": TYPED, "speed": "2950"}, "has no unit"),
        ({"points": "</textarea><u>a;b\n1;2\n2;3\n"}, "no flow column"),
    ],
)
def test_what_is_wrong_comes_back_with_what_was_typed(server, client, site, form, why):
    answer = client.post(f"/sites/{site}/curve", data=form)
    assert (answer.status_code, why in answer.text, "<u>" in answer.text) == (422, True, False)
    assert form["points"][-12:] in answer.text
    assert client.get(f"/api/v1/sites/{site}/uploads").json() == []


def test_another_site_s_sheet_is_not_shown(client, site, tmp_path):
    kept = upload(client, site, {"sheet.pdf": pdf(tmp_path, sheets.head_only())}).json()["upload"]["files"][0]
    other = client.post("/api/v1/sites", json={"name": f"Beside {site}"}).json()["id"]
    found = [client.get(f"/sites/{each}/curve/picture?sheet={kept['sha256']}") for each in (site, other)]
    assert [answer.status_code for answer in found] == [200, 404]


def test_work_that_takes_too_long_is_ended_and_the_next_goes_on():
    with closing(Worker()) as worker:
        with pytest.raises(CrashError):
            worker.call(time.sleep, 600, longest_s=0.5)
        assert worker.call(abs, -3, longest_s=600) == 3


def test_a_straight_picture_is_not_turned(tmp_path):
    image = Image.open(io.BytesIO(scan(tmp_path, sheets.catalogue())))
    assert straightened(image) is image
