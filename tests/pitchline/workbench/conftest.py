import pytest

from tests.support.browser import workbench


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """Its address and its folder. A file of points lies just outside that."""
    outside = tmp_path_factory.mktemp("outside")
    (outside / "secret.csv").write_text("31.5,0\n0,30\n-30,0\n0,-30\n")
    (outside / "secret.toml").write_text("[pulley]\n")
    (folder := outside / "bench").mkdir()
    with workbench(folder) as url:
        yield url, folder
    assert not list(folder.glob(".pitchline/run-*"))
