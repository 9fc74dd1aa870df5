"""How close the craft come to one another."""

import numpy as np
from matplotlib.figure import Figure

from formflight.campaigns.results import Results
from formflight.reports import style
from formflight.reports.campaign import timeline as lines
from formflight.reports.campaign.distributions import draw_by_deputy, mark_limit
from formflight.reports.campaign.timeline import Timeline
from formflight.reports.page import Block, Plot, Section, Table, number
from formflight.support.arrays import Floats

_MOST_PAIRS = 10


def safety_section(results: Results, timeline: Timeline) -> Section:
    pairs = sorted(results.summary["pairs"], key=lambda pair: pair["closest_approach_m"])
    which = "Every pair" if len(pairs) <= _MOST_PAIRS else f"The {_MOST_PAIRS} closest pairs"
    blocks: list[Block] = [
        Table(
            ["Pair", "Closest approach (m)", "In run"],
            [
                [
                    " and ".join(pair["craft"]),
                    number(pair["closest_approach_m"], 4),
                    str(pair["run"]),
                ]
                for pair in pairs[:_MOST_PAIRS]
            ],
            f"{which}, over all runs, failed ones included.",
        )
    ]
    if timeline.drawable:
        caption = (
            f"Left: each deputy's distance from the nearest other craft, at sampled steps of run "
            f"{timeline.run}. Right: the share of runs in which it came at least this close."
        )
        blocks.append(Plot(separation_figure(results, timeline), caption, "separation"))
    return Section("Safety", blocks)


def separation_figure(results: Results, timeline: Timeline) -> Figure:
    figure, (over_time, over_runs) = style.new_figure(1, 2, height_in=2.9, margins=style.Margins())
    shown = timeline.thinned(40_000 if timeline.long else 2400)
    clock, nearest = shown.clock, _nearest_neighbour(shown.hcw)
    if shown.long:
        clock, nearest, _ = shown.extremes(nearest, np.ones(len(clock), dtype=bool))
    lines.draw_deputies(over_time, shown.names, clock, nearest)
    lines.set_clock(over_time, timeline)
    over_time.set(xlabel=timeline.clock_label, ylabel="Distance (m)")
    over_time.ticklabel_format(axis="y", useOffset=False)
    style.set_title(over_time, "Nearest neighbour")
    draw_by_deputy(over_runs, results, "closest_approach_m")
    mark_limit(over_runs, results.scenario.requirements.min_separation_m)
    over_runs.set_xlabel("Distance (m)")
    style.set_title(over_runs, "Closest approach")
    style.add_legend(figure)
    return figure


def _nearest_neighbour(positions: Floats) -> Floats:
    """For deputies at (n, deputies, 3) from the chief, the distance to the nearest other craft."""
    nearest: Floats = np.linalg.norm(positions, axis=-1)
    for index in range(positions.shape[1]):
        distances = np.linalg.norm(positions - positions[:, [index]], axis=-1)
        distances[:, index] = np.inf
        nearest = np.minimum(nearest, distances)
    return nearest
