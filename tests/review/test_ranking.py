"""What a review ranks, and how it shows a fleet. The faults are planted, and the report is the yardstick."""

import datetime as dt
import tomllib

import polars as pl
import pytest
import tomlkit
from pytest import approx

from audit.cli.review_tables import print_review
from audit.report.review import render_review
from audit.report.review_text import ranking
from audit.result.base import Range, total
from audit.result.model import separate_savings
from audit.result.review import Rank, Recoverable
from audit.review.fleet import review_store
from audit.review.ranking import rank_of, ranked
from audit.review.site_summary import site_summaries, update_summaries
from audit.store.adding import add_site
from audit.store.digests.digest import outcome_of
from audit.store.matching.binding import bind
from tests.support.browser import browser, visit  # noqa: F401
from tests.support.monthly_logs import CURVE, kwh, month, review_of, settings, upload
from tests.support.paths import SAMPLES

LOGS = {
    "sound": month(1, days=7),
    "far from its best": month(1, 40, days=7),
    "in doubt": month(1, days=7, excess=1.5, head_loss=0.17),
}


@pytest.fixture
def three(store):
    """The third pump is worn, but its flow is not measured, so its saving rests on an estimate."""
    pumps = [tomllib.loads(settings(f"{name}.csv", {"id": name}))["pump"][0] for name in LOGS]
    del pumps[2]["channels"]["speed"]
    text = tomlkit.dumps(tomllib.loads(settings()) | {"pump": pumps})
    upload(store, CURVE | {f"{name}.csv": log for name, log in LOGS.items()}, text)
    return store


def test_the_review_ranks_the_reports_savings_with_those_in_doubt_beside_the_confirmed(three):
    history = three.history(three.site("Works"))
    report, review = outcome_of(history, bind(three, history)).result, review_store(three)
    largest = {
        pump.id: max(pump.savings, key=lambda each: each.kwh_per_year.value)
        for pump in report.pumps
        if pump.savings
    }
    assert [rank.pump for rank in review.ranking] == sorted(
        largest, key=lambda name: -largest[name].cost_per_year.value
    )
    first = review.ranking[0]
    assert (first.pump, first.if_confirmed.caveat) == ("in doubt", largest["in doubt"].caveat)
    assert first.cost_per_year == first.if_confirmed.cost_per_year == largest["in doubt"].cost_per_year
    assert review.recoverable_cost_per_year.value == approx(report.recoverable_cost_per_year.value)
    assert review.cost_per_year_if_confirmed.value == approx(
        sum(each.cost_per_year.value for each in largest.values())
    )
    assert [pump.verdict for pump in review.sites[0].pumps] == [pump.verdict for pump in report.pumps]


@pytest.mark.parametrize("in_doubt", [True, False])
def test_a_row_of_the_ranking_names_the_measure_behind_each_saving(in_doubt):
    motor, overhaul = (
        Recoverable(measure=name, kwh_per_year=Range(value=kwh, low=0, high=2 * kwh), cost_per_year=None)
        for name, kwh in (("New motor", 300), ("Overhaul", 900))
    )
    larger = overhaul if in_doubt else None
    own = (larger or motor).model_dump()
    rank = Rank(**own, site="Works", pump="P", currency=None, confirmed=motor, if_confirmed=larger)
    row = ranking([rank], with_site=False)
    assert row["Confirmed"] == ["300 kWh"]
    assert row["Largest measure"] == [
        "Overhaul, if confirmed. Otherwise: New motor" if in_doubt else "New motor"
    ]


