import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from tests.support.geometry import polygon


@st.composite
def jagged_outlines(draw):
    """Vertices and bulges of a simple counter-clockwise outline, with sharp corners both ways."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    count = int(random.integers(4, 24))
    angle = (np.arange(count) + random.uniform(-0.3, 0.3, count)) * 2 * np.pi / count
    vertices = random.uniform(12, 28, count) * np.exp(1j * angle)
    bulges = random.uniform(-0.3, 0.3, count) * random.integers(0, 2, count)
    assume(polygon(vertices, bulges).is_valid)
    return vertices, bulges


@st.composite
def convex_formulas(draw):
    """A polar formula whose least radius of curvature is over half its mean radius."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    terms = [f"{random.uniform(0, 0.2) / k**2:.4f}*cos({k}*theta + {random.uniform(0, 6):.2f})" for k in (1, 2, 3, 4)]
    return " + ".join(["1", *terms])
