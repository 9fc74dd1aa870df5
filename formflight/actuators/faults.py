"""Thrusters that are off, weak or stuck. The craft do not know."""

from typing import Any

import numpy as np

from formflight.orbits.constants import AXES
from formflight.scenarios.tables.thruster import Fault, Thruster
from formflight.support.arrays import Floats
from formflight.support.compiled import LANES, inlined

FAULT = np.dtype(
    [
        ("deputy", np.int64),
        ("thrusters", np.int64, (2, 3)),  # which are hit: positive, then negative, by axis
        ("share", float),  # of the command that they still give
        ("stuck_m_s", float, LANES),  # what they give in a step regardless
        ("start_s", float, LANES),
        ("end_s", float, LANES),
    ]
)


def fault_onset_s(fault: Fault, chance: Floats, wait: Floats) -> Floats:
    """When the fault starts in each run, from two uniform draws; infinity if it never does."""
    onset = fault.start_s - (fault.mean_time_to_failure_s or 0.0) * np.log(wait)
    return np.where(chance < fault.probability, onset, np.inf)


def describe_fault(
    record: Any, fault: Fault, thruster: Thruster, onset_s: Floats, m_s_per_newton: float
) -> None:
    """Fill `FAULT` records but for their deputy."""
    direction = fault.direction or ("positive" if fault.kind == "stuck" else "both")
    signs = [direction != "negative", direction != "positive"]
    record["thrusters"] = np.outer(signs, [fault.axis in (None, axis) for axis in AXES])
    record["share"] = fault.strength if fault.kind == "weak" else 0.0
    if fault.kind == "stuck":
        record["stuck_m_s"] = (fault.thrust_n or thruster.max_thrust_n or 0.0) * m_s_per_newton
    record["start_s"], record["end_s"] = onset_s, onset_s + (fault.duration_s or np.inf)


@inlined
def apply_fault(output: Floats, fault: Any, time_s: float, step_s: float) -> None:
    """Change the six thrusters' ``output`` for the part of the step that the fault covers."""
    for side in range(2):
        for axis in range(3):
            if fault.thrusters[side, axis]:
                row = 3 * side + axis
                for lane in range(LANES):
                    covered = min(fault.end_s[lane], time_s + step_s) - max(
                        fault.start_s[lane], time_s
                    )
                    covered = max(covered, 0.0) / step_s
                    faulty = fault.share * output[row, lane] + fault.stuck_m_s[lane]
                    output[row, lane] += covered * (faulty - output[row, lane])
