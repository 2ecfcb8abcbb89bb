"""The report's tables, as text in the reader's units. A column with nothing in it is left out."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from audit.errors import first_few
from audit.report.overview import money
from audit.result.model import ChannelUse, PumpResult, Result, StationResult
from audit.result.performance import Acceptance, Point
from audit.result.rating import EfficiencyRating
from audit.units.display import (
    UNKNOWN,
    Display,
    Measure,
    column_of,
    deviation,
    duration,
    number,
    percent,
    period,
    tolerance,
)

MOST_POINTS = 60
"""A table of operating points stops here, so that the file does not grow with the log."""
_LONGEST_TEST_H = 12
_DESIGN_MEASURES: dict[str, Measure] = {
    "flow_m3_h": "flow",
    "head_m": "head",
    "shaft_kw": "shaft_power",
    "input_kw": "power",
    "npsha_m": "head",
}
_REASONS = {
    "sentinel": "A logger's code for no reading, such as −9999",
    "error-word": "An error message in place of a number",
    "bad-quality": "Marked as bad by the logger",
    "gap": "A gap in the log",
    "frozen": "Stuck at one value",
    "dead": "Zero while the other channels show the pump at work",
    "spike": "A lone spike",
}
"""The codes of exclusions that do not explain themselves."""
Column = tuple[str, Sequence[str]]


@dataclass(frozen=True)
class ReportTable:
    headings: list[str]
    rows: list[tuple[str, ...]]

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "ReportTable":
        kept = [(heading, cells) for heading, cells in columns if any(cell != UNKNOWN for cell in cells)]
        return cls([heading for heading, _ in kept], list(zip(*(cells for _, cells in kept), strict=True)))


def _with_note(text: str, note: str | None) -> str:
    return Markup("{}<small>{}</small>").format(text, note) if note else text


def _figures(name: str, measure: Measure, values: list[float | None], show: Display) -> Column:
    shown = [None if value is None else show.convert(measure, value) for value in values]
    return _with_note(name, show.symbol(measure)), column_of(shown)


def _known(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(name, value) for name, value in pairs if UNKNOWN not in value]


def key_figures(pump: PumpResult, show: Display, currency: str | None) -> dict[str, list[tuple[str, str]]]:
    """The headline duty and the log's totals, each under its heading."""
    mean, totals, lift = pump.headline_duty, pump.totals, pump.head_is_lift_only

    def name(text: str, *quantities: str) -> str:
        return f"{text} (estimated)" if pump.estimated.keys() & quantities else text

    duty = [
        (name("Flow", "flow"), show.text("flow", mean.flow_m3_h)),
        ("Static lift" if lift else "Head", _head(mean, show)),
        (name("Speed", "speed"), f"{number(mean.speed_rpm, uncertainty=5)} rpm"),
        (name("Input", "power"), show.text("power", mean.input_kw)),
        ("Shaft", show.text("shaft_power", mean.shaft_kw if mean.input_kw is None else None)),
        (
            name("Efficiency of pump and pipes" if lift else "Pump efficiency", "flow", "power"),
            _efficiency(mean),
        ),
        ("Efficiency by temperature rise", _thermal_efficiency(mean)),
        (name("Wire to water", "flow", "power"), percent(mean.wire_to_water)),
        (name("Motor load", "power"), percent(mean.motor_load)),
    ]
    logged = [
        ("Logged", duration(totals.logged_hours)),
        ("Running", duration(totals.run_hours)),
        ("Starts", UNKNOWN if totals.starts is None else f"{totals.starts:,}"),
        (name("Energy", "power"), f"{number(totals.energy_kwh)} kWh"),
        (name("Volume", "flow"), show.text("volume", totals.volume_m3)),
        (name("Specific energy", "flow", "power"), show.specific_energy(totals.specific_energy_kwh_m3)),
        ("Cost", money(totals.cost, currency)),
        ("CO₂", f"{number(totals.co2_kg, 2)} kg"),
    ]
    basis = "Best step" if pump.best_step else "Steady mean" if pump.start else "Mean of points"
    since = " since the change" if pump.now else ""
    rows = {basis + since: _known(duty), "Over the whole log" if since else "Over the log": _known(logged)}
    rows["Now, against a new pump" if since else "Against a new pump"] = (
        _rating(pump.rating, pump.grade) if pump.rating else []
    )
    return {heading: pairs for heading, pairs in rows.items() if pairs}


