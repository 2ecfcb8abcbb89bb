"""Which machine a heading or a file's name speaks of: what is left without the words for the quantity."""

import re
from dataclasses import dataclass, field

from audit.ingest.draft import lexicon
from audit.ingest.files.vocabulary import is_just, kinds_named, says, words
from audit.units import find_unit

_NOT_A_TAG = (
    f"{lexicon.PLAIN}|{lexicon.SUCTION}|{lexicon.DISCHARGE}|{lexicon.DIFFERENTIAL}|{lexicon.DRIVE}|"
    f"{lexicon.SHAFT}|{lexicon.RUNNING}|{lexicon.TOTAL}|{lexicon.DEMANDED}|{lexicon.LIQUID}|"
    f"{lexicon.NUMBER_SIGN}|{lexicon.MONTH}|{lexicon.PUMP_ALONE}|cos|phi|phase|ph"
)
_INDEX = rf"\d+|[a-h]|{lexicon.POSITION}"
_BRACKETED = re.compile(
    r"\[[^\]]*\]|\([^)]*\)|\{[^}]*\}|(?<![a-z])m ?[3³](?:[/_ ]?(?:h|hr|s|d))?(?![a-z])", re.I
)
_DATE = re.compile(r"(?<!\d)(?:(?:19|20)\d\d(?:[-_. T]?\d\d){0,5}|\d\d[-_.]\d\d[-_.](?:19|20)?\d\d)(?!\d)")


@dataclass(frozen=True)
class MachineTag:
    """`CHWP-2 kW` has the stem `chwp` and the index `2`. Pumps of one set differ in the index alone."""

    stem: tuple[str, ...] = ()
    index: str = ""
    is_pump: bool = field(default=False, compare=False)
    """Whether the name says that it is a pump."""
    file: str | None = field(default=None, compare=False)
    """The file's name, if the tag is taken from that."""

    def __bool__(self) -> bool:
        return bool(self.stem or self.index)

    @property
    def pump_id(self) -> str:
        if self.file and not (self.is_pump and self.index):
            return self.file
        return "-".join(filter(None, (" ".join(self.stem).upper() or "P", self.index))) if self else "P-1"


def tag_of(name: str) -> MachineTag:
    """The tag in a column's heading.

    >>> [tag_of(name).pump_id for name in ("Pump flow 1.2", "kW_CHP", "2#泵频率", "FT-101B", "Motor current")]
    ['P-1.2', 'CHP', 'P-2', 'P-B', 'P-1']
    """
    each = words(_BRACKETED.sub(" ", name[:200])).split()
    pump_at = next((at for at, word in enumerate(each) if is_just(word, lexicon.PUMP)), None)
    if pump_at is not None and (number := _number_beside_pump(each, pump_at)):
        return MachineTag(_stem(each[: pump_at + 1]), number, is_pump=True)
    # A leading letter is the quantity's symbol, as in "I 2" or "P 1".
    parts = [
        word
        for at, word in enumerate(each)
        if is_just(word, _INDEX) and (at or len(word) > 1 or word.isdigit())
    ]
    # Instruments on one of several like trains have each a loop number, and the train's letter after it.
    index = parts[-1:] if parts and not parts[-1].isdigit() else parts
    is_numbered_pump = len(each) > 1 and each[0] == "p" and each[1].isdigit() and len(each[1]) > 2
    is_pump = says(name, lexicon.PUMP) or is_numbered_pump
    return MachineTag(_stem(each), _joined(parts if is_numbered_pump else index), is_pump)


def tag_of_file(path: str) -> MachineTag:
    name = re.sub(r"(?:\.[^\W\d]\w{0,4})+$", "", path)
    undated = _DATE.sub(" ", name)
    tag = tag_of(undated)
    return MachineTag(tag.stem, tag.index, tag.is_pump, file=undated.strip(" _-/") or name)


def numbers_a_machine(path: str) -> bool:
    """Whether a number in a file's name is a machine's, and not a day's or a part's."""
    return tag_of_file(path).is_pump or says(path, rf"(?:{lexicon.NUMBERED}) \d\d?")


def _number_beside_pump(each: list[str], at: int) -> str:
    """As in "Pump 2 flow FT-101", "Pump flow 1.2", "2# pump" or "standby pump"."""
    after, before = (
        [word for word in part if not is_just(word, lexicon.NUMBER_SIGN)]
        for part in (each[at + 1 :], each[:at])
    )
    if before and is_just(before[-1], rf"\d+|{lexicon.POSITION}") and not (after and after[0].isdigit()):
        return _joined(before[-1:])
    while after and kinds_named(after[0]):
        after = after[1:]
    run = next((count for count, word in enumerate(after) if not is_just(word, _INDEX)), len(after))
    return _joined(after[:run])


def _joined(parts: list[str]) -> str:
    return re.sub(r"\.(?=\D)", "", ".".join(part.capitalize() for part in parts))


def _stem(each: list[str]) -> tuple[str, ...]:
    kept = []
    for word in each:
        if compound := re.match(lexicon.PUMP_IN_COMPOUND, word):
            word = (
                re.sub(rf"^(?:{lexicon.NUMBER_SIGN})", "", compound[1]) if not word.isascii() else compound[1]
            )
        is_known = is_just(word, f"{_NOT_A_TAG}|{_INDEX}") or kinds_named(word) or find_unit(word)
        if len(word) > 1 and not is_known:
            kept.append(word)
    return tuple(kept)
