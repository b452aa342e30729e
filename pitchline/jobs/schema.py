"""The keys of a job file and their types. Ranges are checked by the values that the keys become."""

from typing import Any, Literal

from cam.formats.toml_tables import Length, Table


class CircleTable(Table):
    radius: Length | None = None


class EccentricTable(Table):
    offset: Length
    radius: Length | None = None


class EllipseTable(Table):
    aspect: float
    pivot: Literal["centre", "focus"] = "centre"
    order: int | None = None


class LimaconTable(Table):
    b: Length
    l: Length  # noqa: E741
    order: int = 1
    modification: float = 1.0


class PolarTable(Table):
    r: str
    lobes: int = 1


class PointsTable(Table):
    file: str
    on: Literal["pitch", "rim"] = "pitch"
    smooth: Length = 0.0
    parameter: Literal["uniform", "chord"] | None = None


class RoundedPolygonTable(Table):
    sides: int
    corner: float


class DxfTable(Table):
    file: str
    layer: str | None = None
    units: Literal["mm", "in"] | None = None
    on: Literal["pitch", "rim"] = "pitch"
    smooth: Length = 0.0


class GrooveTable(Table):
    depth: Length
    root_radius: Length
    tip_radius: Length
    flank_angle: float | None = None
    flat: Length | None = None
    floor_width: Length | None = None
    rim_width: Length | None = None
    flank_radius: Length | None = None
    flank_offset: Length | None = None
    from_teeth: int | None = None


class BeltTable(Table):
    """A file of its own."""

    format: int
    name: str
    pitch: Length
    rim_inset: Length
    least_teeth: int
    thickness: Length
    flange_height: Length
    tooth: GrooveTable
    grooves: list[GrooveTable]
    one_groove: bool | None = None


class FeaturesTable(Table):
    bore: Length | None = None
    bore_shape: str | None = None
    flat: Length | None = None
    keyway: bool | None = None
    key_angle: float | None = None
    hub_diameter: Length | None = None
    hub_length: Length | None = None
    set_screws: int | None = None
    screw: str | None = None
    bolts: int | None = None
    bolt_circle: Length | None = None
    bolt_hole: Length | None = None
    lightening: int | None = None
    lightening_diameter: Length | None = None
    flanges: Any = None  # true, false, "fused" or "separate"
    flange_height: Length | None = None
    flange_thickness: Length | None = None
    balance: bool | None = None
    material: str | None = None
    density: float | None = None


class BodyTable(FeaturesTable):
    width: Length | None = None


class SprocketTable(Table):
    chain: str
    teeth: int
    curve: dict[str, Any] = {"shape": "circle"}


class PulleyTable(Table):
    belt: str
    teeth: int
    clearance: Length = 0.0
    allowance: Length = 0.0
    curve: dict[str, Any] = {"shape": "circle"}  # its `shape` picks the table


class LawTable(Table):
    file: str
    smooth: float | None = None


class CompensateTable(Table):
    min_radius: Length | None = None
    max_change: Length | None = None
    region: list[list[Length]] | None = None


class ShaftTable(Table):
    name: str
    centre: list[Length] | None = None
    teeth: int | None = None
    curve: dict[str, Any] | None = None
    angle: float = 0.0
    motion: Any = None  # these three: a formula, or a LawTable
    speed: Any = None
    ratio: Any = None
    compensate: CompensateTable | None = None
    roller: Length | None = None
    slide: list[float] | None = None
    bore: Length | None = None
    body: FeaturesTable | None = None


class LogTable(Table):
    file: str
    pulley: str | None = None
    per_turn: float | None = None
    driver_zero: float | None = None
    tolerance: float | None = None


class DriveTable(Table):
    pulley: list[ShaftTable]
    belt: str | None = None
    clearance: Length = 0.0
    allowance: Length = 0.0
    belt_teeth: int | None = None
    max_slack: Length | None = None
    turning: Literal["counter-clockwise", "clockwise"] = "counter-clockwise"
    log: LogTable | None = None


class BlendTable(Table):
    time: float | None = None
    speed: float | None = None
    min_radius: Length | None = None


class GearsTable(Table):
    curve: dict[str, Any] | None = None
    motion: Any = None  # these three: a formula, or a LawTable
    speed: Any = None
    ratio: Any = None
    teeth: int | None = None
    module: float | None = None
    diametral_pitch: float | None = None
    centre_distance: Length | None = None
    driven_lobes: int | None = None
    driven_teeth: int | None = None
    internal: bool = False
    sweep: float | None = None
    blend: BlendTable | None = None
    pressure_angle: float | None = None
    addendum: float | None = None
    dedendum: float | None = None
    tip_radius: float | None = None
    backlash: Length | None = None
    profile_shift: float | None = None
    driven_body: FeaturesTable | None = None
    rim: Length | None = None
    hub: Length | None = None


class YokeTable(Table):
    crank: Length
    window: float = 0.7
    optimise: Literal["none", "limacon", "free"] = "none"
    harmonics: int | None = None


class VibrationTable(Table):
    tension: float
    mass_per_length: float
    bending_stiffness: float
    speeds: list[float]
    span: float | None = None
    excitations: list[float] = []
    margin: float = 0.15
    scatter: dict[str, float] = {}
    modes: int = 3


class MillTable(Table):
    name: str
    machine: str
    tools: Any  # a list of lengths, or "auto"
    material: str | None = None
    tool_file: str | None = None
    drills: list[Length] | None = None
    stock: str | None = None
    stock_size: Any = None  # this and the last four: one value, or a list
    hold: str | None = None
    tabs: int | None = None
    tab_width: Length | None = None
    tab_height: Length | None = None
    direction: str | None = None
    stepover: float | None = None
    allowance: Length | None = None
    overcut: Length | None = None
    safe_height: Length | None = None
    compensation: str | None = None
    coolant: str | None = None
    output_units: str | None = None
    max_rpm: float | None = None
    rpm: Any = None
    feed: Any = None
    plunge_feed: Any = None
    step_down: Any = None


class WireTable(Table):
    name: str
    machine: str
    wire: Length
    gap: Length | None = None
    skims: int | None = None
    offsets: list[Length] | None = None
    alternate: bool | None = None
    compensation: str | None = None
    cut: str | None = None
    entry: str | None = None
    start_holes: list[list[Length]] | None = None
    start_hole_diameter: Length | None = None
    tab: Length | None = None
    slugless: Length | None = None
    taper: float | None = None
    stock: str | None = None
    stock_size: Any = None
    output_units: str | None = None


class BeamTable(Table):
    name: str
    machine: str
    kerf: Length
    feed: Length | None = None
    power: float | None = None
    pierce_delay: float | None = None
    lead: Length | None = None
    joints: int | None = None
    joint_width: Length | None = None
    compensation: str | None = None
    cut: str | None = None
    spacing: Length | None = None
    sheet: list[Length] | None = None
    output_units: str | None = None


class JobTable(Table):
    format: int
    name: str
    units: Literal["mm", "in"] = "mm"
    pulley: PulleyTable | None = None
    sprocket: SprocketTable | None = None
    drive: DriveTable | None = None
    gears: GearsTable | None = None
    yoke: YokeTable | None = None
    vibration: VibrationTable | None = None
    body: BodyTable | None = None
    operation: list[dict[str, Any]] = []  # each one's `machine` picks the table
