"""The ways in which people lay curves out: across the page, side by side, or one below another."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import polars as pl

from audit.errors import BadValueError
from audit.ingest.files import vocabulary as say
from audit.ingest.files.containers.cell_grid import HEAD_ROWS, CellRow, padded
from audit.ingest.files.curves.curve_columns import role_by_name
from audit.ingest.files.curves.variants import NUMBER, Variant, number, plain_text, variants_in
from audit.ingest.files.layout.cell_kinds import Cell, classify
from audit.ingest.files.layout.headings import heading, split_unit, without_brackets
from audit.units import Kind, find_unit

Label = frozenset[Variant | str]
"""What tells one curve of a file from the others: a trim, a speed, a name, or several of those."""

_KEY = (
    r"impeller\w*|imp|diam\w*|dia|trim|\w*durchmesser|laufrad\w*|ø|d|speed|rpm|drehzahl|hz|model|curve|type"
)
_FEWEST_POINTS = 3


@dataclass
class FileLine:
    """One quantity against flow, as the file's cells."""

    role: str
    heading: str
    flow_heading: str
    label: Label
    cells: dict[tuple[int, int], tuple[str, str]] = field(default_factory=dict)
    """Flow and value, by the row and the column that the flow stands in."""


def upright(rows: list[CellRow]) -> pl.DataFrame | None:
    """Data sheets often run across the page, with a row for flow and a row for head."""
    found = {}
    for row in rows[:100]:
        first = next((at for at, cell in enumerate(row) if _is_number(cell)), 0)
        label = " ".join(
            f"[{cell}]" if at and find_unit(cell) else cell for at, cell in enumerate(row[:first])
        )
        if label.strip() and sum(map(_is_number, row)) > 2:
            found[label.strip()] = row
    if not {"flow", "head"} <= set(map(_role, found)):
        return None
    first = min(next(at for at, cell in enumerate(row) if _is_number(cell)) for row in found.values())
    width = max(map(len, found.values()))
    return pl.DataFrame({label: padded(row, width)[first:] for label, row in found.items()})


def lines_in(rows: list[CellRow]) -> list[FileLine]:
    """The lines of a file that has several curves, or several columns of flow. Empty for a plain table."""
    lines: list[FileLine] = []
    headings: list[str] = []
    for above, body in _blocks([row for row in rows if any(row)]):
        own, title = _header(above, max(map(len, body.values())))
        headings = own or headings
        lines += _lines(headings, body, _label(title) if _sizes(title) or not title else frozenset([title]))
    several = len({line.label for line in lines if line.role == "head"}) > 1
    paired = len({column for line in lines for _, column in line.cells}) > 1
    if not (several or paired or any(line.flow_heading == "Flow" for line in lines)):
        return []
    if len(rows) >= HEAD_ROWS:
        raise BadValueError(
            f"The file of curves has {HEAD_ROWS} rows or more.", "Keep only the pump's curve in it."
        )
    return lines


def _is_number(cell: str) -> bool:
    return classify(cell) is Cell.NUMBER


def _role(text: str) -> str | None:
    """By the heading's words, or by a unit that stands alone."""
    unit = heading(text).unit
    by_words = role_by_name(text, unit) or role_by_name(_without_label(text), unit)
    return by_words or ("flow" if unit and unit.kind is Kind.FLOW else None)


def _is_pairs(row: CellRow) -> bool:
    """The second row of a file from WebPlotDigitizer."""
    return [cell.upper() for cell in row[:2]] == ["X", "Y"]


