"""A belt by its name, or from a user's file of dimensions."""

from pathlib import Path

from cam.files.toml_tables import Length, Table, read_versioned, validated
from cam.setup.machine_file import is_file
from pitchline.output.atomic import AnyPath, require_file_name
from profiles.base.errors import within
from profiles.pulleys.belts import Belt, find_belt


class _GrooveTable(Table):
    """The keys of a groove, or of the belt's own tooth. docs/belts.md explains each."""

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


class _BeltTable(Table):
    """The keys of a belt file."""

    format: int
    name: str
    pitch: Length
    rim_inset: Length
    least_teeth: int
    thickness: Length
    flange_height: Length
    tooth: _GrooveTable
    grooves: list[_GrooveTable]
    one_groove: bool | None = None


def any_belt(name: AnyPath, clearance: float = 0.0, allowance: float = 0.0) -> Belt:
    """The belt of that name in the catalogue, or the one in that file, with the user's fit in mm."""
    belt = _read_belt(Path(name)) if is_file(name) else find_belt(str(name))
    return belt.with_fit(clearance, allowance)


def _read_belt(path: Path) -> Belt:
    with within(path):
        table = validated(_BeltTable, read_versioned(path))
        with within("name"):
            require_file_name(table.name)
        return Belt.dimensioned(**table.model_dump(exclude={"format"}, exclude_none=True))
