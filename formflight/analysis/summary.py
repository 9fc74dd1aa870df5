"""summary.json: the statistics, and all that a reader needs in order to trust them."""

import platform
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import numpy as np

from formflight import __version__
from formflight.analysis.covariance import predict
from formflight.analysis.drivers import rank_drivers
from formflight.analysis.events import missed_event_warnings
from formflight.analysis.intervals import few_runs_warnings
from formflight.analysis.safety import safety_summary
from formflight.analysis.statistics import (
    Document,
    RunColumns,
    deputy_statistics,
    drag_make_up,
    pair_statistics,
)
from formflight.campaigns.batches import Arrays
from formflight.campaigns.engines import engine_warnings
from formflight.campaigns.flight import Flight
from formflight.campaigns.results import RESULTS_FORMAT
from formflight.guidance.periodic import PeriodicLaw
from formflight.orbits.constants import DAY_S, YEAR_S
from formflight.orbits.regions import TURN
from formflight.simulator.orekit.assumptions import data_used

_LIBRARIES = ("orekit-jpype", "numpy", "scipy", "numba", "control")


def span_in_words(duration_s: float, period_s: float) -> str:
    if duration_s < 2 * DAY_S:
        orbits = f"{duration_s / period_s:.3g}"
        return f"{orbits} orbit{'' if orbits == '1' else 's'}"
    return f"{duration_s / DAY_S:.4g} days"


def summarise(
    flight: Flight, totals: Arrays, folder: Path, timing_s: dict[str, float], replayed: bool = False
) -> Document:
    mission = flight.mission
    scenario, outline = mission.scenario, mission.outline
    prediction = predict(flight)
    with closing(RunColumns(folder / "runs.parquet", len(mission.names))) as columns:
        deputies = deputy_statistics(mission, columns, totals)
        failed = columns.every_run("run")[columns.failed, 0]
        drivers = rank_drivers(mission, columns, prediction.shares)
        missed = [] if replayed else missed_event_warnings(mission, columns)
    for name, deputy in deputies.items():
        deputy["covariance"] = prediction.deputies[name]
    sampled = 0 if replayed else len(columns.failed) - len(failed)
    span = span_in_words(mission.duration_s, TURN / outline.mean_motion)
    return {
        "format": RESULTS_FORMAT,
        "name": scenario.name,
        "engine": flight.engine.name,
        "engine_reason": flight.engine.reason,
        "runs": len(columns.failed),
        "failed_runs": len(failed),
        "history_run": flight.watched,
        "seed": scenario.simulation.seed,
        "epoch_utc": outline.start.epoch_utc,
        "duration_s": mission.duration_s,
        "span": span,
        "scaled_to_a_year": mission.duration_s < YEAR_S - outline.step_s,
        "step_s": outline.step_s,
        "period_s": TURN / outline.mean_motion,
        "regions_deg": outline.regions.in_degrees(),
        "reentry": mission.reentry,
        "timing_s": timing_s,
        "warnings": _warnings(flight, totals, failed.tolist(), span)
        + missed
        + few_runs_warnings(sampled),
        "assumptions": list(outline.assumptions),
        "chief": {
            "name": scenario.chief_name,
            "drag_make_up_m_s_per_year": drag_make_up(mission, totals),
        },
        "deputies": deputies,
        "covariance_note": prediction.note,
        "drivers": drivers,
        "pairs": pair_statistics(mission, totals),
        "safety": safety_summary(flight),
        "plugins": mission.plugins.class_names(),
        "versions": {"formflight": __version__, "python": platform.python_version()}
        | {library: version(library) for library in _LIBRARIES},
        "data": data_used(scenario.forces),
    }


def _warnings(flight: Flight, totals: Arrays, failed: list[int], span: str) -> list[str]:
    mission = flight.mission
    warnings = [mission.reentry] if mission.reentry else []
    if failed:
        listed = ", ".join(map(str, failed[:5])) + (", …" if len(failed) > 5 else "")
        warnings.append(
            f"{len(failed)} of the runs failed ({listed}): a deputy strayed "
            f"{mission.scenario.simulation.divergence_m:g} m from its guidance "
            "(simulation.divergence_m). They are left out of all statistics but the closest "
            "approach, which are therefore too kind."
        )
    stale = any(isinstance(member.law, PeriodicLaw) for member in mission.members.values())
    if stale and mission.duration_s < 360 * DAY_S:
        warnings.append(
            f"The yearly Δv is scaled from {span} with a guidance law that is never renewed. Such "
            "a law goes stale as the chief's orbit evolves, and the real year can cost ten times "
            "as much. For a budget, fly the year with the natural law and "
            "guidance.refresh_orbits = 1."
        )
    if not np.any(totals["max.imaging_steps"]):
        warnings.append(
            "No step of the flight lies inside a region, so there are no errors to show."
        )
    warnings += engine_warnings(mission, flight.engine.name, float(totals["max.reach_m"]))
    notes = [note for member in mission.members.values() for note in member.notes]
    return [*warnings, *mission.outline.start.notes, *dict.fromkeys(notes)]
