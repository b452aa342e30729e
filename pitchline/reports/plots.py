"""Plots as inline SVG."""

import io
import warnings
from collections.abc import Callable

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

INK, BLUE, RED, GREEN = "#1d2733", "#1f63a8", "#c2372b", "#2d7d4f"
SERIES = [BLUE, "#d9730d", GREEN, "#8347ad", "#0f8f99", "#a8641f", "#c2478f", "#5b6978"]
DRIVER_ANGLE = "driver angle, degrees"


def plot(x_label: str, y_label: str, draw: Callable[[Axes], None]) -> Markup:
    """The plot that `draw` makes on a prepared pair of axes."""
    style = {
        "svg.hashsalt": y_label,  # fixed identifiers
        "text.parse_math": False,  # a $ in a name is a $
        "axes.prop_cycle": cycler(color=SERIES),
        "svg.fonttype": "none",
        "font.size": 9.5,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": "#8593a2",
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.xmargin": 0,
        "axes.formatter.useoffset": False,
        "grid.color": "#e6eaee",
        "legend.frameon": False,
    }
    with matplotlib.rc_context(matplotlib.rcParamsDefault | style | {"backend": "svg"}):  # type: ignore[arg-type]
        figure = Figure(figsize=(10, 2.9))
        axes = figure.add_axes((0.075, 0.16, 0.91, 0.72), xlabel=x_label, ylabel=y_label)
        draw(axes)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=8, borderaxespad=0.2)
        text = io.StringIO()
        with warnings.catch_warnings(action="ignore"):  # the browser sets the text, so a missing glyph is no matter
            figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = text.getvalue()
    return Markup(svg[svg.index("<svg") :])
