"""The parts in a cluster of faces that share their edges."""

import shapely

from cam.cad.linework.network import (
    Walk,
    area_of,
    enclosing,
    faces,
    followed,
    rounds,
    split_at_crossings,
    without_doubled_strokes,
)
from cam.cad.linework.strokes import Stroke, other_end
from profiles.geometry.containment import first_point, polygon_of

_NARROWEST_CELL = 0.1  # mm of mean width; a narrower one lies between two lines that were meant as one


def material_faces(cluster: list[Stroke]) -> list[Walk] | None:
    """The faces that are material if each copy of a stroke is the wall of one; None if that does not add up."""
    if len({stroke.copies for stroke in cluster}) == 1:
        return None
    walks = sorted(faces(cluster), key=lambda walk: area_of(cluster, walk))
    face_of = {end: number for number, walk in enumerate(walks) for end in walk}
    is_material = {0: False}
    reached = [0]
    for face in reached:
        for end in walks[face]:
            beyond = face_of[other_end(end)]
            wanted = is_material[face] != bool(cluster[end // 2].copies % 2)
            if beyond not in is_material:
                is_material[beyond] = wanted
                reached.append(beyond)
            if is_material[beyond] != wanted:
                return None
    return [walk for number, walk in enumerate(walks) if is_material[number]]


def cells(cluster: list[Stroke], holes: list[Stroke]) -> list[Stroke]:
    """The loops round the faces of a cluster that are parts. The `holes` among its loops stay scrap."""
    walks = material_faces(cluster)
    if walks is None:
        cluster, _ = enclosing(without_doubled_strokes(split_at_crossings(cluster)))
        walks = [walk for walk in faces(cluster) if area_of(cluster, walk) > 0]
        scrap = shapely.union_all([polygon_of(hole.contour) for hole in holes])
        inner_points = [first_point(polygon_of(followed(cluster, walk).contour).point_on_surface()) for walk in walks]
        pairs = zip(walks, inner_points, strict=True)
        walks = [walk for walk, point in pairs if not shapely.contains_xy(scrap, point.real, point.imag)]
    loops = [followed(cluster, one) for walk in walks for one in rounds(cluster, walk)]
    return [cell for cell in loops if len(cell.bulges) > 1 and 2 * cell.contour.area > _NARROWEST_CELL * cell.length]
