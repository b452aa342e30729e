"""STEP files as cadquery reads them."""

from pathlib import Path
from tempfile import TemporaryDirectory


def read_solids(data):
    import cadquery

    with TemporaryDirectory() as folder:
        (path := Path(folder, "read.step")).write_bytes(data)
        return cadquery.importers.importStep(str(path)).solids().vals()
