"""Writing a plan for measuring a part."""

from pathlib import Path

from cam.cad.linework.options import DrawingOptions
from cam.inspection.probe_files import dmis_program, probe_table
from cam.inspection.probing import plan_probing, usual_point_count
from pitchline.output.atomic import AnyPath, file_name, write_files
from pitchline.output.inspection_summary import plan_section
from pitchline.output.summary import summarise
from pitchline.output.summary_types import Summary
from pitchline.parts.part import Part
from pitchline.workflows.nominals import read_nominal
from profiles.base.errors import about_option, require_count, require_range

_PROBE_RADII = 0.01, 50  # mm; no stylus is outside these
_MIN_DEPTH = 0.01  # mm; the ball must be under the top face
_MAX_DEPTH = 1000  # mm, for a drawing, which has no width to limit it
_POINT_COUNTS = 3, 50_000  # three fix a pose; at a second each, the most take a day


def probe_plan(
    nominal: Part | AnyPath,
    out: AnyPath,
    *,
    probe_radius: float,
    depth: float,
    count: int | None = None,
    part: str | None = None,
    layer: str | None = None,
    level: float | None = None,
    units: str | None = None,
    join: float | None = None,
    frame: str | None = None,
    dividers: str | None = None,
    islands: str | None = None,
    layout: str | None = None,
) -> Summary:
    """Write points to probe, `depth` under the top face, into the folder `out`: as a table and as a DMIS program.

    `count` points are spread over the outline, by default 24 for each tooth. Lengths are in mm. The nominal and its
    options are those of `inspect`. It returns the summary.
    """
    with about_option("probe_radius"):
        require_range("the probe radius", probe_radius, *_PROBE_RADII)
    reading = DrawingOptions.of(
        layer=layer, units=units, join=join, frame=frame, dividers=dividers, islands=islands, layout=layout
    )
    designed, inputs = read_nominal(nominal, part, level, reading, units_are_shared=False)
    require_range("depth", depth, _MIN_DEPTH, designed.width or _MAX_DEPTH)
    if count is None:
        count = usual_point_count(designed)
    require_count("count", count, *_POINT_COUNTS)

    plan = plan_probing(designed, count, probe_radius)
    files = {
        file_name(f"{designed.name}.probe.csv"): probe_table(plan, -depth).encode(),
        file_name(f"{designed.name}.dmi"): dmis_program(designed.name, plan, -depth, probe_radius).encode(),
    }
    write_files(Path(out), files, inputs, aside=[name for name in files if Path(out, name).is_file()])
    notes = [*designed.notes, "The DMIS program has run on no machine, and knows nothing of clamps or flanges."]
    return summarise(designed.name, [plan.reach_check()], {"plan": plan_section(plan, list(files))}, notes)
