"""The budget, against integrated burns and orbits, Orekit's drag and LibreOffice."""

import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import formflight
from formflight.orbits.constants import EARTH_GM, YEAR_S
from formflight.orbits.relative import states_to_roe
from formflight.scenarios.writing import save_scenario
from formflight.studies.budget import manoeuvres

NO_DRAG = {"budget.drag_make_up": False}
ELECTRIC = {
    "budget.specific_impulse_s": 2000,
    "budget.dry_mass_kg": 68,
    "budget.thrust_n": 0.001,
    "budget.lines": [{"name": "Attitude", "delta_v_m_s_per_year": 3, "margin_percent": 50}],
}
TWO_TANKS = {
    "budget.margin_rules": "esa",
    "budget.dry_mass_kg": 50,
    "budget.injection": {"semi_major_axis_km": 15, "inclination_deg": 0.1},
    "budget.tanks": [
        {
            "name": "main",
            "specific_impulse_s": 220,
            "thrust_n": 1,
            "lines": ["injection", "inclination", "Drag", "disposal"],
        }
    ],
}
RADIUS_M = 6.958e6
SPEED_M_S, MOTION = math.sqrt(EARTH_GM / RADIUS_M), math.sqrt(EARTH_GM / RADIUS_M**3)
PERIOD_S = 2 * math.pi / MOTION
CIRCLE = np.array([RADIUS_M, 0, 0, 0, 0.6 * SPEED_M_S, 0.8 * SPEED_M_S])


def coast(state, duration_s, push_m_s2=0.0):
    def rates(_, x):
        gravity = -EARTH_GM * x[:3] / np.linalg.norm(x[:3]) ** 3
        return np.r_[x[3:], gravity + push_m_s2 * x[3:] / np.linalg.norm(x[3:])]

    return solve_ivp(rates, (0, duration_s), state, "DOP853", rtol=1e-12, atol=1e-8).y[:, -1]


def burn(state, along=0.0, across=0.0):
    normal = np.cross(state[:3], state[3:])
    change = along * state[3:] / np.linalg.norm(state[3:]) + across * normal / np.linalg.norm(
        normal
    )
    return state + np.r_[0, 0, 0, change]


def axis_m(state):
    return 1 / (2 / np.linalg.norm(state[:3]) - state[3:] @ state[3:] / EARTH_GM)


def line_of(budget, craft, name):
    return budget.lines.set_index(["craft", "line"]).loc[craft, name]


@pytest.fixture(scope="module")
def written(campaign, tmp_path_factory):
    """The folders of a cold-gas budget, an electric one from the dry mass, and one of two tanks."""
    folders = [tmp_path_factory.mktemp(name) for name in ("gas", "electric", "tanks")]
    for folder, changes in zip(folders, ({}, ELECTRIC, TWO_TANKS), strict=True):
        formflight.budget(campaign, years=1.5, overrides=changes, out=folder)
    return folders


def craft_in(folder):
    document = json.loads((folder / "budget.json").read_text(encoding="utf-8"))
    return [*document["deputies"].values(), document["chief"]]


def rows_of(book):
    """The craft's cells by the row's label. A later row replaces an earlier of that label."""
    return {row[0]: list(row[3:]) for row in book["Budget"].iter_rows(values_only=True)}


def test_burning_the_propellant_gives_the_delta_v(written):
    for craft in [*craft_in(written[0]), *craft_in(written[1])]:
        thrust_n, wet_kg = 1.0, craft["wet_mass_kg"]
        flow_kg_s = thrust_n / (9.80665 * craft["specific_impulse_s"])
        time_s = np.linspace(0, craft["propellant_kg"] / flow_kg_s, 2001)
        gained = np.trapezoid(thrust_n / (wet_kg - flow_kg_s * time_s), time_s)
        assert gained == pytest.approx(craft["total_delta_v_m_s"], rel=1e-6)
        assert craft["total_impulse_n_s"] == pytest.approx(thrust_n * time_s[-1])
        assert craft["dry_mass_kg"] == pytest.approx(wet_kg - craft["propellant_kg"])
    assert craft_in(written[0])[0]["wet_mass_kg"] == 70
    assert craft_in(written[1])[0]["dry_mass_kg"] == pytest.approx(68)


