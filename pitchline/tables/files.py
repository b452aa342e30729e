"""The files that a job names."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from cam.files.columns import Columns
from cam.setup.machine_file import is_file
from pitchline.output.atomic import AnyPath
from profiles.base.errors import PitchlineError, within
from profiles.geometry.plane import PointNamer


@dataclass
class JobFiles:
    """Finds the files that a `job` names, and keeps those that were `read`, so that no output overwrites one."""

    job: Path
    read: list[Path] = field(default_factory=list)

    def path(self, name: str) -> Path:
        """The path of a file that is named relative to the job, with either kind of slash."""
        self.read.append(self.job.parent / name.replace("\\", "/"))
        return self.read[-1]

    def belt(self, name: str) -> AnyPath:
        """The path of a belt file, or the name itself if it is that of a catalogue belt."""
        return self.path(name) if is_file(name) else name

    def columns(self, name: str, reader: Callable[[Path], Columns]) -> Columns:
        """The columns that `reader` finds in the named file. Its refusals name the file."""
        path = self.path(name)
        with within(path):
            return reader(path)


def lines_of(name: str, columns: Columns) -> PointNamer:
    """Names a row in messages by its file and its line."""
    return lambda index: f"{name} {columns.name_row(index)}"


def require_one_source(file: str | None, points: object) -> None:
    """Refuse a table that has both a `file` and `points`, or neither."""
    if (file is None) == (points is None):
        raise PitchlineError("give either a `file` or the `points` themselves.")
