"""`pump-audit curve`: read the maker's curve from a datasheet."""

import json
import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from audit.cli.paths import one_path
from audit.cli.terminal import print_json, printable
from audit.errors import BadValueError, InputError, Problem

if TYPE_CHECKING:
    from audit.datasheet.reading import SheetCurve
    from audit.units import Quantity


class PowerSide(StrEnum):
    SHAFT = "shaft"
    SUPPLY = "supply"


def curve(
    sheet: Annotated[Path, typer.Argument(help="The maker's PDF.")],
    page: Annotated[int | None, typer.Option(help="The page with the chart, counted from 1.")] = None,
    impeller: Annotated[str | None, typer.Option(help='Which trim, like "257 mm".')] = None,
    speed: Annotated[str | None, typer.Option(help='Which speed, like "1450 rpm" or "50 Hz".')] = None,
    line: Annotated[int | None, typer.Option(help="Which head curve, counted from the top.")] = None,
    power_at: Annotated[
        PowerSide | None, typer.Option(help="Whether a lone power line is P2 (shaft) or P1 (supply).")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The curve file to write.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the points; write only to --out.")] = False,
) -> None:
    """Read the curve from a datasheet, and draw what was read over the sheet."""
    from audit.datasheet.choosing import CurveRequest
    from audit.datasheet.overlay import draw_over
    from audit.datasheet.reading import read_sheet
    from audit.datasheet.sheet_file import open_document
    from audit.output import Content, slug, write_files

    sheet = one_path(sheet)
    wanted = CurveRequest(page, _variant(impeller, speed, line), line, power_at.value if power_at else None)
    target = out or Path(f"{slug(sheet.stem)}-curve.csv")
    if target.suffix.casefold() not in (".csv", ".txt"):
        raise InputError(
            Problem("A curve file is a CSV file.", "Give a name that ends in .csv.", str(target))
        )
    picture = target.with_suffix(".png")
    files: dict[str, Content] = {}
    try:
        with open_document(sheet) as document:
            reading = read_sheet(document, wanted)
            if reading.heads and (out or not as_json):
                image = draw_over(document.render(reading.page), reading)
                files[picture.name] = lambda path: image.save(path, "PNG")
    except BadValueError as error:
        raise error.at(str(sheet)) from None
    if reading.curve and files:
        files[target.name] = reading.curve.as_file(f"{sheet.name} page {reading.page}")
    if files:
        write_files(target.parent, files)
    if isinstance(found := reading.outcome, BadValueError):
        shown = f" The head lines that were found are numbered in {picture}." * bool(files)
        raise InputError(Problem(found.message + shown, found.fix, str(sheet), f"page {reading.page}"))
    if as_json:
        print_json(json.dumps(_as_json(found, reading.page), indent=2, ensure_ascii=False))
    else:
        typer.echo("\n".join(map(printable, _summary(found, reading.page, target, picture))))


def _variant(impeller: str | None, speed: str | None, line: int | None) -> "Quantity | None":
    from audit.units import Kind, parse_quantity

    if sum(given is not None for given in (impeller, speed, line)) > 1:
        raise InputError(Problem("--impeller, --speed and --line each choose the curve.", "Give only one."))
    try:
        if impeller is not None:
            return parse_quantity(impeller, Kind.LENGTH)
        return None if speed is None else parse_quantity(speed, Kind.SPEED, Kind.FREQUENCY)
    except BadValueError as error:
        raise error.at(place="--speed" if impeller is None else "--impeller") from None


def _as_json(found: "SheetCurve", page: int) -> dict[str, object]:
    columns = {"flow_m3_h": found.flows_m3_s * 3600}
    for name, values in found.columns().items():
        suffix, per = {"efficiency": ("", 1), "shaft": ("_kw", 1000), "input": ("_kw", 1000)}.get(
            name, ("_m", 1)
        )
        columns[name + suffix] = values / per
    return {
        "page": page,
        "speed_rpm": found.facts.speed_rpm,
        "impeller_mm": found.facts.impeller_diameter_m and round(found.facts.impeller_diameter_m * 1000, 1),
        "density_kg_m3": found.facts.density_kg_m3,
        "notes": found.notes,
        "points": [
            {
                key: float(f"{value:.5g}")
                for key, value in zip(columns, row, strict=True)
                if not math.isnan(value)
            }
            for row in zip(*columns.values(), strict=True)
        ],
    }


def _summary(found: "SheetCurve", page: int, target: Path, picture: Path) -> list[str]:
    from audit.datasheet.companions import UNSURE_OF_POWER
    from audit.ingest.files.curves.curve_writing import HEADINGS, METRIC
    from audit.units import unit

    flows = found.flows_m3_s * 3600
    lines = [f"Read from page {page}:", f"  {'Flow':<16}{flows[0]:.4g} to {flows[-1]:.4g} m³/h"]
    for name, column in found.columns().items():
        values = [unit(METRIC[name]).from_si(value) for value in column if not math.isnan(value)]
        lines.append(f"  {HEADINGS[name]:<16}{min(values):.4g} to {max(values):.4g} {METRIC[name]}")
    lines += [f"  {name.capitalize():<16}{figure}" for name, figure in found.facts.figures().items()]
    return [
        *lines,
        *(f"Note: {note}" for note in found.notes),
        *["If you know which, give --power-at shaft or --power-at supply."]
        * (UNSURE_OF_POWER in found.notes),
        "",
        f"Wrote {target}. Before you use it, check its points against the sheet in {picture}.",
        f"Then name it in the site file: curve = {{ file = {json.dumps(target.name, ensure_ascii=False)} }}",
    ]
