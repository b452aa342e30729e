"""Gears as users hold them."""

from dataclasses import dataclass

import numpy as np

from pitchline.output.atomic import require_file_name
from pitchline.output.summary import Summary, rounded
from pitchline.parts.part import Part, finished_gear
from profiles.base.checks import Check, all_hold, of_part
from profiles.base.errors import PitchlineError, require_count, within
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.shapes import Limacon
from profiles.curves.source import CurveSource
from profiles.gears.basic_rack import Rack, module_of
from profiles.gears.blends import Blend
from profiles.gears.checks import check_mesh, check_pair_teeth, check_teeth, unformed
from profiles.gears.conjugate import FullRolling
from profiles.gears.gear import NAMES, Gear, round_gear
from profiles.gears.meshing import Mesh
from profiles.gears.pair import SolvedPair, solve_pair
from profiles.gears.pair_spec import TEETH, PairSpec
from profiles.gears.tip_relief import meshed_pair
from profiles.gears.tooth_roots import Unformable
from profiles.gears.yoke import Yoke, crank_phase, ripple, slider
from profiles.geometry.plane import Floats
from profiles.motion.law import Law
from profiles.parts.features import Body, Features

_STRAIGHT = 2e-5  # curvature × centre distance, within which a curve counts as convex
_NOTABLE_SHORTENING = 0.01  # modules
_ROWS_PER_TURN, _MOST_ROWS = 720, 14_400


@dataclass(frozen=True, eq=False, repr=False)
class GearPair:
    """A solved pair. It has `parts` if it has teeth."""

    solved: SolvedPair
    rack: Rack
    parts: dict[str, Part]
    mesh: Mesh | None
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<GearPair at {self.centre_distance:.4f} mm: {'passed' if self.passed else 'FAILED'}>"

    def _repr_svg_(self) -> str:
        from pitchline.graphics.pictures import mechanism_picture

        return mechanism_picture(self.curves, self.centres, self.parts)

    @property
    def passed(self) -> bool:
        return all_hold(self.checks)

    @property
    def centre_distance(self) -> float:
        return self.solved.rolling.centre_distance

    @property
    def curves(self) -> dict[str, PitchCurve]:
        """Each about its own axis, as it stands at driver angle zero."""
        return dict(zip(NAMES, self.solved.curves, strict=True))

    @property
    def centres(self) -> dict[str, tuple[float, float]]:
        return dict(zip(NAMES, [(0.0, 0.0), (self.centre_distance, 0.0)], strict=True))

    @property
    def convex(self) -> dict[str, bool]:
        """Whether each pitch curve is; of a segment, the working arc."""
        rolling = self.solved.rolling
        least = rolling.curvatures(rolling.samples.clip(0, rolling.sweep)).min(axis=1)
        return dict(zip(NAMES, (least * self.centre_distance > -_STRAIGHT).tolist(), strict=True))

    @property
    def motion(self) -> dict[str, Floats]:
        """The cycle, as named columns. Angles are in degrees, in each gear's own direction of turning."""
        rolling, yoke = self.solved.rolling, self.solved.spec.yoke
        rows = int(np.clip(round(rolling.sweep / (2 * np.pi) * _ROWS_PER_TURN), _ROWS_PER_TURN, _MOST_ROWS))
        phi = np.linspace(0, rolling.sweep, rows + 1)
        columns = {
            "phi": np.degrees(phi),
            "angle of driven": np.degrees(rolling.driven_angle(phi)),
            "ratio to driven": 1 / rolling.speed(phi),
            "acceleration of driven": rolling.acceleration(phi),
            "radius of driver": rolling.radius(phi),
            "radius of driven": rolling.driven_radius(phi),
        }
        if yoke and isinstance(rolling, FullRolling):
            names = "slider displacement", "slider speed", "slider acceleration"
            columns |= dict(zip(names, slider(rolling, yoke.crank, phi), strict=True))
        return columns

    @property
    def ripple(self) -> float | None:
        """Of the yoke, if there is one: a fraction."""
        rolling, yoke = self.solved.rolling, self.solved.spec.yoke
        return ripple(rolling, yoke.window) if yoke and isinstance(rolling, FullRolling) else None

    @property
    def summary(self) -> Summary:
        """The sections `gears` and `yoke` of `summary.json`."""
        solved, rolling, mesh = self.solved, self.solved.rolling, self.mesh
        ratio = 1 / rolling.speed(rolling.samples.clip(0, rolling.sweep))
        gears: Summary = {
            "centre_distance": rounded(self.centre_distance),
            "min_ratio": rounded(ratio.min()),
            "max_ratio": rounded(ratio.max()),
            "convex": self.convex,
            "corners": [rounded(np.degrees(corner)) for corner in solved.corners],
        }
        if solved.spec.teeth:
            gears["module"] = rounded(solved.module)
        if mesh:
            gears |= {
                "min_contact_ratio": rounded(mesh.contact_ratio.min()),
                "min_backlash": rounded(mesh.backlash.min()),
                "max_overlap": rounded(mesh.overlap.max()),
                "transmission_error": rounded(np.degrees(np.abs(mesh.angular_error).max())),
                "max_force_angle": rounded(np.degrees(mesh.force_angle.max())),
            }
        if (unevenness := self.ripple) is None or not isinstance(rolling, FullRolling):
            return {"gears": gears}
        yoke: Summary = {"ripple": round(unevenness, 9), "crank_angle": rounded(np.degrees(crank_phase(rolling)))}
        if isinstance(best := solved.optimised, Limacon):
            yoke["limacon"] = {"b": best.b, "l": best.l, "order": best.order, "modification": best.modification}
        elif best:
            yoke["motion"] = best
        return {"gears": gears, "yoke": yoke}


