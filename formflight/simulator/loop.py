"""The closed loop (thesis Figure 6.6), written once for both engines and for users' plug-ins."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from formflight.actuators.faults import FAULT
from formflight.dynamics.encke import FRAME, NODE
from formflight.simulator import records
from formflight.simulator.records import Plan, Tile
from formflight.simulator.stages.actuation import actuate
from formflight.simulator.stages.control import own_command
from formflight.simulator.stages.motion import encke_advance
from formflight.simulator.stages.navigation import kalman_update, propagate_estimate, sense
from formflight.simulator.stages.observation import observe, record
from formflight.simulator.stages.orbit_burns import fly_orbit_burn
from formflight.simulator.stages.world import vary_world
from formflight.support.arrays import Records
from formflight.support.compiled import lane_kernel

Kernel = Callable[[Plan, int, Tile], Any]


def closed_loop(
    plan: Plan, tile: Tile, trace: Records, estimate: Kernel, command: Kernel, advance: Kernel
) -> None:
    """Fly a tile of runs through a block. Called from Python, it takes Python's kernels."""
    for k in range(len(plan.steps)):
        vary_world(plan, k, tile)
        observe(plan, k, tile)
        sense(plan, k, tile)
        estimate(plan, k, tile)
        command(plan, k, tile)
        actuate(plan, k, tile)
        fly_orbit_burn(plan, k, tile)
        record(plan, k, tile, trace)
        propagate_estimate(plan, k, tile)
        advance(plan, k, tile)


_inlined_loop = numba.njit(inline="always")(closed_loop)


@lane_kernel
def compiled_loop(plan: Plan, tile: Tile, trace: Records) -> None:
    """The loop with our own filter and controller, on the fast engine."""
    _inlined_loop(plan, tile, trace, kalman_update, own_command, encke_advance)


def load_loop() -> None:
    """Compile the loop, or load it, by flying no steps. Only the arrays' types matter."""

    def blank(axes: int, kind: Any = float) -> Any:
        return np.zeros((0,) * axes, kind)

    plan = Plan(
        settings=blank(1, records.SETTINGS),
        steps=blank(1, records.STEP),
        duties=blank(2, records.DUTY),
        nodes=blank(2, NODE),
        frames=blank(2, FRAME),
        chief=blank(2),
    )
    tile = Tile(
        shared=blank(1, records.TILE),
        deputies=blank(1, records.DEPUTY),
        faults=blank(1, FAULT),
        past=blank(4),
        tallies=blank(2, records.TALLY),
        envelope=blank(2, records.ENVELOPE),
        closest_square=blank(2),
    )
    compiled_loop(plan, tile, blank(2, records.TRACE))
