"""The records that the closed loop reads and writes.

Each is a NumPy structured type. Its fields lie at offsets known when the loop is compiled, which
is what lets the compiler put runs in the vector lanes. States are in the HCW frame unless said.
"""

from typing import Any, NamedTuple

import numpy as np

from formflight.actuators.limits import LIMITS
from formflight.support.arrays import Floats, Records
from formflight.support.compiled import LANES
from formflight.support.noise import DEPUTY_DRAWS

ENVELOPE_BINS = 60
CACHE_LINE = 64  # bytes; a vector that straddles two lines loads at half the speed


def _whole_cache_lines(fields: list[Any]) -> np.dtype[np.void]:
    return np.dtype([*fields, ("padding", np.uint8, -np.dtype(fields).itemsize % CACHE_LINE)])


SETTINGS = np.dtype(
    [
        ("seed", np.int64),
        ("step_s", float),
        ("spread", float),  # 1 if a burn lasts through its step
        ("divergence_m", float),
        ("position_sigma", float),
        ("velocity_sigma", float),
        ("correlation", float),  # of the relative errors, from step to step
        ("absolute_sigma", float),
        ("absolute_transition", float, (6, 6)),
        ("absolute_gain", float, (6, 3)),
        ("with_acceleration", np.int64),
        ("acceleration_response", float, (6, 3)),
        ("magnitude_sigma", float),
        ("cone_sigma", float),
    ]
)
"""What holds for the whole campaign."""

STEP = np.dtype(
    [
        ("index", np.int64),
        ("time_s", float),
        ("u", float),
        ("month", np.int64),
        ("bin", np.int64),  # of the error envelope
        ("imaging", np.int64),
        ("fires", np.int64),
        ("radius_m", float),
        ("axes", float, (3, 3)),
        ("rate", float, 3),
        ("burn_axes", float, (3, 3)),
        ("jacobian", float, (6, 9)),  # on board
        ("gain", float, (3, 9)),
    ]
)
"""One step, as all runs and deputies share it."""

DUTY = np.dtype(
    [
        ("reference", float, 6),
        ("reference_slope", float, 6),  # per radian of u
        ("feed_forward", float, 3),
        ("drift", float, 6),  # the next step's tracking error, if there is none now and no burn
        ("projection", float, (3, 3)),  # the error is projection @ position − wanted
        ("wanted", float, 3),
        ("measured", np.int64),
        ("filter_gain", float, (9, 6)),
    ]
)
"""One step of one deputy, as all runs share it."""

TILE = _whole_cache_lines(
    [
        ("words", np.uint32, (8, LANES)),
        ("draws", np.float32, (4, LANES)),
        ("absolute_error", float, (6, LANES)),
        ("tilt", float, (6, LANES)),
        ("failed_at_s", float, LANES),  # infinite while the run flies; negative if it is not wanted
        ("first_run", np.int64),
        ("watched_lane", np.int64),  # whose history is kept, or −1
    ]
)
"""What the deputies of each run in a tile share."""

DEPUTY = _whole_cache_lines(
    [
        ("offset", float, (6, LANES)),  # the truth, from the chief, in inertial axes
        ("state", float, (6, LANES)),
        ("previous_position", float, (3, LANES)),
        ("draws", np.float32, (DEPUTY_DRAWS, LANES)),
        ("noise_memory", float, (6, LANES)),
        ("bias", float, (6, LANES)),
        ("measurement", float, (6, LANES)),  # less the guidance, like the next two
        ("estimate", float, (9, LANES)),
        ("foreseen", float, (9, LANES)),  # what the controller acts on, if commands are delayed
        ("burn", float, (3, LANES)),  # commanded
        ("carry", float, (3, LANES)),
        ("output", float, (6, LANES)),
        ("impulse", float, (3, LANES)),  # delivered
        ("spent", float, (3, LANES)),
        ("thrust_scale", float, LANES),
        ("mounting", float, (3, LANES)),
        ("drag_m2_kg", float, LANES),
        ("radiation_m2_kg", float, LANES),
        ("limits", LIMITS),
        ("biased", np.int64),  # whether any run's bias is other than zero
    ]
)
"""One deputy in each run of a tile."""

TALLY = np.dtype(
    [
        ("delta_v", float, (3, LANES)),
        ("delta_v_norm", float, LANES),
        ("firings", float, LANES),
        ("navigation_square", float, (3, LANES)),
        ("error_sum", float, (3, LANES)),
        ("error_square", float, (3, LANES)),
        ("error_min", float, (3, LANES)),
        ("error_max", float, (3, LANES)),
    ]
)
"""One deputy's statistics over one month, in each run of a tile."""

ENVELOPE = np.dtype([("low", np.float32, (3, LANES)), ("high", np.float32, (3, LANES))])
"""The extremes of one deputy's error in one bin of u."""

TRACE = np.dtype(
    [("state", float, 6), ("estimate", float, 3), ("impulse", float, 3), ("spent", float, 3)]
)
"""One step of one deputy in the watched run."""


class Leg(NamedTuple):
    """All that is needed to fly some consecutive steps. It holds nothing of any run."""

    settings: Records  # (1,)
    steps: Records  # (steps,)
    duties: Records  # (steps, deputies)
    nodes: Records  # (2 × steps + 1,) the true forces
    chief: Floats  # (steps + 1, 6)


class Tile(NamedTuple):
    """The whole state of `LANES` runs."""

    shared: Records  # (1,) TILE
    deputies: Records  # (deputies,)
    faults: Records  # (faults,)
    past: Floats  # (deputies, delay + 1, 12, LANES), or no slots if there is no delay
    tallies: Records  # (months, deputies)
    envelope: Records  # (ENVELOPE_BINS, deputies)
    closest_square: Floats  # (pairs, LANES): see `pairs`


def pairs(deputies: int) -> list[tuple[int, int]]:
    """The pairs of craft, in the order of ``closest_square``. The chief is −1."""
    return [(first, second) for first in range(deputies) for second in range(-1, first)]
