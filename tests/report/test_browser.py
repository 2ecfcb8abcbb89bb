"""The report in headless Chromium, with WebGL turned off."""

import json
import re

import pypdfium2
import pytest

from audit.report.audit import render_audit
from audit.result.model import Result
from tests.support import made_up
from tests.support.browser import FLAGS, browser, find_chromium, visit  # noqa: F401
from tests.support.paths import SAMPLES
from tests.support.report_text import with_text

pytestmark = pytest.mark.browser

CUT_OR_OVERLAPPING = """plot => {
  const frame = plot.getBoundingClientRect();
  const labels = [...plot.querySelectorAll("text")].filter(text => text.textContent.trim())
    .map(text => [text.textContent, text.getBoundingClientRect()]);
  const cut = ([, box]) => box.left < frame.left - 1 || box.right > frame.right + 1
    || box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
  const meet = (a, b) => a !== b && Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  return labels.filter(label => cut(label) || labels.some(other => meet(label[1], other[1])))
    .map(([text]) => text);
}"""
MARKS = ".scatterlayer .point, .scatterlayer .js-line, .barlayer .point, .heatmaplayer image"


@pytest.fixture
def report(tmp_path, visit):  # noqa: F811
    def open_report(result, **window):
        samples = made_up.samples(rows=1000)
        page = render_audit(result, {pump.id: samples for pump in result.pumps})
        (tmp_path / "report.html").write_text(page, encoding="utf-8")
        return visit(tmp_path / "report.html", **window)

    return open_report


def fetched(seen):
    return [address for address in seen.requests[1:] if not address.startswith(("blob:", "data:"))]


@pytest.mark.parametrize("width", [1280, 390])
def test_every_chart_is_drawn_whole_with_no_error_request_or_sideways_scroll(report, width):
    seen = report(made_up.result(), width=width)
    plots = seen.draw_charts()
    assert len(plots) == 8
    assert all(plot.locator(MARKS).count() for plot in plots)
    assert [label for plot in plots for label in plot.evaluate(CUT_OR_OVERLAPPING)] == []
    assert not seen.scrolls_sideways()
    assert (seen.errors, fetched(seen)) == ([], [])


def test_the_figures_of_a_real_run_are_those_of_its_result_file(cli, visit, tmp_path):  # noqa: F811
    site = SAMPLES / "boiler-feed" / "site.toml"
    assert cli("run", site, "--out", tmp_path).returncode == 0
    pump = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))["pumps"][0]
    seen = visit(tmp_path / "report.html")

    def figures(selector):
        texts = seen.page.locator(selector).all_text_contents()
        return [float(re.search(r"-?[\d.]+", t.replace("−", "-").replace(",", ""))[0]) for t in texts]

    found, year = pump["reconciliation"], pump["year"]
    gap, preferred, *yearly = figures(".tile .value")
    assert [gap, preferred] == [round(100 * found["deviation"]), round(100 * pump["regions"]["preferred"])]
    assert yearly == [float(f"{v:.2g}") for v in (year["energy_kwh"], year["recoverable_cost"]["value"])]
    assert figures(".points td:nth-child(3)") == [round(point["flow_m3_h"], 1) for point in pump["duty"]]
    chain = [round(kw, 1) for kw in found["chain"].values() if kw is not None]
    assert figures(".waterfall td:nth-child(3)")[: len(chain)] == chain
    codes = seen.page.locator("[data-code]").evaluate_all("all => all.map(one => one.dataset.code)")
    assert codes == [finding["code"] for finding in pump["findings"]]
    assert (seen.errors, fetched(seen)) == ([], [])


