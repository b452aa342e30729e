"""The pulleys and rollers of a solved drive, as parts that can be made."""

from dataclasses import replace

from profiles.drives.drive import SolvedDrive
from profiles.drives.shaft import Shaft
from profiles.drives.sizing import about_shaft
from profiles.drives.timing import marked, timings
from profiles.parts.features import Body, Features
from profiles.pulleys.pulley import Pulley, groove_pulley, plain_roller


def drive_pulleys(solved: SolvedDrive, body: Body) -> dict[str, Pulley]:
    """The pulley or roller on each shaft of a drive that has a belt, by the shaft's name.

    The grooves are phased so that the belt drops into all of them at driver angle zero, and each pulley has a timing
    mark if there is room for one. `body` is the drive's: a shaft's own bore and features take the place of its.
    """
    assert solved.belt
    belt = solved.belt
    pulleys = {}
    for entry, sized, timing in zip(solved.shafts, solved.curves, timings(solved.path, belt.pitch), strict=True):
        shaft = entry.shaft
        with about_shaft(shaft):
            own_body = _body_on(shaft, body)
            if shaft.roller:
                pulley = plain_roller(shaft.name, sized, belt, own_body)
            else:
                pulley = groove_pulley(shaft.name, sized, belt, own_body, timing.groove)
                pulley = replace(pulley, part=marked(pulley.part, pulley.belt))
        pulleys[shaft.name] = pulley
    return pulleys


def _body_on(shaft: Shaft, body: Body) -> Body:
    """The drive's `body` as this shaft changes it. A roller takes only the material from the drive's features."""
    if shaft.features:
        features = shaft.features
    elif shaft.roller:
        features = Features(material=body.features.material, density=body.features.density)
    else:
        features = body.features
    bore = body.bore if shaft.bore is None else shaft.bore
    return replace(body, bore=bore, features=features)
