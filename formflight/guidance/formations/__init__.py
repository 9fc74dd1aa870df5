"""One module for each kind of formation, named after the kind.

Its function ``members`` gives the laws to fly, and its function ``drawing``, where the kind has a
closed form, the design about a Keplerian chief.
"""

import importlib
from types import ModuleType

from formflight.guidance.interfaces import Member, Setting
from formflight.guidance.sketches import Board, Drawing


def place_deputies(setting: Setting) -> dict[str, Member]:
    formation = setting.scenario.formation
    members: dict[str, Member] = _module(formation.kind).members(formation, setting)
    return members


def draw_deputies(board: Board) -> Drawing | None:
    formation = board.scenario.formation
    drawing = getattr(_module(formation.kind), "drawing", None)
    return drawing(formation, board) if drawing else None


def _module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind.replace('-', '_')}")
