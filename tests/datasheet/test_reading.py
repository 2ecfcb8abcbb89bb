"""Planted truth: sheets drawn from the formulas in `tests.support.sheets`."""

import numpy as np
import pytest

from audit.datasheet.choosing import CurveRequest
from audit.datasheet.reading import read_sheet
from audit.datasheet.sheet_file import open_document
from audit.errors import BadValueError
from audit.units import parse_quantity
from tests.support import sheets
from tests.support.sheets import FULL, Panel, SheetPage, Trim, catalogue, head_only, stacked, twin_axes

EVERY = {"head", "efficiency", "shaft", "npshr"}


@pytest.fixture
def read(tmp_path):
    def outcome(*pages, variant=None, **wanted):
        with open_document(sheets.pdf(tmp_path / "sheet.pdf", *pages)) as document:
            return read_sheet(
                document, CurveRequest(variant=variant and parse_quantity(variant), **wanted)
            ).outcome

    return outcome


def assert_curve(curve, lines, trim=FULL, within=0.003):
    assert not isinstance(curve, BadValueError), curve
    assert set(curve.lines) == lines
    flows = curve.flows_m3_s * 3600
    assert flows[[0, -1]] == pytest.approx(trim.flows[[0, -1]], abs=1)
    for name, values in curve.columns().items():
        true = getattr(trim, name)(flows) * (1000 if name in ("shaft", "input") else 1)
        assert values == pytest.approx(true, abs=within * true.max()), name


def assert_declined(outcome, why):
    assert isinstance(outcome, BadValueError)
    assert why in str(outcome)


@pytest.mark.parametrize("pen", [*sheets.STROKED, *sheets.FILLED])
def test_however_the_line_was_drawn(read, pen):
    assert_curve(read(stacked(pen)), EVERY, within=0.015 if pen == "pixels" else 0.003)


@pytest.mark.parametrize(
    ("draw", "lines"),
    [
        (twin_axes, EVERY | {"input"}),
        (lambda: twin_axes(labels=("", "")), EVERY | {"input"}),
        (sheets.named_inside, {"head", "shaft", "npshr"}),
        (sheets.spreadsheet, {"head", "efficiency"}),
        (head_only, {"head"}),
    ],
)
def test_each_layout(read, draw, lines):
    assert_curve(read(draw()), lines)


def test_labels_are_snapped_to_their_own_ticks_and_not_to_the_minor_ones(read):
    assert_curve(read(stacked(lift=2.6, twice=True)), EVERY)


def test_efficiency_and_power_on_one_grid_are_not_swapped(read):
    """From a minimum flow on, either line has a shape that would do for the other."""
    page, flows = SheetPage(), FULL.flows[20:]
    panel = Panel(page, 300, 400)
    percent = panel.axis("Efficiency [%]", 0, 100, 10, "right", 0.01)
    power = Panel(page, 300, 400, left=44).axis("P2 [kW]", 0, 30, 5)
    for y, function in (
        (panel.axis("H [m]", 0, 55, 5), FULL.head),
        (percent, FULL.efficiency),
        (power, FULL.shaft),
    ):
        page.line(np.column_stack([panel.x(flows), y(function(flows))]))
    panel.flow_axis("Q [m³/h]")
    lines = read(page).lines
    assert lines["shaft"].at(flows / 3600) == pytest.approx(1000 * FULL.shaft(flows), rel=0.003)
    assert lines["efficiency"].at(flows / 3600) == pytest.approx(FULL.efficiency(flows), rel=0.003)


@pytest.mark.parametrize("turned", [True, False])
def test_a_page_that_was_drawn_sideways(read, turned):
    page = stacked()
    page.sideways, page.turned = True, turned
    assert_curve(read(page), EVERY)


def test_what_is_clipped_away_is_not_read(read):
    page = head_only()
    drawn = next(at for at, operator in enumerate(page.operators) if operator.startswith(sheets.BLUE))
    page.operators[drawn] = f"q 100 400 {400 * 100 / 140} 300 re W n {page.operators[drawn]} Q"
    assert read(page).flows_m3_s[-1] * 3600 == pytest.approx(100, abs=0.3)


def test_a_panel_whose_flow_has_no_unit_takes_it_from_one_with_the_same_numbers(read):
    for step, unit, lines in ((20, 1.0, EVERY), (5, 3.6, None)):
        page = stacked()
        Panel(page, 520, 240).flow_axis("", step, unit)
        outcome = read(page)
        assert_curve(outcome, lines) if lines else assert_declined(outcome, "No chart")


def test_gallons_are_imperial_where_another_scale_shows_it(read):
    page = catalogue()
    page.operators.remove(next(each for each in page.operators if "Q [m³/h]".encode("cp1252").hex() in each))
    assert_curve(read(page, line=1), {"head", "shaft", "npshr"})


