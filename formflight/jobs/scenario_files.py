"""``formflight scenarios``, ``init`` and ``check``."""

import os
import tomllib
from pathlib import Path

from formflight.errors import InputError, naming
from formflight.scenarios.model import Scenario
from formflight.scenarios.reading import (
    Overrides,
    ScenarioLike,
    bundled_names,
    bundled_path,
    load_scenario,
)
from formflight.support.files import write_text


def list_scenarios() -> dict[str, str]:
    """The bundled scenarios' names, each with its description."""
    texts = {name: bundled_path(name).read_text(encoding="utf-8") for name in bundled_names()}
    return {name: tomllib.loads(text)["description"] for name, text in texts.items()}


def init(name: str, *, out: str | os.PathLike[str] | None = None, overwrite: bool = False) -> Path:
    """Write a commented copy of a bundled scenario, and return its path.

    ``out`` is a folder, by default the current one, or a path that ends in ``.toml``.
    """
    with naming(name):
        source = bundled_path(name)
    target = Path(out or ".")
    target = target if target.suffix.lower() == ".toml" else target / source.name
    if target.exists() and not overwrite:
        raise InputError(f"{target} exists. Choose another place with --out, or pass --overwrite.")
    write_text(target, source.read_text(encoding="utf-8"))
    return target


def check(scenario: ScenarioLike, *, overrides: Overrides = None) -> Scenario:
    """Validate a scenario as far as can be done without flying it, and return it resolved.

    That covers its keys, files, orbits, dates, dispersions and controller. No plug-in is run.
    """
    loaded = load_scenario(scenario, overrides)
    from formflight.campaigns.checks import check_before_flight  # numba and Java are slow to load

    with naming(loaded.source):
        check_before_flight(loaded)
    return loaded
