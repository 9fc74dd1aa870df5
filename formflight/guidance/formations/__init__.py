"""One module for each kind of formation, named after the kind, with a function ``members``."""

import importlib

from formflight.guidance.interfaces import Member, Setting


def place_deputies(setting: Setting) -> dict[str, Member]:
    formation = setting.scenario.formation
    module = importlib.import_module(f"{__name__}.{formation.kind.replace('-', '_')}")
    members: dict[str, Member] = module.members(formation, setting)
    return members