def test_head_in_bar_takes_the_sheet_s_density(read):
    page = SheetPage()
    panel = Panel(page, 400, 300)
    panel.plot(panel.axis("Pressure (bar)", 0, 6, 1, unit=1e5 / 850 / 9.80665), FULL.head)
    panel.flow_axis("Flow (Imp. gpm)", 100, sheets.IMPERIAL_GPM)
    page.text(100, 760, "Density: 0.85 kg/dm³")
    curve = read(page)
    assert_curve(curve, {"head"})
    assert curve.facts.density_kg_m3 == pytest.approx(850)


@pytest.mark.parametrize(
    ("title", "notes", "power_at", "lines"),
    [
        ("P2 [kW]", (), None, EVERY),
        ("Power [kW]", (), None, EVERY),
        ("P1 [kW]", (), None, {"head", "input", "npshr"}),
        ("Power [kW]", ("Overall efficiency: 61 %",), None, {"head", "npshr"}),
        ("Power input [kW]", (), None, {"head", "npshr"}),
        ("Power input [kW]", (), "shaft", EVERY),
        ("Power input [kW]", ("Pump efficiency: 69 %",), None, EVERY),
    ],
)
def test_only_words_tell_p1_from_p2(read, title, notes, power_at, lines):
    """The lines are the same each time. An efficiency that balances P1 is not the pump's own."""
    assert set(read(stacked(power=title, notes=notes), power_at=power_at).lines) == lines


def test_the_pump_s_efficiency_beside_p1(read):
    curve = read(stacked(power="P1 [kW]", power_scale=1 / sheets.MOTOR_EFFICIENCY))
    assert_curve(curve, {"head", "efficiency", "input", "npshr"})


@pytest.mark.parametrize("scale", [0.9, 1.1, 1 / sheets.HP])
def test_a_sheet_that_contradicts_itself_is_declined(read, scale):
    assert_declined(read(stacked(power_scale=scale)), "contradicts itself")


def test_lines_that_were_fitted_separately_are_no_contradiction(read):
    assert set(read(stacked(power_scale=1.025)).lines) == EVERY


@pytest.mark.parametrize(
    ("labels", "variant", "speed", "impeller"),
    [
        (("Ø 200", "Ø 185", "Ø 170"), "185 mm", 2950, 0.185),
        (('8"', '7.4"', '6.8"'), "188 mm", 2950, 0.18796),
        (("200", "185", "170"), "185 mm", 2950, 0.185),
        (("2.000 rpm", "1.850 rpm", "1.700 rpm"), "1850 rpm", 1850, None),
    ],
)
def test_the_trim_or_speed_that_is_asked_for(read, labels, variant, speed, impeller):
    curve = read(catalogue(labels), variant=variant)
    assert_curve(curve, {"head", "shaft", "npshr"}, Trim(0.925))
    assert (curve.facts.speed_rpm, curve.facts.impeller_diameter_m) == pytest.approx((speed, impeller))


def test_it_asks_which(read):
    assert_declined(
        read(catalogue()),
        "1: 200 mm, 2: 185 mm, 3: 170 mm.",
    )
    assert_declined(read(catalogue()), '--impeller "200 mm"')
    assert_declined(read(catalogue(), variant="190 mm"), "No one line could be told to be for 190 mm")
    assert_declined(read(catalogue(), line=4), "no line 4")


def test_lines_without_labels_are_counted_from_the_top(read):
    curve = read(catalogue(("", "", "")), line=3)
    assert_curve(curve, {"head", "shaft", "npshr"}, Trim(0.85))
    assert curve.facts.speed_rpm is None


@pytest.mark.parametrize(("first", "lines"), [(20, {"head", "npshr"}), (34, {"head"})])
def test_an_npshr_line_that_starts_beyond_the_head_line_is_left_out(read, first, lines):
    page, small, flows = SheetPage(), Trim(0.6), FULL.flows[first:]
    upper, lower = Panel(page, 400, 300), Panel(page, 200, 150)
    upper.plot(upper.axis("Head [m]", 0, 30, 5), small.head, small)
    page.line(np.column_stack([lower.x(flows), lower.axis("NPSHr [m]", 0, 8, 2)(FULL.npshr(flows))]))
    lower.flow_axis("Flow [m³/h]")
    curve = read(page)
    assert set(curve.lines) == lines
    assert any("NPSHr, so that is left out" in note for note in curve.notes) == ("npshr" not in lines)


def selection(*notes):
    """The whole curve of one trim, between the head lines of a larger and a smaller one."""
    page = stacked(notes=notes)
    panel = Panel(page, 520, 240)
    for trim, label in ((Trim(1.05), "Ø 210"), (Trim(0.9), "Ø 180")):
        panel.plot(lambda head: 520 + 6 * (head - 20), trim.head, trim, label, sheets.BLACK)
    return page


