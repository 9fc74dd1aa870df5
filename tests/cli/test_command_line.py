"""The main job and its faults, as a user meets them."""

import json
import os
import subprocess
import sys
import tomllib

import pandas as pd
import pytest


def test_the_main_job_needs_no_java_on_the_machine(tmp_path):
    words = [sys.executable, "-m", "formflight", "run", "along-track", "--runs", "70"]
    done = subprocess.run(
        [*words, "--out", str(tmp_path / "out")],
        env=os.environ | {"JAVA_HOME": str(tmp_path / "nowhere"), "PATH": ""},
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert "Δv in m/s a year, scaled from 5 orbits" in done.stdout
    assert "never renewed" in done.stderr
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    assert (summary["format"], summary["engine"], summary["runs"]) == (1, "fast", 70)
    runs = pd.read_parquet(tmp_path / "out/runs.parquet")
    assert runs["run"].tolist() == sorted(4 * list(range(70)))
    mean = runs.query("deputy == 'S4'")["delta_v_m_s_per_year"].mean()
    assert summary["deputies"]["S4"]["delta_v_m_s_per_year"]["mean"] == pytest.approx(mean)
    assert len(pd.read_parquet(tmp_path / "out/history.parquet")) == 4 * 1500
    assert "<img" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_help_loads_nothing_heavy():
    script = (
        "import atexit, sys; from formflight.cli.main import main; sys.argv[1:] = ['--help'];"
        "atexit.register(lambda: print({'jpype', 'numba', 'numpy'} & set(sys.modules))); main()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.rstrip().endswith(b"set()")


def test_init_writes_a_file_that_check_resolves(command, tmp_path):
    assert "cross-track" in command("scenarios")[1]
    assert command("init", "cross-track")[0] == 0
    status, output, _ = command("check", "cross-track.toml", "--set", "simulation.duration_days=2")
    resolved = tomllib.loads(output)
    assert (status, resolved["forces"]["gravity_degree"]) == (0, 120)
    assert "duration_orbits" not in resolved["simulation"]
    (tmp_path / "cross-track.toml").write_text("# mine")
    assert command("init", "cross-track")[0] == 2
    assert (tmp_path / "cross-track.toml").read_text() == "# mine"


@pytest.mark.parametrize(
    ("assignments", "status", "words"),
    [
        ("spacecraft.mas_kg=70", 2, ["spacecraft.mas_kg", "Did you mean mass_kg"]),
        ("navigaton.filter=none", 2, ["navigaton", "Did you mean navigation"]),
        ("control.mass_kg=70", 2, ["control.mass_kg", "[spacecraft]"]),
        ("spacecraft.mass_kg=heavy", 2, ["spacecraft.mass_kg", "should be a number"]),
        ("spacecraft.mass_kg=true", 2, ["spacecraft.mass_kg", "should be a number"]),
        ("spacecraft.mass_kg=-70", 2, ["spacecraft.mass_kg", "greater than 0"]),
        ("thruster.cone_sigma_deg=nan", 2, ["thruster.cone_sigma_deg", "finite"]),
        ("chief.orbit.eccentricity=0.07", 2, ["chief.orbit", "inside the atmosphere"]),
        ("chief.orbit.semi_major_axis_km=580", 2, ["chief.orbit", "Earth's centre"]),
        ("formation.regions_deg=[[40,40]]", 2, ["formation.regions_deg", "empty"]),
        ("formation.regions_deg=[]", 2, ["formation.regions_deg", "at least 1"]),
        ("formation.regions_deg=[[40,40.1]]", 2, ["formation.regions_deg", "Widen"]),
        ("simulation.epoch=soon", 2, ["simulation.epoch", "2024-01-31T12:00:00"]),
        ("simulation.duration_orbits=0.0001", 2, ["simulation.duration_orbits", "Lengthen"]),
        ("forces.gravity_degree=200", 2, ["forces.gravity_degree", "120"]),
        ("format=2", 2, ["format", "Upgrade"]),
        (
            "control.control_weight=1e12 control.position_weight=1e-9",
            3,
            ["does not converge", "Lower control.control_weight"],
        ),
        (
            "deputies.S0.drag_area_m2=1e7",
            3,
            ["guidance.law", "did not converge", "Bring the deputies closer"],
        ),
    ],
)
def test_a_wrong_scenario_is_explained(command, tmp_path, assignments, status, words):
    command("init", "along-track", "--out", "mine.toml")
    options = [word for each in assignments.split() for word in ("--set", each)]
    code, output, errors = command("run", "mine.toml", *options)
    assert (code, output) == (status, "")
    for word in ["mine.toml", *words]:
        assert word in errors
    for word in ("Traceback", "unexpected", "org.orekit", "java."):
        assert word not in errors
    assert [path.name for path in tmp_path.iterdir()] == ["mine.toml"]