def test_two_tanks_emptied_side_by_side_give_each_its_delta_v(written):
    craft = craft_in(written[2])[0]
    lines, mass_kg = pd.DataFrame(craft["lines"]), craft["wet_mass_kg"]
    left = {name: tank["propellant_kg"] for name, tank in craft["tanks"].items()}
    first, last = lines.key.isin(["injection", "acquisition"]), lines.key == "disposal"
    for phase in (lines[first], lines[~first & ~last], lines[last]):
        for line in [*phase.itertuples()] * 500:
            exhaust_m_s = 9.80665 * {"main": 220, "formation": 65}[line.tank]
            burnt_kg = mass_kg * (1 - math.exp(-line.total_m_s / 500 / exhaust_m_s))
            left[line.tank], mass_kg = left[line.tank] - burnt_kg, mass_kg - burnt_kg
    for name, tank in craft["tanks"].items():
        assert left[name] == pytest.approx(0.02 / 1.02 * tank["propellant_kg"], rel=1e-3)
        assert tank["delta_v_m_s"] == pytest.approx(lines.total_m_s[lines.tank == name].sum())
    assert mass_kg - sum(left.values()) == pytest.approx(1.2 * 50) == craft["dry_mass_kg"]
    margins = lines.set_index("key").margin_percent
    assert margins[["disposal", "drag", "keeping", "avoidance"]].tolist() == [5, 5, 100, 100]


def test_injection_errors_cost_a_hohmann_transfer_and_a_turn_of_the_plane(written):
    line = next(each for each in craft_in(written[2])[-1]["lines"] if each["key"] == "injection")
    raising = SPEED_M_S - math.sqrt(EARTH_GM / (RADIUS_M + 15e3))
    turning = 2 * SPEED_M_S * math.sin(math.radians(0.05))
    assert line["delta_v_m_s"] == pytest.approx(raising + turning, rel=0.003)


def test_a_margin_that_is_given_outranks_the_rules(campaign):
    def margin(**given):
        changes = NO_DRAG | {"budget.margin_rules": "esa", "budget.margin_percent": given}
        return line_of(formflight.budget(campaign, overrides=changes), "S0", "Drag make-up")

    assert margin(drag=25).margin_percent == 25
    as_version_0_1_saved = dict.fromkeys(("acquisition", "keeping", "reconfiguration", "drag"), 25)
    assert margin(**as_version_0_1_saved, avoidance=100, disposal=5).margin_percent == 5


def test_the_inclination_costs_what_envisat_spent(campaign):
    """6.3 m/s a year from 2004 to 2009, by the International DORIS Service's manoeuvre history."""
    rate = manoeuvres.inclination_keeping_m_s2(7159.5e3, math.radians(98.55), math.radians(150))
    assert rate * YEAR_S == pytest.approx(6.3, rel=0.03)
    kept, drifting = (
        line_of(formflight.budget(campaign, overrides=NO_DRAG | changes), "S2", "Inclination")
        for changes in ({}, {"budget.inclination_keeping": False})
    )
    assert (kept.delta_v_m_s, "21:1" in kept.basis) == (pytest.approx(5 * 7, rel=0.03), True)
    assert (drifting.delta_v_m_s, drifting.source) == (0, "left out")


def test_the_cheapest_disposal_just_meets_the_limit(campaign):
    def lifetime(**keys):
        changes = {f"budget.{key}": value for key, value in keys.items()}
        drawn = formflight.budget(campaign, overrides=NO_DRAG | changes)
        assert ("stays-too-long" in drawn.summary["warning_codes"]) != drawn.summary["lifetime"][
            "complies"
        ]
        return drawn.summary["lifetime"], line_of(drawn, "S0", "Disposal").delta_v_m_s

    (usual, usual_m_s), (cheapest, cheapest_m_s) = lifetime(), lifetime(disposal="cheapest")
    # Orekit's DSST, which leaves out that a polar orbit flies above its mean radius, gives 5.2.
    assert (usual["years"], usual["complies"]) == (pytest.approx(5.2, rel=0.06), False)
    assert cheapest["complies"]
    assert usual_m_s < cheapest_m_s == usual["cheapest"]["delta_v_m_s"]
    assert not lifetime(disposal_altitude_km=cheapest["perigee_km"] + 1)[0]["complies"]
    with_a_sail, cost_m_s = lifetime(disposal="cheapest", disposal_area_m2=10)
    assert (with_a_sail["complies"], cost_m_s) == (True, 0)


