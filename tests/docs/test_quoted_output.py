"""An invariant: the manual's commands run, and print what the manual says that they print."""

import re
import shlex
import shutil
import socket

import pytest
from typer.testing import CliRunner

from audit.cli import app
from audit.errors import InputError
from tests.support.manual_pages import PAGES, ROOT, blocks, text

PLAIN_AND_WIDE = {"COLUMNS": "200", "FORCE_COLOR": None, "TTY_COMPATIBLE": None}


def printed(command):
    """The runner captures in UTF-8, whatever the console's own encoding is."""
    done = CliRunner().invoke(app, shlex.split(command), env=PLAIN_AND_WIDE, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def words(output):
    """Without what depends on the terminal's width or the system's path separator."""
    return " " + " ".join(output.replace("\\", "/").split()) + " "


def first_missing(quoted, output):
    """The first quoted line that is not in its place. A line of `…` stands for any output."""
    rest = words(output)
    for passage in re.split(r"^ *…$", quoted, flags=re.M):
        so_far = ""
        for line in filter(str.strip, passage.splitlines()):
            so_far = words(so_far + line)
            if so_far not in rest:
                return line
        rest = rest[rest.index(so_far) + len(so_far.rstrip()) :]
    return None


@pytest.mark.parametrize(
    ("quoted", "missing"),
    [
        ("Power +15 %\nagainst the prediction\n  …\nReport: a/b.html", None),
        ("Power +16 %", "Power +16 %"),
        ("Power +1", "Power +1"),
        ("Power +15 % against the prediction\nReport: a/b.html", "Report: a/b.html"),
        ("Report: a/b.html\n…\nPower +15 %", "Power +15 %"),
    ],
)
def test_only_wrapping_line_ends_and_separators_may_differ(quoted, missing):
    output = "Power   +15 % against\r\n  the prediction\r\nSaving\r\nReport: a\\b.html\r\n"
    assert first_missing(quoted, output) == missing


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "console")])
def test_commands_print_what_the_page_quotes(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "sample_logs", "sample_logs")
    shutil.copytree("sample_logs/boiler-feed", "my-logs", ignore=shutil.ignore_patterns("*.toml"))
    before, *steps = re.split(r"^\$ pump-audit ", "".join(blocks(name, "console")), flags=re.M)
    assert not before
    for step in steps:
        command, quoted = step.replace("\\\n", " ").split("\n", 1)
        output = printed(command)
        assert first_missing(quoted, output) is None, f"pump-audit {command}\n{output}"


SITE = '[[pump]]\nid = "P-1"\nchannels.flow = { file = "flow.csv", column = "FT-101" }\n'
LOG = "Time,FT-101 [m3/h]\n2025-03-13 08:00,50\n2025-03-13 08:01,51\n2025-03-13 08:02,50\n"
MISTAKES = [
    *(
        ("run site.toml", SITE + line, LOG)
        for line in (
            "motor = { rated_power = 11 kW }",
            'design = "C:\\Logs\\design.toml"',
            "[pump.motor]\n[pump.motor]",
            '[[pump]]\nruled_out = ["wear"]',
            'motor.rated_powr = "11 kW"',
            "motor.rated_power = 11",
            "motor.efficiency = 94",
        )
    ),
    ("run site.toml", SITE.replace("flow.csv", "flows.csv"), LOG),
    ("run site.toml", SITE.replace("FT-101", "FT-102"), LOG),
    ("run site.toml", SITE, LOG.replace(" [m3/h]", "")),
    ("run site.toml", SITE, LOG.replace("2025-03-13", "03/04/2025")),
    ("run site.toml", SITE, LOG.replace("2025-03-13 ", "")),
    ("run site.toml", SITE, '<?xml version="1.0"?>\n<log></log>\n'),
    ("init .", SITE, LOG),
    ("review", SITE, LOG),
    ("serve --store served --port {port}", SITE, LOG),
]


def test_each_usual_error_is_worded_as_its_page_quotes_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = ""
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        for command, site, log in MISTAKES:
            (tmp_path / "site.toml").write_text(site, encoding="utf-8")
            (tmp_path / "flow.csv").write_text(log, encoding="utf-8")
            try:
                said += CliRunner().invoke(app, command.format(port=port), catch_exceptions=False).output
            except InputError as error:
                said += f"{error}\n".replace(f"port {port}", "port 8000")
    quoted = re.findall(r"^\| `([^`]+)` \|", text("errors.md"), re.M)
    assert len(quoted) == len(MISTAKES)
    assert [message for message in quoted if message not in said] == [], said
