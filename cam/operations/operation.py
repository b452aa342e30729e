"""What the operations of every process have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from cam.operations.program import Program
from cam.setup.workpiece import Workpiece
from machines.machine import Machine
from profiles.base.errors import PitchlineError
from profiles.parts.part import PartGeometry


class Operation(ABC):
    """One way to cut parts on one machine. Each process has a subclass, whose fields are its options."""

    @property
    @abstractmethod
    def control(self) -> Machine:
        """The machine that the program is written for, as this operation's options set it up."""

    @abstractmethod
    def program(self, part: PartGeometry | Workpiece) -> Program:
        """Plan the cut of one part, write it for the machine, read that text back and prove it."""

    @property
    def shares_a_sheet(self) -> bool:
        """Whether all parts of one thickness are cut from one sheet, by `program_for_sheet`."""
        return False

    def program_for_sheet(self, parts: Sequence[PartGeometry | Workpiece], name: str) -> Program:
        """One proven program, called `name`, that cuts all the `parts` from one sheet."""
        raise PitchlineError(f"{self.control.name} cuts one part at a time. Write a program for each.")
