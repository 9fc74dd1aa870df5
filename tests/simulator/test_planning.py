"""A plan is the same whichever thread sums its gravity gradient."""

import formflight
from formflight.dynamics.track.cache import Track
from formflight.simulator.mission import Mission
from formflight.simulator.planning import gradient_storer, plan_blocks
from formflight.simulator.records import stages_of


def test_a_gradient_stored_ahead_is_read_and_changes_no_bit(monkeypatch, tmp_path):
    mission = Mission.prepare(formflight.load_scenario("along-track"))
    with monkeypatch.context() as patch:
        patch.setattr(Track, "place_for", lambda *_: None)
        (summed,) = plan_blocks(mission, stages_of(mission))

    monkeypatch.setattr(Track, "place_for", lambda _, name, at: tmp_path / f"{name}-{at}.npz")
    store = gradient_storer(mission)
    store(0)
    store(1)  # past the end
    (stored,) = tmp_path.iterdir()
    assert stored.name == "gradient-120-0.npz"
    written = stored.stat().st_mtime_ns
    (read,) = plan_blocks(mission, stages_of(mission))
    assert read.nodes.tobytes() == summed.nodes.tobytes()
    assert stored.stat().st_mtime_ns == written
