"""A text file, compressed or not, as blocks of whole UTF-8 lines. Memory stays bounded by the block."""

import codecs
import gzip
import re
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, cast

from audit.errors import BadValueError, listing
from audit.ingest.files import limits
from audit.ingest.files.containers.encoding import as_utf8, find_encodings, is_wide

BLOCK_BYTES = 4_000_000
_PROBES, _PROBE_BYTES = 64, 16_000
_EXPORT = "Export the data as CSV, text, .xlsx or Parquet."


class TextFile:
    def __init__(self, path: Path, packing: str | None, encoding: str | None) -> None:
        self.path, self.packing = path, packing
        self.size = path.stat().st_size
        with closing(self._raw(256_000)) as raw:
            head = next(raw, b"")
        self.encoding, *self.rival_encodings = find_encodings(head, encoding)
        self.seekable = not packing and not is_wide(self.encoding)
        text = head[:20_000].decode(self.encoding, "replace").strip("\0\ufeff")
        _require_text(text)
        self._lone_returns = len(re.findall("\r(?![\r\n])", text)) > text.count("\n")

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        if self.packing == "zip":
            with zipfile.ZipFile(self.path) as archive, archive.open(_only_member(archive)) as file:
                yield file
        else:
            with gzip.open(self.path) if self.packing else self.path.open("rb") as opened:
                yield cast(IO[bytes], opened)

    def _raw(self, size: int) -> Generator[bytes, None, None]:
        total = 0
        try:
            with self._opened() as file:
                while chunk := file.read(size if self.packing else _to_line_end(file, size)):
                    total += len(chunk)
                    limits.require_modest_expansion(self.size, total, limits.FILE_BYTES)
                    yield chunk
        except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, RuntimeError) as error:
            raise BadValueError(
                f"The compressed file is damaged, cut short or locked ({error}).", "Copy or export it again."
            ) from None

    def blocks(self, size: int) -> Generator[bytes, None, None]:
        """Only the last block may lack its line end."""
        wide = is_wide(self.encoding)
        decoder = codecs.getincrementaldecoder(self.encoding)("replace")
        encoding = "utf-8" if wide else self.encoding
        rest = b""
        for number, chunk in enumerate(self._raw(size)):
            if wide:
                chunk = decoder.decode(chunk).encode(errors="replace")
            chunk = self._plain(chunk if number else chunk.removeprefix(codecs.BOM_UTF8))
            _require_short_lines(chunk, len(rest))
            end = chunk.rfind(b"\n") + 1
            if end:
                yield as_utf8(rest + chunk[:end], encoding)
                rest = b""
            rest += chunk[end:]
        if rest:
            yield as_utf8(rest, encoding)

    def _plain(self, chunk: bytes) -> bytes:
        # A logger that loses power pads with NULs, and DOS ends a file with Ctrl-Z.
        if b"\0" in chunk or b"\x1a" in chunk:
            chunk = chunk.translate(None, b"\0\x1a")
        return chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if self._lone_returns else chunk

    def probes(self, after: int) -> Iterator[str]:
        """A few whole lines from each of many places beyond byte `after`, where the file can be sought."""
        if not self.seekable:
            return
        last = max(after, self.size - _PROBE_BYTES)
        with self.path.open("rb") as file:
            for place in sorted({after + (last - after) * step // _PROBES for step in range(1, _PROBES + 1)}):
                file.seek(place)
                lines = self._plain(file.read(_PROBE_BYTES)).split(b"\n")[1:-1]
                yield as_utf8(b"\n".join(lines[-3:]), self.encoding).decode()


def _to_line_end(file: IO[bytes], size: int) -> int:
    """`size`, and what is left of the line that it ends in. A chunk of whole lines need not be copied."""
    start = file.tell()
    file.seek(start + size - 1)
    rest = len(file.readline(_PROBE_BYTES))
    file.seek(start)
    return size + max(rest - 1, 0)


def _only_member(archive: zipfile.ZipFile) -> str:
    names = [
        name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")
    ]
    if len(names) != 1:
        raise BadValueError(
            f"This archive holds {len(names)} files ({listing(names, 5)}); expected one.",
            "Unpack it, and name the files themselves.",
        )
    return names[0]


def _require_text(head: str) -> None:
    controls = len(re.findall(r"[\x01-\x08\x0e-\x19\x1c-\x1f]", head))
    if head.startswith("%PDF") or controls > 2 + len(head) / 25:
        raise BadValueError("This is a binary file; expected a table of readings.", _EXPORT)
    if re.match(r'(?i)\s*(<\?xml|<!doctype|<html|<table|\{\s*"|\[\s*\{)', head):
        raise BadValueError("This is an XML, HTML or JSON file; expected a table of readings.", _EXPORT)
    if head.startswith("version https://git-lfs"):
        raise BadValueError("This is a Git LFS pointer, not the data.", "Fetch the file with git lfs pull.")


def _require_short_lines(chunk: bytes, carried: int) -> None:
    start = -carried
    while len(chunk) - start > limits.LINE_BYTES:
        end = chunk.rfind(b"\n", max(start, 0), start + limits.LINE_BYTES + 1)
        if end < 0:
            raise BadValueError(f"A line is longer than the limit of {limits.LINE_BYTES:,} bytes.", _EXPORT)
        start = end + 1
