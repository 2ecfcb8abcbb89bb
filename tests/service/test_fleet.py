"""The fleet table, and findings followed to a verified saving. Figures are planted, or worked by hand."""

import csv
import datetime as dt
import tomllib

import pytest
from pytest import approx

from audit.result.base import Range
from audit.result.review import Recoverable, StationReview, TrackedFinding, VerifiedSaving
from audit.review.follow_up import follow_ups
from audit.review.site_summary import PumpSummary, SiteSummary
from audit.service import site_changes
from audit.service.fleet_table import FleetQuery, as_csv, rows_of, selected, totals
from audit.store.finding_steps import FindingStep
from audit.store.storage.catalogue import Store
from tests.support import monthly_logs, plant, uploads
from tests.support.serving import audited, new_site, problems, until
from tests.support.web_page import Page, read

MAY, JUNE = dt.date(2025, 5, 1), dt.date(2025, 6, 1)


def exactly(value):
    return None if value is None else Range(value=value, low=value, high=value)


def measure(kwh, cost=None):
    return Recoverable(measure=f"Trim by {kwh}", kwh_per_year=exactly(kwh), cost_per_year=exactly(cost))


def finding(code, severity="warning", kwh=None, cost=None):
    words = {"title": code, "message": "", "status": "new", "since": "2025-01"}
    return TrackedFinding(code=code, severity=severity, kwh_per_year=kwh, cost_per_year=cost, **words)


def change(verdict, kwh, cost):
    known = {"date": MAY, "note": "", "days_before": 9, "days_after": 9}
    return VerifiedSaving(verdict=verdict, kwh_per_year=exactly(kwh), cost_per_year=exactly(cost), **known)


def pump(name, verdict="pass", **given):
    nothing = {"name": None, "recoverable": None, "if_confirmed": None, "last_reading": None}
    return PumpSummary(id=name, verdict=verdict, **(nothing | {"findings": [], "changes": []} | given))


def step(code, status, date=MAY, pump="A", note=""):
    return FindingStep(pump, code, code.capitalize(), status, date, note, None, None)


@pytest.fixture
def fleet():
    first = pump(
        "A",
        "attention",
        energy_kwh=10,
        recoverable=measure(1000, 100),
        findings=[
            finding("off-bep", kwh=400, cost=40),
            finding("worn", kwh=700, cost=70),
            finding("gap", "info"),
        ],
        changes=[change("saving", 500, 50), change("increase", -200, -20), change("inconclusive", 90, 9)],
        last_reading=dt.datetime(2025, 6, 1, tzinfo=dt.UTC),
    )
    second = pump(
        "B",
        "fail",
        recoverable=measure(300, 30),
        if_confirmed=measure(9000, 900),
        findings=[finding("logger-silent", "critical")],
        last_reading=dt.datetime(2025, 1, 1, tzinfo=dt.UTC),
    )
    sites = [
        ("=Harbour", "EUR", [first, second]),
        ("Mill", "SEK", [pump("C", energy_kwh=30, recoverable=measure(500, 600))]),
        ("New", None, []),
        ("Well", None, [pump("D", "incomplete", energy_kwh=20, recoverable=measure(50))]),
    ]
    steps = [
        step("off-bep", "planned"),
        step("worn", "planned"),
        step("trim-by", "planned"),
        step("trim-by", "accepted"),
    ]
    summaries = (
        SiteSummary(
            site_id=1, name=name, state="ready" if pumps else "waiting", currency=currency, pumps=pumps
        )
        for name, currency, pumps in sites
    )
    return [row for each in summaries for row in rows_of(each, follow_ups(each, steps))]


def test_totals_take_one_measure_a_pump_and_keep_currencies_apart(fleet):
    sums = {
        stage: (each.kwh_per_year, each.cost_per_year, len(each.unpriced_pumps))
        for stage, each in totals(fleet).items()
    }
    assert sums == {
        "found": (1850, {"EUR": 130, "SEK": 600}, 1),
        "if_confirmed": (9000, {"EUR": 900}, 0),
        "planned": (700, {"EUR": 70}, 0),
        "verified": (300, {"EUR": 30}, 0),
    }


