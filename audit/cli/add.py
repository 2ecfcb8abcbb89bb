"""`pump-audit add`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from audit.cli.paths import site_files
from audit.cli.store_common import DEFAULT_STORE, StoreFolder
from audit.cli.terminal import print_error, printable, progress
from audit.errors import InputError, first_few

if TYPE_CHECKING:
    from audit.store.adding import Added


def add(
    sites: Annotated[list[Path], typer.Argument(metavar="SITE.toml...", help="One site file or many.")],
    folder: StoreFolder = DEFAULT_STORE,
    site: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The site in the store. [default: the site file's name]"),
    ] = None,
    same_units: Annotated[
        bool,
        typer.Option("--same-units", help="Use logs that were set aside because a unit seemed to change."),
    ] = False,
) -> None:
    """Keep a site's logs and settings in a store. Run it again when there are new logs."""
    from audit.store.adding_many import add_sites
    from audit.store.storage.catalogue import Store

    paths, store, failed = site_files(sites), Store(folder, create=True), False
    with closing(add_sites(store, paths, site, same_units)) as outcomes:
        for path in paths:
            with progress():
                added = next(outcomes)
            if isinstance(added, InputError):
                print_error(f"{added}\nNothing of {path} was added.")
                failed = True
            else:
                _print(added)
    if failed:
        raise typer.Exit(2)


def _print(added: "Added") -> None:
    upload = added.upload
    if upload is None or upload.settings is None:
        typer.echo(printable(f"{added.site.name}: nothing new. The store has all of this already."))
        return
    new = " (a new site)" if added.is_new_site else ""
    lines = [
        f"{added.site.name}{new}: kept as upload {upload.id}, settings version {upload.settings.version}."
    ]
    width = max(map(len, added.uses), default=0)
    for name, uses in added.uses.items():
        lines.append(f"  {name:{width}}  {first_few(uses, 4) or 'not used'}")
    typer.echo(printable("\n".join(lines)))
    for note in added.notes:
        print_error(f"Note: {note}")
