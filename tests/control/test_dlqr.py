import numpy as np
import pytest
from scipy.linalg import expm, solve_discrete_are

from formflight import InputError, RunError
from formflight.control.dlqr import design_gains
from formflight.orbits.regions import Regions
from formflight.scenarios.tables.control import Control
from formflight.scenarios.tables.thruster import Thruster

N = 1.0877e-3
STEP_S = 2 * np.pi / N / 300
REGIONS = Regions.from_degrees([[0, 82]])

# Thesis 2.42, with a constant acceleration as three more states.
SYSTEM = np.eye(9, k=3)
SYSTEM[3, 0], SYSTEM[3, 4], SYSTEM[4, 3], SYSTEM[5, 2] = 3 * N**2, 2 * N, -2 * N, -(N**2)
A9 = expm(SYSTEM * STEP_S)
A, B9, B = A9[:6, :6], A9[:, 3:6], A9[:6, 3:6]
Q, R = np.diag([N, N, N, 1, 1, 1]), np.eye(3) / N**2


def gains(thruster=None, **weights):
    return design_gains(Control(**weights), thruster or Thruster(), REGIONS, N).gains


def cost(schedule, weights, initial, orbits=12):
    state, total = np.array(initial, dtype=float), 0.0
    for step in range(300 * orbits):
        burn = -schedule[step % len(schedule)] @ state
        total += weights[step % 300] * state[:6] @ Q @ state[:6] + burn @ R @ burn
        state = A9 @ state + B9 @ burn
    return total


def test_the_gain_solves_the_thesiss_riccati_equation():
    s = solve_discrete_are(A, B, Q, R)
    expected = np.linalg.solve(R + B.T @ s @ B, B.T @ s @ A)
    assert gains()[0, :, :6] == pytest.approx(expected, rel=1e-6, abs=1e-12)


def test_a_barely_scheduled_gain_is_the_constant_one():
    scheduled = gains(outside_weight=1 - 1e-9)
    assert len(scheduled) == 300
    assert scheduled[123] == pytest.approx(gains()[0], rel=1e-4, abs=1e-10)


@pytest.mark.parametrize("initial", [[1, -2, 1, 0, 0, 0, 0, 0, 0], [0] * 6 + [1e-7, 1e-7, 0]])
def test_no_nearby_schedule_beats_the_periodic_one(initial):
    weights = np.where(np.arange(300) * 1.2 <= 82, 1, 0.01)
    schedule = gains(outside_weight=0.01)
    rivals = [gains(), 1.2 * schedule, 0.8 * schedule, np.roll(schedule, 20, axis=0)]
    assert cost(schedule, weights, initial) < min(cost(each, weights, initial) for each in rivals)


def test_two_axes_stabilise_the_formation_without_firing_while_imaging():
    schedule = gains(Thruster(axes=["along_track", "cross_track"], fire_while_imaging=False))
    assert not schedule[:, 0].any()
    assert not schedule[:68].any()
    over_an_orbit = np.linalg.multi_dot([A - B @ gain[:, :6] for gain in schedule[::-1]])
    assert np.abs(np.linalg.eigvals(over_an_orbit)).max() < 0.5


@pytest.mark.parametrize("missing", ["along_track", "cross_track"])
def test_what_is_refused_is_truly_uncontrollable(missing):
    names = ["radial", "along_track", "cross_track"]
    kept = [index for index, name in enumerate(names) if name != missing]
    scale = np.repeat([N, 1], 3)[:, None]
    reachable = np.hstack([scale * expm(SYSTEM * t / N)[:6, 3:6][:, kept] for t in range(6)])
    assert np.linalg.matrix_rank(reachable, tol=1e-9) < 6
    with pytest.raises(InputError, match=f'cannot be controlled. Add "{missing}"'):
        gains(Thruster(axes=[names[index] for index in kept]))


def test_weights_that_never_converge_are_refused():
    with pytest.raises(RunError, match=r"control\.control_weight"):
        gains(position_weight=1e-9, velocity_weight=1e-9, control_weight=1e12)
