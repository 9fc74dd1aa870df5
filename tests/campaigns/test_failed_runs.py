"""Runs that diverge, and flying a run again."""

import json

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import formflight
from formflight import InputError


def with_a_stuck_thruster(probability, thrust_n=1.0):
    fault = {"deputy": "S3", "kind": "stuck", "axis": "radial", "start_s": 100}
    return {
        "simulation.duration_orbits": 0.2,
        "faults": [fault | {"thrust_n": thrust_n, "probability": probability}],
    }


@pytest.fixture(scope="module")
def healthy():
    return formflight.run("along-track", overrides=with_a_stuck_thruster(0.0), runs=200)


@pytest.mark.parametrize("thrust_n", [1.0, 1e6])
def test_diverged_runs_are_counted_and_leave_the_others_alone(healthy, thrust_n):
    results = formflight.run(
        "along-track", overrides=with_a_stuck_thruster(0.2, thrust_n), runs=200
    )
    runs, summary = results.runs, results.summary
    hit = runs["run"].isin(runs.dropna(subset="fault_0_start_s")["run"])
    assert 80 < hit.sum() < 240
    assert runs["failed"].tolist() == hit.tolist()
    assert (summary["runs"], summary["failed_runs"]) == (200, hit.sum() // 4)
    assert f"{hit.sum() // 4} of the runs failed" in summary["warnings"][0]
    assert runs[hit]["delta_v_m_s_per_year"].isna().all()
    assert (runs[hit]["failed_at_s"] > 100).all()
    assert_frame_equal(runs[~hit], healthy.runs[~hit], check_exact=True)

    others, deputy = healthy.runs[~hit].query("deputy == 'S3'"), summary["deputies"]["S3"]
    assert deputy["delta_v_m_s_per_year"]["mean"] == pytest.approx(
        others["delta_v_m_s_per_year"].mean()
    )
    assert deputy["error_m"]["radial"]["max_abs"] == others["error_radial_max_abs_m"].max()
    assert deputy["error_m"]["radial"]["mean"] == pytest.approx(
        others["error_radial_mean_m"].mean()
    )
    assert results.envelope["max_m"].max() <= healthy.envelope["max_m"].max()

    worst = formflight.replay(results)
    assert worst.summary["history_run"] == runs[hit]["run"].min()
    assert worst.summary["failed_runs"] == 1
    assert np.isfinite(worst.history.drop(columns="deputy").to_numpy(float)).all()


def test_when_every_run_fails_the_figures_are_null():
    results = formflight.run("along-track", overrides=with_a_stuck_thruster(1.0), runs=3)
    delta_v = results.summary["deputies"]["S0"]["delta_v_m_s_per_year"]
    assert (delta_v["mean"], delta_v["ci95"]["p50"]) == (None, [None, None])
    json.dumps(results.summary, allow_nan=False)


def test_the_worst_run_is_replayed_exactly(reference):
    runs = reference.runs
    worst = runs["run"][runs["delta_v_m_s_per_year"].idxmax()]
    replayed = formflight.replay(reference)
    expected = runs[runs["run"] == worst].reset_index(drop=True)
    assert_frame_equal(replayed.runs, expected, check_exact=True)
    spent = replayed.history.filter(like="delta_v_").tail(4).sum(axis=1)
    assert spent.to_numpy() == pytest.approx(expected["delta_v_m_s"])
    assert not any("Too few" in warning for warning in replayed.summary["warnings"])


def test_a_run_replayed_in_orekit_meets_the_same_noise(reference):
    fast, orekit = (formflight.replay(reference, run=777, engine=e) for e in ("fast", "orekit"))
    assert orekit.summary["engine"] == "orekit"
    position = ["x_m", "y_m", "z_m"]
    assert (orekit.history[position] - fast.history[position]).abs().max().max() < 1e-4
    assert orekit.runs["delta_v_m_s"].to_numpy() == pytest.approx(
        fast.runs["delta_v_m_s"], rel=5e-3
    )


def test_a_replay_must_be_of_the_campaign_and_beside_it(reference):
    with pytest.raises(InputError, match="has runs 0 to 999"):
        formflight.replay(reference, run=1000)
    with pytest.raises(InputError, match="its own campaign"):
        formflight.replay(reference, out=reference.folder, overwrite=True)
