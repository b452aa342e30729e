"""The report of a build."""

from pitchline.making import Making
from pitchline.reports.drive import drive_section
from pitchline.reports.gears import gears_section
from pitchline.reports.pages import render
from pitchline.reports.part import part_section
from pitchline.reports.program import program_section
from pitchline.reports.vibration import vibration_section


def build_report(made: Making) -> str:
    design = made.design
    return render(
        "build.html",
        name=design.name,
        checks=made.checks,
        notes=made.notes,
        files=made.files,
        drive=design.drive and drive_section(design.drive, design.log),
        gears=design.gears and gears_section(design.gears),
        vibration=design.vibration and vibration_section(design.vibration, design.drive),
        sheets=[program_section(title, program) for title, program in made.sheets.items()],
        # A drive or a pair plots all its curvatures together.
        sections=[part_section(part, made.programs[part.name], not design.mechanism) for part, _ in made.parts],
    )
