"""The closed loop (thesis Figure 6.6), written once for both engines and for users' plug-ins."""

from collections.abc import Callable
from typing import Any

import numba

from formflight.simulator import stages
from formflight.simulator.records import Leg, Tile
from formflight.support.arrays import Records
from formflight.support.compiled import lane_kernel

Stage = Callable[[Leg, int, Tile], Any]


def closed_loop(
    leg: Leg, tile: Tile, trace: Records, estimate: Stage, command: Stage, advance: Stage
) -> None:
    """Fly a tile of runs through a leg. Called from Python, it takes stages written in Python."""
    for k in range(len(leg.steps)):
        stages.observe(leg, k, tile)
        stages.sense(leg, k, tile)
        estimate(leg, k, tile)
        command(leg, k, tile)
        stages.actuate(leg, k, tile)
        stages.record(leg, k, tile, trace)
        stages.propagate_estimate(leg, k, tile)
        advance(leg, k, tile)


_inlined_loop = numba.njit(inline="always")(closed_loop)


@lane_kernel
def compiled_loop(leg: Leg, tile: Tile, trace: Records) -> None:
    """The loop with our own filter and controller, on the fast engine."""
    _inlined_loop(leg, tile, trace, stages.kalman_update, stages.dlqr_command, stages.encke_advance)
