"""The keys of a job file, their types and meanings. Ranges are checked by the values that the keys become."""

from typing import Any, Literal

from pydantic import Field

from cam.files.toml_tables import Length, Table


def key(meaning: str, default: Any = ..., *, usual: str = "", unit: str = "", choices: str = "") -> Any:
    """`usual` says in words what None comes to. `choices` have commas between, or name a catalogue after an @."""
    return Field(default, description=meaning, json_schema_extra={"usual": usual, "unit": unit, "choices": choices})


class CircleTable(Table):
    radius: Length | None = key("Optional where the teeth fix the size.", None)


class EccentricTable(Table):
    offset: Length = key("From the axis to the circle's centre, along x.")
    radius: Length | None = key("Optional where the teeth fix the size.", None)


class EllipseTable(Table):
    aspect: float = key("Minor over major axis, up to 1.")
    pivot: Literal["centre", "focus"] = key("Where the axis is.", "centre")
    order: int | None = key("The number of lobes.", None)


class LimaconTable(Table):
    b: Length = key("In r = l + b cos θ.")
    l: Length = key("In r = l + b cos θ.")  # noqa: E741
    order: int = key("The number of lobes.", 1)
    modification: float = key("How many times as fast the radius falls as usual.", 1.0)


class PolarTable(Table):
    r: str = key("The radius as a formula of theta, over one lobe.")
    lobes: int = key("How often the formula repeats.", 1)


class PointsTable(Table):
    file: str | None = key("A file of x and y, in order round the curve.", None)
    points: list[list[Length]] | None = key("In place of a file: [[x, y], …].", None)
    on: Literal["pitch", "rim"] = key("Whether the curve is the pitch line or the rim.", "pitch")
    smooth: Length = key("How far the curve may miss a point.", 0.0)
    parameter: Literal["uniform", "chord"] | None = key("The kind of spline.", None, usual="by the spacing")


class RoundedPolygonTable(Table):
    sides: int = key("Two make an obround.")
    corner: float = key("Corner radius over mean radius.")


class DxfTable(Table):
    file: str = key("A drawing with a closed contour round the origin.")
    layer: str | None = key("The layer to read.", None, usual="PITCH, or any")
    units: Literal["mm", "in"] | None = key("Of a drawing that states none.", None)
    on: Literal["pitch", "rim"] = key("Whether the curve is the pitch line or the rim.", "pitch")
    smooth: Length = key("How far the curve may miss a point.", 0.0)


class FeaturesTable(Table):
    bore: Length | None = key("The shaft's diameter, or a hexagon's size across flats.", None, usual="none")
    bore_shape: str | None = key("The bore's form.", None, usual="round", choices="round,d,hex")
    flat: Length | None = key("A D bore's size over its flat.", None, usual="0.9 × bore")
    keyway: bool | None = key("To DIN 6885-1.", None, usual="false")
    key_angle: float | None = key("Where the keyway, flat or first screw points.", None, usual="90", unit="°")
    hub_diameter: Length | None = key("A hub under the teeth.", None, usual="none")
    hub_length: Length | None = key("The hub's length.", None, usual="by its size")
    set_screws: int | None = key("Up to four, in the hub.", None, usual="0")
    screw: str | None = key("Their thread, M2 to M12.", None, usual="by the bore")
    bolts: int | None = key("The number of bolt holes.", None, usual="0")
    bolt_circle: Length | None = key("The diameter that they lie on.", None)
    bolt_hole: Length | None = key("Their own diameter.", None)
    lightening: int | None = key("The number of lightening holes.", None, usual="0")
    lightening_diameter: Length | None = key("Their diameter.", None, usual="as large as fits")
    flanges: Any = key("In one piece, or as two flat parts.", None, usual="false", choices="fused,separate")
    flange_height: Length | None = key("Above the teeth.", None, usual="the belt's least")
    flange_thickness: Length | None = key("Of each flange.", None, usual="by its height")
    balance: bool | None = key("Bring the centre of mass onto the axis.", None, usual="false")
    material: str | None = key("For the mass, and for milling.", None, usual="aluminium", choices="@materials")
    density: float | None = key("In place of the material's.", None, unit="g/cm³")


