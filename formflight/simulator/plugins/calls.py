"""Calls into a user's code, so that whatever goes wrong there is named."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from formflight.errors import FormflightError, RunError
from formflight.orbits.arc import Arc
from formflight.simulator.plugins.protocols import GuidanceLaw
from formflight.support.arrays import Flags, Floats


@contextmanager
def users_code(call: str, kind: type[FormflightError] = RunError) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[2:]  # less this frame and our caller
        place = f" at {Path(frames[0].filename).name}:{frames[0].lineno}" if frames else ""
        raise kind(
            f"{call} raised {type(error).__name__}{place}: {error}. Mend the plug-in."
        ) from error


def checked(
    call: str,
    value: Any,
    shape: tuple[int, ...],
    meaning: Callable[[int], str],
    rows: Flags | None = None,
) -> Floats:
    """A plug-in's answer as an array of that shape, finite in the ``rows`` that matter.
    ``meaning`` says in words what a row stands for."""
    array = np.asarray(value) if isinstance(value, np.ndarray) else _as_array(value)
    if array.dtype.kind not in "fiu":
        raise RunError(f"{call} returned {type(value).__name__}; return real numbers, {shape}.")
    if array.shape != shape:
        raise RunError(f"{call} returned the shape {array.shape}; return {shape}.")
    broken = ~np.isfinite(array).reshape(shape[0], -1).all(axis=1)
    broken = broken if rows is None else broken & rows
    if broken.any():
        row = int(broken.argmax())
        raise RunError(
            f"{call} returned NaN or infinity in row {row} ({meaning(row)}); return finite numbers."
        )
    return array.astype(float, copy=False)


def _as_array(value: Any) -> Any:
    try:
        return np.asarray(value)
    except ValueError:  # rows of different lengths
        return np.asarray(None)


@dataclass(frozen=True)
class PluginPath:
    """A user's guidance law, as the path that a forced law follows."""

    law: GuidanceLaw

    def positions(self, arc: Arc) -> Floats:
        call = f"{type(self.law).__name__}.positions, from {arc.time_s[0]:.0f} s on,"
        with users_code(call):
            answer = self.law.positions(arc.time_s.copy(), arc.u.copy())
        return checked(call, answer, (len(arc), 3), lambda row: f"at {arc.time_s[row]:.0f} s")
