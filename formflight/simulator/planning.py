"""Plans a mission block by block: all of the closed loop that is the same in every run."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from formflight.dynamics.onboard import BlockModel, felt_by_deputies
from formflight.dynamics.track.environment import Environment, Surroundings, stored_gradient
from formflight.dynamics.track.samples import BLOCK_STEPS
from formflight.orbits.frames import hcw_to_offset, offset_to_hcw
from formflight.simulator.mission import Mission
from formflight.simulator.records import DUTY, SETTINGS, STEP, Plan
from formflight.simulator.stages.base import Draft, Stage
from formflight.support.arrays import Floats, Records


def plan_blocks(mission: Mission, stages: list[Stage]) -> Iterator[Plan]:
    model, truth = mission.onboard_model(), _truth(mission)
    planners, settings = [stage.planner(model) for stage in stages], np.zeros(1, SETTINGS)
    for stage in stages:
        for name, value in stage.settings().items():
            settings[name] = value
    for first in range(0, mission.steps, BLOCK_STEPS):
        count = min(BLOCK_STEPS, mission.steps - first)
        steps, duties = np.zeros(count, STEP), np.zeros((count, len(mission.names)), DUTY)
        draft = Draft(first, steps, duties, *model.along(first, first + count))
        for plan in planners:
            plan(draft)
        blocks = [each.block(first // BLOCK_STEPS) for each in model.models]
        nodes = _stack([_true_nodes(mission, truth, block)[: 2 * count + 1] for block in blocks])
        frames = _stack([block.forces.frames[:count] for block in blocks])
        yield Plan(settings, steps, duties, nodes, frames, draft.forces.arc.chief.copy())


def gradient_storer(mission: Mission) -> Callable[[int], None]:
    """What stores a block's true gravity gradient. On a new track that is half of the planning,
    and the only part that needs no earlier block, so another core can do it beforehand."""
    track, truth = mission.track, _truth(mission)
    name = stored_gradient(truth.forces.gravity_degree)

    def store(index: int) -> None:
        path = track.place_for(name, index) if name else None
        if path and index * BLOCK_STEPS < mission.steps and not path.exists():
            kept = partial(track.kept, index=index)
            truth.field_gradient(Surroundings(track.block(index), track.spec.step_s, kept))

    return store


def _truth(mission: Mission) -> Environment:
    forces = felt_by_deputies(mission.scenario, mission.scenario.forces)
    return Environment(mission.track.gravity, forces, mission.track.spec.coefficients)


def _true_nodes(mission: Mission, truth: Environment, block: BlockModel) -> Records:
    known = (truth.forces, truth.chief) == (block.environment.forces, block.environment.chief)
    return block.forces.nodes if known and mission.forecast is None else truth.nodes(block.around)


def _stack(rows: list[Records]) -> Records:
    return np.stack(rows) if len(rows) > 1 else rows[0][None]


def part_of(plan: Plan, start: int, stop: int) -> Plan:
    """Flying a plan's parts in turn gives the same bits as flying it whole."""
    steps, nodes = slice(start, stop), slice(2 * start, 2 * stop + 1)
    return Plan(
        plan.settings,
        plan.steps[steps],
        plan.duties[steps],
        plan.nodes[:, nodes].copy(),
        plan.frames[:, steps].copy(),
        plan.chief[start : stop + 1],
    )


def seen_from_chief(
    plan: Plan, tracks: list[int], states: Floats, rows: Any = slice(None)
) -> Floats:
    """States (steps, deputies, 6) in the chief's HCW frame, from those about each one's track."""
    if not any(tracks):
        return states
    chief, own = plan.frames[0, rows, None], plan.frames[tracks].T[rows]
    offsets = hcw_to_offset(own["axes"], own["rate"], states) + own["start"]
    return offset_to_hcw(chief["axes"], chief["rate"], offsets)
