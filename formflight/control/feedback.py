"""The control law, on ``[component, run]`` arrays."""

import numpy as np

from formflight.support.arrays import Floats
from formflight.support.compiled import inlined, kernel
from formflight.support.packs import packs, wide_packs
from formflight.support.vectors import (
    add_product,
    add_state_product,
    load,
    store,
    subtract,
    vector,
)


@inlined
def command_burn(burn: Floats, error: Floats, gain: Floats, feed_forward: Floats) -> None:
    """Δv = feed-forward − K e (thesis 2.58)."""
    for lane in wide_packs():
        correction = add_product((0.0, 0.0, 0.0), gain, 0, 6, load(error, 6, lane))
        position, velocity = load(error, 0, lane), load(error, 3, lane)
        correction = add_state_product(correction, gain, 0, position, velocity)
        store(burn, 0, lane, subtract(vector(feed_forward, 0), correction))


@inlined
def bridge_delay(
    error: Floats, estimate: Floats, past: Floats, step: int, jacobian: Floats
) -> None:
    """The tracking ``error`` that could be foreseen when this step's burn was ordered.

    ``past`` is a ring of one slot more than the delay has steps. Each slot holds a step's
    estimate (9 rows), then the feedback burn that it went on to make (3 rows).
    """
    slots = len(past)
    now, then = past[step % slots], past[(step + 1) % slots]
    for row in range(9):
        for lane in packs():
            now[row, lane] = estimate[row, lane]
            error[row, lane] = then[row, lane]
    for later in range(1, slots):
        slot = past[(step + later) % slots]
        for lane in packs():
            position, velocity, burn = (
                load(error, 0, lane),
                load(error, 3, lane),
                load(slot, 9, lane),
            )
            next_position = add_product((0.0, 0.0, 0.0), jacobian, 0, 6, burn)
            next_velocity = add_product((0.0, 0.0, 0.0), jacobian, 3, 6, burn)
            store(error, 0, lane, add_state_product(next_position, jacobian, 0, position, velocity))
            store(error, 3, lane, add_state_product(next_velocity, jacobian, 3, position, velocity))


@inlined
def remember_burn(past: Floats, step: int, burn: Floats, feed_forward: Floats) -> None:
    slot = past[step % len(past)]
    for lane in packs():
        store(slot, 9, lane, subtract(load(burn, 0, lane), vector(feed_forward, 0)))


@kernel
def expected_burn_power(
    errors: Floats, jacobians: Floats, gains: Floats, feed_forward: Floats, drift: Floats
) -> Floats:
    """The mean of |Δv|² at each step of a noiseless loop, for the filter's process noise.

    ``errors`` is advanced in place. Its first row is the mean tracking error, and the others are
    a square root of the covariance that the initial dispersion has left.
    """
    power, joint = np.zeros(len(jacobians)), np.empty(9)
    for k in range(len(jacobians)):
        for row in range(len(errors)):
            forced = 1.0 if row == 0 else 0.0
            for i in range(6):
                joint[i] = errors[row, i]
            for axis in range(3):
                burn = forced * feed_forward[k, axis]
                for j in range(6):
                    burn -= gains[k, axis, j] * joint[j]
                joint[6 + axis] = burn
                power[k] += burn * burn
            for i in range(6):
                total = forced * drift[k, i]
                for j in range(9):
                    total += jacobians[k, i, j] * joint[j]
                errors[row, i] = total if abs(total) > 1e-100 else 0.0  # denormals are slow
    return power
