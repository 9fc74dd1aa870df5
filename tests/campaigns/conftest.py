import subprocess
import sys
import time

import pytest

import formflight
from formflight.analysis import summary
from formflight.campaigns.flight import Flight
from formflight.support.files import cache_folder

# Every kind of draw is in it, so that equal tables mean equal noise, dispersions and faults.
SHORT = {
    "simulation.duration_orbits": 0.2,
    "dispersions.mass_kg": {"sigma": 2},
    "dispersions.initial_position_m": {"kind": "uniform", "half_width": 0.02},
    "faults": [{"deputy": "S1", "kind": "weak", "probability": 0.5, "mean_time_to_failure_s": 500}],
}


@pytest.fixture(scope="session")
def short(tmp_path_factory):
    """The file of a scenario whose runs take microseconds."""
    from formflight.scenarios.writing import save_scenario

    scenario = formflight.load_scenario("along-track", SHORT)
    return save_scenario(scenario, tmp_path_factory.mktemp("short"))


@pytest.fixture(scope="session")
def reference(short):
    """1,000 runs of it, undisturbed, on one worker."""
    return formflight.run(short, runs=1000, workers=1)


@pytest.fixture(autouse=True)
def _without_safety(monkeypatch):
    """It has its own tests, and would take most of these tests' time."""
    monkeypatch.setattr(summary, "safety_summary", lambda flight: None)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(Flight, "batch_size", lambda self, workers: 64 * workers)


@pytest.fixture
def own_tracks(tmp_path, monkeypatch):
    """An empty cache of tracks, beside the compiled kernels."""
    cache = tmp_path / "cache"
    cache.mkdir()
    (cache / "compiled").symlink_to(cache_folder() / "compiled")
    monkeypatch.setenv("FORMFLIGHT_CACHE", str(cache))
    return cache / "tracks"


class Processes:
    """Starts Python, and ends what it started."""

    def __init__(self):
        self.started = []

    def start(self, *arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, *map(str, arguments)]
        self.started.append(subprocess.Popen(command, **(pipes | options)))
        return self.started[-1]

    def wait_until(self, condition):
        deadline = time.monotonic() + 400  # the first use compiles
        while not condition():
            assert self.started[-1].poll() is None, self.started[-1].communicate()
            assert time.monotonic() < deadline
            time.sleep(0.02)

    def end(self):
        for process in self.started:
            process.kill()
            process.communicate()


@pytest.fixture(scope="module")
def processes():
    started = Processes()
    yield started
    started.end()
