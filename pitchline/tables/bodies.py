"""A job's `[body]` table, and the tables that give one part a body of its own."""

from typing import TYPE_CHECKING

from cam.files.toml_tables import Length, Table
from pitchline.tables.keys import key, table_for
from profiles.base.errors import PitchlineError, within
from profiles.base.options import options_of
from profiles.parts.features import Body, Features


class _BoreTable(Table):
    bore: Length | None = key("The diameter of the bore, or a hexagon's size across flats.", None, usual="none")


if TYPE_CHECKING:
    # A type checker cannot follow a class that is made at run time, so it is told the keys that code reads by name.
    class FeaturesTable(_BoreTable):
        """A part's `bore`, and a key for each option of `Features`."""

        material: str | None = None

else:
    FeaturesTable = table_for("FeaturesTable", _BoreTable, options_of(Features))


class BodyTable(FeaturesTable):
    """The keys of `[body]`: the width, bore and features that a job's parts share."""

    width: Length | None = key("The face width of the teeth.", None)


def read_body(table: BodyTable | None, usual_width: float | None = None) -> Body:
    """The body that a job's `[body]` describes. Without a `usual_width` in mm, it must give its own."""
    table = table or BodyTable()
    width = usual_width if table.width is None else table.width
    if width is None:
        raise PitchlineError("body.width: this key is missing. Add it.", option="width")
    features = read_features(table, "body")
    with within("body"):
        return Body(width, table.bore or 0.0, features=features)


def read_features(table: FeaturesTable, place: str, shared: Body | None = None) -> Features:
    """The features that a table describes. `place` is its path of keys, for refusals.

    One part's own table keeps the material of the `shared` body, unless it names another.
    """
    values = table.model_dump(exclude={"width", "bore"}, exclude_none=True)
    if shared and "material" not in values and "density" not in values:
        values["material"] = shared.features.material
        values["density"] = shared.features.density
    with within(place):
        return Features(**values)