def gear(
    *,
    teeth: int,
    width: float,
    module: float | None = None,
    diametral_pitch: float | None = None,
    bore: float = 0.0,
    rack: Rack | None = None,
    features: Features | None = None,
    name: str = "gear",
) -> Part:
    """A round spur gear. It is thinned by half of the rack's backlash."""
    require_file_name(name)
    require_count("teeth", teeth, *TEETH)
    if (size := module_of(module, diametral_pitch)) is None:
        raise PitchlineError("the teeth have no size. Give a module or a diametral pitch.")
    made = round_gear(name, int(teeth), size, _rack(rack), Body(width, bore, features=features or Features()))
    return finished_gear(made, check_teeth(made, "Use more teeth"), (), alone=True)


def gear_pair(
    *,
    curve: CurveSource | None = None,
    law: Law | None = None,
    teeth: int | None = None,
    module: float | None = None,
    diametral_pitch: float | None = None,
    centre_distance: float | None = None,
    driven_lobes: int | None = None,
    driven_teeth: int | None = None,
    internal: bool = False,
    sweep: float | None = None,
    blend: Blend | None = None,
    yoke: Yoke | None = None,
    rack: Rack | None = None,
    width: float | None = None,
    bore: float = 0.0,
    features: Features | None = None,
    driven_bore: float | None = None,
    driven_features: Features | None = None,
    rim: float | None = None,
    hub: float | None = None,
) -> GearPair:
    """The pair for the driver's `curve`, or for a `law`. Without `teeth`, the result is pitch curves only."""
    spec = PairSpec(
        curve=curve,
        law=law,
        teeth=teeth,
        module=module_of(module, diametral_pitch),
        centre_distance=centre_distance,
        driven_lobes=driven_lobes,
        driven_teeth=driven_teeth,
        internal=bool(internal),
        sweep=sweep,
        blend=blend,
        yoke=yoke,
    )
    if teeth is None and (
        rack
        or width
        or bore
        or features
        or driven_features
        or any(size is not None for size in (driven_bore, rim, hub))
    ):
        raise PitchlineError("a tooth form and a body need teeth. Add `teeth`, or remove them.")
    rack, bodies = _rack(rack), None
    if teeth:
        if width is None:
            raise PitchlineError("width is missing. With teeth, the gears need one.")
        driver = Body(width, bore, features=features or Features())
        bodies = driver, _driven_body(spec, driver, driven_bore, driven_features, rim, hub)
    solved = solve_pair(spec)
    corners = ", ".join(f"{np.degrees(corner):.1f}°" for corner in solved.corners)
    if bodies is None:
        sharp = f"The pitch curves have a corner in each lobe, at driver angle {corners}. A `blend` rounds it off."
        return GearPair(solved, rack, {}, None, (), (sharp,) if corners else ())
    if corners:
        raise PitchlineError(
            f"the pitch curves have a corner at driver angle {corners}, where no tooth can stand. Round it off with "
            f"`blend`, as in blend = {{ min_radius = {7 * solved.module:.2g} }}."
        )
    try:
        gears, mesh = meshed_pair(solved, rack, bodies, hub)
    except Unformable:
        return GearPair(solved, rack, {}, None, (unformed(solved, rack),), ())
    return _proven(solved, rack, gears, mesh)


def _rack(rack: Rack | None) -> Rack:
    if not isinstance(rack, Rack | None):
        raise PitchlineError(f"rack is {rack!r}. Give a Rack.")
    return rack or Rack()


def _driven_body(
    spec: PairSpec,
    driver: Body,
    driven_bore: float | None,
    features: Features | None,
    rim: float | None,
    hub: float | None,
) -> Body:
    """Like the driver's unless it is given; a ring takes only its material."""
    for key, value, applies, gear in (
        ("rim", rim, spec.internal, "an internal gear"),
        ("hub", hub, spec.sweep, "a pair with a `sweep`"),
        ("driven_bore", driven_bore, not spec.internal, "an external gear"),
    ):
        if value is not None and not applies:
            raise PitchlineError(f"`{key}` is only for {gear}. Remove it.")
    ring = Features(material=driver.features.material, density=driver.features.density)
    bore = 0.0 if spec.internal else driver.bore if driven_bore is None else driven_bore
    with within("driven"):
        return Body(driver.width, bore, rim or 0.0, features or (ring if spec.internal else driver.features))


def _proven(solved: SolvedPair, rack: Rack, gears: tuple[Gear, Gear], mesh: Mesh) -> GearPair:
    parts = {}
    for name, made in zip(NAMES, gears, strict=True):
        with within(name):
            parts[name] = finished_gear(made, check_pair_teeth(solved, made), _remarks(made))
    checks = [*check_mesh(solved, rack, mesh), *(c for name in NAMES for c in of_part(name, parts[name].checks))]
    notes = [f"{name}: {note}" for name in NAMES for note in parts[name].notes]
    notes += [f"{name} has no room for a timing mark: set it as it is drawn." for name in NAMES if not parts[name].mark]
    if not rack.backlash:
        notes.append("The pair has no backlash, so real gears would bind. Give it some, such as 0.03 × module.")
    return GearPair(solved, rack, parts, mesh, tuple(checks), tuple(notes))


def _remarks(made: Gear) -> tuple[str, ...]:
    shortened = made.teeth.shortened.reshape(-1, 2).max(axis=1)
    remarks = []
    if count := int((shortened > _NOTABLE_SHORTENING * made.teeth.module).sum()):
        remarks.append(f"{count} teeth are up to {shortened.max():.2f} mm short of the addendum, to clear the mate.")
    return tuple(remarks)
