"""The figures of the manual that no other test holds to their digits, and the benchmarks' judge."""

import math
import re

import pytest

import pitchline
from benchmarks.targets import Targets
from pitchline import Circle, Compensate, Eccentric, Law, Limacon, Shaft, Yoke
from tests.support import ROOT

PAGE = (ROOT / "docs" / "accuracy.md").read_text(encoding="utf-8")
README = (ROOT / "README.md").read_text(encoding="utf-8")


def cells_after(start):
    """The other cells of the one row of the page that starts so."""
    (row,) = re.findall(rf"^\| {re.escape(start)}[^|]*\|(.*)\|$", PAGE, re.MULTILINE)
    return [cell.strip() for cell in row.split("|")]


def as_printed(figure):
    return pytest.approx(float(figure), abs=0.6 * 10 ** -len(figure.partition(".")[2]))


def slack(idler, centre, **driven):
    shafts = [
        Shaft(name="driver", centre=(0, 0), curve=Circle(radius=30)),
        Shaft(name="driven", centre=(110, 0), **driven),
        Shaft(name="idler", centre=centre, compensate=idler),
    ]
    return pitchline.drive(shafts).slack


@pytest.mark.parametrize("m", [-0.2, -0.1, 0.1, 0.2])
def test_the_slack_that_the_readme_states(m):
    microns = float(re.search(r"under ([\d.]+) µm of\s+slack", README)[1])
    assert 1000 * slack(Compensate(min_radius=10), (62, -102), law=Law(f"phi + {m}*sin(phi)")) < microns


def test_the_slack_at_the_best_place_in_a_region():
    _, _, measured = cells_after("15 off centre, the idler placed by a search")
    idler = Compensate(min_radius=10, region=[[20, -220], [100, -90]])
    assert slack(idler, None, curve=Eccentric(offset=15)) == as_printed(measured)


@pytest.mark.parametrize(
    ("row", "curve", "search"),
    [
        ("round gears", Circle(radius=40), {}),
        ("their limaçon", Limacon(b=5, l=40), {}),
        ("the best limaçon", Limacon(b=5, l=40), {"optimise": "limacon"}),
        ("free convex law, 4 harmonics", Limacon(b=5, l=40), {"optimise": "free", "harmonics": 4}),
        ("free convex law, 8 harmonics", Limacon(b=5, l=40), {"optimise": "free", "harmonics": 8}),
    ],
)
def test_the_ripples_of_the_yarn_guide(row, curve, search):
    for window, figure in zip((0.7, 0.8), cells_after(row), strict=True):
        pair = pitchline.gear_pair(curve=curve, driven_lobes=2, yoke=Yoke(crank=30, window=window, **search))
        assert 100 * pair.ripple == as_printed(figure)


def test_the_count_of_belts_that_the_readme_states():
    assert int(re.search(r"(\d+) belts", README)[1]) == len(pitchline.catalogue("belts"))


@pytest.mark.parametrize(
    ("relation", "figure", "shown", "met"),
    [
        ("at_most", 11.7, "11.7", False),
        ("at_most", 10.004, "10.004", False),
        ("at_most", 10, "10", True),
        ("at_least", 9.9996, "9.9996", False),
        ("at_least", 10, "10", True),
        ("below", 10, "10", False),
        ("below", 9, "9", True),
        ("at_most", math.nan, "nan", False),
        ("at_least", math.nan, "nan", False),
    ],
)
def test_a_target_is_judged_by_its_stated_number(capsys, relation, figure, shown, met):
    targets = Targets()
    getattr(targets, relation)("growth", figure, 10)
    line = capsys.readouterr().out
    assert f"growth: {shown}," in line and line.endswith(": met\n" if met else ": MISSED\n")
    targets.at_most("another", 1, 2)
    assert targets.exit_status == (0 if met else 1)


def test_a_benchmark_that_judges_nothing_fails():
    assert Targets().exit_status == 1