def test_a_station_opens_without_drawing_yet_prints_every_chart(report):
    seen = report(made_up.result(made_up.pump("A"), made_up.pump("B")))
    assert seen.page.locator(".plot").last.locator("svg").count() == 0
    seen.page.evaluate(
        """addEventListener("beforeprint", () => window.printed = {
          blank: [...document.querySelectorAll(".plot")].filter(plot => !plot.querySelector(MARKS)).length,
          folded: document.querySelectorAll("details:not([open])").length})""".replace("MARKS", repr(MARKS))
    )
    seen.page.pdf()
    assert seen.page.evaluate("window.printed") == {"blank": 0, "folded": 0}
    assert seen.page.locator("details:not([open])").count() > 0
    assert seen.errors == []


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_eight_pumps_print_a_summary_of_two_pages_to_sign_and_then_an_appendix(tmp_path, visit, paper):  # noqa: F811
    result = made_up.result(*map(made_up.pump, "12345678"), report={"paper": paper})
    page = render_audit(result, dict.fromkeys("12345678", made_up.table(seconds=[1.0])))
    (tmp_path / "report.html").write_text(page, encoding="utf-8")
    pdf = visit(tmp_path / "report.html").page.pdf(prefer_css_page_size=True, page_ranges="1-3")
    _, second, third = (each.get_textpage().get_text_bounded() for each in pypdfium2.PdfDocument(pdf))
    assert "Approved by" in second
    assert ("Appendix: the detail" in second, "Appendix: the detail" in third) == (False, True)


def test_with_a_mouse_the_toolbar_lies_clear_of_the_data(report):
    for plot in report(made_up.result()).draw_charts():
        toolbar = plot.locator(".modebar").bounding_box()
        panels = [panel.bounding_box() for panel in plot.locator(".nsewdrag").all()]
        assert toolbar["y"] >= max(panel["y"] + panel["height"] for panel in panels)


def test_with_no_mouse_there_is_no_toolbar(browser, report, tmp_path):  # noqa: F811
    touched = report(made_up.result(), has_touch=True).page
    no_pointer = "--blink-settings=primaryHoverType=1,availableHoverTypes=1,primaryPointerType=1"
    with browser.browser_type.launch(executable_path=find_chromium(), args=[*FLAGS, no_pointer]) as bare:
        preview = bare.new_page()
        preview.goto((tmp_path / "report.html").as_uri())
        for page in (touched, preview):
            plot = page.locator(".plot").first
            plot.scroll_into_view_if_needed()
            plot.locator(".main-svg").first.wait_for(state="attached")
            assert page.locator(".modebar-btn").count() == 0


def test_letter_paper_is_asked_of_the_printer(report):
    pdf = report(made_up.result(made_up.bare_pump(), report={"paper": "Letter"})).page.pdf(
        prefer_css_page_size=True
    )
    assert set(re.findall(rb"/MediaBox \[0 0 (\d+) (\d+)", pdf)) == {(b"612", b"792")}


def test_names_with_markup_stay_text_and_long_ones_fit_a_phone(report):
    extra = "<b id=made>x</b></script>%{y}" + "W" * 40
    station = made_up.result(made_up.pump("A"), made_up.pump("B"), currency=None)
    seen = report(Result.model_validate(with_text(station.model_dump(mode="json"), extra)), width=390)
    seen.page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    log = seen.page.get_by_role("group", name="The log").first
    log.scroll_into_view_if_needed()
    log.locator(".main-svg").first.wait_for(state="attached")
    log.evaluate(
        "plot => Plotly.Fx.hover(plot, [{curveNumber: plot.data.length - 3, pointNumber: 0}], 'xy6')"
    )
    assert f"Title of off-bep-low{extra}" in log.locator(".hoverlayer").text_content()
    assert seen.page.locator("h1").inner_text() == f"Made-up site{extra}"
    assert seen.page.locator("#made").count() == 0
    assert not seen.scrolls_sideways()
    assert (seen.errors, fetched(seen)) == ([], [])


def test_the_policy_keeps_the_page_from_loading_even_a_file_beside_it(report, tmp_path):
    (tmp_path / "beside.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')
    seen = report(made_up.result(made_up.bare_pump()))
    load = """() => new Promise(done => Object.assign(new Image(),
      {onload: () => done("loaded"), onerror: () => done("refused"), src: "beside.svg"}))"""
    assert seen.page.evaluate(load) == "refused"
    assert "Content Security Policy" in seen.errors[0]


@pytest.mark.parametrize(("required", "outcome"), [("", pytest.skip), ("1", pytest.fail)])
def test_without_chromium_the_tests_skip_unless_it_is_required(monkeypatch, tmp_path, required, outcome):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PUMP_AUDIT_REQUIRE_BROWSER", required)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="Chromium") as stopped:
        find_chromium()
    assert stopped.type is outcome.Exception
