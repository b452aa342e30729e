"""The longer sentences of a wire program's set-up sheet."""

from collections.abc import Sequence

from cam.operations.wire_checks import relief
from cam.setup.workpiece import middle
from cam.toolpaths.cut.contour_pass import SPARE
from cam.toolpaths.cut.start_holes import Site
from cam.toolpaths.cut.wire_plan import WirePlan
from machines.dialects.write import Posted
from machines.machine import Passes
from profiles.geometry.plane import at_xy


def start_lines(sites: Sequence[Site]) -> list[str]:
    """A line for each start: where it is, its drill and its tab. The last says where the wire must stand at first."""
    lines = []
    for number, site in enumerate(sites, start=1):
        entry = f"drill Ø{site.drill:g}" if site.drill else "outside the stock"
        contour = f"the hole at {at_xy(middle(site.contour))}" if site.contour.area < 0 else "the outline"
        tab_place = (site.first.wall + site.last.wall) / 2
        tab = f"a tab of {site.tab:.2f} mm at {at_xy(tab_place)}" if site.tab else "no slug"
        lines.append(f"Start {number}, {_position(site.start)}, {entry}: {contour}, with {tab}.")
    lines.append(f"Stand the wire at {_position(sites[0].start)} before you start: the program counts from there.")
    return lines


def offset_line(wire: float, plan: WirePlan) -> str:
    """The line that gives the wire's diameter and each pass's offset, and says who applies those."""
    names = _pass_names(plan.passes)
    offsets = ", ".join(f"{offset:g} for {name}" for offset, name in zip(plan.passes.offsets, names, strict=True))
    if not plan.by_control:
        return f"Wire Ø{wire:g}. The offsets are in the path, so the control must add none: {offsets}."
    registers = ", ".join(plan.machine.register_word.format(register=number) for number in range(1, len(names) + 1))
    action = "The program sets" if plan.machine.register_table else "Enter"
    return f"Wire Ø{wire:g}. {action} {registers}, in mm: {offsets}. Each may grow by up to {SPARE / 2:g} mm."


def generator_lines(plan: WirePlan, file: Posted) -> list[str]:
    """The lines on the generator: the codes that set it, or the lines of the `file` at which the operator must."""
    lines = []
    if plan.passes.codes:
        lines.append(f"Generator settings, from your machine file: {', '.join(plan.passes.codes)}.")
    if plan.settings:
        for index, name in enumerate(_pass_names(plan.passes)):
            moves = [move for move, pass_index in plan.settings if pass_index == index]
            places = ", ".join(str(_line_of(move, file)) for move in moves)
            lines.append(f"SET THE GENERATOR for {name} from your maker's tables, at these lines: {places}.")
    return lines


def taper_line(depth: float, taper: float) -> str:
    """The line that tells the operator how a `taper` in degrees is meant, in stock `depth` mm thick."""
    return (
        f"Taper {taper:g}°: the drawing holds at the lower face, so set the program's plane there. "
        f"The walls fall back by {relief(depth, taper):.3f} mm at the top. "
        "Check in a dry run that the wire leans towards the part."
    )


def _position(point: complex) -> str:
    return f"X{point.real:z.3f} Y{point.imag:z.3f}"


def _pass_names(passes: Passes) -> list[str]:
    return ["the rough cut", *(f"skim {number}" for number in range(1, len(passes.offsets)))]


def _line_of(move: int, file: Posted) -> int:
    """The number of the file's last line that comes from that move or an earlier one."""
    preamble = next(index for index, origin in enumerate(file.origins) if origin >= 0)
    written = sum(0 <= origin <= move for origin in file.origins)
    return max(preamble + written, 1)
