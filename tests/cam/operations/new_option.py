"""Gives the beam new options in one place, then uses them through every interface, and prints what came of that.

It runs in a process of its own, in an empty folder, as the table of processes must change before the rest loads.
"""

import json
import runpy
import sys
from dataclasses import replace
from pathlib import Path

from cam.operations.beam import Beam
from cam.operations.table import PROCESSES
from profiles.base.options import declares_options, option


@declares_options
class FocusedBeam(Beam):
    focus: float = option("The height of the focus over the sheet.", default=0.0, unit="mm", within=(-30, 30))
    gas: str | None = option("The assist gas.", default=None, choices=("air", "nitrogen"), usual="none")
    purge: bool = option("Purge the nozzle first.", default=True)

    def program(self, part, name=None):
        line = f"Focus {self.focus:g} mm, gas {self.gas}, purge {self.purge}."
        return replace(super().program(part, name), setup=(line,))


PROCESSES["beam"] = replace(PROCESSES["beam"], operation=FocusedBeam)


def main():
    from typer.testing import CliRunner

    import pitchline
    from pitchline.cli import app
    from pitchline.workbench.editing import edited
    from pitchline.workbench.forms import job_form

    part = pitchline.gear(module=2, teeth=12, width=1)
    part.save("gear.dxf")

    def job(keys, units="mm"):
        head = f'format = 1\nname = "p"\nunits = "{units}"\npulley = {{ belt = "XL", teeth = 12 }}\nbody.width = 1\n'
        return f'{head}[[operation]]\nname = "cut"\nmachine = "grbl-laser"\nkerf = "0.2 mm"\n{keys}\n'

    def from_job(text):
        try:
            return pitchline.design("job.toml", text=text).operations["cut"].program(part).setup[0]
        except pitchline.PitchlineError as error:
            return str(error)

    def from_flags(flags):
        command = f"gcode gear.dxf --depth 1 -o p.nc --json {flags}"
        outcome = CliRunner().invoke(app, command.split())
        return str(outcome.exception) if outcome.exception else json.loads(outcome.stdout)["program"]["setup"][0]

    fields = {field["label"]: field for field in job_form(job("", "in"))["operations"][0]["fields"]}
    typed = {"path": fields["focus"]["path"], "kind": fields["focus"]["kind"], "typed": "0.25"}
    script = runpy.run_path(str(Path(pitchline.__file__).parents[1] / "scripts" / "write_generated.py"))
    laser = "--machine grbl-laser --kerf 0.2"
    results = {
        "argument": FocusedBeam(kerf=0.2, focus=-2).program(part).setup[0],
        "key": from_job(job('focus = 1.5\ngas = "air"\npurge = false')),
        "inch key": from_job(job("focus = 0.5", "in")),
        "bad key": from_job(job("focus = 2", "in")),
        "misspelt key": from_job(job("focos = 1")),
        "flag": from_flags(f"{laser} --focus 1/8in --gas nitrogen --no-purge"),
        "bad flag": from_flags(f"{laser} --gas argon"),
        "stray flag": from_flags("--machine haas --tools 1 --focus 1"),
        "help": " ".join(CliRunner().invoke(app, ["gcode", "--help"]).stdout.split()),
        "fields": fields,
        "typed": from_job(edited(job("", "in"), [typed])),
        "manual": script["keys_page"](),
    }
    json.dump(results, sys.stdout)


main()
