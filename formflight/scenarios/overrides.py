"""Changing single keys of a scenario, as ``--set`` does."""

import tomllib
from typing import Any

from formflight.errors import InputError
from formflight.scenarios.tables.craft import GUIDANCE_KEYS
from formflight.scenarios.tables.thruster import PRESETS

# Setting one key of a group removes the others.
_EXCLUSIVE = [("duration_orbits", "duration_days"), GUIDANCE_KEYS]


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself."""
    try:
        return tomllib.loads(f"value = {text.strip()}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def parse_assignments(assignments: list[str]) -> dict[str, Any]:
    """``["a.b=1"]`` as ``{"a.b": 1}``."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as guidance.law=hcw")
        overrides[key.strip()] = parse_value(value)
    return overrides


def apply_override(document: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key in place. An entry of a list is reached by its name or its index."""
    *path, last = (part.strip() for part in key.split("."))
    table: Any = document
    for part in path:
        table = _enter(table, part, key)
    if isinstance(table, list):
        table[_position(table, last, key)] = value
        return
    for group in _EXCLUSIVE:
        for other in group if last in group else ():
            table.pop(other, None)
    if last == "preset":  # a resolved scenario spells out what the new preset must replace
        for other in {name for preset in PRESETS.values() for name in preset}:
            table.pop(other, None)
    table[last] = value


def _enter(table: Any, part: str, key: str) -> Any:
    if isinstance(table, list):
        if key.startswith("deputies.") and not part.isdigit() and part not in _names(table):
            table.append({"name": part})
        inner = table[_position(table, part, key)]
    else:
        inner = table.setdefault(part, [] if part == "deputies" else {})
    if not isinstance(inner, dict | list):
        raise InputError(f"{key}: {part} is a value, not a table; end the key there")
    return inner


def _names(entries: list[Any]) -> list[Any]:
    return [entry.get("name") if isinstance(entry, dict) else None for entry in entries]


def _position(entries: list[Any], part: str, key: str) -> int:
    if part in _names(entries):
        return _names(entries).index(part)
    if part.isdecimal() and int(part) < len(entries):
        return int(part)
    raise InputError(
        f"{key}: the list has {len(entries)} entries and none is {part!r}; count from 0, or set "
        "the whole list"
    )
