"""Files kept byte for byte under their SHA-256, and the place where they wait until they are committed."""

import hashlib
import os
import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from audit.errors import InputError, Problem
from audit.store.storage.database import guarded

OBJECTS = "objects"
_CHUNK_BYTES = 1 << 20
_LONGEST_NAME = 1000


def object_path(folder: Path, sha256: str) -> Path:
    return folder.joinpath(OBJECTS, sha256[:2], sha256)


def chunks_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(lambda: file.read(_CHUNK_BYTES), b"")


def label(text: str) -> str:
    """A user's name for a thing, without the characters that cannot be shown or stored."""
    shown = "".join("\ufffd" if unicodedata.category(each) in ("Cc", "Cs") else each for each in text.strip())
    return unicodedata.normalize("NFC", shown)


def checked_name(text: str, longest: int, fix: str) -> str:
    """As a `label`, or an `InputError` if that is empty or too long."""
    if not 0 < len(name := label(text)) <= longest:
        message = f"Found a name of {len(name)} characters; expected 1 to {longest}."
        raise InputError(Problem(message, fix, place="name"))
    return name


def file_label(name: str) -> str:
    return label(name.replace("\\", "/"))[-_LONGEST_NAME:] or "unnamed"


@contextmanager
def unless_held(lock: Path) -> Iterator[bool]:
    """Hold a lock if nobody does, and say whether it was free. The system frees a dead process's locks."""
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(lock, timeout=0, thread_local=False))
            free = True
        except Timeout:
            free = False
        yield free


@dataclass(frozen=True)
class StagedFile:
    name: str
    sha256: str
    size_bytes: int
    path: Path


class Incoming:
    """A file that is arriving."""

    def __init__(self, folder: Path, path: Path) -> None:
        self._folder = folder
        self._file = path.open("xb")
        self.digest = hashlib.sha256()
        self.size_bytes = 0

    def write(self, chunk: bytes) -> None:
        with guarded(self._folder):
            self._file.write(chunk)
        self.digest.update(chunk)
        self.size_bytes += len(chunk)

    def finish(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())

    def close(self) -> None:
        with suppress(OSError):  # on a full disk, closing repeats the failure of the last write
            self._file.close()


class Staging:
    """Files on their way in. They can be read at their `path`, but are no part of the store yet."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self._folder = folder
        self.scratch = scratch
        self.files: list[StagedFile] = []
        self.passed_over: list[str] = []

    @contextmanager
    def receive(self, name: str) -> Iterator[Incoming]:
        """Write one file piece by piece. It joins `files` only if the block ends without an error."""
        path = self.scratch / secrets.token_hex(8)
        with guarded(self._folder):
            incoming = Incoming(self._folder, path)
        try:
            yield incoming
            with guarded(self._folder):
                incoming.finish()
        finally:
            incoming.close()
        self.files.append(
            StagedFile(file_label(name), incoming.digest.hexdigest(), incoming.size_bytes, path)
        )

    def put(self, name: str, chunks: Iterable[bytes]) -> StagedFile:
        with self.receive(name) as incoming:
            for chunk in chunks:
                incoming.write(chunk)
        return self.files[-1]


@contextmanager
def staging_in(folder: Path) -> Iterator[Staging]:
    scratch = folder / "incoming" / secrets.token_hex(8)
    with ExitStack() as stack:
        with guarded(folder):
            scratch.parent.mkdir(exist_ok=True)
            _clear_abandoned(scratch.parent)
            stack.callback(_remove, scratch)
            stack.enter_context(FileLock(scratch.with_suffix(".lock"), thread_local=False))
            scratch.mkdir()
        yield Staging(folder, scratch)


def _remove(scratch: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        scratch.with_suffix(".lock").unlink()


def _clear_abandoned(incoming: Path) -> None:
    """Remove what killed processes left. A live one takes its lock before it makes its folder."""
    for scratch in filter(Path.is_dir, incoming.iterdir()):
        with suppress(OSError):
            with unless_held(scratch.with_suffix(".lock")) as abandoned:
                pass
            if abandoned:
                _remove(scratch)


def keep(folder: Path, file: StagedFile) -> None:
    """Move a staged file to its place for good. Call it inside the transaction that refers to the file."""
    target = object_path(folder, file.sha256)
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        file.path.replace(target)  # over any copy that is there, which mends a damaged one
    except PermissionError:
        if not target.is_file():  # otherwise Windows refused because the same bytes are being read
            raise
    if os.name == "posix":
        for directory in (target.parent, target.parent.parent):
            descriptor = os.open(directory, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
