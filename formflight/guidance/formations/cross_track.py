"""An evenly spaced array across the line of sight."""

import math

from formflight.errors import InputError
from formflight.guidance.goals import MeetObjective
from formflight.guidance.interfaces import Member, Setting
from formflight.guidance.laws import law_for
from formflight.guidance.objectives import ArrayObjective
from formflight.scenarios.tables.formation import CrossTrack
from formflight.scenarios.tables.radar import Radar


def array_direction(radar: Radar) -> tuple[float, float, float]:
    """Thesis 5.11: in the zero-Doppler plane, square to the line of sight. k points left."""
    angle = math.radians(radar.look_angle_deg) * (1 if radar.look_side == "left" else -1)
    return math.sin(angle), 0.0, math.cos(angle)


def members(formation: CrossTrack, setting: Setting) -> dict[str, Member]:
    if setting.lap.fixed_node_rad is not None:
        raise InputError(
            "formation.kind: a cross-track array is held by the Earth's rotation across the orbit, "
            "and an equatorial orbit has none. Incline chief.orbit, or use a custom formation."
        )
    direction = array_direction(setting.scenario.radar)
    placed = {}
    for name, place in formation.places().items():
        objective = ArrayObjective(
            direction, place * formation.array_spacing_m, place * formation.spacing_m
        )
        placed[name] = Member(law_for(MeetObjective(objective), name, setting), objective)
    return placed
