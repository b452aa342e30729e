"""Simulated measurements, from the exact pieces of an outline."""

import numpy as np

from tests.support.geometry import xy


def surface(part, per_piece=8):
    """Give `per_piece` points on each exact piece of a part's outline, and the outward normals there."""
    traced = [piece.trace((np.arange(per_piece) + 0.5) / per_piece) for piece in part.outline]
    points, tangents = map(np.concatenate, zip(*traced, strict=True))
    return points, -1j * tangents


def posed(points, turn, shift):
    """Where the points lie if turning them by `turn` degrees and then adding `shift` brings them back."""
    return xy((points - shift) * np.exp(-1j * np.radians(turn)))
