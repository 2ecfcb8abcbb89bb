"""Which of a sheet's head lines is the pump's, and what speed and impeller that line is for."""

from dataclasses import dataclass
from functools import cached_property

from audit.datasheet.companions import PowerAt, SheetChart
from audit.datasheet.facts import Facts
from audit.datasheet.families import labels_near
from audit.datasheet.line_series import TRACE_IT, Series
from audit.errors import BadValueError
from audit.ingest.files.curves.variants import Variant, same_size
from audit.units import Kind, Quantity, unit


@dataclass(frozen=True)
class CurveRequest:
    """What the user has said about which curve to read."""

    page: int | None = None
    variant: Quantity | None = None
    """An impeller's diameter, or a speed."""
    line: int | None = None
    """Among the head lines, counted from the top."""
    power_at: PowerAt | None = None


@dataclass
class HeadChoice:
    heads: dict[Series, Variant | None]
    """From the top, with their labels."""
    chart: SheetChart
    facts: Facts
    wanted: CurveRequest

    @cached_property
    def head(self) -> Series:
        heads, variant, line = list(self.heads), self.wanted.variant, self.wanted.line
        if not heads:
            raise BadValueError(
                "The chart's scales were read, but no line on it is shaped like a head curve.", TRACE_IT
            )
        if line is not None:
            if not 1 <= line <= len(heads):
                raise self._which(f"There is no line {line}.")
            return heads[line - 1]
        if len(heads) == 1 and any(len(found) > 1 for symbol, found in self._written.items() if symbol):
            raise BadValueError(
                "The chart names several trims or speeds, but only one line was found.", TRACE_IT
            )
        if variant is None:
            if own := heads[0] if len(heads) == 1 else self._selection:
                return own
            raise self._which("The sheet has several head curves.")
        matching = [head for head in heads if self._is_for(head, variant)]
        if len(matching) != 1:
            raise self._which(f"No one line could be told to be for {variant}.")
        return matching[0]

    def size(self, kind: Kind) -> float | None:
        """The line's speed or diameter. The text's holds for several lines if they differ in the other."""
        label, variant = self.heads[self.head], self.wanted.variant
        if label and (own := label.si(kind)):
            return own
        if len(self.heads) == 1 or self.head is self._selection:
            return self._stated(kind)
        if variant and variant.unit.kind is kind:
            return variant.si
        differ_in = unit(label.symbol).kind if label and label.symbol else variant and variant.unit.kind
        return (
            self._stated(kind) if differ_in and (differ_in is Kind.LENGTH) != (kind is Kind.LENGTH) else None
        )

    def notes(self) -> list[str]:
        variant, count = self.wanted.variant, len(self.heads)
        if count == 1 and variant and not (self.heads[self.head] or self._stated(variant.unit.kind)):
            return [f"The sheet has one curve, and does not say that it is for {variant}."]
        if count > 1 and not (variant or self.wanted.line):
            return [f"Of the sheet's {count} head curves, that of the impeller which it names is read."]
        return []

    @cached_property
    def _written(self) -> dict[str, dict[Variant, list[float]]]:
        return labels_near(list(self.heads), self.chart.texts)

    @cached_property
    def _selection(self) -> Series | None:
        """A sheet for one pump names its impeller, and gives efficiency and power for that alone.

        The largest and smallest trims are drawn beside it only to show the range.
        """
        balanced = {fit.head for fit in self.chart.balances}
        if len(balanced) != 1 or self.facts.impeller_m is None:
            return None
        (head,) = balanced
        label = self.heads[head]
        return head if label is None or label.is_(Kind.LENGTH, self.facts.impeller_m) else None

    def _stated(self, kind: Kind) -> float | None:
        return {Kind.LENGTH: self.facts.impeller_m, Kind.SPEED: self.facts.speed_rpm}.get(kind)

    def _is_for(self, head: Series, variant: Quantity) -> bool:
        kind, label = variant.unit.kind, self.heads[head]
        if label and label.is_(kind, variant.si):
            return True
        if (label and label.si(kind)) or not (len(self.heads) == 1 or head is self._selection):
            return False
        stated = self._stated(kind)
        return same_size(stated, variant.si) if stated else len(self.heads) == 1

    def _which(self, finding: str) -> BadValueError:
        labels, facts = list(self.heads.values()), self.facts
        if len(labels) == 1:
            stated = [f"{facts.impeller_m * 1000:g} mm"] if facts.impeller_m else []
            stated += [f"{facts.speed_rpm:g} rpm"] if facts.speed_rpm else []
            size = " at ".join(stated) or labels[0] or "no stated size"
            return BadValueError(
                f"{finding} The sheet's one head curve is for {size}.",
                "Leave the option out to read it. An audit scales it to the pump's own impeller and speed.",
            )
        listed = ", ".join(f"{at}: {label or 'no label'}" for at, label in enumerate(labels, 1))
        fix = "Say which is the pump's with --line N"
        if named := next((label for label in labels if label and label.symbol), None):
            fix += f', or like {"--impeller" if named.si(Kind.LENGTH) else "--speed"} "{named}"'
        return BadValueError(f"{finding} From the top they are {listed}.", f"{fix}.")