def test_a_stations_saving_and_warning_reach_the_review_as_the_report_has_them(store):
    site = add_site(store, SAMPLES / "booster-set" / "site.toml").site
    history = store.history(site)
    report, review = outcome_of(history, bind(store, history)).result, review_store(store)
    (station,), (rank,) = report.stations, [rank for rank in review.ranking if rank.members]
    assert (rank.pump, rank.kwh_per_year) == (station.id, station.savings[0].kwh_per_year)
    assert review.recoverable_kwh_per_year.value == approx(report.recoverable_kwh_per_year.value)
    possible = total(each.kwh_per_year for each in separate_savings(report.pumps, report.stations, True))
    assert (review.kwh_per_year_if_confirmed or review.recoverable_kwh_per_year).value == approx(
        possible.value
    )
    warnings = {each.code for each in station.findings if each.severity != "info"}
    assert warnings and warnings <= {each.code for each in review.sites[0].pumps[0].findings}
    assert f"Station {station.id}" in render_review(review)


@pytest.mark.parametrize("recorded", [True, False])
def test_what_a_dated_change_mended_is_no_longer_ranked(store, recorded):
    log = pl.concat([month(1, 40), month(2, days=7)])
    changes = [{"date": dt.date(2025, 2, 1), "note": "Opened the bypass"}] if recorded else []
    pump = review_of(store, log, pump={"change": changes})
    assert (
        any("smaller" in each.measure for each in (pump.recoverable, pump.if_confirmed) if each) != recorded
    )


def test_a_summary_is_never_made_by_asking_for_it_and_is_never_stale_unawares(store):
    january, february = month(1, days=7), month(2, days=7, excess=1.1)
    waiting = store.create_site("Waiting")
    upload(store, CURVE | {"log.csv": b"nonsense"}, settings(), "Broken")
    upload(store, CURVE | {"log.csv": january}, settings())
    assert [each.state for each in site_summaries(store)] == ["updating", "waiting", "updating"]
    assert update_summaries(store, store.sites()) == site_summaries(store)
    assert [each.state for each in site_summaries(store)] == ["broken", "waiting", "ready"]
    upload(store, {"log.csv": february})
    (old,) = site_summaries(store, [store.site("Works")])
    assert (old.state, old.pumps[0].energy_kwh) == ("updating", approx(kwh(january)))
    _, (pump,) = (each.pumps for each in update_summaries(store, [waiting, store.site("Works")]))
    assert (pump.period, pump.energy_kwh) == ("2025-02", approx(kwh(february)))
    assert pump.specific_energy_kwh_m3 == approx(kwh(february) / (90 * 168))
    assert pump.specific_energy_change == approx(0.1, abs=1e-4)
    assert pump.last_reading == dt.datetime(2025, 2, 8, tzinfo=dt.UTC)


@pytest.fixture
def fleet(three):
    """That site seventy times over, which makes 210 pumps."""
    review = review_store(three)
    sites = [review.sites[0].model_copy(update={"site": f"Site {number}"}) for number in range(70)]
    ranking = ranked(rank_of(pump, site.site, site.currency) for site in sites for pump in site.pumps)
    return review.model_copy(update={"sites": sites, "ranking": ranking})


def test_a_fleet_is_a_screenful_in_the_terminal(fleet, tmp_path, capsys):
    print_review(fleet, tmp_path / "review.html")
    shown = capsys.readouterr().out
    assert len(shown.splitlines()) < 70
    assert "The page has 200 more." in shown


@pytest.mark.browser
@pytest.mark.parametrize("width", [1280, 390])
def test_a_fleets_page_is_a_ranking_with_detail_on_demand(fleet, tmp_path, visit, width):  # noqa: F811
    path = tmp_path / "review.html"
    path.write_text(render_review(fleet), encoding="utf-8")
    seen = visit(path, width=width)
    page = seen.page
    assert page.evaluate("document.documentElement.scrollHeight") < (3000 if width > 1000 else 6000)
    assert page.locator("[data-pump]:visible").count() == 0
    page.get_by_role("link", name="Site 3, in doubt").first.click()
    detail = page.locator("[data-pump]:visible")
    assert "Site 3, in doubt" in detail.inner_text() and "If confirmed" in detail.inner_text()
    assert (seen.barriers(), seen.errors, seen.scrolls_sideways()) == ({}, [], False)
    page.get_by_role("link", name="Site 69, sound").last.click()
    assert page.locator("[data-pump]:visible h2").all_inner_texts() == ["Site 69, sound"]
