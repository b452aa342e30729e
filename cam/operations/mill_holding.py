"""How a part is held while it is milled, and the stock that this needs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cam.setup.stock import Stock
from cam.setup.tabs import Tabs, place_tabs
from cam.setup.workpiece import Workpiece, middle
from profiles.base.errors import PitchlineError, about_option, require_range
from profiles.geometry.contour import Contour

USUAL_TAB_COUNT = 3  # the fewest that keep a part from rocking
USUAL_TAB_WIDTH = 3.0  # mm
STOCK_MARGIN = 1.0  # mm of stock round a part that is milled free of it

_USUAL_TAB_HEIGHT = 2.0  # mm, or a third of the depth if that is less
_LOWEST_TAB = 0.001  # mm
_HIGHEST_TAB = 0.9  # of the depth, so that something of the wall is cut there
_CLAMPED_FRAME = 8.0  # mm of sheet to clamp, beyond the slot
_WASHER_CLEARANCE = 1.0  # mm from a washer's edge to the outline


class TabSizes(NamedTuple):
    """The number of tabs for each part, and their size in mm. None picks the usual."""

    number: int | None
    width: float | None
    height: float | None

    @property
    def any_given(self) -> bool:
        """Whether the user has asked for any of them, and so for tabs."""
        return any(value is not None for value in self)


class Holding(NamedTuple):
    """The `stock`, and the `bore` that the part is bolted down by or the `tabs` that hold it, if there are any."""

    stock: Stock
    bore: Contour | None = None
    tabs: Tabs | None = None

    def kind(self, work: Workpiece) -> str:
        """What holds that workpiece: "bore", "tabs", "hub" or "none"."""
        if self.bore:
            return "bore"
        if self.tabs:
            return "tabs"
        return "hub" if work.hub else "none"

    def washer(self, work: Workpiece) -> float:
        """The diameter in mm that the washer of a bolt through the bore must stay under."""
        assert self.bore
        to_outline = -work.outside.signed_distance(np.array([middle(self.bore)]))[0][0]
        return max(0.0, float(np.floor(2 * to_outline - 2 * _WASHER_CLEARANCE)))

    def instruction(self, work: Workpiece) -> str:
        """What the set-up sheet tells the operator about holding that workpiece."""
        if self.bore:
            washer = self.washer(work)
            return (
                "Clamp the stock by its edge for the holes. At the stop, bolt it down through the bore with a washer "
                f"under Ø{washer:g}, and remove the clamps: all the stock round the part is milled away."
            )
        if self.tabs:
            height = self.tabs.top + work.depth
            return (
                f"Clamp the sheet at its edge. {len(self.tabs.axes)} tabs, {height:.2g} mm high, hold what is cut: "
                "saw and file them off."
            )
        if work.hub:
            return "Hold it by its hub."
        return "Nothing in the program holds the part: use vacuum, glue or screws."


def choose_holding(
    work: Workpiece,
    hold: str | None,
    stock_kind: str | None,
    stock_size: Sequence[float] | None,
    tab_sizes: TabSizes,
    slot_width: float,
) -> Holding:
    """Hold the workpiece as `hold` says; by default by its hub, or else a bore on the origin, or else tabs.

    `slot_width` is the width in mm that is cut round a part on tabs.
    """
    if hold is None and tab_sizes.any_given:
        hold = "tabs"
    bore = _bolting_bore(work, hold)
    on_tabs = hold == "tabs" or not (hold or bore or work.hub)

    centre = None
    if bore:
        centre = middle(bore)
    elif work.hub:
        centre = 0j
    if stock_kind is None:
        stock_kind = "rectangle" if centre is None else "round"
    margin = slot_width + _CLAMPED_FRAME if on_tabs else STOCK_MARGIN
    with about_option("stock_size"):
        stock = Stock.around(work.outside, stock_kind, stock_size, centre, margin)

    if on_tabs:
        return Holding(stock, tabs=_placed_tabs(work, stock, tab_sizes, slot_width))
    return Holding(stock, bore=bore)


def _bolting_bore(work: Workpiece, hold: str | None) -> Contour | None:
    if work.hub or hold not in (None, "bore"):
        return None
    bore = work.bore(anywhere=hold == "bore")
    if hold == "bore" and not bore:
        raise PitchlineError('hold = "bore" needs one part with a hole of 3 mm or more. Use "tabs".', option="hold")
    return bore


def _placed_tabs(work: Workpiece, stock: Stock, sizes: TabSizes, slot_width: float) -> Tabs:
    height = sizes.height or min(work.depth / 3, _USUAL_TAB_HEIGHT)
    require_range("tab_height", height, _LOWEST_TAB, round(_HIGHEST_TAB * work.depth, 3))
    count = int(sizes.number or USUAL_TAB_COUNT)
    width = sizes.width or USUAL_TAB_WIDTH
    return place_tabs(work, stock, count, width, height - work.depth, slot_width)
