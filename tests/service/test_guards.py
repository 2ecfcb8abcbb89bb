"""Who gets in, how much, and how far. Every server here listens on 127.0.0.1. All are invariants."""

import hashlib
import re
import time
from urllib.parse import unquote

import httpx
import pytest

from audit.errors import InputError
from audit.service.access import LOGIN_LASTS_S, Access, access_for
from tests.support import uploads
from tests.support.serving import BEARER, TOKEN, audited, new_site, problems, serving, upload
from tests.support.web_page import Page, read

MARKUP = "<blink>\"'&amp;{{7*7}}"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "token").write_text(TOKEN + "\r\n", "utf-16")  # as PowerShell's > writes it
    with serving(folder / "store", "--token-file", folder / "token", "--allow-host", "pumps.test") as server:
        yield server


@pytest.fixture
def stranger(guarded):
    with httpx.Client(base_url=guarded.url, timeout=90, trust_env=False) as client:
        yield client


@pytest.mark.parametrize(
    ("host", "names"), [("0.0.0.0", ()), ("::", ()), ("", ()), ("pumps.test", ()), ("::1", ("pumps.test",))]
)
def test_any_address_but_loopback_needs_a_token(host, names):
    with pytest.raises(InputError, match="has no token"):
        access_for(host, None, names)
    assert access_for(host, TOKEN, names).is_token(TOKEN)


@pytest.mark.parametrize("token", ["", "short", "sixteen or more but with spaces"])
def test_a_weak_token_is_refused(token):
    with pytest.raises(InputError, match="at least 16"):
        access_for("127.0.0.1", token)


def test_the_command_refuses_before_it_makes_a_store(cli, server, tmp_path, monkeypatch):
    monkeypatch.delenv("PUMP_AUDIT_TOKEN", raising=False)
    port = server.url.rpartition(":")[2]
    for flags, said in (("--allow-host", "pumps.test"), "PUMP_AUDIT_TOKEN"), ((), "Could not listen"):
        done = cli("serve", "--store", tmp_path / "store", "--port", port, *flags)
        assert (done.returncode, said in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "store").exists()


def test_the_token_guards_every_route_of_the_api(stranger):
    paths = stranger.get("/api/v1/openapi.json", headers=BEARER).json()["paths"]
    for path, methods in (paths | {"/api/v1/openapi.json": ["get"]}).items():
        address = re.sub(r"{\w+}", "1", path)
        for method in methods:
            for headers in (
                {},
                {"Authorization": f"Bearer {TOKEN}x"},
                {"Cookie": "pump_audit_login=9999999999.0"},
            ):
                problems(stranger.request(method, address, headers=headers), 401, "unauthorised")


def test_the_token_guards_pages_until_one_signs_in(stranger):
    for method, address in (
        ("GET", "/"),
        ("GET", "/review"),
        ("GET", "/audits/1/report"),
        ("POST", "/samples"),
    ):
        assert stranger.request(method, address).headers["location"].startswith("/login?")
    assert stranger.get("/static/service.css").status_code == 200
    wrong = Page(stranger.post("/login", data={"token": "wrong"}))
    assert (wrong.status, list(wrong.errors), len(stranger.cookies)) == (403, ["token"], 0)

    right = stranger.post("/login", data={"token": TOKEN, "to": "/api"})
    cookie = right.headers["set-cookie"]
    assert (right.headers["location"], "HttpOnly" in cookie, TOKEN in cookie) == ("/api", True, False)
    assert "Sign out" in read(stranger, "/").text
    assert stranger.get("/api/v1/sites").json() == []
    stranger.post("/logout")
    assert stranger.get("/").status_code == 303


def test_signing_in_behind_a_tls_proxy(stranger):
    proxied = {"Host": "pumps.test", "Origin": "https://pumps.test", "X-Forwarded-For": "127.0.0.1"}
    answer = stranger.post("/login", data={"token": TOKEN, "to": "//elsewhere.test"}, headers=proxied)
    assert (answer.headers["location"], "Secure" in answer.headers["set-cookie"]) == ("/", True)
    problems(stranger.get("/api/v1/sites", headers=BEARER | {"Host": "other.test"}), 403, "forbidden")


