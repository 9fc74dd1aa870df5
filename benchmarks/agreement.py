"""How far apart the two engines are, in closed loop on the same noise."""

from typing import Any, NamedTuple

import numpy as np

import formflight

_POSITION = ["x_m", "y_m", "z_m"]


class Agreement(NamedTuple):
    position_mm: float  # the largest difference at any step
    delta_v_percent: float  # of the deputy that differs most
    reach_m: float  # the greatest distance from the chief


def compare_engines(scenario: str, overrides: dict[str, Any]) -> Agreement:
    fast, orekit = (
        formflight.run(scenario, overrides=overrides, runs=1, engine=engine)
        for engine in ("fast", "orekit")
    )
    apart_m = np.linalg.norm(fast.history[_POSITION] - orekit.history[_POSITION], axis=1)
    ratio = fast.runs["delta_v_m_s"] / orekit.runs["delta_v_m_s"]
    reach_m = np.linalg.norm(orekit.history[_POSITION], axis=1).max()
    return Agreement(1e3 * apart_m.max(), 100 * (ratio - 1).abs().max(), reach_m)
