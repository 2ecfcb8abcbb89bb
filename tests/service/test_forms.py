"""The pages without JavaScript. Totals are planted truths; the rest are invariants."""

import datetime as dt
import tomllib

import pytest

from audit.errors import Problem
from audit.service.forms.plain_words import form_for
from audit.service.sample_sites import sample_sites
from tests.support import uploads
from tests.support.serving import audited, finished, totals, upload
from tests.support.web_page import Page, read, submit

FLOW, POWER = "pump.0.channels.flow", "pump.0.channels.power"


def saved(client, site):
    return client.get(f"/api/v1/sites/{site}/site-file").text


def audit_of(client, page):
    assert page.address.startswith("/audits/"), page.errors
    return finished(client, page.address.removeprefix("/audits/"))


def test_a_site_s_name_is_kept_beside_its_error(client):
    client.post("/sites", data={"name": "Simulated intake"})
    page = Page(client.post("/sites", data={"name": "SIMULATED intake"}))
    assert (page.status, page.fields["name"], list(page.errors)) == (409, "SIMULATED intake", ["name"])


def test_a_refused_upload_is_explained_at_the_drop_zone(client, site):
    page = Page(client.post(f"/sites/{site}/uploads", files={"file": ("flow.csv", "")}))
    assert page.status == 422
    assert "flow.csv: The file is empty." in page.errors["files"]


def test_what_the_files_leave_open_is_asked_and_the_answers_count(client, site):
    upload(client, site, uploads.logs(days=1, stamp="%d/%m/%Y %H:%M") | {"curve.csv": uploads.CURVE})
    page = read(client, f"/sites/{site}/channels")
    order = "file.flow-2025-03-01.csv.date_order"
    assert "Power [kW] in plc-2025-03-01.csv" in page.options[f"{POWER}:0"]
    assert page.options[f"{FLOW}.unit"]["Choose: the file has none"] == ""
    assert page.options[f"{POWER}.unit"]["As in the file"] == ""

    page = submit(client, page, {order: "", "pump.0.id": "Duty", f"{POWER}.accuracy": "good"})
    assert (page.status, set(page.errors)) == (422, {order, f"{FLOW}.unit", f"{POWER}.accuracy"})
    assert (page.fields["pump.0.id"], page.fields[f"{POWER}.accuracy"]) == ("Duty", "good")
    assert "Flow, Unit: The file states no unit." in page.text

    page = submit(client, page, {order: "dmy", f"{FLOW}.unit": "m3/h", f"{POWER}.accuracy": "1 %"})
    assert page.address == f"/sites/{site}/nameplate"
    audit = audit_of(client, submit(client, page))
    assert totals(client, audit["id"])["volume_m3"] == pytest.approx(24 * 100, rel=1e-4)
    summary = read(client, f"/audits/{audit['id']}").text
    assert "Not fully assessed" in summary
    assert "needs the motor's rated power" in summary and "[pump." not in summary


def test_two_pumps_cannot_count_one_meter_twice(client, site):
    upload(client, site, uploads.whole_site())
    page = submit(client, read(client, f"/sites/{site}/channels"), {"action": "add pump"})
    page = submit(client, page, {"pump.1.channels.power:0": page.fields[f"{POWER}:0"]})
    assert "P-2, Electrical power: This column is already the electrical power of P-1." in page.text
    page = submit(client, page, {"action": "remove pump.1"})
    audit_of(client, submit(client, page))
    assert saved(client, site) == uploads.SITE


def test_two_pumps_share_a_meter_as_a_station(client, site):
    upload(client, site, uploads.whole_site())
    page = submit(client, read(client, f"/sites/{site}/channels"), {"action": "add pump"})
    page = submit(client, page, {"action": "add station"})
    shared, second = "station.0.channels.flow", "pump.1.channels.power"
    typed = {f"{FLOW}:0": "", f"{shared}:0": page.fields[f"{FLOW}:0"], f"{shared}.unit": "m3/h"}
    page = submit(client, page, typed | {f"{second}:0": "fixed", f"{second}.value": "0"})
    assert page.address == f"/sites/{site}/nameplate", page.errors
    result = client.get(f"/api/v1/audits/{audit_of(client, submit(client, page))['id']}/result").json()
    assert result["stations"][0]["pumps"] == ["P-1", "P-2"]
    assert result["stations"][0]["totals"]["volume_m3"] == pytest.approx(48 * 100, rel=1e-4)


def test_channels_from_a_site_file_show_their_readings_and_constants(client, site):
    settings = uploads.SITE + 'temperature = "54 degF"\npower_factor = 0.86\n'
    upload(client, site, uploads.whole_site() | {"site.toml": settings, "design.toml": "# Not a log."})
    page, value = read(client, f"/sites/{site}/channels"), "pump.0.channels.temperature.value"
    assert page.fields[f"{POWER}:0"] == page.options[f"{POWER}:0"]["Power [kW] in plc-2025-03-01.csv"]
    assert (page.fields[value], page.fields[f"{value}:unit"]) == ("54", "degF")
    assert "could not be read" not in page.text
    assert (submit(client, page).status, saved(client, site)) == (200, settings)
    wrong = submit(client, page, {value: "warm"})
    assert (wrong.status, wrong.fields[value], len(wrong.errors)) == (422, "warm", 1)
    submit(client, wrong, {value: "60"})
    assert saved(client, site) == settings.replace("54 degF", "60 degF")


