"""A belt by its name, or from a user's file of dimensions."""

from pathlib import Path

from cam.formats.machine_file import is_file
from cam.formats.toml_tables import read_versioned, validated
from pitchline.jobs import schema
from pitchline.outputs import AnyPath, require_file_name
from profiles.errors import within
from profiles.teeth.belts import Belt, find_belt


def any_belt(name: AnyPath, clearance: float = 0.0, allowance: float = 0.0) -> Belt:
    return (_read_belt(Path(name)) if is_file(name) else find_belt(str(name))).with_fit(clearance, allowance)


def _read_belt(path: Path) -> Belt:
    with within(path):
        entry = validated(schema.BeltTable, read_versioned(path)).model_dump(exclude={"format"}, exclude_none=True)
        with within("name"):
            require_file_name(entry["name"])
        return Belt.dimensioned(**entry)
