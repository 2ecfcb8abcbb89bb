"""Where the sample sites are."""

from pathlib import Path

SAMPLES = Path(__file__).parents[2] / "sample_logs"
SAMPLE_SITES = sorted(SAMPLES.glob("*/site.toml"))