class BodyTable(FeaturesTable):
    width: Length | None = key("The face width.", None)


class SprocketTable(Table):
    chain: str = key("The roller chain.", choices="@chains")
    teeth: int = key("The number of teeth.")
    curve: dict[str, Any] = key("The pitch curve.", {"shape": "circle"}, usual="a circle")


class PulleyTable(Table):
    belt: str = key("The belt, or a file of its dimensions.", choices="@belts")
    teeth: int = key("The number of teeth.")
    clearance: Length = key("Moves each groove's floor and flanks into the metal.", 0.0)
    allowance: Length = key("Added to the outside diameter.", 0.0)
    curve: dict[str, Any] = key("The pitch curve.", {"shape": "circle"}, usual="a circle")


class LawTable(Table):
    file: str | None = key("Two columns: the driver angle in degrees, and the law's value.", None)
    points: list[list[float]] | None = key("In place of a file: those rows, as [[0, 0], …].", None)
    smooth: float | None = key("By how much the rows may be missed.", None, usual="their rounding")


class CompensateTable(Table):
    min_radius: Length | None = key("The idler's least radius of curvature.", None, usual="the belt's")
    max_change: Length | None = key("How far it may leave its mean radius.", None)
    region: list[list[Length]] | None = key("[[x0, y0], [x1, y1]]: where to search for its best place.", None)


class ShaftTable(Table):
    name: str = key("Names its files.")
    centre: list[Length] | None = key("Its axis, as x, y.", None)
    teeth: int | None = key("Needed with a belt.", None)
    curve: dict[str, Any] | None = key("The pitch curve.", None, usual="a circle")
    angle: float = key("Turns its curve.", 0.0, unit="°")
    motion: Any = key("The driven angle, as a formula of phi in radians or a table.", None)
    speed: Any = key("In place of motion: the driven speed over the driver's.", None)
    ratio: Any = key("In place of motion: the driver's speed over the driven one.", None)
    compensate: CompensateTable | None = key("Shapes it to keep the belt taut.", None)
    roller: Length | None = key("The diameter of a plain roller on the belt's back.", None)
    slide: list[float] | None = key("The direction in which it moves to fit the belt.", None)
    bore: Length | None = key("In place of the body's.", None)
    body: FeaturesTable | None = key("Its own features.", None)


class LogTable(Table):
    file: str = key("A rig's encoder log, to compare with the design.")
    pulley: str | None = key("Which one was logged.", None, usual="the driven one")
    per_turn: float | None = key("Readings for one turn.", None, usual="360")
    driver_zero: float | None = key("The reading at driver angle zero.", None, usual="found")
    tolerance: float | None = key("The angle error allowed.", None, unit="°")


class DriveTable(Table):
    pulley: list[ShaftTable] = key("In order round the belt, the driver first.")
    belt: str | None = key("Without one, the result is pitch curves only.", None, choices="@belts")
    clearance: Length = key("Moves each groove's floor and flanks into the metal.", 0.0)
    allowance: Length = key("Added to the outside diameter.", 0.0)
    belt_teeth: int | None = key("The belt to fit.", None)
    max_slack: Length | None = key("More fails.", None, usual="0.05 warns")
    turning: Literal["counter-clockwise", "clockwise"] = key("The driver's direction.", "counter-clockwise")
    log: LogTable | None = key("A test rig's log.", None)


class BlendTable(Table):
    time: float | None = key("For the blend of least kinetic energy.", None, unit="s")
    speed: float | None = key("The speed for that time.", None, usual="1", unit="rad/s")
    min_radius: Length | None = key("For the blend of continuous curvature.", None)


