"""``formflight run``: a closed-loop Monte Carlo campaign."""

from collections.abc import Mapping

from formflight.campaigns.results import Results
from formflight.jobs.campaign import Options, fly_campaign
from formflight.scenarios.model import Scenario
from formflight.scenarios.reading import Overrides, ScenarioLike, load_scenario
from formflight.simulator.plugins.loading import Plugins
from formflight.simulator.plugins.protocols import Controller, GuidanceLaw, NavigationFilter
from formflight.support.folders import Folder
from formflight.support.progress import Progress, silent


def run(
    scenario: ScenarioLike,
    *,
    overrides: Overrides = None,
    runs: int | None = None,
    seed: int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    resume: bool = False,
    overwrite: bool = False,
    report: bool = True,
    allow_code: bool = False,
    controller: Controller | None = None,
    navigation_filter: NavigationFilter | None = None,
    guidance: Mapping[str, GuidanceLaw] | None = None,
    progress: Progress | None = None,
) -> Results:
    """Fly a scenario in closed loop, many times, and return the results.

    ``runs``, ``seed`` and ``engine`` set those keys of ``[simulation]``. ``workers`` caps the
    cores used, and ``scheduler`` is the address of a Dask scheduler to use instead. With ``out``
    the results stay in that folder, report.html among them unless ``report`` is false; ``resume``
    flies only the runs that the folder lacks.

    ``controller``, ``navigation_filter`` and ``guidance`` (by deputy) replace the built-in ones.
    ``allow_code`` lets the scenario file name them. ``progress`` is called with the name of a
    task, the amount done and the total.

    Failed runs and a re-entry do not raise: see ``failed_runs`` and ``reentry`` in the summary.
    """
    loaded = load_campaign_scenario(scenario, overrides, runs, seed, engine)
    plugins = Plugins(controller, navigation_filter, guidance or {})
    options = Options(
        out, overwrite, resume, workers, scheduler, allow_code, plugins, progress or silent
    )
    results = fly_campaign(loaded, options)
    if report and out is not None:
        write_report(results)
    return results


def load_campaign_scenario(
    scenario: ScenarioLike,
    overrides: Overrides,
    runs: int | None,
    seed: int | None,
    engine: str | None,
) -> Scenario:
    return load_scenario(scenario, with_simulation_keys(overrides, runs, seed, engine))


def with_simulation_keys(
    overrides: Overrides, runs: int | None, seed: int | None, engine: str | None
) -> dict[str, object]:
    given = {"simulation.runs": runs, "simulation.seed": seed, "simulation.engine": engine}
    changes = {key: value for key, value in given.items() if value is not None}
    return {**(overrides or {}), **changes}


def write_report(results: Results) -> None:
    from formflight.reports.campaign import campaign_page  # matplotlib is slow to import

    campaign_page(results).write(results.folder / "report.html")
