"""Giving the other pumps the channels that were chosen for the first, each with its own column."""

import copy
import re
from collections.abc import Iterator

from audit.service.forms.channel_row import ChannelRow, source_of
from audit.service.forms.columns import ColumnChoice
from audit.service.forms.document import Data, get, put
from audit.site.channel_types import CHANNEL_TYPES

Words = tuple[str, ...]


def _words(text: str) -> Words:
    """
    >>> _words("FT-101 of pump 1.2")
    ('ft', '101', 'of', 'pump', '1.2')
    """
    return tuple(re.findall(r"\d+(?:\.\d+)*|[^\W\d_]+", text.casefold()))


def _address(column: ColumnChoice) -> Words:
    return _words(f"{min(column.files)} {column.summary.name}")


def _marks(data: Data, index: int, columns: list[ColumnChoice]) -> Iterator[dict[str, str]]:
    """Each way in which this pump's tag or columns differ from the first's, such as 1.2 for 1.1."""
    tags = [_words(str(get(data, ("pump", n, "id")))) for n in (0, index)]
    pairs = [(tags[0], tags[1])]
    for name in CHANNEL_TYPES:
        first, own = (ChannelRow(("pump", n, "channels", name), columns).chosen(data) for n in (0, index))
        pairs += zip(map(_address, first), map(_address, own), strict=False)
    for first_words, own_words in pairs:
        if len(first_words) == len(own_words) and first_words != own_words:
            yield {old: new for old, new in zip(first_words, own_words, strict=True) if old != new}


def _counterpart(
    column: ColumnChoice, marks: list[dict[str, str]], columns: list[ColumnChoice]
) -> ColumnChoice | None:
    """None unless exactly one other column has the same name but for the pump's mark."""
    addresses = {tuple(mark.get(word, word) for word in _address(column)) for mark in marks} - {
        _address(column)
    }
    found = [each for each in columns if _address(each) in addresses]
    return found[0] if len(found) == 1 else None


def copy_from_first(data: Data, columns: list[ColumnChoice]) -> list[str]:
    """A channel that a pump has already is kept. Returns the channels for which no column was found."""
    missed = []
    for index, pump in enumerate(data["pump"][1:], 1):
        marks = list(_marks(data, index, columns))
        for name, given in data["pump"][0].get("channels", {}).items():
            if name not in CHANNEL_TYPES or get(pump, ("channels", name)) is not None:
                continue
            row = ChannelRow(("pump", 0, "channels", name), columns)
            matches = [_counterpart(column, marks, columns) for column in row.chosen(data)]
            own = [each for each in matches if each]
            if "file" not in row.table(data):
                put(pump, ("channels", name), copy.deepcopy(given))
            elif own and own == matches:
                table = copy.deepcopy(given) | source_of(own)
                if own[0].summary.unit != row.chosen(data)[0].summary.unit:
                    table.pop("unit", None)
                put(pump, ("channels", name), table)
            else:
                missed.append(f"{CHANNEL_TYPES[name].label.lower()} of {pump.get('id', '')}")
    return missed
