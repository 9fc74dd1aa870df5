import math

import pandas as pd
import pytest

import formflight
from formflight.analysis import covariance, summary

NO_ERRORS = {
    "navigation.position_sigma_m": 0,
    "navigation.velocity_sigma_m_s": 0,
    "navigation.absolute_sigma_m": 0,
    "thruster.magnitude_sigma": 0,
    "thruster.cone_sigma_deg": 0,
}
NO_SAFETY = {"not_judged": "Left out of this test.", "worst": None, "pairs": []}


@pytest.fixture(autouse=True)
def _without_side_analyses(monkeypatch, request):
    """They would take most of the time. A test that needs the safety asks for `with_safety`."""
    monkeypatch.setattr(covariance, "_why_not", lambda mission: "it is left out of this test")
    if "with_safety" not in request.fixturenames:
        monkeypatch.setattr(summary, "safety_summary", lambda flight: NO_SAFETY)


@pytest.fixture
def with_safety():
    pass


@pytest.fixture(scope="session")
def n():
    """The mean motion of the thesis's chief, 580 km up."""
    return math.sqrt(3.986004415e14 / 6958136.6**3)


@pytest.fixture
def fly():
    """Flies deputies D1, D2, … about the thesis's chief: by default one, 100 m ahead of it."""

    def run(changes=None, *deputies, orbits=1, runs=1, errors=False, **options):
        deputies = deputies or [{"roe_m": {"dl": 100}}]
        overrides = {
            "simulation.duration_orbits": orbits,
            "formation": {"kind": "custom"},
            "deputies": [{"name": f"D{at}"} | each for at, each in enumerate(deputies, 1)],
        }
        overrides |= ({} if errors else NO_ERRORS) | (changes or {})
        return formflight.run("along-track", overrides=overrides, runs=runs, workers=1, **options)

    return run


@pytest.fixture
def table(tmp_path):
    """Writes a guidance table from its columns, and returns a deputy that follows it."""

    def write(**columns):
        path = tmp_path / f"law-{len(list(tmp_path.iterdir()))}.csv"
        pd.DataFrame(columns).to_csv(path, index=False)
        return {"guidance_file": str(path)}

    return write


@pytest.fixture
def fixed_baseline(table):
    return table(u_deg=[0, 180, 360], x_m=0, y_m=0, z_m=10)


@pytest.fixture
def steady():
    """Makes a controller that asks for the same burn at every step."""

    class Steady:
        def __init__(self, *burn_m_s):
            self.burn_m_s = burn_m_s

        def command(self, step, error):
            return 0 * error[..., :3] + self.burn_m_s

    return Steady
