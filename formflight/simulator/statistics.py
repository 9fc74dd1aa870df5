"""Statistics gathered as the runs fly, on ``[component, run]`` arrays."""

from typing import Any

import numpy as np

from formflight.support.arrays import Floats
from formflight.support.compiled import LANES, inlined
from formflight.support.vectors import add_scaled, dot, load, subtract, vector


@inlined
def tally_error(tally: Any, envelope: Any, state: Floats, duty: Any, imaging: bool) -> None:
    """The true position less the objective. Only the envelope goes on outside the regions."""
    for axis in range(3):
        row, wanted = vector(duty.projection[axis], 0), duty.wanted[axis]
        for lane in range(LANES):
            error = np.float32(dot(row, load(state, 0, lane)) - wanted)
            envelope.low[axis, lane] = min(envelope.low[axis, lane], error)
            envelope.high[axis, lane] = max(envelope.high[axis, lane], error)
        if imaging:
            for lane in range(LANES):
                exact = dot(row, load(state, 0, lane)) - wanted
                tally.error_sum[axis, lane] += exact
                tally.error_square[axis, lane] += exact * exact
                tally.error_min[axis, lane] = min(tally.error_min[axis, lane], exact)
                tally.error_max[axis, lane] = max(tally.error_max[axis, lane], exact)


@inlined
def tally_navigation(tally: Any, state: Floats, estimate: Floats, reference: Floats) -> None:
    for axis in range(3):
        for lane in range(LANES):
            error = estimate[axis, lane] + reference[axis] - state[axis, lane]
            tally.navigation_square[axis, lane] += error * error


@inlined
def tally_burn(tally: Any, spent: Floats) -> None:
    for lane in range(LANES):
        x, y, z = load(spent, 0, lane)
        tally.delta_v[0, lane] += x
        tally.delta_v[1, lane] += y
        tally.delta_v[2, lane] += z
        tally.delta_v_norm[lane] += np.sqrt(x * x + y * y + z * z)
        tally.firings[lane] += (1.0 if x else 0.0) + (1.0 if y else 0.0) + (1.0 if z else 0.0)


@inlined
def tally_approach(
    closest_square: Floats, one: Any, other: Any, weight: float, failed_at_s: Floats
) -> None:
    """The least distance along the chord since the last step. A ``weight`` of 0 puts ``other``
    at the origin, where the chief is."""
    for lane in range(LANES):
        now = add_scaled(load(one.state, 0, lane), -weight, load(other.state, 0, lane))
        before = add_scaled(
            load(one.previous_position, 0, lane), -weight, load(other.previous_position, 0, lane)
        )
        back = subtract(before, now)
        share = min(max(-dot(now, back) / (dot(back, back) + 1e-300), 0.0), 1.0)
        nearest = add_scaled(now, share, back)
        square, least = dot(nearest, nearest), closest_square[lane]
        closest_square[lane] = square if (square < least) & (failed_at_s[lane] == np.inf) else least


@inlined
def flag_divergence(
    failed_at_s: Floats, state: Floats, reference: Floats, limit_m: float, time_s: float
) -> None:
    for lane in range(LANES):
        error = subtract(load(state, 0, lane), vector(reference, 0))
        healthy = dot(error, error) <= limit_m * limit_m  # false for NaN too
        failed_at_s[lane] = min(failed_at_s[lane], np.inf if healthy else time_s)
