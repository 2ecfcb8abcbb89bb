"""An audit's result in a few lines of terminal."""

from collections.abc import Iterator
from pathlib import Path

from rich.table import Table
from rich.text import Text

from audit.cli.terminal import COLOURS, console, plain, print_indented
from audit.report.overview import between, money
from audit.result.findings import Finding, Saving
from audit.result.model import PumpResult, Result, StationResult
from audit.units.display import Display, deviation, duration, moment, number, percent


def print_summary(result: Result, files: list[Path], brief: bool = False) -> None:
    """`brief` gives one line to a pump. So does a site of many pumps, beyond each one's leading findings."""
    out = console()
    out.print(plain(result.site + (" (simulated data)" if result.simulated else ""), "bold"))
    for pump in result.pumps:
        head = Text.assemble(
            plain(pump.id, "bold"), "  ", plain(pump.verdict.upper(), f"bold {COLOURS[pump.verdict]}")
        )
        if brief or len(result.pumps) > 3:
            print_indented(Text.assemble(head, "  ", plain(pump.summary)))
            continue
        out.print(Text.assemble("\n", head))
        _print_lines(_lines(pump, Display(result.units), result.currency))
    for station in result.stations:
        if brief:
            titles = [each.title for each in station.findings if each.severity != "info"]
            if titles:
                print_indented(Text.assemble(plain(station.id, "bold"), "  ", plain("; ".join(titles) + ".")))
        else:
            out.print(plain(f"\nStation {station.id}", "bold"))
            _print_lines(_station_lines(station, Display(result.units), result.currency))
    curves = "".join(f"Curve: {file}\n" for file in files if file.name.endswith("-curve.csv"))
    out.print(plain(f"{'' if brief else chr(10)}Report: {files[0]}\n{curves}"), soft_wrap=True)


def _print_lines(lines: Iterator[tuple[Text, Text]]) -> None:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in lines:
        table.add_row(label, text)
    print_indented(table)


def _station_lines(
    station: StationResult, show: Display, currency: str | None
) -> Iterator[tuple[Text, Text]]:
    found, specific = station.reconciliation, station.totals.specific_energy_kwh_m3
    if specific is not None:
        yield plain("Energy"), plain(show.specific_energy(specific))
    if found.deviation is not None:
        yield plain("Power"), plain(f"{deviation(found.deviation, found.uncertainty)} against the prediction")
    yield from (_finding(finding, station) for finding in station.findings)
    for saving in station.savings:
        yield plain("Saving"), plain(_saving(saving, currency))
    if station.not_assessed:
        yield plain("Not assessed"), plain("; ".join(each.title for each in station.not_assessed))


def _lines(pump: PumpResult, show: Display, currency: str | None) -> Iterator[tuple[Text, Text]]:
    figures = (
        ("Logged", _logged(pump, show)),
        ("Best step" if pump.best_step else "Duty", _duty(pump, show)),
        ("Power", (power := _power(pump)) and _since(pump) + power),
        ("Efficiency", _rating(pump)),
    )
    yield from ((plain(label), plain(text)) for label, text in figures if text)
    for finding in pump.findings:
        if finding.is_told_in_full and not finding.part_of:
            yield _finding(finding, pump)
    if notes := [
        finding.title for finding in pump.findings if not (finding.is_told_in_full or finding.part_of)
    ]:
        yield plain("Notes"), plain(". ".join(notes) + ".")
    for saving in pump.savings[:2]:
        yield plain("Saving"), plain(_saving(saving, currency))
    if pump.verdict == "incomplete" or (pump.verdict == "pass" and pump.on_typical_curve):
        yield plain("Verdict"), plain(pump.summary)
    if pump.not_assessed:
        yield plain("Not assessed"), plain("; ".join(each.title for each in pump.not_assessed))


def _joined(*parts: object) -> str:
    return ", ".join(part for part in parts if isinstance(part, str))


def _logged(pump: PumpResult, show: Display) -> str:
    totals = pump.totals
    return _joined(
        totals.run_hours is not None
        and f"ran {duration(totals.run_hours)} of {duration(totals.logged_hours)}",
        totals.energy_kwh is not None and f"{number(totals.energy_kwh)} kWh",
        totals.volume_m3 is not None and show.text("volume", totals.volume_m3),
        bool(pump.points) and f"{len(pump.points)} operating point{'s' * (len(pump.points) > 1)}",
        bool(pump.estimated) and f"{' and '.join(pump.estimated)} estimated",
    )


def _duty(pump: PumpResult, show: Display) -> str:
    point, best = pump.headline_duty, "its rated flow" if pump.on_typical_curve else "BEP"
    whole = "the test" if pump.is_test or pump.best_step else "the whole log" if pump.now else "the time"
    figures = _joined(
        point.flow_m3_h is not None and show.text("flow", point.flow_m3_h),
        point.head_m is not None and show.text("head", point.head_m),
        point.input_kw is not None and show.text("power", point.input_kw),
        point.wire_to_water is not None and f"wire to water {percent(point.wire_to_water)}",
        point.wire_to_water is None
        and point.pump_efficiency is not None
        and f"pump efficiency {percent(point.pump_efficiency)}",
        pump.regions.preferred is not None and f"{percent(pump.regions.preferred)} of {whole} near {best}",
    )
    return figures and _since(pump) + figures


def _since(pump: PumpResult) -> str:
    return f"since {moment(pump.now.since)}: " if pump.now else ""


def _power(pump: PumpResult) -> str:
    result, against = pump.reconciliation, "a typical curve" if pump.on_typical_curve else "the prediction"
    if result.judged_on == "power-curve":
        return (
            f"{deviation(result.curve_power_deviation, result.curve_power_uncertainty)} against the power "
            "curve"
        )
    return f"{deviation(result.deviation, result.uncertainty)} against {against}" if result.judged_on else ""


def _rating(pump: PumpResult) -> str:
    if (rating := pump.rating) is None:
        return ""
    when = " at best" if rating.at_best_step else " now" if pump.now else ""
    return (
        f"{pump.grade}: {percent(rating.efficiency)}{when}, where a well-chosen {rating.style} pump "
        f"reaches {percent(rating.attainable_efficiency)}"
    )


def _finding(finding: Finding, pump: PumpResult | StationResult) -> tuple[Text, Text]:
    parts = [each.title for each in pump.findings if each.part_of == finding.code and each.severity != "info"]
    lines = (
        finding.message,
        finding.caveat,
        parts and f"With it: {'; '.join(parts)}.",
        finding.next_step and f"Next: {finding.next_step}",
    )
    label = plain(finding.severity.capitalize(), f"not dim {COLOURS[finding.severity]}")
    return label, Text("\n").join([plain(finding.title, "bold"), *(plain(line) for line in lines if line)])


def _saving(saving: Saving, currency: str | None) -> str:
    energy = saving.kwh_per_year
    cost = f", about {money(saving.cost_per_year.value, currency, 2)}" if saving.cost_per_year else ""
    said = f"{saving.title}: {number(energy.value, 2)} kWh a year ({between(energy)}){cost}."
    return f"{said} {saving.caveat}" if saving.caveat else said
