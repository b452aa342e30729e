"""A kind of mechanism is one class and one line in the table: nothing else has to know of it."""

import json
import subprocess
import sys

from tests.support import ROOT

# It runs in a process of its own, as the schema is put together once, when it is first imported.
NEW_KIND = """
import json
from pathlib import Path

import pitchline
from cam.files.toml_tables import Table
from pitchline.mechanisms import table
from pitchline.mechanisms.base.mechanism import JobKey
from pitchline.mechanisms.base.scene import Sketch, traced
from pitchline.mechanisms.base.single_part import SinglePart
from pitchline.tables.keys import key


class PinionTable(Table):
    teeth: int = key("The number of teeth.")


class Pinion(SinglePart):
    KEYS = (JobKey("pinion", PinionTable, "One round gear of module 1."),)
    MANUAL = (("`[pinion]`", PinionTable),)

    @classmethod
    def read(cls, job):
        teeth = job.required(PinionTable).teeth
        return cls(pitchline.gear(name=job.name, teeth=teeth, module=1, width=job.body().width))

    @classmethod
    def sketch(cls, job):
        return [Sketch(0j, traced(cls.read(job).part.pitch_curve))]


table.MECHANISMS += (Pinion,)

from pitchline.jobs.schema import TABLES
from pitchline.workbench.folder import Folder
from pitchline.workbench.forms import job_form
from pitchline.workbench.tasks import TASKS

text = Path("job.toml").read_text()
request = {"job": "job.toml", "text": text, "changes": []}
print(json.dumps({
    "summary": pitchline.build("job.toml", "out", formats=["dxf"]),
    "scene": TASKS["design"](request, Path(), print),
    "sketch": TASKS["sketch"](request, Path(), print),
    "form": job_form(text),
    "manual": list(TABLES),
    "jobs": list(Folder(Path()).jobs()),
}))
"""


def test_a_new_kind_reaches_the_build_the_workbench_and_the_manual(tmp_path):
    (tmp_path / "job.toml").write_text('format = 1\nname = "p"\n[pinion]\nteeth = 20\n[body]\nwidth = 3\n')
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{NEW_KIND}"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    (part,) = found["summary"]["parts"]
    assert part["teeth"] == 20 and part["min_radius"] == 10 and "p.dxf" in part["files"]
    assert "Pitch diameter" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert len(found["scene"]["wheels"][0]["teeth"]) == 20 and len(found["sketch"]["wheels"]) == 1
    assert ["pinion", "teeth"] in [field["path"] for section in found["form"]["design"] for field in section["fields"]]
    assert "`[pinion]`" in found["manual"] and found["jobs"] == ["job.toml"]