@pytest.mark.parametrize(("staging", "found", "first"), [(900, (950, 3), "Set"), (400, (750, 3), "B")])
def test_a_station_s_saving_replaces_its_pumps_only_if_it_is_more(staging, found, first):
    station = StationReview(id="Set", pumps=["A", "B"], recoverable=measure(staging))
    pumps = [pump(name, recoverable=measure(kwh)) for name, kwh in (("A", 200), ("B", 500), ("Apart", 50))]
    rows = list(
        rows_of(SiteSummary(site_id=1, name="Tower", state="ready", pumps=pumps, stations=[station]), [])
    )
    total = totals(rows)["found"]
    assert (total.kwh_per_year, len(total.pumps)) == found
    assert selected(rows, FleetQuery(sort="recoverable"))[0].id == first
    assert selected(rows, FleetQuery(show="incomplete")) == []
    exported = list(csv.DictReader(as_csv(rows).decode("utf-8-sig").splitlines()))[-1]
    assert (exported["pump"], exported["verdict"], float(exported["found_kwh_per_year"])) == (
        "Set",
        "",
        staging,
    )


@pytest.mark.parametrize(
    ("of_the_set", "kwh"),
    [
        (change("saving", 300, 30), 370),
        (change("increase", -40, -4), 30),
        (change("inconclusive", 9, 1), 570),
    ],
)
def test_work_that_shows_on_a_station_is_not_counted_again_on_its_pumps(of_the_set, kwh):
    own_work = change("saving", 70, 7).model_copy(update={"date": JUNE})
    pumps = [pump("A", changes=[change("saving", 500, 50), own_work]), pump("B")]
    station = StationReview(id="A", pumps=["A", "B"], changes=[of_the_set])
    site = SiteSummary(site_id=1, name="Tower", state="ready", pumps=pumps, stations=[station])
    assert totals(list(rows_of(site, [])))["verified"].kwh_per_year == kwh


@pytest.mark.parametrize(
    ("query", "order"),
    [
        ({}, "ABC-D"),
        ({"sort": "verdict"}, "BADC-"),
        ({"sort": "energy"}, "CDAB-"),
        ({"sort": "energy", "reverse": True}, "ADCB-"),
        ({"sort": "recoverable"}, "ACBD-"),  # by kWh, since 600 SEK is not more than 100 EUR
        ({"sort": "findings"}, "BACD-"),
        ({"sort": "last-reading"}, "BAC-D"),
        ({"show": "incomplete"}, "-D"),
        ({"show": "pass"}, "C"),
        ({"show": "findings"}, "AB"),
        ({"show": "silent"}, "B"),
        ({"show": "planned"}, "A"),
        ({"search": "mill c"}, "C"),
    ],
    ids=str,
)
def test_sorting_and_filtering(fleet, query, order):
    assert "".join(row.pump.id if row.pump else "-" for row in selected(fleet, FleetQuery(**query))) == order


def test_the_export_leaves_the_unknown_empty_and_a_name_as_text(fleet):
    first, _, _, new, _ = csv.DictReader(as_csv(fleet).decode("utf-8-sig").splitlines())
    assert (first["site"], first["open_findings"], float(first["planned_cost_per_year"])) == (
        "'=Harbour",
        "2",
        70,
    )
    assert (new["state"], new["verdict"], new["open_findings"], new["found_kwh_per_year"]) == (
        "waiting",
        "",
        "",
        "",
    )
    assert as_csv([]).decode("utf-8-sig").startswith("site_id,site,")


def test_only_opening_a_finding_again_takes_its_work_back(tmp_path):
    store = Store(tmp_path, create=True)
    by_hand = uploads.SITE + "\n[[pump.change]]\ndate = 2025-06-01  # new seals\n"
    store.commit("Works", settings=by_hand)
    site = store.site("Works")

    def dates_after(code, status, date=MAY):
        site_changes.mark_finding(store, site, step(code, status, date, "P-1"))
        return [each["date"] for each in tomllib.loads(store.settings(site).text)["pump"][0]["change"]]

    assert dates_after("worn", "planned") == [JUNE]
    assert dates_after("worn", "done") == dates_after("noise", "done") == [JUNE, MAY]
    assert dates_after("worn", "open") == [JUNE, MAY], "the same work mended the noise"
    assert dates_after("noise", "open") == [JUNE]
    assert dates_after("worn", "done", JUNE) == dates_after("worn", "open") == [JUNE]
    assert dates_after("worn", "done") == dates_after("worn", "planned") == [JUNE, MAY], "it came back"
    assert "# new seals" in store.settings(site).text


