"""`pump-audit init`: draft a site file from the logs in a folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from audit.cli.paths import one_path
from audit.cli.terminal import printable
from audit.errors import InputError, Problem, first_few

if TYPE_CHECKING:
    from audit.ingest.draft.proposal import Match

_SITE_FILE = "site.toml"


def init(
    folder: Annotated[Path, typer.Argument(help="The folder with the logs and the pump's curve.")],
    force: Annotated[bool, typer.Option("--force", help="Replace an existing site.toml.")] = False,
) -> None:
    """Draft a commented site.toml from the logs in a folder."""
    from audit.ingest.draft.folder import data_files
    from audit.ingest.draft.propose import propose
    from audit.ingest.draft.render import FILL_IN, GUESSED, must_fill_in, render_site
    from audit.output import write_files

    folder = one_path(folder)
    target = folder / _SITE_FILE
    if target.exists() and not force:
        raise InputError(
            Problem(
                "There is a site file already.", "Move it away, or pass --force to replace it.", str(target)
            )
        )
    proposal = propose(data_files(folder))
    if all(file.kind == "unreadable" for file in proposal.files):
        raise InputError(*(problem for file in proposal.files for problem in file.problems))
    write_files(folder, {_SITE_FILE: render_site(proposal, folder.resolve().name)})
    lines = []
    for pump in proposal.pumps:
        lines.append(f"Pump {pump.id}")
        lines += map(_line, pump.matches)
        lines.append(f"  {'curve':<22}{pump.curve or 'not chosen'}" + "  (guessed)" * bool(pump.curve_doubt))
    for station in proposal.stations:
        lines += [f"Shared by {', '.join(station.pumps)}", *map(_line, station.matches)]
    lines += [f"{file.name}: {problem.message}" for file in proposal.files for problem in file.problems]
    if not any(file.kind == "curve" for file in proposal.files):
        sheets = sorted(path for path in folder.iterdir() if path.suffix.casefold() == ".pdf")
        lines += [
            f'If {path.name} has the curve, read it with: pump-audit curve "{path}"' for path in sheets[:3]
        ]
    lines += ["", f"Wrote {target}."]
    if needs := must_fill_in(proposal):
        lines.append(f"It cannot run until you give {', '.join(needs)}.")
    lines.append(f"See to the lines marked {GUESSED} and {FILL_IN}, then run:")
    lines.append(f'  pump-audit run "{target}"')
    typer.echo("\n".join(map(printable, lines)))


def _line(match: "Match") -> str:
    rivals = len(match.rivals)
    marks = (
        match.doubt and "guessed" + f", over {rivals} other{'s' * (rivals > 1)}" * bool(rivals),
        match.unit_basis and f"{match.unit} guessed",
        "needs a unit" if match.unit is None else None,
    )
    marked = "; ".join(filter(None, marks))
    source = f"{first_few(match.files)}: {', '.join(map(str, match.columns))}"
    return f"  {match.channel:<22}{source}" + f"  ({marked})" * bool(marked)
