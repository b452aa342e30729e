"""Two finished outlines, rolled through their whole cycle at the angles that the law gives.

Distances are measured to the lines and arcs that go into the files. Two kinds of probe find every place where the
outlines can first touch: the points of contact on both lines of action, and the tips of all teeth wherever they come
near the other gear.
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

HANDS = 1, -1  # the flanks that drive, and those that would in reverse

_LEAST_POSITIONS = 720
_NEAR = 0.05  # modules beyond the flank gap; what is farther off is not measured
_IN_REACH = np.arange(-4, 5)  # teeth about the pitch point that can be in contact
_PROBES_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False)
class Mesh:
    """Arrays against the driver angle `phi`, with a row for each hand where there are two. Lengths in mm.

    A contact ratio belongs to a *handover* from one pair of teeth to the next: it is 1 plus the share of a pitch for
    which both are in contact.
    """

    phi: Floats
    gap: Floats  # between the nearest flanks
    overlap: Floats
    backlash: Floats  # along the pitch curve
    error: Floats  # the gap less the nominal: how far the driven gear lags, along the line of action
    angular_error: Floats
    force_angle: Floats  # the larger of both hands'
    handovers: Floats
    contact_ratio: Floats
    intrusions: tuple[Floats, Floats]  # of each gear's tip corners into the gap that they should keep, side by side


@dataclass(frozen=True, eq=False)
class _Poses:
    """Where each gear stands after each `rolled` length. `point` and `tangent` are the contact's, in its own frame."""

    rolled: Floats
    phi: Floats
    turn: Vectors
    centre: Vectors
    point: Vectors
    tangent: Vectors

    def seen_by_mate(self, own: int, position: Indices, points: Vectors) -> Vectors:
        placed = points * self.turn[own, position] + self.centre[own] - self.centre[1 - own]
        return placed * self.turn[1 - own, position].conj()


def measure_mesh(rolling: Rolling, gears: tuple[Gear, Gear]) -> Mesh:
    rack, module = gears[0].rack, gears[0].teeth.module
    closed = isinstance(rolling, FullRolling)
    pitches = max(gear.part.teeth for gear in gears) if closed else gears[0].part.teeth - 1
    poses, near = _poses(rolling, gears, pitches), rack.flank_gap + _NEAR * module
    gap, least = np.full((2, len(poses.phi)), near), np.zeros(len(poses.phi))
    probes = list(_on_lines_of_action(poses, gears, closed))
    intrusions = np.zeros(2 * gears[0].part.teeth), np.zeros(2 * gears[1].part.teeth)
    for own, intrusion in enumerate(intrusions):
        for probe, side in _at_tips(poses, gears, own, near):
            probes.append(probe)
            corner = (side >= 0) & (side < len(intrusion))
            kept = np.where(np.abs(probe.facing) > 0.5, rack.flank_gap, 0)
            np.maximum.at(intrusion, side[corner], (kept - probe.distance)[corner])
    for position, facing, distance in probes:
        np.minimum.at(least, position, distance)
        for row, hand in enumerate(HANDS):
            np.minimum.at(gap[row], position[hand * facing > 0.5], distance[hand * facing > 0.5])

    slant, error = rolling.slant(poses.phi), gap - rack.flank_gap
    force = rack.angle + rolling.side * np.array(HANDS)[:, None] * slant
    lever = rolling.driven_radius(poses.phi) * np.cos(force).clip(min=0.01)
    middle, ratio = _handovers(gears, pitches)
    return Mesh(
        poses.phi,
        gap,
        -least,
        gap.sum(axis=0) / np.cos(rack.angle),
        error,
        error / lever,
        rack.angle + np.abs(slant),
        np.interp(middle % poses.rolled[-1] if closed else middle, poses.rolled, poses.phi),
        ratio,
        intrusions,
    )


def _poses(rolling: Rolling, gears: tuple[Gear, Gear], pitches: int) -> _Poses:
    # A tip's visit to a gap lasts for a share of the turn that falls with the root of the tooth count.
    steps = max(_LEAST_POSITIONS, round(120 * np.sqrt(pitches)), 7 * pitches)
    rolled = np.linspace(0, np.pi * gears[0].teeth.module * pitches, steps + 2)
    frames = [gear.teeth.track.frame(sense * rolled)[:2] for gear, sense in zip(gears, (-1, 1), strict=True)]
    phi = -np.unwrap(np.angle(rolling.side * frames[0][0]))
    turn = np.exp(1j * np.array([phi, -rolling.side * rolling.driven_angle(phi)]))
    point, tangent = np.moveaxis(np.array(frames), 1, 0)
    return _Poses(rolled, phi, turn, np.array([0j, rolling.centre_distance]), point, tangent)


def _contact(gears: tuple[Gear, Gear], number: Indices, hand: int) -> tuple[Floats, Floats, float]:
    """The driver's reach from the first contact of each tooth to its last, and its reach with the tooth centred."""
    (driver, driven), rack = (gear.teeth for gear in gears), gears[0].rack
    own, mate = engagements(driver, driven, number, hand)
    return (
        np.maximum(driver.roots.low[own], -driven.top[mate] - rack.flank_gap),
        np.minimum(driver.top[own], -driven.roots.low[mate] - rack.flank_gap),
        (driver.flanks.crossing[1] - driver.centres[0]) * np.cos(rack.angle),
    )


