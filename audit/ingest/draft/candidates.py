"""Which channel a column could be. Its unit decides first, then its name, and its readings can veto both."""

import re
from dataclasses import dataclass

from audit.ingest.draft import lexicon
from audit.ingest.draft.column_sample import ColumnSample
from audit.ingest.draft.proposal import ColumnSummary
from audit.ingest.draft.tags import MachineTag
from audit.ingest.files.vocabulary import HEAD, LEVEL, kinds_named, kinds_named_last, says, words
from audit.site.channel_types import CHANNEL_TYPES, TURNING
from audit.units import Kind, Unit, unit

GAUGE = "pressure"
"""In place of a channel: a pressure whose name does not tell its side."""
UNNAMED = "unnamed"
"""In place of a channel: a column whose name tells nothing that its readings bear out."""
OF_A_MACHINE = (*TURNING, "running")
"""Channels that belong to one motor, where the others may belong to a pipe."""

MAINS_HZ = (50.0, 60.0)
MAINS_WANDER_HZ = 1.0
"""A supply stays closer than this to its nominal frequency, so one that does not is a drive's."""
LEAST_SUPPLY_V = 50.0
"""No pump is supplied with less, so a lower voltage is a signal or a battery."""
MOST_PERCENT = 120.0
"""A column that reads more than this is no efficiency, and no speed in per cent."""

Interpretation = tuple[str, str | None] | None
"""A channel and any reason to doubt it, or None for a column that is of no use."""
_PER_TIME = re.compile(
    r"(?i)(?:/ ?|(?<=[ _]l_)|(?<=m3_)|(?<=gal_))min\b|min-1|\bper[ _](?:min|hour|sec|day)\w*"
)
_INSTRUMENT_LETTERS = {
    "f": Kind.FLOW,
    "p": Kind.PRESSURE,
    "t": Kind.TEMPERATURE,
    "j": Kind.POWER,
    "s": Kind.SPEED,
    "i": Kind.CURRENT,
}
"""The first letter of an instrument's tag, as in FI-101 or JT-7."""
_UNMISTAKABLE = ("kw", "kwh", "hz", "rpm", "gpm", "psi")
_FIRST_OF_KIND = {kind: each.name for each in reversed(CHANNEL_TYPES.values()) for kind in each.kinds}


@dataclass(frozen=True, eq=False)
class Candidate:
    files: tuple[str, ...]
    columns: tuple[ColumnSummary, ...]
    """One, or one for each phase."""
    name: str
    """The column's name, after its file's where that is all that tells what it is."""
    channel: str
    tag: MachineTag
    sample: ColumnSample
    drawback: str | None = None
    """Why it may not be that channel. It then gives way to a column with none."""

    @property
    def column(self) -> ColumnSummary:
        return self.columns[0]


def interpret(name: str, column: ColumnSummary, sample: ColumnSample) -> Interpretation:
    # The "min" of L/min and the "phi" of cos phi are no minimum and no angle.
    name = _PER_TIME.sub("", name)
    # A "filter pump" is a pump, whereas a "pump filter" is not.
    plain = re.sub(rf"cos ?phi|\b(?:{lexicon.ELSEWHERE}) (?=pump)", "", words(name))
    if not column.valid or says(plain, f"{lexicon.NOT_A_READING}|{lexicon.ELSEWHERE}"):
        return None
    found = _by_kind(name, column, sample)
    if (
        found
        and found[0] in OF_A_MACHINE
        and says(name, lexicon.OTHER_MACHINE)
        and not says(name, lexicon.PUMP)
    ):
        return None
    if found and says(name, lexicon.DEMANDED) and not says(name, r"(?:pump|booster) set"):
        # A drive follows its reference closely, and often nothing else of it is logged.
        return (
            (found[0], "it is the speed asked for, not measured")
            if found[0] in ("speed", "frequency")
            else None
        )
    return found


def _kind(name: str, column: ColumnSummary) -> Kind | None:
    if column.unit:
        return column.quantity
    if says(name, lexicon.LOOP_TEMPERATURE) and not kinds_named(name):
        return Kind.TEMPERATURE
    if named := kinds_named_last(name):
        return named[0]
    if spelt := unit_as_name(name):
        return spelt.kind
    if says(name, lexicon.PUMP) and words(name).partition(" ")[0] in ("f", "q"):
        return Kind.FLOW
    letters = re.search(r"\b([a-z])(?:i|t|e|it|ic) \d\d", words(name))
    return _INSTRUMENT_LETTERS.get(letters[1]) if letters else None


def unit_as_name(name: str) -> Unit | None:
    """A unit that serves as the name, as in "kw2". Only those that can be nothing else."""
    return next((unit(word) for word in words(name).split() if word in _UNMISTAKABLE), None)


def _by_kind(name: str, column: ColumnSummary, sample: ColumnSample) -> Interpretation:
    kind = _kind(name, column)
    if column.unit is None and says(name, "status|state|sts") and kinds_named(column.name):
        return None
    if kind is None and sample.is_bits:
        named = says(name, lexicon.RUNNING) or says(name, rf"{lexicon.PUMP}|p \d+")
        return ("running", None) if named and not says(name, lexicon.SWITCH) else None
    if kind in (Kind.PRESSURE, Kind.LENGTH) or (kind is None and says(name, "suction|discharge")):
        return _hydraulic(name, kind, column)
    if kind is None:
        return UNNAMED, None
    if kind is Kind.RATIO:
        return _ratio(name, column)
    if kind is Kind.TEMPERATURE:
        return _temperature(name)
    if kind in (Kind.FLOW, Kind.MASS_FLOW, Kind.VOLUME):
        return _flow(name, kind, column, sample)
    return _of_the_motor(name, kind, column)