def _rating(rating: EfficiencyRating, grade: str | None) -> list[tuple[str, str]]:
    return [
        ("Style (assumed)" if rating.style_assumed else "Style", rating.style),
        ("This pump" + " at best" * rating.at_best_step, f"{percent(rating.efficiency)}, {grade}"),
        ("An average one", percent(rating.average_efficiency)),
        ("A well-chosen one", percent(rating.attainable_efficiency)),
        ("Power it would save", percent(rating.saving_share)),
    ]


def _head(point: Point, show: Display) -> str:
    if not point.head_m or not point.head_uncertainty:
        return show.text("head", point.head_m)
    margin = show.text("head", abs(point.head_m) * point.head_uncertainty, uncertainty=1)
    return f"{show.text('head', point.head_m, uncertainty=point.head_uncertainty)} ± {margin}"


def _efficiency(point: Point) -> str:
    if not point.pump_efficiency or point.efficiency_uncertainty is None:
        return percent(point.pump_efficiency)
    margin = point.pump_efficiency * point.efficiency_uncertainty
    if margin < 0.0005:  # at shut-off
        return percent(point.pump_efficiency)
    places = 0 if margin >= 0.01 else 1
    return f"{percent(point.pump_efficiency, places)} ± {percent(margin, places)}"


def _thermal_efficiency(point: Point) -> str:
    if point.thermal_efficiency is None:
        return UNKNOWN
    return f"{percent(point.thermal_efficiency, 1)} ± {percent(point.thermal_efficiency_error, 1)}"


def listed_points(pump: PumpResult) -> list[Point]:
    """A test's own steps. A log of normal service has too many to read, and is grouped by flow instead."""
    if pump.now:
        return pump.now.duty
    in_service = (pump.totals.logged_hours or 0) > _LONGEST_TEST_H
    return pump.duty if pump.duty and (in_service or not pump.points) else pump.points


def operating_points(pump: PumpResult, show: Display) -> ReportTable:
    points = listed_points(pump)[:MOST_POINTS]
    at_shaft = pump.steady.shaft_kw is not None and all(point.input_kw is None for point in points)
    labels = [f"{place}{' †' if point.beyond_curve else ''}" for place, point in enumerate(points, 1)]
    speeds = [number(point.speed_rpm, uncertainty=5) for point in points]
    return ReportTable.of(
        [
            ("Point", labels),
            ("Time", [duration(point.hours) for point in points]),
            _figures("Flow", "flow", [point.flow_m3_h for point in points], show),
            (_with_note("Flow", "of BEP"), [percent(point.bep_ratio) for point in points]),
            _figures(
                "Static lift" if pump.head_is_lift_only else "Head",
                "head",
                [point.head_m for point in points],
                show,
            ),
            (_with_note("Speed", "rpm"), speeds if len(set(speeds)) > 1 else []),
            _figures("NPSHa", "head", [point.npsha_m for point in points], show),
            ("Pump efficiency", [_efficiency(point) for point in points]),
            (
                _with_note("Efficiency", "by temperature rise"),
                [_thermal_efficiency(point) for point in points],
            ),
            ("Wire to water", [percent(point.wire_to_water) for point in points]),
            _figures("Shaft", "shaft_power", [point.shaft_kw for point in points if at_shaft], show),
            _figures("Input", "power", [point.input_kw for point in points], show),
            _figures("Predicted", "power", [p.predicted_input_kw for p in points if not at_shaft], show),
            ("Deviation", [deviation(point.deviation, point.uncertainty) for point in points]),
        ]
    )


def acceptance(promised: Acceptance, show: Display) -> ReportTable:
    power: Measure = "power" if promised.power_at == "supply" else "shaft_power"
    figures = {
        "flow": ("Flow", show.text("flow", promised.flow_m3_h), UNKNOWN),
        "head": ("Head", *(show.text("head", m) for m in (promised.head_m, promised.measured_head_m))),
        "efficiency": (
            "Efficiency",
            *(percent(share, 1) for share in (promised.efficiency, promised.measured_efficiency)),
        ),
        "power": (
            "Input power" if promised.power_at == "supply" else "Shaft power",
            *(show.text(power, kw) for kw in (promised.power_kw, promised.measured_power_kw)),
        ),
    }
    marks = {"given": ", as given", "unconfirmed": ", unconfirmed"}
    rows = []
    for name, reach in promised.reaches.items():
        title, guaranteed, measured = figures[name]
        mark = marks.get(promised.tolerance_sources.get(name, ""), "")
        rows.append((title, guaranteed, tolerance(*reach) + mark, measured))
    return ReportTable.of(
        list(zip(("", "Guaranteed", "Tolerance", "Measured"), zip(*rows, strict=True), strict=True))
    )


