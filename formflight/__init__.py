"""Closed-loop simulation of satellites flying in formation.

The public API is what this module exports. Every submodule is internal and may change.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

# Each name is imported on first use, so that `import formflight` loads neither numba nor Java.
_HOMES = {
    "errors": ["FormflightError", "InputError", "RunError"],
    "scenarios.model": ["Scenario"],
    "scenarios.reading": ["load_scenario"],
    "campaigns.results": ["Results", "load_results"],
    "simulator.plugins.protocols": ["Controller", "GuidanceLaw", "NavigationFilter", "Step"],
    "jobs.scenario_files": ["check", "init", "list_scenarios"],
    "jobs.run": ["run"],
    "jobs.replay": ["replay"],
    "jobs.sweep": ["Sweep", "sweep"],
    "jobs.budget": ["budget"],
    "analysis.budget.mission": ["MissionBudget"],
    "jobs.report": ["Report", "report"],
    "jobs.verify": ["Verdict", "verify"],
    "jobs.tune": ["Tuning", "tune"],
    "jobs.propagate": ["Propagation", "propagate"],
    "jobs.export": ["Export", "export"],
    "jobs.compare": ["Comparison", "compare"],
    "jobs.doctor": ["Installation", "doctor"],
    "jobs.design": ["Design", "design"],
    "jobs.trade": ["trade"],
    "analysis.altitude_trade": ["AltitudeTrade"],
    "jobs.sync": ["sync"],
    "analysis.sync.budget": ["PhaseBudget"],
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
