"""A design calculation in the terminal: the working first, so that the answer is what stays on screen."""

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from audit.cli.terminal import COLOURS, console, plain
from audit.design.result import Duty, Sizing, WorkingSection
from audit.report.design import STATUS_WORDS, Fact, basis_text, duty_facts, point_table, sizing_facts


def print_duty(duty: Duty) -> None:
    out = console()
    _print_working(out, duty.working)
    _print_list(out, "Assumptions", duty.assumptions)
    _print_list(out, "Warnings", duty.warnings)
    _print_facts(out, duty_facts(duty))


def print_sizing(sizing: Sizing) -> None:
    out = console()
    out.print(plain(sizing.name + (" (simulated)" if sizing.simulated else ""), "bold"), end="\n\n")
    _print_working(out, sizing.working)
    _print_list(out, "Assumptions", sizing.assumptions)
    table = point_table(sizing)
    points = Table(box=None, pad_edge=False, header_style="dim")
    for index, heading in enumerate(table.headings):
        points.add_column(heading.replace(" (", "\n("), justify="right" if index else "left")
    for row in table.rows:
        points.add_row(*row)
    _print_block(out, "Operating points, for one pump", points)
    checks = _grid()
    for check in sizing.checks:
        found = Text.assemble(
            (check.title, "bold"), ". ", plain(check.message), " ", (basis_text(check), "dim")
        )
        checks.add_row(Text(STATUS_WORDS[check.status], COLOURS[check.status]), found)
    _print_block(out, "Checks", checks)
    _print_list(out, "Warnings", sizing.warnings)
    _print_facts(out, sizing_facts(sizing))
    out.print(
        Text.assemble((sizing.verdict.upper(), f"bold {COLOURS[sizing.verdict]}"), "  ", sizing.summary)
    )


def _grid() -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    return table


def _print_block(out: Console, title: str, body: RenderableType) -> None:
    out.print(plain(title, "bold"))
    out.print(Padding(body, (0, 0, 0, 2), expand=False))
    out.print()


def _print_working(out: Console, working: list[WorkingSection]) -> None:
    for part in working:
        table = Table.grid(padding=(0, 2))
        table.add_column(width=min(32, out.width // 3), overflow="fold")
        table.add_column(overflow="fold")
        for step in part.steps:
            sum_ = Text.assemble(step.formula, " = ", (step.result.amount, "bold"))
            inputs = "; ".join(f"{figure.symbol} = {figure.amount}" for figure in step.inputs)
            sum_.append(f"\n  {inputs}. {step.note or ''}".rstrip(), "dim")
            table.add_row(plain(step.title), sum_)
        _print_block(out, part.title, table)


def _print_list(out: Console, title: str, sentences: list[str]) -> None:
    table = _grid()
    for sentence in sentences:
        table.add_row("-", plain(sentence))
    if sentences:
        _print_block(out, title, table)


def _print_facts(out: Console, facts: list[Fact]) -> None:
    table = _grid()
    for name, value, remark in facts:
        table.add_row(name, plain(value, "bold"), plain(remark, "dim"))
    _print_block(out, "Result", table)
