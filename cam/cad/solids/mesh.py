"""A mesh of triangles."""

from typing import NamedTuple

import numpy as np

from profiles.geometry.plane import Floats, Indices

DEFLECTION = 0.004  # mm by which the mesher may let a facet stray from the true surface


class TriangleMesh(NamedTuple):
    """`vertices` of shape (n, 3) in mm, and `triangles` of shape (m, 3) that index them.

    Seen from outside, each triangle runs counter-clockwise.
    """

    vertices: Floats
    triangles: Indices

    @classmethod
    def welded(cls, corners: Floats) -> "TriangleMesh":
        """The mesh of separate triangles, shape (m, 3, 3), joined wherever their corners are the same."""
        points = corners.reshape(-1, 3) + 0.0  # turns -0.0 into 0.0
        vertices, indices = np.unique(points, axis=0, return_inverse=True)
        return cls(vertices, indices.reshape(-1, 3))

    @property
    def corners(self) -> Floats:
        """The positions of each triangle's corners, shape (m, 3, 3)."""
        return self.vertices[self.triangles]

    @property
    def area_vectors(self) -> Floats:
        """Each triangle's outward normal times twice its area, shape (m, 3)."""
        corners = self.corners
        return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
