"""A law that follows any path, with the feed-forward that the dynamics demand."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from formflight.guidance.interfaces import PIECE_STEPS, Path, Propagator, Reference, Rules
from formflight.orbits.arc import Arc
from formflight.orbits.frames import apply
from formflight.scenarios.guidance_table import GuidanceTable
from formflight.support.arrays import Floats


class TablePath:
    """A cubic spline through a user's table."""

    def __init__(self, table: GuidanceTable, mean_motion: float) -> None:
        self._by_angle = table.variable == "u_deg"
        beyond: Any = "periodic" if self._by_angle else True
        self._spline: CubicHermiteSpline
        if table.velocities_m_s is None:
            ends: Any = "periodic" if self._by_angle else "not-a-knot"
            self._spline = CubicSpline(table.knots, table.positions_m, bc_type=ends)
        else:
            slopes = table.velocities_m_s / (np.degrees(mean_motion) if self._by_angle else 1)
            self._spline = CubicHermiteSpline(table.knots, table.positions_m, slopes, 0, beyond)

    def positions(self, arc: Arc) -> Floats:
        return np.asarray(self._spline(np.degrees(arc.u) if self._by_angle else arc.time_s))


@dataclass(frozen=True)
class ZeroDopplerPath:
    """A path given in the zero-Doppler frame, seen in the HCW frame."""

    path: Path

    def positions(self, arc: Arc) -> Floats:
        return apply(np.swapaxes(arc.zero_doppler, 1, 2), self.path.positions(arc))


@dataclass(frozen=True)
class ForcedLaw:
    """Hops from each chance to fire to the next, landing on the HCW path every time."""

    path: Path

    def references(self, propagator: Propagator, rules: Rules) -> Iterator[Reference]:
        interval = rules.interval
        length = max(1, PIECE_STEPS // interval) * interval
        last = propagator.steps // interval * interval - 2 * interval
        for start in range(0, last, length):
            steps = min(length, last - start)
            # A burn joins two hops, so each piece needs the hops on either side of it.
            first = max(start - interval, 0)
            states, burns = self._hops(propagator, first, start + steps + interval, interval)
            if rules.continuous:
                # A steady thrust through a step does half the work of the impulse at each end.
                states[:, 3:] += burns / 2
                burns[:-1] = (burns[:-1] + burns[1:]) / 2
            piece = slice(start - first, start - first + steps)
            yield Reference(states[piece], burns[piece])

    def _hops(self, propagator: Propagator, start: int, stop: int, interval: int) -> Reference:
        waypoints = self.path.positions(propagator.arc(start, stop)[::interval])
        steps = propagator.jacobians(start, stop)[:, :, :6].reshape(-1, interval, 6, 6)
        whole_hop = steps[:, 0]
        for step in range(1, interval):
            whole_hop = steps[:, step] @ whole_hop
        aim = np.linalg.inv(whole_hop[:, :3, 3:])
        seeds = np.hstack([waypoints[:-1], np.zeros_like(waypoints[1:])])
        burns = np.zeros((stop - start, 3))
        for _ in range(4):
            landings = propagator.fly(start, seeds, burns)[interval - 1 :: interval]
            seeds[:, 3:] += apply(aim, waypoints[1:] - landings[:, :3])
        states = np.vstack([seeds[0], propagator.fly(start, seeds, burns)[:-1]])
        burns[::interval] = seeds[:, 3:] - states[::interval, 3:]
        # Nothing came before the first hop, so it is given the burn of the second.
        burns[0] = burns[interval]
        states[0, 3:] -= burns[0]
        return Reference(states, burns)
