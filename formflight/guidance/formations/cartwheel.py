"""Another perigee."""

from formflight.guidance.tandems import drawing, members

__all__ = ["drawing", "members"]
