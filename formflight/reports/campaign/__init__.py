"""The report of a campaign: the answer first, then the evidence, then how to repeat it."""

from formflight.campaigns.results import Results
from formflight.reports.campaign.accuracy import accuracy_section
from formflight.reports.campaign.answer import answer_section
from formflight.reports.campaign.coverage import coverage_section, interferometry_as_flown
from formflight.reports.campaign.delta_v import delta_v_section
from formflight.reports.campaign.distributions import distributions_section
from formflight.reports.campaign.provenance import provenance_section
from formflight.reports.campaign.safety import safety_section
from formflight.reports.campaign.timeline import Timeline
from formflight.reports.campaign.wording import campaign_in_words, footer
from formflight.reports.geometry import GEOMETRY_CAPTION, geometry_figure
from formflight.reports.page import Page, Plot, Section


def campaign_page(results: Results) -> Page:
    timeline = Timeline.read(results)
    sections = [
        answer_section(results),
        _formation_section(timeline),
        accuracy_section(results, timeline),
        delta_v_section(results, timeline),
        distributions_section(results),
        safety_section(results, timeline),
        coverage_section(results, timeline),
        interferometry_as_flown(results, timeline),
        provenance_section(results),
    ]
    return Page(
        results.summary["name"],
        [section for section in sections if section and section.blocks],
        kind="Closed-loop campaign",
        subtitle=campaign_in_words(results.summary),
        footer=footer(results.summary),
    )


def _formation_section(timeline: Timeline) -> Section | None:
    if not timeline.drawable:
        return None
    shown = timeline.thinned(2400)
    figure = geometry_figure(
        shown.by_deputy(shown.hcw),
        shown.by_deputy(shown.zero_doppler),
        shown.imaging,
        joined=not shown.long,
    )
    how = "as points sampled over the whole span" if shown.long else "as flown"
    caption = f"Run {timeline.run}, {how}. {GEOMETRY_CAPTION}"
    return Section("Formation", [Plot(figure, caption, "formation")])
