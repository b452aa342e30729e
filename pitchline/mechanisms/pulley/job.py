"""A job's `[pulley]` and `[sprocket]` tables."""

from typing import Any

from cam.files.toml_tables import Length, Table
from pitchline.parts.belt_file import any_belt
from pitchline.parts.part import Part, finished
from pitchline.tables.bodies import read_body
from pitchline.tables.curves import read_curve
from pitchline.tables.job import Job
from pitchline.tables.keys import key
from profiles.base.errors import within
from profiles.pulleys.pulley import design_pulley, require_teeth
from profiles.pulleys.sprocket import design_sprocket, find_chain


class PulleyTable(Table):
    """The keys of `[pulley]`."""

    belt: str = key("The belt, or a file of its dimensions.", choices="@belts")
    teeth: int = key("The number of teeth.")
    clearance: Length = key("Moves each groove's floor and flanks into the metal.", 0.0)
    allowance: Length = key("Added to the outside diameter.", 0.0)
    curve: dict[str, Any] = key("The pitch curve.", {"shape": "circle"}, usual="a circle")


class SprocketTable(Table):
    """The keys of `[sprocket]`."""

    chain: str = key("The roller chain.", choices="@chains")
    teeth: int = key("The number of teeth.")
    curve: dict[str, Any] = key("The pitch curve.", {"shape": "circle"}, usual="a circle")


def read_pulley(job: Job) -> Part:
    """Design the pulley of a job. Each refusal names the key, and any file, that it comes from."""
    table = job.required(PulleyTable)
    body = read_body(job.body_table)
    with within("pulley.belt"):
        belt = any_belt(job.files.belt(table.belt))
    with within("pulley"):
        require_teeth(table.teeth)
        belt = belt.with_fit(table.clearance, table.allowance)
    read_before = len(job.files.read)
    source = read_curve(table.curve, "pulley.curve", job.files)
    curve_files = job.files.read[read_before:]
    with within("pulley.curve", *curve_files):
        designed = design_pulley(job.name, source, belt, table.teeth, body)
    with within("body"):
        return finished(designed)


def read_sprocket(job: Job) -> Part:
    """Design the sprocket of a job. Without a `width`, it is as wide as its chain's standard says."""
    table = job.required(SprocketTable)
    with within("sprocket"):
        chain = find_chain(table.chain)
        require_teeth(table.teeth)
    source = read_curve(table.curve, "sprocket.curve", job.files, name_file=True)
    body = read_body(job.body_table, chain.tooth_width)
    with within("sprocket.curve"):
        designed = design_sprocket(job.name, source, chain, table.teeth, body)
    with within("body"):
        return finished(designed)