def test_a_login_ends_with_time_or_a_new_token(monkeypatch):
    cookie, later = Access(TOKEN).new_login(), time.time() + LOGIN_LASTS_S + 1
    assert Access(TOKEN).is_login(cookie)
    assert not Access(TOKEN + "2").is_login(cookie)
    monkeypatch.setattr(time, "time", lambda: later)
    assert not Access(TOKEN).is_login(cookie)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.test"},
        {"Host": "localhost.other.test"},
        {"X-Forwarded-For": "127.0.0.1"},
        {"Origin": "http://other.test"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_another_host_or_origin_changes_nothing(client, site, headers):
    files = {"file": ("a.csv", "1")}
    problems(client.post(f"/api/v1/sites/{site}/uploads", files=files, headers=headers), 403, "forbidden")
    assert client.post(f"/sites/{site}/uploads", files=files, headers=headers).status_code == 403
    assert client.get(f"/api/v1/sites/{site}/uploads").json() == []


def test_size_and_count_are_limited(client, site):
    address = f"/api/v1/sites/{site}/uploads"
    large = client.build_request("POST", address, files={"file": ("a.csv", b"1" * 1_000_001)})
    unstated = {"content": iter([large.read()]), "headers": {"Content-Type": large.headers["content-type"]}}
    many = {f"{number}.csv": "1" for number in range(501)}
    for answer in (client.send(large), client.post(address, **unstated), upload(client, site, many)):
        problems(answer, 413, "too-large")
    assert client.get(address).json() == []
    assert upload(client, site, {"a.csv": b"1" * 999_000}).status_code == 201


def test_a_file_s_name_is_only_a_label(server, site, tmp_path):
    names = ["../../climbing.csv", str(tmp_path / "absolute.csv"), "..\\..\\back.csv"]
    kept = upload(server.client, site, {name: name for name in names}).json()["upload"]["files"]
    assert [file["name"] for file in kept] == ["climbing.csv", "absolute.csv", "back.csv"]
    assert [path for file in kept for path in server.store.parent.rglob(file["name"])] == []


def test_a_site_reaches_only_its_own_files(server, site, tmp_path):
    client, log = server.client, uploads.logs()["flow-2025-03-01.csv"]
    upload(client, new_site(client, "Simulated neighbour"), {"theirs.csv": log})
    sha256 = hashlib.sha256(log.encode()).hexdigest()
    problems(client.get(f"/api/v1/sites/{site}/files/{sha256}"), 404, "not-found")

    (tmp_path / "outside.csv").write_text(log)
    (tmp_path / "curve.csv").write_text(uploads.CURVE)
    (tmp_path / "design.toml").write_text("")
    folder = tmp_path.as_posix()
    logs = [f"{folder}/outside.csv", f"{folder}/out*.csv", f"../{tmp_path.name}/outside.csv", "theirs.csv"]
    logs += [f"objects/{sha256[:2]}/{sha256}", "../**/outside.csv"]
    text = "".join(
        f'[[pump]]\nid = "{number}"\nchannels.flow = {{ file = "{path}", unit = "m3/h" }}\n'
        for number, path in enumerate(logs)
    )
    text += f'curve.file = "{folder}/curve.csv"\ndesign = "{folder}/design.toml"\n'
    audit = audited(client, site, {"site.toml": text, "own.txt": "nothing"})
    unfound = {each["file"] for each in audit["problems"] if each["message"].startswith("No such file")}
    assert (audit["state"], unfound) == ("failed", {*logs, f"{folder}/curve.csv", f"{folder}/design.toml"})


def test_users_text_stays_text(client):
    site = new_site(client, MARKUP)
    files = {name: text.replace("Power", "Power <blink>") for name, text in uploads.logs().items()}
    settings = uploads.SITE.replace('"Power"', '"Power <blink>"').replace("P-1", "<blink>")
    settings = settings.replace("Simulated works", "</textarea></title></script><blink>")
    audit = audited(
        client, site, files | {"curve.csv": uploads.CURVE, "site.toml": settings, "<blink>.csv": "?"}
    )
    own = ["", "/history", "/channels", "/nameplate", "/site-file", "/review"]
    own += [f"/uploads/{audit['upload_ids'][0]}/withdraw"]
    others = ["/", f"/audits/{audit['id']}", f"/audits/{audit['id']}/report"]
    for address in [*(f"/sites/{site}{each}" for each in own), *others]:
        page = read(client, address)
        assert (page.status, "blink" in page.tags, MARKUP in page.text) == (200, False, True), address
    assert "script-src 'self'" in client.get("/").headers["content-security-policy"]


def test_a_download_is_never_a_page_and_its_name_stays_in_its_header(client, site):
    name = 'Förder\\"strom;\t泵.html'
    body = f'--x\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n<p>\r\n--x--'
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    sent = client.post(f"/api/v1/sites/{site}/uploads", content=body.encode(), headers=headers).json()
    got = client.get(f"/api/v1/sites/{site}/files/{sent['upload']['files'][0]['sha256']}").headers
    assert (got["content-type"], got["x-content-type-options"]) == ("application/octet-stream", "nosniff")
    kind, plain, encoded = got["content-disposition"].split("; ")
    assert (kind, plain) == ("attachment", 'filename="F_rder_strom___.html"')
    assert unquote(encoded) == "filename*=UTF-8''Förder_strom;\ufffd泵.html"
