"""The fast engine against Orekit, in closed loop on the same noise."""

import re

import numpy as np
import pytest

import formflight

POSITION = ["x_m", "y_m", "z_m"]
UNEQUAL_PAIR = {
    "formation.satellites": 3,
    "formation.spacing_m": 150,
    "deputies.S0.mass_kg": 50,
    "deputies.S0.radiation_area_m2": 1.4,
    "deputies.S2.drag_area_m2": 0.09,
}


def orbit(altitude_km, inclination_deg, epoch):
    return UNEQUAL_PAIR | {
        "chief.orbit.semi_major_axis_km": 6378.137 + altitude_km,
        "chief.orbit.inclination_deg": inclination_deg,
        "simulation.epoch": epoch,
        "simulation.duration_orbits": 1.2,
    }


CASES = {
    "the thesis's": ("along-track", {"simulation.duration_orbits": 2}),
    "renewed each orbit": ("cross-track-year", {"simulation.duration_orbits": 2.2}),
    "400 km at solar maximum": ("along-track", orbit(400, 51.6, "2014-03-20T06:00:00")),
    "800 km, equatorial, future": ("along-track", orbit(800, 0, "2035-06-21T00:00:00")),
    "retrograde, held, HCW law": (
        "cross-track",
        orbit(500, 140, "2019-10-01T12:00:00")
        | {"chief.orbit_control": "hold", "guidance.law": "hcw"},
    ),
}


@pytest.mark.parametrize(("name", "overrides"), CASES.values(), ids=CASES)
def test_the_engines_agree_within_a_millimetre_and_half_a_percent(name, overrides):
    fast, orekit = (
        formflight.run(name, overrides=overrides, runs=1, seed=3, engine=engine)
        for engine in ("fast", "orekit")
    )
    apart_m = np.linalg.norm(fast.history[POSITION] - orekit.history[POSITION], axis=1)
    assert 0 < apart_m.max() < 1e-3
    delta_v = "delta_v_m_s_per_year"
    assert fast.runs[delta_v].tolist() == pytest.approx(orekit.runs[delta_v].tolist(), rel=0.005)


def test_auto_takes_orekit_for_a_wide_formation_and_fast_warns():
    wide = {
        "formation.satellites": 2,
        "formation.spacing_m": 30e3,
        "simulation.duration_orbits": 0.1,
    }
    assert formflight.run("along-track", overrides=wide).summary["engine"] == "orekit"
    forced = formflight.run("along-track", overrides=wide, engine="fast", runs=1)
    assert any("expected error is" in warning for warning in forced.summary["warnings"])


def test_the_expected_error_bounds_the_true_one_near_the_limit_of_auto():
    wide = {"formation.satellites": 2, "formation.spacing_m": 6500, "simulation.duration_orbits": 1}
    fast, orekit = (
        formflight.run("along-track", overrides=wide, runs=1, engine=engine)
        for engine in ("fast", "orekit")
    )
    expected_mm = float(re.search(r"expected error is (\S+) mm", str(fast.summary["warnings"]))[1])
    true_mm = 1e3 * np.linalg.norm(fast.history[POSITION] - orekit.history[POSITION], axis=1).max()
    assert true_mm < expected_mm < 5 * true_mm
