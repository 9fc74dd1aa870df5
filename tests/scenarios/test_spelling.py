"""Scenario files as people save and type them."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from formflight.errors import InputError
from formflight.scenarios.overrides import parse_assignments
from formflight.scenarios.reading import load_scenario

seeded = settings(
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
CLEAN = """name = "Été"  # 97.7° is sun-synchronous
[simulation]
epoch = "2024-03-14T00:00:00"
[chief.orbit]
kind = "sun-synchronous"
altitude_km = 580.5
[formation]
kind = "along-track"
[thruster]
preset = "cold-gas"
axes = ["along_track", "cross_track"]
[requirements]
max_error_m = { along_track = 0.09 }
[[faults]]
deputy = "S1"
kind = "off"
"""


@pytest.fixture
def load(tmp_path):
    def save_and_load(content, overrides=None):
        path = tmp_path / "mon scénario.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_scenario(path, overrides)

    return save_and_load


AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.upper().replace("ÉTÉ", "Été"),
    "lower case": CLEAN.replace("S1", "s1"),
    "stray spaces": re.sub(r'"([^"]+)"', r'" \1 "', CLEAN),
    "hyphens and spaces": CLEAN.replace("-", " ").replace("_", "-"),
    "a date in words": CLEAN.replace("2024-03-14T00:00:00", "14 March 2024"),
    "a TOML date": CLEAN.replace('"2024-03-14T00:00:00"', "2024-03-14T01:00:00+01:00"),
    "no-break spaces": CLEAN.replace(" = ", "\xa0=\xa0"),
}


def test_a_stray_byte_does_not_garble_the_accents_of_a_utf8_file(load):
    with pytest.raises(InputError, match="line 1: a character is not UTF-8"):
        load(b"# 10\xb0\n" + CLEAN.encode())


@pytest.mark.parametrize("name", AS_SAVED)
def test_a_scenario_as_people_save_it(load, name):
    scenario = load(AS_SAVED[name])
    assert (scenario.name, scenario.chief.orbit.altitude_km) == ("Été", 580.5)
    assert scenario == load(CLEAN)


def test_set_forgives_the_same_and_replaces_the_files_value(load):
    typed = [" Chief.Orbit.Altitude_KM = 500", "forces.DRAG=False", "Deputies.s0.mass_kg=80"]
    typed += ["simulation.runs=1e3", "name=2024", "thruster.Preset=Electric"]
    scenario = load(CLEAN, parse_assignments(typed))
    assert (scenario.chief.orbit.altitude_km, scenario.forces.drag) == (500, False)
    assert (scenario.simulation.runs, scenario.name) == (1000, "2024")
    assert (scenario.craft("S0").mass_kg, scenario.thruster.mode) == (80, "continuous")


def test_a_new_kind_drops_only_the_keys_that_it_lacks():
    changes = {"chief.orbit.argument_of_latitude_deg": 30, "chief.orbit.altitude_km": 500}
    orbit = load_scenario(
        "along-track", changes | {"chief.orbit.kind": "sun-synchronous"}
    ).chief.orbit
    assert (orbit.altitude_km, orbit.argument_of_latitude_deg) == (500, 30)


def test_a_plugins_options_and_a_windows_path(load, tmp_path):
    (tmp_path / "mes lois").mkdir()
    (tmp_path / "mes lois" / "é.py").touch()
    plugin = {"PATH": "mes lois\\é.py", "name": "Law", "options": {"Gain": " HCW"}}
    changes = {"formation.kind": "custom", "deputies.S1.guidance_plugin": plugin}
    loaded = load(CLEAN, changes).deputies[0].guidance_plugin
    assert (loaded.path.name, loaded.options) == ("é.py", {"Gain": " HCW"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("580.5", "580,5", "line 6.*decimal point"),
        ('"off"', "“off”", "straight quotation marks"),
        ('"Été"', '"C:\\data"', "single quotes"),
        ("[formation]", "[FORMATION]\n[formation]", "formation: given twice"),
        ("altitude_km", "ALTITUDE", "Did you mean altitude_km"),
        ("[formation]", "#" * 1_000_000, "over the limit of 1 MB"),
        ("580.5", "[" * 5000, "not valid TOML"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_says_why(load, old, new, message):
    with pytest.raises(InputError, match=f"scénario.toml: (?s:.*){message}"):
        load(CLEAN.replace(old, new))


def test_a_huge_input_file_is_refused_without_reading_it(load, tmp_path):
    with (tmp_path / "huge.oem").open("wb") as file:
        file.truncate(101_000_000)
    with pytest.raises(InputError, match=r"chief.orbit.path: .*over the limit of 100 MB"):
        load(CLEAN, {"chief.orbit": {"kind": "file", "path": "huge.oem"}})


WORDS = """chief orbit kind file path deputies name deputy formation faults 0 S0 thruster preset
axes simulation epoch custom requirements max_error_m local_time_h format"""
words = st.sampled_from(WORDS.split())
values = st.recursive(
    words | st.text(max_size=5) | st.floats() | st.integers() | st.booleans(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(words, inner, max_size=3),
    max_leaves=5,
)


@settings(seeded, max_examples=300)
@given(st.dictionaries(st.lists(words, min_size=1, max_size=3).map(".".join), values, max_size=2))
def test_any_override_gives_a_scenario_or_our_error(load, overrides):
    try:
        scenario = load(CLEAN, overrides)
    except InputError:
        return
    assert scenario.deputy_names


@seeded
@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.binary(max_size=6))
def test_any_damage_gives_a_scenario_or_our_error(load, at, cut, junk):
    try:
        scenario = load(CLEAN.encode()[:at] + junk + CLEAN.encode()[at + cut :])
    except InputError:
        return
    assert scenario.deputy_names
