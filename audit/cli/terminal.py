"""What every command needs to talk to a terminal or a pipe."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from audit.progress import listening

if TYPE_CHECKING:
    from rich.console import Console, RenderableType
    from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
COLOURS = {
    "pass": "green",
    "cleared": "green",
    "attention": "yellow",
    "caution": "yellow",
    "warning": "yellow",
    "fail": "red",
    "critical": "red",
    "incomplete": "cyan",
    "not-assessed": "cyan",
    "info": "dim",
}
"""Of every verdict, severity and status."""


class Level(StrEnum):
    INFO = "info"
    WARNING = "warning"
    CRITICAL = "critical"


FailOn = Annotated[
    Level | None, typer.Option("--fail-on", help="Exit with 1 if a finding is at least this severe.")
]


def console(stderr: bool = False) -> "Console":
    """It reads no markup, so a user's text may be printed as it is."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def printable(text: object) -> str:
    """Text without the control codes with which a file could drive the terminal."""
    return _CONTROL.sub("\ufffd", str(text))


def plain(text: object, style: str = "") -> "Text":
    from rich.text import Text

    return Text(printable(text), style=style)


def print_indented(content: "RenderableType") -> None:
    """Wrapped, and without the spaces that pad a table's lines, which would spoil a pasted copy."""
    from rich.text import Text

    out = console()
    for segments in out.render_lines(content, out.options.update(width=out.width - 2), pad=False):
        line = Text.assemble("  ", *((each.text, each.style or "") for each in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)


def print_json(text: str) -> None:
    sys.stdout.write(text.rstrip("\n") + "\n")


def print_error(error: object) -> None:
    sys.stderr.write(printable(error) + "\n")


@contextmanager
def progress() -> Iterator[None]:
    """Show what is being done on a terminal, and nothing in a pipe."""
    if not sys.stderr.isatty():
        yield
        return
    with console(stderr=True).status("Working") as status, listening(lambda step: status.update(plain(step))):
        yield