def design(pump: PumpResult, show: Display) -> ReportTable:
    lines = pump.design
    return ReportTable.of(
        [
            ("", [line.title for line in lines]),
            ("Design", [show.text(_DESIGN_MEASURES[line.key], line.design) for line in lines]),
            ("Measured", [show.text(_DESIGN_MEASURES[line.key], line.measured) for line in lines]),
        ]
    )


def budget(pump: PumpResult) -> ReportTable:
    lines = pump.reconciliation.budget
    return ReportTable.of(
        [
            ("Source", [line.title for line in lines]),
            ("Accuracy", [line.accuracy + (" (assumed)" if line.assumed else "") for line in lines]),
            ("Effect", [f"± {percent(line.uncertainty, 1)}" for line in lines]),
            ("Share of variance", [percent(line.share) for line in lines]),
        ]
    )


def stations(result: Result, show: Display) -> ReportTable:
    sets = result.stations
    together = [
        "; ".join(
            f"{duration(hours)} with {count or 'none'}"
            for count, hours in enumerate(s.hours_by_pumps_running)
            if hours
        )
        for s in sets
    ]
    return ReportTable.of(
        [
            ("Station", [_with_note(station.id, ", ".join(station.pumps)) for station in sets]),
            ("Pumps running", [text or "Not known" for text in together]),
            (_with_note("Energy logged", "kWh"), [number(station.totals.energy_kwh) for station in sets]),
            _figures("Volume logged", "volume", [station.totals.volume_m3 for station in sets], show),
            ("Specific energy", [show.specific_energy(s.totals.specific_energy_kwh_m3) for s in sets]),
            ("Wire to water", [percent(station.wire_to_water) for station in sets]),
        ]
    )


def station_figures(station: StationResult, show: Display) -> list[tuple[str, str]]:
    found = station.reconciliation
    return _known(
        [
            ("Power against prediction", deviation(found.deviation, found.uncertainty)),
            ("Head against the curves", deviation(found.head_deviation, found.head_deviation_uncertainty)),
            ("Compared for", duration(found.compared_hours)),
            ("Specific energy", show.specific_energy(station.totals.specific_energy_kwh_m3)),
            ("Wire to water", percent(station.wire_to_water)),
        ]
    )


def _channel_name(use: ChannelUse) -> str:
    return use.channel.replace("_", " ").capitalize()


def coverage(pump: PumpResult) -> ReportTable:
    def origin(use: ChannelUse) -> str:
        if use.constant:
            return f"Given as {use.constant}"
        files = first_few(use.files, 3)
        return _with_note(", ".join(use.columns), " · ".join(filter(None, (files, use.unit))))

    uses = pump.channels
    return ReportTable.of(
        [
            ("Channel", [_channel_name(use) for use in uses]),
            ("Source", [origin(use) for use in uses]),
            ("Span", [period(use.start, use.end) for use in uses]),
            ("Every", [_interval(use.interval_s) for use in uses]),
            ("Valid readings", [UNKNOWN if u.constant else f"{u.valid:,} of {u.rows:,}" for u in uses]),
            ("Coverage", [UNKNOWN if use.constant else _coverage(use.coverage) for use in uses]),
        ]
    )


def _coverage(share: float | None) -> str:
    """Never 100 % while a visible part is missing."""
    return percent(share, 1 if share is not None and 0.99 < share < 0.9995 else 0)


def _interval(seconds: float | None) -> str:
    if seconds is None:
        return UNKNOWN
    return f"{seconds:.3g} s" if seconds < 120 else duration(seconds / 3600)


def reason(code: str) -> str:
    return _REASONS.get(code, code[:1].upper() + code[1:].replace("-", " "))


def exclusions(pump: PumpResult) -> ReportTable:
    rows = [(use, excluded) for use in pump.channels for excluded in use.excluded]
    return ReportTable.of(
        [
            ("Channel", [_channel_name(use) for use, _ in rows]),
            ("Why it was left out", [reason(excluded.reason) for _, excluded in rows]),
            ("Readings", [f"{excluded.rows:,}" if excluded.rows else UNKNOWN for _, excluded in rows]),
            ("Time", [duration(excluded.hours) for _, excluded in rows]),
        ]
    )
