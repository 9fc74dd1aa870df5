"""budget.html, written for a proposal's reviewer."""

from formflight.reports.campaign.wording import footer
from formflight.reports.page import (
    Headline,
    Headlines,
    Notice,
    Page,
    PageItem,
    Paragraph,
    Plot,
    Section,
    Table,
    number,
)
from formflight.studies.budget import figures, tables
from formflight.studies.budget.disposal import cheapest_in_words, lifetime_in_words
from formflight.studies.budget.drag import case_in_words
from formflight.studies.budget.mission import MissionBudget

_LINES_ACROSS = 6  # as many columns as fit a page


def budget_page(budget: MissionBudget) -> Page:
    parts = (_summary, _lines, _propellant, _over_the_mission, _inputs)
    return Page(
        budget.summary["name"],
        [part(budget, tables.hungriest(budget)) for part in parts],
        kind="Δv and propellant budget",
        subtitle=tables.life_in_words(budget).capitalize(),
        footer=footer(budget.summary),
    )


def notebook_items(budget: MissionBudget) -> list[PageItem]:
    name = tables.hungriest(budget)
    warnings = map(Notice, budget.summary["warnings"])
    return [
        _headlines(budget, name),
        *warnings,
        tables.lines_table(budget, name),
        _chart(budget, name),
    ]


def _summary(budget: MissionBudget, name: str) -> Section:
    return Section(
        "Summary",
        [
            _headlines(budget, name),
            Table(["Subject", "What was assumed"], list(_assumed(budget, name).items())),
            *map(Notice, budget.summary["warnings"]),
        ],
    )


def _headlines(budget: MissionBudget, name: str) -> Headlines:
    craft, campaign = budget.craft[name], budget.summary["campaign"]
    bare = sum(line["delta_v_m_s"] for line in craft["lines"])
    whose = f"For {name}, margins included" if budget.summary["deputies"] else "Margins included"
    totals = {other: each["total_delta_v_m_s"] for other, each in budget.craft.items()}
    busiest = max(totals, key=totals.__getitem__)
    if number(totals[busiest]) != number(totals[name]):  # a lighter craft, on less propellant
        whose += f". {busiest} needs more: {number(totals[busiest])} m/s"
    masses = f"{number(craft['wet_mass_kg'])} kg wet, {number(craft['dry_mass_kg'])} kg dry"
    good, percentile = (
        campaign["runs"] - campaign["failed_runs"],
        tables.assumed(budget)["percentile"],
    )
    confidence = Headline("Confidence", "None", "", f"One run of {campaign['span']}", "warning")
    if good > 1:
        weak = {"too-few-runs", "scaled-percentile"} & set(budget.summary["warning_codes"])
        note = f"Of {good:,} runs of {campaign['span']}; the simulated lines only"
        confidence = Headline(
            "Confidence", f"{percentile:g}", "%", note, "warning" if weak else "plain"
        )
    return Headlines(
        [
            Headline("Total Δv", number(craft["total_delta_v_m_s"]), "m/s", whose),
            Headline("Propellant", number(craft["propellant_kg"]), "kg", masses),
            Headline(
                "Margin", f"{tables.margin_percent(craft):.0f}", "%", f"On {number(bare)} m/s"
            ),
            confidence,
        ]
    )


def _assumed(budget: MissionBudget, name: str) -> dict[str, str]:
    summary, given, craft = budget.summary, tables.assumed(budget), budget.craft[name]
    dates = f"{summary['start']} to {summary['end']}."
    if given["latest_start"]:
        window = f"{given['start']} to {given['latest_start']}"
        dates += f" Of the launch window {window}, this start has the most drag."
    mass = f"The wet mass is fixed at {craft['wet_mass_kg']:g} kg; the dry mass is what is left."
    if given["dry_mass_kg"]:
        mass = (
            f"A dry mass of {given['dry_mass_kg']:g} kg, with a margin of "
            f"{given['dry_mass_margin_percent']:g} %; the wet mass follows."
        )
    return {
        "Mission": dates,
        "Propellant": _propellant_in_words(budget, name),
        "Mass": mass,
        "Margins": _margins_in_words(budget),
        "Drag": _drag_in_words(budget, name),
        "Disposal": _disposal_in_words(budget),
        "Left out": _left_out(budget, name),
    }


def _propellant_in_words(budget: MissionBudget, name: str) -> str:
    tanks, residual = budget.craft[name]["tanks"], tables.assumed(budget)["residual_percent"]
    text = " and ".join(
        f"{number(each['propellant_kg'])} kg at a specific impulse of "
        f"{each['specific_impulse_s']:g} s{f' ({tank})' * (len(tanks) > 1)}"
        for tank, each in tanks.items()
    )
    text += f", with residuals of {residual:g} %." if residual else "."
    if budget.summary["deputies"]:
        everyone_kg = sum(each["propellant_kg"] for each in budget.craft.values())
        text += f" All {len(budget.craft)} craft together carry {number(everyone_kg)} kg."
    return text


