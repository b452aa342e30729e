"""Plots as inline SVG."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from pitchline.graphics.matplotlib_settings import pinned_settings

INK = "#1d2733"
GREY = "#8593a2"
BLUE = "#1f63a8"
RED = "#c2372b"
GREEN = "#2d7d4f"
SERIES = [BLUE, "#d9730d", GREEN, "#8347ad", "#0f8f99", "#a8641f", "#c2478f", "#5b6978"]
DRIVER_ANGLE = "driver angle, degrees"


@contextmanager
def house_style(more: dict[str, Any]) -> Iterator[None]:
    """Inside, plots are drawn in the style of our reports, with `more` of matplotlib's settings."""
    style = {
        "text.parse_math": False,  # a $ in a name is a $
        "axes.prop_cycle": cycler(color=SERIES),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.xmargin": 0,
        "axes.formatter.useoffset": False,
        "grid.color": "#e6eaee",
        "legend.frameon": False,
    }
    with pinned_settings(style | more):
        yield


def zero_line(axes: Axes) -> None:
    """Draw a thin line at y = 0, under the data."""
    axes.axhline(0, color=GREY, lw=0.8, zorder=1)


def legend(axes: Axes) -> None:
    """Put a legend in a row above the axes, if anything in them has a label."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=8, borderaxespad=0.2)


def plot(x_label: str, y_label: str, draw: Callable[[Axes], None], height: float = 2.9) -> Markup:
    """The plot that `draw` makes on a prepared pair of axes, with identifiers that never change."""
    with house_style({"svg.hashsalt": y_label, "svg.fonttype": "none", "font.size": 9.5}):
        figure = Figure(figsize=(10, height))
        axes = figure.add_axes((0.075, 0.47 / height, 0.91, 1 - 0.81 / height), xlabel=x_label, ylabel=y_label)
        draw(axes)
        legend(axes)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = text.getvalue()
    return Markup(svg[svg.index("<svg") :])
