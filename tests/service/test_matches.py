"""The form for files that are set aside, over HTTP. The totals are planted."""

import datetime as dt
import re

from pytest import approx

from tests.support import uploads
from tests.support.serving import audited, finished, new_site, totals

FIRST, SECOND = dt.date(2025, 3, 1), dt.date(2025, 3, 9)


def day(first, header="Flow", stamp="%Y-%m-%d %H:%M"):
    flow, plc = uploads.logs(first, 1, stamp).values()
    return {"flow.csv": flow.replace("Flow", header), "plc.csv": plc}


def form_of(client, site):
    while (response := client.get(f"/sites/{site}/matches")).status_code == 202:
        pass
    return response.text, {"uploads": re.search(r'name="uploads" value="(.*?)"', response.text)[1]}


def volume_after(client, response):
    assert response.status_code == 303, response.text
    audit = finished(client, response.headers["location"].rpartition("/")[2])
    assert audit["problems"] == []
    return totals(client, audit["id"])["volume_m3"]


def test_a_second_dateless_log_is_asked_for_its_date(client):
    site, text = new_site(client, "Dateless"), uploads.SITE + f'[file."flow.csv"]\ndate = {FIRST}\n'
    audited(client, site, day(FIRST, stamp="%H:%M:%S") | {"curve.csv": uploads.CURVE, "site.toml": text})
    second = day(SECOND, stamp="%H:%M:%S")
    audit = audited(client, site, second | {"flow.csv": second["flow.csv"] + "\n"})
    assert (audit["state"], "On which day" in audit["problems"][0]["message"]) == ("done", True)
    html, form = form_of(client, site)
    assert 'type="date" value=""' in html and "ends on 1 Mar 2025 at 23:45" in html
    for wrong, said in (("", "at least one answer"), ("2025-02-30", "a real date")):
        refused = client.post(f"/sites/{site}/matches", data=form | {"q0.date": wrong})
        assert (refused.status_code, said in refused.text) == (422, True)
    answered = client.post(f"/sites/{site}/matches", data=form | {"q0.date": str(SECOND)})
    assert volume_after(client, answered) == approx(4800, rel=1e-3)


def test_a_match_takes_only_what_was_offered_and_only_from_a_page_that_is_current(client):
    site, name = new_site(client, "Renamed"), "<b>Q</b> 'new'"
    audited(client, site, day(FIRST) | {"curve.csv": uploads.CURVE, "site.toml": uploads.SITE})
    audited(client, site, day(SECOND, name))
    html, form = form_of(client, site)
    assert ("<b>Q" in html, "&lt;b&gt;Q" in html) == (False, True)
    for wrong in ({"q0.column0": '"Other"'}, {"q0.unit": "kW"}, {"q0.column0": ""}, {"uploads": "1 to 1"}):
        assert client.post(f"/sites/{site}/matches", data=form | wrong).status_code == 422
    assert volume_after(client, client.post(f"/sites/{site}/matches", data=form)) == approx(4800, rel=1e-3)
    assert "# the duty pump" in client.get(f"/api/v1/sites/{site}/site-file").text
