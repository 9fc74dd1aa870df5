"""Space weather for NRLMSISE-00, as a table in CelesTrak's CSSI format."""

from datetime import date
from functools import cache
from typing import NamedTuple

from formflight.data.sources import find_data

# F10.7 in solar flux units, and Ap: the long-term levels of ECSS-E-ST-10-04C.
SOLAR_ACTIVITY_LEVELS = {"low": (65.0, 0), "mean": (140.0, 15), "high": (250.0, 45)}

_FILE = "SpaceWeather-All-v1.2.txt"
_YEARS = range(1957, 2151)  # past both ends of the planetary ephemeris


class WeatherSpan(NamedTuple):
    observed_until: date
    predicted_until: date


@cache
def _recorded() -> str:
    return find_data(_FILE).read_text(encoding="ascii", errors="replace")


def weather_span() -> WeatherSpan:
    """The last dates of the recorded table's observations and of its predictions."""

    def last_date(section: str) -> date:
        last_row = _recorded().partition(f"END {section}")[0].rstrip().rpartition("\n")[2]
        year, month, day = (int(part) for part in last_row.split()[:3])
        return date(year, month, day)

    return WeatherSpan(last_date("OBSERVED"), last_date("MONTHLY_PREDICTED"))


def weather_table(solar_activity: str) -> str:
    """A steady level, or the recorded table continued at the mean level where it ends."""
    months = [date(year, month, 1) for year in _YEARS for month in range(1, 13)]
    if solar_activity == "recorded":
        last = weather_span().predicted_until
        head = _recorded().partition("END MONTHLY_PREDICTED")[0]
        rows = [_steady_row(month, "mean") for month in months if month > last]
    else:
        rows = [_steady_row(month, solar_activity) for month in months]
        head = (
            f"BEGIN OBSERVED\n{rows.pop(0)}END OBSERVED\n"
            f"BEGIN DAILY_PREDICTED\n{rows.pop(0)}END DAILY_PREDICTED\n"
            "BEGIN MONTHLY_PREDICTED\n"
        )
    # Orekit needs the last section to be there, even if it is empty.
    return head + "".join(rows) + "END MONTHLY_PREDICTED\nBEGIN MONTHLY_FIT\nEND MONTHLY_FIT\n"


def _steady_row(day: date, level: str) -> str:
    flux, ap = SOLAR_ACTIVITY_LEVELS[level]
    unused_kp = "  0" * 8 + "   0"
    return (
        f"{day:%Y %m %d}    0  0{unused_kp}{f'{ap:4d}' * 9} 0.0 0   0"
        f"{flux:6.1f} 0{f'{flux:6.1f}' * 5}\n"
    )
