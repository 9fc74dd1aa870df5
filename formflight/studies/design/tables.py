"""The tables of a design, for the terminal and the report alike."""

from collections.abc import Mapping
from typing import Any

from formflight.reports.page import Table, number
from formflight.studies.design.figures import Figures

_MODELS = {
    "closed_form": "In closed form, about a Keplerian chief",
    "on_board": "Under the on-board dynamics, with no noise; the Δv is scaled up from a few orbits",
}
_ELEMENTS = {key: f"a·δ{key[1:]} (m)" for key in ("da", "dl", "dex", "dey", "dix", "diy")}
_BASELINES = {
    "perpendicular_baseline_m": "perpendicular (m)",
    "along_track_baseline_m": "along track (m)",
}
_MOST_ROWS = 28  # the pairs of eight craft; design.json has them all
_ARRAY = {
    "worst_error_percent": "worst error in the regions (% of the place)",
    "duty_percent": "conforms (% of the orbit)",
    "duty_in_regions_percent": "of that, in the regions",
    "regions_percent": "regions (% of the orbit)",
}


def design_tables(summary: Mapping[str, Any]) -> list[Table]:
    """Each caption is the table's title."""
    if "phases" in summary:
        return _phase_tables(summary)
    return formation_tables(summary["deputies"], summary["pairs"], summary.get("array"))


def search_sentence(search: Mapping[str, Any]) -> str:
    return (
        f"The {search['mode'].upper()} share of the orbit is largest at {search['key']} = "
        f"{search['value']:.8g}."
    )


def formation_tables(
    deputies: Mapping[str, Figures], pairs: list[Figures], array: Figures | None
) -> list[Table]:
    models = [model for model in _MODELS if model in next(iter(deputies.values()))]
    tables = [
        _table({name: _cells(own[model]) for name, own in deputies.items()}, _MODELS[model])
        for model in models
    ]
    for model in models:
        if all("roe_m" in own[model] for own in deputies.values()):
            rows = {name: _elements(own[model]["roe_m"]) for name, own in deputies.items()}
            tables.append(_table(rows, f"Mean relative elements in m, {model.replace('_', ' ')}"))
            break
    if array is not None:
        rows = {
            model.replace("_", " "): {_ARRAY[key]: f"{array[model][key]:.2f}" for key in _ARRAY}
            for model in models
        }
        tables.append(_table(rows, "The array", "model"))
    return [*tables, *_pair_tables(pairs), *_drift_tables(deputies)]


def _pair_tables(pairs: list[Figures]) -> list[Table]:
    rows = {
        " – ".join(pair["craft"]): {
            label: " to ".join(number(round(pair[key][end], 3) + 0.0) for end in ("min", "max"))
            for key, label in _BASELINES.items()
            if key in pair
        }
        | {"closest (m)": number(pair["closest_approach_m"])}
        | _duties(pair)
        for pair in pairs[:_MOST_ROWS]
    }
    more = f": the first {len(rows)} of {len(pairs)} pairs" * (len(rows) < len(pairs))
    return [_table(rows, f"Baselines inside the regions{more}", "pair")]


def _drift_tables(deputies: Mapping[str, Figures]) -> list[Table]:
    """A line of craft is kept to centimetres, so nobody leaves it alone for a month."""
    rows = {
        f"{name}, a {span}": {
            _ELEMENTS[key]: f"{round(later['roe_m'][key], 1) + 0.0:.1f}"
            for key in ("dl", "dex", "dey", "diy")
        }
        | {"closest (m)": number(later["closest_approach_m"])}
        | _duties(later)
        for name, own in deputies.items()
        for span, later in own.get("j2_drift", {}).items()
        if "duty_percent" in later
    }
    return [_table(rows, "Left alone under J2, against the chief", "after")] if rows else []


def _table(rows: Mapping[str, Mapping[str, str]], caption: str, label: str = "deputy") -> Table:
    header = [label, *next(iter(rows.values()))]
    return Table(header, [[name, *cells.values()] for name, cells in rows.items()], caption)


def _elements(roe_m: Mapping[str, float]) -> dict[str, str]:
    return {label: f"{round(roe_m[key], 3) + 0.0:.3f}" for key, label in _ELEMENTS.items()}


def _cells(figures: Figures) -> dict[str, str]:
    cells = {
        f"worst {axis.replace('_', '-')} error (cm)": number(100 * error)
        for axis, error in figures.get("worst_error_m", {}).items()
    }
    if "delta_v_m_s_per_year" in figures:
        cells["Δv (m/s a year)"] = number(figures["delta_v_m_s_per_year"])
    cells["closest (m)"], cells["to"] = number(figures["closest_approach_m"]), figures["closest_to"]
    cells["farthest (m)"] = number(figures["farthest_m"])
    return cells | _duties(figures)


def _duties(figures: Figures) -> dict[str, str]:
    duties = figures.get("duty_percent", {})
    return {f"{mode.upper()} (%)": f"{share:.2f}" for mode, share in duties.items()}


def _phase_tables(summary: Mapping[str, Any]) -> list[Table]:
    each = {
        "delta_v_m_s": "keeping (m/s)",
        "transfer_delta_v_m_s": "transfer to the next (m/s)",
        "closest_approach_m": "closest (m)",
        "transfer_closest_approach_m": "closest in transfer (m)",
        "missed_burn_closest_approach_m": "if a burn is missed (m)",
    }
    rows = [
        [f"{index} {phase['kind']}", number(phase["duration_days"]), name]
        + [number(own[key]) for key in each]
        for index, phase in enumerate(summary["phases"], start=1)
        for name, own in phase["deputies"].items()
    ]
    total = {
        "keeping_delta_v_m_s": "keeping (m/s)",
        "reconfiguration_delta_v_m_s": "reconfiguration (m/s)",
        "delta_v_m_s_per_year": "Δv (m/s a year)",
        "closest_approach_m": "closest (m)",
    }
    totals = {
        name: {label: number(own[key]) for key, label in total.items()}
        for name, own in summary["deputies"].items()
    }
    return [
        Table(
            ["phase", "days", "deputy", *each.values()], rows, "Each phase, worked out at the epoch"
        ),
        _table(totals, "One round of the phases, and the year scaled up from it"),
    ]
