"""Outlines by way of ezdxf and shapely. Points are complex numbers."""

import ezdxf
import numpy as np
import shapely
from ezdxf.math import bulge_to_arc


def xy(points):
    return np.column_stack([np.real(points), np.imag(points)])


def arc_points(start, centre, sweep, error=2e-5):
    """From the start up to, but not including, the end."""
    count = int(abs(sweep) / np.sqrt(8 * error / abs(start - centre))) + 2
    return centre + (start - centre) * np.exp(1j * sweep * np.arange(count) / count)


def flatten(vertices, bulges, error=2e-5):
    chain = []
    for start, end, bulge in zip(vertices, np.roll(vertices, -1), bulges, strict=True):
        if abs(bulge) < 1e-7:
            chain.append([start])
        else:
            centre = complex(*bulge_to_arc((start.real, start.imag), (end.real, end.imag), bulge)[0])
            chain.append(arc_points(start, centre, 4 * np.arctan(bulge), error))
    return np.concatenate(chain)


def polygon(vertices, bulges, error=2e-5):
    return shapely.Polygon(xy(flatten(vertices, bulges, error)))


def shape_of(part):
    """Its material, with all its holes."""
    outer, *holes = sorted(
        (polygon(c.start, c.bulge) for c in (part.contour, *part.other_edges)), key=lambda p: -p.area
    )
    return shapely.Polygon(outer.exterior, [hole.exterior for hole in holes])


def cut_errors(shape, paths, radius):
    """How far the `paths` cut into the shape, and the most that they leave on each of its rings."""
    moves, rings = np.concatenate([sides(path) for path in paths]), shapely.get_rings(shape.segmentize(0.05))
    walls = [np.array(ring.coords) @ [1, 1j] for ring in rings]
    shapely.prepare(shape)
    assert not shapely.contains_xy(shape, xy([path[0] for path in paths])).any()
    nearest = distances(moves, np.concatenate([sides(wall) for wall in walls])).min()
    return radius - nearest, [distances(wall[::3], moves).max() - radius for wall in walls]


def dxf_layer(path, layer):
    return list(ezdxf.readfile(path).modelspace().query(f'*[layer=="{layer}"]'))


def dxf_outline(path):
    """Vertices and bulges."""
    (polyline,) = dxf_layer(path, "OUTLINE")
    assert polyline.closed
    x, y, bulges = np.array(polyline.get_points("xyb")).T
    return x + 1j * y, bulges


def sides(chain):
    return shapely.linestrings(np.stack([xy(chain[:-1]), xy(chain[1:])], axis=1))


def ring(shape):
    return np.array(shape.exterior.coords) @ [1, 1j]


def distances(geometries, targets):
    """From each geometry, or each complex point, to the nearest target."""
    if np.iscomplexobj(geometries):
        geometries = shapely.points(xy(geometries))
    return shapely.STRtree(targets).query_nearest(geometries, return_distance=True, all_matches=False)[1]


def gouge_and_left(part, paths, radius):
    """For a tool that follows the chains of points `paths`, round the shapely polygon `part`."""
    moves = np.concatenate([sides(path) for path in paths])
    wall = ring(part.segmentize(0.05))
    assert not shapely.contains_xy(part, xy([path[0] for path in paths])).any()
    return radius - distances(moves, sides(wall)).min(), distances(wall, moves).max() - radius
