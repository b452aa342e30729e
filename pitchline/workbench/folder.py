"""The folder that the workbench was started in. Every path from the page is checked here."""

import hashlib
import io
import os
import re
import secrets
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from cam.files.text import read_text
from cam.files.toml_tables import LONGEST_TOML
from pitchline.jobs.schema import DESIGN_KEYS
from pitchline.output.atomic import require_file_name, write_files
from profiles.base.errors import PitchlineError, within

_MOST_LOOKED_AT = 5000  # files, in the search for jobs
_DEEPEST = 2  # folders below the root, likewise
_RESULTS_KEPT = 40
_LONGEST_NAME_SHOWN = 200  # characters
# A job is known by a line that starts one of its tables, so that one with broken TOML is listed too.
_DESIGN_TABLE = re.compile(rf"^\W*({'|'.join(key.name for key in DESIGN_KEYS)})\b", re.MULTILINE)


def checksum(text: str) -> str:
    """The SHA-256 of a job's text, by which a save knows whether the file has changed since it was opened."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


class Folder:
    """The workbench's `root` folder. Uploads and results live in its `scratch` until the workbench stops."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.scratch = self.inside(f".pitchline/run-{secrets.token_hex(4)}")
        self._results: list[Path] = []
        write_files(self.scratch.parent, {".gitignore": b"*\n"})
        self.scratch.mkdir()

    def close(self) -> None:
        """Remove all uploads and results."""
        shutil.rmtree(self.scratch, ignore_errors=True)

    def inside(self, name: str) -> Path:
        """The full path of a `name` relative to the root. One that leads outside, even by a link, is refused."""
        with suppress(OSError, ValueError, RuntimeError):
            path = (self.root / name).resolve()
            if path.is_relative_to(self.root):
                return path
        shown = name[:_LONGEST_NAME_SHOWN]
        raise PitchlineError(f"{shown} lies outside the workbench's folder. Choose a name inside it.")

    def jobs(self) -> Iterator[str]:
        """The names of the job files in the root and the folders near it, hidden ones apart."""
        looked_at = 0
        for walked, folders, files in os.walk(self.root):
            relative = Path(walked).relative_to(self.root)
            looked_at += len(files) + 1
            if len(relative.parts) < _DEEPEST and looked_at < _MOST_LOOKED_AT:
                folders[:] = sorted(name for name in folders if not name.startswith("."))
            else:
                folders.clear()
            names = [(relative / file).as_posix() for file in sorted(files) if file.endswith(".toml")]
            yield from filter(self._is_job, names)

    def read(self, name: str) -> str:
        """The text of the named job file."""
        path = self._job_path(name)
        with within(name):
            if not path.is_file() or path.stat().st_size > LONGEST_TOML:
                raise PitchlineError("it is no job file. Choose another.")
            return read_text(path, guess_encoding=False)

    def save(self, name: str, text: str, known: str | None, replace: bool) -> bool:
        """Save a job's `text`, and say whether that was done.

        A file that is not the one with the `known` checksum is left as it is, unless `replace` is set.
        """
        path = self._job_path(name)
        require_file_name(path.name)
        if path.exists() and not replace and checksum(self.read(name)) != known:
            return False
        write_files(path.parent, {path.name: text.encode(errors="replace")})
        return True

    def fresh(self, kept: bool = False) -> Path:
        """A new folder in the scratch, relative to the root. Only the last few remain, and those that are `kept`."""
        path = self.scratch / secrets.token_hex(8)
        path.mkdir()
        if not kept:
            self._results.append(path)
        while len(self._results) > _RESULTS_KEPT:
            shutil.rmtree(self._results.pop(0), ignore_errors=True)
        return path.relative_to(self.root)

    def listing(self, result: str) -> list[dict[str, Any]]:
        """The name and size in bytes of each file of a `result`."""
        return [{"name": name, "size": path.stat().st_size} for name, path in self.files(result).items()]

    def files(self, result: str) -> dict[str, Path]:
        """The files of a `result` by name. There are none for a result that is unknown, or has been removed."""
        for folder in self._results:
            if folder.name == result:
                return {path.name: path for path in sorted(folder.iterdir()) if path.is_file()}
        return {}

    def zipped(self, result: str) -> bytes:
        """All files of a `result` as a zip archive, with no dates in it."""
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, path in self.files(result).items():
                archive.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)
        return data.getvalue()

    def _is_job(self, name: str) -> bool:
        try:
            return bool(_DESIGN_TABLE.search(self.read(name)))
        except PitchlineError:
            return False

    def _job_path(self, name: str) -> Path:
        path = self.inside(name)
        if path.suffix.lower() != ".toml":
            raise PitchlineError("a job's file name ends in .toml. Add that.")
        return path
