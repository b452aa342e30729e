"""A job's `[body]` table, and the tables that give one part a body of its own."""

from pitchline.jobs import schema
from profiles.base.errors import PitchlineError, within
from profiles.parts.features import Body, Features


def read_body(table: schema.BodyTable | None, usual_width: float | None = None) -> Body:
    table = table or schema.BodyTable()
    if (width := usual_width if table.width is None else table.width) is None:
        raise PitchlineError("body.width: this key is missing. Add it.")
    features = read_features(table, "body")
    with within("body"):
        return Body(width, table.bore or 0.0, features=features)


def read_features(table: schema.FeaturesTable, place: str, shared: Body | None = None) -> Features:
    """One part's own table keeps the material of the `shared` body, unless it names another."""
    keys = table.model_dump(exclude={"width", "bore"}, exclude_none=True)
    if shared and not keys.keys() & {"material", "density"}:
        keys |= {"material": shared.features.material, "density": shared.features.density}
    with within(place):
        return Features(**keys)
