"""``formflight budget``."""

from pathlib import Path
from typing import Annotated

import typer

from formflight.cli import app as shared
from formflight.cli.app import app
from formflight.cli.terminal import complain, say, show_table, warn


@app.command()
def budget(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A campaign's folder.")],
    years: Annotated[float | None, typer.Option(help="The mission's life. By default 5.")] = None,
    assumptions: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take [budget] from this TOML file, not the campaign's."),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="budget.KEY=VALUE", help="Change an assumption. Repeatable."),
    ] = None,
    out: shared.BesideResultsOption = None,
    figures: shared.FiguresOption = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the budget that is already there.")
    ] = False,
) -> None:
    """Draw up each craft's Δv and propellant budget from a campaign."""
    from formflight.studies.budget import tables
    from formflight.studies.budget.job import budget

    folder, changes = out or results, shared.overrides(assignments)
    drawn = budget(
        results,
        years=years,
        assumptions=assumptions,
        overrides=changes,
        out=folder,
        figures=figures or (),
        overwrite=overwrite,
    )
    say(f"{drawn.summary['name']}: {tables.life_in_words(drawn)}")
    name = tables.hungriest(drawn)
    lines = tables.lines_table(drawn, name)
    show_table(lines.caption, lines.header, lines.rows)
    say()
    for line in tables.ordered_lines(drawn.craft[name]):
        say(f"{line['line']}: {line['basis']}.")
    others = [tables.totals_table(drawn), tables.tanks_table(drawn, name)]
    if drawn.summary["chief_drag_by_year"]:
        others.append(tables.cases_table(drawn, name))
    for table in others:
        show_table(table.caption, table.header, table.rows)
    warn(drawn.summary["warnings"])
    for advice in drawn.summary["advice"]:
        complain(f"advice: {advice}")
    say(f"\nThe budget: {folder / 'budget.html'} (also .xlsx, .tex, .csv and .json)")
