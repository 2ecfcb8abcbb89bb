"""The command line: a thin skin on the library. Each command imports what it needs only when it runs."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from audit.cli import add, curve, duty, init, inspect, review, run, serve, size, store, token
from audit.cli.terminal import print_error
from audit.errors import InputError
from audit.version import __version__

app = typer.Typer(
    help="Field audits for centrifugal pumps, from logger files to a report.",
    epilog="Exit status: 0 the job ran, 1 a finding reached --fail-on, 2 the input is wrong.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"pump-audit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Options that come before a command."""


for _command in (
    run.run,
    inspect.inspect,
    init.init,
    curve.curve,
    duty.duty,
    size.size,
    add.add,
    review.review,
    serve.serve,
):
    app.command()(_command)
app.add_typer(store.store, name="store")
app.add_typer(token.token, name="token")


def _arguments() -> list[str]:
    """As typed. On Windows, typer would expand `$`, `%` and wildcards, in names and tokens too.

    Only the home folder is filled in, since Windows shells leave that to the program.
    """
    homes = ("~/", "~\\") if os.name == "nt" else ()
    return [os.path.expanduser(each) if each.startswith(homes) else each for each in sys.argv[1:]]  # noqa: PTH111


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows has a legacy code page, which lacks η and ³.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # Looking for garbage among the libraries' own objects, at start and at exit, costs a sixth of an audit.
    # Only `run` audits no more than one site in this process, so the others must still look now and then.
    gc.set_threshold(1_000_000 if sys.argv[1:2] == ["run"] else 100_000)
    # The matrices here are small, and NumPy's idle threads would spin on the cores that read the logs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Once a block this large is freed, glibc reuses the memory of smaller ones and does not keep handing it
    # back to the system (M_MMAP_THRESHOLD in mallopt(3)).
    bytes(30_000_000)
    try:
        app(_arguments())
    except InputError as error:
        print_error(error)
        sys.exit(2)
    finally:
        gc.freeze()
