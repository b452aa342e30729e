"""Drawing with matplotlib in our own settings, whatever the caller's are."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib


@contextmanager
def pinned_settings(settings: Mapping[str, Any]) -> Iterator[None]:
    """Inside, matplotlib has its default settings and these. Afterwards it has the caller's again.

    A letter that the font lacks shows as a box, and raises no warning.
    """
    # rc_context does not put the backend back. We need none: a figure picks its canvas by the format that is saved.
    wanted: Any = {name: matplotlib.rcParamsDefault[name] for name in matplotlib.rcParamsDefault if name != "backend"}
    wanted.update(settings)
    with matplotlib.rc_context(wanted), warnings.catch_warnings(action="ignore"):
        yield
