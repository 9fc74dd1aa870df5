"""Deputies that the user places one by one."""

import numpy as np

from formflight.errors import InputError
from formflight.guidance.forced import ForcedLaw, TablePath, ZeroDopplerPath
from formflight.guidance.goals import HoldElements
from formflight.guidance.interfaces import Member, Path, Setting
from formflight.guidance.laws import law_for
from formflight.guidance.natural import coast
from formflight.orbits.relative import ROE_NAMES
from formflight.scenarios.guidance_table import read_guidance_table
from formflight.scenarios.tables.craft import GUIDANCE_KEYS, Deputy
from formflight.scenarios.tables.formation import Custom

_FARTHEST_M = 500e3


def members(formation: Custom, setting: Setting) -> dict[str, Member]:
    return {deputy.name: _member(deputy, setting) for deputy in setting.scenario.deputies}


def _member(deputy: Deputy, setting: Setting) -> Member:
    path = setting.own_paths.get(deputy.name)
    if path is not None or deputy.guidance_file is not None:
        path = path or _table_path(deputy, setting)
        turned = deputy.guidance_frame == "zero-doppler"
        return Member(ForcedLaw(ZeroDopplerPath(path) if turned else path))
    if deputy.roe_m is not None:
        elements = tuple(getattr(deputy.roe_m, name) for name in ROE_NAMES)
    elif deputy.orbit is not None:
        elements = _mean_elements(deputy.name, setting)
    else:
        raise InputError(
            f"deputies.{deputy.name}: nothing places this deputy. Give it one of "
            f"{', '.join(GUIDANCE_KEYS)}."
        )
    _require_near(deputy.name, max(map(abs, elements)))
    note = (
        f"{deputy.name} would drift, with a mean δa of {elements[0]:.3g} m. It starts on, and is "
        "held on, the nearest relative orbit that does not; getting there is not counted."
    )
    law = law_for(HoldElements(elements), deputy.name, setting)
    return Member(law, notes=(note,) if abs(elements[0]) > 0.01 else ())


def _mean_elements(name: str, setting: Setting) -> tuple[float, ...]:
    """Of the deputy's own orbit at the epoch, from a turn of free flight."""
    lap, state = setting.lap, setting.own_states[name]
    _require_near(name, float(np.abs(state / np.repeat([1, lap.mean_motion], 3)).max()))
    states = coast(setting.propagators[name], 0, state, np.zeros((len(lap) - 1, 3)))
    mean = lap.osculating_roe(states).mean(axis=0)
    mean[1] += 1.5 * lap.mean_motion * mean[0] * lap.time_s.mean()  # the drift since the epoch
    return tuple(mean.tolist())


def _require_near(name: str, distance_m: float) -> None:
    if distance_m > _FARTHEST_M:
        raise InputError(
            f"deputies.{name}: it strays about {distance_m / 1e3:.0f} km from the chief, and a "
            f"formation is held up to {_FARTHEST_M / 1e3:.0f} km. Check its orbit and the units."
        )


def _table_path(deputy: Deputy, setting: Setting) -> Path:
    assert deputy.guidance_file is not None
    table = read_guidance_table(deputy.guidance_file)
    _require_near(deputy.name, float(np.abs(table.positions_m).max()))
    first, last = table.knots[[0, -1]]
    slack_s = setting.lap.time_s[1]
    if table.variable == "time_s" and (first > 0 or last < setting.duration_s - slack_s):
        raise InputError(
            f"deputies.{deputy.name}.guidance_file: {deputy.guidance_file} covers {first:g} to "
            f"{last:g} s, and the flight 0 to {setting.duration_s:.0f} s. Extend the table, or "
            "shorten the flight."
        )
    return TablePath(table, setting.lap.mean_motion)
