"""A refusal of a drawing, a stock or a layout carries the place or the option that its message names."""

import pytest

from cam.setup.nesting import nested
from cam.setup.stock import Stock
from cam.setup.tabs import place_tabs
from cam.setup.workpiece import Workpiece
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour


def polygon(*corners):
    return Contour.through(corners, [0] * len(corners))


def square(corner, side):
    return polygon(corner, corner + side, corner + side + side * 1j, corner + side * 1j)


def drawing(*loops):
    return Workpiece.nested("p", list(loops), 2, [])


def refusal(action, *arguments):
    with pytest.raises(PitchlineError) as raised:
        action(*arguments)
    return raised.value


def test_contours_that_cross_are_refused_at_that_place():
    assert refusal(drawing, square(0, 9), square(7 + 7j, 4)).where in (pytest.approx(9 + 7j), pytest.approx(7 + 9j))


@pytest.mark.parametrize("size", [[5, 20], [20]])
def test_a_wrong_stock_size_names_its_option(size):
    assert refusal(Stock.around, drawing(square(0, 9)).outside, "rectangle", size, None, 0).option == "stock_size"


def test_too_small_a_sheet_names_its_option():
    assert refusal(nested, "p", [drawing(square(0, 9))], 2, [10, 50]).option == "sheet"


def test_the_part_that_has_no_sheet_for_tabs_is_pointed_at():
    work = drawing(square(3 + 4j, 9))
    stock = Stock.around(work.outside, "rectangle", [11, 11], None, 0)
    assert refusal(place_tabs, work, stock, 3, 2, -1, 4).where == 3 + 4j


@pytest.mark.parametrize(("kind", "size"), [("round", [30.5]), ("rectangle", [20, 12.5]), ("near-net", [1.5])])
def test_a_stocks_label_reads_back(kind, size):
    outside = drawing(square(-8 + 4j, 9)).outside
    stock = Stock.labelled(Stock.around(outside, kind, size, None, 0).label.upper(), outside)
    assert (stock.kind, list(stock.size), stock.centre) == (kind, size, -3.5 + 8.5j)


@pytest.mark.parametrize("comment", ["ROUND 5 BY 3", "RECTANGLE 5", "ROUND 5..1", "OVAL 5"])
def test_another_comment_is_no_label(comment):
    assert Stock.labelled(f"STOCK {comment} AT X1 Y2", drawing(square(0, 9)).outside) is None
