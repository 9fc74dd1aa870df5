"""``[radar]``: the instrument, as far as it shapes the formation."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from formflight.scenarios.tables.base import Positive, Range, Table


class Radar(Table):
    """The radar. One craft transmits, and all of them receive."""

    prf_hz: Positive = 2680.0
    """Pulse repetition frequency."""
    wavelength_m: Annotated[float, Field(ge=1e-4, le=1e3)] = 0.0311
    """Of the carrier."""
    look_angle_deg: Annotated[float, Field(ge=0, lt=90)] = 27.8
    """From nadir."""
    look_side: Literal["right", "left"] = "right"
    """Seen along the direction of flight."""
    squint_deg: Annotated[float, Field(ge=-60, le=60)] = 0.0
    """Of the line of sight out of the zero-Doppler plane, positive forwards."""
    baseline_frame: Literal["zero-doppler", "hcw"] = "zero-doppler"
    """The frame of the interferometric baselines. "hcw" leaves out the Earth's rotation."""
    ground_resolution_m: Annotated[float, Field(ge=1e-3, le=1e5)] = 3.0
    """In ground range, of one look."""
    snr_db: Annotated[float, Field(ge=-20, le=50)] = 15.0
    """Signal-to-noise ratio of each image."""
    looks: Annotated[float, Field(ge=1, le=1e4)] = 4.0
    """The independent looks that are averaged in an interferogram."""
    coherence: Annotated[float, Field(ge=0.01, le=0.9999)] | None = None
    """The total coherence for the height error. By default from `snr_db` and the baseline."""
    min_correlation: Annotated[float, Field(gt=0, lt=1)] = 0.5
    """The correlation at which a baseline, across or along track, has become too long."""
    scene_correlation_time_s: Annotated[float, Field(gt=0, le=1e9)] = 0.015
    """In which the scene's coherence falls to 1/e. The default is for the sea."""
    max_radial_speed_m_s: Annotated[float, Field(ge=1e-6, le=1e4)] = 1.56
    """The speed that gives a phase of π on the shortest useful along-track baseline."""
    xti_baseline_m: Range | None = None
    """The useful perpendicular baselines, in place of those that the keys above give."""
    ati_baseline_m: Range | None = None
    """The useful along-track separations, in place of those that the keys above give."""

    @field_validator("xti_baseline_m", "ati_baseline_m")
    @classmethod
    def _in_order(cls, limits: list[float] | None) -> list[float] | None:
        if limits is not None and not 0 <= limits[0] < limits[1]:
            raise ValueError("give the shortest and then the longest length, such as [75, 150]")
        return limits