def test_a_finding_is_planned_and_done_and_its_saving_is_verified(client):
    """The pump is worn in January, and is mended on 1 February."""
    site, sound = new_site(client, "Simulated overhaul"), monthly_logs.month(2)
    worn = monthly_logs.month(1, excess=1.15, head_loss=0.15)
    wasted_kwh = (worn["power"].mean() - sound["power"].mean()) * 8766
    files = {"log.csv": worn, "curve.csv": plant.curve()}
    text = monthly_logs.settings(site={"currency": "EUR"})
    audited(
        client, site, {name: monthly_logs.csv(frame) for name, frame in files.items()} | {"site.toml": text}
    )
    address = f"/api/v1/sites/{site}/findings"

    def row():
        query = "/api/v1/fleet?search=overhaul"
        return until(lambda: [each for each in client.get(query).json() if each["state"] == "ready"])[0]

    def mark(**fields):
        return Page(client.post(f"/sites/{site}/findings", data=key | fields, follow_redirects=True))

    assert row()["energy_kwh"] == approx(monthly_logs.kwh(files["log.csv"]), rel=1e-3)
    (mismatch,) = (
        each for each in client.get(address).json()["findings"] if each["code"] == "power-mismatch"
    )
    key = {"pump": mismatch["pump"], "code": "power-mismatch"}
    reviewed = client.get(f"/api/v1/sites/{site}/review").json()["pumps"][0]["findings"]
    first, second = (each for each in reviewed if each["diagnosis"])
    assert first["diagnosis"] in second["message"]
    for name in ("findings", "review"):
        text_shown = " ".join(read(client, f"/sites/{site}/{name}").text.split())
        assert (text_shown.count(first["diagnosis"]), text_shown.count(first["next_step"][:40])) == (1, 1), (
            name
        )
    assert (mismatch["status"], row()["planned_kwh_per_year"]) == ("open", None)
    assert (
        "Planned for 1 Feb 2025. Ordered <parts>"
        in mark(status="planned", date="2025-02-01", note="Ordered <parts>").text
    )
    assert row()["planned_cost_per_year"] == mismatch["cost_per_year"] > 0

    for date in ("", "2999-01-01", "soon"):
        refused = mark(status="done", date=date, note="Kept")
        assert (refused.status, len(refused.errors)) == (422, 1), date
    problems(client.post(address, json=key | {"code": "other", "status": "accepted"}), 404, "not-found")
    mark(status="done", date="2025-02-01", note="New impeller")
    assert (row()["planned_kwh_per_year"], row()["verified_kwh_per_year"]) == (None, None)

    audited(client, site, {"log.csv": monthly_logs.csv(sound)})
    after = row()
    assert (after["verified_kwh_per_year"], after["verified_cost_per_year"]) == approx(
        (wasted_kwh, 0.2 * wasted_kwh), rel=0.03
    )
    assert after["specific_energy_change"] == approx(
        sound["power"].mean() / worn["power"].mean() - 1, abs=0.005
    )
    (verified,) = client.get(f"/api/v1/sites/{site}/review").json()["pumps"][0]["changes"]
    assert (verified["verdict"], verified["note"]) == ("saving", f"{mismatch['title']}: New impeller")
    page = read(client, f"/sites/{site}/findings").text
    assert f"No longer found {mismatch['title']}" in page and "Saving verified" in page

    client.post(f"/api/v1/sites/{site}/uploads", files={"file": ("site.toml", text)})
    assert row()["verified_kwh_per_year"] is None
    assert "no longer have the work of 1 Feb 2025" in read(client, f"/sites/{site}/findings").text
    client.post(f"/sites/{site}/archive")
    assert client.get("/api/v1/fleet?search=overhaul").json() == []
