"""axe-core on the samples' reports and a calculation sheet. All are invariants."""

import pytest

import audit
from audit.report.design import render_sizing
from tests.support.browser import browser, visit  # noqa: F401
from tests.support.paths import SAMPLE_SITES

pytestmark = pytest.mark.browser


def test_axe_sees_a_planted_barrier(visit, tmp_path):  # noqa: F811
    page = tmp_path / "page.html"
    page.write_text('<html lang="en"><title>A form</title><details><summary>More</summary><input></details>')
    assert list(visit(page).barriers()) == ["label"]


@pytest.mark.parametrize("site", SAMPLE_SITES, ids=lambda path: path.parent.name)
def test_a_report_has_no_serious_barrier(visit, tmp_path, site):  # noqa: F811
    audit.run(site).write(tmp_path)
    for width in (1280, 390):
        seen = visit(tmp_path / "report.html", width)
        seen.draw_charts()
        assert seen.barriers() == {}, width


def test_nor_has_a_calculation_sheet(visit, tmp_path):  # noqa: F811
    page = tmp_path / "design.html"
    page.write_text(render_sizing(audit.size(SAMPLE_SITES[0].with_name("design.toml"))), "utf-8")
    seen = visit(page, 390)
    seen.draw_charts()
    assert seen.barriers() == {}
