"""Use each of pitchline's dependencies once, as a user would: python smoke_test.py [NAME==VERSION ...]

It fails unless every package named is at that version, and has been loaded by the end.
"""

import contextlib
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from http.client import HTTPConnection
from importlib import metadata
from pathlib import Path
from typing import Any

from packaging.utils import canonicalize_name
from packaging.version import Version

import pitchline
from pitchline.cli import main as command_line

SAMPLES = Path(__file__).resolve().parents[1] / "samples"
PATIENCE = 120  # s for an answer of the workbench, on a busy machine


def run(command: str, status: int = 0) -> str:
    """Run a command in this process, and return all that it prints."""
    sys.argv = ["pitchline", *command.split()]
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            command_line()
    except SystemExit as stop:
        assert stop.code == status, f"pitchline {command}: exit status {stop.code}\n{printed.getvalue()}"
    return printed.getvalue()


def solids() -> None:
    """The CAD kernel. Once it is loaded nothing forks, so every later import shows in this process."""
    part = pitchline.pulley(belt="GT2", teeth=20, width=7, bore=5)
    assert part.solid().val().isValid()
    run("pulley --belt GT2 --teeth 20 --width 7 --bore 5 --flanges -o flanged.step")


def help_and_refusals() -> None:
    """The help of every command, and a refusal by the parser and by a job's schema."""
    commands = re.findall(r"^  (\w[\w-]*)  ", run("--help").partition("Commands:")[2], re.MULTILINE)
    assert "build" in commands
    for command in commands:
        assert "--help" in run(f"{command} --help")
    assert "--teeht" in run("gear --teeht 20", status=2)
    Path("bad.toml").write_text('format = 1\nname = "p"\n[pulley]\nbelt = "L"\nteeth = "many"\n[body]\nwidth = 5\n')
    assert "pulley.teeth" in run("build bad.toml -o bad", status=2)


def builds() -> None:
    """A pulley, a drive and a gear pair with their reports, and a drawing."""
    for job in ("spline-pulley", "toothed-drive", "elliptical-gears"):
        run(f"build {job}.toml -o {job} --formats dxf")
        assert "<svg" in Path(job, "report.html").read_text(encoding="utf-8")
    run("pulley --belt XL --teeth 12 --width 3 --bore 5 -o pulley.pdf")
    assert Path("pulley.pdf").read_bytes().startswith(b"%PDF")


def programs() -> None:
    """A program from a DXF file, and the same for another control."""
    run("gear --module 2 --teeth 18 --width 2 --bore 12 -o gear.dxf")
    run("gcode gear.dxf --machine linuxcnc --tools 6,1.5 --depth 2 -o gear.ngc")
    run("post gear.ngc --machine haas -o gear.nc")


def inspections() -> None:
    """A measurement in a workbook, and one in an encoding that has to be guessed."""
    from openpyxl import Workbook

    (part,) = pitchline.design("spline-pulley.toml").parts.values()
    points = pitchline.simulate_measurement(part, count=2000, noise=0.001, turn=3).tolist()
    book = Workbook()
    for row in (["x", "y"], *points):
        book.active.append(row)
    book.save("points.xlsx")
    run("inspect spline-pulley.toml points.xlsx --tolerance 0.05 -o inspection")
    assert Path("inspection", "report.pdf").read_bytes().startswith(b"%PDF")

    rows = "".join(f"{x:.5f};{y:.5f}\n" for x, y in points)
    Path("points.csv").write_text(f"Prüfbericht für die Zahnscheibe\nx;y\n{rows}", encoding="cp1252")
    assert pitchline.inspect(part, "points.csv", tolerance=0.05).summary["passed"]


def workbench() -> None:
    """The server's page, an edit of a job, and its design."""
    assert callable(pitchline.serve)
    command = [sys.executable, "-m", "pitchline", "serve", "--port", "0", "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://([^/]+)", server.stdout.readline())
            assert address, "the workbench did not start"
            with contextlib.closing(HTTPConnection(address[1], timeout=PATIENCE)) as connection:
                assert b"<title>" in ask(connection, "/")
                job = Path("spline-pulley.toml").read_text(encoding="utf-8")
                assert json.loads(ask(connection, "/api/edit", {"text": job, "changes": []}))["form"]
                design = ask(connection, "/api/work/design", {"job": "spline-pulley.toml", "text": job})
                assert "result" in json.loads(design), design
        finally:
            server.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)


def ask(connection: HTTPConnection, path: str, body: dict[str, Any] | None = None) -> bytes:
    """GET a path, or POST a body to it, and return the answer."""
    if body is None:
        connection.request("GET", path)
    else:
        connection.request("POST", path, json.dumps(body), {"Content-Type": "application/json"})
    response = connection.getresponse()
    answer = response.read()
    assert response.status == 200, f"{path}: {response.status} {answer[:300]!r}"
    return answer


def require_used(pins: list[str]) -> None:
    """Fail if one of the packages is at another version, or if nothing above has loaded it."""
    owners = metadata.packages_distributions()
    loaded = {canonicalize_name(name) for module in list(sys.modules) for name in owners.get(module, ())}
    for pin in pins:
        name, version = pin.split("==")
        assert Version(metadata.version(name)) == Version(version), f"{name} is at {metadata.version(name)}"
        assert canonicalize_name(name) in loaded, f"the smoke test does not use {name}. Add a step that does."


def main() -> None:
    """Run every step in an empty folder that has the samples."""
    pins = sys.argv[1:]
    os.environ["PITCHLINE_DEBUG"] = "1"  # a fault shows its traceback
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
        for step in (solids, help_and_refusals, builds, programs, inspections, workbench):
            step()
    require_used(pins)
    print("The smoke test passed.")


if __name__ == "__main__":
    main()
