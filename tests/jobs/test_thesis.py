"""The closed loop against Rodrigues's thesis, section 6.5."""

import numpy as np
import pytest

import formflight


def costliest(results):
    deputies = results.summary["deputies"].values()
    return max(deputy["delta_v_m_s_per_year"]["mean"] for deputy in deputies)


@pytest.mark.parametrize(
    ("name", "axis", "thesis_m_s"),
    [("along-track", "along_track", 2.7), ("cross-track", "array", 4.15)],
)
def test_natural_guidance_meets_the_thesis_and_is_six_times_cheaper(name, axis, thesis_m_s):
    natural = formflight.run(name)
    hcw = formflight.run(name, overrides={"guidance.law": "hcw"})
    assert costliest(natural) <= thesis_m_s
    assert 13 <= costliest(hcw) <= 30
    assert costliest(hcw) >= 6 * costliest(natural)
    for deputy in natural.summary["deputies"].values():
        assert deputy["error_m"][axis]["std"] < 0.03


# From an independent NumPy calculation with the same weights and filter tuning.
@pytest.mark.parametrize(
    ("overrides", "expected_m_s"),
    [
        ({}, 2.15),
        ({"navigation.filter": "none"}, 15.7),
        ({"navigation.process_noise_m_s2": 1e-6}, 4.5),
    ],
)
def test_the_noise_costs_what_an_independent_calculation_gives(overrides, expected_m_s):
    results = formflight.run("along-track", overrides=overrides)
    assert costliest(results) == pytest.approx(expected_m_s, rel=0.05)


def test_the_statistics_are_those_of_the_history():
    results = formflight.run("along-track", runs=1)
    for name, rows in results.history.groupby("deputy"):
        deputy = results.summary["deputies"][name]
        inside = rows[rows["u_deg"] <= 82]
        for axis, error in deputy["error_m"].items():
            values = inside[f"error_{axis}_m"].to_numpy()
            expected = [values.mean(), values.std(), np.abs(values).max()]
            assert [error[key] for key in ("mean", "std", "max_abs")] == pytest.approx(expected)
        # The cone error moves a little of each burn from one axis to another.
        applied = rows.filter(like="burn_").abs().to_numpy().sum()
        yearly = applied * 365.25 * 86400 / results.summary["duration_s"]
        assert deputy["delta_v_m_s_per_year"]["mean"] == pytest.approx(yearly, rel=0.003)


def test_the_along_track_samples_interleave():
    """Thesis 5.7: each satellite is k/N of the pulse distance past a whole number of them."""
    history = formflight.run("along-track", runs=1).history
    for name, rows in history[history["imaging"]].groupby("deputy"):
        position = rows[["chief_x_m", "chief_y_m", "chief_z_m"]].to_numpy()
        velocity = rows[["chief_vx_m_s", "chief_vy_m_s", "chief_vz_m_s"]].to_numpy()
        speed = np.linalg.norm(velocity - np.cross([0, 0, 7.292115e-5], position), axis=1)
        pulses = rows["zd_along_track_m"] / (2 * speed / 2680) - (int(name[1]) - 2) / 5
        assert np.abs(pulses - pulses.round()).max() < 0.006  # 3.4 cm


def test_a_poor_absolute_position_turns_the_frame():
    """Unfiltered, an along-track error δy turns 100 m of baseline by δy/r into radial noise."""
    quiet = {f"navigation.{key}": 0 for key in ("position_sigma_m", "velocity_sigma_m_s")}
    overrides = quiet | {"navigation.absolute_sigma_m": 1000, "navigation.filter": "none"}
    results = formflight.run("along-track", overrides=overrides)
    baseline_m = results.history.query("deputy == 'S4'")["y_m"].mean()
    rms_m = results.summary["deputies"]["S4"]["navigation_error_m"]["radial"]["rms"]
    assert rms_m == pytest.approx(baseline_m * 1000 / 6.955e6, rel=0.02)
