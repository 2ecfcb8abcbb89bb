"""`pump-audit inspect`: show how a log is understood."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from audit.cli.paths import expanded
from audit.cli.terminal import printable
from audit.errors import Problems

if TYPE_CHECKING:
    from audit.ingest.files.log_overview import LogOverview


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


def inspect(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Loggers' exports: text, .xlsx, Parquet or gzip.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
    date_order: Annotated[
        DateOrder | None, typer.Option(help="The order of day, month and year, if the file leaves it open.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(help='The decimal mark, ".", "," or "space", if the file leaves it open.')
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    encoding: Annotated[
        str | None, typer.Option(help="The encoding, such as cp1250, if names come out garbled.")
    ] = None,
    separator: Annotated[
        str | None, typer.Option(help='The character between cells, or "tab", if it is found wrongly.')
    ] = None,
) -> None:
    """Show how a log is understood: its layout, span, rate and channels."""
    import json
    from dataclasses import asdict

    from audit.ingest.files.log_overview import overview
    from audit.ingest.files.read import read_log
    from audit.ingest.sources import Source
    from audit.site.channels import FileOptions
    from audit.site.load import validate

    given = {"date_order": date_order and date_order.value, "decimal": decimal, "sheet": sheet}
    given |= {"encoding": encoding, "separator": "\t" if separator in ("tab", "\\t") else separator}
    options = validate(FileOptions, given, "The options")
    paths, problems = expanded(files), Problems()
    found: list[tuple[Path, LogOverview]] = []
    for path in paths:
        with problems.collect():
            log = read_log(Source(path.name or str(path), path), options, undated_ok=True, sure_names=True)
            found.append((path, overview(log)))
    if as_json and paths[1:]:
        logs = [{"file": str(path)} | asdict(each) for path, each in found]
        typer.echo(json.dumps(logs, indent=2, ensure_ascii=False))
    elif as_json and found:
        typer.echo(json.dumps(asdict(found[0][1]), indent=2, ensure_ascii=False))
    elif found:
        typer.echo("\n\n".join(_text(str(path) if paths[1:] else path.name, each) for path, each in found))
    problems.raise_any()


def _text(name: str, found: "LogOverview") -> str:
    from audit.units.display import UNKNOWN, duration

    facts = {key.capitalize(): value for key, value in found.layout.items()}
    if found.start:
        facts["Span"] = f"{found.start} to {found.end}".replace("T", " ")
    step = found.interval_s
    every = f", usually every {f'{step:g} s' if step < 90 else duration(step / 3600)}" if step else ""
    facts["Rows"] = f"{found.rows:,}{every}"
    if found.skipped_rows:
        facts["Skipped rows"] = _counts(found.skipped_rows)
    channels = [["Channel", "Quantity", "Unit", "Valid", "Mean", "Min", "Max", "Rejected"]]
    for channel in found.channels:
        figures = (
            UNKNOWN if value is None else f"{value:.6g}" for value in (channel.mean, channel.min, channel.max)
        )
        described = (channel.name, channel.quantity or UNKNOWN, channel.unit or UNKNOWN)
        channels.append([*described, f"{channel.valid:,}", *figures, _counts(channel.rejected)])
    lines = [name, *_aligned([["", *fact] for fact in facts.items()]), "", *_aligned(channels, range(3, 7))]
    lines += ["", *(f"Note: {note}" for note in found.notes)] if found.notes else []
    return "\n".join(map(printable, lines))


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in counts.items())


def _aligned(rows: list[list[str]], numbers: range = range(0)) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(widths[at]) if at in numbers else cell.ljust(widths[at]) for at, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]
