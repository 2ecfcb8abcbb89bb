"""Where each measured quantity comes from, and how its file is to be read."""

import datetime as dt
import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from audit.errors import BadValueError
from audit.site.channel_types import CHANNEL_TYPES, REGISTERS, Accuracy, ChannelRole
from audit.site.fields import Duration, Name, Section, ZoneName, as_tuple, measured, quantity_of
from audit.units import Kind, Quantity, Unit, parse_quantity, require_unit

AnyQuantity = Annotated[Quantity, quantity_of()]


class FileOptions(Section):
    """`[file."name"]`: settles what a file leaves open."""

    date: dt.date | None = None
    """For a log that holds only times of day."""
    start: dt.datetime | None = None
    """For a log that holds only elapsed time."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    timezone: ZoneName | None = None
    """Of this file's clock, if it is not the site's."""
    clock_offset_s: Annotated[float, measured(Kind.TIME, "-20000 d", "20000 d")] = 0.0
    """Added to its time stamps."""
    stamp: Literal["start", "end"] = "start"
    """Whether a time stamp opens or closes its averaging interval."""
    max_gap_s: Duration | None = None
    """The longest silence that a reading holds across."""
    time_column: Annotated[tuple[str, ...], BeforeValidator(as_tuple)] | None = None
    """The column, or the date and time columns, to use."""
    sheet: str | None = None
    """Of a workbook."""
    encoding: str | None = None
    """Such as cp1252, if the file cannot show it."""
    separator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    """The character between columns, if the file cannot show it."""
    decimal: Literal[".", ",", "space"] | None = None


def _accuracy(value: object) -> Accuracy:
    of_reading, of_span, fixed = 0.0, 0.0, None
    for term in re.sub(r"±|\+/-", "", " ".join(str(value).split())).split("+"):
        span = re.search(r"(?i)\s*(of\s+)?(span|range|full[ -]scale|fso?)\s*$", term)
        text = term[: span.start()] if span else re.sub(r"(?i)\s*(of\s+)?(reading|rdg|rate)\s*$", "", term)
        part = parse_quantity(text, Kind.RATIO) if span or "%" in text else _any_quantity(text)
        size = part.si - part.unit.offset
        if size < 0 or (part.unit.kind is Kind.RATIO and size > 0.5):
            raise BadValueError(f'Found "{value}"; expected 0 to 50 %.', 'Give the error, such as "2 %".')
        if span:
            of_span += size
        elif part.unit.kind is Kind.RATIO:
            of_reading += size
        elif fixed:
            require_unit(part.unit.symbol, [fixed.unit.kind])
            fixed = Quantity(fixed.si + size, fixed.unit)
        else:
            fixed = part
    return Accuracy(of_reading, of_span, fixed)


def _any_quantity(text: str) -> Quantity:
    return parse_quantity(text.strip(), *(() if re.search(r"[^\d\s.,]", text) else (Kind.RATIO,)))


def _signal(value: object) -> tuple[Quantity, Quantity]:
    match = re.fullmatch(
        r"\s*(-?\d+(?:\.\d+)?)\s*(?:-|–|\.{2,3}|…|to)\s*(\d+(?:\.\d+)?)\s*(\w+|%)\s*", str(value)
    )
    if not match or float(match[1]) >= float(match[2]):
        raise BadValueError(
            f'Found "{value}"; expected a signal range.', 'Write it like "4-20 mA", "0-10 V" or "0-100 %".'
        )
    low, high = (
        parse_quantity(f"{end} {match[3]}", Kind.CURRENT, Kind.VOLTAGE, Kind.RATIO)
        for end in (match[1], match[2])
    )
    return low, high


class _Values(dict[str, str]):
    """A table that can be part of a key, as a channel is."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


RowChoice = Annotated[dict[str, str], AfterValidator(_Values)]
"""Names of columns, each with the number or word that it must hold."""


