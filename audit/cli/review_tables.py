"""A review as tables in a terminal."""

from collections.abc import Iterator
from pathlib import Path

from rich.console import Console
from rich.table import Table

from audit.cli.terminal import COLOURS, console, plain
from audit.report import review_text as text
from audit.report.review import MOST_IN_FULL
from audit.result.review import COMPLETE, PumpReview, Review, SiteReview
from audit.units.display import Display

_MOST_ROWS, _MOST_PERIODS, _MOST_NOTES = 10, 13, 5
"""So that a review of any size is about a screenful. Thirteen months show the same month a year before."""
_WIDEST_WORDS = 36
"""A column of words may be folded to this width before another column is given up."""
_SPARE = ("CO₂", "If all", "Range", "Cost", "Time off", "Wire", "Drift", "kWh a")
"""The columns that a narrow terminal does without, in that order. No figure is ever cut or folded."""


def print_review(review: Review, page: Path) -> None:
    """A few pumps get their latest periods. A fleet gets the head of each ranking, and the page the rest."""
    out, with_site = console(), len(review.sites) > 1
    pumps = text.by_verdict(review)
    if len(pumps) > MOST_IN_FULL:
        shown = [period for _, pump in pumps[:_MOST_ROWS] for period in pump.periods[-1:]]
        title = f"The latest {review.period}. {text.verdict_counts(review)}"
        _print_table(out, title, text.overview(pumps[:_MOST_ROWS], with_site), 3, len(pumps))
    else:
        shown = [period for _, pump in pumps for period in pump.periods[-_MOST_PERIODS:]]
        for site in review.sites:
            for pump in site.pumps:
                if pump.periods:
                    _print_pump(out, site, pump)
            for station in site.stations:
                for saving in station.changes:
                    said = text.saving_sentence(saving, site.currency)
                    out.print(plain(f"Station {station.id}, {saving.date}. {said}"), end="\n\n")
    if review.ranking:
        ranks = text.ranking(review.ranking[:_MOST_ROWS], with_site)
        _print_table(out, "What could be saved a year", ranks, 2, len(review.ranking))
    for tile in text.saving_tiles(review) if review.ranking[1:] else ():
        out.print(plain(f"{tile.name}: {tile.value} {tile.unit}".strip() + f" ({tile.note})."))
    if any(period.coverage < COMPLETE for period in shown):
        out.print(plain(text.PARTIAL))
    first = sorted(review.sites, key=lambda site: not site.open_questions)
    notes = [f"{site.site}: {note}" for site in first for note in site.notes]
    for note in notes[:_MOST_NOTES]:
        out.print(plain(note))
    if notes[_MOST_NOTES:]:
        out.print(f"The page has {len(notes) - _MOST_NOTES} more notes.")
    out.print(plain(f"Review: {page}"), soft_wrap=True)


def _print_table(out: Console, title: str, columns: text.Columns, words: int, whole_count: int) -> None:
    """`whole_count` is the number of rows on the page, of which these are some."""

    def width(heading: str, cells: list[str]) -> int:
        return max(map(len, [*heading.split(), *cells]))

    for spare in _SPARE:
        if sum(min(width(*column), _WIDEST_WORDS) + 2 for column in columns.items()) - 2 > out.width:
            columns = {heading: cells for heading, cells in columns.items() if not heading.startswith(spare)}
    table = Table(box=None, pad_edge=False, header_style="dim")
    for at, (heading, cells) in enumerate(columns.items()):
        if at < words:
            table.add_column(plain(heading), overflow="fold")
        else:
            table.add_column(plain(heading), justify="right", width=width(heading, cells), overflow="fold")
    for row in text.rows_of(columns):
        table.add_row(*map(plain, row))
    out.print(plain(title, "bold"), table, sep="\n")
    if more := whole_count - table.row_count:
        out.print(plain(f"The page has {more} more.", "dim"))
    out.print()


def _print_pump(out: Console, site: SiteReview, pump: PumpReview) -> None:
    title = f"{site.site}, {pump.id}" + (" (simulated data)" if site.simulated else "")
    columns = text.performance(pump.periods[-_MOST_PERIODS:], Display(site.units), site.currency)
    _print_table(out, title, columns, 1, len(pump.periods))
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for label, line, style in _lines(pump, site.currency):
        grid.add_row(plain(label, style), plain(line))
    out.print(grid)
    out.print()


def _lines(pump: PumpReview, currency: str | None) -> Iterator[tuple[str, str, str]]:
    if change := text.change_sentence(pump.periods[-1]):
        yield "Change", change, "dim"
    yield "Drift", " ".join(text.drift_sentences(pump, currency)), "dim"
    for saving in pump.changes:
        note = f"{saving.note}. " if saving.note else ""
        yield saving.date.isoformat(), note + text.saving_sentence(saving, currency), "dim"
    for finding in text.pressing(pump.findings):
        style = COLOURS["cleared" if finding.status == "cleared" else finding.severity]
        yield (
            text.STATUS[finding.status],
            f"{finding.title} ({finding.severity}, from {finding.since})",
            style,
        )
    if pump.not_assessed:
        yield "Not assessed", "; ".join(pump.not_assessed), "dim"
