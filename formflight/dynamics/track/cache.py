"""The track on disk: one file for each piece, under a hash of what decides its numbers."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from formflight.dynamics.track.key import track_key
from formflight.dynamics.track.legs import LEG_S, Leg, block_from_legs, free_leg
from formflight.dynamics.track.samples import (
    BLOCK_STEPS,
    ChiefCheck,
    Flyer,
    GravityField,
    TrackBlock,
    TrackSpec,
    whole_steps,
)
from formflight.errors import InputError
from formflight.support.archives import load_arrays, save_arrays
from formflight.support.files import cache_folder, digest
from formflight.support.progress import Progress, silent

_DEFAULT_LIMIT_GB = 8.0  # ten years of track take 1.3 GB, or 2.7 GB if Orekit flies them
_OUR_FOLDER = re.compile(r"[0-9a-f]{24}")
_OUR_FILE = re.compile(r"(gravity|(block|leg|check)-\d{5,}|.+-\d{5,}-[0-9a-f]{24})\.npz")

Arrays = dict[str, Any]


class TrackCache:
    """Reads a track, and has what is missing or damaged flown.

    Orekit's free flight is kept as blocks. Any other is kept as legs, from which blocks are cut.
    """

    def __init__(self, spec: TrackSpec, span_s: float = 0.0) -> None:
        self._spec = spec
        self.folder = cache_folder() / "tracks" / track_key(spec, span_s)

    def __getstate__(self) -> dict[str, Any]:
        return {"_spec": self._spec, "folder": self.folder}

    @cached_property
    def _flyer(self) -> Flyer:
        from formflight.dynamics.chief.flyer import CompiledFlyer
        from formflight.dynamics.orekit.chief import OrekitFlyer

        return (CompiledFlyer if self._spec.engine == "compiled" else OrekitFlyer)(self._spec)

    @cached_property
    def _fly_leg(self) -> Callable[[int, Leg | None], Leg]:
        from formflight.dynamics.keeping.flight import Keeper

        if self._spec.keeping:
            return Keeper(self._spec, self._flyer).leg
        return partial(free_leg, self._spec, self._flyer)

    @cached_property
    def leg(self) -> Callable[[int], Leg]:
        return lru_cache(maxsize=4)(lambda index: Leg(**self._piece(index)))

    def gravity_field(self) -> GravityField:
        stored = self.keep("gravity", lambda: self._flyer.sampler.gravity_field()._asdict())
        return GravityField(float(stored["gm"]), float(stored["radius_m"]), stored["coefficients"])

    def keep(self, name: str, make: Callable[[], Arrays]) -> Arrays:
        """What is stored with the track under this name, made if it is not there."""
        return _read_or_make(self.folder / f"{name}.npz", make)

    def block(self, index: int) -> TrackBlock:
        if self._spec.in_legs:
            return block_from_legs(self.leg, index, self._spec)
        return TrackBlock(**self._piece(index))

    def extend(self, blocks: int, progress: Progress) -> int:
        """Have so many blocks flown. Returns their steps, which are fewer after a re-entry."""
        step_s = self._spec.step_s
        piece_s = LEG_S if self._spec.in_legs else BLOCK_STEPS * step_s
        count = int(blocks * BLOCK_STEPS * step_s // LEG_S) + 1 if self._spec.in_legs else blocks
        index = next((each for each in range(count) if not self._path(each).exists()), count)
        piece = self._piece(index - 1) if index else None
        task = "Flying the chief" + (" in Orekit" if self._spec.engine == "orekit" else "")
        while index < count and (piece is None or self._span_s(piece) > piece_s - 1e-3):
            piece, index = self._fly(index, piece), index + 1
            progress(task, index, count)
        assert piece is not None
        flown_s = (index - 1) * piece_s + self._span_s(piece)
        return min(whole_steps(flown_s, step_s), blocks * BLOCK_STEPS)

    def _span_s(self, piece: Arrays) -> float:
        if self._spec.in_legs:
            return float(piece["times"][-1])
        return len(piece["motion"]) // 2 * self._spec.step_s

    def _piece(self, index: int) -> Arrays:
        first = index
        while first >= 0 and (stored := load_arrays(self._path(first))) is None:
            first -= 1
        for missing in range(first + 1, index + 1):
            stored = self._fly(missing, stored)
        assert stored is not None
        return stored

    def _fly(self, index: int, previous: Arrays | None) -> Arrays:
        if self._spec.in_legs:
            piece = self._fly_leg(index, Leg(**previous) if previous else None)._asdict()
        else:
            state = previous["motion"][-1, :6] if previous else np.array(self._spec.state)
            piece = self._flyer.block(index, state)._asdict()
        save_arrays(self._path(index), piece)
        return piece

    def _path(self, index: int) -> Path:
        return self.folder / f"{'leg' if self._spec.in_legs else 'block'}-{index:05d}.npz"


def _read_or_make(path: Path, make: Callable[[], Arrays]) -> Arrays:
    stored = load_arrays(path)
    if stored is None:
        save_arrays(path, stored := make())
    return stored


class Blocks(Protocol):
    def block(self, index: int) -> TrackBlock: ...


@dataclass(frozen=True)
class Track:
    """The chief's flight over ``steps`` steps, which is fewer than asked for if it re-enters."""

    spec: TrackSpec
    gravity: GravityField
    steps: int
    blocks: Blocks | list[TrackBlock] = field(repr=False)
    check: ChiefCheck = field(default_factory=ChiefCheck)
    notes: tuple[str, ...] = ()  # on how the orbit is kept

    @property
    def engine(self) -> str:
        return self.spec.engine

    def block(self, index: int) -> TrackBlock:
        blocks = self.blocks
        return blocks[index] if isinstance(blocks, list) else blocks.block(index)

    def kept(self, name: str, index: int, make: Callable[[], Arrays]) -> Arrays:
        """What ``make`` derives from a block, stored with the track if that is on disk."""
        path = self.place_for(name, index)
        return _read_or_make(path, make) if path else make()

    def place_for(self, name: str, number: int, *keys: str) -> Path | None:
        """For a file that is trimmed with the track, if that is on disk. Legs serve every step, so
        the name holds the step."""
        if not isinstance(self.blocks, TrackCache):
            return None
        own = digest([each.encode() for each in (*keys, repr(self.spec.step_s))])
        return self.blocks.folder / f"{name}-{number:05d}-{own}.npz"

    def in_memory(self) -> "Track":
        """A copy that needs neither this disk nor a JVM."""
        count = -(-self.steps // BLOCK_STEPS)
        return replace(self, blocks=[self.block(index) for index in range(count)])


def build_track(spec: TrackSpec, steps: int, progress: Progress = silent) -> Track:
    """Make sure that the cache holds at least ``steps`` steps, going on from what it has."""
    limit = _size_limit()
    blocks = -(-steps // BLOCK_STEPS)
    cache = TrackCache(spec, blocks * BLOCK_STEPS * spec.step_s)
    gravity = cache.gravity_field()
    with suppress(OSError):
        os.utime(cache.folder)
    flown = cache.extend(blocks, progress)
    _trim(cache.folder, limit)
    return Track(spec, gravity, flown, cache)


def _size_limit() -> float:
    text = os.environ.get("FORMFLIGHT_CACHE_GB") or _DEFAULT_LIMIT_GB
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 1e9
    raise InputError(f"FORMFLIGHT_CACHE_GB: got {text!r}; give a number, 0 or more, such as 8.")


def _trim(current: Path, limit_bytes: float) -> None:
    """Drop the tracks that were used longest ago: never the current one, nor any other file."""
    with suppress(OSError):  # another process may be trimming too
        others = [
            folder
            for folder in current.parent.iterdir()
            if _OUR_FOLDER.fullmatch(folder.name) and folder != current and not folder.is_symlink()
        ]
        used = 0
        for folder in [current, *sorted(others, key=lambda each: -each.stat().st_mtime)]:
            with suppress(OSError):
                files = [path for path in folder.iterdir() if _OUR_FILE.fullmatch(path.name)]
                used += sum(path.lstat().st_size for path in files)
                if used > limit_bytes and folder != current and _holds_a_track(folder):
                    # The proof goes last, so that a trim which is cut short can be finished.
                    for path in sorted(files, key=lambda each: each.stem == "gravity"):
                        path.unlink()
                    folder.rmdir()  # which fails if anything else is in it


def _holds_a_track(folder: Path) -> bool:
    return set(load_arrays(folder / "gravity.npz") or ()) == set(GravityField._fields)
