"""The dimensions of a part that its drawing and report list, before they are written in any unit."""

from typing import NamedTuple

import numpy as np

from profiles.parts.part import Hole, HoleKind, PartGeometry

_RADIUS_ACCURACY = 1e-5  # mm; well under the last digit of a listed diameter
_ON_ONE_CIRCLE = 0.01  # mm by which the diameters through holes' centres may differ, for them to share a circle


class Dimension(NamedTuple):
    """One line of a table of dimensions. If it has `lengths` (mm), its `text` holds a {} for each of them."""

    label: str
    text: str
    lengths: tuple[float, ...] = ()
    inches_only: bool = False


class HoleGroup(NamedTuple):
    """All the holes of one kind, with their diameters in mm. `circle` is the one through their centres, if any."""

    name: str
    number: int
    smallest: float
    largest: float
    circle: float | None


def lengths(label: str, *values: float) -> Dimension:
    """A line that lists plain lengths, given in mm."""
    return Dimension(label, ", ".join("{}" for _ in values), values)


def outline_dimensions(part: PartGeometry) -> list[Dimension]:
    """The lines that every toothed part has: its tooth count, and its diameters or the size of its pitch curve."""
    curve = part.pitch_curve
    count = Dimension("Teeth", str(part.teeth))
    if not curve.circle:
        return [count, lengths("Pitch length", curve.length), lengths("Least bend radius", curve.min_radius)]
    centre, pitch_radius = curve.circle
    radii = np.abs(part.contour.polyline(_RADIUS_ACCURACY) - centre)
    label = "Root, inside diameter" if part.body.rim else "Outside, root diameter"
    return [count, lengths("Pitch diameter", 2 * pitch_radius), lengths(label, 2 * radii.max(), 2 * radii.min())]


def body_dimensions(part: PartGeometry) -> list[Dimension]:
    """The lines for a part's width, rim, bore, hub and flanges."""
    body, features = part.body, part.body.features
    lines = [lengths("Face width", body.width)]
    if body.rim:
        lines.append(Dimension("Rim", "Ø{}", (body.rim,)))
    if body.bore and features.bore_shape != "hex":
        lines.append(Dimension("Bore", "Ø{}", (body.bore,)))
    if bore := part.shaped_bore:
        label = bore.name[0].upper() + bore.name[1:]
        lines += [Dimension(label, "{} " + measured, (size,)) for measured, size in bore.sizes.items()]
    if features.key_angle is not None:
        lines.append(Dimension("Key, flat or screw at", f"{features.key_direction:g}°"))
    if hub := part.hub:
        lines.append(Dimension("Hub", "Ø{} × {}", (hub.diameter, hub.length)))
        if hub.screw:
            lines.append(Dimension("Set screws", f"{len(hub.directions)} × {hub.screw}, drill Ø{{}}", (hub.drill,)))
    if flanges := part.flanges:
        label = "Flanges, fused" if flanges.fused else "Flanges, separate"
        lines.append(Dimension(label, "{} high, {} thick", (flanges.height, flanges.thickness)))
    return lines


def hole_groups(part: PartGeometry) -> list[HoleGroup]:
    """A part's holes by their kind, in the order in which each kind first appears."""
    by_kind: dict[HoleKind, list[Hole]] = {}
    for hole in part.holes:
        by_kind.setdefault(hole.kind, []).append(hole)
    return [_group(holes) for holes in by_kind.values()]


def _group(holes: list[Hole]) -> HoleGroup:
    diameters = [hole.diameter for hole in holes]
    circles = np.array([2 * abs(hole.centre) for hole in holes])
    circle = round(circles.mean(), 6) if np.ptp(circles) < _ON_ONE_CIRCLE else None
    return HoleGroup(holes[0].name, len(holes), min(diameters), max(diameters), circle)
