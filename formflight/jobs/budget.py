"""``formflight budget``: each craft's Δv and propellant over the mission's life."""

from formflight.analysis.budget.mission import MissionBudget, draw_up
from formflight.campaigns.results import ResultsLike, load_results
from formflight.errors import InputError, naming
from formflight.scenarios.reading import Overrides, load_scenario
from formflight.support.files import write_json
from formflight.support.folders import Folder, claim_folder
from formflight.support.tables import write_csv

BUDGET_FILES = ("budget.json", "budget.xlsx", "budget.csv", "budget.html")


def budget(
    results: ResultsLike,
    *,
    years: float | None = None,
    overrides: Overrides = None,
    out: Folder | None = None,
    overwrite: bool = False,
) -> MissionBudget:
    """Draw up the Δv and propellant budget of every craft, from a campaign's results.

    The assumptions are the ``[budget]`` table of the campaign's scenario. ``overrides`` changes
    its keys, such as ``{"budget.percentile": 99}``, and ``years`` sets ``budget.years``. With
    ``out``, budget.json, budget.xlsx, budget.csv and budget.html are written there.
    """
    campaign = load_results(results)
    changes = {**(overrides or {}), **({} if years is None else {"budget.years": years})}
    for key in changes:
        if key.partition(".")[0].strip().casefold() != "budget":
            raise InputError(
                f"{key}: only the keys of [budget] can change here, since the rest has been flown. "
                "Write budget.KEY, or run the campaign again."
            )
    scenario = load_scenario(campaign.scenario, changes)
    folder = None if out is None else claim_folder(out, BUDGET_FILES, overwrite)
    with naming(str(campaign.folder)):
        drawn = draw_up(campaign, scenario)
    if folder is not None:
        from formflight.reports.budget.page import budget_page  # matplotlib is slow to import
        from formflight.reports.budget.tables import budget_frame
        from formflight.reports.budget.workbook import write_workbook

        write_workbook(folder / "budget.xlsx", drawn)
        write_csv(folder / "budget.csv", budget_frame(drawn))
        budget_page(drawn).write(folder / "budget.html")
        write_json(folder / "budget.json", drawn.summary)
    return drawn
