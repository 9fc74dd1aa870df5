"""The density of the atmosphere at given places and times."""

import numpy as np

from formflight.scenarios.tables.forces import Forces
from formflight.simulator.orekit.conversions import inertial_frame, text_to_date, to_vector
from formflight.simulator.orekit.forces import ForceModel
from formflight.simulator.orekit.jvm import explaining
from formflight.support.arrays import Floats


def densities(forces: Forces, epoch_utc: str, time_s: Floats, positions: Floats) -> Floats:
    """NRLMSISE-00 in kg/m³ (n, k), at k positions in EME2000 (n, k, 3) for each of n times."""
    epoch, frame = text_to_date(epoch_utc), inertial_frame()
    with explaining("simulation.epoch: no atmosphere for this span; choose another date"):
        density = ForceModel(forces).atmosphere.getDensity
        dates = [epoch.shiftedBy(time) for time in time_s.tolist()]
        return np.array(
            [
                [density(date, to_vector(place), frame) for place in places]
                for date, places in zip(dates, positions, strict=True)
            ]
        )
