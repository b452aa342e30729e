"""The commands `gcode`, `post` and `verify`."""

import re
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import pitchline
from pitchline.cli.body_flags import flag_length, length
from pitchline.cli.terminal import AsJson, finish

_OPERATIONS = {"tools": "Mill", "wire": "Wire", "kerf": "Beam"}

_Machine = Annotated[str, Option(help="See: pitchline list machines. Or your own machine file.")]
_Out = Annotated[Path, Option("--out", "-o", metavar="FILE", help="The program to write.")]
_Depth = Annotated[str, length("The stock's thickness. Z0 is its top.")]
_Layer = Annotated[str | None, Option(help="The layers to cut, with commas between; by default all but PITCH.")]
_Units = Annotated[Literal["mm", "in"] | None, Option(help="What the input file is in.")]
_OutputUnits = Annotated[Literal["mm", "in"] | None, Option(help="Of the program; the machine's by default.")]
_ToolFile = Annotated[Path | None, Option(help="A TOML file of your tools.")]
_Stock = Annotated[str | None, Option(metavar="KIND[:SIZE]", help="round:90, rectangle:120x80 or near-net:2.")]
_Each = Annotated[str | None, Option(metavar="N[,N]", help="In place of the material's: one, or one for each tool.")]
_Wire = Annotated[str | None, length("Wire: its diameter.")]
_Gap = Annotated[str | None, length("Wire: the spark gap of the last pass.")]
_Offsets = Annotated[str | None, Option(metavar="N[,N]", help="Wire: those of the rough cut and each skim.")]
_Kerf = Annotated[str | None, length("Beam: the width of a laser's or waterjet's cut.")]


