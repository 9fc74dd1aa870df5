"""Space weather for NRLMSISE-00, as a table in CelesTrak's CSSI format."""

import re
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

from formflight.data.sources import data_files, read_data
from formflight.errors import InputError

# F10.7 in solar flux units, and Ap: the long-term levels of ECSS-E-ST-10-04C.
SOLAR_ACTIVITY_LEVELS = {"low": (65.0, 0), "mean": (140.0, 15), "high": (250.0, 45)}

_YEARS = range(1957, 2151)  # past both ends of the planetary ephemeris
_ROW = re.compile(r"[12]\d{3} [ 01]\d [ 0-3]\d[ \d.-]{120}")
_AP_COLUMNS = slice(46, 82)
_FLUX_COLUMN = 92
_SECTIONS = ("OBSERVED", "DAILY_PREDICTED", "MONTHLY_PREDICTED")


class WeatherSpan(NamedTuple):
    observed_until: date
    predicted_until: date
    observed_from: date


@cache
def _sections(path: Path) -> list[list[str]]:
    """The rows of each section. A file may lack the predictions."""
    text = read_data(path).decode("ascii", errors="replace")
    bodies = [text.partition(f"BEGIN {name}")[2].partition("END ")[0] for name in _SECTIONS]
    sections = [[f"{row}\n" for row in body.splitlines() if row.strip()] for body in bodies]
    faulty = [row for rows in sections for row in rows if not _ROW.match(row)]
    if faulty or len(sections[0]) < 2:
        cause = f"the row {faulty[0][:20].strip()!r}... is cut" if faulty else "no observed rows"
        raise InputError(
            f"{path} is not a space-weather table in CelesTrak's text format ({cause}). Fetch "
            "SW-All.txt again."
        )
    return sections


def _recorded() -> list[list[str]]:
    return _sections(data_files("space_weather")[0])


def _day(row: str) -> date:
    return date(int(row[:4]), int(row[4:7]), int(row[7:10]))


def weather_span() -> WeatherSpan:
    """The dates that the recorded table's observations and predictions reach."""
    observed, *_ = sections = _recorded()
    last_row = [rows[-1] for rows in sections if rows][-1]
    return WeatherSpan(_day(observed[-1]), _day(last_row), _day(observed[0]))


def weather_table(solar_activity: str) -> str:
    """A steady level, or the recorded table continued at the mean level where it ends."""
    months = [date(year, month, 1) for year in _YEARS for month in range(1, 13)]
    if solar_activity == "recorded":
        observed, daily, monthly = _recorded()
        last = weather_span().predicted_until
        daily, monthly = ([_completed(row) for row in rows] for rows in (daily, monthly))
        monthly += [_steady_row(month, "mean") for month in months if month > last]
    else:
        observed, daily = [_steady_row(months[0], solar_activity)], []
        monthly = [_steady_row(month, solar_activity) for month in months[1:]]
    # Orekit needs every section to be there, the daily one with a row.
    sections = [observed, daily or [monthly.pop(0)], monthly, []]
    return "".join(
        f"BEGIN {name}\n{''.join(rows)}END {name}\n"
        for name, rows in zip([*_SECTIONS, "MONTHLY_FIT"], sections, strict=True)
    )


def _completed(row: str) -> str:
    """CelesTrak's predictions leave blank the flux's qualifier, and the monthly ones Ap too."""
    indices = row if row[_AP_COLUMNS].strip() else _steady_row(_day(row), "mean")
    return f"{indices[:_FLUX_COLUMN]}{row[_FLUX_COLUMN:98]} 0{row[100:]}"


def _steady_row(day: date, level: str) -> str:
    flux, ap = SOLAR_ACTIVITY_LEVELS[level]
    unused_kp = "  0" * 8 + "   0"
    return (
        f"{day:%Y %m %d}    0  0{unused_kp}{f'{ap:4d}' * 9} 0.0 0   0"
        f"{flux:6.1f} 0{f'{flux:6.1f}' * 5}\n"
    )
