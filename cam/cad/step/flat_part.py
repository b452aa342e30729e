"""The flat parts in anyone's STEP file: their contours and their thickness. Lengths are in mm."""

from typing import NamedTuple

import numpy as np

from cam.cad.solids.kernel import OCP, Shape, kernel_session, members
from cam.cad.step.section import axis_name, chosen_solid, contours_at, solids_in, unsigned
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats

MOST_SOLIDS = 500  # that are cut from one file

_PROBES = np.array([0.02, 0.3, 0.5, 0.7, 0.98])  # shares of a face's parameters, at which its normal is taken
_SQUARE = 1e-4  # radians by which a face may lean, and still be level or upright
_SAME_HEIGHT = 0.001  # mm


class FlatParts(NamedTuple):
    """Counter-clockwise `contours`, largest first, of parts of that `thickness`. The `note` says how they lie."""

    contours: list[Contour]
    thickness: float
    note: str


class _Face(NamedTuple):
    """Some `points` of a face, with the unit `normals` there. Both have the shape (n, 3)."""

    points: Floats
    normals: Floats
    area: float


class _Prism(NamedTuple):
    """A solid that is extruded along the `axis`, between two heights on it."""

    axis: Floats
    bottom: float
    top: float


def read_flat_parts(data: bytes, number: int | None, thickness: float | None) -> FlatParts:
    """Read the solid of that `number`, counted from 1, or else all. They must lie side by side, and be equally thick.

    A block is flat in three ways. It is taken to have the given `thickness` if it can, and otherwise the least.
    """
    with kernel_session():
        solids = solids_in(data)
        if number is not None or len(solids) > MOST_SOLIDS:
            solids = [chosen_solid(solids, None if number is None else str(number))]
        first, *others = (_prism(solid, thickness) for solid in solids)
        for prism in others:
            is_level = abs(prism.bottom - first.bottom) + abs(prism.top - first.top) < _SAME_HEIGHT
            if prism.axis @ first.axis < np.cos(_SQUARE) or not is_level:
                problem = f"its {len(solids)} solids do not lie side by side in one sheet."
                raise PitchlineError(f"{problem} Pick one with --part, from 1 to {len(solids)}.", option="part")
        contours = [one for solid in solids for one in contours_at(solid, first.axis, (first.bottom + first.top) / 2)]
    if not contours:
        raise PitchlineError("its solid has an empty section. Give a DXF of the outline.")
    measured = round(first.top - first.bottom, 4)
    note = f"The STEP file's part is {measured:g} mm thick, and is cut as it is seen from +{axis_name(first.axis)}."
    return FlatParts(sorted(contours, key=lambda contour: -round(contour.area, 6)), measured, note)


def _prism(solid: Shape, thickness: float | None) -> _Prism:
    """How a solid is flat. One that has a step, a pocket, a chamfer or a draft is refused."""
    faces = [_probed(face) for face in members(solid, "Face")]
    planes = [face for face in faces if np.ptp(face.normals, axis=0).max() < _SQUARE]
    if not planes:
        raise PitchlineError("its solid has no flat face, so it is no flat part. Give a DXF of the outline.")
    planes.sort(key=lambda face: -round(face.area, 3))
    axes = [np.array(axis) for axis in dict.fromkeys(unsigned(face.normals[0]) for face in planes)]
    trials = [_tried(faces, axis / np.linalg.norm(axis)) for axis in axes[:3]]
    prisms = [prism for prism, fault in trials if fault is None]
    if not prisms:
        prism, fault = trials[0]
        assert fault is not None
        raise PitchlineError(
            f"its solid is no flat part: the face at ({', '.join(f'{value:z.3f}' for value in fault)}) is not its top, "
            f"its bottom or a wall along {axis_name(prism.axis)}. Cutting it through would lose that step, pocket or "
            "chamfer. To cut the outline anyway, give a DXF of it."
        )
    as_thick = [one for one in prisms if thickness and abs(one.top - one.bottom - thickness) < _SAME_HEIGHT]
    return (as_thick or prisms)[0]


def _tried(faces: list[_Face], axis: Floats) -> tuple[_Prism, Floats | None]:
    """The solid as a prism along an axis, and a point of any face that does not fit that."""
    level = [face for face in faces if np.linalg.norm(np.cross(face.normals, axis), axis=1).max() < _SQUARE]
    heights = [float(face.points[0] @ axis) for face in level]
    prism = _Prism(axis, min(heights), max(heights))
    misfits = [
        face for face, z in zip(level, heights, strict=True) if min(z - prism.bottom, prism.top - z) > _SAME_HEIGHT
    ]
    for face in faces:
        if not any(face is one for one in level) and np.abs(face.normals @ axis).max() > _SQUARE:
            misfits.append(face)
    return prism, misfits[0].points[len(misfits[0].points) // 2] if misfits else None


def _probed(face: Shape) -> _Face:
    surface = OCP.BRepGProp.BRepGProp_Face(face)
    first_u, last_u, first_v, last_v = surface.Bounds()
    points, normals = [], []
    for u in first_u + _PROBES * (last_u - first_u):
        for v in first_v + _PROBES * (last_v - first_v):
            point, normal = OCP.gp.gp_Pnt(), OCP.gp.gp_Vec()
            surface.Normal(u, v, point, normal)
            if normal.Magnitude():
                points.append(point.Coord())
                normals.append(np.divide(normal.Coord(), normal.Magnitude()))
    if not points:
        raise PitchlineError("a face of its solid has no area. Export it again as a solid.")
    properties = OCP.GProp.GProp_GProps()
    OCP.BRepGProp.BRepGProp.SurfaceProperties_s(face, properties)
    return _Face(np.array(points), np.array(normals), properties.Mass())
