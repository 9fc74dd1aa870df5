"""The blocks of the closed loop. Each works on step ``k`` of a leg, for all deputies of a tile."""

from typing import Any

from formflight.actuators.faults import apply_fault
from formflight.actuators.limits import limit_burn
from formflight.actuators.thrust import combine, fire, share_out
from formflight.control.feedback import bridge_delay, command_burn, remember_burn
from formflight.navigation.filtering import filter_absolute, predict, update
from formflight.navigation.measurement import add_bias, correlate, find_frame_error, measure
from formflight.simulator import statistics
from formflight.simulator.encke import encke_step, to_hcw
from formflight.support.compiled import LANES, inlined, lane_kernel, use_wide_vectors
from formflight.support.noise import draw_for_chief, draw_for_deputy
from formflight.support.vectors import load, rotate_back, store, vector

# Compiled code reads a record's fields as attributes, which no type checker can follow.
Leg = Any
Tile = Any
Trace = Any


@lane_kernel
def observe(leg: Leg, k: int, tile: Tile) -> None:
    """The truth in the HCW frame, and its statistics."""
    use_wide_vectors()
    step, shared, limit_m = leg.steps[k], tile.shared[0], leg.settings[0].divergence_m
    rate, pair = vector(step.rate, 0), 0
    for index in range(len(tile.deputies)):
        deputy, duty = tile.deputies[index], leg.duties[k, index]
        for lane in range(LANES):
            offset, motion = load(deputy.offset, 0, lane), load(deputy.offset, 3, lane)
            position, velocity = to_hcw(step.axes, rate, offset, motion)
            store(deputy.previous_position, 0, lane, load(deputy.state, 0, lane))
            store(deputy.state, 0, lane, position)
            store(deputy.state, 3, lane, velocity)
        tally, envelope = tile.tallies[step.month, index], tile.envelope[step.bin, index]
        statistics.tally_error(tally, envelope, deputy.state, duty, step.imaging)
        for other in range(-1, index):
            neighbour, weight = tile.deputies[max(other, 0)], 1.0 if other >= 0 else 0.0
            closest = tile.closest_square[pair]
            statistics.tally_approach(closest, deputy, neighbour, weight, shared.failed_at_s)
            pair += 1
    for index in range(len(tile.deputies)):
        state, reference = tile.deputies[index].state, leg.duties[k, index].reference
        statistics.flag_divergence(shared.failed_at_s, state, reference, limit_m, step.time_s)


@lane_kernel
def sense(leg: Leg, k: int, tile: Tile) -> None:
    """Draw the step's noise, estimate the chief's frame, and measure each deputy in it."""
    use_wide_vectors()
    settings, step, shared = leg.settings[0], leg.steps[k], tile.shared[0]
    seed, first_run = settings.seed, shared.first_run
    draw_for_chief(shared.draws, shared.words, seed, first_run, step.index)
    filter_absolute(
        shared.absolute_error,
        shared.draws,
        settings.absolute_sigma,
        settings.absolute_transition,
        settings.absolute_gain,
    )
    find_frame_error(shared.tilt, shared.absolute_error, step.radius_m, step.rate[2])
    for index in range(len(tile.deputies)):
        deputy, duty = tile.deputies[index], leg.duties[k, index]
        draw_for_deputy(deputy.draws, shared.words, seed, first_run, index, step.index)
        if settings.correlation:
            correlate(
                deputy.draws, deputy.noise_memory, settings.correlation if step.index else 0.0
            )
        measure(
            deputy.measurement,
            deputy.state,
            shared.tilt,
            deputy.draws,
            (settings.position_sigma, settings.velocity_sigma),
            duty.reference,
            duty.reference_slope,
        )
        if deputy.biased:
            add_bias(deputy.measurement, deputy.bias)


@lane_kernel
def kalman_update(leg: Leg, k: int, tile: Tile) -> None:
    use_wide_vectors()
    with_acceleration = leg.settings[0].with_acceleration != 0
    for index in range(len(tile.deputies)):
        deputy, duty = tile.deputies[index], leg.duties[k, index]
        if duty.measured:
            update(deputy.estimate, deputy.measurement, duty.filter_gain, with_acceleration)


@lane_kernel
def foresee(leg: Leg, k: int, tile: Tile) -> None:
    """Fill ``foreseen``: the tracking error as it was predicted one command delay ago."""
    step = leg.steps[k]
    for index in range(len(tile.deputies)):
        deputy = tile.deputies[index]
        bridge_delay(deputy.foreseen, deputy.estimate, tile.past[index], step.index, step.jacobian)