class Channel(Section):
    """One quantity: columns of log files, or a constant `value`."""

    file: Annotated[tuple[Name, ...], BeforeValidator(as_tuple)] = ()
    column: Annotated[tuple[int | str, ...], BeforeValidator(as_tuple)] = ()
    value: AnyQuantity | None = None
    unit: Annotated[Unit, PlainValidator(lambda text: require_unit(str(text)))] | None = None
    accuracy: Annotated[Accuracy, PlainValidator(_accuracy)] | None = None
    """Such as 1 %, 0.05 bar or 0.25 % of span. If not given, a typical one."""
    range: tuple[AnyQuantity, AnyQuantity] | None = None
    """Such as 0 to 16 bar. For a signal, or an accuracy of span."""
    signal: Annotated[tuple[Quantity, Quantity], PlainValidator(_signal)] | None = None
    """If the raw signal was logged, such as 4-20 mA or 0-100 %."""
    scale: float = 1.0
    """Such as a current transformer's ratio."""
    offset: AnyQuantity | None = None
    """Added to every reading after the scale, such as -0.1 bar for a gauge that reads that much high."""
    where: RowChoice | None = None
    """Only the rows in which these columns have these values."""
    on: Annotated[tuple[str, ...], BeforeValidator(as_tuple)] = ()
    """For a running channel: the words or numbers that mean running, if they are not the usual ones."""
    counts: Literal["cumulative", "interval"] | None = None
    """Whether the meter keeps a running total, or gives each interval's amount."""
    rollover: AnyQuantity | None = None
    """The count at which the meter starts again from zero."""
    missing: Annotated[tuple[float, ...], BeforeValidator(as_tuple)] = ()
    """Numbers that the logger writes when it has no reading, such as -999."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if bool(self.file) == (self.value is not None):
            raise BadValueError(
                "A channel needs either a file or a constant value.",
                'Write { file = "log.csv", column = "…" }, or a constant such as "2950 rpm".',
            )
        if self.scale == 0:
            raise BadValueError(
                "A scale of 0 would erase every reading.", "Give the factor, or leave it out."
            )
        if not self.range and (self.signal or (self.accuracy and self.accuracy.of_span)):
            raise BadValueError(
                "A signal, or an accuracy of span, needs the instrument's range.",
                'Add it, like range = ["0 bar", "16 bar"].',
            )
        if self.range and self.range[0].si >= self.range[1].si:
            raise BadValueError("The range does not rise.", "Write its low end first.")
        return self

    @property
    def columns_needed(self) -> tuple[int | str, ...]:
        return (*self.column, *(self.where or ()))


_FIELDS: dict[str, Any] = {
    name: (Channel | None, Field(None, title=each.label)) for name, each in CHANNEL_TYPES.items()
}
_ChannelFields: Any = create_model("ChannelFields", __base__=Section, **_FIELDS)


class Channels(_ChannelFields):
    """`[pump.channels]`: one optional `Channel` for each of `CHANNEL_TYPES`."""

    @field_validator("*", mode="before")
    @classmethod
    def _constant(cls, given: Any, info: ValidationInfo) -> Any:
        declared = CHANNEL_TYPES[str(info.field_name)]
        if not declared.needs_unit and re.fullmatch(r"[01]?\.\d+|1", str(given)):
            given = f"{given} fraction"
        if not isinstance(given, dict):
            parse_quantity(given, *declared.kinds)
            return {"value": given}
        if "unit" in given and "signal" not in given:
            require_unit(str(given["unit"]), declared.kinds)
        return given

    @field_validator("*")
    @classmethod
    def _suits(cls, channel: Channel, info: ValidationInfo) -> Channel:
        name = str(info.field_name)
        fixed = channel.accuracy.fixed if channel.accuracy else None
        for quantity in (channel.value, channel.rollover, channel.offset, fixed, *(channel.range or ())):
            if quantity:
                require_unit(quantity.unit.symbol, CHANNEL_TYPES[name].kinds)
        if name in REGISTERS and channel.value:
            raise BadValueError(
                f"{name} is a meter's count, so it cannot be a constant.",
                f"Name its file, or give a constant {REGISTERS[name]}.",
            )
        if name not in REGISTERS and (channel.counts or channel.rollover):
            raise BadValueError(
                f"counts and rollover belong to a register, and {name} is not one.",
                "Remove them, or name the channel energy or volume.",
            )
        if channel.offset and (channel.value or name in REGISTERS):
            raise BadValueError(
                "An offset corrects a logged reading, and does nothing to a constant or a count.",
                "Remove it.",
            )
        if channel.on and name != "running":
            raise BadValueError(f"on belongs to a running channel, and this is {name}.", "Remove it.")
        phases, meters = CHANNEL_TYPES[name].phases, CHANNEL_TYPES[name].role is ChannelRole.FLOW
        if len(channel.column) > 1 and not meters and (not phases or len(channel.column) != 3):
            allowed = "one column or three" if phases else "one column"
            raise BadValueError(
                f"Found {len(channel.column)} columns; {name} takes {allowed}.", f"Name {allowed}."
            )
        return channel

    def given(self) -> dict[str, Channel]:
        return {name: channel for name in CHANNEL_TYPES if (channel := getattr(self, name))}
