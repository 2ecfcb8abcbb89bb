"""Text with a separator: finding the separator, and splitting the lines into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice

import numpy as np
import polars as pl

from audit.errors import BadValueError
from audit.ingest.files import limits
from audit.ingest.files.containers import stream
from audit.ingest.files.containers.cell_grid import (
    HEAD_ROWS,
    LINE,
    CellGrid,
    CellRow,
    FrameGrid,
    NumberTypes,
    padded,
)
from audit.ingest.files.containers.named_readings import has_pairs, read_pairs
from audit.ingest.files.containers.paragraphs import has_paragraphs, read_paragraphs
from audit.ingest.files.containers.stream import TextFile
from audit.ingest.files.layout.cell_kinds import Cell, classify, lacks_digits

# In order of preference where two split the numbers equally well.
_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", "  ": "spaces", " ": "space"}
_SPACED = {"  ": re.compile(r'"[^"]*"|\S+(?: \S+)*'), " ": re.compile(r'"[^"]*"|\S+(?: +[\[(][^\])]*[\])])?')}
_HEAD_BYTES = 600_000
_LINES_IN_A_CELL = 8
_TAIL_BYTES, _TAIL_ROWS = 64_000, 30
_PROBES_IN_A_BLOCK = 16
_SPACES_WORTH = 0.6
"""Spaces also split names and remarks, which frees a few digits that mean nothing."""
_AS_GOOD = 0.97
"""A separator within this share of the best score differs from it only in the preamble."""


def open_text(file: TextFile, separator: str | None) -> CellGrid:
    lines, whole = _head_lines(file)
    if not any(line.strip() for line in lines):
        raise BadValueError("The file is empty.", "Export the data again.")
    if has_paragraphs(lines):
        return read_paragraphs(file)
    if separator is None and has_pairs(lines):
        return read_pairs(file)
    return _TextGrid(file, lines, whole, separator)


class _TextGrid:
    named = cut_short = False

    def __init__(self, file: TextFile, lines: list[str], whole: bool, separator: str | None) -> None:
        self._file = file
        self.rival_encodings: Sequence[str] = file.rival_encodings
        self._unprobed = not whole and not file.seekable
        if separator and (not separator.isascii() or separator in '"\r\n\0'):
            raise BadValueError(f"{separator!r} cannot be a separator.", 'Use one such as ";", "," or "\\t".')
        self._wrapped = _is_wrapped(lines)
        self._mark = separator or _find_separator(self._unwrapped(lines))
        self.separator: str | None = self._mark
        records = list(self._records(lines))
        self._starts = [start for start, _ in records]
        self.head = [row for _, row in records]
        limits.require_within(max(map(len, self.head)), limits.COLUMNS, "columns")
        probes = () if whole else file.probes(sum(map(len, lines)))
        self.probes = [row for text in probes for _, row in self._records(text.split("\n"))]
        self.layout = {
            "format": f"text in {file.packing}" if file.packing else "text",
            "encoding": file.encoding,
            "separator": _SEPARATORS.get(self._mark, self._mark),
        }

    def _unwrapped(self, lines: list[str]) -> list[str]:
        if not self._wrapped:
            return lines
        return [
            found[1].replace('""', '"') if (found := _WRAPPED.fullmatch(line)) else line for line in lines
        ]

    def _records(self, lines: list[str]) -> Iterator[tuple[int, CellRow]]:
        return _records(self._unwrapped(lines), self._mark)

    def blocks(
        self, first: int, width: int, columns: Sequence[int], numbers: NumberTypes
    ) -> Iterator[pl.DataFrame]:
        skip = self._starts[first]
        line, before, probed = skip + 1, b"", []
        for block in self._file.blocks(stream.BLOCK_BYTES):
            if skip:
                *skipped, block = block.split(b"\n", skip)
                skip -= len(skipped)
            if not block:
                continue
            if not block.endswith(b"\n") and self._is_cut_short(block, before):
                self.cut_short = True
                break
            before = block[-_TAIL_BYTES:]
            probed += self._probe(block, line) if self._unprobed else []
            frame = self._split_natively(block, width, columns, numbers)
            if frame is None and numbers:
                numbers = {}  # a file with one word among its numbers has more
                frame = self._split_natively(block, width, columns, numbers)
            if frame is None:
                frame = self._split_by_line(block, columns).with_columns(pl.col(LINE) + line)
                line += block.count(b"\n")
            else:
                frame = frame.with_row_index(LINE, line)
                line += frame.height
            limits.require_within(line, limits.ROWS, "lines")
            yield frame
        if self._unprobed:
            self.probes, self._unprobed = probed, False

    def _probe(self, block: bytes, line: int) -> list[CellRow]:
        """A few rows from several places in a block that starts at `line`, without those of the head."""
        lines = []
        for end in np.linspace(0, len(block), _PROBES_IN_A_BLOCK + 1, dtype=int)[1:].tolist():
            if line > HEAD_ROWS or line + block.count(b"\n", 0, end) > HEAD_ROWS + 3:
                lines += block[max(0, end - _TAIL_BYTES) : end].split(b"\n")[1:-1][-3:]
        return [row for _, row in self._records([each.decode() for each in lines])]

    def _is_cut_short(self, last_line: bytes, before: bytes) -> bool:
        """Whether writing stopped within a last line that has no line end."""
        lines = before.decode(errors="replace").split("\n")[len(before) == _TAIL_BYTES : -1][-_TAIL_ROWS:]
        earlier = [row for _, row in self._records(lines) if len(row) > 1]
        last = next(self._records([last_line.decode()]))[1]
        if not earlier or not last or not re.search(r"\d", last[0] + "".join(last[1:2])):
            return False
        if len(last) < min(map(len, earlier)) or last_line.count(b'"') % 2 > lines[-1].count('"') % 2:
            return True
        return lacks_digits(last[-1], [row[-1] for row in earlier if len(row) == len(last)])

    def _split_natively(
        self, block: bytes, width: int, columns: Sequence[int], numbers: NumberTypes
    ) -> pl.DataFrame | None:
        if self._wrapped or self._mark in _SPACED:
            return None
        quoted = b'"' in block
        if quoted and f'{self._mark} "'.encode() in block:
            return None
        try:
            frame = pl.read_csv(
                block,
                has_header=False,
                separator=self._mark,
                quote_char='"' if quoted else None,
                schema={str(at): numbers.get(at, pl.String) for at in range(width + 1)},
                columns=sorted(columns),
                truncate_ragged_lines=True,
                missing_columns="insert",
                extra_columns="ignore",
            )
        except pl.exceptions.PolarsError:
            return None
        # A stray quote would swallow the rows up to the next one.
        intact = not quoted or frame.height == block.count(b"\n") + (not block.endswith(b"\n"))
        return frame if intact else None

    def _split_by_line(self, block: bytes, columns: Sequence[int]) -> pl.DataFrame:
        records = list(self._records(block.decode().removesuffix("\n").split("\n")))
        cells = {
            str(at): [row[at] or None if at < len(row) else None for _, row in records] for at in columns
        }
        starts = pl.Series(LINE, [start for start, _ in records], pl.UInt32)
        return pl.DataFrame(cells, dict.fromkeys(cells, pl.String)).insert_column(0, starts)


def split_lines(lines: list[str], layout: dict[str, str]) -> CellGrid:
    """Lines of text that a workbook holds whole, one to a cell."""
    separator = _find_separator(lines[:HEAD_ROWS])
    rows = [row for _, row in _records(lines, separator)]
    width = max(map(len, rows))
    limits.require_within(width * len(rows), limits.RESHAPED_CELLS, "cells")
    cells = [padded(row, width) for row in rows]
    frame = pl.LazyFrame(cells, {str(at): pl.String for at in range(width)}, orient="row")
    return FrameGrid(frame, layout, named=False, separator=separator)


def _head_lines(file: TextFile) -> tuple[list[str], bool]:
    with closing(file.blocks(_HEAD_BYTES)) as blocks:
        parts = list(islice(blocks, 3))
    lines = b"".join(parts).decode().removesuffix("\n").split("\n", HEAD_ROWS)
    return lines[:HEAD_ROWS], len(parts) < 3 and len(lines) <= HEAD_ROWS


_WRAPPED = re.compile(r'"((?:[^"]|"")*)"[;,\s]*')


def _is_wrapped(lines: list[str]) -> bool:
    """Whether a spreadsheet took each line for one cell, and saved it so."""
    last = [line for line in lines[-20:] if line.strip()]
    split = [found for line in last if (found := _WRAPPED.fullmatch(line)) and re.search("[,;\t]", found[1])]
    return len(split) > len(last) / 2 and not all(classify(found[1]) is Cell.NUMBER for found in split)


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, CellRow]]:
    """Each row with the index of its first line. A quoted cell may span a few lines."""
    at = 0
    while at < len(lines):
        cells, used = _record(lines, at, separator)
        yield at, [cell.strip().lstrip("\ufeff") for cell in cells]
        at += used


def _record(lines: list[str], at: int, separator: str) -> tuple[CellRow, int]:
    line = lines[at]
    if separator in _SPACED:
        return [cell.strip('"') for cell in _SPACED[separator].findall(line)], 1
    if '"' not in line:
        return line.split(separator), 1
    for count, strict in ((_LINES_IN_A_CELL, True), (1, False)):
        if not strict and line.count('"') % 2:
            break
        following = (text.replace("\r", "") + "\n" for text in lines[at : at + count])
        reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=strict)
        try:
            return [" ".join(cell.split("\n")) for cell in next(reader)], reader.line_num
        except csv.Error:
            continue
    return [cell.strip().strip('"') for cell in line.split(separator)], 1


def _find_separator(lines: list[str]) -> str:
    """The separator that leaves the most digits in cells that are numbers or stamps."""
    filled = [line[:4000] for line in lines if line.strip()]
    sample = filled[:: max(1, len(filled) // 60)]

    def score(separator: str) -> float:
        rows = [row for line in sample for _, row in _records([line], separator) if len(row) > 1]
        read = (cell for row in rows for cell in row if classify(cell) is not Cell.TEXT)
        digits = sum(map(str.isdigit, "".join(read)))
        return digits * (_SPACES_WORTH if separator in _SPACED else 1.0)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores.values())
    return next(separator for separator, found in scores.items() if found >= _AS_GOOD * best)
