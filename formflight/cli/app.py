"""The Typer application, and the arguments that several commands share."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from formflight.support.folders import require_usable

app = typer.Typer(
    help="Closed-loop simulation of satellites flying in formation.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A TOML file, or the name of a bundled scenario.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the scenario. Repeatable."),
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help="Where to write. By default a new folder under results/.",
        callback=lambda out: out and require_usable(out),
    ),
]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="Replace the results that are already in --out.")
]
ReportOption = Annotated[bool, typer.Option("--report/--no-report", help="Write report.html.")]
BesideResultsOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write. By default in RESULTS.")
]
FiguresOption = Annotated[
    list[str] | None,
    typer.Option(metavar="svg,pdf,png", help="Also save each figure in these formats."),
]
RunsOption = Annotated[
    int | None, typer.Option(help="How many runs. By default 100, or 1 in Orekit.")
]
SeedOption = Annotated[int | None, typer.Option(help="Fixes all noise. By default 0.")]
EngineOption = Annotated[
    str | None, typer.Option(metavar="auto|fast|orekit", help="What advances the deputies.")
]
WorkersOption = Annotated[
    int | None, typer.Option(help="The most cores to use. By default all of them.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Fly the batches on this Dask scheduler.")
]
AllowCodeOption = Annotated[
    bool, typer.Option("--allow-code", help="Run the Python plug-ins that the scenario names.")
]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    """The values of ``--set``."""
    from formflight.scenarios.overrides import parse_assignments

    return parse_assignments(assignments or [])


@contextmanager
def preloading_orekit() -> Iterator[None]:
    """A fault in the data is left for the job to meet again, and to report in its context."""
    from formflight.dynamics.orekit.assumptions import orientation_span

    with ThreadPoolExecutor(1) as pool:
        pool.submit(orientation_span)
        yield
