"""Writing a set of files whole or not at all."""

import logging
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import count
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from profiles.base.errors import PitchlineError

AnyPath = str | PathLike[str]

_LONGEST_NAME = 100  # bytes; a part's and an operation's name share one file name
_FORBIDDEN = re.compile(r"[/\\]|^[. ]|[. ]$")
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE)
_ASIDE = ".bak"


def require_file_name(name: str) -> None:
    """Refuse a name that `file_name` could not make a file's."""
    if not (isinstance(name, str) and name and name.isprintable()) or _FORBIDDEN.search(name):
        raise PitchlineError(
            f"the name {name!r} cannot be part of a file name. Leave out / and \\, and any point or space at its ends."
        )
    if len(name.encode()) > _LONGEST_NAME:
        raise PitchlineError(f"the name is longer than {_LONGEST_NAME} bytes. Shorten it.")


def file_name(name: str) -> str:
    """As Linux, macOS and Windows alike can hold it."""
    return _NOT_ON_WINDOWS.sub("_", name)


def write_files(
    folder: Path,
    files: Mapping[str, bytes],
    inputs: Iterable[Path] = (),
    outdated: Collection[str] = (),
    aside: Collection[str] = (),
) -> None:
    """Put `files` into `folder` and take the `outdated` ones out. On any failure the folder is as it was.

    Those to set `aside` are renamed, unless they would be replaced by the same bytes.
    """
    if folder.parts[:1] == ("~",):
        raise PitchlineError(f"{folder}: only a shell expands ~. Give the whole path, as with Path.home().")
    try:
        inputs = [source for source in inputs if source.exists()]
        for target in (folder / name for name in (*files, *outdated, *aside)):
            if target.is_dir():
                raise PitchlineError(f"{target}: a folder is in the way of this file. Move it, or write elsewhere.")
            if target.exists() and any(map(target.samefile, inputs)):
                raise PitchlineError(f"{target}: it is an input, and would be overwritten. Write to another folder.")
        kept = {name: _free(folder / name) for name in aside if (folder / name).read_bytes() != files.get(name)}
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".pitchline-", dir=folder) as staging:
            new, old = Path(staging, "new"), Path(staging, "old")
            new.mkdir()
            old.mkdir()
            for name, data in files.items():
                (new / name).write_bytes(data)
            going = (name for name in dict.fromkeys((*files, *outdated, *kept)) if (folder / name).exists())
            leaving = [(folder / name, kept.get(name, old / name)) for name in going]
            _move_all([*leaving, *((new / name, folder / name) for name in files)])
    except OSError as error:
        raise PitchlineError(
            f"{folder}: cannot write there: {error.strerror}. No file was changed. Free it, or write elsewhere."
        ) from None
    except UnicodeError:
        raise PitchlineError("this locale's file names cannot hold that name. Use UTF-8, or an ASCII name.") from None
    for name, path in kept.items():
        logging.getLogger(__name__).warning("note: the earlier %s is kept as %s", folder / name, path.name)


def _free(path: Path) -> Path:
    names = (path.with_name(f"{path.name}{f'.{number}' * (number > 1)}{_ASIDE}") for number in count(1))
    return next(name for name in names if not name.exists())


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
