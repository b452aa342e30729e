"""Writing whole or not at all, on a disk that fails and on one that ignores case."""

import errno
import io
import itertools
import logging
import os
import stat
import sys
from pathlib import Path

import pytest

import pitchline
from pitchline import PitchlineError
from pitchline.output.atomic import write_files
from tests.support import contents, edit

OLD = {"a": b"old a", "b": b"old b", "stale": b"old stale", "edited": b"old edited"}
NEW = {"a": b"new a", "b": b"new b", "c": b"new c"}
RENAMES = 7  # four files out, and three in
FAULTS = ("error", "interrupt before", "interrupt after")

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")


def replace_old_by_new(folder):
    write_files(folder, NEW, outdated=["stale"], aside=["b", "edited"])


def fail_renames(patch, faults):
    """`faults` maps the number of a call to the way in which it fails."""
    real, calls = os.replace, itertools.count()

    def replace(source, target):
        fault = faults.get(next(calls))
        if fault == "error":
            raise OSError(errno.EACCES, "Permission denied")
        if fault != "interrupt before":
            real(source, target)
        if fault:
            raise KeyboardInterrupt

    patch.setattr(os, "replace", replace)


def failed_write(folder, faults, caplog):
    """What is raised, and all that the user is told."""
    folder.mkdir()
    for name, data in OLD.items():
        (folder / name).write_bytes(data)
    caplog.clear()
    with pytest.MonkeyPatch.context() as patch, pytest.raises((PitchlineError, KeyboardInterrupt)) as raised:
        fail_renames(patch, faults)
        replace_old_by_new(folder)
    return raised.value, f"{raised.value} {caplog.text}"


def assert_nothing_is_lost_or_untold(folder, message):
    places = {path.read_bytes(): path for path in folder.rglob("*") if path.is_file()}
    for name, data in OLD.items():
        assert places[data] == folder / name or f"The earlier {name} is kept as {places[data]}:" in message
    for name, data in NEW.items():
        assert (f"{folder / name} is new" in message) == (data in places)
    assert message.count("is kept as") == sum(places[data] != folder / name for name, data in OLD.items())
    if "No file was changed" in message or not message.strip():
        assert contents(folder) == OLD


def test_with_no_failure_only_the_new_files_and_the_backups_are_left(tmp_path, monkeypatch):
    write_files(tmp_path, OLD)
    fail_renames(monkeypatch, {RENAMES: "error"})
    replace_old_by_new(tmp_path)
    assert contents(tmp_path) == NEW | {"b.bak": b"old b", "edited.bak": b"old edited"}


@pytest.mark.parametrize("fault", FAULTS)
def test_any_one_failed_rename_is_undone(tmp_path, caplog, fault):
    for call in range(RENAMES):
        error, message = failed_write(tmp_path / str(call), {call: fault}, caplog)
        assert contents(tmp_path / str(call)) == OLD
        assert isinstance(error, PitchlineError) == ("No file was changed" in message) == (fault == "error")


@pytest.mark.parametrize(("first_fault", "second_fault"), list(itertools.product(FAULTS, FAULTS)))
def test_if_an_undo_fails_too_the_earlier_file_is_kept_and_named(tmp_path, caplog, first_fault, second_fault):
    for first in range(RENAMES):
        for second in range(first + 1, 2 * first + 1):  # each of the undos
            folder = tmp_path / f"{first}-{second}"
            error, message = failed_write(folder, {first: first_fault, second: second_fault}, caplog)
            assert_nothing_is_lost_or_untold(folder, message)
            assert isinstance(error, PitchlineError) == (first_fault == second_fault == "error")
            if isinstance(error, PitchlineError):
                assert ("No file was changed" in message) == (contents(folder) == OLD)


def test_a_disk_that_fails_for_good_loses_nothing(tmp_path, caplog):
    for first in range(1, RENAMES):
        _, message = failed_write(tmp_path / str(first), dict.fromkeys(range(first, 99), "error"), caplog)
        assert_nothing_is_lost_or_untold(tmp_path / str(first), message)
        assert "No file was changed" not in message


@pytest.mark.parametrize("renames", range(1, RENAMES))
def test_a_disk_that_goes_away_is_not_said_to_be_unchanged(tmp_path, monkeypatch, renames):
    """Nothing can be seen there any more, so the message must come from what was done, and not from a look."""
    folder, real, calls = tmp_path / "share", os.replace, itertools.count()
    write_files(folder, OLD)

    def replace(source, target):
        if next(calls) == renames:
            real(folder, tmp_path / "unplugged")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(PitchlineError) as refusal:
        replace_old_by_new(folder)
    real(tmp_path / "unplugged", folder)
    for staged in folder.glob(".pitchline-*/new/*"):  # out of reach then, and hidden from the user now
        staged.unlink()
    assert_nothing_is_lost_or_untold(folder, str(refusal.value))


