"""Columns of written stamps to wall time and offset."""

import re
from dataclasses import dataclass

import polars as pl

from audit.ingest.files.file_errors import THIS_FILE, BadLineError
from audit.ingest.files.layout.cell_kinds import CLOCK, GUARDS, RESPELLINGS, WORDINGS, respelt
from audit.ingest.files.timestamps.dates import CLOCK_PLACE, DAY_MS, HOUR_MS, ORDERS, Order, parse_date
from audit.ingest.files.timestamps.strptime import parse_stamps

_REGULAR = re.compile(
    r"(?P<first>\d{1,4})(?P<mark>[-./ ])(?P<middle>\d\d?|[A-Za-z]{3})(?P=mark)(?P<last>\d{1,4})"
    r"(?P<gap> +|T|, )\d\d?:\d\d(?P<seconds>:\d\d)?(?P<fraction>[.,]\d+)?(?P<half> [AP]M)?"
    r"(?P<zone>Z| ?[+-]\d\d(?::?\d\d)?| [A-Z]{3,4})?"
)
_LATEST_MS = 84_000 * DAY_MS


@dataclass(frozen=True)
class Stamps:
    wall_ms: pl.Series
    """Null where a row has no stamp."""
    offset_ms: pl.Series | None = None


def split_stamps(text: pl.Series) -> pl.DataFrame:
    """Each stamp as `clock`, its time of day in ms (null if impossible), and `date`, the text around that."""
    text = text.str.strip_chars(GUARDS)
    respellings = WORDINGS if text.str.contains(r"[^0-9A-Z:./, +-]| - ").any() else ()
    colons = text.str.contains(r"(?:^|[ T])[0-9]{1,2}:[0-9]{2}").all()
    text = respelt(text, (*respellings, *(() if colons else RESPELLINGS)))
    parts = text.str.extract_groups(CLOCK).struct.unnest().with_columns(text=text)
    hour, minute, second = (pl.col(name).cast(pl.Int64).fill_null(0) for name in ("hour", "minute", "second"))
    half = pl.col("half").str.to_lowercase()
    hour = pl.when(half.is_null() | (hour > 12)).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    fraction = ("0." + pl.coalesce("fraction", "late_fraction")).cast(pl.Float64).fill_null(0.0)
    clock = ((hour * 60 + minute) * 60 + second) * 1000 + (fraction * 1000).round().cast(pl.Int64)
    return parts.select(
        date=pl.coalesce(pl.col("before") + CLOCK_PLACE + pl.col("after"), "text"),
        clock=pl.when((minute < 60) & (second <= 60)).then(clock),
    )


class StampReader:
    """Reads stamps natively where they follow the usual format, and the rest piece by piece."""

    def __init__(self, order: Order, example: str, dated: bool) -> None:
        self.order, self._dated = order, dated
        self._format = _native_format(example, order) if dated else None

    def read(self, text: pl.Series, lines: pl.Series) -> Stamps:
        if self._format is None:
            return self._by_pieces(text, lines)
        stamps = self._format.read(text)
        if not stamps.wall_ms.has_nulls():
            return stamps
        odd = stamps.wall_ms.is_null().arg_true()
        rest = self._by_pieces(text.gather(odd), lines.gather(odd))
        offsets = stamps.offset_ms
        if rest.offset_ms is not None:
            offsets = (stamps.wall_ms.clear(len(text)) if offsets is None else offsets).scatter(
                odd, rest.offset_ms
            )
        return Stamps(stamps.wall_ms.scatter(odd, rest.wall_ms), offsets)

    def _by_pieces(self, text: pl.Series, lines: pl.Series) -> Stamps:
        parts = split_stamps(text)
        days: dict[str, int] = {}
        offsets: dict[str, int] = {}
        for written in parts["date"].drop_nulls().unique(maintain_order=True):
            date = parse_date(written)
            if date is None or bool(date.parts) != self._dated or not (date.parts or CLOCK_PLACE in written):
                continue
            day = date.day(self.order) if self._dated else 0
            if day is not None:
                days[written] = day * DAY_MS
            elif any(date.day(order) is not None for order in ORDERS):
                at = (parts["date"] == written).arg_true()[0]
                raise BadLineError(
                    f'"{text[at]}" is not a date in the order {self.order}, which the file is read in.',
                    "If a spreadsheet swapped some days and months, use the original export. Otherwise "
                    f"correct date_order in {THIS_FILE} (for inspect: --date-order).",
                    lines[at],
                )
            if date.offset_ms is not None:
                offsets[written] = date.offset_ms
        clock = parts["clock"]
        if self._dated:
            clock = clock.set((clock > DAY_MS + HOUR_MS).fill_null(False), None)
        return Stamps(
            _mapped(parts["date"], days) + clock, _mapped(parts["date"], offsets) if offsets else None
        )


def plausible(wall_ms: pl.Series) -> pl.Series:
    """Without stamps before 1970 or after 2200, such as a two-digit year taken for the first century."""
    sound = wall_ms.is_between(0, _LATEST_MS)
    return wall_ms if sound.all() else wall_ms.set(~sound.fill_null(True), None)


def _mapped(keys: pl.Series, values: dict[str, int]) -> pl.Series:
    if not values:
        return pl.repeat(None, len(keys), dtype=pl.Int64, eager=True)
    return keys.replace_strict(values, default=None, return_dtype=pl.Int64)


@dataclass(frozen=True)
class _Format:
    strptime: str
    fraction_from: int | None
    """Where the fraction of a second starts. Reading it apart is several times faster than strptime."""
    zone_length: int

    def read(self, text: pl.Series) -> Stamps:
        body = text.str.head(-self.zone_length) if self.zone_length else text
        whole = body if self.fraction_from is None else body.str.head(self.fraction_from)
        wall = plausible(parse_stamps(whole, self.strptime))
        if self.fraction_from is not None:
            fraction = body.str.slice(self.fraction_from)
            seconds = fraction.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
            sound = fraction.str.head(1).is_in([".", ","]) & (seconds < 1)
            seconds = seconds.set(~sound.fill_null(False), None).set((fraction == "").fill_null(False), 0.0)
            wall += (seconds * 1000).round().cast(pl.Int64)
        if not self.zone_length:
            return Stamps(wall)
        tails = text.str.tail(self.zone_length)
        zones = {tail: parse_date(CLOCK_PLACE + tail) for tail in tails.drop_nulls().unique().head(100)}
        offsets = _mapped(
            tails, {tail: z.offset_ms for tail, z in zones.items() if z and z.offset_ms is not None}
        )
        return Stamps(wall.set(offsets.is_null(), None) if offsets.has_nulls() else wall, offsets)


def _native_format(example: str, order: Order) -> _Format | None:
    found = _REGULAR.fullmatch(example)
    if not found or (found["fraction"] and (found["half"] or not found["seconds"])):
        return None
    named = found["middle"].isalpha()
    year = "%Y" if 4 in (len(found["first"]), len(found["last"])) else "%y"
    parts = "ymd" if len(found["first"]) == 4 else "dmy" if named else order
    date = found["mark"].join({"d": "%d", "m": "%b" if named else "%m", "y": year}[part] for part in parts)
    clock = (
        ("%I" if found["half"] else "%H")
        + ":%M"
        + ":%S" * bool(found["seconds"])
        + " %p" * bool(found["half"])
    )
    fraction_from = found.start("fraction") if found["fraction"] else None
    return _Format(date + found["gap"] + clock, fraction_from, len(found["zone"] or ""))
