"""Times and readings as they are gathered from the blocks of a file, held as compactly as they allow."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from audit.arrays import Ints, Mask
from audit.ingest.files.layout.cell_kinds import GUARDS
from audit.ingest.files.layout.headings import without_brackets
from audit.ingest.files.log import renumbered
from audit.ingest.files.values.numbers import ParsedNumbers
from audit.units import find_unit

Tag = tuple[str, ...]
NO_OFFSET = -(2**15)
MOST_WORDS = 5000
"""Different words that are kept of one column: enough for the serial numbers in a works' test records."""
COMPACT_FROM_ROWS = 8_000_000
"""Longer channels are held as Float32 if that keeps every digit that was printed."""


@dataclass
class RawChannel:
    """One channel's readings so far, in the file's order."""

    chunks: list[pl.Series] = field(default_factory=list)
    rejected: dict[str, list[pl.Series]] = field(default_factory=dict)
    words: dict[str, list[pl.Series]] = field(default_factory=dict)
    unit_text: str | None = None
    """Of the units beside the first readings, the tag's own or the commonest. Others are converted to it."""
    rows: int = 0
    _fits_float32: bool = True

    def add(
        self, parsed: ParsedNumbers, units: pl.Series | None, bad: pl.Series | None, named_unit: str | None
    ) -> None:
        values = parsed.values
        if parsed.error_words is not None:
            self._reject("error-word", parsed.error_words)
        if parsed.words is not None:
            self._note_words(parsed.words if bad is None else parsed.words.set(bad, None))
        if bad is not None and bad.any():
            self._reject("bad-quality", bad & values.is_not_null())
            values = values.set(bad, None)
        if units is not None:
            values = self._in_one_unit(values, units.cast(pl.String), named_unit)
        self.rows += len(values)
        self.chunks.append(values)
        if self.rows > COMPACT_FROM_ROWS:
            self._compact()

    def _reject(self, reason: str, where: pl.Series) -> None:
        if where.any():
            self.rejected.setdefault(reason, []).append(where.arg_true() + self.rows)

    def _note_words(self, words: pl.Series) -> None:
        rows = words.str.strip_chars(GUARDS).to_frame("word").with_row_index("row", self.rows).drop_nulls()
        grouped = rows.group_by("word", maintain_order=True).agg("row").head(MOST_WORDS)
        for text, at in zip(grouped["word"], grouped["row"], strict=True):
            if (word := text.casefold()) in self.words or len(self.words) < MOST_WORDS:
                self.words.setdefault(word, []).append(at)

    def _in_one_unit(self, values: pl.Series, units: pl.Series, named_unit: str | None) -> pl.Series:
        """Meters that choose their own range switch between W and kW from row to row."""
        counts = units.filter(values.is_not_null()).drop_nulls().alias("unit").value_counts()
        spelt = [
            text
            for text, _ in sorted(counts.rows(), key=lambda row: (-row[1], row[0]))
            if without_brackets(text)
        ]
        if spelt and self.unit_text is None:
            self.unit_text = without_brackets(next((text for text in spelt if text == named_unit), spelt[0]))
        target = find_unit(self.unit_text or "")
        for text in spelt[:1000]:
            unit = find_unit(text)
            if unit == target and (unit or without_brackets(text) == self.unit_text):
                continue
            rows = (units == text).fill_null(False) & values.is_not_null()
            if unit and target and (unit.kind, bool(unit.absolute)) == (target.kind, bool(target.absolute)):
                converted = (values * unit.factor + unit.offset - target.offset) / target.factor
                values = converted.zip_with(rows, values)
            else:
                self._reject("other-unit", rows)
                values = values.set(rows, None)
        return values

    def _compact(self) -> None:
        if not self._fits_float32:
            return
        fresh = [at for at, chunk in enumerate(self.chunks) if chunk.dtype == pl.Float64]
        self._fits_float32 = all(_has_seven_digits(self.chunks[at]) for at in fresh)
        for at in fresh if self._fits_float32 else range(len(self.chunks)):
            self.chunks[at] = self.chunks[at].cast(pl.Float32 if self._fits_float32 else pl.Float64)

    def keep(self, rows: Mask) -> None:
        self.chunks, self.rows = [self.take().filter(rows)], int(rows.sum())
        for listed in (self.rejected, self.words):
            left = renumbered({key: pl.concat(parts) for key, parts in listed.items()}, rows)
            listed.clear()
            listed.update({key: [numbers] for key, numbers in left.items()})

    def take(self) -> pl.Series:
        """All the readings, after which they are no longer held here."""
        chunks, self.chunks = self.chunks, []
        return pl.concat(chunks, rechunk=False)


def _has_seven_digits(values: pl.Series) -> bool:
    """Whether all the values fit seven digits with one fixed decimal point, which Float32 tells apart."""
    largest = values.abs().max()
    if not isinstance(largest, float) or largest == 0:
        return True
    scaled = values * 10.0 ** min(12, 6 - int(np.floor(np.log10(largest))))
    return largest < 1e7 and bool(((scaled - scaled.round()).abs() < 1e-6).all())


@dataclass
class RawColumns:
    """The rows that share their times: a whole wide table, or one tag of a long one."""

    channels: dict[int, RawChannel] = field(default_factory=dict)
    _wall: bytearray = field(default_factory=bytearray)
    _offsets: bytearray = field(default_factory=bytearray)

    def channel(self, column: int) -> RawChannel:
        return self.channels.setdefault(column, RawChannel())

    def add_times(self, wall_ms: pl.Series, offset_ms: pl.Series | None) -> None:
        # A bytearray grows in place, where joining arrays would hold every stamp twice.
        if offset_ms is not None:
            self._pad_offsets()
            self._offsets += (offset_ms // 60_000).fill_null(NO_OFFSET).cast(pl.Int16).to_numpy().tobytes()
        self._wall += np.ascontiguousarray(wall_ms.to_numpy()).data

    def _pad_offsets(self) -> None:
        self._offsets += np.int16(NO_OFFSET).tobytes() * (len(self._wall) // 8 - len(self._offsets) // 2)

    def keep(self, rows: Mask) -> None:
        """Leave out all other rows."""
        if (offsets := self.offset_minutes()) is not None:
            self._offsets = bytearray(offsets[rows].tobytes())
        self._wall = bytearray(self.wall_ms()[rows].tobytes())
        for channel in self.channels.values():
            channel.keep(rows)

    def differ(self, rows: Ints, others: Ints) -> Mask:
        """For each pair of rows, whether some channel has another reading in the one than in the other."""
        found = np.zeros(len(rows), bool)
        for channel in self.channels.values():
            values = pl.concat(channel.chunks, rechunk=False)
            found |= (values.gather(rows) != values.gather(others)).fill_null(False).to_numpy()
        return found

    def wall_ms(self) -> Ints:
        return np.frombuffer(self._wall, np.int64)

    def offset_minutes(self) -> np.typing.NDArray[np.int16] | None:
        """Each stamp's own offset, or `NO_OFFSET`; None if no stamp has one."""
        if not self._offsets:
            return None
        self._pad_offsets()
        return np.frombuffer(self._offsets, np.int16)