class GearsTable(Table):
    curve: dict[str, Any] | None = key("The driver's pitch curve, in place of a law.", None)
    motion: Any = key("The driven angle, as a formula of phi in radians or a table.", None)
    speed: Any = key("In place of motion: the driven speed over the driver's.", None)
    ratio: Any = key("In place of motion: the driver's speed over the driven one.", None)
    teeth: int | None = key("On the driver. Without, the result is pitch curves only.", None)
    module: float | None = key("The size of the teeth.", None, unit="mm")
    diametral_pitch: float | None = key("In place of a module.", None, unit="1/in")
    centre_distance: Length | None = key("In place of a module.", None)
    driven_lobes: int | None = key("With a curve.", None, usual="the driver's")
    driven_teeth: int | None = key("In place of driven lobes.", None)
    internal: bool = key("The driven gear is a ring.", False)
    sweep: float | None = key("The driver's travel, for a pair of segments.", None, unit="°")
    blend: BlendTable | None = key("Rounds the corners between lobes.", None)
    pressure_angle: float | None = key("Of the rack.", None, usual="20", unit="°")
    addendum: float | None = key("Tooth height over the pitch curve.", None, usual="1", unit="modules")
    dedendum: float | None = key("Gap depth under it.", None, usual="1.25", unit="modules")
    tip_radius: float | None = key("The rack's, which makes the root fillet.", None, usual="0.38", unit="modules")
    backlash: Length | None = key("Of the pair, along the pitch curve.", None, usual="0")
    profile_shift: float | None = key("The driver's; its mate takes the opposite.", None, usual="0", unit="modules")
    driven_body: FeaturesTable | None = key("The driven gear's own bore and features.", None)
    rim: Length | None = key("A ring's outside diameter.", None, usual="3 modules of wall")
    hub: Length | None = key("The diameter round which a segment closes.", None)


class YokeTable(Table):
    crank: Length = key("The crank's length.")
    window: float = key("The share of the stroke that should be even.", 0.7)
    optimise: Literal["none", "limacon", "free"] = key("Shape the gears for the least ripple.", "none")
    harmonics: int | None = key("Of a free law.", None)


class VibrationTable(Table):
    tension: float = key("In the belt.", unit="N")
    mass_per_length: float = key("Of the belt.", unit="kg/m")
    bending_stiffness: float = key("Of the belt.", unit="N·m²")
    speeds: list[float] = key("The belt speeds to judge.", unit="m/s")
    span: float | None = key("Its length, without a drive.", None, unit="m")
    excitations: list[float] = key("Without a drive.", [], unit="rad/s")
    margin: float = key("An excitation within this share resonates.", 0.15)
    scatter: dict[str, float] = key("Standard deviations over the mean, by key.", {})
    modes: int = key("Up to 8.", 3)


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


class JobTable(Table):
    format: int = key("Always 1.")
    name: str = key("Names the output files.")
    units: Literal["mm", "in"] = key("Of plain lengths, and of the CAD files.", "mm")
    pulley: PulleyTable | None = key("One timing pulley.", None)
    sprocket: SprocketTable | None = key("One roller-chain sprocket.", None)
    drive: DriveTable | None = key("A belt drive.", None)
    gears: GearsTable | None = key("A gear pair.", None)
    yoke: YokeTable | None = key("A scotch yoke on the driven gear.", None)
    vibration: VibrationTable | None = key("The belt's spans.", None)
    body: BodyTable | None = key("The parts' width, bore and features.", None)
    operation: list[dict[str, Any]] = key("Each writes a program.", [])


CURVES: dict[str, type[Table]] = {
    "circle": CircleTable,
    "eccentric": EccentricTable,
    "ellipse": EllipseTable,
    "limacon": LimaconTable,
    "polar": PolarTable,
    "rounded-polygon": RoundedPolygonTable,
    "dxf": DxfTable,
    "points": PointsTable,
}
OPERATIONS: dict[str, type[Table]] = {"mill": MillTable, "wire": WireTable, "beam": BeamTable}