@lane_kernel
def dlqr_command(leg: Leg, k: int, tile: Tile) -> None:
    use_wide_vectors()
    delayed = tile.past.shape[1] > 0
    if delayed:
        foresee(leg, k, tile)
    for index in range(len(tile.deputies)):
        deputy, duty = tile.deputies[index], leg.duties[k, index]
        if delayed:
            command_burn(deputy.burn, deputy.foreseen, leg.steps[k].gain, duty.feed_forward)
        else:
            command_burn(deputy.burn, deputy.estimate, leg.steps[k].gain, duty.feed_forward)


@lane_kernel
def actuate(leg: Leg, k: int, tile: Tile) -> None:
    """The command passes the limits, the faults and the thrust errors, in that order."""
    use_wide_vectors()
    settings, step, tilt = leg.settings[0], leg.steps[k], tile.shared[0].tilt
    for index in range(len(tile.deputies)):
        deputy = tile.deputies[index]
        if not step.fires:
            for lane in range(LANES):
                store(deputy.burn, 0, lane, (0.0, 0.0, 0.0))
        elif deputy.limits.active:
            limit_burn(deputy.burn, deputy.carry, deputy.limits)
        if tile.past.shape[1]:
            feed_forward = leg.duties[k, index].feed_forward
            remember_burn(tile.past[index], step.index, deputy.burn, feed_forward)
        if len(tile.faults):
            share_out(deputy.output, deputy.burn)
            for number in range(len(tile.faults)):
                if tile.faults[number].deputy == index:
                    apply_fault(deputy.output, tile.faults[number], step.time_s, settings.step_s)
            combine(deputy.output)
            _fire(deputy, deputy.output, 3, settings, tilt)
        else:
            _fire(deputy, deputy.burn, 0, settings, tilt)


@inlined
def _fire(deputy: Any, burns: Any, spent_row: int, settings: Any, tilt: Any) -> None:
    fire(
        deputy.impulse,
        deputy.spent,
        burns,
        spent_row,
        deputy.draws,
        (settings.magnitude_sigma, settings.cone_sigma),
        deputy.thrust_scale,
        deputy.mounting,
        tilt,
    )


@lane_kernel
def record(leg: Leg, k: int, tile: Tile, trace: Trace) -> None:
    """Tally the burn and the navigation error, and trace the watched run."""
    use_wide_vectors()
    lane = tile.shared[0].watched_lane
    for index in range(len(tile.deputies)):
        deputy, tally = tile.deputies[index], tile.tallies[leg.steps[k].month, index]
        reference = leg.duties[k, index].reference
        statistics.tally_burn(tally, deputy.spent)
        statistics.tally_navigation(tally, deputy.state, deputy.estimate, reference)
        if lane >= 0:
            row = trace[k, index]
            for axis in range(3):
                row.state[axis] = deputy.state[axis, lane]
                row.state[3 + axis] = deputy.state[3 + axis, lane]
                row.estimate[axis] = deputy.estimate[axis, lane] + reference[axis]
                row.impulse[axis] = deputy.impulse[axis, lane]
                row.spent[axis] = deputy.spent[axis, lane]


@lane_kernel
def propagate_estimate(leg: Leg, k: int, tile: Tile) -> None:
    use_wide_vectors()
    settings, jacobian = leg.settings[0], leg.steps[k].jacobian
    response, with_acceleration = settings.acceleration_response, settings.with_acceleration != 0
    for index in range(len(tile.deputies)):
        deputy, drift = tile.deputies[index], leg.duties[k, index].drift
        predict(deputy.estimate, deputy.burn, jacobian, drift, response, with_acceleration)


@lane_kernel
def encke_advance(leg: Leg, k: int, tile: Tile) -> None:
    """The fast engine."""
    use_wide_vectors()
    step_s, spread = leg.settings[0].step_s, leg.settings[0].spread
    for index in range(len(tile.deputies)):
        deputy = tile.deputies[index]
        for lane in range(LANES):
            offset, velocity = encke_step(
                leg.nodes,
                k,
                step_s,
                load(deputy.offset, 0, lane),
                load(deputy.offset, 3, lane),
                rotate_back(leg.steps[k].burn_axes, load(deputy.impulse, 0, lane)),
                spread,
                deputy.drag_m2_kg[lane],
                deputy.radiation_m2_kg[lane],
            )
            store(deputy.offset, 0, lane, offset)
            store(deputy.offset, 3, lane, velocity)
