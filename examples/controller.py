"""A controller of one's own: see `formflight.Controller`."""

import numpy as np
from scipy.linalg import solve_discrete_are


class DeadbandRegulator:
    """A linear-quadratic regulator that rests while the error is small, to spare the valves.

    Its weights follow Bryson's rule: an error of ``error_m`` is worth a burn of ``burn_m_s``.
    """

    def __init__(self, error_m=0.03, burn_m_s=1e-6, deadband_m=0.005):
        self.error_m, self.burn_m_s, self.deadband_m = error_m, burn_m_s, deadband_m
        self.gain = None

    def command(self, step, error):
        if self.gain is None:
            self.gain = self.design(step)
        # A velocity error grows into an oscillation of its size over the mean motion.
        as_distance = error / np.repeat([1, step.mean_motion_rad_s], 3)
        outside = np.linalg.norm(as_distance, axis=-1, keepdims=True) > self.deadband_m
        return -(error @ self.gain.T) * outside

    def design(self, step):
        a, b = step.transition, step.burn_matrix
        q = np.diag([1, 1, 1, 0, 0, 0]) / self.error_m**2
        r = np.eye(3) / self.burn_m_s**2
        cost = solve_discrete_are(a, b, q, r)
        return np.linalg.solve(r + b.T @ cost @ b, b.T @ cost @ a)
