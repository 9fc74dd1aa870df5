"""What the commands that fly campaigns share: the folder, Ctrl-C, and the printed results."""

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from formflight.cli.terminal import complain, say, show_table, warn
from formflight.errors import RunError
from formflight.support.folders import default_folders, new_default_folder

ResumeOption = Annotated[
    bool, typer.Option("--resume", help="Fly only the runs that the folder does not have yet.")
]

_INTERRUPTED = 130  # as a shell reports it


def campaign_folder(out: Path | None, name: str, resume: bool) -> Path:
    """By default a new folder or, to resume, the scenario's latest."""
    existing = list(itertools.takewhile(Path.exists, default_folders(name)))
    return out or (existing[-1] if resume and existing else new_default_folder(name))


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        complain(
            "Stopped. What was finished is kept: to go on, repeat the command with "
            f'--resume --out "{folder}"'
        )
        raise typer.Exit(_INTERRUPTED) from None


def cell(value: float | None, scale: float = 1.0, digits: int = 2) -> str:
    return "–" if value is None else f"{value * scale:.{digits}f}"


def show_summary(summary: dict[str, Any]) -> None:
    runs, failed = summary["runs"], summary["failed_runs"]
    count = f"{runs:,} runs" if runs > 1 else f"run {summary['history_run']}"
    say(
        f"{summary['name']}: {count}{f' ({failed:,} failed)' if failed else ''} of "
        f"{summary['span']}, seed {summary['seed']}\n"
        f"Engine: {summary['engine']} ({summary['engine_reason']})"
    )
    scaled = f", scaled from {summary['span']}" if summary["scaled_to_a_year"] else ""
    _show_delta_v(summary["deputies"], f"Δv in m/s a year{scaled}")
    make_up = summary["chief"]["drag_make_up_m_s_per_year"]
    if make_up is not None:
        rows = [[name, cell(make_up)] for name in (summary["chief"]["name"], *summary["deputies"])]
        show_table(f"Drag make-up besides, in m/s a year{scaled}", ["Craft", "Δv"], rows)
    errors = [
        [
            name,
            axis.replace("_", "-"),
            *(cell(error[key], 100) for key in ("mean", "std", "max_abs")),
        ]
        for name, deputy in summary["deputies"].items()
        for axis, error in deputy["error_m"].items()
    ]
    title = "Position error inside the regions, zero-Doppler frame, in cm"
    show_table(title, ["Deputy", "Axis", "Mean", "σ", "Largest"], errors)
    pair = min(summary["pairs"], key=lambda each: each["closest_approach_m"])
    say(f"\nClosest approach: {pair['closest_approach_m']:.1f} m, {' and '.join(pair['craft'])}")
    for assumption in summary["assumptions"]:
        complain(f"note: {assumption}")
    warn(warning for warning in summary["warnings"] if warning != summary["reentry"])


def _show_delta_v(deputies: dict[str, Any], title: str) -> None:
    rows = []
    for name, deputy in deputies.items():
        total = [
            deputy["delta_v_m_s_per_year"][key] for key in ("mean", "std", "p95", "p99", "max")
        ]
        by_axis = deputy["delta_v_by_axis_m_s_per_year"].values()
        values = [*total, *by_axis, deputy["delta_v_norm_m_s_per_year"]["mean"]]
        digits = 3 if (total[0] or 0) < 1 else 2
        mean, *others = (cell(value, digits=digits) for value in values)
        rows.append([name, mean, _half_width(deputy["delta_v_m_s_per_year"]), *others])
    header = [
        "Deputy",
        "Mean",
        "±95 %",
        "σ",
        "p95",
        "p99",
        "Max",
        "Radial",
        "Along",
        "Cross",
        "Norm",
    ]
    show_table(title, header, rows)


def _half_width(delta_v: dict[str, Any]) -> str:
    """Of the mean's confidence interval, to two figures."""
    low, high = delta_v["ci95"]["mean"]
    if low is None or high == low:
        return cell(None if low is None else 0.0)
    half = (high - low) / 2
    return cell(half, digits=min(max(1 - math.floor(math.log10(half)), 0), 5))


def require_whole_flight(summary: dict[str, Any], source: str) -> None:
    """End with status 3 if the results, though kept, are not what was asked for."""
    if summary["reentry"]:
        raise RunError(f"{source}: chief.orbit: {summary['reentry']}")
    if summary["failed_runs"] == summary["runs"]:
        raise RunError(
            f"{source}: every run diverged. Look at the history in the report, and at the limits "
            "in [thruster], the weights in [control] and navigation.process_noise_m_s2."
        )