def test_a_launch_window_gives_the_start_with_the_most_drag(campaign):
    """The forecast's next maximum comes at the end of 2034."""
    window = {"budget.start": "2031-06-01", "budget.latest_start": "2036-06-01"}
    drawn = formflight.budget(
        campaign, years=1, overrides=window | {"budget.disposal_altitude_km": 200}
    )
    assert "2034-01" < drawn.summary["start"] < "2035-07"
    mean, high = (
        (drawn.craft["S2"]["solar_cases"] | drawn.craft["S2"]["forecast_cases"])[case]["drag_m_s"]
        for case in ("recorded", "recorded-high")
    )
    assert line_of(drawn, "S2", "Drag make-up").delta_v_m_s == mean < high / 2


def test_the_latex_holds_the_lines_and_keeps_names_as_text(hostile, tmp_path):
    lines = [{"name": r"[50%] \input{x} & $_#", "delta_v_m_s": 1.5}]
    lines.append({"name": "Δv ≤ 3σ, Λλ", "delta_v_m_s": 1})
    drawn = formflight.budget(
        hostile, overrides={"budget.lines": lines}, out=tmp_path, figures="svg"
    )
    text = (tmp_path / "budget.tex").read_text(encoding="utf-8")
    assert r"{[}50\%{]} \textbackslash{}input\{x\} \& \$\_\# & entered & 1.50 & 0 & 1.50 \\" in text
    assert r"$\Delta v$ $\leq$ 3$\sigma$, $\Lambda$$\lambda$ & entered" in text
    assert f" & {drawn.totals.total_delta_v_m_s.max():.2f} \\\\" in text
    assert "Formation keeping" in drawn._repr_html_()
    formflight.budget(hostile, overrides=NO_DRAG, out=tmp_path, overwrite=True)
    assert not list(tmp_path.glob("figures/*"))


def test_the_summary_names_a_lighter_craft_that_needs_more_delta_v(copied, tmp_path, undrawn):
    scenario = formflight.load_scenario(copied / "scenario.toml", {"chief.mass_kg": 700})
    save_scenario(scenario, copied)
    own = {"budget.lines": [{"name": "Own", "delta_v_m_s": 100, "craft": ["S1"]}]}
    drawn = formflight.budget(copied, overrides=NO_DRAG | own, out=tmp_path / "budget")
    most = drawn.totals.total_delta_v_m_s.max()
    assert f"For S2, margins included. S1 needs more: {most:.0f} m/s" in drawn._repr_html_()


def test_electric_power(written):
    gas, electric = (craft_in(folder)[0] for folder in written[:2])
    assert gas["mean_power_w"] is None
    assert electric["thrusting_power_w"] == pytest.approx(19.6133)  # 1 mN at 19,613 m/s and 50 %
    jet_j = electric["propellant_kg"] * 19613.3**2 / 2
    assert electric["mean_power_w"] * 1.5 * YEAR_S == pytest.approx(jet_j / 0.5)


def test_libreoffice_recalculates_the_same_totals(written, libreoffice, tmp_path):
    paths = [tmp_path / f"{name}.xlsx" for name in ("gas", "electric", "tanks", "edited")]
    for path, folder in zip(paths, [*written, written[0]], strict=True):
        book = openpyxl.load_workbook(folder / "budget.xlsx")
        if path.stem == "edited":
            next(row for row in book["Budget"] if row[0].value == "Disposal")[2].value = 30
        book.save(path)  # which drops every stored value
    assert rows_of(openpyxl.load_workbook(paths[0], data_only=True))["Total Δv (m/s)"][0] is None

    *books, edited = libreoffice(*paths)
    for folder, book in zip(written, books, strict=True):
        rows = rows_of(book)
        for label, key in {
            "Total Δv (m/s)": "total_delta_v_m_s",
            "Propellant (kg)": "propellant_kg",
            "Wet mass (kg)": "wet_mass_kg",
            "Total impulse (N s)": "total_impulse_n_s",
        }.items():
            assert rows[label] == pytest.approx([each[key] for each in craft_in(folder)], rel=1e-12)
        stored = openpyxl.load_workbook(folder / "budget.xlsx", data_only=True)
        for ours, theirs in zip(stored["Budget"].values, book["Budget"].values, strict=True):
            if isinstance(ours[3], float):
                assert ours[3:] == pytest.approx(theirs[3:], rel=1e-12)

    craft = craft_in(written[0])[0]
    total = craft["total_delta_v_m_s"] + 0.25 * craft["lines"][5]["delta_v_m_s"]
    propellant = 70 * (1 - math.exp(-total / (65 * 9.80665)))
    assert rows_of(edited)["Propellant (kg)"][0] == pytest.approx(propellant, rel=1e-12)


