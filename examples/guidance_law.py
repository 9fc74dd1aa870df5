"""A guidance law of one's own: see `formflight.GuidanceLaw`."""

import numpy as np


class OpeningHelix:
    """A helix whose cross-track amplitude moves from one size to another, as when an
    interferometer changes its baseline. Its radial amplitude keeps the craft apart meanwhile."""

    def __init__(self, radial_m=100.0, from_m=100.0, to_m=120.0, start_s=6000.0, duration_s=12e3):
        self.radial_m, self.from_m, self.to_m = radial_m, from_m, to_m
        self.start_s, self.duration_s = start_s, duration_s

    def positions(self, time_s, u_rad):
        share = np.clip((time_s - self.start_s) / self.duration_s, 0, 1)
        # Thrust follows the second derivative, which this blend keeps free of jumps.
        blend = share**3 * (10 - 15 * share + 6 * share**2)
        cross_track_m = self.from_m + (self.to_m - self.from_m) * blend
        return np.column_stack(
            [
                -self.radial_m * np.sin(u_rad),
                -2 * self.radial_m * np.cos(u_rad),
                -cross_track_m * np.cos(u_rad),
            ]
        )