def test_a_selection_is_read_only_if_it_names_its_impeller(read):
    """A catalogue too may draw efficiency and power for one trim alone."""
    named = selection("Impeller diameter: 200 mm", "Max. impeller: 210 mm", "Speed: 2950 rpm")
    for curve in (read(named), read(named, variant="200 mm")):
        assert_curve(curve, EVERY)
        assert (curve.facts.impeller_diameter_m, curve.facts.speed_rpm) == pytest.approx((0.2, 2950))
    assert_curve(read(named, variant="180 mm"), {"head", "npshr"}, Trim(0.9))
    assert_declined(read(selection()), "several head curves")


def test_a_head_line_of_which_part_is_missing_is_declined(read):
    page = stacked()
    drawn = next(at for at, operator in enumerate(page.operators) if operator.startswith(sheets.BLUE))
    page.operators[drawn] = f"q 100 520 300 240 re W n {page.operators[drawn]} Q"
    assert_declined(read(page), "may be broken")


def test_the_page_to_trace_on_is_the_one_headed_as_curves(tmp_path):
    headed = SheetPage()
    headed.text(100, 800, "Pump curves")
    with open_document(sheets.pdf(tmp_path / "sheet.pdf", SheetPage(), headed, SheetPage())) as document:
        assert read_sheet(document, CurveRequest()).page == 2


def test_labels_that_defy_the_affinity_laws_name_something_else(read):
    assert_declined(read(catalogue(("100 mm", "80 mm", "65 mm")), variant="80 mm"), "no label")


def test_the_only_curve_is_not_passed_off_as_another_trim(read):
    page = stacked(notes=["Impeller diameter: 200 mm", "Suction diameter: 100 mm"])
    assert read(page, variant="200 mm").facts.impeller_diameter_m == pytest.approx(0.2)
    assert_declined(read(page, variant="185 mm"), "one head curve is for 200 mm")


@pytest.mark.parametrize(
    ("notes", "speed"),
    [
        (["Rated speed: 2900 rpm", "Pump speed: 2.876 rpm"], 2876),
        (["Rated speed: 2840-2870 rpm"], None),
        (["Speed: 1450 rpm", "Speed: 2900 rpm"], None),
        (["Max. speed: 3600 rpm", "n = 1,450 1/min"], 1450),
    ],
)
def test_the_speed_may_be_on_another_page(read, notes, speed):
    data = SheetPage()
    for at, note in enumerate(notes):
        data.text(100, 700 - 20 * at, note)
    curve = read(data, head_only())
    assert curve.facts.speed_rpm == speed
    assert any("No one speed" in note for note in curve.notes) == (speed is None)


@pytest.mark.parametrize(("printed", "warned"), [(38.5, False), (33, True)])
def test_a_duty_off_the_curve_is_mentioned_and_not_followed(read, printed, warned):
    curve = read(stacked(notes=["Rated flow: 100 m³/h", f"Rated head: {printed} m"]))
    assert_curve(curve, EVERY)
    assert any("prints a duty" in note for note in curve.notes) == warned


def test_pages_with_different_pumps(read):
    other = head_only(function=Trim(0.95).head)
    assert_declined(read(head_only(), other), "Pages 1, 2 have different charts")
    assert_curve(read(other, head_only(), page=2), {"head"})
    assert_curve(read(head_only(), stacked()), EVERY)


def logarithmic():
    page = SheetPage()
    panel = Panel(page, 400, 300)
    for value in (10, 20, 30, 40, 50, 60, 70, 80, 90):
        y = 400 + 300 * np.log10(value / 10)
        page.line([(95, y), (500, y)])
        page.text(93, y - 2.8, str(value), align=1)
    page.text(60, 640, "Head [m]", angle=90)
    panel.plot(lambda head: 400 + 300 * np.log10(head / 10), FULL.head, scale=1.7)
    panel.flow_axis("Flow [m³/h]")
    return page


def disagreeing():
    page = head_only()
    Panel(page, 400, 300).flow_axis("l/s", 5, 3.0, below=30)
    return page


@pytest.mark.parametrize(
    ("draw", "why"),
    [
        (SheetPage, "No chart"),
        (logarithmic, "No chart"),
        (lambda: head_only(head_title="Head"), "No chart"),
        (lambda: head_only(head_title="Suction lift [m]"), "No chart"),
        (lambda: head_only(head_title="Head m (ft)"), "No chart"),
        (lambda: head_only(flow_title="Flow [m³/h] x 100"), "No chart"),
        (disagreeing, "two flow scales"),
        (lambda: head_only(function=lambda flow: 10 + 0.002 * flow**2), "shaped like a head curve"),
        (lambda: head_only(function=lambda flow: np.minimum(50, 80 - 0.5 * flow)), "has a corner"),
        (lambda: head_only(function=Trim(0.9).head, page=head_only(), bottom=50), "several head curves"),
    ],
)
def test_what_it_cannot_be_sure_of_is_declined(read, draw, why):
    assert_declined(read(draw()), why)
