"""A job's `[[operation]]` tables."""

from collections.abc import Iterable
from typing import Any, TypeGuard

from cam.files.lengths import to_mm
from cam.files.toml_tables import Length, Table, selector, validated
from cam.operations.beam import Beam
from cam.operations.mill import Mill
from cam.operations.wire import Wire
from cam.setup.machine_file import find_machine, is_file
from pitchline.output.atomic import require_file_name
from pitchline.tables.curves import JobFiles
from pitchline.tables.keys import key
from profiles.base.errors import PitchlineError, within

Operation = Mill | Wire | Beam

_TELLING_KEYS = {"tools": "mill", "wire": "wire", "kerf": "beam"}
_LENGTHS = "tools", "stock_size", "feed", "plunge_feed", "step_down"


class MillTable(Table):
    name: str = key("Goes into its files' names.")
    machine: str = key("One of the library, or your own file.", choices="@machines")
    tools: Any = key("End mill diameters, largest first; or auto.", unit="mm")
    material: str | None = key("Sets speeds and feeds.", None, usual="the body's", choices="@materials")
    tool_file: str | None = key("A file of your tools.", None)
    drills: list[Length] | None = key("For round holes of those diameters.", None)
    stock: str | None = key("The blank's form.", None, usual="by the holding", choices="round,rectangle,near-net")
    stock_size: Any = key("A diameter, two sides, or a near-net margin.", None, usual="in steps of 5", unit="mm")
    hold: str | None = key("What holds the part.", None, usual="its bore, or tabs", choices="bore,tabs,none")
    tabs: int | None = key("For each part.", None, usual="3")
    tab_width: Length | None = key("Of each tab.", None, usual="3")
    tab_height: Length | None = key("Of each tab.", None, usual="up to 2")
    direction: str | None = key("Of the cut.", None, usual="climb", choices="climb,conventional")
    stepover: float | None = key("The most, sideways.", None, usual="0.5", unit="diameters")
    allowance: Length | None = key("Left for the finishing pass.", None, usual="up to 0.1")
    overcut: Length | None = key("How far to cut under the stock.", None, usual="0")
    safe_height: Length | None = key("Where rapids cross.", None, usual="25")
    compensation: str | None = key("Wear adds G41 or G42.", None, usual="computed", choices="computed,wear")
    coolant: str | None = key("While cutting.", None, usual="none", choices="flood,mist")
    output_units: str | None = key("Of the program.", None, usual="the machine's", choices="mm,in")
    max_rpm: float | None = key("Your spindle's top speed.", None, usual="the machine's", unit="rpm")
    rpm: Any = key("One, or one for each tool.", None, usual="by the material", unit="rpm")
    feed: Any = key("One, or one for each tool.", None, usual="by the material", unit="mm/min")
    plunge_feed: Any = key("Likewise.", None, usual="by the material", unit="mm/min")
    step_down: Any = key("Likewise.", None, usual="by the material", unit="mm")


class WireTable(Table):
    name: str = key("Goes into its files' names.")
    machine: str = key("One of the library, or your own file.", choices="@machines")
    wire: Length = key("Its diameter.")
    gap: Length | None = key("The spark gap of the last pass.", None)
    skims: int | None = key("Picks the machine file's table.", None, usual="0")
    offsets: list[Length] | None = key("Of the rough cut and each skim.", None)
    alternate: bool | None = key("Skim back and forth.", None, usual="true")
    compensation: str | None = key("Who offsets the path.", None, usual="computed", choices="computed,controller")
    cut: str | None = key("Which contours.", None, usual="all", choices="all,holes,outline")
    entry: str | None = key("Where an outline starts.", None, usual="start-hole", choices="start-hole,edge")
    start_holes: list[list[Length]] | None = key("Your own, as [[x, y], …].", None, usual="chosen")
    start_hole_diameter: Length | None = key("The drill for those.", None, usual="1")
    tab: Length | None = key("The wall left for the cut-off.", None, usual="up to 3")
    slugless: Length | None = key("Holes up to this wide are burnt out.", None, usual="3")
    taper: float | None = key("A die's relief.", None, usual="0", unit="°")
    stock: str | None = key("The blank's form.", None, usual="rectangle", choices="rectangle,round")
    stock_size: Any = key("A diameter, or two sides.", None, usual="in steps of 5", unit="mm")
    output_units: str | None = key("Of the program.", None, usual="the machine's", choices="mm,in")


class BeamTable(Table):
    name: str = key("Goes into its files' names.")
    machine: str = key("One of the library, or your own file.", choices="@machines")
    kerf: Length = key("The width of the cut.")
    feed: Length | None = key("The cutting speed.", None, usual="600", unit="mm/min")
    power: float | None = key("Of full power.", None, usual="100", unit="%")
    pierce_delay: float | None = key("The wait at each pierce.", None, usual="0", unit="s")
    lead: Length | None = key("From the pierce to the wall.", None, usual="2, or 3 kerfs")
    joints: int | None = key("Micro-joints for each part.", None, usual="0")
    joint_width: Length | None = key("Their material.", None, usual="up to 0.5")
    compensation: str | None = key("Who offsets the path.", None, usual="computed", choices="computed,controller")
    cut: str | None = key("Which contours.", None, usual="all", choices="all,holes,outline")
    spacing: Length | None = key("Lays all parts on one sheet, this far apart.", None)
    sheet: list[Length] | None = key("Its width and height.", None, usual="as needed")
    output_units: str | None = key("Of the program.", None, usual="the machine's", choices="mm,in")


OPERATIONS: dict[str, type[Table]] = {"mill": MillTable, "wire": WireTable, "beam": BeamTable}


def read_operations(tables: list[dict[str, Any]], files: JobFiles, material: str | None) -> dict[str, Operation]:
    """A mill cuts the body's `material` unless it names its own."""
    operations: dict[str, Operation] = {}
    for number, table in enumerate(tables, start=1):
        place = f"operation[{number}]"
        named = selector(table, "machine", place)
        machine = files.path(named) if is_file(named) else named
        with within(f"{place}.machine"):
            process = find_machine(machine).process
            if (meant := [kind for key, kind in _TELLING_KEYS.items() if key in table]) and process not in meant:
                find_machine(machine, meant[0])  # refuses it, and lists those that fit the other keys
        values = validated(OPERATIONS[process], table, place).model_dump(exclude_none=True)
        values["machine"] = machine
        name = values.pop("name")
        with within(place):
            require_file_name(name)
            if name.casefold() in map(str.casefold, operations):
                raise PitchlineError(f"an earlier operation is named {name!r} too. Give each its own name.")
            if process == "mill":
                operations[name] = _mill(values, files, material)
            else:
                operations[name] = Wire(**_in_mm(values, ["stock_size"])) if process == "wire" else Beam(**values)
    return operations


def shares_a_sheet(operation: Operation) -> TypeGuard[Beam]:
    return isinstance(operation, Beam) and operation.spacing is not None


def _in_mm(values: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """For keys that hold a length or a list of them."""
    for name in values.keys() & set(keys):
        values[name] = [*map(to_mm, values[name])] if isinstance(values[name], list) else to_mm(values[name])
    return values


def _mill(values: dict[str, Any], files: JobFiles, material: str | None) -> Mill:
    values = _in_mm(values, _LENGTHS)
    if "tool_file" in values:
        values["tool_file"] = files.path(values["tool_file"])
    if not (material := values.pop("material", material)):
        raise PitchlineError("material: this key is missing. Add it; see `pitchline list materials`.")
    return Mill(material=material, **values)
