"""`pump-audit run`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from audit.cli.paths import site_files
from audit.cli.terminal import FailOn, print_error, print_json, progress


class TableFormat(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"


def run(
    sites: Annotated[list[Path], typer.Argument(metavar="SITE.toml...", help="One site file or many.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to write; many sites get a folder each in it. [default: reports/<site>]",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result instead of the summary.")] = False,
    fail_on: FailOn = None,
    samples: Annotated[TableFormat | None, typer.Option(help="Also write the per-sample table.")] = None,
    full_resolution: Annotated[
        bool, typer.Option("--full-resolution", help="Keep every reading of a long log. Slower.")
    ] = False,
    save_curve: Annotated[
        bool, typer.Option("--save-curve", help="Also write a throttling test as the pump's own curve file.")
    ] = False,
) -> None:
    """Audit a site's logs, and write report.html and result.json."""
    from audit.cli.batch import Done, RunOptions, audit_all
    from audit.cli.summary import print_summary

    paths = site_files(sites)
    with progress():
        outcomes = audit_all(
            paths, out, RunOptions(samples.value if samples else None, full_resolution, save_curve)
        )
    done = [each for each in outcomes if isinstance(each, Done)]
    if not as_json:
        for each in done:
            print_summary(each.result, each.files, brief=len(paths) > 3)
    elif len(paths) > 1:
        print_json("[" + ",\n".join(each.result.to_json() for each in done) + "]")
    elif done:
        print_json(done[0].result.to_json())
    for path, outcome in zip(paths, outcomes, strict=True):
        if not isinstance(outcome, Done):
            print_error(f"{path} was not audited.\n{outcome}\n" if len(paths) > 1 else outcome)
    if len(done) < len(paths):
        raise typer.Exit(2)
    if fail_on and any(each.result.reaches(fail_on.value) for each in done):
        raise typer.Exit(1)
