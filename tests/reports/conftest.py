import json
import shutil
import subprocess

import pytest

import formflight
from formflight.orbits.constants import YEAR_S

HOSTILE = ["=1+1", "<script>x</script>", "[red]x", "../x"]


@pytest.fixture(scope="session")
def campaign(tmp_path_factory):
    """The bundled along-track, judged against a limit that it keeps and one that it breaks."""
    limits = {"max_delta_v_m_s_per_year": 1.0, "min_separation_m": 20.0}
    folder = tmp_path_factory.mktemp("results") / "natural"
    changes = {"requirements": limits}
    return formflight.verify(
        "along-track", overrides=changes, runs=40, replays=0, workers=1, out=folder, report=False
    ).results


@pytest.fixture
def copied(campaign, tmp_path):
    return shutil.copytree(campaign.folder, tmp_path / "copy")


@pytest.fixture
def year(copied):
    """The same campaign with its clock stretched, since a real year takes minutes."""
    import pandas as pd

    summary = json.loads((copied / "summary.json").read_text(encoding="utf-8"))
    history = pd.read_parquet(copied / "history.parquet")
    history["time_s"] *= YEAR_S / summary["duration_s"]
    history.to_parquet(copied / "history.parquet")
    summary |= {"duration_s": YEAR_S, "span": "365.2 days", "scaled_to_a_year": False}
    for deputy in summary["deputies"].values():
        deputy["months"] = [
            deputy["months"][0]
            | {"month": month, "duration_s": YEAR_S / 12, "delta_v_m_s_per_year": month / 10}
            for month in range(1, 13)
        ]
    (copied / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    return copied


@pytest.fixture(scope="session")
def hostile_names():
    return HOSTILE


@pytest.fixture(scope="session")
def hostile_scenario(tmp_path_factory):
    """One orbit, held against drag, in which every name means something to some program."""
    from formflight.scenarios.writing import save_scenario

    changes = {
        "name": "../<script>x</script>[red]x",
        "description": "=1+1",
        "simulation.duration_orbits": 1,
        "forces.gravity_degree": 4,
        "forces.solid_tides": False,
        "forces.ocean_tides": False,
        "chief.name": "@SUM(1)",
        "chief.orbit_control": "hold",
        "formation": {"kind": "custom"},
        "deputies": [
            {"name": name, "roe_m": {"dl": 100.0 * place, "dey": 50.0 * place, "diy": 80.0 * place}}
            for place, name in enumerate(HOSTILE, start=1)
        ],
        "requirements": {"max_delta_v_m_s_per_year": 1000.0, "probability": 0.5},
        "budget": {"years": 0.01, "lines": [{"name": name, "delta_v_m_s": 1} for name in HOSTILE]},
    }
    scenario = formflight.load_scenario("along-track", changes)
    return save_scenario(scenario, tmp_path_factory.mktemp("hostile"))


@pytest.fixture(scope="session")
def hostile(hostile_scenario):
    return formflight.run(hostile_scenario, runs=5, workers=1)


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Opens spreadsheets as a user would, and returns the workbooks that it saves."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice (soffice) is not on PATH")
    import openpyxl

    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('office').as_uri()}"

    def convert(*paths):
        out = tmp_path_factory.mktemp("converted")
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", out]
        subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
        return [openpyxl.load_workbook(out / f"{path.stem}.xlsx", data_only=True) for path in paths]

    return convert


@pytest.fixture(scope="module")
def browse():
    """Opens a page in headless Chromium, and returns it with its errors and requests."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program)

        def open_page(path):
            page, events = browser.new_page(offline=True), []
            page.on("console", lambda message: events.append(message.text))
            page.on("pageerror", lambda error: events.append(str(error)))
            page.on("request", lambda request: events.append(request.url))
            page.goto(path.as_uri())
            return page, [event for event in events if event != path.as_uri()]

        yield open_page
        browser.close()
