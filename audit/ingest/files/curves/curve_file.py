"""Reading a maker's curve from a file of points."""

from dataclasses import dataclass, field, replace

import numpy as np

from audit.arrays import Floats, floats
from audit.errors import BadValueError, Problems, listing
from audit.ingest.files.containers.opening import open_grid
from audit.ingest.files.curves.curve_check import contradictions, require_smooth
from audit.ingest.files.curves.curve_choice import chosen_curve
from audit.ingest.files.curves.curve_columns import COLUMNS, curve_columns
from audit.ingest.files.curves.curve_facts import CurveFacts, facts_in
from audit.ingest.files.curves.curve_layouts import lines_in, upright
from audit.ingest.files.curves.curve_table import CurveTable
from audit.ingest.files.curves.curve_units import si_per_unit
from audit.ingest.files.curves.sheet_names import is_sheet
from audit.ingest.files.file_errors import reading
from audit.ingest.files.log import LogColumn
from audit.ingest.files.read import read_log
from audit.ingest.sources import Source
from audit.physics.water import COLD_DENSITY_KG_M3
from audit.site.channels import FileOptions
from audit.site.equipment import CurveSpec
from audit.units import Unit

_ON_THE_AXIS = 0.01
"""A point clicked on an axis may come out below zero, by up to this share of its column's highest value."""
_UNIT_KEYS = {
    "flow": "flow_unit",
    "head": "head_unit",
    "NPSHr": "head_unit",
    "power": "power_unit",
    "input": "power_unit",
}


def read_curve(source: Source, options: FileOptions, spec: CurveSpec | None = None) -> CurveTable:
    """Read flow, head, and any of efficiency, power and NPSHr. `spec` says which, if the file has several."""
    spec = spec or CurveSpec(file="curve")
    with reading(source.name):
        if is_sheet(source.name):
            raise BadValueError(
                "This is the maker's sheet, and an audit needs its points.",
                f'Make a curve file from it with: pump-audit curve "{source.name}"',
            )
        rows = open_grid(source, options).head
        stated, notes = facts_in(rows), list[str]()
        frame = upright(rows)
        if lines := lines_in([frame.columns, *map(list, frame.iter_rows())] if frame is not None else rows):
            frame, stated, notes = chosen_curve(lines, spec, stated)
    log = read_log(
        source if frame is None else Source(source.name, frame),
        options.model_copy(update={"time_column": ()}),
    )
    candidates = curve_columns(log.columns)
    facts = replace(stated.under(spec), source=stated.source or source.name)
    given_units = {role: getattr(spec, key) for role, key in _UNIT_KEYS.items()}
    curve, problems = _CurveColumns(facts, given_units, [*log.notes, *notes]), Problems()
    for role, (*_, example) in reversed(COLUMNS.items()):
        try:
            if role in candidates:
                curve.add(role, candidates[role])
            elif role in ("flow", "head"):
                raise BadValueError(
                    f"The curve has no {role} column; its columns are {listing(log.available)}.",
                    f'Head the {role} column like "{example}".',
                )
        except BadValueError as error:
            problems.add(error.message, error.fix, source.name)
    problems.raise_any()
    with reading(source.name):
        table = curve.table()
    return replace(table, contradictions=(*table.contradictions, *stated.disputes(spec)))


@dataclass
class _CurveColumns:
    facts: CurveFacts
    given_units: dict[str, Unit | None]
    notes: list[str]
    si: dict[str, Floats] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)

    @property
    def density_kg_m3(self) -> float:
        return self.facts.density_kg_m3 or COLD_DENSITY_KG_M3

    def add(self, role: str, columns: list[LogColumn]) -> None:
        column, *others = columns
        values = self._in_si(role, column)
        # A data sheet may give the same column in two units.
        if any(not np.allclose(self._in_si(role, other), values, 0.02, equal_nan=True) for other in others):
            raise BadValueError(
                f"The columns {listing(found.name for found in columns)} could all be the curve's {role}.",
                "Keep only one, or put each one's impeller or speed in its heading.",
            )
        if (values < -_ON_THE_AXIS * np.nanmax(values)).any():
            raise BadValueError(
                f'"{column.name}" holds {column.values.min()!s}; expected nothing below zero.',
                "Correct the value.",
            )
        if count := sum(map(len, column.rejected.values())):
            self.notes.append(
                f'In the curve\'s "{column.name}", {count} of the cells are not numbers and were left out.'
            )
        self.si[role] = values.clip(min=0)

    def _in_si(self, role: str, column: LogColumn) -> Floats:
        values = floats(column.values.to_numpy())
        if role == "efficiency":
            return self._efficiency(column, values)
        _, _, kinds, example = COLUMNS[role]
        unit = column.unit or (None if column.unit_text else self.given_units.get(role))
        if unit is None or unit.kind not in kinds:
            stated = f'has the unit "{column.unit_text}"' if column.unit_text else "states no unit"
            raise BadValueError(
                f'The column "{column.name}" {stated}; expected a unit of {kinds[0]}.',
                f'Put the unit in the heading, like "{example}"'
                + (f", or give the curve's {_UNIT_KEYS[role]}." if not column.unit_text else "."),
            )
        self.units.setdefault(role, unit)
        return values * si_per_unit(unit, self.density_kg_m3)

    def _efficiency(self, column: LogColumn, values: Floats) -> Floats:
        highest = float(np.nanmax(values))
        if highest > 100 or 1 < highest < 5 or highest < 0.05:
            raise BadValueError(
                f'"{column.name}" peaks at {highest:g}; expected a percentage from 5 to 100, or a fraction.',
                "Correct the values, or the column's heading.",
            )
        if highest <= 1 and column.unit and column.unit.symbol == "%":
            self.notes.append(f'The curve\'s "{column.name}" never exceeds 1, so it was read as a fraction.')
        return values if highest <= 1 else values / 100

    def table(self) -> CurveTable:
        flow = self.si["flow"]
        usable = ~np.isnan(flow) & np.any(
            [~np.isnan(self.si[role]) for role in self.si if role != "flow"], axis=0
        )
        flows, group = np.unique(flow[usable], return_inverse=True)
        merged = {
            role: self._merged(role, flows, group, self.si[role][usable])
            for role in self.si
            if role != "flow"
        }
        head = merged["head"]
        if (count := np.count_nonzero(~np.isnan(head)) * (head > 0).any()) < 3:
            raise BadValueError(
                f"The curve has {count} points with both flow and head; expected at least 3.",
                "Add points from the maker's curve, from low flow to beyond the best efficiency.",
            )
        require_smooth(head)
        efficiency, shaft = merged.get("efficiency"), merged.get("power")
        return CurveTable(
            flows,
            head,
            efficiency,
            shaft,
            merged.get("NPSHr"),
            contradictions(flows, head, efficiency, shaft, self.density_kg_m3),
            tuple(self.notes),
            merged.get("input"),
            self.facts,
        )

    def _merged(self, role: str, flows: Floats, group: np.typing.NDArray[np.intp], values: Floats) -> Floats:
        """One value for each flow. Repeated flows must agree, or the file holds several curves."""
        low, high = np.full(len(flows), np.nan), np.full(len(flows), np.nan)
        np.fmin.at(low, group, values)
        np.fmax.at(high, group, values)
        if (apart := high - low > 0.02 * high).any():
            unit = self.units["flow"]
            flow = flows[apart][0] / si_per_unit(unit, self.density_kg_m3)
            raise BadValueError(
                f"The flow {flow:g} {unit.symbol} is given twice, with another {role}.",
                "If the file holds several curves, add a column that gives each row's impeller or speed.",
            )
        return floats((low + high) / 2)
