"""The manual names everything that a user can type or read, and its examples work."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import get_args

import pytest
import typer.main
from pydantic import BaseModel

import audit
from audit.checks.catalogue import CHECKS
from audit.cli import app
from audit.design.model import Design
from audit.result.review import Review
from audit.result.samples import COLUMNS
from audit.site.load import validate
from audit.site.model import Site
from audit.station.set_findings import STATION_CODES
from tests.support.manual_pages import PAGES, ROOT, blocks, text


def named(*pages):
    """Every word in a page's inline code."""
    prose = re.sub(r"^```.*?^```", "", "\n".join(map(text, pages)), flags=re.S | re.M)
    return {word for code in re.findall(r"`([^`]+)`", prose) for word in re.findall(r"[\w-]+", code)}


def keys(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return {
            key for name, field in fields.items() for key in (field.alias or name, *keys(field.annotation))
        }
    return {key for inner in get_args(annotation) for key in keys(inner)}


def commands(group, path="pump-audit"):
    yield path, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{path} {name}")


def test_every_command_and_option():
    for path, command in commands(typer.main.get_command(app)):
        pages = [
            name
            for name in PAGES
            if path in text(name) or f"`{path.removeprefix('pump-audit ')}" in text(name)
        ]
        assert pages, path
        options = {
            option for parameter in command.params for option in parameter.opts if option.startswith("--")
        }
        assert options - named(*pages) == set(), path


def test_every_setting():
    assert keys(Site) - named("site-file.md") == set()
    assert keys(Design) - named("design.md", "site-file.md") == set()


def test_every_key_of_the_result_and_name_of_the_api():
    assert {*keys(audit.Result), *COLUMNS} - named("result.md") == set()
    assert keys(Review) - named("review.md") == set()
    assert set(audit.__all__) - named("python.md") == set()


def test_every_check_and_finding_code():
    listed = {code for check in CHECKS for code in check.codes}
    listed |= {*STATION_CODES, *STATION_CODES.values()}
    assert {*listed, *(check.name for check in CHECKS)} - named("findings.md") == set()
    for path in (ROOT / "audit/checks").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.keyword) and node.arg == "code":
                value = node.value
                written = (value.body, value.orelse) if isinstance(value, ast.IfExp) else (value,)
                assert {each.value for each in written if isinstance(each, ast.Constant)} <= listed, path


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    assert name == "README.md" or f"(docs/{name})" in text("README.md")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(name)):
        path = PAGES[name].parent / target if target else PAGES[name]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "toml")])
def test_toml_examples_are_accepted(name):
    for block in blocks(name, "toml"):
        data = tomllib.loads(block)
        if name == "design.md" and not isinstance(data.get("pump"), list):
            validate(Design, data, name)
            continue
        # A fragment is tried on a pump of the least kind.
        pumps = data.get("pump", {})
        least = {"id": "P", "channels": {"flow": {"file": "flow.csv"}}}
        validate(
            Site,
            data | {"pump": [least | pump for pump in (pumps if isinstance(pumps, list) else [pumps])]},
            name,
        )


def test_the_walkthrough_s_site_file_tells_its_story(tmp_path):
    folder = Path(shutil.copytree(ROOT / "sample_logs/boiler-feed", tmp_path / "logs"))
    (folder / "site.toml").write_text(blocks("walkthrough.md", "toml")[0], encoding="utf-8")
    found = {finding.code for finding in audit.run(folder / "site.toml").result.pumps[0].findings}
    assert {"power-mismatch", "runout", "npsh-margin"} <= found


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "python")])
def test_python_examples_run(name, tmp_path):
    shutil.copytree(ROOT / "sample_logs", tmp_path / "sample_logs")
    for block in blocks(name, "python"):
        done = subprocess.run(
            [sys.executable, "-c", block],
            cwd=tmp_path,
            capture_output=True,
            env=os.environ | {"PYTHONUTF8": "1"},
            check=False,
        )
        assert done.returncode == 0, done.stderr.decode()
