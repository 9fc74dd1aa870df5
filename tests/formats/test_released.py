"""What users saved or wrote against a release must go on working. Never edit the files here."""

import inspect
import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import formflight
from formflight.cli.app import app

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "interface.json").read_text(encoding="utf-8"))


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*path, key))
    else:
        yield path, value


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("format-*/**/*.toml")), ids=lambda path: path.stem
)
def test_a_saved_scenario_keeps_every_value(path):
    saved = dict(leaves(tomllib.loads(path.read_text(encoding="utf-8"))))
    loaded = dict(leaves(formflight.load_scenario(path).model_dump(mode="json")))
    assert {key: loaded.get(key) for key in saved} == saved


@pytest.mark.parametrize("saved", sorted(HERE.glob("format-*/results")))
def test_saved_results_open_whole_and_give_a_report_and_a_budget(saved, tmp_path):
    results = formflight.load_results(shutil.copytree(saved, tmp_path / "results"))
    summary = json.loads((saved / "summary.json").read_text(encoding="utf-8"))
    assert dict(leaves(summary)).items() <= dict(leaves(results.summary)).items()
    for name in ("runs", "history", "envelope"):
        table = pd.read_parquet(saved / f"{name}.parquet")
        pd.testing.assert_frame_equal(getattr(results, name)[table.columns], table)
    assert summary["name"] in formflight.report(results).html
    assert formflight.budget(results, years=0.1).totals["propellant_kg"].gt(0).all()


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_a_function_takes_its_released_arguments(name):
    released, signature = RELEASED["functions"][name], inspect.signature(getattr(formflight, name))
    signature.bind_partial(**dict.fromkeys(released["keywords"]))
    assert list(signature.parameters)[: len(released["positional"])] == released["positional"]
    required = {key for key, each in signature.parameters.items() if each.default is each.empty}
    assert required <= set(released["required"])


def test_the_released_classes_commands_and_flags_are_there(command):
    assert set(RELEASED["classes"]) <= set(formflight.__all__)
    command("--help")  # loads the commands
    commands = get_command(app).commands
    for name, flags in RELEASED["commands"].items():
        known = {flag for each in commands[name].params for flag in each.opts + each.secondary_opts}
        assert set(flags) <= known, name
