"""The reference engine: each deputy flown in Orekit, with the full force model."""

from typing import Any

import numpy as np

from formflight.orbits.constants import DAY_S
from formflight.scenarios.tables.craft import Spacecraft
from formflight.simulator.orekit.conversions import motion_to_state, text_to_date, to_vector
from formflight.simulator.orekit.forces import ForceModel, start
from formflight.simulator.orekit.jvm import Java, explaining, hipparchus, orekit
from formflight.simulator.records import Leg, Tile
from formflight.simulator.track.samples import TrackSpec
from formflight.support.arrays import Floats


class OrekitEngine:
    """Advances a tile's live runs by one step. Use one for each thread.

    Every step starts from the track, and the chief takes it too, by the same integrator. So the
    integrator's error cancels in the offset, and so does the make-up thrust of a held orbit.
    """

    def __init__(self, spec: TrackSpec) -> None:
        self._spec = spec
        self._model = ForceModel(spec.forces)
        self._epoch = text_to_date(spec.epoch_utc)
        self._flyers: dict[tuple[float, float], _Flyer] = {}

    def __call__(self, leg: Leg, k: int, tile: Tile) -> None:
        step: Any = leg.steps[k]
        lanes = np.flatnonzero(tile.shared["failed_at_s"][0] == np.inf)
        if lanes.size == 0:
            return
        if k == 0:
            self._flyers.clear()  # the craft may have grown lighter
        time_s, spread, craft = float(step["time_s"]), leg.settings["spread"][0], self._spec.craft
        with explaining(f"Orekit could not fly the step on day {time_s / DAY_S:.2f}"):
            begin = self._epoch.shiftedBy(time_s)
            dates = begin, begin.shiftedBy(self._spec.step_s)
            chief = self._flyer(craft.drag_m2_kg, craft.radiation_m2_kg, spread)
            chief_after = chief.fly(leg.chief[k], np.zeros(3), *dates)
            deputy: Any
            for deputy in tile.deputies:
                for lane in lanes:
                    impulse = step["burn_axes"].T @ deputy["impulse"][:, lane]
                    state = leg.chief[k] + deputy["offset"][:, lane]
                    state[3:] += (1 - spread) * impulse
                    coefficients = deputy["drag_m2_kg"][lane], deputy["radiation_m2_kg"][lane]
                    flyer = self._flyer(*coefficients, spread)
                    after = flyer.fly(state, impulse / self._spec.step_s, *dates)
                    deputy["offset"][:, lane] = after - chief_after

    def _flyer(self, drag_m2_kg: float, radiation_m2_kg: float, spread: float) -> "_Flyer":
        key = float(drag_m2_kg), float(radiation_m2_kg)
        if key not in self._flyers:
            self._flyers[key] = _Flyer(self._model, *key, self._spec.step_s, bool(spread))
        return self._flyers[key]


class _Flyer:
    """A propagator for a craft of one kilogram with the given coefficients."""

    def __init__(
        self, model: ForceModel, drag: float, radiation: float, step_s: float, thrusts: bool
    ) -> None:
        craft = Spacecraft(
            mass_kg=1,
            drag_area_m2=drag,
            drag_coefficient=1,
            radiation_area_m2=radiation,
            reflectivity=1,
        )
        luther = hipparchus().ode.nonstiff.LutherIntegrator(step_s)
        self._propagator = model.propagator(craft, luther)
        self._thrust_drivers = [self._add_thrust(axis) for axis in range(3)] if thrusts else []

    def _add_thrust(self, axis: int) -> Java:
        empirical, origin = orekit().forces.empirical, orekit().time.AbsoluteDate.J2000_EPOCH
        size = empirical.PolynomialAccelerationModel(f"thrust {axis}", origin, 0)
        force = empirical.ParametricAcceleration(to_vector(np.eye(3)[axis]), True, size)
        self._propagator.addForceModel(force)
        return size.getParametersDrivers().get(0)

    def fly(self, state: Floats, thrust_m_s2: Floats, begin: Java, end: Java) -> Floats:
        for driver, value in zip(self._thrust_drivers, thrust_m_s2.tolist(), strict=False):
            driver.setValue(value)
        start(self._propagator, state, begin, 1.0)
        return motion_to_state(self._propagator.propagate(end).getPVCoordinates())
