"""``[budget]``."""

from formflight.scenarios.tables.base import Table


class Budget(Table):
    """The ``[budget]`` table."""
