"""Single pulleys and sprockets."""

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
    """A timing pulley on `curve`, or a round one. `belt` is a name, or a TOML file of dimensions.

    `clearance` moves each groove's floor and flanks into the metal. `allowance` is added to the outside diameter.
    """
    source, body = _source(name, teeth, curve), Body(width, bore, features=features or Features())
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
    """A roller-chain sprocket on `curve`, or a round one. It is as wide as the chain's standard says by default."""
    source, found = _source(name, teeth, curve), find_chain(chain)
    body = Body(found.tooth_width if width is None else width, bore, features=features or Features())
    return finished(design_sprocket(name, source, found, int(teeth), body))


def _source(name: str, teeth: int, curve: CurveSource | None) -> CurveSource:
    require_file_name(name)
    require_teeth(teeth)
    if not isinstance(curve, CurveSource | None):
        raise PitchlineError(f"curve is {curve!r}, which is no pitch curve. Give one such as Ellipse(aspect=0.8).")
    return curve or Circle()
