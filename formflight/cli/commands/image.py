"""``formflight image``."""

from pathlib import Path
from typing import Annotated

import typer

from formflight.cli import app as shared
from formflight.cli.app import app
from formflight.cli.terminal import progress_display, say, show_table, warn


@app.command()
def image(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A campaign's folder.")],
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="radar.KEY=VALUE", help="Change the radar. Repeatable."),
    ] = None,
    instants: Annotated[
        int | None,
        typer.Option(help="About how many steps of each run to judge. By default 60 to 400."),
    ] = None,
    out: shared.BesideResultsOption = None,
    figures: shared.FiguresOption = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the image figures that are already there.")
    ] = False,
    workers: shared.WorkersOption = None,
    allow_code: shared.AllowCodeOption = False,
) -> None:
    """Find the radar's ambiguities and noise from a campaign's positions."""
    from formflight.studies.image.job import image
    from formflight.studies.image.page import facts_table, figures_table

    folder = out or results
    with progress_display() as progress:
        found = image(
            results,
            overrides=shared.overrides(assignments),
            instants=instants,
            workers=workers,
            out=folder,
            figures=figures or (),
            overwrite=overwrite,
            allow_code=allow_code,
            progress=progress,
        )
    say("\n".join(found.summary["assumptions"]))
    for table in (figures_table(found), facts_table(found)):
        show_table(table.caption, table.header, table.rows)
    warn(found.summary["warnings"])
    say(f"\nPatterns, and each ratio around the orbit: {folder / 'image.html'} (also .json)")
