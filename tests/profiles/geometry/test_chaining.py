import numpy as np
import pytest

from pitchline import PitchlineError
from profiles.geometry.chaining import chain
from profiles.geometry.segments import Segments

SQUARE = [(0, 10), (10, 10 + 10j), (10j, 10 + 10j), (10j, 0)]


def lines(pairs):
    start, end = np.array(pairs, complex).T
    return Segments(start, end, np.zeros(len(pairs)))


def test_a_gap_a_copy_a_spur_and_a_speck_are_mended_and_counted():
    chained = chain(lines([(0.01, 10), *SQUARE[1:], (10 + 10j, 10), (10 + 10j, 13 + 10j), (20, 20.3)]))
    (loop,) = chained.loops
    assert abs(loop.area) == pytest.approx(100, abs=0.06)
    assert (chained.gaps, chained.doubled, chained.strays) == ([pytest.approx(0.01)], 1, [11.5 + 10j, 20])


@pytest.mark.parametrize(
    ("pairs", "places"),
    [([(0, 9), *SQUARE[1:]], {9, 10}), ([*SQUARE, (10, 10j)], {10, 10j})],
    ids=["open", "branching"],
)
def test_a_refusal_carries_its_place(pairs, places):
    with pytest.raises(PitchlineError) as refusal:
        chain(lines(pairs))
    assert refusal.value.where in places
