"""A user's tool file."""

from pathlib import Path
from typing import Literal

from cam.files.lengths import in_units
from cam.files.toml_tables import Length, Table, read_versioned, validated
from cam.setup.tools import Tool
from profiles.base.errors import PitchlineError, require_range, within


class ToolTable(Table):
    diameter: Length
    number: int | None = None
    kind: Literal["end-mill", "drill"] = "end-mill"
    flutes: int | None = None
    reach: Length | None = None
    rpm: float | None = None
    feed: Length | None = None
    plunge_feed: Length | None = None
    step_down: Length | None = None


class _ToolFile(Table):
    format: int
    units: Literal["mm", "in"] = "mm"
    tool: list[ToolTable]


def read_tools(path: Path) -> list[Tool]:
    with within(path):
        document, tools = read_versioned(path), list[Tool]()
        with in_units("in" if document.get("units") == "in" else "mm"):
            tables = validated(_ToolFile, document).tool
        require_range("the number of tools", len(tables), 1, 999)
        for place, table in enumerate(tables, start=1):
            with within(f"tool[{place}]"):
                tool = Tool(**table.model_copy(update={"number": table.number or place}).model_dump())
                if any(tool.number == other.number for other in tools):
                    raise PitchlineError(f"an earlier tool has the number {tool.number} too. Give each its own.")
            tools.append(tool)
    return tools