def test_a_staging_folder_that_will_not_go_is_no_failure(tmp_path, monkeypatch, caplog):
    def held_open(*_, **__):
        raise OSError(errno.EACCES, "Permission denied")

    write_files(tmp_path, OLD)
    with monkeypatch.context() as patch, caplog.at_level(logging.WARNING):
        patch.setattr(os, "unlink", held_open)
        replace_old_by_new(tmp_path)
    (staging,) = tmp_path.glob(".pitchline-*")
    assert contents(tmp_path).items() >= NEW.items() and f"{staging} could not be deleted" in caplog.text


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444, 0o755])
def test_a_replaced_file_keeps_its_mode(tmp_path, mode):
    write_files(tmp_path, OLD)
    (tmp_path / "a").chmod(mode)
    replace_old_by_new(tmp_path)
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == mode and (tmp_path / "a").read_bytes() == b"new a"


@posix
def test_files_are_staged_with_ordinary_permissions(tmp_path, monkeypatch):
    """Windows gives a folder made with mode 0o700 an owner-only ACL, and what is written there inherits it."""
    real, modes = os.replace, []

    def replace(source, target):
        modes.append([stat.S_IMODE(path.stat().st_mode) for path in (source, source.parent, source.parent.parent)])
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    umask = os.umask(0o002)
    try:
        write_files(tmp_path, {"a": b"a"})
    finally:
        os.umask(umask)
    assert modes == [[0o664, 0o775, 0o775]]


@pytest.fixture
def case_blind(tmp_path, monkeypatch):
    """A folder in which, as on Windows and macOS, a name keeps its case but is found in any."""
    root = tmp_path / "disk"
    root.mkdir()

    def found(path):
        if not isinstance(path, str | Path) or root not in Path(path).parents:
            return path
        path = Path(path)
        try:
            return next(other for other in path.parent.iterdir() if other.name.lower() == path.name.lower())
        except (OSError, StopIteration):
            return path

    def blind(function):
        return lambda path, *more, **keywords: function(found(path), *more, **keywords)

    def replace(source, target, real=os.replace):
        real(found(source), taken := found(target))
        real(taken, target)

    for module, name in ((os, "stat"), (os, "lstat"), (os, "chmod"), (io, "open")):
        monkeypatch.setattr(module, name, blind(getattr(module, name)))
    monkeypatch.setattr(os, "replace", replace)
    (root / "Probe").write_bytes(b"x")
    assert (root / "PROBE").read_bytes() == b"x" and (root / "probe").is_file()
    (root / "Probe").unlink()
    return root


@pytest.mark.parametrize("renamed", ["job", "operation"])
def test_a_change_of_case_builds_where_case_is_ignored(case_blind, tmp_path, renamed):
    job = tmp_path / "job.toml"
    names = {"job": "p", "operation": "cut", renamed: "Idler"}
    job.write_text(
        f'format = 1\nname = "{names["job"]}"\n[pulley]\nbelt = "XL"\nteeth = 12\n[body]\nwidth = 2\n'
        f'[[operation]]\nname = "{names["operation"]}"\nmachine = "iso-wire"\nwire = 0.25\ngap = 0.02\n'
    )
    pitchline.build(job, case_blind, formats=["svg"])
    edit(job, "Idler", "idler")
    for folder in (case_blind, tmp_path / "fresh"):
        pitchline.build(job, folder, formats=["svg"])
    assert contents(case_blind) == contents(tmp_path / "fresh")

    (program,) = case_blind.glob("*.nc")
    program.write_text("tuned")
    edit(job, "idler", "IDLER")
    pitchline.build(job, case_blind, formats=["svg"])
    assert {path.name: path.read_text() for path in case_blind.glob("*.bak")} == {f"{program.name}.bak": "tuned"}
    assert [path.name for path in case_blind.glob("*.nc")] == [program.name.replace("idler", "IDLER")]


def test_an_undo_restores_the_case_of_a_name(case_blind, monkeypatch):
    write_files(case_blind, {"Idler": b"old"})
    fail_renames(monkeypatch, {2: "error"})
    with pytest.raises(PitchlineError, match="No file was changed"):
        write_files(case_blind, {"idler": b"new", "other": b"new"}, outdated=["Idler"])
    assert contents(case_blind) == {"Idler": b"old"}


def test_two_files_that_such_a_disk_cannot_tell_apart_are_refused(case_blind):
    files = {"Idler": b"one", "idler": b"other"}
    with pytest.raises(PitchlineError, match="ignores case"):
        write_files(case_blind, files)
    assert contents(case_blind) == {}
