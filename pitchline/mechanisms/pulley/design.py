"""Single pulleys and sprockets, for users of the library."""

from pitchline.output.atomic import AnyPath, require_file_name
from pitchline.parts.belt_file import any_belt
from pitchline.parts.part import Part, finished
from profiles.base.errors import PitchlineError
from profiles.curves.shapes import Circle
from profiles.curves.source import CurveSource
from profiles.parts.features import Body, Features
from profiles.pulleys.pulley import design_pulley, require_teeth
from profiles.pulleys.sprocket import design_sprocket, find_chain


def pulley(
    *,
    belt: AnyPath,
    teeth: int,
    width: float,
    bore: float = 0.0,
    curve: CurveSource | None = None,
    features: Features | None = None,
    clearance: float = 0.0,
    allowance: float = 0.0,
    name: str = "pulley",
) -> Part:
    """Design a timing pulley on a pitch `curve`, or a round one. Lengths are in mm.

    `belt` is a name from the catalogue, or a TOML file of dimensions. The curve is scaled to hold the `teeth`.
    `width` is the face width, between any flanges, and a `bore` of 0 is none. `clearance` moves each groove's floor
    and flanks into the metal. `allowance` is added to the outside diameter.
    """
    source = _curve_source(name, teeth, curve)
    body = Body(width, bore, features=features or Features())
    return finished(design_pulley(name, source, any_belt(belt, clearance, allowance), int(teeth), body))


def sprocket(
    *,
    chain: str,
    teeth: int,
    width: float | None = None,
    bore: float = 0.0,
    curve: CurveSource | None = None,
    features: Features | None = None,
    name: str = "sprocket",
) -> Part:
    """Design a roller-chain sprocket on a pitch `curve`, or a round one. Lengths are in mm.

    `chain` is a name from the catalogue. Without a `width`, the teeth are as wide as the chain's standard says.
    """
    source = _curve_source(name, teeth, curve)
    roller_chain = find_chain(chain)
    body = Body(roller_chain.tooth_width if width is None else width, bore, features=features or Features())
    return finished(design_sprocket(name, source, roller_chain, int(teeth), body))


def _curve_source(name: str, teeth: int, curve: CurveSource | None) -> CurveSource:
    require_file_name(name)
    require_teeth(teeth)
    if not isinstance(curve, CurveSource | None):
        problem = f"curve is {curve!r}, which is no pitch curve. Give one such as Ellipse(aspect=0.8)."
        raise PitchlineError(problem, option="curve")
    return curve or Circle()