def gcode(
    drawing: Annotated[Path, Argument(help="A DXF file of closed contours.")],
    machine: _Machine,
    depth: _Depth,
    out: _Out,
    tools: Annotated[str | None, Option(help="End mill diameters, largest first, as in 6,2; or auto.")] = None,
    tool_file: _ToolFile = None,
    drills: Annotated[str | None, Option(help="Drill diameters, for round holes of those sizes.")] = None,
    material: Annotated[str | None, Option(help="See: pitchline list materials. Aluminium by default.")] = None,
    layer: _Layer = None,
    units: _Units = None,
    output_units: _OutputUnits = None,
    stock: _Stock = None,
    hold: Annotated[
        Literal["bore", "tabs", "none"] | None, Option(help="By default a bore on the origin, or else tabs.")
    ] = None,
    tabs: Annotated[int | None, Option(help="How many for each part; 3 by default.")] = None,
    tab_width: Annotated[str | None, length("3 mm by default.")] = None,
    tab_height: Annotated[str | None, length("A third of the depth by default, up to 2 mm.")] = None,
    direction: Annotated[Literal["climb", "conventional"] | None, Option(help="Climb by default.")] = None,
    stepover: Annotated[float | None, Option(help="The most, in tool diameters; 0.5 by default.")] = None,
    allowance: Annotated[str | None, length("Left for the finishing pass; up to 0.1 mm by default.")] = None,
    overcut: Annotated[str | None, length("How far to cut under the stock.")] = None,
    safe_height: Annotated[str | None, length("Where rapids cross; 25 mm by default.")] = None,
    compensation: Annotated[
        Literal["computed", "wear", "controller"] | None,
        Option(help="G41 or G42: a mill's wear, or a wire's or beam's offset."),
    ] = None,
    coolant: Annotated[Literal["flood", "mist"] | None, Option(help="None by default.")] = None,
    max_rpm: Annotated[float | None, Option(help="Your spindle's top speed.")] = None,
    rpm: _Each = None,
    feed: _Each = None,
    plunge_feed: _Each = None,
    step_down: _Each = None,
    wire: _Wire = None,
    gap: _Gap = None,
    skims: Annotated[int | None, Option(help="Wire: how many, with the machine file's offsets.")] = None,
    offsets: _Offsets = None,
    alternate: Annotated[bool | None, Option("--alternate/--one-way", help="Wire: skim back and forth.")] = None,
    entry: Annotated[Literal["start-hole", "edge"] | None, Option(help="Wire: edge needs --stock.")] = None,
    start_hole: Annotated[list[str] | None, Option(metavar="X,Y", help="Wire: one of your own; repeat it.")] = None,
    start_hole_diameter: Annotated[str | None, length("Wire: 1 mm by default.")] = None,
    tab: Annotated[str | None, length("Wire: up to 3 mm by default, on a tooth tip.")] = None,
    slugless: Annotated[str | None, length("Wire: holes up to this wide are burnt out; 3 mm by default.")] = None,
    taper: Annotated[float | None, Option(help="Wire: a die's relief, in degrees.")] = None,
    cut: Annotated[Literal["all", "holes", "outline"] | None, Option(help="Wire or beam: all by default.")] = None,
    kerf: _Kerf = None,
    power: Annotated[float | None, Option(help="Beam: in per cent; 100 by default.")] = None,
    pierce_delay: Annotated[float | None, Option(help="Beam: in seconds; none by default.")] = None,
    lead: Annotated[str | None, length("Beam: from the pierce to the wall; 2 mm or three kerfs by default.")] = None,
    joints: Annotated[int | None, Option(help="Beam: micro-joints for each part; none by default.")] = None,
    joint_width: Annotated[str | None, length("Beam: up to 0.5 mm by default.")] = None,
    spacing: Annotated[str | None, length("Beam: lay the parts out anew, this far apart.")] = None,
    sheet: Annotated[str | None, Option(metavar="WxH", help="Beam: the sheet to lay them out on.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a proven program, and its set-up sheet, for any closed outlines."""
    sizes = {
        "tab_width": tab_width,
        "tab_height": tab_height,
        "allowance": allowance,
        "overcut": overcut,
        "safe_height": safe_height,
        "wire": wire,
        "gap": gap,
        "start_hole_diameter": start_hole_diameter,
        "tab": tab,
        "slugless": slugless,
        "kerf": kerf,
        "lead": lead,
        "joint_width": joint_width,
        "spacing": spacing,
    }
    lists = {"drills": drills, "rpm": rpm, "feed": feed, "plunge_feed": plunge_feed, "step_down": step_down}
    keys: dict[str, Any] = {
        "tools": "auto" if tools and tools.lower() == "auto" else _lengths("tools", tools),
        **{name: flag_length(name, text) for name, text in sizes.items()},
        **{name: _lengths(name, text) for name, text in lists.items()},
        **_stock(stock),
        "tool_file": tool_file,
        "material": material,
        "output_units": output_units,
        "hold": hold,
        "tabs": tabs,
        "direction": direction,
        "stepover": stepover,
        "compensation": compensation,
        "coolant": coolant,
        "max_rpm": max_rpm,
        "skims": skims,
        "offsets": _lengths("offsets", offsets),
        "alternate": alternate,
        "entry": entry,
        "start_holes": [_lengths("start_hole", place) for place in start_hole] if start_hole else None,
        "taper": taper,
        "cut": cut,
        "power": power,
        "pierce_delay": pierce_delay,
        "joints": joints,
        "sheet": _lengths("sheet", sheet, "[x×,]"),
    }
    operation = _operation(machine, {name: value for name, value in keys.items() if value is not None})
    _finish(
        pitchline.gcode(drawing, operation, out, depth=flag_length("depth", depth), layer=layer, units=units),
        out,
        as_json,
    )


def post(
    program: Annotated[Path, Argument(help="A program.")],
    machine: _Machine,
    out: _Out,
    source: Annotated[str | None, Option("--from", help="The machine that it is for now; guessed by default.")] = None,
    fit_arcs: Annotated[bool, Option("--fit-arcs", help="Merge runs of short lines into arcs.")] = False,
    tolerance: Annotated[str | None, length("By how much those arcs may miss the lines; 0.005 mm by default.")] = None,
    units: _Units = None,
    output_units: _OutputUnits = None,
    as_json: AsJson = False,
) -> None:
    """Write the same moves for another controller."""
    if tolerance is not None and not fit_arcs:
        raise pitchline.PitchlineError("--tolerance is that of --fit-arcs. Add that, or remove it.")
    arcs = flag_length("tolerance", tolerance or "0.005") if fit_arcs else None
    _finish(
        pitchline.post(
            program, out, machine=machine, source=source, units=units, output_units=output_units, fit_arcs=arcs
        ),
        out,
        as_json,
    )


def verify(
    programs: Annotated[list[Path], Argument(help="A program, or several that run in turn.")],
    against: Annotated[Path, Option(help="The DXF file of the parts.")],
    depth: _Depth,
    tools: Annotated[str | None, Option(help="The diameters of T1, T2, …, as in 6,2.")] = None,
    tool_file: _ToolFile = None,
    wire: _Wire = None,
    gap: _Gap = None,
    offsets: _Offsets = None,
    start: Annotated[str | None, Option(metavar="X,Y", help="Wire: where 3B code counts from.")] = None,
    kerf: _Kerf = None,
    cut: Annotated[Literal["all", "holes", "outline"], Option(help="Wire or beam: what it should cut.")] = "all",
    machine: Annotated[
        str | None, Option("--machine", "--from", help="Its dialect and limits; guessed by default.")
    ] = None,
    material: Annotated[str, Option(help="Sets the depths and plunge feeds that are advised.")] = "aluminium",
    stock: _Stock = None,
    layer: _Layer = None,
    units: _Units = None,
    as_json: AsJson = False,
) -> None:
    """Show what a program really cuts."""
    given: dict[str, Any] = {
        "tool_file": tool_file,
        "machine": machine,
        "material": material,
        "layer": layer,
        "cut": cut,
        **{name: flag_length(name, text) for name, text in (("wire", wire), ("gap", gap), ("kerf", kerf))},
        **{name: _lengths(name, text) for name, text in (("offsets", offsets), ("start", start))},
        "units": units,
    }
    sizes = {"depth": flag_length("depth", depth), "tools": _lengths("tools", tools) or ()}
    finish(pitchline.verify(programs, against, **sizes, **given, **_stock(stock)), "", as_json)


def _operation(machine: str, keys: dict[str, Any]) -> "pitchline.Mill | pitchline.Wire | pitchline.Beam":
    needed = [key for key in _OPERATIONS if key in keys]
    if len(needed) != 1:
        raise pitchline.PitchlineError(
            "give --tools for a mill, as in 6,2 or auto; --wire and --gap for wire EDM; or --kerf for a laser or "
            "waterjet."
        )
    kind = getattr(pitchline, _OPERATIONS[needed[0]])
    for key in sorted(keys.keys() - {field.name for field in fields(kind)}):
        flag = key.replace("_", "-").replace("start-holes", "start-hole").replace("stock-size", "stock")
        raise pitchline.PitchlineError(f"--{flag} does not go with --{needed[0]}. Remove it.")
    if kind is pitchline.Beam and len(keys.get("feed", ())) == 1:
        (keys["feed"],) = keys["feed"]
    return kind(machine=machine, **keys)


def _lengths(name: str, text: str | None, separator: str = ",") -> list[float] | None:
    return None if text is None else [flag_length(name, part) for part in re.split(separator, text)]


def _stock(text: str | None) -> dict[str, Any]:
    kind, _, size = (text or "").lower().partition(":")
    return {"stock": kind or None, "stock_size": _lengths("stock", size or None, "[x×,]")}


def _finish(summary: dict[str, Any], out: Path, as_json: bool) -> None:
    finish(summary, ", ".join(str(out.with_name(name)) for name in summary["program"]["files"]), as_json)
