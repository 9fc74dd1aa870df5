"""Loading a scenario from a file or by its bundled name."""

import copy
import difflib
import os
import tomllib
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from formflight.errors import InputError, naming
from formflight.scenarios.messages import explain
from formflight.scenarios.model import SCENARIO_FORMAT, Scenario
from formflight.scenarios.overrides import apply_override
from formflight.scenarios.text import read_text

BUNDLED = Path(__file__).parent / "bundled"

ScenarioLike = Scenario | str | os.PathLike[str]
Overrides = Mapping[str, Any] | None


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def bundled_path(name: str) -> Path:
    names = bundled_names()
    if name.strip().lower() in names:
        return BUNDLED / f"{name.strip().lower()}.toml"
    close = difflib.get_close_matches(name, names, n=1)
    hint = f"Did you mean {close[0]}?" if close else "`formflight scenarios` lists them."
    raise InputError(f"there is no such file, and no bundled scenario of that name. {hint}")


def load_scenario(scenario: ScenarioLike, overrides: Overrides = None) -> Scenario:
    """Read and validate a scenario: a TOML file, a bundled name, or one already loaded.

    ``overrides`` maps dotted keys to values, as ``--set`` does.
    """
    if isinstance(scenario, Scenario):
        if not overrides:
            return scenario
        document = scenario.model_dump(exclude_none=True)
        return build_scenario(document, overrides, scenario.source, Path.cwd())
    source = os.fspath(scenario)
    with naming(source):
        path = Path(source) if os.path.isfile(source) else bundled_path(source)  # noqa: PTH113
        try:
            document = tomllib.loads(read_text(path))
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"not valid TOML: {error}. Text needs quotes, and numbers a decimal point."
            ) from error
    document.setdefault("name", path.stem)
    folder = Path.cwd() if path.parent == BUNDLED else path.parent
    return build_scenario(document, overrides, source, folder)


def build_scenario(
    document: dict[str, Any], overrides: Overrides, source: str, folder: Path
) -> Scenario:
    """Validate a parsed file, whose paths are relative to ``folder``."""
    with naming(source):
        for key, value in (overrides or {}).items():
            apply_override(document, key, copy.deepcopy(value))
        version = document.get("format", SCENARIO_FORMAT)
        if isinstance(version, int) and version > SCENARIO_FORMAT:
            raise InputError(
                f"format: this file has format {version}, and this version reads up to "
                f"{SCENARIO_FORMAT}. Upgrade formflight."
            )
        try:
            scenario = Scenario.model_validate(_plain(document), context={"folder": folder})
        except ValidationError as error:
            raise InputError(explain(error, Scenario)) from None
    scenario._source = source
    return scenario


def _plain(value: Any) -> Any:
    """TOML's dates as text, and the tuples and NumPy values of a Python caller as TOML's."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, date):
        return value.isoformat()
    return value.tolist() if hasattr(value, "tolist") else value
