"""A design as the page draws it. Points are [x, y] in mm; paths are SVG, whose y points down."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cam.cad.svg import path_data, polyline_data
from pitchline.graphics.pictures import chain, slabs
from pitchline.jobs.loading import Design
from pitchline.jobs.preview import traced
from pitchline.mechanisms.drive.animation import animation
from pitchline.mechanisms.drive.design import Drive
from pitchline.mechanisms.gears.design import GearPair
from pitchline.output.quantities import quantity
from pitchline.parts.facts import Figures, body_facts, tooth_facts
from pitchline.parts.part import Part
from profiles.base.checks import Check
from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Floats, Vectors, to_xy
from profiles.parts.flanges import loose_flanges

Json = dict[str, Any]

_PLACE = re.compile(r"\((-?\d+\.\d+), (-?\d+\.\d+)\)")
_ANGLE = re.compile(r"driver angle (-?\d+\.?\d*)°")
_PLOTTED = 720
_SOLID = 0.02  # mm


def scene(design: Design) -> Json:
    mechanism = design.mechanism
    curves = mechanism.curves if mechanism else {name: part.pitch_curve for name, part in design.parts.items()}
    centres = mechanism.centres if mechanism else dict.fromkeys(curves, (0.0, 0.0))
    wheels = [_wheel(name, centres[name], curve, design.parts.get(name)) for name, curve in curves.items()]
    sources = [mechanism] if mechanism else list(design.parts.values())
    checks = [check for source in (*sources, design.vibration, design.log) if source for check in source.checks]
    motion = _drive(design.drive) if design.drive else _pair(design.gears) if design.gears else _alone(design.parts)
    return motion | {
        "name": design.name,
        "wheels": wheels,
        "parts": list(design.parts),
        "checks": shown_checks(checks),
        "notes": [note for source in sources for note in source.notes],
    }


def located(message: str) -> Json:
    """The place and the driver angle that a check or a refusal names."""
    place, angle = _PLACE.search(message), _ANGLE.search(message)
    return {"place": place and [float(place[1]), float(place[2])], "angle": angle and float(angle[1])}


def shown_checks(checks: Iterable[Check]) -> list[Json]:
    return [
        {
            "name": c.name,
            "status": c.status,
            "message": c.message,
            "value": quantity(c.value, c.unit),
            "limit": quantity(c.limit, c.unit),
        }
        | located(c.message)
        for c in checks
    ]


def points(values: Vectors, decimals: int = 3) -> list[list[float]]:
    return to_xy(values).round(decimals).tolist()


def _wheel(name: str, centre: tuple[float, float], curve: PitchCurve, part: Part | None) -> Json:
    rim = part.outer.polyline(0.1) if part else curve.spline.derivative(curve.spline.subdivided(90))
    wheel = {
        "name": name,
        "centre": centre,
        "pitch": polyline_data(traced(curve)) + "Z",
        "reach": float(np.abs(rim).max()),
    }
    if part is None:
        return wheel | {"outline": None, "slabs": [], "teeth": []}
    inner = [edge for edge in (part.contour, *part.other_edges) if edge is not part.outer and edge.area < 0]
    layers = [*slabs(part, _SOLID), *((f.outer.polyline(_SOLID), z, z + f.body.width) for f, z in loose_flanges(part))]
    holes = [chain(edge.polyline(_SOLID)) for edge in inner]
    return wheel | {
        "outline": "".join(path_data(edge) + "Z" for edge in (part.contour, *part.other_edges)),
        "teeth": points(curve.frame(part.tooth_positions)[0]) if part.teeth else [],
        "slabs": [
            {
                "rings": [points(chain(ring)), *(points(h) for h in holes if np.abs(h).max() < np.abs(ring).max())],
                "z": [low, high],
            }
            for ring, low, high in layers
        ],
    }


def _plot(title: str, x: Floats, series: Mapping[str, Floats], least_range: float, axis: str = "driver, °") -> Json:
    kept = slice(None, None, len(x) // _PLOTTED + 1)
    lines = [{"name": name, "points": points((x + 1j * y)[kept], 6)} for name, y in series.items()]
    return {"title": title, "axis": axis, "lines": lines, "least_range": least_range}


def _alone(parts: Mapping[str, Part]) -> Json:
    share, plots, facts = np.linspace(0, 1, 600), [], []
    for part in parts.values():
        bends = {"": part.pitch_curve.curvature(share * part.pitch_curve.length)}
        plots.append(_plot("Curvature, 1/mm", 100 * share, bends, 0.002, "way round, %"))
        facts += [*tooth_facts(part, Figures()), *body_facts(part, Figures())]
    return {"film": None, "plots": plots, "facts": facts}


def _drive(drive: Drive) -> Json:
    film, motion, path, belt = animation(drive)["data"], drive.motion, drive.solved.path, drive.solved.belt
    names, phi, figures = list(drive.curves), motion["phi"], drive.summary
    bends = {
        name: drive.curves[name].curvature(wheel.side * span.leaves.distance)
        for name, wheel, span in zip(names, path.wheels, path.spans, strict=True)
    }
    plots = [
        _plot("Speed ratio", phi, {name: motion[f"ratio to {name}"] for name in names}, 0.02),
        _plot("Belt length, change in µm", phi, {"": 1000 * (path.length - path.length.min())}, 2),
        _plot("Curvature, 1/mm", phi, bends, 0.002),
    ]
    facts = [("Slack", quantity(drive.slack, "mm")), ("Belt length", f"{figures['belt_length']:.3f} mm")]
    facts += [("Belt", f"{belt.name}, {figures.get('belt_teeth', '?')} teeth")] if belt else []
    angles = [np.degrees(wheel["angle"]).round(3).tolist() for wheel in film["wheels"]]
    band = film | {"pitch": belt and belt.pitch, "depth": belt and 2 * belt.inner_depth - belt.tooth_height / 2}
    return {"film": {"phi": film["phi"], "angles": angles, "belt": band}, "plots": plots, "facts": facts}


def _pair(pair: GearPair) -> Json:
    motion, rolling, mesh = pair.motion, pair.solved.rolling, pair.mesh
    phi, frames = motion["phi"], slice(None, None, len(motion["phi"]) // 2900 + 1)
    bends = dict(zip(pair.curves, rolling.curvatures(np.radians(phi).clip(1e-6, rolling.sweep - 1e-6)), strict=True))
    plots = [
        _plot("Speed ratio", phi, {"": motion["ratio to driven"]}, 0.02),
        _plot("Curvature, 1/mm", phi, bends, 0.002),
    ]
    if mesh:
        order = mesh.handovers[0].argsort()
        plots.append(
            _plot("Contact ratio", np.degrees(mesh.handovers[0][order]), {"": mesh.contact_ratio[0][order]}, 0.05)
        )
    facts = [("Centre distance", f"{pair.centre_distance:.4f} mm")]
    if pair.parts:
        teeth = " and ".join(str(part.teeth) for part in pair.parts.values())
        facts += [("Module", f"{pair.solved.module:.5g} mm"), ("Teeth", teeth)]
    facts += [] if pair.ripple is None else [("Ripple", f"{100 * pair.ripple:.3f} %")]
    film = {
        "phi": phi[frames].round(2).tolist(),
        "angles": np.round([phi, -rolling.side * motion["angle of driven"]], 4)[:, frames].tolist(),
        "contact": (rolling.side * motion["radius of driver"][frames]).round(3).tolist(),
    }
    return {"film": film, "plots": plots, "facts": facts}