def _blocks(rows: list[CellRow]) -> Iterator[tuple[list[CellRow], dict[int, CellRow]]]:
    """Each run of rows of points, with the rows of words above it."""
    above: list[CellRow] = []
    body: dict[int, CellRow] = {}
    for at, (row, following) in enumerate(zip(rows, [*rows[1:], []], strict=True)):
        others = [cell for cell in row if not re.fullmatch(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?", cell)]
        plain = len(row) - len(others)
        if plain > 1 and not _is_pairs(following) and not any(_role(cell) == "flow" for cell in others):
            body[at] = row
        elif not (body and plain == 1 and not _sizes(" ".join(row)) and _is_number(row[0])):
            if body:
                yield above, body
                above, body = [], {}
            above.append(row)
    if body:
        yield above, body


def _header(above: list[CellRow], width: int) -> tuple[list[str], str]:
    """A heading for each column, from up to three rows, and the title that stands over them."""
    rows = [padded(row, max(width, len(row))) for row in above]
    if rows and _is_pairs(rows[-1]):
        names = rows[-2] if rows[1:] else [""] * width
        return [_dataset(names[at - 1]) if at % 2 else "Flow" for at in range(width)], ""
    if not rows and width == 2:
        return ["Flow", "Head"], ""
    named = [at for at, row in enumerate(rows) if sum(map(bool, row)) > 1 and "flow" in map(_role, row)]
    if not named:
        return [], " ".join(filter(None, rows[-1])) if rows else ""
    at = named[-2] if named[1:] and named[-2] == named[-1] - 1 else named[-1]
    headings, before = rows[at], rows[at - 1] if at else []
    for row in rows[at + 1 :]:
        extra = [f"[{unit}]" if find_unit(unit := without_brackets(cell)) else cell for cell in row]
        spanning = _carried_on(headings)
        headings = [f"{name} {more}".strip() for name, more in zip(spanning, extra, strict=False)]
    if sum(map(bool, before)) > 1 and sum(bool(_label(cell)) for cell in before) > 1:
        spanning = _carried_on(before)
        return [f"{over} {name}".strip() for over, name in zip(spanning, headings, strict=False)], ""
    return headings, " ".join(filter(None, before))


def _carried_on(cells: Iterable[str]) -> list[str]:
    """Each empty cell as the one before it, as where cells were merged."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or "".join(filled[-1:]))
    return filled


def _dataset(name: str) -> str:
    """A digitised line is a head curve unless it is named as something else, such as the contour "70 %"."""
    contour = re.search(r"\d ?(%|k?W\b|hp\b)", name, re.IGNORECASE) and not say.says(name, "npsh\\w*")
    if contour or say.says(name, r"system|contours?|iso\w*|anlage\w*"):
        return ""
    if _role(name) not in (None, "flow"):
        return name
    return f"Head {name}" if _label(name) else f"Head «{split_unit(name)[1]}» {name}"


def _sizes(text: str) -> list[Variant]:
    return [variant for variant in variants_in(text) if variant.symbol]


def _without_label(text: str) -> str:
    return re.sub(rf"(?i)Ø|[^\W\d]?\d\d[\w.,]*( ?(mm|in|rpm|hz)\b)?|{NUMBER} ?in\b", " ", plain_text(text))


def _label(text: str) -> Label:
    if sizes := _sizes(text):
        return frozenset(sizes)
    if named := re.search("«(.*)»", text):
        return frozenset([named[1].strip()])
    tokens = [token for token in re.findall(r"[^\s_()\[\]]+", text) if len(re.findall(r"\d", token)) > 1]
    bare = (re.fullmatch(rf"[DdHhQqNnØø]?=?({NUMBER})", token) for token in tokens)
    return frozenset(
        Variant(number(found[1]), "") if found else token for found, token in zip(bare, tokens, strict=True)
    )


def _lines(headings: list[str], body: dict[int, CellRow], title: Label) -> list[FileLine]:
    rows = {at: (row + [""] * len(headings)) for at, row in body.items()}
    roles = [_role(text) for text in headings]
    keys = [
        at for at, text in enumerate(headings) if not roles[at] and not _label(text) and say.says(text, _KEY)
    ]
    flows = [at for at, role in enumerate(roles) if role == "flow"]
    row_labels = _row_labels({at: headings[at] for at in keys}, rows)
    lines: dict[tuple[int, Label], FileLine] = {}
    for at, text in enumerate(headings):
        role = roles[at] or (
            "head" if _label(text) and not say.words(_without_label(split_unit(text)[1])) else None
        )
        if role in (None, "flow") or not flows:
            continue
        flow = max((each for each in flows if each < at), default=flows[0])
        name = text if roles[at] else f"Head {text}"
        for index, row in rows.items():
            if row[flow] and row[at]:
                label = title | (_label(text) or _label(headings[flow])) | row_labels[index]
                line = lines.setdefault((at, label), FileLine(str(role), name, headings[flow], label))
                line.cells[index, flow] = row[flow], row[at]
    return list(lines.values())


def _row_labels(keys: dict[int, str], rows: dict[int, CellRow]) -> dict[int, Label]:
    """From the columns that say which curve a row is of. A cell left empty repeats the one above it."""
    labels: dict[int, Label] = dict.fromkeys(rows, frozenset())
    for column, text in keys.items():
        cells = _carried_on(row[column] for row in rows.values())
        symbol = split_unit(text)[0] or ""
        # A test's measured speed differs from row to row, and names no curve.
        if min(Counter(cells).values()) >= _FEWEST_POINTS:
            for index, cell in zip(rows, cells, strict=True):
                sizes: Label = frozenset(_sizes(f"{cell} {symbol}") or variants_in(cell))
                labels[index] |= sizes or frozenset([cell])
    return labels
