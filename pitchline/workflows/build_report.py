"""The report of a build."""

from functools import cached_property
from typing import Any

from pitchline.reports.pages import render
from pitchline.reports.program import program_section
from pitchline.workflows.build_files import BuildFiles


class BuildReport:
    def __init__(self, made: BuildFiles) -> None:
        self._made = made

    @cached_property
    def design_sections(self) -> dict[str, Any]:
        """Those that need no file, and so can be drawn while the files are made. They load matplotlib."""
        from pitchline.mechanisms.drive.report import drive_section
        from pitchline.mechanisms.gears.report import gears_section
        from pitchline.mechanisms.vibration.report import vibration_section
        from pitchline.reports.part import part_section

        design = self._made.design
        return {
            "drive": design.drive and drive_section(design.drive, design.log),
            "gears": design.gears and gears_section(design.gears),
            "vibration": design.vibration and vibration_section(design.vibration, design.drive),
            # A drive or a pair plots all its curvatures together.
            "sections": [part_section(part, not design.mechanism) for part, _ in self._made.parts],
        }

    def page(self) -> str:
        made = self._made
        for section in self.design_sections["sections"]:
            programs = made.programs_of(section["part"].name).items()
            section["programs"] = [
                program_section(title, program, section["cut_close_up"]) for title, program in programs
            ]
        sheets = [program_section(title, program) for title, program in made.programs_of(None).items()]
        values = {"name": made.design.name, "checks": made.checks, "notes": made.notes, "files": made.files}
        return render("build.html", **values, **self.design_sections, sheets=sheets)
