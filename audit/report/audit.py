"""The audit report: a summary, a section for each pump, and the record that a reviewer needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import polars as pl

from audit.report import cautions, overview, tables
from audit.report.charts import change, curves, power, stages, timeline
from audit.report.charts.power import Waterfall
from audit.report.charts.view import Omitted, PumpView
from audit.report.page import render_page
from audit.report.theme import Chart
from audit.result.model import PumpResult, Result
from audit.units.display import Display

_FULL_DETAIL_PUMPS = 10
"""With more pumps than this, each one's charts have fewer points."""
_Drawn = TypeVar("_Drawn", Chart, Waterfall)


@dataclass(frozen=True)
class _Section:
    """One pump's figures, by the part of its section that they go in."""

    pump: PumpResult
    hydraulic: list[Chart]
    power: list[Chart]
    waterfalls: list[Waterfall]
    timeline: list[Chart]
    change: list[Chart]
    omitted: dict[str, list[str]]
    """The titles of what could not be drawn, by the reason."""


def render_audit(result: Result, samples: Mapping[str, pl.DataFrame]) -> str:
    """The report as one HTML page. `samples` holds each pump's per-sample table, by its id."""
    show = Display(result.units)
    detail = min(1.0, max(0.1, _FULL_DETAIL_PUMPS / len(result.pumps)))
    assumptions = [pump.assumptions for pump in result.pumps]
    starts, ends = ([time for p in result.pumps if (time := getattr(p, key))] for key in ("start", "end"))
    return render_page(
        "audit/report.html",
        title=result.site,
        paper=result.report.paper,
        result=result,
        show=show,
        cautions=cautions,
        overview=overview,
        tables=tables,
        span=(min(starts), max(ends)) if starts and ends else None,
        anchors={pump.id: f"pump-{place}" for place, pump in enumerate(result.pumps, 1)},
        station_anchors={each.id: f"station-{place}" for place, each in enumerate(result.stations, 1)},
        stations=[(each, stages.specific_energy(each, show)) for each in result.stations],
        sections=[_section(PumpView(pump, samples[pump.id], show, detail)) for pump in result.pumps],
        shared_assumptions=[text for text in assumptions[0] if all(text in own for own in assumptions)],
    )


def _section(view: PumpView) -> _Section:
    omitted: dict[str, list[str]] = {}

    def drawn(*makers: Callable[[PumpView], _Drawn | Omitted]) -> list[_Drawn]:
        figures = []
        for figure in (make(view) for make in makers):
            if isinstance(figure, Omitted):
                omitted.setdefault(figure.why, []).append(figure.title)
            else:
                figures.append(figure)
        return figures

    return _Section(
        view.pump,
        drawn(curves.head, curves.efficiency, curves.shaft_power, curves.time_near_bep, curves.npsh),
        drawn(power.against_prediction),
        drawn(power.chain, power.gap),
        drawn(timeline.series, timeline.days_by_hour),
        drawn(change.at_equal_duty) if view.pump.history else [],
        omitted,
    )
