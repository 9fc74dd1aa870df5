"""Tells one plug-in from another, so that a resumed campaign does not pool the runs of two."""

import numbers
from collections.abc import Iterator
from types import CodeType, FunctionType

import numpy as np

from formflight.support.files import digest


def fingerprint(plugin: object) -> dict[str, str]:
    """Its class, its methods' code, and its public attributes that are plain values."""
    members: dict[str, object] = {}
    for owner in (*reversed(type(plugin).__mro__), plugin):
        members |= getattr(owner, "__dict__", {})
    methods = [member.__code__ for member in members.values() if isinstance(member, FunctionType)]
    texts = {name: _text(value) for name, value in members.items() if not name.startswith("_")}
    return {name: text for name, text in texts.items() if text is not None} | {
        "(class)": type(plugin).__name__,
        "(code)": digest(part for method in methods for part in _parts(method))[:8],
    }


def _text(value: object) -> str | None:
    """Nothing for a value whose text might change from one process to the next."""
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return f"array {digest([value.tobytes()])[:8]}"
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return str([_text(each) for each in value])
    return str(value) if isinstance(value, str | numbers.Number) else None


def _parts(code: CodeType) -> Iterator[bytes]:
    yield code.co_code
    yield str(_text([code.co_names, code.co_consts])).encode()
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _parts(constant)
