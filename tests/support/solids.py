"""STEP files as cadquery reads them."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.spatial import KDTree


def read_solids(data):
    """The `cadquery.Solid`s of a STEP file's bytes, in mm."""
    import cadquery

    with TemporaryDirectory() as folder:
        path = Path(folder, "read.step")
        path.write_bytes(data)
        return cadquery.importers.importStep(str(path)).solids().vals()


def same_solids(solids, others, tolerance=0.001):
    """Whether two lists hold valid solids whose edges, and the centres of whose faces, agree to within `tolerance`."""
    if len(solids) != len(others) or not all(solid.isValid() for solid in (*solids, *others)):
        return False
    for solid, other in zip(solids, others, strict=True):
        marks, other_marks = _marks(solid), _marks(other)
        apart = max(KDTree(marks).query(other_marks)[0].max(), KDTree(other_marks).query(marks)[0].max())
        if apart > tolerance or abs(solid.Volume() - other.Volume()) > tolerance * other.Area():
            return False
    return True


def _marks(solid):
    """Points that do not depend on where a closed edge starts."""
    open_edges = [edge for edge in solid.Edges() if not edge.IsClosed()]
    along = [point for edge in open_edges for point in edge.positions(np.linspace(0, 1, 5))]
    centres = [shape.Center() for shape in (*solid.Edges(), *solid.Faces())]
    return np.array([point.toTuple() for point in (*along, *centres)])
