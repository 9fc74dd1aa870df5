"""The formation as one run flew it."""

from formflight.reports.campaign.timeline import Timeline
from formflight.reports.geometry import GEOMETRY_CAPTION, geometry_figure
from formflight.reports.page import Plot


def formation_plot(timeline: Timeline, name: str = "formation", prefix: str = "") -> Plot:
    shown = timeline.thinned(2400)
    figure = geometry_figure(
        shown.by_deputy(shown.hcw),
        shown.by_deputy(shown.zero_doppler),
        shown.imaging,
        joined=not shown.long,
    )
    how = "as points sampled over the whole span" if shown.long else "as flown"
    return Plot(figure, f"{prefix}Run {timeline.run}, {how}. {GEOMETRY_CAPTION}", name)
