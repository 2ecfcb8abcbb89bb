"""The sample sites: their script makes them, and their planted faults are the only ones found."""

import subprocess
import sys

import pytest

from audit.ingest.signals.recorder import record_site
from audit.ingest.sources import FolderSources
from audit.site.load import parse_toml, read_text, validate
from audit.site.model import Site
from tests.support.paths import SAMPLES

PLANTED = {
    "booster": {"flow": {"sentinel": 2, "spike": 1, "gap": 0}, "discharge_pressure": {"error-word": 1}},
    "boiler-feed": {"flow": {"error-word": 3}, "discharge_pressure": {"sentinel": 1}, "power": {"gap": 0}},
    "healthy-us": {"flow": {"sentinel": 1, "gap": 0}, "discharge_pressure": {"error-word": 1}},
}


@pytest.mark.parametrize("name", PLANTED)
def test_only_the_planted_faults_are_found(name):
    site = validate(Site, parse_toml(read_text(SAMPLES / name / "site.toml"), name), name)
    (found,) = record_site(site, FolderSources(SAMPLES / name)).pumps.values()
    faults = {name: {e.reason: e.rows for e in s.excluded} for name, s in found.signals.items() if s.excluded}
    assert faults == PLANTED[name]
    assert site.site.simulated and not found.clock_offsets and not found.unit_conflicts


def test_the_script_writes_the_committed_files_and_labels_each(tmp_path):
    subprocess.run([sys.executable, SAMPLES / "generate.py", tmp_path], check=True)
    written = list(tmp_path.glob("*/*"))
    assert len(written) == 15
    for path in written:
        assert b"SIMULATED" in path.read_bytes()[:100]
        assert path.read_bytes() == (SAMPLES / path.relative_to(tmp_path)).read_bytes()
