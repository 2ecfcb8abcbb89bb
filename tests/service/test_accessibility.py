"""axe-core on every page of the service, on a wide screen and a phone's. All are invariants."""

import re
from types import SimpleNamespace

import pytest
from fastapi.routing import iter_route_contexts

from audit.service.app import create_app
from tests.support import monthly_logs, plant, uploads
from tests.support.browser import browser, visit  # noqa: F401
from tests.support.serving import BEARER, TOKEN, audited, new_site, serving, until, upload
from tests.support.web_page import read

pytestmark = pytest.mark.browser

PAGES = [
    re.sub(r"{[^}]*}", "1", route.path)
    for route in iter_route_contexts(
        create_app(SimpleNamespace(identifier=None, largest_upload_bytes=0)).routes
    )
    if "GET" in route.methods and not route.path.startswith(("/api/", "/static/", "/favicon"))
]
OTHER_STATES = ["/sites/2", "/sites/2/channels", "/sites/3", "/audits/2", "/nothing"]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """A site with a finding in hand, a new one, an archived one, and one whose audit has failed."""
    folder = tmp_path_factory.mktemp("store")
    with serving(folder, "--workers", 1, environment={"PUMP_AUDIT_TOKEN": TOKEN}) as server:
        client = server.client
        client.headers.update(BEARER)
        for name in ("Simulated works", "New", "Archived", "Broken"):
            new_site(client, name)
        logs = {
            "log-1.csv": monthly_logs.month(1, excess=1.15, head_loss=0.15),
            "log-2.csv": monthly_logs.month(2, excess=1.15, head_loss=0.15),
            "curve.csv": plant.curve(),
        }
        files = {name: monthly_logs.csv(frame) for name, frame in logs.items()}
        audited(client, 1, files | {"site.toml": monthly_logs.settings("log-*.csv")})
        audited(client, 4, uploads.logs() | {"site.toml": uploads.SITE})
        upload(client, 2, uploads.logs(days=1, stamp="%d/%m/%Y %H:%M"))
        client.post("/sites/3/archive")
        client.post("/sites/1/tokens", data={"token-name": "Gateway"})
        first = until(lambda: client.get("/api/v1/sites/1/findings").json()["findings"])[0]
        mark = {"pump": first["pump"], "code": first["code"], "status": "planned", "date": "2025-04-01"}
        assert client.post("/api/v1/sites/1/findings", json=mark).status_code == 200
        until(lambda: "updating" not in client.get("/api/v1/fleet").text)
        yield server


@pytest.mark.parametrize("address", PAGES + OTHER_STATES)
def test_a_page_has_no_serious_barrier_and_fits_the_screen(service, visit, address):  # noqa: F811
    if "html" not in read(service.client, address).tags:
        pytest.skip("This route answers with a file.")
    until(lambda: "refresh-every" not in service.client.get(address).text)  # or it reloads under axe
    seen = visit(service.url + address, extra_http_headers=BEARER)
    seen.draw_charts()
    for width in (1280, 390):
        seen.page.set_viewport_size({"width": width, "height": 900})
        assert seen.barriers() == {}, width
        until(lambda: not seen.scrolls_sideways(), 10)


@pytest.mark.parametrize(
    ("address", "label", "text", "button"),
    [
        ("/sites/1/nameplate", "Rated power", "much", "Save and audit"),
        ("/sites/1/manage", "Who it is for", "Night shift", "Make a token"),
        ("/", "Name of the site", "New", "Create the site"),
    ],
)
def test_nor_has_the_answer_to_a_form(service, visit, address, label, text, button):  # noqa: F811
    seen = visit(service.url + address, extra_http_headers=BEARER)
    seen.page.get_by_label(label, exact=True).fill(text)
    with seen.page.expect_navigation():
        seen.page.get_by_role("button", name=button).click()
    assert seen.page.locator("[role=alert], .secret").count()
    assert seen.barriers() == {}
