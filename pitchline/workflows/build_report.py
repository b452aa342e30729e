"""The report of a build."""

from typing import Any

from markupsafe import Markup

from pitchline.reports.pages import render
from pitchline.reports.program import program_section
from pitchline.workflows.build_files import BuildFiles


class BuildReport:
    """The page that shows a build. Call `draw_design` first, and `page` once the files are made."""

    def __init__(self, built: BuildFiles) -> None:
        self._built = built
        self._result_sections: list[Markup] = []
        self._part_sections: list[dict[str, Any]] = []

    def draw_design(self) -> None:
        """Draw the sections that need no file, and so can be drawn while the files are made. This loads matplotlib."""
        from pitchline.reports.part import part_section

        design = self._built.design
        for result in design.results:
            if section := result.report_section():
                self._result_sections.append(Markup(render(section.template, **section.values)))
        # An assembly's own section plots all its curvatures together.
        with_curvature = not (design.mechanism and design.mechanism.IS_ASSEMBLY)
        self._part_sections = [part_section(part, with_curvature) for part, _ in self._built.parts]

    def page(self) -> str:
        """The whole report as HTML: checks, mechanism, parts, programs and the list of files."""
        built = self._built
        for section in self._part_sections:
            programs = built.programs_of(section["part"].name)
            section["programs"] = [
                program_section(title, program, section["cut_close_up"]) for title, program in programs.items()
            ]
        return render(
            "build.html",
            name=built.design.name,
            checks=built.checks,
            notes=built.notes,
            files=built.files,
            results=self._result_sections,
            sections=self._part_sections,
            sheets=[program_section(title, program) for title, program in built.programs_of(None).items()],
        )