def _margins_in_words(budget: MissionBudget) -> str:
    if not tables.assumed(budget)["margin_rules"]:
        return "Set line by line, to no standard."
    changed = [
        key
        for key, each in budget.summary["assumptions"].items()
        if ("margin_percent" in key or key == "residual_percent") and not each["default"]
    ]
    rules = "After ESA's margin philosophy for science assessment studies (SRE-PA/2011.097)"
    return f"{rules}, but for those that the inputs give." if changed else f"{rules}."


def _drag_in_words(budget: MissionBudget, name: str) -> str:
    given, craft = tables.assumed(budget), budget.craft[name]
    if not given["drag_make_up"]:
        return "It is not made up: the orbit decays."
    line = next(line for line in craft["lines"] if line["key"] == "drag")
    text = f"{number(line['delta_v_m_s'])} m/s, for {case_in_words(given['solar_activity'])}."
    cases = tables.solar_cases(craft)
    other, words = "recorded-high", "95th percentile"
    if given["solar_activity"] == other:
        other, words = "recorded", "mean"
    if "recorded-high" in cases:
        text += (
            f" At the forecast's {words} it is {number(cases[other]['drag_m_s'])} m/s, and the "
            f"propellant {number(cases[other]['propellant_kg'])} kg."
        )
    return text


def _disposal_in_words(budget: MissionBudget) -> str:
    life = budget.summary["lifetime"]
    left = f"{life['perigee_km']:.0f} × {life['apogee_km']:.0f} km"
    text = (
        f"Left at {left} on {life['from']}, a craft re-enters in {lifetime_in_words(life)}, which "
        f"{'meets' if life['complies'] else 'does not meet'} the limit of {life['limit_years']:g}."
    )
    could_save = life["complies"] and life["cheapest"]["years"] != life["years"]
    return f"{text} {cheapest_in_words(life)}" if could_save else text


def _left_out(budget: MissionBudget, name: str) -> str:
    lines = {line["key"]: line for line in budget.craft[name]["lines"]}
    absent = {
        "keeping the inclination": lines["inclination"]["source"] == "left out",
        "the launcher's injection errors": "injection" not in lines,
        "residual propellant": not tables.assumed(budget)["residual_percent"],
        "the losses of long burns": True,
        "leaks and attitude control" + ", unless a line names them" * ("own" in lines): True,
    }
    text = "; ".join(words for words, out in absent.items() if out)
    return f"{text[0].upper()}{text[1:]}."


def _chart(budget: MissionBudget, name: str) -> Plot:
    caption = f"The lines of {name}, each with its total."
    return Plot(figures.lines_figure(budget.craft[name]), caption, "budget-lines")


def _lines(budget: MissionBudget, name: str) -> Section:
    return Section("Lines", [_chart(budget, name), tables.lines_table(budget, name, bases=True)])


def _propellant(budget: MissionBudget, name: str) -> Section:
    blocks: list[PageItem] = [tables.totals_table(budget), tables.tanks_table(budget, name)]
    by_craft = [tables.ordered_lines(craft) for craft in budget.craft.values()]
    columns = [
        [lines[0]["line"], *cells]
        for lines in zip(*by_craft, strict=True)
        if len(set(cells := [f"{line['total_m_s']:.2f}" for line in lines])) > 1
    ]
    caption = "The lines that differ between the craft, in m/s with their margins."
    for first in range(0, len(columns), _LINES_ACROSS):
        shown = ["Craft", *tables.craft_titles(budget).values()], *columns[first:][:_LINES_ACROSS]
        header, *rows = zip(*shown, strict=True)
        blocks.append(Table(header, rows, caption))
    return Section("Craft and tanks", blocks)


def _over_the_mission(budget: MissionBudget, name: str) -> Section:
    caption = f"What {name} has spent, margins included. The first and last burns stand apart."
    spending = figures.spending_figure(budget, budget.craft[name])
    blocks: list[PageItem] = [Plot(spending, caption, "spending")]
    if budget.summary["chief_drag_by_year"]:
        caption = "The model's drag on the chief in each year, before its margin."
        drag = Plot(figures.drag_figure(budget), caption, "drag-by-year")
        blocks += [tables.cases_table(budget, name), drag]
    return Section("Over the mission", blocks)


def _inputs(budget: MissionBudget, name: str) -> Section:
    campaign, data = budget.summary["campaign"], budget.summary["data"]
    given = [
        f"{key} = {value}"
        for key, value, origin, _ in tables.assumptions_table(budget).rows
        if origin == "given"
    ]
    return Section(
        "Inputs",
        [
            Paragraph(
                f"The simulation: runs {campaign['runs']:,}, span {campaign['span']} from "
                f"{campaign['epoch_utc'][:16].replace('T', ' ')} UTC, seed {campaign['seed']}, "
                f"engine {campaign['engine']}, formflight {campaign['versions']['formflight']}. "
                f"Space weather is from {data['space_weather']} and {data['solar_forecast']}. The "
                "time to re-entry is propagated under the mean forecast, for the craft that stays "
                "up longest."
            ),
            Paragraph(
                f"Given, in place of the defaults: {'; '.join(given) or 'nothing'}. The workbook "
                "lists every input."
            ),
        ],
    )
