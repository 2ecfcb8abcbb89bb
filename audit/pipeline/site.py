"""Auditing a whole site."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from audit.design.result import Sizing
from audit.errors import InputError, Problems, nearest
from audit.ingest.files.curves.curve_file import read_curve
from audit.ingest.files.curves.curve_table import CurveTable
from audit.ingest.signals.recorder import record_site
from audit.ingest.signals.recording import SiteRecording
from audit.ingest.sources import Sources, matches, options_for
from audit.operation.measure import Measured
from audit.operation.operate import Operation, operate
from audit.operation.sharing import ParallelSet
from audit.operation.wet_well import with_wet_well_flow
from audit.pipeline.pump import assess
from audit.pipeline.samples import sample_table
from audit.pipeline.station import station_result
from audit.progress import announce
from audit.result.base import total
from audit.result.model import InputFile, PumpResult, ReportDetails, Result, Verdict, separate_savings
from audit.sense.sensible import measure_sensibly
from audit.site.equipment import CurveSpec
from audit.site.load import parse_toml, salvage
from audit.site.model import Pump, Site
from audit.version import __version__

_WORST_FIRST: tuple[Verdict, ...] = ("fail", "attention", "incomplete", "pass")


@dataclass(frozen=True)
class Outcome:
    site: Site
    result: Result
    operations: dict[str, Operation]
    designs: dict[str, Sizing]

    @cached_property
    def samples(self) -> dict[str, pl.DataFrame]:
        """Each pump's per-sample table, by id."""
        return {name: sample_table(operation) for name, operation in self.operations.items()}

    def during(self, start_ms: int, end_ms: int) -> list[PumpResult]:
        """The checks made again on one span of time, for the pumps that have a timed record in it."""
        windows = {
            name: each.during(start_ms, end_ms) for name, each in self.operations.items() if each.timed
        }
        logged = {name: each for name, each in windows.items() if len(each.rows)}
        return _assess_all(self.site, logged, self.designs)


def audit_site(
    text: str, name: str, sources: Sources, *, default_name: str = "Site", full_resolution: bool = False
) -> Outcome:
    """Audit the site file `name`, whose TOML is `text`. Raises one `InputError` with every problem found."""
    site, found = salvage(Site, parse_toml(text, name), name)
    if site is None:
        raise InputError(*found)
    problems = Problems(found)
    inputs = [
        InputFile(
            name=name.replace("\\", "/").rsplit("/", 1)[-1], sha256=hashlib.sha256(text.encode()).hexdigest()
        )
    ]
    designs = _read_designs(site, sources, problems)
    inputs += [file for design in designs.values() for file in design.inputs]
    curves = _read_curves(site, sources, problems, inputs)
    with problems.collect():
        recording = record_site(site, sources, full_resolution=full_resolution)
    if not problems.found:
        operations = _operate(site, recording, curves, problems)
    if problems.found:
        raise InputError(*(replace(problem, file=problem.file or name) for problem in problems.found))
    inputs += [InputFile(**vars(file)) for file in recording.files]
    idle_tables = tuple(_idle_file_tables(site, [file.name for file in inputs[1:]]))
    operations = {
        pump: replace(each, assumptions=each.assumptions + idle_tables) for pump, each in operations.items()
    }
    pumps = _assess_all(site, operations, designs)
    by_id = {pump.id: pump for pump in pumps}
    stations = [
        station_result(
            each.id, [operations[n] for n in each.pumps], [by_id[n] for n in each.pumps], site.site
        )
        for each in site.stations
    ]
    verdicts = [pump.verdict for pump in pumps]
    if any(finding.severity != "info" for each in stations for finding in each.findings):
        verdicts.append("attention")
    savings = separate_savings(pumps, stations)
    result = Result(
        site=site.site.name or default_name,
        version=__version__,
        verdict=min(verdicts, key=_WORST_FIRST.index),
        simulated=site.site.simulated,
        units=site.site.units,
        timezone=site.site.timezone,
        currency=site.site.currency,
        recoverable_kwh_per_year=total(saving.kwh_per_year for saving in savings),
        recoverable_cost_per_year=total(saving.cost_per_year for saving in savings),
        pumps=pumps,
        stations=stations,
        report=ReportDetails(**site.report.model_dump() | {"paper": site.report.paper_for(site.site.units)}),
        inputs=list({(each.name, each.sha256): each for each in inputs}.values()),
    )
    return Outcome(site, result, operations, designs)


def _idle_file_tables(site: Site, names: list[str]) -> Iterator[str]:
    """A misspelt name would otherwise drop a time zone or a clock offset without a word."""
    for pattern in site.files:
        if not any(matches(name, pattern) for name in names):
            guess = nearest(pattern, names)
            yield f'[file."{pattern}"] names none of the files that were read, so it has no effect.' + (
                f' Did you mean "{guess}"?' if guess else ""
            )


def _read_designs(site: Site, sources: Sources, problems: Problems) -> dict[str, Sizing]:
    if not any(pump.design for pump in site.pumps):
        return {}
    from audit.design.linked import linked_designs  # which loads all the design calculations

    return linked_designs(site, sources, problems)


def _read_curves(
    site: Site, sources: Sources, problems: Problems, inputs: list[InputFile]
) -> dict[str, CurveTable]:
    """By pump id. Pumps that share a curve have it read once."""
    tables: dict[str, CurveTable] = {}
    read: dict[CurveSpec, CurveTable] = {}
    for pump in site.pumps:
        if (key := pump.curve) is None:
            continue
        with problems.collect():
            if key not in read:
                source = sources.find(key.file)[-1]
                read[key] = read_curve(source, options_for(source.name, site.files), key)
                inputs.append(
                    InputFile(name=source.name, sha256=source.sha256(), rows=len(read[key].flow_m3_s))
                )
            tables[pump.id] = read[key]
    return tables


def _operate(
    site: Site, recording: SiteRecording, curves: dict[str, CurveTable], problems: Problems
) -> dict[str, Operation]:
    measured: dict[str, Measured] = {}
    for pump in site.pumps:
        with problems.collect():
            measured[pump.id] = measure_sensibly(site, pump, recording.pumps[pump.id], curves.get(pump.id))
    measured = {
        name: with_wet_well_flow(each, _present(measured, site.in_parallel_with(each.pump)))
        for name, each in measured.items()
    }
    groups = {name: site.in_parallel_with(each.pump) for name, each in measured.items()}
    sets = {group: ParallelSet(_present(measured, group)) for group in set(groups.values())}
    operations = {}
    for name, each in measured.items():
        announce(f"Working out heads and powers for {name}")
        with problems.collect():
            operations[name] = operate(each, sets[groups[name]], site.site, recording.price)
    return operations


def _present(measured: dict[str, Measured], names: Sequence[str]) -> list[Measured]:
    return [measured[name] for name in names if name in measured]


def _station_ids(site: Site, pump: Pump) -> Sequence[str]:
    station = site.station_of(pump)
    return station.pumps if station else (pump.id,)


def _assess_all(site: Site, operations: dict[str, Operation], designs: dict[str, Sizing]) -> list[PumpResult]:
    results = []
    for name, operation in operations.items():
        announce(f"Checking {name}")
        others = [
            other
            for other in _station_ids(site, operation.measured.pump)
            if other != name and other in operations
        ]
        siblings = [operations[other] for other in others]
        results.append(assess(site.site, operation, siblings, designs.get(name)))
    return results
