"""Two finished outlines, rolled through their whole cycle at the angles that the law gives.

Distances are measured to the lines and arcs that go into the files. Two kinds of probe find every place where the
outlines can first touch: the points of contact on both lines of action, and the tips of all teeth wherever they come
near the other gear. A *position* is one step of the cycle. Where an index is a gear's, 0 is the driver and 1 its mate.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from profiles.gears.conjugate import FullRolling, Rolling
from profiles.gears.gear import Gear, engagements
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, dot

_FACINGS = 1, -1  # of the flanks that drive, and of those that would in reverse

_MIN_POSITIONS = 720
_POSITIONS_PER_PITCH = 7
_POSITIONS_PER_ROOT = 120  # times √teeth: a tip is in a gap for a share of the turn that falls with that root
_NEAR = 0.05  # modules beyond the flank gap; what is farther off is not measured
_IN_REACH = np.arange(-4, 5)  # teeth about the pitch point that can be in contact
_ON_FLANK = 0.5  # the cosine between a normal and the pitch tangent, above which it is a flank's and not a land's
_MIN_LEVER = 0.01  # of the radius; keeps the angular error finite where the pair would jam
_PROBES_AT_ONCE = 1 << 18  # limits the size of the arrays
_NO_SIDE = -1  # of a probe that is no tooth's corner


@dataclass(frozen=True, eq=False)
class Mesh:
    """How a pair of gears meshes, in arrays against the driver angle `phi`. Lengths are in mm, and angles in radians.

    Where an array has two rows, the first is for the flanks that drive, and the second for those that would in reverse.
    A contact ratio belongs to a *handover* from one pair of teeth to the next: it is 1 plus the share of a pitch for
    which both are in contact.
    """

    phi: Floats
    gap: Floats  # two rows: between the nearest flanks
    overlap: Floats
    deepest_overlap: complex | None  # its place in the assembly, if the outlines overlap at all
    backlash: Floats  # along the pitch curve
    error: Floats  # two rows: the gap less the nominal, which is the driven gear's lag along the line of action
    angular_error: Floats  # the same, as an angle of the driven gear
    force_angle: Floats  # the larger of both ways round
    handovers: Floats  # two rows: the driver angle in the middle of each
    contact_ratio: Floats  # two rows: at each handover
    intrusions: tuple[Floats, Floats]  # for each gear and side, of its tip corner into the gap that it should keep


@dataclass(frozen=True, eq=False)
class _GearPoses:
    """Where each gear stands after each `rolled` length. `point` and `tangent` are the contact's, in its own frame."""

    rolled: Floats
    phi: Floats
    turn: Vectors  # shape (gear, position), as are `point` and `tangent`
    centre: Vectors
    point: Vectors
    tangent: Vectors

    def in_assembly(self, gear: int, position: Indices, points: Vectors) -> Vectors:
        """Points of a gear, where they stand at those positions."""
        return points * self.turn[gear, position] + self.centre[gear]

    def seen_by_mate(self, gear: int, position: Indices, points: Vectors) -> Vectors:
        """Points of a gear, in the frame of the other at those positions."""
        mate = 1 - gear
        return (self.in_assembly(gear, position, points) - self.centre[mate]) * self.turn[mate, position].conj()


class _Probes(NamedTuple):
    """Distances between the outlines, negative for an overlap, taken at `points` in the frame of that `gear`."""

    position: Indices
    facing: Floats  # the cosine between the surface's normal and the pitch tangent
    distance: Floats
    gear: int
    points: Vectors


def measure_mesh(rolling: Rolling, gears: tuple[Gear, Gear]) -> Mesh:
    """Roll the driver and its mate through their cycle, and measure the gaps between their outlines."""
    rack, module = gears[0].rack, gears[0].teeth.module
    closed = isinstance(rolling, FullRolling)
    pitches = max(gear.part.teeth for gear in gears) if closed else gears[0].part.teeth - 1
    poses = _poses(rolling, gears, pitches)
    near = rack.flank_gap + _NEAR * module
    driver_tips, driver_intrusions = _probe_tips(poses, gears, 0, near)
    driven_tips, driven_intrusions = _probe_tips(poses, gears, 1, near)
    probes = [*_on_lines_of_action(poses, gears, closed), *driver_tips, *driven_tips]
    gap, overlap = _gaps(probes, len(poses.phi), near)

    error = gap - rack.flank_gap
    slant = rolling.slant(poses.phi)
    force_angles = rack.angle + rolling.side * np.array(_FACINGS)[:, None] * slant
    lever = rolling.driven_radius(poses.phi) * np.cos(force_angles).clip(min=_MIN_LEVER)
    rolled_at_handover, contact_ratio = _handovers(gears, pitches)
    if closed:
        rolled_at_handover %= poses.rolled[-1]
    return Mesh(
        phi=poses.phi,
        gap=gap,
        overlap=overlap,
        deepest_overlap=_deepest_overlap(poses, probes),
        backlash=gap.sum(axis=0) / np.cos(rack.angle),
        error=error,
        angular_error=error / lever,
        force_angle=rack.angle + np.abs(slant),
        handovers=np.interp(rolled_at_handover, poses.rolled, poses.phi),
        contact_ratio=contact_ratio,
        intrusions=(driver_intrusions, driven_intrusions),
    )


