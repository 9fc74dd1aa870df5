"""``[trade]``."""

from formflight.scenarios.tables.base import Table


class Trade(Table):
    """The ``[trade]`` table."""
