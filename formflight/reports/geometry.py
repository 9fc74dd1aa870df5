"""A formation's relative trajectories, seen along each axis of the HCW and zero-Doppler frames."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from formflight.reports import style
from formflight.support.arrays import Flags, Floats

GEOMETRY_CAPTION = (
    "Each deputy's position from the chief (+). Heavy arcs are inside the imaging regions; a dot "
    "marks the start. Every axis has its own scale."
)
_VIEWS = ((1, 0), (2, 0), (1, 2))
_AXIS_NAMES = ("Radial", "Along-track", "Cross-track")
_LEAST_EXTENT_M = 0.01  # below this an axis would magnify rounding


def geometry_figure(
    hcw: Mapping[str, Floats],
    zero_doppler: Mapping[str, Floats],
    imaging: ArrayLike,
    *,
    joined: bool = True,
) -> Figure:
    """Three views in each frame, of positions (n, 3) in metres by deputy.

    ``imaging`` (n,) is true inside the regions. With ``joined`` false the samples are drawn as
    points, for a history that is thinned to a few samples an orbit.
    """
    figure, panels = style.new_figure(2, 3, height_in=5.6, margins=style.Margins(between_rows=0.9))
    inside = np.asarray(imaging, dtype=bool)
    for row, (frame, tracks) in enumerate({"HCW": hcw, "Zero-Doppler": zero_doppler}.items()):
        for panel, view in zip(panels[3 * row :], _VIEWS, strict=False):
            _draw_view(panel, tracks, view, inside, joined)
        style.set_title(panels[3 * row], f"{frame} frame")
    style.add_legend(figure)
    return figure


def _draw_view(
    panel: Axes,
    tracks: Mapping[str, Floats],
    view: tuple[int, int],
    inside: Flags,
    joined: bool,
) -> None:
    for index, (name, track) in enumerate(tracks.items()):
        look = style.series_style(index, linewidth=0.9)
        across, up = track[:, view].T
        imaged = np.where(inside, up, np.nan)
        if joined:
            panel.plot(across, up, label=name, **look)
            panel.plot(across, imaged, color=look["color"], linewidth=2.8, zorder=3)
        else:
            panel.plot([], [], label=name, **look)
            panel.plot(across, up, ".", color=look["color"], markersize=1, alpha=0.25)
            panel.plot(across, imaged, ".", color=look["color"], markersize=2.5, zorder=3)
        panel.plot(across[:1], up[:1], "o", color=look["color"], markersize=4.5, zorder=4)
    panel.plot(0, 0, "+", color=style.INK, markersize=9, zorder=5)
    panel.set(xlabel=f"{_AXIS_NAMES[view[0]]} (m)", ylabel=f"{_AXIS_NAMES[view[1]]} (m)")
    panel.ticklabel_format(useOffset=False)
    panel.locator_params(nbins=4)
    if np.ptp(panel.get_xlim()) < _LEAST_EXTENT_M:
        panel.set_xlim(-_LEAST_EXTENT_M, _LEAST_EXTENT_M)
    if np.ptp(panel.get_ylim()) < _LEAST_EXTENT_M:
        panel.set_ylim(-_LEAST_EXTENT_M, _LEAST_EXTENT_M)
