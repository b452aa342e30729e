"""The commands that write one part: `pulley`, `sprocket` and `gear`. And `belt`, which finds belts for two pulleys."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NoReturn

from typer import Option

import pitchline
from pitchline.cli.body_flags import flag_length, length
from pitchline.cli.declared_flags import GivenFlags, OptionGroups
from pitchline.cli.signatures import with_shared_flags
from pitchline.cli.terminal import AsJson, finish, show_table
from profiles.base.options import options_of
from profiles.base.units import MM_PER_UNIT

_Belt = Annotated[str, Option(help="The belt. See: pitchline list belts. Or a TOML file of its dimensions.")]
_Curve = Annotated[str | None, Option(metavar="KEYS", help="A job's curve, as in 'shape=ellipse, aspect=0.8'.")]
_Teeth = Annotated[int, Option(help="The number of teeth.")]

_DECIMALS = {"mm": 3, "in": 4}  # of a length in a table
_LONGEST_COUNT = 8  # digits; a longer number is not even converted


@dataclass(kw_only=True)
class PartFlags:
    """The flags that `pulley`, `sprocket` and `gear` share. `features` stands for one for each option of `Features`."""

    out: Annotated[Path, Option("--out", "-o", metavar="FILE", help="A .step, .dxf, .svg, .stl, .3mf or .pdf file.")]
    bore: Annotated[str | None, length("The diameter of the bore, or a hexagon's size across flats.")] = None
    features: GivenFlags
    units: Annotated[Literal["mm", "in"], Option(help="The units of the file, and of lengths that name none.")] = "mm"
    r12: Annotated[bool, Option("--r12", help="Write DXF in the old release R12.")] = False
    as_json: Annotated[bool, Option("--json", help="Print the summary alone, as JSON.")] = False

    def mm(self, name: str, text: str | None) -> Any:
        """The length in mm that the flag for `name` holds, or None. A plain number is in the command's units."""
        return flag_length(name, text, self.units)

    def curve(self, text: str | None) -> Any:
        """The pitch curve that the flag `--curve` describes, or None."""
        from pitchline.tables.curves import curve_from_text

        return None if text is None else curve_from_text(text, self.units)

    def arguments(self, default_name: str) -> dict[str, Any]:
        """The arguments that `pitchline.pulley`, `sprocket` and `gear` have in common."""
        from cam.files.text import readable

        return {
            "features": pitchline.Features(**self.features.values(options_of(pitchline.Features), self.units)),
            "bore": self.mm("bore", self.bore) or 0.0,
            "name": readable(self.out.stem) or default_name,
        }

    def save(self, part: "pitchline.Part") -> NoReturn:
        """Write the part, show its checks and exit."""
        finish(part.save(self.out, units=self.units, r12=self.r12), self.out, self.as_json)


def feature_options() -> OptionGroups:
    """The declared options that `pulley`, `sprocket` and `gear` take as flags."""
    return {"features": options_of(pitchline.Features)}


@with_shared_flags(PartFlags)
def pulley(
    shared: PartFlags,
    belt: _Belt,
    teeth: Annotated[int, Option(help="The number of grooves.")],
    width: Annotated[str, length("The face width, between any flanges.")],
    curve: _Curve = None,
    clearance: Annotated[str, length("Moves each groove's floor and flanks into the metal.")] = "0",
    allowance: Annotated[str, length("Is added to the outside diameter.")] = "0",
) -> None:
    """Write one timing pulley."""
    part = pitchline.pulley(
        belt=belt,
        teeth=teeth,
        width=shared.mm("width", width),
        clearance=shared.mm("clearance", clearance),
        allowance=shared.mm("allowance", allowance),
        curve=shared.curve(curve),
        **shared.arguments("pulley"),
    )
    shared.save(part)


@with_shared_flags(PartFlags)
def sprocket(
    shared: PartFlags,
    chain: Annotated[str, Option(help="The chain. See: pitchline list chains.")],
    teeth: _Teeth,
    width: Annotated[str | None, length("The width of the teeth; the chain's standard by default.")] = None,
    curve: _Curve = None,
) -> None:
    """Write one roller-chain sprocket."""
    part = pitchline.sprocket(
        chain=chain,
        teeth=teeth,
        width=shared.mm("width", width),
        curve=shared.curve(curve),
        **shared.arguments("sprocket"),
    )
    shared.save(part)


@with_shared_flags(PartFlags)
def gear(
    shared: PartFlags,
    teeth: _Teeth,
    width: Annotated[str, length("The face width.")],
    module: Annotated[float | None, Option(help="The size of the teeth, in mm.")] = None,
    diametral_pitch: Annotated[float | None, Option(help="Teeth per inch of diameter, in place of --module.")] = None,
    pressure_angle: Annotated[float, Option(help="The pressure angle, in degrees.")] = 20.0,
    addendum: Annotated[float, Option(help="The height of the tips over the pitch circle, in modules.")] = 1.0,
    dedendum: Annotated[float, Option(help="The depth of the roots under the pitch circle, in modules.")] = 1.25,
    tip_radius: Annotated[float | None, Option(help="The rack's tip radius, in modules; 0.38 if that fits.")] = None,
    backlash: Annotated[str, length("A pair's backlash along the pitch circle; this gear takes half.")] = "0",
    profile_shift: Annotated[float, Option(help="The profile shift, in modules.")] = 0.0,
) -> None:
    """Write one round spur gear."""
    rack = pitchline.Rack(
        pressure_angle=pressure_angle,
        addendum=addendum,
        dedendum=dedendum,
        tip_radius=tip_radius,
        backlash=shared.mm("backlash", backlash),
        profile_shift=profile_shift,
    )
    part = pitchline.gear(
        teeth=teeth,
        module=module,
        diametral_pitch=diametral_pitch,
        rack=rack,
        width=shared.mm("width", width),
        **shared.arguments("gear"),
    )
    shared.save(part)


def belt_lengths(
    belt: _Belt,
    teeth: Annotated[str, Option(metavar="N,N", help="The two pulleys' tooth counts.")],
    centres: Annotated[str, length("About how far apart their axes are.")],
    units: Annotated[
        Literal["mm", "in"], Option(help="The units of the table, and of a length that names none.")
    ] = "mm",
    as_json: AsJson = False,
) -> None:
    """List the whole-tooth belts that fit two round pulleys."""
    counts = _tooth_counts(teeth)
    summary = pitchline.belt_lengths(belt=belt, teeth=counts, centres=flag_length("centres", centres, units))
    if not as_json:
        columns = ["belt teeth", f"length, {units}", f"centres, {units}", "teeth in mesh"]
        show_table(columns, [_belt_row(entry, units) for entry in summary["belts"]])
    finish(summary, None, as_json)


def _tooth_counts(text: str) -> list[int]:
    counts = [count.strip() for count in text.replace(":", ",").split(",")]
    if not all(count.isdecimal() and len(count) <= _LONGEST_COUNT for count in counts):
        raise pitchline.PitchlineError(f"--teeth is {text!r}. Give both pulleys' counts, as in 20,60.", option="teeth")
    return [int(count) for count in counts]


def _belt_row(entry: Any, units: str) -> list[str]:
    lengths = [f"{entry[key] / MM_PER_UNIT[units]:.{_DECIMALS[units]}f}" for key in ("length", "centres")]
    return [str(entry["teeth"]), *lengths, f"{entry['teeth_in_mesh']:.1f}"]
