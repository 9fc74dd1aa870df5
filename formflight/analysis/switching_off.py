"""The shares of the sources of noise in a loop that is not linear: each is switched off in turn.

The same runs fly a part of the flight again, on the same plan, so gains and guidance stay.
"""

import copy
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial, reduce
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from formflight.campaigns.flight import Flight
from formflight.dynamics.track.samples import BLOCK_STEPS
from formflight.scenarios.model import Scenario
from formflight.simulator.fleet import Fleet
from formflight.simulator.loop import compiled_loop
from formflight.simulator.mission import Mission
from formflight.simulator.records import TRACE, Plan
from formflight.support.arrays import Floats, Records
from formflight.support.compiled import LANES

_SOURCES = (
    "navigation.position_sigma_m",
    "navigation.velocity_sigma_m_s",
    "navigation.absolute_sigma_m",
    "thruster.magnitude_sigma",
    "thruster.cone_sigma_deg",
    "orbit_keeping.magnitude_sigma",
    "orbit_keeping.cone_sigma_deg",
    "attitude.jitter_sigma_deg",
    "dispersions.density.slow_sigma",
    "dispersions.density.fast_sigma",
)
_FEWEST_RUNS = 50  # of a campaign that is worth it
_SHARE_OF_WORK = 0.1  # of the campaign's own
_MOST_BLOCKS = 75  # a month or so
_FEWEST_WITH_BURNS = 12  # blocks: five days, since the orbit's burns come in spells
_LATEST_BLOCK = 150  # all before the part that is flown must be planned
_LEAST_T = 2.66  # Student's, for 1 % on 64 pairs


class NoiseShares(NamedTuple):
    shares: dict[str, dict[str, float]]
    """By output and source: what goes of the mean Δv, or of the mean square error."""
    start_s: float
    span_s: float


def switch_off_in_turn(flight: Flight, runs: int, workers: int = 1) -> NoiseShares | None:
    """None where it would take long beside the campaign itself."""
    mission, scenario = flight.mission, _with_orbit_errors_apart(flight.mission.scenario)
    sources = [key for key in _SOURCES if reduce(_entry, key.split("."), scenario)]
    compiled = flight.engine.name == "fast" and not mission.plugins.in_loop
    if not (sources and compiled and mission.names and runs >= _FEWEST_RUNS):
        return None
    affordable = _SHARE_OF_WORK * mission.steps * runs / LANES / (len(sources) + 1) / BLOCK_STEPS
    blocks = _typical_blocks(mission, int(np.clip(affordable, 1, _MOST_BLOCKS)))
    variants = [scenario, *(_zeroed(scenario, key) for key in sources)]
    trials, steps = list[tuple[Fleet, Records]](), 0
    with ThreadPoolExecutor(workers) as pool:
        for plan in islice(flight.plans(), blocks.start, blocks.stop):
            trials = trials or [_trial(variant, flight, plan) for variant in variants]
            list(pool.map(partial(_fly, plan), *zip(*trials, strict=True)))
            steps += len(plan.steps)
    good = np.all([fleet.arrays.shared["failed_at_s"][0, 0] == np.inf for fleet, _ in trials], 0)
    if good.sum() < LANES // 2:
        return None
    whole, *others = (_outcomes(fleet, good) for fleet, _ in trials)
    shares: dict[str, dict[str, float]] = {}
    for row, output in enumerate(("delta_v", *mission.error_axes)):
        for source, without in zip(sources, others, strict=True):
            gone = whole[row] - without[row]
            if gone.mean() > _LEAST_T * gone.std(ddof=1) / np.sqrt(gone.size):
                shares.setdefault(output, {})[source] = float(gone.sum() / whole[row].sum())
    step_s = mission.outline.step_s
    return NoiseShares(shares, blocks.start * BLOCK_STEPS * step_s, steps * step_s)


def _with_orbit_errors_apart(scenario: Scenario) -> Scenario:
    """The orbit's burns get errors of their own, where they took the thruster's or are absent."""
    own = scenario.orbit_keeping
    errors = {
        key: getattr(scenario.thruster if getattr(own, key) is None else own, key)
        * scenario.keeps_orbit
        for key in ("magnitude_sigma", "cone_sigma_deg")
    }
    return scenario.model_copy(update={"orbit_keeping": own.model_copy(update=errors)})


def _typical_blocks(mission: Mission, count: int) -> range:
    """The first ones or, in a kept orbit, those whose burns are most like the whole flight's."""
    if not mission.scenario.keeps_orbit:
        return range(count)
    burns = np.array(
        [
            np.abs(mission.track.block(first // BLOCK_STEPS).burns[: mission.steps - first]).sum(0)
            for first in range(0, mission.steps, BLOCK_STEPS)
        ]
    )
    count = min(max(count, _FEWEST_WITH_BURNS), len(burns))
    means, usual = sliding_window_view(burns[:_LATEST_BLOCK], count, 0).mean(-1), burns.mean(0)
    first = int((np.abs(means - usual) / np.where(usual > 0, usual, 1)).sum(axis=1).argmin())
    return range(first, first + count)


def _entry(table: Any, key: str) -> Any:
    return getattr(table, key, None)


def _zeroed(table: Any, key: str) -> Any:
    first, _, rest = key.partition(".")
    return table.model_copy(update={first: _zeroed(getattr(table, first), rest) if rest else 0.0})


def _trial(scenario: Scenario, flight: Flight, plan: Plan) -> tuple[Fleet, Records]:
    mission, settings = replace(flight.mission, scenario=scenario), plan.settings.copy()
    stages = [copy.copy(stage) for stage in flight.stages]  # with the gains that they have designed
    for stage in stages:
        stage.mission, stage.scenario = mission, scenario
        for name, value in stage.settings().items():
            settings[name] = value
    return Fleet(stages, [range(LANES)], plan._replace(settings=settings), -1), settings


def _fly(plan: Plan, fleet: Fleet, settings: Records) -> None:
    trace = np.zeros((0, 0), TRACE)  # no run is watched
    compiled_loop(plan._replace(settings=settings), fleet.tile(0), trace)
    fleet.after_block()


def _outcomes(fleet: Fleet, good: Any) -> Floats:
    """Each good run's Δv and its three squared errors, over all months and deputies."""
    tallies = fleet.arrays.tallies[0]
    spent, squares = (
        tallies[name][..., good].sum(axis=(0, 1)) for name in ("delta_v", "error_square")
    )
    return np.vstack([spent.sum(axis=0), squares])
