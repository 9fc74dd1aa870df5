"""A results folder while a campaign fills it: locked, written atomically, and resumable."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from formflight.campaigns.batches import Batch
from formflight.campaigns.results import RESULT_FILES, RESULTS_FORMAT, read_document
from formflight.errors import InputError, RunError
from formflight.scenarios.model import Scenario
from formflight.scenarios.writing import file_digest, save_scenario
from formflight.support.archives import load_arrays, save_arrays
from formflight.support.files import PARTIAL_SUFFIX, write_json
from formflight.support.folders import claim_folder

MANIFEST = "campaign.json"
# These say how many runs to fly and what to make of them. They change no run.
_FREE_KEYS: Any = {
    "simulation": {"runs", "engine"},
    "description": True,
    "requirements": True,
    "safety": True,
    "budget": True,
    "trade": True,
    "sync": True,
}


def identity_of(scenario: Scenario, facts: dict[str, Any]) -> dict[str, Any]:
    """Flat keys and values that two campaigns must share for their runs to be pooled."""
    document = scenario.model_dump(
        exclude=_FREE_KEYS, exclude_none=True, context={"rename_file": file_digest}
    )
    flat: dict[str, Any] = json.loads(json.dumps(dict(_flatten(document | facts, ""))))
    return flat


def _flatten(value: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flatten(inner, f"{prefix}{key}.")
    else:
        yield prefix[:-1], value


class Store:
    def __init__(self, folder: Path, resume: bool, overwrite: bool) -> None:
        if resume and overwrite:
            raise InputError("--resume and --overwrite exclude each other. Give one.")
        self.folder, self._resume, self._overwrite = folder, resume, overwrite
        self._batches = folder / "batches"

    def earlier_campaign(self, scenario: Scenario) -> dict[str, Any] | None:
        """The manifest of the campaign to resume, if any. Refuses to write over anything else."""
        if (self.folder / MANIFEST).exists() and not self._overwrite:
            if self._resume:
                manifest = self._manifest()
                # The scenario's own keys can be compared now, before the chief is flown.
                self._require_same(
                    manifest["identity"], manifest["identity"] | identity_of(scenario, {})
                )
                return manifest
            with self.locked():  # a campaign that is still running is the better thing to say
                raise InputError(
                    f"{self.folder} already holds a campaign. Go on with it with --resume, "
                    "replace it with --overwrite, or choose another folder with --out."
                )
        if self.folder.exists():
            claim_folder(self.folder, [*RESULT_FILES, "batches"], self._overwrite)
        return None

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system frees the lock when its process ends, however it ends."""
        claim_folder(self.folder, [])
        lock = FileLock(self.folder / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"another process is writing {self.folder}. Wait for it, or choose another folder "
                "with --out."
            ) from None
        except OSError as error:
            raise RunError(
                f"cannot write in {self.folder}: {error.strerror}. Choose another with --out."
            ) from error
        try:
            yield
        finally:
            lock.release()

    def begin(self, scenario: Scenario, identity: dict[str, Any], runs: range) -> None:
        """Start the campaign, or check that it is the one in the folder. Call it while locked."""
        manifest = self.folder / MANIFEST
        if self._resume and manifest.exists():
            self._require_same(self._manifest()["identity"], identity)
            self._require_room(runs)
        else:
            claim_folder(self.folder, [MANIFEST, *RESULT_FILES], self._overwrite)
            self._remove(
                [*(self.folder / name for name in RESULT_FILES), *self._batches.glob("*.npz")]
            )
        for place in ("", "batches/", "inputs/*/"):
            self._remove(self.folder.glob(f"{place}.*{PARTIAL_SUFFIX}"))
        write_json(manifest, {"format": RESULTS_FORMAT, "runs": len(runs), "identity": identity})
        if not (self.folder / "scenario.toml").exists():
            save_scenario(scenario, self.folder)

    def clear_for_results(self, scenario: Scenario) -> None:
        """summary.json goes first and comes back last, so it never describes other tables."""
        self._remove(self.folder / name for name in RESULT_FILES if name != "scenario.toml")
        self._remove(self._batches.glob("checkpoint-*.npz"))
        save_scenario(scenario, self.folder)

    def _remove(self, paths: Iterable[Path]) -> None:
        for path in list(paths):
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise RunError(
                    f"cannot replace {path}: {error.strerror}. Close any program that has it "
                    "open, or choose another folder with --out."
                ) from error

    def _manifest(self) -> dict[str, Any]:
        return read_document(self.folder / MANIFEST, {"runs": int, "identity": dict})

    def _require_same(self, saved: dict[str, Any], identity: dict[str, Any]) -> None:
        differences = [
            f"{key} was {saved.get(key, 'not set')} and is {identity.get(key, 'not set')}"
            for key in saved | identity
            if saved.get(key) != identity.get(key)
        ]
        if differences:
            raise InputError(
                f"--resume: the campaign in {self.folder} is another one: "
                f"{'; '.join(differences[:3])}. Give the same scenario, seed and engine, or start "
                "afresh in another folder."
            )

    def _require_room(self, runs: range) -> None:
        last = max((stored.stop for stored in self._stored_ranges()), default=0)
        if last > runs.stop:
            raise InputError(
                f"--resume: {self.folder} already has runs up to {last - 1}. Ask for at least "
                f"{last} with --runs."
            )

    def missing(self, runs: range) -> list[range]:
        """The runs still to fly. A damaged batch is among them."""
        gaps, done = [], runs.start
        for stored in self._stored_ranges():
            if stored.start < done or load_arrays(self._path(stored)) is None:
                self._remove([self._path(stored)])
                continue
            gaps.append(range(done, stored.start))
            done = stored.stop
        return [gap for gap in [*gaps, range(done, runs.stop)] if gap]

    def save(self, batch: Batch) -> None:
        save_arrays(self._path(batch.runs), batch.arrays)
        self.checkpoint_path(batch.runs).unlink(missing_ok=True)

    def batches(self) -> Iterator[Batch]:
        for runs in self._stored_ranges():
            arrays = load_arrays(self._path(runs))
            if arrays is None:
                raise RunError(f"{self._path(runs)} is damaged. Fly it again with --resume.")
            yield Batch(runs, arrays)

    def checkpoint_path(self, runs: range) -> Path:
        return self._path(runs, "checkpoint")

    def _path(self, runs: range, kind: str = "runs") -> Path:
        return self._batches / f"{kind}-{runs.start:08d}-{runs.stop:08d}.npz"

    def checkpointed(self) -> list[range]:
        """The batches that were saved in mid-flight."""
        return self._stored_ranges("checkpoint")

    def _stored_ranges(self, kind: str = "runs") -> list[range]:
        paths = sorted(self._batches.glob(f"{kind}-{'[0-9]' * 8}-{'[0-9]' * 8}.npz"))
        return [range(*map(int, path.stem.split("-")[1:])) for path in paths]
