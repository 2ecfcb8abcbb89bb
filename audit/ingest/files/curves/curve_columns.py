"""Which of a curve's quantities a column holds, by its heading."""

from audit.ingest.files import vocabulary as say
from audit.ingest.files.layout.headings import split_unit
from audit.ingest.files.log import LogColumn
from audit.units import Kind, Unit

_NOT_THE_PUMP = (
    r"motor|overall|wire|input|electric\w*|p 1|gr|system|anlage\w*|available|npsh ?a|"
    r"hydraulic power|water power|whp"
)
_MOTOR_INPUT = r"p 1|motor input|electric\w* (input|power)|pump power input"
# Each column's words, its symbols, the kinds of unit that it takes, and a heading to suggest.
COLUMNS: dict[str, tuple[str, str, tuple[Kind, ...], str]] = {
    "NPSHr": (r"npsh\w*|anpa", "", (Kind.LENGTH, Kind.PRESSURE), "NPSHr [m]"),
    "efficiency": (
        rf"{say.EFFICIENCY}|effy|\w*wirkungsgrad|efici?enci?[az]|efficienza|virkningsgrad|效率|効率",
        "e|n",
        (Kind.RATIO,),
        "Efficiency [%]",
    ),
    "input": (_MOTOR_INPUT, "", (Kind.POWER,), "P1 [kW]"),
    "power": (r"bhp|功率", "p|p 2|n|pw", (Kind.POWER,), "Shaft power [kW]"),
    "head": (r"tdh|扬程|揚程", "h|dp|δp", (Kind.LENGTH, Kind.PRESSURE), "Head [m]"),
    "flow": (r"discharge|流量", "q|v", (Kind.FLOW, Kind.MASS_FLOW), "Flow [m3/h]"),
}


def curve_columns(columns: list[LogColumn]) -> dict[str, list[LogColumn]]:
    """The columns that could be a curve's flow, head, efficiency, shaft power, motor input and NPSHr."""
    named: dict[str, list[LogColumn]] = {}
    by_unit: dict[str, list[LogColumn]] = {}
    for column in columns:
        if not column.values.count():
            continue
        if role := role_by_name(column.name, column.unit):
            named.setdefault(role, []).append(column)
        elif column.unit and not say.says(
            column.name, rf"{_NOT_THE_PUMP}|diam\w*|impeller|speed|bep|load|laufrad\w*"
        ):
            role = next((role for role in reversed(COLUMNS) if column.unit.kind in COLUMNS[role][2]), None)
            by_unit.setdefault(role or "", []).append(column)
    by_unit.pop("", None)
    return by_unit | named


def role_by_name(name: str, unit: Unit | None) -> str | None:
    if say.says(name, _MOTOR_INPUT) and unit and unit.kind is Kind.POWER:
        return "power" if say.says(name, "p 2|shaft|pump power") else "input"
    if say.says(name, _NOT_THE_PUMP):
        return None
    named = say.kinds_named(name)[:1]
    for role, (words, _, kinds, _) in COLUMNS.items():
        worded = say.says(name, words) or (role in ("power", "head", "flow") and named and named[0] in kinds)
        if worded and not (unit and unit.kind is Kind.RATIO and role != "efficiency"):
            return role
    bare = split_unit(name)[1]
    for role, (_, symbols, kinds, _) in COLUMNS.items():
        if (
            symbols
            and say.is_just(bare, symbols)
            and (unit.kind in kinds if unit else bare.casefold() != "n")
        ):
            return role
    return None
