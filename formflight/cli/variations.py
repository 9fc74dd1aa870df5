"""Reads the values of ``--vary``."""

import re
from typing import Any

from formflight.errors import InputError
from formflight.scenarios.overrides import parse_value

# A quoted text, unless its quote stands inside a bare word; or else any one character.
_TOKEN = re.compile(r"""(?<!\w)(?:"(?:\\.|[^"\\])*"|'[^']*')|.""", re.DOTALL)


def parse_variations(variations: list[str]) -> dict[str, list[Any]]:
    """``["a.b=1,[2,3]"]`` as ``{"a.b": [1, [2, 3]]}``."""
    parsed: dict[str, list[Any]] = {}
    for variation in variations:
        key, _, text = (part.strip() for part in variation.partition("="))
        pieces = _split(text)
        if not key or not pieces or not all(pieces):
            raise InputError(
                f"--vary {variation}: write KEY=A,B,C with every bracket closed and no value "
                "empty, such as guidance.law=natural,hcw"
            )
        if key in parsed:
            raise InputError(f"--vary {key}: it is there twice. Give all its values in one.")
        parsed[key] = [parse_value(piece) for piece in pieces]
    return parsed


def _split(text: str) -> list[str]:
    """At the commas outside brackets and quotes. Nothing, if the brackets do not balance."""
    pieces, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += token
    return [] if depth else [piece.strip() for piece in pieces]
