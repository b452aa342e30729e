"""Writing a set of files whole or not at all."""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from profiles.errors import PitchlineError

AnyPath = str | PathLike[str]

_LONGEST_NAME = 100  # bytes; a part's and an operation's name share one file name
_FORBIDDEN = re.compile(r'[<>:"/\\|?*]|^[. ]|[. ]$')


def require_file_name(name: str) -> None:
    """Refuse a name that could not be a file's on Linux, macOS and Windows alike."""
    if not (isinstance(name, str) and name and name.isprintable()) or _FORBIDDEN.search(name):
        raise PitchlineError(
            f'the name {name!r} cannot be part of a file name. Leave out < > : " / \\ | ? *, '
            "and start and end it with a letter or digit."
        )
    if len(name.encode()) > _LONGEST_NAME:
        raise PitchlineError(f"the name is longer than {_LONGEST_NAME} bytes. Shorten it.")


def write_files(
    folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path] = (), outdated: Collection[str] = ()
) -> None:
    """Put `files` into `folder` and take the `outdated` ones out. On any failure the folder is as it was."""
    try:
        for target in (folder / name for name in (*files, *outdated)):
            if target.is_dir():
                raise PitchlineError(f"{target}: a folder is in the way of this file. Move it, or write elsewhere.")
            if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
                raise PitchlineError(f"{target}: it is an input, and would be overwritten. Write to another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".pitchline-", dir=folder) as staging:
            new, old = Path(staging, "new"), Path(staging, "old")
            new.mkdir()
            old.mkdir()
            for name, data in files.items():
                (new / name).write_bytes(data)
            leaving = [(folder / name, old / name) for name in (*files, *outdated) if (folder / name).exists()]
            _move_all([*leaving, *((new / name, folder / name) for name in files)])
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "this system's file names cannot hold the part's name")
        raise PitchlineError(
            f"{folder}: cannot write there: {cause}. No file was changed. Free it, or write elsewhere."
        ) from None


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Rename every file, or put back those already moved: another program may hold one of them open."""
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            done.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            with suppress(FileNotFoundError):
                target.replace(source)
        raise
