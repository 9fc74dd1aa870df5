"""``[formation]``: the kinds of formation."""

from typing import Annotated

from pydantic import Field

from formflight.scenarios.tables.formation.base import MOST_SATELLITES, Custom
from formflight.scenarios.tables.formation.lines import AlongTrack, CrossTrack, Line
from formflight.scenarios.tables.formation.phases import Phases, Standard

__all__ = ["MOST_SATELLITES", "AlongTrack", "CrossTrack", "Custom", "Formation", "Line"]

Formation = Annotated[Standard | Phases | Custom, Field(discriminator="kind")]
