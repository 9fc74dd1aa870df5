"""The folder that a command writes to, and the names of the files in it."""

import itertools
import os
import re
from collections.abc import Iterable
from pathlib import Path

from formflight.errors import InputError

Folder = str | os.PathLike[str]

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def file_name(text: str) -> str:
    """A user's name as one harmless part of a path, on any system."""
    name = re.sub(r"[^\w.+-]+", "_", text).strip(".-")[:60] or "_"
    return f"_{name}" if _WINDOWS_DEVICES.match(name) else name


def default_folders(name: str) -> Iterable[Path]:
    """results/NAME, then results/NAME-2 and so on."""
    base = Path("results") / file_name(name)
    return itertools.chain([base], (Path(f"{base}-{count}") for count in itertools.count(2)))


def new_default_folder(name: str) -> Path:
    """The first default folder that does not exist yet."""
    return next(folder for folder in default_folders(name) if not folder.exists())


def claim_folder(out: Folder, files: Iterable[str], overwrite: bool = False) -> Path:
    """Make the folder, refusing if it already holds one of ``files``."""
    folder = Path(out)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the folder {folder}: {error.strerror}. Choose another with --out."
        ) from error
    present = [name for name in files if (folder / name).exists()]
    if present and not overwrite:
        raise InputError(
            f"{folder} already holds {present[0]}. Choose another folder with --out, or replace "
            "it with --overwrite."
        )
    return folder
