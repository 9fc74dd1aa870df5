"""Warns of faults and outages that never came, since a pass would then say nothing of them."""

import numpy as np

from formflight.analysis.statistics import RunColumns
from formflight.simulator.mission import Mission


def missed_event_warnings(mission: Mission, columns: RunColumns) -> list[str]:
    scenario, flight = mission.scenario, f"the flight's {mission.duration_s:.0f} s"
    warnings = [
        f"faults.{number} ({fault.deputy}, {fault.kind}) came in none of the runs within {flight}, "
        "so the results say nothing of it. Make it earlier or likelier, or fly more."
        for number, fault in enumerate(scenario.faults)
        if np.isnan(columns.every_run(f"fault_{number}_start_s")).all()
    ]
    return warnings + [
        f"navigation.outages.{number} starts after {flight}, so the results say nothing of it. "
        "Make it earlier, or lengthen the flight."
        for number, outage in enumerate(scenario.navigation.outages)
        if outage.start_s >= mission.duration_s
    ]
