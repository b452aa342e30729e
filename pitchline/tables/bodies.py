"""A job's `[body]` table, and the tables that give one part a body of its own."""

from typing import Any

from cam.files.toml_tables import Length, Table
from pitchline.tables.keys import key
from profiles.base.errors import PitchlineError, within
from profiles.parts.features import Body, Features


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


def read_body(table: BodyTable | None, usual_width: float | None = None) -> Body:
    table = table or BodyTable()
    if (width := usual_width if table.width is None else table.width) is None:
        raise PitchlineError("body.width: this key is missing. Add it.")
    features = read_features(table, "body")
    with within("body"):
        return Body(width, table.bore or 0.0, features=features)


def read_features(table: FeaturesTable, place: str, shared: Body | None = None) -> Features:
    """One part's own table keeps the material of the `shared` body, unless it names another."""
    keys = table.model_dump(exclude={"width", "bore"}, exclude_none=True)
    if shared and not keys.keys() & {"material", "density"}:
        keys |= {"material": shared.features.material, "density": shared.features.density}
    with within(place):
        return Features(**keys)
