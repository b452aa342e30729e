"""The set-up script, against stand-ins for the system's commands."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the set-up scripts need a POSIX shell")


def set_up(folder, user_id):
    """Runs it on a machine where the libraries are missing until `apt-get install` has run."""
    commands = {
        "uname": "echo Linux",
        "id": f"echo {user_id}",
        "sudo": "exit 1",
        "apt-get": f'[ "$1" = update ] || echo "$@" > {folder}/installed',
        "python": f"[ -f {folder}/installed ]",
    }
    shell = shutil.which("sh")
    (folder / "sh").symlink_to(shell)
    for name, body in commands.items():
        (folder / name).write_text(f"#!{shell}\n{body}\n")
        (folder / name).chmod(0o755)
    script = ROOT / "scripts" / "system-libraries.sh"
    return subprocess.run([shell, script, "python"], env={"PATH": str(folder)}, capture_output=True, text=True)


def test_missing_libraries_are_installed_where_that_is_allowed(tmp_path):
    assert set_up(tmp_path, 0).returncode == 0
    assert "libgl1 libx11-6" in (tmp_path / "installed").read_text()


def test_otherwise_the_command_is_named(tmp_path):
    done = set_up(tmp_path, 1000)
    assert done.returncode == 1 and "sudo sh -c 'apt-get update && apt-get install" in done.stderr
    assert not (tmp_path / "installed").exists()
