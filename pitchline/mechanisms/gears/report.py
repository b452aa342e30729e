"""A gear pair's sections of the report."""

from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from pitchline.graphics.plots import BLUE, DRIVER_ANGLE, GREEN, RED, plot
from pitchline.graphics.views import View
from pitchline.mechanisms.gears.design import GearPair
from profiles.curves.shapes import Circle
from profiles.gears.blends import Blend
from profiles.gears.checks import teeth_without_undercut
from profiles.gears.conjugate import FullRolling
from profiles.gears.meshing import Mesh
from profiles.gears.pair import least_radius
from profiles.gears.yoke import ripple
from profiles.geometry.plane import Floats, Vectors

_RATIO, _ACCELERATION = "driver speed over driven speed", "rad/s² at a driver speed of 1 rad/s"
_MOST_FRAMES = 2880


def gears_section(pair: GearPair) -> dict[str, Any]:
    rolling, motion = pair.solved.rolling, pair.motion
    pitch_lines, frames = _pitch_lines(pair), slice(None, None, len(motion["phi"]) // (_MOST_FRAMES + 2) + 1)
    film = {
        "angles": np.round([motion["phi"], -rolling.side * motion["angle of driven"]], 4)[:, frames].tolist(),
        "contact": (rolling.side * motion["radius of driver"][frames]).round(3).tolist(),
        "ratio": motion["ratio to driven"][frames].round(3).tolist(),
    }
    plots = {
        "Speed ratio": _column(motion, "ratio to driven", _RATIO),
        "Acceleration": _column(motion, "acceleration of driven", _ACCELERATION),
        "Curvature": plot(DRIVER_ANGLE, "at the point of contact, 1/mm", partial(_curvature, pair)),
    }
    if pair.mesh:
        plots["Contact ratio"] = plot(DRIVER_ANGLE, "at each change of teeth", partial(_contact_ratio, pair.mesh))
        plots["Backlash"] = plot(DRIVER_ANGLE, "along the pitch curve, mm", partial(_backlash, pair.mesh))
    return {
        "pair": pair,
        "summary": pair.summary,
        "pitch_lines": pitch_lines,
        "view": _view(pair, pitch_lines),
        "close_up": pair.mesh and View.close_up(0j, 9 * pair.solved.module),
        "film": film,
        "plots": plots,
        **_blends(pair),
        **_yoke(pair),
    }


def _pitch_lines(pair: GearPair) -> dict[str, Vectors]:
    """Of a segment, the working arcs."""
    lines = {}
    for (name, curve), sense in zip(pair.curves.items(), (-1, 1), strict=True):
        working = curve.frame(sense * np.linspace(0, pair.solved.length, 400))[0]
        closed = curve.spline.derivative(np.append(curve.spline.subdivided(720), 0))
        lines[name] = working if pair.solved.spec.sweep and pair.parts else closed
    return lines


def _view(pair: GearPair, pitch_lines: dict[str, Vectors]) -> View:
    corners = []
    for name, line in pitch_lines.items():
        reach = np.abs(pair.parts[name].outer.start if pair.parts else line).max()
        corners.append(pair.centres[name][0] + reach * np.array([-1 - 1j, 1 + 1j]))
    return View.around(np.concatenate(corners), 0.02)


def _column(motion: dict[str, Floats], column: str, label: str) -> Markup:
    def draw(axes: Axes) -> None:
        axes.plot(motion["phi"], motion[column].round(5), color=BLUE)

    return plot(DRIVER_ANGLE, label, draw)


def _curvature(pair: GearPair, axes: Axes) -> None:
    phi = np.linspace(0, pair.solved.rolling.sweep, 1500)
    curvatures = pair.solved.rolling.curvatures((phi[:-1] + phi[1:]) / 2).round(5)
    for name, curvature in zip(pair.curves, curvatures, strict=True):
        axes.plot(np.degrees(phi[:-1] + phi[1:]) / 2, curvature, label=name)
    axes.axhline(0, color="#8593a2", lw=0.8, zorder=1)


def _contact_ratio(mesh: Mesh, axes: Axes) -> None:
    for label, phi, ratio in zip(("driving", "in reverse"), mesh.handovers, mesh.contact_ratio, strict=True):
        order = phi.argsort()
        axes.plot(np.degrees(phi[order]), ratio[order].round(4), ".-", lw=0.8, label=label)
    axes.axhline(1, color=RED, ls="--", lw=1, label="contact is lost below")
    axes.set_xlim(0, np.degrees(mesh.phi[-1]))


def _backlash(mesh: Mesh, axes: Axes) -> None:
    axes.plot(np.degrees(mesh.phi), mesh.backlash.round(5), color=BLUE, lw=1)
    axes.set_ylim(min(mesh.backlash.min(), 0) - 0.002, 1.25 * mesh.backlash.max() + 0.002)


def _blends(pair: GearPair) -> dict[str, Any]:
    solved, rows = pair.solved, []
    if solved.spec.blend and solved.unblended and isinstance(solved.rolling, FullRolling):
        both = (solved.spec.blend, solved.rolling), solved.other_blend()
        rows = [_blend_row(pair, *option) for option in both if option]

    def draw(quantity: str, axes: Axes) -> None:
        assert solved.unblended
        corner, period = solved.unblended.radius.corners[0], solved.unblended.radius.period
        reach = np.abs((rows[0]["rolling"].breaks - corner + period / 2) % period - period / 2)
        phi = corner + np.linspace(-1, 1, 600) * min(2.5 * reach[reach > 1e-6].min(), period / 2)
        for label, rolling in [*((row["title"], row["rolling"]) for row in rows), ("no blend", solved.unblended)]:
            values = 1 / rolling.speed(phi) if quantity == _RATIO else rolling.acceleration(phi)
            style: dict[str, Any] = {"color": "#8593a2", "ls": ":"} if rolling is solved.unblended else {}
            axes.plot(np.degrees(phi), values, label=label, **style)

    quantities = (_RATIO, _ACCELERATION) if rows else ()
    return {"blends": rows, "blend_plots": [plot(DRIVER_ANGLE, f"{name} ", partial(draw, name)) for name in quantities]}


def _blend_row(pair: GearPair, blend: Blend, rolling: FullRolling) -> dict[str, Any]:
    keys = (
        f"time = {blend.time:.4g}, speed = {blend.speed or 1:g}"
        if blend.time
        else f"min_radius = {blend.min_radius:.4g}"
    )
    return {
        "title": "least kinetic energy" if blend.time else "continuous curvature",
        "key": f"blend = {{ {keys} }}",
        "rolling": rolling,
        "radius": least_radius(rolling),
        "teeth": teeth_without_undercut(pair.solved, rolling, rolling.length, pair.rack),
    }


def _yoke(pair: GearPair) -> dict[str, Any]:
    if (yoke := pair.solved.spec.yoke) is None:
        return {"yoke_plots": []}
    motion = pair.motion
    working = np.abs(motion["slider displacement"]) <= yoke.window * yoke.crank

    def draw(column: str, axes: Axes) -> None:
        axes.plot(motion["phi"], motion[column], color=BLUE)
        axes.plot(motion["phi"], np.where(working, motion[column], np.nan), color=GREEN, lw=3, label="in the window")

    units = {"slider displacement": "mm", "slider speed": "mm/s", "slider acceleration": "mm/s²"}
    return {
        "yoke_plots": [plot(DRIVER_ANGLE, f"{name}, {unit}", partial(draw, name)) for name, unit in units.items()],
        "round_ripple": ripple(FullRolling.closing(Circle().polar(1), 1, internal=False), yoke.window),
    }
