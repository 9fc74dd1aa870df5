"""The real year: its time, its memory and its Δv. It takes about forty minutes."""

import tempfile
from pathlib import Path

from measuring import Measured, describe_machine, finish, measure, show

# The most Δv a year, and the axis whose σ must stay under 3 cm.
YEARS = {"along-track-year": (0.5, "along_track"), "cross-track-year": (0.8, "array")}


def fly(name: str, cache: Path, days: float = 365) -> Measured:
    span = f"simulation.duration_days={days}"
    return measure("run", name, "--runs", 100, "--workers", 2, "--set", span, cache=cache)


def show_results(name: str, year: Measured) -> None:
    (most, axis), deputies = YEARS[name], year.summary["deputies"].values()
    costliest = max(deputy["delta_v_m_s_per_year"]["mean"] for deputy in deputies)
    errors = [month["error_m"][axis] for deputy in deputies for month in deputy["months"]]
    show(f"{name}: 100 runs on the cached track", year.wall_s / 60, "min", most=3)
    show("  mean Δv of the costliest deputy", costliest, "m/s", most=most)
    show(f"  {axis} σ in the worst month", 100 * max(each["std"] for each in errors), "cm", most=3)
    show("  mean error in the worst month", 100 * max(abs(each["mean"]) for each in errors), "cm")
    show("  largest error", 100 * max(each["max_abs"] for each in errors), "cm")
    show("  failed runs", year.summary["failed_runs"], most=0)


if __name__ == "__main__":
    describe_machine()
    with tempfile.TemporaryDirectory() as folder:
        cache = Path(folder)
        cold = fly("along-track-year", cache)
        show("A year of 100 runs from a cold start", cold.wall_s / 60, "min", most=45)
        show("  memory", cold.peak_gib, "GiB", most=2)
        years = {name: fly(name, cache) for name in YEARS}
        for name, year in years.items():
            show_results(name, year)
        whole, tenth = years["along-track-year"], fly("along-track-year", cache, 36.5)
    show("365 days over 36.5: flying time", whole.runs_s / tenth.runs_s, "times", most=11)
    show("  the whole command", whole.wall_s / tenth.wall_s, "times", most=11)
    show("  memory at 36.5 days", tenth.peak_gib, "GiB")
    show("  memory at 365 days", whole.peak_gib, "GiB")
    show("  their ratio", whole.peak_gib / tenth.peak_gib, "times", most=1.1)
    finish()
