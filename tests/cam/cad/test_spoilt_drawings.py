"""Clean random parts, spoilt as exporters and people spoil them. Each comes back whole, or is refused at a place."""

import os

import numpy as np
import pytest
import shapely
from ezdxf.math import bulge_to_arc

from pitchline import PitchlineError
from tests.support.drawings import lines, rectangle, workpiece
from tests.support.geometry import flatten, polygon

SEEDS = int(os.environ.get("PITCHLINE_DRAWING_SEEDS", "60"))


def random_loop(random, centre, size):
    count = random.integers(3, 10)
    if size < 10 and random.random() < 0.4:
        return centre + size * np.array([1, -1]), np.array([1.0, 1.0])
    angles = (np.arange(count) + random.uniform(-0.25, 0.25, count)) * 2 * np.pi / count + random.uniform(0, 7)
    bulges = random.uniform(-0.12, 0.2, count) * (random.random(count) < 0.4)
    return centre + size * random.uniform(0.75, 1, count) * np.exp(1j * angles), bulges


def random_parts(random):
    """The loops of one or two parts with holes, and the area that they bound."""
    loops, area = [], shapely.Polygon()
    for centre in (100 + 100j, 190 + 110j)[: random.integers(1, 3)]:
        while not (shape := polygon(*(outline := random_loop(random, centre, 40)), 1e-3)).is_valid:
            pass
        loops.append(outline)
        for _ in range(random.integers(0, 5)):
            hole = random_loop(random, centre + complex(*random.uniform(-20, 20, 2)), random.uniform(3, 8))
            if (cut := polygon(*hole, 1e-3)).is_valid and shape.buffer(-2).contains(cut):
                shape = shape.difference(cut)
                loops.append(hole)
        area = area.union(shape)
    return loops, area


def xy(point):
    return point.real, point.imag


def add_piece(space, random, start, end, bulge):
    """One line or arc, in one of the ways that programs write it."""
    if random.random() < 0.5:
        start, end, bulge = end, start, -bulge
    way = random.integers(4)
    if way == 0:
        space.add_lwpolyline([(*xy(start), bulge), (*xy(end), 0)], "xyb")
    elif not bulge and way == 1:
        space.add_open_spline([xy(start), xy(start), xy(end), xy(end)])
    elif not bulge:
        space.add_line(xy(start), xy(end))
    else:
        centre, first, last, radius = bulge_to_arc(xy(start), xy(end), bulge)
        first, last = np.degrees([first, last])
        if way == 1:
            space.add_arc(centre, radius, first, last).to_spline()
        elif way == 2:
            space.add_arc((-centre.x, centre.y), radius, 180 - last, 180 - first, dxfattribs={"extrusion": (0, 0, -1)})
        else:
            space.add_arc(centre, radius, first, last)


def add_spoilt(space, random, vertices, bulges, is_broken):
    if random.random() < 0.3 and not is_broken:
        points = []
        for vertex, bulge in zip(vertices, bulges, strict=True):
            if random.random() < 0.25:  # a spike, a back-step or a repeated vertex
                points += [
                    (*xy(vertex), 0),
                    (*xy(vertex + random.choice([0, 1e-5, 0.008, 0.3]) * 1j ** random.uniform(0, 4)), 0),
                ]
            points.append((*xy(vertex), bulge))
        for _ in range(1 + (random.random() < 0.2)):
            space.add_lwpolyline(points, "xyb", close=True)
        return
    jitter = random.choice([0, 0, 1e-5, 5e-4, 0.005])
    broken = random.integers(len(vertices)) if is_broken else None
    for number, (start, end, bulge) in enumerate(zip(vertices, np.roll(vertices, -1), bulges, strict=True)):
        start, end = (point + jitter * complex(*random.uniform(-1, 1, 2)) for point in (start, end))
        tangent = (end - start) / abs(end - start) * np.exp(2j * np.arctan(bulge))
        if number == broken:
            end += random.choice([-1, 1]) * random.uniform(0.15, 1.2) * tangent
        elif random.random() < 0.25:
            end += random.uniform(-0.08, 0.08) * tangent
        fate = random.random()
        if fate < 0.15 and not bulge:  # two lines that overlap
            add_piece(space, random, start, start + 0.6 * (end - start), 0)
            add_piece(space, random, start + random.choice([0, 0.4, 0.6]) * (end - start), end, 0)
        else:
            for _ in range(1 + (fate > 0.9)):
                add_piece(space, random, start, end, bulge)


def add_clutter(space, random, loops):
    for vertices, _ in loops:
        centre = vertices.mean()
        if random.random() < 0.3:
            for arm in random.uniform(1, 12) * np.array([1, 1j]):
                space.add_line(xy(centre - arm), xy(centre + arm))
        if random.random() < 0.2:
            space.add_circle(xy(centre), random.uniform(2, 30), {"linetype": "CENTER"})
        if random.random() < 0.15:
            space.add_line(xy(vertices[0]), xy(vertices[0] + random.uniform(0.01, 5) * 1j ** random.uniform(0, 4)))
    if random.random() < 0.3:
        space.add_text("PART 7").set_placement((90, 90))
        space.add_linear_dim((60, 40), (60, 100), (140, 100)).render()
    if random.random() < 0.3:
        space.doc.layers.add("OLD").freeze()
        rectangle(space, 90, 90, 12, 9, layer="OLD")
    if random.random() < 0.3:
        layer = random.choice(["0", "BORDER"])
        rectangle(space, 0, 0, 297, 210, layer=layer)
        if random.random() < 0.6:
            lines(space, [(180, 0), (180, 35), (297, 35)], layer=layer)
            space.add_text("DRAWN BY").set_placement((200, 10))


def outcome(seed):
    """Whether that seed's drawing is read. If it is, it must be the parts."""
    random = np.random.default_rng(seed)
    loops, area = random_parts(random)
    broken = random.integers(len(loops)) if random.random() < 0.2 else None

    def draw(space):
        for number, loop in enumerate(loops):
            add_spoilt(space, random, *loop, is_broken=number == broken)
        add_clutter(space, random, loops)

    try:
        work = workpiece(draw)
    except PitchlineError as refusal:
        assert refusal.where is not None, (seed, refusal)
        is_frame = refusal.option == "frame"
        place = shapely.Point(xy(refusal.where))
        assert is_frame or area.boundary.distance(place) < 12, (seed, refusal)
        assert f"({refusal.where.real:z.3f}, {refusal.where.imag:z.3f})" in str(refusal)
        return "doubt" if is_frame or broken is not None else f"refused {refusal}"
    read = shapely.union_all(
        [shapely.Polygon(xy_of(shape.outer), [xy_of(hole) for hole in shape.holes]).buffer(0) for shape in work.shapes]
    )
    assert len(work.shapes) + len(work.holes) == len(loops), seed
    assert read.symmetric_difference(area).buffer(-(0.06 if broken is None else 0.6)).is_empty, seed
    assert work.area == pytest.approx(area.area, abs=(0.02 if broken is None else 0.1) * area.length), seed
    return "read"


def xy_of(contour):
    points = flatten(contour.start, contour.bulge, 1e-3)
    return np.column_stack([points.real, points.imag])


def test_a_spoilt_drawing_gives_its_parts_or_a_refusal_with_a_place():
    outcomes = [outcome(seed) for seed in range(SEEDS)]
    assert outcomes.count("read") + outcomes.count("doubt") >= 0.95 * SEEDS
    assert outcomes.count("read") >= 0.7 * SEEDS
