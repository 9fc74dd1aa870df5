"""summary.json: the statistics, and all that a reader needs in order to trust them."""

import platform
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from formflight import __version__
from formflight.analysis.baselines import with_baselines
from formflight.analysis.cautions import campaign_warnings
from formflight.analysis.covariance.prediction import predict
from formflight.analysis.drivers import rank_drivers
from formflight.analysis.safety.passive import safety_summary
from formflight.analysis.statistics import (
    RunColumns,
    chief_statistics,
    deputy_statistics,
    orbit_keeping,
    pair_statistics,
)
from formflight.analysis.switching_off import switch_off_in_turn
from formflight.campaigns.batches import Arrays
from formflight.campaigns.flight import Flight
from formflight.campaigns.results import RESULTS_FORMAT
from formflight.campaigns.summary import Summary
from formflight.dynamics.orekit.assumptions import data_used
from formflight.orbits.constants import DAY_S, YEAR_S
from formflight.orbits.regions import TURN

_LIBRARIES = ("orekit-jpype", "numpy", "scipy", "numba", "control")


def span_in_words(duration_s: float, period_s: float) -> str:
    if duration_s < 2 * DAY_S:
        orbits = f"{duration_s / period_s:.3g}"
        return f"{orbits} orbit{'' if orbits == '1' else 's'}"
    return f"{duration_s / DAY_S:.4g} days"


def summarise(
    flight: Flight,
    totals: Arrays,
    folder: Path,
    timing_s: dict[str, float],
    workers: int,
    replayed: bool,
) -> Summary:
    mission = flight.mission
    scenario, outline = mission.scenario, mission.outline
    prediction, runs = predict(flight), len(totals["each.failed"])
    span = span_in_words(mission.duration_s, TURN / outline.mean_motion)
    note, shares = prediction.note, prediction.shares
    if note and mission.names and (found := switch_off_in_turn(flight, runs, workers)):
        flown, shares = span_in_words(found.span_s, TURN / outline.mean_motion), found.shares
        day = found.start_s / DAY_S
        part = f"{flown} from day {day:.1f}" if day else f"the first {flown}"
        note += f" The shares of noise come from flying {part} without each source."
    with closing(RunColumns(folder / "runs.parquet", len(mission.names), runs)) as columns:
        deputies = deputy_statistics(mission, columns, totals)
        drivers = rank_drivers(mission, columns, shares)
        warnings = list(campaign_warnings(flight, totals, columns, span, replayed))
        closest_m = columns.every_run("closest_approach_m").min(axis=1) if mission.names else None
    for name, deputy in deputies.items():
        deputy["covariance"] = prediction.deputies[name]
    document = {
        "format": RESULTS_FORMAT,
        "name": scenario.name,
        "engine": flight.engine.name,
        "engine_reason": flight.engine.reason,
        "runs": len(columns.failed),
        "failed_runs": int(columns.failed.sum()),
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
        "warnings": warnings,
        "warning_codes": [warning.code for warning in warnings],
        "assumptions": [*outline.assumptions, *mission.track.notes],
        "chief_engine": mission.track.engine,
        "chief_check": mission.track.check._asdict(),
        "chief": chief_statistics(mission, totals),
        "orbit_keeping": orbit_keeping(mission, totals),
        "deputies": deputies,
        "covariance_note": note,
        "drivers": drivers,
        "pairs": with_baselines(pair_statistics(mission, totals), mission, folder),
        "safety": safety_summary(flight, closest_m),
        "plugins": mission.plugins.class_names(),
        "versions": {"formflight": __version__, "python": platform.python_version()}
        | {library: version(library) for library in _LIBRARIES},
        "data": data_used(scenario.forces),
    }
    return Summary.model_validate(document)
