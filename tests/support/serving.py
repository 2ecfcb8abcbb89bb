"""The service as its own process on 127.0.0.1, as a user starts it."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import httpx

TOKEN = "a-token-for-these-tests-only"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    client: httpx.Client
    log: Path
    store: Path


def until(found, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


@contextmanager
def serving(store, *flags, environment=None):
    command = [sys.executable, "-m", "audit", "serve", "--store", store, "--port", "0", *flags]
    variables = {name: value for name, value in os.environ.items() if name != "PUMP_AUDIT_TOKEN"}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        with log.open("wb") as output:
            process = subprocess.Popen(
                list(map(str, command)), stderr=output, env=variables | (environment or {})
            )

        def address():
            assert process.poll() is None, log.read_text("utf-8")
            return re.search(r"(http://127\.0\.0\.1:\d+)/", log.read_text("utf-8"))

        try:
            url = until(address)[1]
            with httpx.Client(base_url=url, timeout=90, trust_env=False) as client:
                yield Server(url, process, client, log, Path(store))
        finally:
            process.terminate()
            process.wait(30)
        assert "Traceback" not in log.read_text("utf-8"), log.read_text("utf-8")


def new_site(client, name):
    response = client.post("/api/v1/sites", json={"name": name})
    assert response.status_code == 201, response.text
    return response.json()["id"]


def upload(client, site, files):
    return client.post(f"/api/v1/sites/{site}/uploads", files=[("file", each) for each in files.items()])


def audited(client, site, files):
    """Upload, and wait for the audit that follows."""
    response = upload(client, site, files)
    assert response.status_code == 201, response.text
    return finished(client, response.json()["audit"]["id"])


def totals(client, audit):
    return client.get(f"/api/v1/audits/{audit}/result").json()["pumps"][0]["totals"]


def problems(response, status, code):
    """Of an answer that must have the API's one shape for errors."""
    assert (response.status_code, response.headers["content-type"]) == (status, "application/json")
    ((key, error),) = response.json().items()
    assert (key, set(error), error["code"]) == ("error", {"code", "problems"}, code)
    assert error["problems"]
    for problem in error["problems"]:
        assert set(problem) == {"message", "fix", "file", "place"}
        assert problem["message"] and problem["fix"]
    return error["problems"]


@contextmanager
def half_an_upload(server, site):
    """A sender that stops in the middle of a file, once the service has begun to write it to disk."""
    start = b'--x\r\nContent-Disposition: form-data; name="file"; filename="half.csv"\r\n\r\n'
    with closing(HTTPConnection(server.url.removeprefix("http://"))) as connection:
        headers = {"Content-Type": "multipart/form-data; boundary=x", "Content-Length": "900000"}
        connection.request("POST", f"/api/v1/sites/{site}/uploads", start + b"1,2\n" * 100_000, headers)
        until(lambda: any(path.stat().st_size > 300_000 for path in server.store.glob("incoming/*/*")))
        yield


def finished(client, audit):
    return until(lambda: (found := client.get(f"/api/v1/audits/{audit}").json())["finished"] and found)