def test_the_csv_file_and_the_page_hold_the_same_table(written):
    table, craft = pd.read_csv(written[1] / "budget.csv"), craft_in(written[1])[0]
    *lines, total = table[table["craft"] == "S0"].itertuples()
    assert [line.total_m_s for line in lines] == pytest.approx(
        [line["delta_v_m_s"] * (1 + line["margin_percent"] / 100) for line in craft["lines"]]
    )
    assert (lines[-1].line, lines[-1].source, lines[-1].total_m_s) == ("Attitude", "entered", 6.75)
    assert total.total_m_s == pytest.approx(sum(line.total_m_s for line in lines))
    assert total.propellant_kg == pytest.approx(craft["propellant_kg"])
    page = (written[1] / "budget.html").read_text(encoding="utf-8")
    assert all(f">{line.total_m_s:.2f}<" in page for line in lines)


def test_a_scaled_percentile_does_not_pass_for_a_years(campaign):
    budget = formflight.budget(campaign, years=3, overrides=NO_DRAG | {"budget.percentile": 90})
    line = line_of(budget, "S1", "Formation keeping")
    spent = campaign.runs.query("deputy == 'S1'")["delta_v_m_s"].quantile(0.9)
    assert line["delta_v_m_s"] == pytest.approx(spent * 3 * YEAR_S / campaign.summary["duration_s"])
    assert line["source"] == "scaled"
    assert "5 orbits and scaled to 3 years: not the percentile of a year" in line["basis"]
    assert any("not that of a year" in warning for warning in budget.summary["warnings"])


def test_only_a_life_flown_in_full_counts_as_simulated(year):
    whole, longer = (formflight.budget(year, years=n, overrides=NO_DRAG) for n in (1, 5))
    assert line_of(whole, "S0", "Formation keeping")["source"] == "simulated"
    assert "not the percentile of the mission" in line_of(longer, "S0", "Formation keeping").basis
    assert not any("not that of a year" in warning for warning in longer.summary["warnings"])


def test_drag_agrees_with_what_orekit_flew(hostile):
    years = 0.99 * hostile.summary["duration_s"] / YEAR_S  # the whole would be the flight's own
    drawn = line_of(formflight.budget(hostile, years=years), "@SUM(1)", "Drag make-up")
    flown = hostile.summary["chief"]["drag_make_up_m_s_per_year"] * years
    assert drawn.source == "closed form"
    # The orbit's eccentricity, which moves it by 8 km, is left out of the closed form.
    assert drawn["delta_v_m_s"] == pytest.approx(flown, rel=0.02)


def test_drag_follows_the_solar_cycle(campaign, written):
    near_maximum = craft_in(written[0])[0]["solar_cases"]
    low, recorded, high = (case["drag_m_s"] for case in near_maximum.values())
    assert 10 * low < recorded < high
    quiet = formflight.budget(campaign, years=1.5, overrides={"budget.start": "2019-01-01"})
    assert low < line_of(quiet, "S0", "Drag make-up")["delta_v_m_s"] < 3 * low


def test_acquisition_starts_from_the_relative_elements(hostile):
    budget = formflight.budget(hostile, overrides=NO_DRAG | {"budget.deployment_m_s": 0})
    # δe of 200 m, δi of 320 m and δλ of 400 m, less J2's short-period terms.
    expected = MOTION * (200 / 2 + 320) + 2 * 400 / (3 * 7 * 86400)
    acquisition = line_of(budget, "../x", "Formation acquisition")["delta_v_m_s"]
    assert acquisition == pytest.approx(expected, rel=0.01)
    assert line_of(budget, "@SUM(1)", "Formation acquisition")["delta_v_m_s"] == 0


