"""Statistics gathered as the runs fly, on ``[component, run]`` arrays."""

from typing import Any

import numpy as np

from formflight.dynamics.encke import to_hcw
from formflight.support.arrays import Floats
from formflight.support.compiled import inlined
from formflight.support.packs import convert, packs, sqrt, where, wide_packs
from formflight.support.vectors import (
    Vector,
    add_scaled,
    dot,
    load,
    rotate,
    rotate_back,
    subtract,
    vector,
)


@inlined
def _error(duty: Any, position: Vector) -> Vector:
    """The true position less the objective (thesis 6.13)."""
    return subtract(rotate(duty.projection, position), vector(duty.wanted, 0))


@inlined
def tally_envelope(envelope: Any, positions: Floats, duty: Any) -> None:
    for lane in wide_packs():
        errors = _error(duty, load(positions, 0, lane))
        for axis in range(3):
            error = convert(errors[axis], np.float32)
            envelope.low[axis, lane] = min(envelope.low[axis, lane], error)
            envelope.high[axis, lane] = max(envelope.high[axis, lane], error)


@inlined
def tally_error(tally: Any, deputy: Any, duty: Any, slews: int) -> None:
    for lane in packs():
        errors, seeing = _error(duty, load(deputy.radar, 0, lane)), deputy.blind[lane] * slews == 0
        tally.blind_steps[lane] += where(seeing, 0.0, 1.0)
        for axis in range(3):
            error = where(seeing, errors[axis], 0.0)
            tally.error_sum[axis, lane] += error
            tally.error_square[axis, lane] += error * error
            lowest, highest = tally.error_min[axis, lane], tally.error_max[axis, lane]
            tally.error_min[axis, lane] = where(seeing, min(lowest, error), lowest)
            tally.error_max[axis, lane] = where(seeing, max(highest, error), highest)


@inlined
def tally_motion(tally: Any, deputy: Any, duty: Any, step: Any, own_axes: Floats) -> None:
    for lane in packs():
        miss = subtract(load(deputy.state, 3, lane), vector(duty.reference, 3))
        tally.velocity_error_square[lane] = max(tally.velocity_error_square[lane], dot(miss, miss))
        offset, motion = load(deputy.offset, 0, lane), load(deputy.offset, 3, lane)
        _, velocity = to_hcw(step.axes, vector(step.rate, 0), offset, motion)
        tally.speed_square[lane] = max(tally.speed_square[lane], dot(velocity, velocity))
        error = rotate_back(duty.projection, _error(duty, load(deputy.radar, 0, lane)))
        errors = rotate_back(own_axes, error)
        for axis in range(3):
            tally.inertial_error[axis, lane] = max(
                tally.inertial_error[axis, lane], abs(errors[axis])
            )


@inlined
def tally_approach(
    closest_square: Floats, one: Any, other: Any, weight: float, failed_at_s: Floats
) -> None:
    """The least distance along the chord since the last step. A ``weight`` of 0 puts ``other``
    at the origin, where the chief is."""
    for lane in wide_packs():
        now = add_scaled(load(one.place, 0, lane), -weight, load(other.place, 0, lane))
        before = load(one.previous_place, 0, lane)
        back = subtract(add_scaled(before, -weight, load(other.previous_place, 0, lane)), now)
        # The distance is stationary in the share, so single precision serves for that.
        towards, square = convert(-dot(now, back), np.float32), convert(dot(back, back), np.float32)
        share: Any = min(max(towards / (square + np.float32(1e-30)), np.float32(0)), np.float32(1))
        nearest, least = add_scaled(now, share, back), closest_square[lane]
        nearer = min(least, dot(nearest, nearest))
        closest_square[lane] = where(failed_at_s[lane] == np.inf, nearer, least)


@inlined
def tally_navigation(tally: Any, state: Floats, estimate: Floats, reference: Floats) -> None:
    for axis in range(3):
        for lane in packs():
            error = estimate[axis, lane] + reference[axis] - state[axis, lane]
            tally.navigation_square[axis, lane] += error * error


@inlined
def _one_if(condition: Any) -> Any:
    return where(condition, 1.0, 0.0)


@inlined
def tally_burn(tally: Any, spent: Floats) -> None:
    for lane in packs():
        x, y, z = load(spent, 0, lane)
        tally.delta_v[0, lane] += x
        tally.delta_v[1, lane] += y
        tally.delta_v[2, lane] += z
        tally.delta_v_norm[lane] += sqrt(x * x + y * y + z * z)
        tally.firings[lane] += _one_if(x != 0) + _one_if(y != 0) + _one_if(z != 0)


@inlined
def flag_divergence(
    failed_at_s: Floats, state: Floats, reference: Floats, limit_m: float, time_s: float
) -> None:
    for lane in packs():
        error = subtract(load(state, 0, lane), vector(reference, 0))
        healthy = dot(error, error) <= limit_m * limit_m  # false for NaN too
        failed_at_s[lane] = min(failed_at_s[lane], where(healthy, np.inf, time_s))
