"""A plan for measuring a part."""

from pathlib import Path

from cam.inspection.probe_files import dmis_program, probe_table
from cam.inspection.probing import plan_probing
from pitchline.output.atomic import AnyPath, file_name, write_files
from pitchline.output.summary import Summary, summarise
from pitchline.parts.part import Part
from pitchline.workflows.nominals import read_nominal
from profiles.base.checks import at_most
from profiles.base.errors import require_count, require_range

_PER_TOOTH, _WITHOUT_TEETH = 24, 360
_MOST_LEFT_OUT = 50.0  # per cent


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
) -> Summary:
    """Write points to probe, `depth` under the top face, into the folder `out`: as a table and as a DMIS program."""
    require_range("the probe radius", probe_radius, 0.01, 50)
    against, inputs = read_nominal(nominal, part, layer, level, units, shared=False)
    require_range("depth", depth, 0.01, against.width or 1000)
    count = (_PER_TOOTH * against.teeth.count if against.teeth else _WITHOUT_TEETH) if count is None else count
    require_count("count", count, 3, 50_000)
    plan = plan_probing(against, count, probe_radius)
    files = {
        file_name(f"{against.name}.probe.csv"): probe_table(plan, -depth).encode(),
        file_name(f"{against.name}.dmi"): dmis_program(against.name, plan, -depth, probe_radius).encode(),
    }
    write_files(Path(out), files, inputs, aside=[name for name in files if Path(out, name).is_file()])
    share = 100 * plan.left_out / (plan.left_out + len(plan.points))
    check = at_most(
        "out of reach", share, _MOST_LEFT_OUT, "The ball misses most points. Use a smaller one.", "%", "warn"
    )
    section = {"points": len(plan.points), "left_out": plan.left_out, "approach": plan.approach, "files": list(files)}
    notes = [*against.notes, "The DMIS program has run on no machine, and knows nothing of clamps or flanges."]
    return summarise(against.name, [check], plan=section, notes=notes)