def test_the_transfer_burns_reach_the_relative_elements():
    def cost(**change):
        elements = [change.get(key, 0.0) for key in ("da", "dl", "dex", "dey", "dix", "diy")]
        return manoeuvres.transfer_delta_v(np.array(elements), MOTION, 3 * PERIOD_S)

    tilted = burn(CIRCLE, across=cost(dix=300))
    assert states_to_roe(CIRCLE, tilted) == pytest.approx([0, 0, 0, 0, 300, 0], abs=0.1)
    half = cost(dex=200) / 2
    eccentric = burn(coast(burn(CIRCLE, half), PERIOD_S / 2), -half)
    reached = states_to_roe(coast(CIRCLE, PERIOD_S / 2), eccentric)
    assert reached[[0, 2, 3]] == pytest.approx([0, 200, 0], abs=0.1)
    half = cost(dl=500) / 2
    drifted = burn(coast(burn(CIRCLE, -half), 3 * PERIOD_S), half)
    reached = states_to_roe(coast(CIRCLE, 3 * PERIOD_S), drifted)
    assert reached == pytest.approx([0, 500, 0, 0, 0, 0], abs=0.1)


def test_avoidance_and_disposal_reach_their_radii():
    dodged = coast(burn(CIRCLE, manoeuvres.avoidance_delta_v(200, MOTION) / 2), PERIOD_S / 2)
    assert np.linalg.norm(dodged[:3]) - RADIUS_M == pytest.approx(200, abs=0.1)
    lowered = burn(CIRCLE, -manoeuvres.perigee_lowering_delta_v(RADIUS_M, RADIUS_M, 6.678e6))
    assert 2 * axis_m(lowered) - RADIUS_M == pytest.approx(6.678e6, abs=0.1)
    push_m_s2 = manoeuvres.spiral_delta_v(RADIUS_M, 6.678e6) / (20 * PERIOD_S)
    assert axis_m(coast(CIRCLE, 20 * PERIOD_S, -push_m_s2)) == pytest.approx(6.678e6, abs=50)


def test_assumptions_from_a_file_as_notepad_saves_it(command, campaign, tmp_path):
    text = "[budget]\r\nyears = 2\r\ndrag_make_up = false\r\nmargin_percent.disposal = 10\r\n"
    text += 'lines = [{name = "Wheel\xa0unloading", delta_v_m_s = 1}]'
    (tmp_path / "mine.toml").write_bytes(text.encode("utf-16"))
    words = ("budget", campaign.folder, "--assumptions", "mine.toml", "--out", "b")
    assert command(*words, "--set", "budget.percentile=99")[0] == 0
    shown = json.loads((tmp_path / "b/budget.json").read_text(encoding="utf-8"))["assumptions"]
    given = {key: each["value"] for key, each in shown.items() if not each["default"]}
    assert given == {
        "years": 2,
        "percentile": 99,
        "drag_make_up": False,
        "margin_percent.disposal": 10,
    }
    assert "S0,Wheel unloading,entered" in (tmp_path / "b/budget.csv").read_text(encoding="utf-8")
    status, _, errors = command(*words)
    assert (status, "--overwrite" in errors) == (2, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--years", "0"], "budget.years"),
        (["--years", "nan"], "budget.years"),
        (["--set", "spacecraft.mass_kg=5"], "only the keys of [budget]"),
        (["--set", "budget.percentil=99"], "percentile"),
        (["--set", "budget.specific_impulse_s=1"], "over 99 % propellant"),
        (["--set", 'budget.lines=[{name="A", delta_v_m_s=1, craft=["S9"]}]'], "no craft 'S9'"),
        (["--set", 'budget.tanks=[{name="A", specific_impulse_s=9, lines=["drug"]}]'], "no line"),
        (["--set", "budget.latest_start=2023-01-01"], "the window opens on 2024-01-01"),
        (["--set", "budget.dry_mass_margin_percent=20"], "no budget.dry_mass_kg"),
        (["--assumptions", "absent.toml"], "absent.toml"),
        (["--figures", "jpg"], "svg, pdf, png"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(command, campaign, tmp_path, words, message):
    no_drag = ("--set", "budget.drag_make_up=false")
    status, _, errors = command("budget", campaign.folder, "--out", "b", *no_drag, *words)
    assert (status, message in errors) == (2, True), errors
    assert not list(tmp_path.iterdir())
