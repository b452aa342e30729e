"""A job file that has been read, and whose keys are all known and of the right type."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from cam.files.toml_tables import Table
from pitchline.tables.bodies import BodyTable, read_body
from pitchline.tables.files import JobFiles
from profiles.parts.features import Body

AnyTable = TypeVar("AnyTable", bound=Table)


@dataclass(frozen=True)
class Job:
    """A job's `name`, the `units` of its plain lengths, and its tables.

    `tables` are those of its mechanism and analyses. `operations` are unchecked, as their keys depend on the machine.
    """

    name: str
    units: str
    tables: Sequence[Table]
    body_table: BodyTable | None
    operations: list[dict[str, Any]]
    files: JobFiles

    def optional(self, kind: type[AnyTable]) -> AnyTable | None:
        """The job's table of this class, or None if it has none."""
        return next((table for table in self.tables if isinstance(table, kind)), None)

    def required(self, kind: type[AnyTable]) -> AnyTable:
        """The job's table of this class, for a caller that knows that it is there."""
        table = self.optional(kind)
        assert table is not None
        return table

    def body(self) -> Body | None:
        """The body that the job's parts share, or None if it has no `[body]`."""
        return read_body(self.body_table) if self.body_table else None