def _handovers(gears: tuple[Gear, Gear], pitches: int) -> tuple[Floats, Floats]:
    """The rolled length in the middle of each, and its contact ratio."""
    number, pitch, cos = np.arange(pitches + 1), np.pi * gears[0].teeth.module, np.cos(gears[0].rack.angle)
    middles, ratios = [], []
    for hand in HANDS:
        low, high, centred = _contact(gears, number, hand)
        start, end = (number * pitch + hand * (reach - centred) / cos for reach in (low, high)[::hand])
        middles.append((end[:-1] + start[1:]) / 2)
        ratios.append(1 + (end[:-1] - start[1:]) / pitch)
    return np.array(middles), np.array(ratios)


class _Probes(NamedTuple):
    position: Indices
    facing: Floats  # the cosine between the surface's normal and the pitch tangent
    distance: Floats


def _on_lines_of_action(poses: _Poses, gears: tuple[Gear, Gear], closed: bool) -> Iterator[_Probes]:
    pitch, angle = np.pi * gears[0].teeth.module, gears[0].rack.angle
    number = np.rint(poses.rolled / pitch).astype(np.intp)[:, None] + _IN_REACH
    for hand in HANDS:
        low, high, centred = _contact(gears, number, hand)
        reach = centred + hand * (poses.rolled[:, None] - number * pitch) * np.cos(angle)
        touching = (low <= reach) & (reach <= high) & (closed | ((number >= 0) & (number < gears[0].part.teeth)))
        position = np.nonzero(touching)[0]
        normal = poses.tangent[0, position] * (hand * np.cos(angle) - 1j * np.sin(angle))
        points = poses.point[0, position] + reach[touching] * normal
        own = gears[0].part.contour.signed_distance(points)[0]
        mate = gears[1].part.contour.signed_distance(poses.seen_by_mate(0, position, points))[0]
        yield _Probes(position, np.full(len(position), float(hand)), own + mate)


def _at_tips(poses: _Poses, gears: tuple[Gear, Gear], own: int, near: float) -> Iterator[tuple[_Probes, Indices]]:
    """With the side whose corner each probe is, or −1."""
    groups, mate = _tip_groups(gears[own]), gears[1 - own].part.contour
    envelope = _Envelope(mate, near + np.abs(groups - groups[:, 1:2]).max())
    close = _Envelope(mate, near)
    everywhere = np.arange(len(poses.phi))
    for batch in np.array_split(everywhere, len(everywhere) * len(groups) // _PROBES_AT_ONCE + 1):
        row, group = np.nonzero(envelope.holds(poses.seen_by_mate(own, batch[:, None], groups[:, 1])))
        position = batch[row].repeat(3)
        points = poses.seen_by_mate(own, position, groups[group].ravel())
        kept = close.holds(points)
        distance, normal = mate.signed_distance(points[kept])
        side = np.column_stack([2 * group, np.full(len(group), -1), 2 * group + 1]).ravel()
        yield _Probes(position[kept], dot(normal, poses.tangent[1 - own, position[kept]]), distance), side[kept]


def _tip_groups(gear: Gear) -> Vectors:
    """Shape (n, 3): the corners and middle of each tip, and points along the back of a segment."""
    contour, corners = gear.part.contour, gear.teeth.corners.reshape(-1, 2)
    groups = [np.column_stack([corners[:, 0], corners.mean(axis=1), corners[:, 1]])]
    for piece in (piece for piece in gear.part.outline if piece.role == "back"):
        length = np.abs(np.diff(piece.trace(np.linspace(0, 1, 9))[0])).sum()
        groups.append(piece.trace(np.linspace(0, 1, 3 * int(length / gear.teeth.module + 1)))[0].reshape(-1, 3))
    points = np.concatenate(groups)
    return contour.point(*contour.nearest(points.ravel())[:2]).reshape(-1, 3)


class _Envelope:
    """A quick test that passes every point in a contour's material or within `slack` of it, and few others."""

    def __init__(self, contour: Contour, slack: float) -> None:
        self._outward = np.sign(contour.area)
        points = contour.point(*contour.sample(slack / 2))
        radii = np.abs(points)
        self._bins = int(4 * np.pi * radii.max() / slack)
        extent = np.full(self._bins, -np.inf)
        np.maximum.at(extent, self._bin(points), self._outward * radii)
        spread = np.arcsin(min(1.25 * slack / radii.min(), 1)) * self._bins / (2 * np.pi)
        self._extent = maximum_filter1d(extent, 2 * int(spread) + 3, mode="wrap") + 1.25 * slack

    def holds(self, points: Vectors) -> Mask:
        return self._outward * np.abs(points) <= self._extent[self._bin(points)]

    def _bin(self, points: Vectors) -> Indices:
        return ((np.angle(points) + np.pi) * (self._bins / (2 * np.pi))).astype(np.intp) % self._bins
