"""The report of a campaign."""

import pandas as pd
from matplotlib.figure import Figure

from formflight.campaigns.results import Results
from formflight.orbits.constants import AXES
from formflight.reports.page import Notice, Page, Plot, Section
from formflight.reports.style import add_legend, new_figure, series_style


def campaign_page(results: Results) -> Page:
    summary, history = results.summary, results.history
    errors = [column for column in history.columns if column.startswith("error_")]
    spent = [f"delta_v_{axis}_m_s" for axis in AXES]
    blocks = [
        Plot(_against_time(history, errors), "Position error."),
        Plot(_against_time(history, spent), "Δv spent."),
    ]
    notices = [Notice(warning) for warning in summary["warnings"]]
    return Page(summary["name"], [Section("One run", [*notices, *blocks])])


def _against_time(history: pd.DataFrame, columns: list[str]) -> Figure:
    figure, panels = new_figure(len(columns))
    for panel, column in zip(panels, columns, strict=True):
        for index, (name, rows) in enumerate(history.groupby("deputy", sort=False)):
            panel.plot(rows["time_s"], rows[column], label=name, **series_style(index))
        panel.set(xlabel="Time (s)", ylabel=column)
    add_legend(figure)
    return figure
