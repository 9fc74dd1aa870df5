"""Receivers in line, whose azimuth samples interleave."""

from formflight.guidance.goals import MeetObjective
from formflight.guidance.interfaces import Member, Setting
from formflight.guidance.laws import law_for
from formflight.guidance.objectives import AlongTrackObjective
from formflight.scenarios.tables.formation import AlongTrack


def interleaving_lead_s(place: int, satellites: int, prf_hz: float, wanted_s: float) -> float:
    """Thesis 5.7 over the Earth-fixed speed, with the nₖ that comes nearest to ``wanted_s``."""
    fraction = place / satellites
    return 2 / prf_hz * (fraction + round(wanted_s * prf_hz / 2 - fraction))


def members(formation: AlongTrack, setting: Setting) -> dict[str, Member]:
    spacing_s = formation.spacing_m / float(setting.lap.ground_speed.mean())
    prf_hz = setting.scenario.radar.prf_hz
    placed = {}
    for name, place in formation.places().items():
        lead_s = interleaving_lead_s(place, formation.satellites, prf_hz, place * spacing_s)
        objective = AlongTrackObjective(lead_s, formation.along_track_weight)
        placed[name] = Member(law_for(MeetObjective(objective), name, setting), objective)
    return placed
