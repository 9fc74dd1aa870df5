"""Writing files so that a crash never leaves half of one, and the place of the cache."""

import atexit
import hashlib
import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import platformdirs

from formflight.errors import InputError, RunError

PARTIAL_SUFFIX = ".partial"


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which replaces ``path`` once the block has ended without error."""
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise RunError(
            f"cannot write {path}: {error.strerror or error}. Free some space or choose another "
            "folder; what was already written is intact."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def cache_folder() -> Path:
    """``FORMFLIGHT_CACHE``, else the user's cache folder, else a temporary one."""
    chosen = os.environ.get("FORMFLIGHT_CACHE")
    folder = Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("formflight")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        if chosen:
            raise InputError(
                f"FORMFLIGHT_CACHE: cannot write in {folder} ({error.strerror}). "
                "Point it at a folder that you can write."
            ) from error
        return _temporary_cache()
    return folder


@cache
def _temporary_cache() -> Path:
    folder = tempfile.mkdtemp(prefix="formflight-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def digest(parts: Iterable[bytes]) -> str:
    """A short hash of several byte strings, for use in a file name."""
    combined = hashlib.sha256()
    for part in parts:
        combined.update(hashlib.sha256(part).digest())
    return combined.hexdigest()[:24]


def write_json(path: Path, document: object) -> None:
    """Write JSON atomically. A NaN is a fault of ours, and raises."""
    write_text(path, json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
