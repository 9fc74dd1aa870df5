"""The first orbits of a campaign, as the safety analysis needs them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from formflight.campaigns.fleet import Fleet
from formflight.campaigns.flight import Flight
from formflight.orbits.arc import Arc
from formflight.orbits.frames import apply
from formflight.simulator import stages
from formflight.simulator.loop import closed_loop, compiled_loop
from formflight.simulator.mission import Mission
from formflight.simulator.onboard import Span
from formflight.simulator.plugins.stages import PluginStages
from formflight.simulator.records import TRACE, Leg
from formflight.support.arrays import Floats, Integers

SAMPLE_RUNS = 64
_MOST_ORBITS = 5


@dataclass(frozen=True)
class Opening:
    mission: Mission
    leg: Leg
    arc: Arc  # at the start of each step

    @classmethod
    def of(cls, flight: Flight) -> Self:
        mission, legs = flight.mission, list[Leg]()
        wanted = _MOST_ORBITS * round(mission.rules[mission.names[0]].orbit_steps)
        for each in flight.legs():
            legs.append(each)
            if each.steps["index"][-1] + 1 >= wanted:
                break
        whole = Leg(
            legs[0].settings,
            np.concatenate([each.steps for each in legs]),
            np.concatenate([each.duties for each in legs]),
            np.concatenate([legs[0].nodes[:1], *(each.nodes[1:] for each in legs)]),
            np.concatenate([legs[0].chief[:1], *(each.chief[1:] for each in legs)]),
        )
        leg = _part(whole, 0, min(wanted, len(whole.steps)))
        arc = Arc.from_motion(
            leg.steps["time_s"],
            np.pad(leg.chief[:-1], ((0, 0), (0, 3))),
            leg.nodes["pole"][:-1:2],
            mission.outline.mean_motion,
            mission.outline.start.fixed_node_rad,
        )
        return cls(mission, leg, replace(arc, rate=leg.steps["rate"].copy()))

    def guidance(self, name: str) -> Floats:
        """A craft's HCW states (steps, 6)."""
        if name == self.mission.scenario.chief_name:
            return np.zeros((len(self.arc), 6))
        return np.asarray(self.leg.duties["reference"][:, self.mission.names.index(name)])

    def drag(self) -> Floats:
        """The acceleration (steps, 3) in the HCW frame, for each m²/kg."""
        return apply(self.arc.axes, self.leg.nodes["drag"][:-1:2])

    def pushes(self, name: str) -> Floats:
        """How far (steps, 6) the true forces take a craft from its guidance in each step."""
        mission, states = self.mission, self.guidance(name)
        step_s, burn_axes = mission.outline.step_s, self.leg.steps["burn_axes"][:-1].copy()
        burns = np.zeros((len(burn_axes), 3))
        if mission.track.spec.held:  # it no longer makes up for the chief's drag
            burns = self.drag()[:-1] * mission.track.spec.craft.drag_m2_kg * step_s
        span = Span(step_s, 1.0, self.arc, self.leg.nodes, burn_axes)
        pushes = span.fly(mission.scenario.craft(name), states[:-1], burns) - states[1:]
        # The last step has no next state here, and repeats the one an orbit before.
        before = round(mission.rules[mission.names[0]].orbit_steps)
        return np.vstack([pushes, pushes[-before if before <= len(pushes) else -1]])

    def sample(self, steps: Integers) -> tuple[Floats, Floats]:
        """Fly the first runs on the fast engine, without faults, up to each of these steps.

        Returns the tracking errors (deputies, steps, runs, 6) and the drag coefficients in m²/kg
        (deputies, runs), of the runs that did not diverge.
        """
        mission, runs = self.mission, range(SAMPLE_RUNS)
        fleet = Fleet(mission, [runs], self.leg, watched=-1)
        fleet.arrays.faults["start_s"] = np.inf
        tile, own, trace = fleet.tile(0), PluginStages(mission, runs), np.zeros((0, 0), TRACE)
        errors, flown = [], 0
        for step in steps:
            part, flown = _part(self.leg, flown, step + 1), step + 1
            if mission.plugins.in_loop:
                closed_loop(part, tile, trace, own.estimate, own.command, stages.encke_advance)
            else:
                compiled_loop(part, tile, trace)
            errors.append(tile.deputies["state"] - self.leg.duties["reference"][step, :, :, None])
        live = tile.shared["failed_at_s"][0] == np.inf
        return np.transpose(errors, (1, 0, 3, 2))[:, :, live], tile.deputies["drag_m2_kg"][:, live]


def _part(leg: Leg, start: int, stop: int) -> Leg:
    steps, nodes = slice(start, stop), slice(2 * start, 2 * stop + 1)
    return Leg(
        leg.settings,
        leg.steps[steps],
        leg.duties[steps],
        leg.nodes[nodes],
        leg.chief[start : stop + 1],
    )
