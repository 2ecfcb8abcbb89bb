"""Times whole processes on simulated logs: `python -m benchmarks.speed [month] [year] [start] [fleet]`.

The commands of one part take turns, so that their ratios hold on a noisy machine. Peak memory comes from
`wait4`, so this runs on Linux.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).parent
AUDIT = (sys.executable, "-m", "audit")
Command = tuple[str | Path, ...]


def _site(folder: Path, days: int, **settings: object) -> Path:
    """Made in a child process, since a child's peak memory starts from its parent's."""
    code = f"from benchmarks.logs import *; write_site(Path({str(folder)!r}), {days}, **{settings!r})"
    if not (folder / "site.toml").exists():
        subprocess.run((sys.executable, "-c", code), check=True, cwd=HERE.parent)
    return folder / "site.toml"


def _once(command: Command) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of the largest process."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def _compare(commands: dict[str, Command], repeats: int) -> None:
    """The median time of each, and its ratio to the first."""
    rounds = [[_once(command) for command in commands.values()] for _ in range(repeats)]
    medians = [statistics.median(seconds for seconds, _ in each) for each in zip(*rounds, strict=True)]
    for index, name in enumerate(commands):
        peak = max(each[index][1] for each in rounds)
        print(
            f"{name:<38}{medians[index]:8.2f} s{medians[index] / medians[0]:8.2f} ×{peak:8.0f} MB", flush=True
        )


def _run(site: Path, out: Path) -> Command:
    return (*AUDIT, "run", site, "--out", out)


def _require_dip(out: Path) -> None:
    findings = json.loads((out / "result.json").read_text(encoding="utf-8"))["pumps"][0]["findings"]
    if not any(finding["code"] == "npsh-margin" for finding in findings):
        sys.exit("The planted 8 s dip in suction pressure was not found.")


def month(data: Path, repeats: int) -> None:
    plain, german = _site(data / "month", 30), _site(data / "german", 30, german=True)
    commands: dict[str, Command] = {
        "month: bare polars read": (sys.executable, HERE / "floor.py", plain.parent),
        "month: pump-audit run": _run(plain, data / "out/month"),
        "month: pump-audit run, German export": _run(german, data / "out/german"),
        "month: pandas and CoolProp script": (
            sys.executable,
            HERE / "script.py",
            plain.parent,
            data / "plot.html",
        ),
    }
    _compare(commands, repeats)
    _require_dip(data / "out/month")


def year(data: Path, repeats: int) -> None:
    sites = {"month": _site(data / "month", 30), "year": _site(data / "year", 365)}
    _compare(
        {f"{name}: pump-audit run": _run(site, data / "out" / name) for name, site in sites.items()}, repeats
    )
    _require_dip(data / "out/year")
    print(f"year: report.html is {(data / 'out/year/report.html').stat().st_size / 1e6:.1f} MB")


def start(data: Path, repeats: int) -> None:
    sample = HERE.parent / "sample_logs/booster/site.toml"
    _compare({"--help": (*AUDIT, "--help"), "sample audit": _run(sample, data / "out/sample")}, repeats)


def fleet(data: Path, repeats: int) -> None:
    """100 sites of one pump, each with a year of one-minute data. Run once, as it takes minutes."""
    sites = [_site(data / f"fleet/site-{number:03}", 365, step_s=60, seed=number) for number in range(100)]
    store = data / "store"
    shutil.rmtree(store, ignore_errors=True)
    _compare({"fleet: run": (*AUDIT, "run", *sites, "--out", data / "out/fleet")}, 1)
    _compare({"fleet: add": (*AUDIT, "add", *sites, "--store", store)}, 1)
    _compare({"fleet: review": (*AUDIT, "review", "--store", store, "--out", data / "out/review")}, 1)


PARTS: dict[str, Callable[[Path, int], None]] = {"start": start, "month": month, "year": year, "fleet": fleet}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["start", "month"], help=", ".join(PARTS))
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument(
        "--data",
        type=Path,
        default=Path(tempfile.gettempdir(), "pump-audit-benchmark"),
        help="where the logs are kept between runs: 0.5 GB for month, 3 GB for year, 10 GB for fleet",
    )
    arguments = parser.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments.data.resolve(), arguments.repeats)


if __name__ == "__main__":
    main()
