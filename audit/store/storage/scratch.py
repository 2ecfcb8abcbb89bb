"""The files under `derived/`, which only save time. Any of them may be deleted, and is then made again.

So a failure to read one counts as its absence, and a failure to write one is passed over.
"""

import gzip
import hashlib
import shutil
import zlib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from audit.errors import InputError
from audit.output import write_files
from audit.version import __version__

DERIVED = "derived"
_LAYOUT = 6
"""Raise it when what these files hold changes within one version of the program."""


def site_folder(store_folder: Path, site_id: int) -> Path:
    return store_folder / DERIVED / f"site-{site_id}"


def key_of(*made_from: object) -> str:
    """A name that stands for all that a file was made from, so that a stale one is never found."""
    return hashlib.sha256(repr((__version__, _LAYOUT, *made_from)).encode()).hexdigest()[:24]


def recall(path: Path) -> bytes | None:
    """None if the file is missing, or fails gzip's checksum."""
    try:
        return gzip.decompress(path.read_bytes()) or None
    except (OSError, EOFError, zlib.error):
        return None


def remember(path: Path, content: bytes) -> None:
    packed = gzip.compress(content, compresslevel=1)
    with suppress(InputError):
        write_files(path.parent, {path.name: lambda draft: draft.write_bytes(packed)})


def listed(folder: Path) -> list[Path]:
    """Without the drafts that are still being written."""
    try:
        return [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError:
        return []


def keep_only(folder: Path, names: Collection[str]) -> None:
    for path in listed(folder):
        if path.name not in names:
            shutil.rmtree(path, ignore_errors=True)
            with suppress(OSError):
                path.unlink()


def move(folder: Path, target: Path) -> None:
    with suppress(OSError):
        target.parent.mkdir(exist_ok=True)
        shutil.rmtree(target, ignore_errors=True)
        folder.replace(target)
