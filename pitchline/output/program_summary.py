"""The section `program` of `summary.json`."""

from cam.operations.program import Program
from pitchline.output.summary import Summary, rounded


def program_entry(program: Program, files: list[str]) -> Summary:
    tools = [
        {
            "number": trail.cutter.number,
            "diameter": trail.cutter.diameter,
            "reach_needed": rounded(trail.depth),
            "feed_length": round(1000 * trail.metres, 1),
            "minutes": round(trail.minutes, 2),
        }
        for trail in program.trails
        if trail.cutter
    ]
    entry: Summary = {"machine": program.machine.name, "files": files, "tools": tools, "setup": list(program.setup)}
    if program.machine.process != "mill" and program.trails:
        entry["cut_length"] = round(1000 * program.trails[0].metres, 1)
        entry["starts"] = [[rounded(point.real), rounded(point.imag)] for point in program.entries]
    return entry | ({"parts": len(program.work.shapes), "holes": len(program.work.holes)} if program.work else {})