def test_each_mistake_on_the_nameplate_stands_beside_its_field(client, site):
    upload(client, site, {"site.toml": uploads.SITE})
    mistakes = {
        "site.timezone": "Londn",
        "site.altitude": "<high>",
        "site.tariff": "14 cents",
        "pump.0.motor.rated_power": "18,500",
        "pump.0.motor.efficiency": "0.92",
        "pump.0.motor.power_factor": "86",
        "pump.0.suction.diameter": "0.08",
        "pump.0.costs.overhaul": "4,500",
    }
    typed = mistakes | {"report.notes": "Two\nlines", "pump.0.motor.rated_power:unit": "hp"}
    page = submit(client, read(client, f"/sites/{site}/nameplate"), typed)
    assert (page.status, set(page.errors)) == (422, set(mistakes))
    assert {name: page.fields[name] for name in typed} == typed
    assert "0.945" not in page.errors["pump.0.motor.efficiency"]
    assert "efficiency" not in page.errors["pump.0.motor.power_factor"]
    assert saved(client, site) == uploads.SITE

    mended = dict.fromkeys(mistakes, "") | {"pump.0.motor.rated_power": "25", "site.tariff": "0,14"}
    assert submit(client, page, mended | {"pump.0.motor.efficiency": "92"}).status == 200
    data = tomllib.loads(saved(client, site))
    assert data["pump"][0]["motor"] == {"rated_power": "25 hp", "efficiency": "92 %"}
    assert (data["site"]["tariff"], data["report"]["notes"]) == (0.14, "Two\nlines")
    assert "# from the plate" in saved(client, site)


@pytest.mark.parametrize("path", sample_sites(), ids=lambda path: path.parent.name)
def test_a_nameplate_saved_untouched_changes_nothing(client, site, path):
    upload(client, site, {"site.toml": path.read_text("utf-8")})
    page = read(client, f"/sites/{site}/nameplate")
    assert "Simulated site" in page.text and page.text.count("Simulated") == 4  # title, heading, label, field
    assert submit(client, page).status == 200
    assert len(client.get(f"/api/v1/sites/{site}/uploads").json()) == 1


def test_a_form_does_not_silently_undo_another_s_change(client, site):
    upload(client, site, {"site.toml": uploads.SITE})
    page = read(client, f"/sites/{site}/nameplate")
    submit(client, page, {"site.tariff": "0.1"})
    late = submit(client, page, {"site.tariff": "0.2"})
    assert "Someone else changed the settings" in late.text
    assert (late.fields["site.tariff"], "tariff = 0.1" in saved(client, site)) == ("0.2", True)


def test_the_site_file_is_uploaded_and_a_wrong_one_is_kept_for_mending(client, site):
    def send(text):
        files = {"file": ("site.toml", text.replace("\n", "\r\n").encode("utf-16"))}
        address = f"/sites/{site}/site-file"
        return Page(client.post(address, data={"version": "0"}, files=files, follow_redirects=True))

    page = send(wrong := uploads.SITE.replace("rated_power", "rated_pwer"))
    assert (page.status, page.fields["draft"]) == (422, wrong)
    assert 'Did you mean "rated_power"?' in page.errors["draft"]
    assert (send(uploads.SITE).status, saved(client, site)) == (200, uploads.SITE)


def test_a_failed_audit_leads_to_the_form_that_mends_it(client, site):
    audit = audited(client, site, uploads.whole_site() | {"site.toml": uploads.SITE + 'speed = "2950 rpm"\n'})
    text = read(client, f"/audits/{audit['id']}").text
    assert "P-1, curve:" in text and "Correct the nameplate" in text and "Correct the channels" not in text
    page = read(client, f"/sites/{site}/nameplate")
    assert list(page.errors) == ["pump.0.curve.speed"]
    assert "Give the speed, such as 2950 rpm." in page.errors["pump.0.curve.speed"]
    assert audit_of(client, submit(client, page, {"pump.0.curve.speed": "2950"}))["verdict"] == "pass"


@pytest.mark.parametrize(
    ("file", "place", "form"),
    [
        ("site.toml", "pump[1.1].motor.rated_speed", "nameplate"),
        ("site.toml", "fluid.temperature", "nameplate"),
        ("site.toml", "pump[1.1].channels.flow", "channels"),
        ("site.toml", "pump[1.1]", "channels"),
        ("flow.csv", "line 3", "channels"),
    ],
)
def test_which_form_mends_a_problem(file, place, form):
    assert form_for(Problem("Wrong.", "Mend it.", file, place)) == form


def test_a_report_says_when_it_has_been_overtaken(client, site):
    upload(client, site, uploads.whole_site())
    audit = audited(client, site, uploads.logs(dt.date(2025, 4, 1)))
    address, last = f"/audits/{audit['id']}/report", audit["upload_ids"][-1]
    assert "have changed since" not in client.get(address).text
    history = submit(client, read(client, f"/sites/{site}/uploads/{last}/withdraw"))
    assert f"It counted upload {last}, since withdrawn." in history.text
    assert "have changed since" in client.get(address).text


@pytest.mark.parametrize("address", ["/nothing", "/sites/first", "/audits/0", "/static/app.py"])
def test_a_mistyped_address_gives_a_page(client, address):
    page = read(client, address)
    assert (page.status, "Not found" in page.text) == (404, True)
