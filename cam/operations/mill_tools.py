"""The tools of a milling operation: those that it names or has chosen, with its own speeds and feeds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Literal

import numpy as np

from cam.setup.materials import Material
from cam.setup.tool_file import read_tools
from cam.setup.tools import USUAL_DIAMETERS, Cutter, Tool, cutter
from cam.setup.workpiece import Workpiece
from cam.toolpaths.mill.tool_choice import chosen_tools
from machines.machine import Machine
from profiles.base.errors import PitchlineError, about_option, require_range

_MOST_TOOLS = 20  # end mills in one operation
_DIAMETERS = 0.1, 100  # mm: the smallest and largest tool
_SAME_DIAMETER = 0.001  # mm by which a tool of the file may differ from the size that names it


@dataclass(frozen=True, eq=False)
class ToolList:
    """The `end_mills` and `drills` by their diameters in mm, which a `tool_file` may describe.

    `overrides` holds figures for the end mills, by the name of their field in `Tool`: one for all, or one for each.
    """

    end_mills: Sequence[float] | Literal["auto"]
    drills: Sequence[float]
    tool_file: str | Path | None
    overrides: Mapping[str, float | Sequence[float]]

    def require_valid(self) -> None:
        """Refuse whatever is wrong with the list, as far as that shows without a workpiece."""
        self._overridden(self._named or [])

    def cutters(self, work: Workpiece, material: Material, machine: Machine) -> list[Cutter]:
        """The tools for that workpiece with all their figures: the end mills, largest first, and then the drills."""
        tools = self._chosen(work) if self._named is None else self._named
        return [cutter(tool, material, machine) for tool in self._overridden(tools)]

    @cached_property
    def _library(self) -> list[Tool] | None:
        if self.tool_file is None:
            return None
        with about_option("tool_file"):
            return read_tools(Path(self.tool_file))

    @cached_property
    def _named(self) -> list[Tool] | None:
        """The end mills and then the drills, numbered in turn; None if they are to be chosen."""
        library = self._library
        if isinstance(self.end_mills, str) or not hasattr(self.end_mills, "__len__"):
            self._require_auto()
            return None
        _require_diameters(self.end_mills, self.drills)
        tools = [Tool(diameter=size, number=number) for number, size in enumerate(self.end_mills, start=1)]
        for size in dict.fromkeys(self.drills):
            tools.append(Tool(diameter=size, number=len(tools) + 1, kind="drill"))
        if library:
            return [self._from_library(library, tool) for tool in tools]
        return tools

    def _require_auto(self) -> None:
        if self.end_mills != "auto":
            problem = f'tools is {self.end_mills!r}. Give a list of diameters, such as [6, 2], or "auto".'
            raise PitchlineError(problem, option="tools")
        if self.drills or any(np.ndim(values) for values in self.overrides.values()):
            problem = 'with tools = "auto", drills and figures for each tool belong in the `tool_file`.'
            raise PitchlineError(problem, option="tools")

    def _from_library(self, library: list[Tool], wanted: Tool) -> Tool:
        for tool in library:
            if tool.kind == wanted.kind and abs(tool.diameter - wanted.diameter) < _SAME_DIAMETER:
                return tool
        raise PitchlineError(
            f"{self.tool_file} has no {wanted.kind} of {wanted.diameter:g} mm. Add it, or name another.",
            option="drills" if wanted.kind == "drill" else "tools",
        )

    def _chosen(self, work: Workpiece) -> list[Tool]:
        if self._library:
            return chosen_tools(work, self._library)
        tools = chosen_tools(work, [Tool(diameter=size, number=1) for size in USUAL_DIAMETERS])
        return [replace(tool, number=number) for number, tool in enumerate(tools, start=1)]

    def _overridden(self, tools: list[Tool]) -> list[Tool]:
        end_mills = [tool for tool in tools if tool.kind != "drill"]
        drills = [tool for tool in tools if tool.kind == "drill"]
        if not end_mills:
            return drills
        for name, given in self.overrides.items():
            values = np.atleast_1d(given).tolist()
            if len(values) == 1:
                values *= len(end_mills)
            if len(values) != len(end_mills):
                problem = f"{name} has {len(values)} values for {len(end_mills)} tools. Give one, or one for each."
                raise PitchlineError(problem, option=name)
            end_mills = [replace(tool, **{name: value}) for tool, value in zip(end_mills, values, strict=True)]
        return end_mills + drills


def _require_diameters(end_mills: Sequence[float], drills: Sequence[float]) -> None:
    with about_option("tools"):
        require_range("the number of tools", len(end_mills), 1, _MOST_TOOLS)
    for name, diameters in (("tools", end_mills), ("drills", drills)):
        with about_option(name):
            for diameter in diameters:
                require_range(f"a diameter in {name}", diameter, *_DIAMETERS)
    if any(later >= earlier for earlier, later in pairwise(end_mills)):
        raise PitchlineError(f"tools is {list(end_mills)}. List each diameter once, largest first.", option="tools")
