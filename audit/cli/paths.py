"""Paths on the command line. Windows shells pass a wildcard on as it is, so it is expanded here."""

from collections.abc import Iterable
from pathlib import Path

from audit.errors import InputError, Problem, listing
from audit.wildcards import expand


def expanded(given: Iterable[Path]) -> list[Path]:
    """A pattern that fits nothing stays, to be reported as a missing file."""
    return [each for path in given for each in ([] if path.exists() else expand(path.as_posix())) or [path]]


def one_path(given: Path) -> Path:
    first, *others = expanded([given])
    if others:
        message = f"This fits {listing([first, *others], 5)}; expected one."
        raise InputError(Problem(message, "Give more of its name.", str(given)))
    return first


def site_files(given: Iterable[Path]) -> list[Path]:
    """A folder stands for the `site.toml` in it."""
    return [path / "site.toml" if (path / "site.toml").is_file() else path for path in expanded(given)]
