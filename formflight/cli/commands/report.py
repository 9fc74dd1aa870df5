"""``formflight report``."""

from pathlib import Path
from typing import Annotated

import typer

from formflight.cli import app as shared
from formflight.cli.app import app
from formflight.cli.terminal import say
from formflight.support.folders import new_default_folder


@app.command()
def report(
    results: Annotated[
        list[Path], typer.Argument(metavar="RESULTS...", help="One or more campaigns' folders.")
    ],
    figures: shared.FiguresOption = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to write. By default in RESULTS or, for several, a new folder in results/.",
        ),
    ] = None,
    overwrite: shared.OverwriteOption = False,
) -> None:
    """Write the report of a campaign, or of several side by side, and save its figures."""
    from formflight.jobs.report import report

    folder = out or (results[0] if len(results) == 1 else new_default_folder("comparison"))
    page, *saved = report(*results, out=folder, figures=figures or (), overwrite=overwrite).files
    say("\n".join([f"Report: {page}", *(f"Figure: {path}" for path in saved)]))
