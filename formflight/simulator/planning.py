"""Lays out the legs of a mission: all of the closed loop that is the same in every run."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from formflight.control.dlqr import GainSchedule
from formflight.control.feedback import expected_burn_power
from formflight.guidance.interfaces import Reference
from formflight.navigation.gains import RelativeGains, absolute_gain, correlation, measured_steps
from formflight.orbits.arc import Arc
from formflight.orbits.constants import MONTH_S
from formflight.orbits.frames import apply
from formflight.orbits.regions import TURN
from formflight.orbits.relative import hcw_acceleration_response, hcw_transition
from formflight.simulator.mission import Mission
from formflight.simulator.onboard import Block, Span
from formflight.simulator.records import DUTY, ENVELOPE_BINS, SETTINGS, STEP, Leg
from formflight.simulator.track.environment import Environment
from formflight.simulator.track.samples import BLOCK_STEPS
from formflight.support.arrays import Floats, Records


def plan_legs(mission: Mission, gains: GainSchedule, initial_spread: Floats) -> Iterator[Leg]:
    """One leg for each block of the track.

    ``initial_spread`` (rows, 6) is a square root of the covariance of the initial dispersion.
    """
    scenario, track = mission.scenario, mission.track
    model, settings = mission.onboard_model(), _settings(mission)
    truth = Environment(track.gravity, scenario.forces, track.spec.craft)
    planners = [
        _DutyPlanner(mission, name, pieces, initial_spread)
        for name, pieces in mission.references(model).items()
    ]
    name = mission.names[0]
    feedback, propagator = mission.members[name].feedback, mission.propagators(model)[name]
    for first in range(0, mission.steps, BLOCK_STEPS):
        count = min(BLOCK_STEPS, mission.steps - first)
        block, (span, jacobians) = (
            model.block(first // BLOCK_STEPS),
            model.span(first, first + count),
        )
        steps = _steps(mission, first, span, jacobians, gains)
        if feedback is not None:
            own = feedback.gains(propagator, mission.rules[name], first, steps["gain"])
            steps["gain"] = own * steps["fires"][:, None, None]
        duties = np.zeros((count, len(planners)), DUTY)
        for index, planner in enumerate(planners):
            planner.fill(duties[:, index], steps, span, jacobians)
        yield Leg(settings, steps, duties, _true_nodes(truth, block, count), span.arc.chief.copy())


def _true_nodes(truth: Environment, block: Block, count: int) -> Records:
    known = (truth.forces, truth.chief) == (block.environment.forces, block.environment.chief)
    nodes = block.span.nodes if known else truth.nodes(block.around)
    return nodes[: 2 * count + 1]


def _settings(mission: Mission) -> Records:
    scenario, n, step_s = mission.scenario, mission.outline.mean_motion, mission.outline.step_s
    navigation, thruster = scenario.navigation, scenario.thruster
    gain = absolute_gain(navigation, n, step_s)
    values = {
        "seed": scenario.simulation.seed,
        "step_s": step_s,
        "spread": thruster.mode == "continuous",
        "divergence_m": scenario.simulation.divergence_m,
        "position_sigma": navigation.position_sigma_m,
        "velocity_sigma": navigation.velocity_sigma_m_s,
        "correlation": correlation(navigation, step_s),
        "absolute_sigma": navigation.absolute_sigma_m,
        "absolute_transition": (np.eye(6) - gain @ np.eye(3, 6)) @ hcw_transition(step_s, n),
        "absolute_gain": gain,
        "with_acceleration": navigation.estimate_acceleration and navigation.filter == "kalman",
        "acceleration_response": hcw_acceleration_response(step_s, n),
        "magnitude_sigma": thruster.magnitude_sigma,
        "cone_sigma": np.radians(thruster.cone_sigma_deg),
    }
    if navigation.filter == "none":  # the velocity is then taken as known
        values["absolute_transition"] = np.zeros((6, 6))
    return _records(SETTINGS, 1, values)


def _steps(
    mission: Mission, first: int, span: Span, jacobians: Floats, gains: GainSchedule
) -> Records:
    arc, rules = span.arc[:-1], mission.rules[mission.names[0]]
    fires = rules.may_fire(first, arc.u)
    values = {
        "index": first + np.arange(len(arc)),
        "time_s": arc.time_s,
        "u": arc.u,
        "month": np.minimum(arc.time_s // MONTH_S, mission.months - 1),
        "bin": np.minimum(arc.u * ENVELOPE_BINS // TURN, ENVELOPE_BINS - 1),
        "imaging": rules.regions.contains(arc.u),
        "fires": fires,
        "radius_m": np.linalg.norm(arc.chief[:, :3], axis=1),
        "axes": arc.axes,
        "rate": arc.rate,
        "burn_axes": span.burn_axes,
        "jacobian": jacobians,
        "gain": gains.at(arc.u) * fires[:, None, None],
    }
    return _records(STEP, len(arc), values)


def _records(dtype: np.dtype[np.void], count: int, values: dict[str, Any]) -> Records:
    records = np.empty(count, dtype)
    for name in dtype.names or ():
        records[name] = values[name]
    return records


class _DutyPlanner:
    """One deputy's guidance and filter gains, leg after leg."""

    def __init__(
        self, mission: Mission, name: str, pieces: Iterator[Reference], initial_spread: Floats
    ) -> None:
        scenario, outline = mission.scenario, mission.outline
        self._name, self._pieces, self._navigation = name, pieces, scenario.navigation
        self._craft, self._objective = scenario.known_craft(name), mission.members[name].objective
        self._held = Reference(np.empty((0, 6)), np.empty((0, 3)))
        self._filter = RelativeGains(scenario.navigation, outline.mean_motion, outline.step_s)
        self._errors = np.vstack([np.zeros(6), initial_spread])
        thruster = scenario.thruster
        self._burn_error = thruster.magnitude_sigma**2 + np.radians(thruster.cone_sigma_deg) ** 2

    def fill(self, duties: Records, steps: Records, span: Span, jacobians: Floats) -> None:
        count = len(steps)
        states, burns = self._take(count)
        arrivals = span.fly(self._craft, states[:-1], burns)
        drift = arrivals - states[1:] - apply(jacobians[:, :, 6:], burns)
        duties["reference"], duties["feed_forward"], duties["drift"] = states[:-1], burns, drift
        duties["reference_slope"] = (arrivals - states[:-1]) / (steps["rate"][:, 2:] * span.step_s)
        self._fill_target(duties, span.arc[:-1])

        first = int(steps["index"][0])
        measured = measured_steps(self._navigation, self._name, first, count, span.step_s)
        fired = burns * steps["fires"][:, None]
        gains = np.ascontiguousarray(steps["gain"])
        power = expected_burn_power(self._errors, jacobians, gains, fired, drift)
        duties["measured"] = measured
        duties["filter_gain"] = self._filter.advance(jacobians, measured, self._burn_error * power)

    def _take(self, count: int) -> Reference:
        """The next ``count`` steps, and the state that follows them."""
        pieces = [self._held]
        while sum(len(piece.states) for piece in pieces) <= count:
            pieces.append(next(self._pieces))
        states, burns = (np.concatenate(parts) for parts in zip(*pieces, strict=True))
        self._held = Reference(states[count:], burns[count:])
        return Reference(states[: count + 1], burns[:count])

    def _fill_target(self, duties: Records, arc: Arc) -> None:
        if self._objective is None:
            projection, wanted = (
                arc.zero_doppler,
                apply(arc.zero_doppler, duties["reference"][:, :3]),
            )
        else:
            projection, wanted = self._objective.target(arc)
        axes = wanted.shape[1]
        duties["projection"][:, :axes], duties["wanted"][:, :axes] = projection, wanted
