"""What the benchmarks share: timing a command, and printing a figure beside its target."""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parents[1]
GIB = 2**30
_missed: list[str] = []


@dataclass(frozen=True)
class Measured:
    wall_s: float
    peak_gib: float
    summary: dict[str, Any]  # empty unless the command flew a campaign

    @property
    def runs_s(self) -> float:
        return float(self.summary["timing_s"]["runs"])


def measure(*words: object, cache: Path | None = None) -> Measured:
    """Run a formflight command in a new process, as a user would, into a temporary folder."""
    environment = os.environ | ({"FORMFLIGHT_CACHE": str(cache)} if cache else {})
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as errors:
        command = [sys.executable, "-m", "formflight", *map(str, words), "--out", folder]
        started, peak = time.perf_counter(), 0
        child = psutil.Popen(
            command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, stderr=errors
        )
        while child.poll() is None:
            with suppress(psutil.Error, OSError, StopIteration):  # it has just ended
                peak = max(peak, sum(map(_peak_bytes, [child, *child.children()])))
            time.sleep(0.05)
        wall_s = time.perf_counter() - started
        if child.returncode:
            errors.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        summary = Path(folder) / "summary.json"
        document = json.loads(summary.read_text(encoding="utf-8")) if summary.exists() else {}
    return Measured(wall_s, peak / GIB, document)


def _peak_bytes(process: psutil.Process) -> int:
    """Linux keeps the high-water mark. Elsewhere, the resident size is sampled."""
    if sys.platform != "linux":
        return int(process.memory_info().rss)
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return 1024 * int(next(line for line in lines if line.startswith("VmHWM")).split()[1])


def describe_machine() -> None:
    name = platform.processor()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        name = next(line for line in lines if line.startswith("model name")).partition(": ")[2]
    print(f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}\n")


def show(
    what: str, value: float, unit: str = "", least: float | None = None, most: float | None = None
) -> None:
    target = ""
    if least is not None or most is not None:
        met = value >= least if least is not None else value <= (most or 0)
        bound = f"at least {least:,g}" if least is not None else f"at most {most:,g}"
        target = f"{bound}: {'met' if met else 'MISSED'}"
        _missed.extend([] if met else [what])
    figure = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    print(f"{what:<62}{figure:>9} {unit:<10}{target}".rstrip(), flush=True)


def finish() -> None:
    """End with status 1 if a target was missed."""
    sys.exit(f"\nMissed: {'; '.join(_missed)}" if _missed else 0)
