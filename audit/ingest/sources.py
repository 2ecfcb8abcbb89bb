"""Where the files that a site file names are found: in its folder, or in a fixed list."""

import hashlib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Protocol

import polars as pl

from audit.errors import InputError, Problem, listing, nearest
from audit.site.channels import FileOptions
from audit.wildcards import expand, meanings

_HASHED_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False)
class Source:
    """A file under the name that the user knows it by, or a frame that stands in for one."""

    name: str
    content: Path | pl.DataFrame

    def sha256(self) -> str:
        if isinstance(self.content, pl.DataFrame):
            return hashlib.sha256(self.content.write_csv().encode()).hexdigest()
        # In pieces far larger than file_digest's, since each must wait its turn at the interpreter.
        digest = hashlib.sha256()
        with self.content.open("rb") as file:
            while piece := file.read(_HASHED_AT_ONCE):
                digest.update(piece)
        return digest.hexdigest()


class Sources(Protocol):
    def find(self, pattern: str) -> list[Source]:
        """Every file that a name or wildcard matches, or an `InputError`. A file is always the same object.

        Where files overlap in time, the later in this list is the one to believe.
        """


def _plain(name: str) -> str:
    """A name as Windows compares it, so that a site file works on every system."""
    return unicodedata.normalize("NFC", str(PurePosixPath(name.replace("\\", "/")))).casefold()


def _is_litter(name: str) -> bool:
    """Whether it is a file that Excel, LibreOffice, macOS or Windows leaves beside the user's own."""
    own = PurePosixPath(_plain(name)).name
    return own.startswith(("~$", ".~lock.", "._")) or own in (".ds_store", "thumbs.db", "desktop.ini")


def _is_users_file(path: Path) -> bool:
    return path.is_file() and not _is_litter(path.name)


def matches(name: str, pattern: str) -> bool:
    name, pattern = _plain(name), _plain(pattern)
    fits = any(fnmatchcase(name, meaning) for meaning in meanings(pattern))
    return name == pattern or (fits and not _is_litter(name))


def options_for(name: str, options: Mapping[str, FileOptions]) -> FileOptions:
    """The `[file."…"]` tables that match a file, merged; later tables win."""
    merged = FileOptions()
    for pattern, given in options.items():
        if matches(name, pattern):
            merged = merged.model_copy(update={key: getattr(given, key) for key in given.model_fields_set})
    return merged


def _not_found(pattern: str, names: list[str], where: str) -> InputError:
    if guess := nearest(pattern, names):
        fix = f'Did you mean "{guess}"?'
    else:
        fix = "Correct the name or add the file." + (
            f" The files there are {listing(names)}." if names else ""
        )
    return InputError(Problem(f"No such file {where}.", fix, pattern))


@dataclass
class ListedSources:
    """Only these files, whatever path a site file names. Several may share one name."""

    sources: Iterable[Source]

    def __post_init__(self) -> None:
        self.sources = tuple(self.sources)

    def find(self, pattern: str) -> list[Source]:
        if found := [source for source in self.sources if matches(source.name, pattern)]:
            return found
        raise _not_found(pattern, sorted({source.name for source in self.sources}), "among the site's files")


@dataclass
class FolderSources:
    """Files relative to the site file's folder. A frame in `frames` stands in for the file of its name."""

    folder: Path
    frames: Iterable[Source] = ()
    _seen: dict[str, Source] = field(default_factory=dict)

    def find(self, pattern: str) -> list[Source]:
        if given := [source for source in self.frames if matches(source.name, pattern)]:
            return given
        relative = pattern.replace("\\", "/")
        parent = PurePosixPath(relative).parent
        try:
            beside = sorted(
                str(parent / path.name) for path in (self.folder / parent).iterdir() if path.is_file()
            )
        except (OSError, ValueError):
            beside = []
        names = (
            [name for name in beside if name == str(PurePosixPath(relative))]
            or [name for name in beside if matches(name, relative)]
            or [path.as_posix() for path in expand(relative, self.folder, _is_users_file)]
        )
        if not names:
            raise _not_found(
                pattern, beside, f"in {self.folder}" if self.folder != Path() else "in this folder"
            )
        return [self._seen.setdefault(name, Source(name, self.folder / name)) for name in names]