def _poses(rolling: Rolling, gears: tuple[Gear, Gear], pitches: int) -> _GearPoses:
    steps = max(_MIN_POSITIONS, round(_POSITIONS_PER_ROOT * np.sqrt(pitches)), _POSITIONS_PER_PITCH * pitches)
    rolled = np.linspace(0, np.pi * gears[0].teeth.module * pitches, steps + 2)
    driver_point, driver_tangent, _ = gears[0].teeth.track.frame(-rolled)
    driven_point, driven_tangent, _ = gears[1].teeth.track.frame(rolled)
    phi = -np.unwrap(np.angle(rolling.side * driver_point))
    return _GearPoses(
        rolled=rolled,
        phi=phi,
        turn=np.exp(1j * np.array([phi, -rolling.side * rolling.driven_angle(phi)])),
        centre=np.array([0j, rolling.centre_distance]),
        point=np.array([driver_point, driven_point]),
        tangent=np.array([driver_tangent, driven_tangent]),
    )


def _gaps(probes: list[_Probes], positions: int, near: float) -> tuple[Floats, Floats]:
    """At each position, the gap between the flanks of each facing, up to `near`; and the overlap."""
    gap = np.full((2, positions), near)
    min_distance = np.zeros(positions)
    for probe in probes:
        np.minimum.at(min_distance, probe.position, probe.distance)
        for row, facing in enumerate(_FACINGS):
            on_flank = facing * probe.facing > _ON_FLANK
            np.minimum.at(gap[row], probe.position[on_flank], probe.distance[on_flank])
    return gap, -min_distance


def _deepest_overlap(poses: _GearPoses, probes: list[_Probes]) -> complex | None:
    probe = min(probes, key=lambda probe: probe.distance.min(initial=0))
    if not probe.distance.min(initial=0) < 0:
        return None
    deepest = probe.distance.argmin()
    return complex(poses.in_assembly(probe.gear, probe.position[deepest], probe.points[deepest]))


def _contact(gears: tuple[Gear, Gear], number: Indices, facing: int) -> tuple[Floats, Floats, float]:
    """The lowest and highest reach at which each tooth of the driver touches, and its reach when it is centred."""
    driver, driven = (gear.teeth for gear in gears)
    rack = gears[0].rack
    own, mate = engagements(driver, driven, number, facing)
    low = np.maximum(driver.roots.low[own], -driven.top[mate] - rack.flank_gap)
    high = np.minimum(driver.top[own], -driven.roots.low[mate] - rack.flank_gap)
    half_thickness = driver.flanks.crossing[1] - driver.centres[0]
    return low, high, half_thickness * np.cos(rack.angle)


def _handovers(gears: tuple[Gear, Gear], pitches: int) -> tuple[Floats, Floats]:
    """The rolled length in the middle of each handover, and its contact ratio."""
    number = np.arange(pitches + 1)
    pitch = np.pi * gears[0].teeth.module
    cos = np.cos(gears[0].rack.angle)
    middles, ratios = [], []
    for facing in _FACINGS:
        low, high, centred = _contact(gears, number, facing)
        reaches = (low, high) if facing > 0 else (high, low)
        meets, leaves = (number * pitch + facing * (reach - centred) / cos for reach in reaches)
        middles.append((leaves[:-1] + meets[1:]) / 2)
        ratios.append(1 + (leaves[:-1] - meets[1:]) / pitch)
    return np.array(middles), np.array(ratios)


