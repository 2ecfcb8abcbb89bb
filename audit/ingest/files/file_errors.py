"""Faults of a file that carry more than a message: their line, or the setting that would settle them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from audit.errors import BadValueError, InputError, Problem

THIS_FILE = 'this file\'s [file."…"] table'
"""For fixes. The file's name is put in where it is known."""
SPLIT_RUNS = "Export with a date and a time on each row, or save each run as a file of its own."


class BadLineError(BadValueError):
    def __init__(self, message: str, fix: str, line: int) -> None:
        super().__init__(message, fix)
        self.line = line


class NoReadingsError(BadValueError):
    def __init__(self) -> None:
        super().__init__("There are no rows of readings.", "Export the data again.")


class RestartError(BadValueError):
    """Elapsed time starts over under a repeated header."""

    def __init__(self) -> None:
        super().__init__(
            "The header comes again and the time starts over, but no later start is stated above it, so "
            "nothing tells how long the pause was.",
            SPLIT_RUNS,
        )


class AmbiguousError(BadValueError):
    """A file can be read in several ways, and a setting chooses between them."""

    def __init__(self, message: str, setting: str, choices: Sequence[str]) -> None:
        first, *others = (f'"{choice}"' for choice in choices)
        flag = f"--{setting.replace('_', '-')}"
        super().__init__(
            message,
            f"Set {setting} = {first} (or {' or '.join(others)}) in {THIS_FILE}; for inspect, use {flag}.",
        )
        self.setting, self.choices = setting, tuple(choices)


class OpenQuestionError(InputError):
    """An `AmbiguousError` with its file named."""

    setting: str
    choices: tuple[str, ...]


def for_file(fix: str, name: str) -> str:
    return fix.replace(THIS_FILE, f'the site file, under [file."{name}"]')


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn whatever is wrong with a file into an `InputError` that names it."""
    try:
        yield
    except BadValueError as error:
        place = f"line {error.line}" if isinstance(error, BadLineError) else None
        fix = for_file(error.fix, name)
        problem = Problem(error.message, fix, name, place)
        if not isinstance(error, AmbiguousError):
            raise InputError(problem) from None
        question = OpenQuestionError(problem)
        question.setting, question.choices = error.setting, error.choices
        raise question from None
    except OSError as error:
        message = f"The file cannot be read ({error.strerror or error})."
        raise InputError(
            Problem(message, "Check its name, and close any program that has it open.", name)
        ) from None
