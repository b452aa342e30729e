"""The shape of the source tree. import-linter holds the directions of its imports."""

import ast
from collections import Counter

from tests.support import ROOT

PACKAGES = "pitchline", "cam", "machines", "profiles"
MODULES = [path for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))]
MOST_LOOSE = 5


def nodes(kind):
    for path in MODULES:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        yield from ((path.relative_to(ROOT), node) for node in ast.walk(tree) if isinstance(node, kind))


def test_few_modules_lie_loose_beside_sub_packages():
    packages = {path.parent for path in MODULES}
    with_sub_packages = packages & {package.parent for package in packages}
    loose = Counter(path.parent for path in MODULES if path.parent in with_sub_packages and path.stem != "__init__")
    assert ROOT / "cam" in with_sub_packages
    assert {package.name: count for package, count in loose.items() if count > MOST_LOOSE} == {}


def test_a_class_name_means_one_thing():
    names = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_page_on_architecture_shows_every_sub_package():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    folders = {path.parent.name for path in MODULES}
    assert {name for name in folders if f"{name}/" not in page} == set()
