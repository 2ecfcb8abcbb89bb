"""Bad input, reported as problems that each carry their fix."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: what was found and expected, where, and how to mend it."""

    message: str
    fix: str
    file: str | None = None
    place: str | None = None
    key: str | None = None
    """The setting to give or change, as a dotted path that begins where `place` ends."""
    found: str | None = None
    """The wrong value as it was given."""
    example: str | None = None
    """A value that would do. With `key` and `found`, it lets a form word the fix in its own terms."""

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}{': ' if where else ''}{self.message}\n  Fix: {self.fix}"


class InputError(Exception):
    """The input is wrong. `problems` holds everything that was found."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        listed = "\n\n".join(f"{number}. {problem}" for number, problem in enumerate(self.problems, 1))
        return f"{len(self.problems)} problems in the input:\n\n{listed}"


class Problems:
    """Gathers problems from several steps, so that the user hears of them all at once."""

    def __init__(self, found: Iterable[Problem] = ()) -> None:
        self.found = list(found)

    def add(self, message: str, fix: str, file: str | None = None, place: str | None = None) -> None:
        self.found.append(Problem(message, fix, file, place))

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Keep an `InputError` raised in the block, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


class BadValueError(ValueError):
    """A wrong value whose file and place only the caller knows."""

    def __init__(self, message: str, fix: str, key: str | None = None, example: str | None = None) -> None:
        super().__init__(message, fix)
        self.message, self.fix, self.key, self.example = message, fix, key, example

    @classmethod
    def lacking(cls, message: str, key: str, example: str | float) -> Self:
        """Another setting is needed too.

        >>> print(BadValueError.lacking("A loss needs the bore.", "diameter", "150 mm"))
        A loss needs the bore. Add it, like diameter = "150 mm".
        """
        written = f'"{example}"' if isinstance(example, str) else example
        return cls(message, f"Add it, like {key} = {written}.", key, str(example))

    def __str__(self) -> str:
        return f"{self.message} {self.fix}"

    def at(self, file: str | None = None, place: str | None = None) -> InputError:
        return InputError(Problem(self.message, self.fix, file, place, self.key, example=self.example))


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` was most likely meant to be, if any is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return by_folded[close[0]] if close else None


def listing(items: Iterable[Any], most: int = 12) -> str:
    """Quoted items for a message, cut short after `most`."""
    return first_few([f'"{item}"' for item in items], most)


def all_of(names: Sequence[str], conjunction: str = "and") -> str:
    """
    >>> all_of("abc"), all_of("ab", "or"), all_of("a")
    ('a, b and c', 'a or b', 'a')
    """
    return f" {conjunction} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def first_few(names: Sequence[str], most: int = 1) -> str:
    """
    >>> first_few("abcd", 2), first_few("ab", 2)
    ('a, b and 2 more', 'a, b')
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")