def _ratio(name: str, column: ColumnSummary) -> Interpretation:
    if says(name, lexicon.POWER_FACTOR):
        return "power_factor", None
    if column.unit is None:
        return UNNAMED, None
    if named := kinds_named_last(name):
        channel = _FIRST_OF_KIND.get(named[0])
        takes_percent = channel in TURNING and Kind.RATIO in CHANNEL_TYPES[channel].kinds
        return (channel, None) if channel and takes_percent else None
    if says(name, "vfd|vsd|drive|inverter") and not says(name, "load"):
        return "speed", "a drive's per cent was taken for its speed"
    return None


def _hydraulic(name: str, kind: Kind | None, column: ColumnSummary) -> Interpretation:
    # The "in" of "Level in tank" and "Pressure in bar" is no inlet.
    sided = re.sub(r"(?i)\bin\s+(?=\w)", "", name)
    side = (
        "suction" if says(sided, lexicon.SUCTION) else "discharge" if says(sided, lexicon.DISCHARGE) else None
    )
    if says(name, LEVEL):
        if column.unit is None and column.unit_text:
            return None
        side = side or ("discharge" if says(name, lexicon.HIGH_TANK) else None)
        if side or says(name, lexicon.SUMP):
            return f"{side or 'suction'}_level", "its zero was taken for the pump's datum"
        return "suction_level", "the name does not tell which side the level is on, or its datum"
    if says(name, HEAD) and not side:
        return None if says(name, r"static|loss\w*|friction") else ("head", None)
    if kind is Kind.LENGTH:
        is_gauge = side and kinds_named(name)
        return (f"{side}_level", "it is a gauge read as a height, taken like a level") if is_gauge else None
    if says(name, lexicon.DIFFERENTIAL):
        across_pump = says(name, lexicon.PUMP)
        return "differential_pressure", None if across_pump else "check that it is taken across the pump"
    if says(name, lexicon.DOWNSTREAM) and not side and not says(name, rf"{lexicon.PUMP}|feed\w*"):
        return "downstream_pressure", None
    if side:
        return f"{side}_pressure", None
    for channel, pattern in (("discharge_pressure", lexicon.SUPPLY), ("suction_pressure", lexicon.RETURN)):
        if says(name, pattern):
            return channel, "it may be measured some way from the pump"
    return GAUGE, None


def _temperature(name: str) -> Interpretation:
    if says(name, lexicon.NOT_THE_LIQUID) or says(name, r"delta\w*|diff\w*"):
        return None
    if says(name, lexicon.DISCHARGE):
        return "discharge_temperature", None
    if says(name, f"{lexicon.LIQUID}|{lexicon.SUCTION}|{lexicon.RETURN}|{lexicon.LOOP_RETURN}"):
        return "temperature", None
    return "temperature", "check that it is the pumped liquid's"


def _flow(name: str, kind: Kind, column: ColumnSummary, sample: ColumnSample) -> Interpretation:
    aside = "it may not be the flow through the pump" if says(name, lexicon.SIDE_STREAM) else None
    is_count = (
        column.unit is None and sample.counts_up and says(name, f"{lexicon.TOTAL}|{lexicon.CUMULATIVE}")
    )
    if kind is not Kind.VOLUME and not is_count:
        return "flow", aside
    if sample.counts_up:
        return "volume", aside
    return None if says(name, lexicon.STORE) else ("volume", aside or "it does not count up as a meter does")


def _of_the_motor(name: str, kind: Kind, column: ColumnSummary) -> Interpretation:
    is_signal = column.unit in ("mA", "mV") or (column.unit == "V" and (column.high or 0) < LEAST_SUPPLY_V)
    is_heat = says(name, "thermal|cooling|heating|heat") and not says(name, lexicon.PUMP)
    if is_signal or is_heat or says(name, "hydraulic|water power"):
        return None
    if kind is Kind.FREQUENCY and _is_mains_frequency(name, column):
        return None
    if kind is Kind.SPEED and column.unit is None and says(name, r"flow|water|sound"):
        return None
    if kind is Kind.POWER and says(name, lexicon.SHAFT):
        return "shaft_power", None
    if (channel := _FIRST_OF_KIND.get(kind)) is None:
        return None
    if channel in OF_A_MACHINE and says(name, lexicon.WHOLE_SITE) and not says(name, lexicon.PUMP):
        return channel, "it may be the whole site's"
    return channel, None


def _is_mains_frequency(name: str, column: ColumnSummary) -> bool:
    """A power analyzer's steady 50 Hz is the supply's, and says nothing of the pump's speed."""
    if says(name, r"mains|grid|line|supply|input|netz\w*"):
        return True
    low, high = column.low or 0.0, column.high or 0.0
    is_steady = any(hertz - MAINS_WANDER_HZ <= low and high <= hertz + MAINS_WANDER_HZ for hertz in MAINS_HZ)
    return is_steady and not says(name, f"{lexicon.DRIVE}|{lexicon.PUMP}")
