"""Reading a Sinumerik's G-code: where it differs from plain ISO code."""

from collections.abc import Mapping
from typing import ClassVar

from machines.dialects.iso.cycles import CYCLES
from machines.dialects.iso.reader import IsoReader, Words
from machines.machine import INCH


class SiemensReader(IsoReader):
    """Reads G-code for a Siemens mill."""

    known_codes = IsoReader.known_codes - CYCLES
    unit_codes: ClassVar[Mapping[str, float]] = {"G71": 1.0, "G710": 1.0, "G70": INCH, "G700": INCH}
    ignored_letters = IsoReader.ignored_letters | {"D"}  # the tool's cutting edge

    feeds_stay_in_mm = False  # under G70, which puts only lengths in inches

    def set_modes(self, codes: frozenset[str], words: Words) -> None:
        """Set the modes of a block. The F of a dwell is its time, and no feed."""
        super().set_modes(codes, words)
        if not codes.isdisjoint(self.unit_codes):
            self.feeds_stay_in_mm = "G70" in codes
        if "G4" in codes and "F" in words:
            words["P"] = words.pop("F")

    def feed_unit(self) -> float:
        """What F1 stands for, in mm/min."""
        return 1.0 if self.feeds_stay_in_mm else super().feed_unit()

    def offset_register(self, words: Words) -> int:
        """The tool's number: the radius is always that of the tool."""
        return self.tool