def _on_lines_of_action(poses: _GearPoses, gears: tuple[Gear, Gear], closed: bool) -> Iterator[_Probes]:
    driver, driven = gears
    pitch = np.pi * driver.teeth.module
    angle = driver.rack.angle
    number = np.rint(poses.rolled / pitch).astype(np.intp)[:, None] + _IN_REACH
    for facing in _FACINGS:
        low, high, centred = _contact(gears, number, facing)
        reach = centred + facing * (poses.rolled[:, None] - number * pitch) * np.cos(angle)
        touching = (low <= reach) & (reach <= high)
        if not closed:
            touching &= (number >= 0) & (number < driver.part.teeth)
        position = np.nonzero(touching)[0]
        normal = poses.tangent[0, position] * (facing * np.cos(angle) - 1j * np.sin(angle))
        points = poses.point[0, position] + reach[touching] * normal
        to_driver = driver.part.contour.signed_distance(points)[0]
        to_driven = driven.part.contour.signed_distance(poses.seen_by_mate(0, position, points))[0]
        yield _Probes(position, np.full(len(position), float(facing)), to_driver + to_driven, 0, points)


def _probe_tips(poses: _GearPoses, gears: tuple[Gear, Gear], gear: int, near: float) -> tuple[list[_Probes], Floats]:
    """The probes at one gear's tips, and how far the corner of each of its sides intrudes."""
    probes = []
    intrusions = np.zeros(2 * gears[gear].part.teeth)
    for probe, side in _at_tips(poses, gears, gear, near):
        probes.append(probe)
        at_corner = (side != _NO_SIDE) & (side < len(intrusions))
        wanted_gap = np.where(np.abs(probe.facing) > _ON_FLANK, gears[gear].rack.flank_gap, 0)
        np.maximum.at(intrusions, side[at_corner], (wanted_gap - probe.distance)[at_corner])
    return probes, intrusions


def _at_tips(poses: _GearPoses, gears: tuple[Gear, Gear], gear: int, near: float) -> Iterator[tuple[_Probes, Indices]]:
    """Batches of probes, with the side whose corner each one is. Those on a sector's back count on past the last."""
    mate = 1 - gear
    contour = gears[mate].part.contour
    groups = _tip_groups(gears[gear])
    group_is_near = _NearContour(contour, near + np.abs(groups - groups[:, 1:2]).max())
    point_is_near = _NearContour(contour, near)
    positions = np.arange(len(poses.phi))
    for batch in np.array_split(positions, len(positions) * len(groups) // _PROBES_AT_ONCE + 1):
        row, group = np.nonzero(group_is_near(poses.seen_by_mate(gear, batch[:, None], groups[:, 1])))
        position = batch[row].repeat(3)
        points = poses.seen_by_mate(gear, position, groups[group].ravel())
        side = np.column_stack([2 * group, np.full(len(group), _NO_SIDE), 2 * group + 1]).ravel()
        kept = point_is_near(points)
        distance, normal = contour.signed_distance(points[kept])
        facing = dot(normal, poses.tangent[mate, position[kept]])
        yield _Probes(position[kept], facing, distance, mate, points[kept]), side[kept]


def _tip_groups(gear: Gear) -> Vectors:
    """Points of the contour, in shape (n, 3): the corners and middle of each tip, then along a sector's back."""
    contour = gear.part.contour
    corners = gear.teeth.corners.reshape(-1, 2)
    groups = [np.column_stack([corners[:, 0], corners.mean(axis=1), corners[:, 1]])]
    for piece in gear.part.outline:
        if piece.role == "back":
            length = np.abs(np.diff(piece.trace(np.linspace(0, 1, 9))[0])).sum()
            count = int(length / gear.teeth.module + 1)
            groups.append(piece.trace(np.linspace(0, 1, 3 * count))[0].reshape(-1, 3))
    segment, along, *_ = contour.nearest(np.concatenate(groups).ravel())
    return contour.point(segment, along).reshape(-1, 3)


class _NearContour:
    """A quick test that passes every point in a contour's material or within `slack` of it, and few others.

    It keeps the material's farthest radius in each of many bins round the axis; for a ring, the nearest.
    """

    def __init__(self, contour: Contour, slack: float) -> None:
        self._outward = np.sign(contour.area)
        spacing = slack / 2
        margin = slack + spacing / 2  # the contour may pass between two samples
        points = contour.point(*contour.sample(spacing))
        radii = np.abs(points)
        self._bins = int(4 * np.pi * radii.max() / slack)
        extent = np.full(self._bins, -np.inf)
        np.maximum.at(extent, self._bin(points), self._outward * radii)
        bins_in_margin = np.arcsin(min(margin / radii.min(), 1)) * self._bins / (2 * np.pi)
        self._extent = maximum_filter1d(extent, 2 * int(bins_in_margin) + 3, mode="wrap") + margin

    def __call__(self, points: Vectors) -> Mask:
        return self._outward * np.abs(points) <= self._extent[self._bin(points)]

    def _bin(self, points: Vectors) -> Indices:
        return ((np.angle(points) + np.pi) * (self._bins / (2 * np.pi))).astype(np.intp) % self._bins
