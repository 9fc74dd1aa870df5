"""Chooses between the engines, by how far the deputies are from the chief."""

from typing import NamedTuple

from formflight.orbits.constants import EARTH_RADIUS_M
from formflight.orbits.elements import cartesian_to_elements
from formflight.simulator.mission import Mission

TOLERANCE_M = 1e-3
# The fast engine leaves out the second order in the separation of all gravity but J2. This is
# its largest closed-loop error at 1 km and 580 km up, from benchmarks/engine_limit.py, rounded up.
_ERROR_AT_1_KM_M = 4e-5
_ALTITUDE_POWER = 3.0


class EngineChoice(NamedTuple):
    name: str
    reason: str


def expected_error_m(mission: Mission, reach_m: float) -> float:
    """Of the fast engine against Orekit, with the default controller."""
    orbit = cartesian_to_elements(mission.outline.start.chief)
    eccentricity = (orbit.ex**2 + orbit.ey**2) ** 0.5
    perigee_m = float(orbit.semi_major_axis * (1 - eccentricity)) - EARTH_RADIUS_M
    return float(_ERROR_AT_1_KM_M * (reach_m / 1e3) ** 2 * (580e3 / perigee_m) ** _ALTITUDE_POWER)


def choose_engine(mission: Mission, reach_m: float) -> EngineChoice:
    asked = mission.scenario.simulation.engine
    if asked != "auto":
        return EngineChoice(asked, "as asked")
    error_m = expected_error_m(mission, reach_m)
    if error_m <= TOLERANCE_M:
        return EngineChoice(
            "fast", f"at {reach_m:.0f} m from the chief it is within 1 mm of Orekit"
        )
    return EngineChoice(
        "orekit",
        f"at {reach_m / 1e3:.1f} km from the chief the fast engine would be about "
        f"{error_m * 1e3:.1f} mm off",
    )


def engine_warnings(mission: Mission, engine: str, reach_m: float) -> list[str]:
    error_m, where = expected_error_m(mission, reach_m), f"{reach_m / 1e3:.1f} km from the chief"
    warnings = []
    if engine == "fast" and error_m > TOLERANCE_M:
        warnings.append(
            f"A deputy is {where}, where the fast engine's expected error is "
            f"{error_m * 1e3:.1f} mm. Check the result with --engine orekit."
        )
    if error_m > 20 * TOLERANCE_M:
        warnings.append(
            f"The on-board model is linear in the separation but for J2. At {where} it is a poor "
            "one: in Orekit the Δv includes fighting its error, and on the fast engine that cost "
            "is hidden."
        )
    return warnings
