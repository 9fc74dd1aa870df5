"""A long flight's guidance is designed once, and read from then on."""

import numpy as np
import pytest

import formflight
from formflight.guidance.interfaces import first_steps
from formflight.guidance.laws import renewal
from formflight.simulator import mission, remembered_laws

PAIR = {"formation.satellites": 2, "guidance.refresh_orbits": 1, "simulation.duration_orbits": 5}


@pytest.fixture
def designs(monkeypatch, tmp_path):
    """Counts the designs. Five orbits count as long, and their laws take three files."""
    from formflight.dynamics.track.cache import Track

    def place_for(_, name, at, *keys):
        return tmp_path / f"{at}-{keys[0]}.npz" if name == "law" else None

    made, design = [], renewal.design_natural
    monkeypatch.setattr(
        renewal, "design_natural", lambda *a, **k: made.append(a) or design(*a, **k)
    )
    monkeypatch.setattr(mission, "SHORTEST_STEPS", 1)
    monkeypatch.setattr(remembered_laws, "_FILE_STEPS", 600)
    monkeypatch.setattr(Track, "place_for", place_for)
    return made


def law(changes=None):
    flown = mission.Mission.prepare(formflight.load_scenario("along-track", PAIR | (changes or {})))
    (pieces,) = flown.references(flown.onboard_model()).values()
    return np.hstack(first_steps(pieces, flown.steps + 1))


def test_a_law_that_is_read_is_the_one_that_was_designed(designs, monkeypatch):
    first = law()
    designs.clear()
    other_loop = {"thruster.magnitude_sigma": 0.1, "control.control_weight": 30}
    np.testing.assert_array_equal(law(other_loop), first)
    assert not designs
    monkeypatch.setattr(mission, "SHORTEST_STEPS", 10**9)
    np.testing.assert_allclose(law(), first, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "change",
    [
        {"formation.spacing_m": 80},
        {"onboard.gravity_degree": 4},
        {"deputies.S0.drag_area_m2": 0.2},
        {"thruster.axes": ["along_track", "cross_track"]},
    ],
    ids=str,
)
def test_what_decides_a_law_has_it_designed_again(designs, change):
    before = law()
    assert np.abs(law(change) - before).max() > 1e-7


def test_a_damaged_file_is_made_again(designs, tmp_path):
    first = law()
    (middle,) = tmp_path.glob("1-*.npz")
    middle.write_bytes(middle.read_bytes()[:-40])
    np.testing.assert_array_equal(law(), first)
    designs.clear()
    law()
    assert not designs
