"""The craft themselves: where they start, and the fast engine."""

from typing import Any

import numpy as np

from formflight.dynamics.encke import encke_step
from formflight.dynamics.onboard import OnBoardModel
from formflight.dynamics.track.samples import BLOCK_STEPS
from formflight.orbits.frames import apply, hcw_to_offset, unit
from formflight.simulator.stages.base import Draft, Fields, Fleet, Plan, Planner, Stage, Tile
from formflight.support.compiled import LANES, lane_kernel, prefetch, use_wide_vectors
from formflight.support.packs import wide_packs
from formflight.support.vectors import add, load, rotate_back, store, subtract, vector


class Motion(Stage):
    needs_deputies = False
    fields = Fields(
        settings=[("seed", np.int64), ("step_s", float), ("spread", float)],  # 1: a burn lasts
        step=[
            ("index", np.int64),
            ("time_s", float),
            ("u", float),
            ("radius_m", float),
            ("axes", float, (3, 3)),
            ("rate", float, 3),
            ("burn_axes", float, (3, 3)),
            ("sun", float, 3),  # its direction
            ("jacobian", float, (6, 9)),  # on board
        ],
        tile=[("first_run", np.int64)],
        deputy=[
            ("offset", float, (6, LANES)),  # the truth, from the chief, in inertial axes
            ("track", np.int64),  # which it flies about: 0 is the chief's
        ],
    )

    def settings(self) -> dict[str, Any]:
        return {
            "seed": self.scenario.simulation.seed,
            "step_s": self.mission.outline.step_s,
            "spread": self.scenario.thruster.mode == "continuous",
        }

    def planner(self, model: OnBoardModel) -> Planner:
        def plan(draft: Draft) -> None:
            steps, arc = draft.steps, draft.forces.arc[:-1]
            steps["index"], steps["time_s"] = draft.first + np.arange(len(arc)), arc.time_s
            steps["u"], steps["axes"], steps["rate"] = arc.u, arc.axes, arc.rate
            steps["radius_m"] = np.linalg.norm(arc.chief[:, :3], axis=1)
            steps["burn_axes"], steps["jacobian"] = (
                draft.forces.frames["burn_axes"],
                draft.jacobians,
            )
            sun = model.block(draft.first // BLOCK_STEPS).around.sun[: 2 * len(arc) : 2]
            steps["sun"] = apply(arc.axes, unit(sun - arc.chief[:, :3]))

        return plan

    def start(self, fleet: Fleet, plan: Plan) -> None:
        """On its guidance, but for the initial dispersion."""
        deputies, tracks = fleet.arrays.deputies, self.mission.track_numbers
        states = fleet.initial_errors() + plan.duties["reference"][0, :, :, None]
        deputies["track"], deputies["state"] = tracks, states
        for index, frame in enumerate(plan.frames[tracks, 0]):
            to_offset = hcw_to_offset(frame["axes"], frame["rate"], np.eye(6))
            offset = sum(states[:, index, [row]] * to_offset[row][:, None] for row in range(6))
            deputies["offset"][:, index] = offset = offset + frame["start"][:, None]
            axes = plan.steps["axes"][0].T
            deputies["place"][:, index] = sum(offset[:, [i]] * axes[i][:, None] for i in range(3))


@lane_kernel
def encke_advance(plan: Plan, k: int, tile: Tile) -> None:
    """The fast engine."""
    use_wide_vectors()
    settings, coming = plan.settings[0], min(k + 1, len(plan.steps) - 1)
    for index in range(len(tile.deputies)):
        deputy = tile.deputies[index]
        nodes, frame = plan.nodes[deputy.track], plan.frames[deputy.track, k]
        # A plan is read once, from memory. This is the longest stage, so it hides the wait best.
        prefetch(plan.duties[coming, index])
        if index == 0:
            prefetch(plan.steps[coming])
            prefetch(plan.frames[0, coming])
            prefetch(plan.nodes[0, 2 * coming + 1])
            prefetch(plan.nodes[0, 2 * coming + 2])
        for lane in wide_packs():
            offset, velocity = encke_step(
                nodes,
                k,
                settings.step_s,
                subtract(load(deputy.offset, 0, lane), vector(frame.start, 0)),
                subtract(load(deputy.offset, 3, lane), vector(frame.start, 3)),
                rotate_back(frame.burn_axes, load(deputy.impulse, 0, lane)),
                settings.spread,
                deputy.drag_m2_kg[lane],
                deputy.radiation_m2_kg[lane],
                load(deputy.push, 0, lane),
            )
            store(deputy.offset, 0, lane, add(offset, vector(frame.end, 0)))
            store(deputy.offset, 3, lane, add(velocity, vector(frame.end, 3)))
