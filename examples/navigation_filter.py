"""A navigation filter of one's own: see `formflight.NavigationFilter`."""

import numpy as np


class FadingMemoryFilter:
    """A Kalman filter that has no process noise, and forgets old measurements instead."""

    def __init__(self, memory_s=1500.0, position_sigma_m=0.01, velocity_sigma_m_s=1e-4):
        self.memory_s = memory_s
        self.noise = np.diag(np.repeat([position_sigma_m, velocity_sigma_m_s], 3) ** 2)
        self.covariance = None  # (deputies, 6, 6): no measured value enters, so runs share it

    def estimate(self, step, measurement, prediction):
        if self.covariance is None:  # a flight starts with a good estimate
            settled = self.noise * step.step_s / self.memory_s
            self.covariance = np.tile(settled, (len(step.deputies), 1, 1))
        gain = self.covariance @ np.linalg.inv(self.covariance + self.noise)
        gain[~step.measured] = 0
        updated = self.covariance - gain @ self.covariance
        fading = np.exp(step.step_s / self.memory_s)
        self.covariance = fading * step.transition @ updated @ step.transition.T
        return prediction + np.einsum("dij,rdj->rdi", gain, measurement - prediction)
