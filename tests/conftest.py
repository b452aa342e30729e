import shutil
from dataclasses import dataclass

import pytest
from hypothesis import settings

import pitchline
from tests.support import SAMPLES

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def sample_part():
    return pitchline.design(SAMPLES / "spline-pulley.toml").parts["spline-pulley"]


@pytest.fixture(scope="session")
def sample_build(tmp_path_factory):
    """The folder of the main job, built with every format."""
    folder = tmp_path_factory.mktemp("sample")
    pitchline.build(SAMPLES / "spline-pulley.toml", folder, formats=["step", "dxf", "svg"])
    return folder


@pytest.fixture
def job(tmp_path):
    """A copy of the main job, free to edit."""
    for suffix in ("csv", "toml"):
        copy = shutil.copy(SAMPLES / f"spline-pulley.{suffix}", tmp_path)
    return tmp_path / copy


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs the command line in this process."""
    from pitchline.cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["pitchline", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Outcome(stopped.value.code, *capsys.readouterr())

    return run
