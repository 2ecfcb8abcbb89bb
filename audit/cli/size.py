"""`pump-audit size`: head, NPSH and motor for a design file."""

from pathlib import Path
from typing import Annotated

import typer

from audit.cli.paths import one_path
from audit.cli.terminal import print_json


def size(
    design: Annotated[Path, typer.Argument(metavar="DESIGN.toml", help="The design file.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where design.html and design.json go. [default: reports/<site>]"),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """Work out head, NPSH and motor for a booster or boiler-feed design, showing every step."""
    from audit import api
    from audit.cli.calculation import print_sizing
    from audit.output import slug, write_files
    from audit.report.design import render_sizing

    sizing = api.size(one_path(design))
    files = {"design.html": render_sizing(sizing), "design.json": sizing.to_json()}
    sheet, _ = write_files(out or Path("reports", slug(sizing.name)), files)
    if as_json:
        print_json(sizing.to_json())
    else:
        print_sizing(sizing)
    typer.echo(f"Calculation sheet: {sheet}", err=True)
