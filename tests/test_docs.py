"""Runs the manual. Each page goes from top to bottom, in a folder that holds only examples/.

A block whose first line is ``# name.ext`` is saved under that name. Of the others, ``python``
blocks are executed, and the ``$ formflight`` lines of ``console`` blocks are run.
"""

import json
import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import jsonschema
import pytest

import formflight
from formflight.scenarios.reading import bundled_path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def page_name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(console|python)", text_of(page))],
    ids=page_name,
)
def test_the_commands_and_code_of_a_page_run(page, command, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.syspath_prepend(tmp_path)
    names = {"__name__": "__main__"}
    for language, block in BLOCK.findall(text_of(page)):
        if saved := re.match(r"# (\S+\.\w+)\n", block):
            body = block if language in ("toml", "python") else block[saved.end() :]
            (tmp_path / saved[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "console":
            for line in re.findall(r"^\$ (.*)", block.replace("\\\n", " "), re.MULTILINE):
                program, *words = shlex.split(line, comments=True)
                expected = re.search(r"# exits (\d+)", line)
                status, _, errors = command(*words)
                assert program == "formflight"
                assert status == (int(expected[1]) if expected else 0), f"{line}\n{errors}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", BLOCK.sub("", text_of(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_api_page_lists_every_export():
    listed = set(re.findall(r"`(\w+)", text_of(ROOT / "docs" / "api.md")))
    assert set(formflight.__all__) - listed == set()


def test_the_generated_pages_are_current():
    tool = runpy.run_path(str(ROOT / "tools" / "write_scenario_reference.py"))
    for name, text in tool["documents"]().items():
        assert text_of(ROOT / "docs" / name) == text, "run tools/write_scenario_reference.py"


def test_the_schema_takes_the_bundled_scenarios_and_refuses_a_misspelt_key():
    schema = json.loads(text_of(ROOT / "docs" / "scenario.schema.json"))
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for name in formflight.list_scenarios():
        document = tomllib.loads(text_of(bundled_path(name)))
        validator.validate(document)
        assert not validator.is_valid(document | {"spacecraft": {"mas_kg": 70}})
