"""The state of a batch of runs: its tiles, set at the start of the flight."""

import math
from typing import Any

import numpy as np

from formflight.actuators.faults import FAULT, describe_fault, fault_onset_s
from formflight.actuators.limits import burn_limits
from formflight.campaigns.dispersions import draw_dispersions
from formflight.orbits.constants import STANDARD_GRAVITY
from formflight.orbits.frames import hcw_to_offset
from formflight.simulator.mission import Mission
from formflight.simulator.records import (
    CACHE_LINE,
    DEPUTY,
    ENVELOPE,
    ENVELOPE_BINS,
    TALLY,
    TILE,
    Leg,
    Tile,
    pairs,
)
from formflight.support.arrays import Floats
from formflight.support.compiled import LANES
from formflight.support.noise import Source, uniforms


def split_runs(runs: range, size: int) -> list[range]:
    """Cut at the multiples of ``size``."""
    starts = range(runs.start - runs.start % size, runs.stop, size)
    return [range(max(start, runs.start), min(start + size, runs.stop)) for start in starts]


class Fleet:
    """Each group of runs gets a tile, in whose other lanes runs fly that nobody looks at."""

    def __init__(self, mission: Mission, groups: list[range], first_leg: Leg, watched: int) -> None:
        self.mission, self.groups = mission, groups
        scenario, deputies = mission.scenario, len(mission.names)
        delay = math.ceil(scenario.thruster.delay_s / mission.outline.step_s - 1e-9)
        self.arrays: Any = Tile(  # with one more axis in front, for the tiles
            shared=self._allocate((1,), TILE),
            deputies=self._allocate((deputies,), DEPUTY),
            faults=self._allocate((len(scenario.faults),), FAULT),
            past=self._allocate((deputies, delay + 1 if delay else 0, 12, LANES), float),
            tallies=self._allocate((mission.months, deputies), TALLY),
            envelope=self._allocate((ENVELOPE_BINS, deputies), ENVELOPE),
            closest_square=self._allocate((len(pairs(deputies)), LANES), float),
        )
        first_runs = np.array([group.start - group.start % LANES for group in groups])
        self.runs = first_runs[:, None] + np.arange(LANES)
        bounds = np.array([[group.start, group.stop] for group in groups])
        self.wanted = (self.runs >= bounds[:, :1]) & (self.runs < bounds[:, 1:])
        shared = self.arrays.shared[:, 0]
        shared["first_run"], shared["failed_at_s"] = first_runs, np.where(self.wanted, np.inf, -1)
        shared["watched_lane"] = [watched % LANES if watched in group else -1 for group in groups]
        self.arrays.tallies["error_min"] = self.arrays.envelope["low"] = np.inf
        self.arrays.tallies["error_max"] = self.arrays.envelope["high"] = -np.inf
        self.arrays.closest_square[:] = np.inf

        self.drawn = [draw_dispersions(scenario, name, self.runs.ravel()) for name in mission.names]
        self._set_craft(1.0)
        for index in range(deputies):
            self._place(index, first_leg)
        self._set_faults()

    def tile(self, index: int) -> Tile:
        return Tile(*(array[index] for array in self.arrays))

    def values(self, key: str) -> Floats:
        """A dispersed or nominal quantity, shaped (tiles, deputies, components, lanes)."""
        stacked = np.array([drawn.values[key] for drawn in self.drawn])
        return stacked.reshape(*stacked.shape[:2], -1, LANES).transpose(2, 0, 1, 3)

    def mass_share(self) -> Floats:
        """What is left of each craft's mass (tiles, deputies, lanes), by the rocket equation."""
        specific_impulse_s = self.mission.scenario.thruster.specific_impulse_s or np.inf
        spent = self.arrays.tallies["delta_v"].sum(axis=(1, 3))
        return np.asarray(np.exp(-spent / (STANDARD_GRAVITY * specific_impulse_s)))

    def lighten(self) -> None:
        """Take the propellant used so far off each craft."""
        if self.mission.scenario.thruster.specific_impulse_s:
            with np.errstate(all="ignore"):  # the lanes of failed runs hold anything
                self._set_craft(self.mass_share())

    def _allocate(self, shape: tuple[int, ...], dtype: Any) -> Any:
        size = len(self.groups) * math.prod(shape) * np.dtype(dtype).itemsize
        memory = np.zeros(size + CACHE_LINE, np.uint8)
        first = -memory.ctypes.data % CACHE_LINE
        return memory[first : first + size].view(dtype).reshape(len(self.groups), *shape)

    def _set_craft(self, mass_share: Floats | float) -> None:
        def scalar(key: str) -> Floats:
            return self.values(key)[:, :, 0]

        scenario, deputies = self.mission.scenario, self.arrays.deputies
        mass_kg = scalar("mass_kg") * mass_share
        deputies["drag_m2_kg"] = scalar("drag_coefficient") * scalar("drag_area_m2") / mass_kg
        deputies["radiation_m2_kg"] = scalar("reflectivity") * scalar("radiation_area_m2") / mass_kg
        # A burn is timed for the mass that the craft believes it has.
        known_kg = np.array([[scenario.known_craft(name).mass_kg] for name in self.mission.names])
        deputies["thrust_scale"] = scalar("thruster_scale") * known_kg / scalar("mass_kg")
        deputies["mounting"] = np.radians(self.values("mounting_bias_deg"))
        biases = [self.values("position_bias_m"), self.values("velocity_bias_m_s")]
        deputies["bias"] = np.concatenate(biases, axis=2)
        deputies["biased"] = deputies["bias"].any(axis=(2, 3))

    def _place(self, index: int, leg: Leg) -> None:
        """On its guidance but for the initial dispersion, which the filter already knows."""
        scenario, deputy = self.mission.scenario, self.arrays.deputies[:, index]
        offsets = [
            self.values(f"initial_{key}")[:, index] for key in ("position_m", "velocity_m_s")
        ]
        error = np.concatenate(offsets, axis=1)
        state = error + leg.duties["reference"][0, index][:, None]
        deputy["estimate"][:, :6], deputy["state"] = error, state
        to_offset = hcw_to_offset(leg.steps["axes"][0], leg.steps["rate"][0], np.eye(6))
        deputy["offset"] = sum(state[:, [row]] * to_offset[row][:, None] for row in range(6))
        mass_kg = scenario.known_craft(self.mission.names[index]).mass_kg
        deputy["limits"] = burn_limits(scenario.thruster, mass_kg, self.mission.outline.step_s)

    def _set_faults(self) -> None:
        scenario, runs = self.mission.scenario, self.runs.ravel()
        for number, fault in enumerate(scenario.faults):
            record, deputy = self.arrays.faults[:, number], self.mission.names.index(fault.deputy)
            chance, wait = (
                uniforms(scenario.simulation.seed, runs, deputy, Source.FAULTS.value, index)
                for index in (2 * number, 2 * number + 1)
            )
            onset_s = fault_onset_s(fault, chance, wait).reshape(-1, LANES)
            per_newton = self.mission.outline.step_s / scenario.known_craft(fault.deputy).mass_kg
            describe_fault(record, fault, scenario.thruster, onset_s, per_newton)
            record["deputy"] = deputy
