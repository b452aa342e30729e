"""The values and plots of a gear pair's section of the report, which `report.html` lays out."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from pitchline.graphics.plots import BLUE, DRIVER_ANGLE, GREEN, GREY, RED, plot, zero_line
from pitchline.graphics.views import View, swept_view
from pitchline.mechanisms.gears.pair import GearPair
from pitchline.mechanisms.gears.scene import film_frames
from profiles.curves.shapes import Circle
from profiles.gears.blends import Blend
from profiles.gears.checks import teeth_without_undercut
from profiles.gears.conjugate import FullRolling
from profiles.gears.meshing import Mesh
from profiles.gears.pair import least_radius
from profiles.gears.yoke import ripple
from profiles.geometry.plane import Floats, Vectors

_RATIO = "driver speed over driven speed"
_ACCELERATION = "rad/s² at a driver speed of 1 rad/s"
_SLIDER_UNITS = {"slider displacement": "mm", "slider speed": "mm/s", "slider acceleration": "mm/s²"}
_MARGIN = 0.02  # round the drawing, as a share of its size
_CLOSE_UP = 9  # modules across the picture of the mesh
_BACKLASH_MARGIN = 0.002  # mm above and below its plot
_BLEND_WIDTHS = 2.5  # a blend's plot reaches this many times as far from the corner as the blend does
_AT_CORNER = 1e-6  # rad


class _BlendRow(NamedTuple):
    """One kind of blend: its `key` in a job, its minimum `radius`, and the `teeth` that avoid undercut with it."""

    title: str
    key: str
    rolling: FullRolling
    radius: float
    teeth: int


def gears_section(pair: GearPair) -> dict[str, Any]:
    """What the template shows of a pair, its blends and its yoke."""
    pitch_lines = _pitch_lines(pair)
    return {
        "pair": pair,
        "summary": pair.summary,
        "pitch_lines": pitch_lines,
        "view": _view(pair, pitch_lines),
        "close_up": View.close_up(0j, _CLOSE_UP * pair.solved.module) if pair.mesh else None,
        "film": film_frames(pair),
        "plots": _plots(pair),
        **_blends(pair),
        **_yoke(pair),
    }


def _pitch_lines(pair: GearPair) -> dict[str, Vectors]:
    """Points along each pitch curve: right round, or for toothed sectors along their working arcs."""
    lines = {}
    for (name, curve), sense in zip(pair.curves.items(), (-1, 1), strict=True):
        if pair.solved.spec.sweep and pair.parts:
            lines[name] = curve.frame(sense * np.linspace(0, pair.solved.length, 400))[0]
        else:
            lines[name] = curve.spline.derivative(np.append(curve.spline.subdivided(720), 0))
    return lines


def _view(pair: GearPair, pitch_lines: dict[str, Vectors]) -> View:
    outlines = {name: part.outer.start for name, part in pair.parts.items()} or pitch_lines
    return swept_view([(complex(*pair.centres[name]), points) for name, points in outlines.items()], _MARGIN)


def _plots(pair: GearPair) -> dict[str, Markup]:
    motion = pair.motion
    plots = {
        "Speed ratio": plot(DRIVER_ANGLE, _RATIO, partial(_draw_column, motion, "ratio to driven")),
        "Acceleration": plot(DRIVER_ANGLE, _ACCELERATION, partial(_draw_column, motion, "acceleration of driven")),
        "Curvature": plot(DRIVER_ANGLE, "at the point of contact, 1/mm", partial(_draw_curvature, pair)),
    }
    if mesh := pair.mesh:
        plots["Contact ratio"] = plot(DRIVER_ANGLE, "at each change of teeth", partial(_draw_contact_ratio, mesh))
        plots["Backlash"] = plot(DRIVER_ANGLE, "along the pitch curve, mm", partial(_draw_backlash, mesh))
    return plots


def _draw_column(motion: dict[str, Floats], column: str, axes: Axes) -> None:
    axes.plot(motion["phi"], motion[column].round(5), color=BLUE)


def _draw_curvature(pair: GearPair, axes: Axes) -> None:
    steps = np.linspace(0, pair.solved.rolling.sweep, 1500)
    middles = (steps[:-1] + steps[1:]) / 2  # which keeps off the corners, where there is no curvature
    for name, curvature in zip(pair.curves, pair.solved.rolling.curvatures(middles).round(5), strict=True):
        axes.plot(np.degrees(middles), curvature, label=name)
    zero_line(axes)


def _draw_contact_ratio(mesh: Mesh, axes: Axes) -> None:
    for label, phi, ratio in zip(("driving", "in reverse"), mesh.handovers, mesh.contact_ratio, strict=True):
        order = phi.argsort()
        axes.plot(np.degrees(phi[order]), ratio[order].round(4), ".-", lw=0.8, label=label)
    axes.axhline(1, color=RED, ls="--", lw=1, label="contact is lost below")
    axes.set_xlim(0, np.degrees(mesh.phi[-1]))


def _draw_backlash(mesh: Mesh, axes: Axes) -> None:
    axes.plot(np.degrees(mesh.phi), mesh.backlash.round(5), color=BLUE, lw=1)
    axes.set_ylim(min(mesh.backlash.min(), 0) - _BACKLASH_MARGIN, 1.25 * mesh.backlash.max() + _BACKLASH_MARGIN)


def _blends(pair: GearPair) -> dict[str, Any]:
    """The blend in use and the other kind beside it, with their motion near the first corner."""
    solved = pair.solved
    if not (solved.spec.blend and solved.unblended and isinstance(solved.rolling, FullRolling)):
        return {"blends": [], "blend_plots": []}
    rows = [_blend_row(pair, solved.spec.blend, solved.rolling)]
    if other := solved.other_blend():
        rows.append(_blend_row(pair, *other))
    # The space after each label gives these plots other identifiers than the whole cycle's.
    plots = [
        plot(DRIVER_ANGLE, f"{_RATIO} ", partial(_draw_blends, rows, solved.unblended, False)),
        plot(DRIVER_ANGLE, f"{_ACCELERATION} ", partial(_draw_blends, rows, solved.unblended, True)),
    ]
    return {"blends": rows, "blend_plots": plots}


def _blend_row(pair: GearPair, blend: Blend, rolling: FullRolling) -> _BlendRow:
    if blend.time:
        title = "least kinetic energy"
        keys = f"time = {blend.time:.4g}, speed = {blend.speed or 1:g}"
    else:
        title = "continuous curvature"
        keys = f"min_radius = {blend.min_radius:.4g}"
    teeth = teeth_without_undercut(pair.solved, rolling, rolling.length, pair.rack)
    return _BlendRow(title, f"blend = {{ {keys} }}", rolling, least_radius(rolling), teeth)


def _draw_blends(rows: list[_BlendRow], unblended: FullRolling, acceleration: bool, axes: Axes) -> None:
    corner = unblended.radius.corners[0]
    period = unblended.radius.period
    to_breaks = np.abs((rows[0].rolling.breaks - corner + period / 2) % period - period / 2)
    blend_reach = to_breaks[to_breaks > _AT_CORNER].min()
    phi = corner + np.linspace(-1, 1, 600) * min(_BLEND_WIDTHS * blend_reach, period / 2)

    def values(rolling: FullRolling) -> Floats:
        return rolling.acceleration(phi) if acceleration else 1 / rolling.speed(phi)

    for row in rows:
        axes.plot(np.degrees(phi), values(row.rolling), label=row.title)
    axes.plot(np.degrees(phi), values(unblended), label="no blend", color=GREY, ls=":")


def _yoke(pair: GearPair) -> dict[str, Any]:
    """The slider's plots, and the ripple that round gears would give it."""
    yoke = pair.solved.spec.yoke
    if yoke is None:
        return {"yoke_plots": []}
    motion = pair.motion
    in_window = np.abs(motion["slider displacement"]) <= yoke.window * yoke.crank

    def draw(column: str, axes: Axes) -> None:
        axes.plot(motion["phi"], motion[column], color=BLUE)
        axes.plot(motion["phi"], np.where(in_window, motion[column], np.nan), color=GREEN, lw=3, label="in the window")

    round_gears = FullRolling.closing(Circle().polar(1), 1, internal=False)
    plots = [plot(DRIVER_ANGLE, f"{name}, {unit}", partial(draw, name)) for name, unit in _SLIDER_UNITS.items()]
    return {"yoke_plots": plots, "round_ripple": ripple(round_gears, yoke.window)}
