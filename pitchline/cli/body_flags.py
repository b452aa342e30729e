"""The flags that `pulley`, `sprocket` and `gear` share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

import pitchline

_Size = str | None


def length(help: str) -> Any:
    return Option(help=help, metavar="LENGTH")


@dataclass(kw_only=True)
class BodyFlags:
    out: Annotated[Path, Option("--out", "-o", metavar="FILE", help="A .step, .dxf, .svg, .stl, .3mf or .pdf file.")]
    bore: Annotated[_Size, length("The bore's diameter, or a hexagon's size across flats.")] = None
    bore_shape: Annotated[Literal["round", "d", "hex"], Option(case_sensitive=False, help="The bore's shape.")] = (
        "round"
    )
    flat: Annotated[_Size, length("A D-shaped bore's size over its flat; 0.9 of the bore by default.")] = None
    keyway: Annotated[bool, Option("--keyway", help="A DIN 6885 keyway, sized from the bore.")] = False
    key_angle: Annotated[float | None, Option(help="Where keyway, flat and first screw point; 90° by default.")] = None
    hub_diameter: Annotated[_Size, length("A hub, under the teeth.")] = None
    hub_length: Annotated[_Size, length("The hub's length.")] = None
    set_screws: Annotated[int, Option(help="How many, in the hub.")] = 0
    screw: Annotated[str | None, Option(help="Their thread, M2 to M12; sized from the bore by default.")] = None
    bolts: Annotated[int, Option(help="How many holes on a bolt circle.")] = 0
    bolt_circle: Annotated[_Size, length("That circle's diameter.")] = None
    bolt_hole: Annotated[_Size, length("Each hole's diameter.")] = None
    lightening: Annotated[int, Option(help="How many lightening holes.")] = 0
    lightening_diameter: Annotated[_Size, length("Their size; as large as fits by default.")] = None
    flanges: Annotated[bool, Option("--flanges", help="Flanges in one piece with it, for printing.")] = False
    separate_flanges: Annotated[bool, Option("--separate-flanges", help="Flat flanges in files of their own.")] = False
    flange_height: Annotated[_Size, length("Above the teeth; the belt's least by default.")] = None
    flange_thickness: Annotated[_Size, length("Of each flange.")] = None
    balance: Annotated[bool, Option("--balance", help="Holes that bring the centre of mass onto the axis.")] = False
    material: Annotated[str, Option(help="For mass and inertia. See: pitchline list materials.")] = "aluminium"
    density: Annotated[float | None, Option(help="In g/cm³, in place of --material.")] = None
    units: Annotated[Literal["mm", "in"], Option(help="Of the file, and of lengths that name no unit.")] = "mm"
    r12: Annotated[bool, Option("--r12", help="Write DXF in the old release R12.")] = False
    as_json: Annotated[bool, Option("--json", help="Print the summary alone, as JSON.")] = False

    def mm(self, name: str, text: str | None) -> Any:
        return flag_length(name, text, self.units)

    def arguments(self, default_name: str) -> dict[str, Any]:
        """Those that `pitchline.pulley` and its kin have in common."""
        from cam.files.text import readable

        sizes = "flat hub_diameter hub_length bolt_circle bolt_hole lightening_diameter flange_height flange_thickness"
        plain = "bore_shape keyway key_angle set_screws screw bolts lightening balance material density"
        features = pitchline.Features(
            flanges="separate" if self.separate_flanges else self.flanges,
            **{name: self.mm(name, getattr(self, name)) for name in sizes.split()},
            **{name: getattr(self, name) for name in plain.split()},
        )
        return {
            "bore": self.mm("bore", self.bore) or 0.0,
            "features": features,
            "name": readable(self.out.stem) or default_name,
        }


def flag_length(name: str, text: str | None, units: str = "mm") -> Any:
    """In mm, or None for a flag that was not given."""
    from cam.files.lengths import parse_length

    if text is not None and (value := parse_length(text, units)) is None:
        raise pitchline.PitchlineError(
            f"--{name.replace('_', '-')} is {text!r}. Give a length, such as 8, 8mm or 5/16in."
        )
    return None if text is None else value


def with_flags(flags: type) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """For a command whose first argument is a dataclass of `flags`: typer sees its fields as the command's last."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        shared = inspect.signature(flags).parameters
        own = [p.replace(kind=p.KEYWORD_ONLY) for p in inspect.signature(command).parameters.values()][1:]

        @wraps(command)
        def run(**values: Any) -> None:
            command(flags(**{name: values.pop(name) for name in shared}), **values)

        run.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in (*own, *shared.values())}
        return run

    return decorate
