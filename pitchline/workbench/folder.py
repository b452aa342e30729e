"""The folder that the workbench was started in. Every path from the page is checked here."""

import hashlib
import io
import os
import re
import secrets
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cam.files.text import read_text
from cam.files.toml_tables import LONGEST_TOML
from pitchline.output.atomic import require_file_name, write_files
from profiles.base.errors import PitchlineError, within

_MOST_LOOKED_AT = 5000  # files
_DESIGN = re.compile(r"^\W*(pulley|sprocket|drive|gears|vibration)\b", re.MULTILINE)  # also in broken TOML
_RESULTS_KEPT = 40


def checksum(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


class Folder:
    """Uploads and results live in its `scratch` until the workbench stops."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.scratch = self.inside(f".pitchline/run-{secrets.token_hex(4)}")
        self._results: list[Path] = []
        write_files(self.scratch.parent, {".gitignore": b"*\n"})
        self.scratch.mkdir()

    def close(self) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)

    def inside(self, name: str) -> Path:
        try:
            if (path := (self.root / name).resolve()).is_relative_to(self.root):
                return path
        except (OSError, ValueError, RuntimeError):
            pass
        raise PitchlineError(f"{name[:200]} lies outside the workbench's folder. Choose a name inside it.")

    def jobs(self) -> Iterator[str]:
        seen = 0
        for place, folders, files in os.walk(self.root):
            depth, seen = len(Path(place).relative_to(self.root).parts), seen + len(files) + 1
            folders[:] = sorted(
                name for name in folders if not name.startswith(".") and depth < 2 and seen < _MOST_LOOKED_AT
            )
            for name in (
                Path(place, file).relative_to(self.root).as_posix() for file in sorted(files) if file.endswith(".toml")
            ):
                try:
                    if _DESIGN.search(self.read(name)):
                        yield name
                except PitchlineError:
                    continue

    def read(self, name: str) -> str:
        path = self._job(name)
        with within(name):
            if path.is_file() and path.stat().st_size <= LONGEST_TOML:
                return read_text(path, guess_encoding=False)
            raise PitchlineError("it is no job file. Choose another.")

    def save(self, name: str, text: str, known: str | None, replace: bool) -> bool:
        """False, unless told to `replace` it, for a file that is not the one with the `known` checksum."""
        path = self._job(name)
        require_file_name(path.name)
        if path.exists() and not replace and checksum(self.read(name)) != known:
            return False
        write_files(path.parent, {path.name: text.encode(errors="replace")})
        return True

    def _job(self, name: str) -> Path:
        if (path := self.inside(name)).suffix.lower() != ".toml":
            raise PitchlineError("a job's file name ends in .toml. Add that.")
        return path

    def fresh(self, kept: bool = False) -> Path:
        """A new folder, relative to the root. Only the last few remain, but for those that are `kept`."""
        (path := self.scratch / secrets.token_hex(8)).mkdir()
        self._results += [path] * (not kept)
        while len(self._results) > _RESULTS_KEPT:
            shutil.rmtree(self._results.pop(0), ignore_errors=True)
        return path.relative_to(self.root)

    def listing(self, result: str) -> list[dict[str, Any]]:
        return [{"name": name, "size": path.stat().st_size} for name, path in self.files(result).items()]

    def files(self, result: str) -> dict[str, Path]:
        found = next((path for path in self._results if path.name == result), None)
        return {path.name: path for path in sorted(found.iterdir()) if path.is_file()} if found else {}

    def zipped(self, result: str) -> bytes:
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, path in self.files(result).items():
                archive.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)
        return data.getvalue()
