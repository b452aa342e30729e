"""Writing a set of files whole or not at all.

1. Write the new files into a hidden *staging* folder, inside the folder that they are for.
2. Move the earlier files out of the way: into the staging folder, or *aside*, to a name that ends in .bak.
3. Move the new files in.
4. Delete the staging folder, and the earlier files with it.

If a move fails, those before it are undone. If an undo fails too, the earlier file is kept, and the user is told where.
"""

import logging
import os
import re
import secrets
import shutil
import stat
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import count
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from profiles.base.errors import PitchlineError

AnyPath = str | PathLike[str]

_LONGEST_NAME = 100  # bytes; a part's and an operation's name share one file name
_FORBIDDEN = re.compile(r"[/\\]|^[. ]|[. ]$")
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE)
_BACKUP_SUFFIX = ".bak"
_PERMISSION_BITS = stat.S_IRWXU | stat.S_IRWXG | stat.S_IRWXO

_log = logging.getLogger(__name__)


class _Rename(NamedTuple):
    source: Path
    target: Path


def require_file_name(name: str) -> None:
    """Refuse a name that `file_name` could not turn into the name of a file."""
    if not (isinstance(name, str) and name and name.isprintable()) or _FORBIDDEN.search(name):
        raise PitchlineError(
            f"the name {name!r} cannot be part of a file name. Leave out / and \\, and any point or space at its ends."
        )
    if len(name.encode()) > _LONGEST_NAME:
        raise PitchlineError(f"the name is longer than {_LONGEST_NAME} bytes. Shorten it.")


def file_name(name: str) -> str:
    """Turn a name into one that Linux, macOS and Windows can all hold."""
    return _NOT_ON_WINDOWS.sub("_", name)


def names_on_disk(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """Map each of the `names` that exists in `folder` to the spelling that it has there.

    The two differ on a disk that ignores case, as is usual on Windows and macOS: there "idler" finds "Idler".
    """
    existing = [name for name in names if os.path.lexists(folder / name)]
    try:
        listed = {path.name for path in folder.iterdir()}
    except OSError:  # the folder is new, or may be written but not listed
        listed = set()
    by_folded_name = {_folded(name): name for name in listed}
    return {name: name if name in listed else by_folded_name.get(_folded(name), name) for name in existing}


def write_files(
    folder: Path,
    files: Mapping[str, bytes],
    inputs: Iterable[Path] = (),
    outdated: Collection[str] = (),
    aside: Collection[str] = (),
) -> None:
    """Put `files` into `folder`, and delete those named in `outdated`. On a failure the folder is left as it was.

    The files named in `aside` get a backup name, unless they would be replaced by the same bytes. A file that is
    replaced keeps its permissions. Touching any of the `inputs` is refused.
    """
    if folder.parts[:1] == ("~",):
        raise PitchlineError(f"{folder}: only a shell expands ~. Give the whole path, as with Path.home().")
    names = [*files, *outdated, *aside]
    try:
        _require_replaceable([folder / name for name in names], inputs)
        earlier = names_on_disk(folder, names)
        to_keep = [name for name in aside if name in earlier and (folder / name).read_bytes() != files.get(name)]
        backups = {earlier[name]: _backup_path(folder / earlier[name]) for name in to_keep}
        leaving = dict.fromkeys(earlier[name] for name in (*files, *outdated, *to_keep) if name in earlier)
        folder.mkdir(parents=True, exist_ok=True)
        _exchange(folder, files, list(leaving), backups)
    except OSError as error:
        raise PitchlineError(
            f"{folder}: cannot write there: {error.strerror}. No file was changed. Free it, or write elsewhere."
        ) from None
    except UnicodeError:
        raise PitchlineError("this locale's file names cannot hold that name. Use UTF-8, or an ASCII name.") from None
    for name, backup in backups.items():
        _log.warning("note: the earlier %s is kept as %s", folder / name, backup.name)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def _require_replaceable(targets: list[Path], inputs: Iterable[Path]) -> None:
    inputs = [source for source in inputs if source.exists()]
    for target in targets:
        if target.is_dir():
            raise PitchlineError(f"{target}: a folder is in the way of this file. Move it, or write elsewhere.")
        if target.exists() and any(map(target.samefile, inputs)):
            raise PitchlineError(f"{target}: it is an input, and would be overwritten. Write to another folder.")


def _backup_path(path: Path) -> Path:
    """The first of NAME.bak, NAME.2.bak, NAME.3.bak and so on that is free."""
    backup = path.with_name(path.name + _BACKUP_SUFFIX)
    numbers = count(2)
    while os.path.lexists(backup):
        backup = path.with_name(f"{path.name}.{next(numbers)}{_BACKUP_SUFFIX}")
    return backup


def _exchange(folder: Path, files: Mapping[str, bytes], leaving: list[str], backups: Mapping[str, Path]) -> None:
    """The four steps. An OSError comes out only if the folder is as it was."""
    # Not tempfile's folder: on Windows its files would inherit access for their owner alone.
    staging = folder / f".pitchline-{secrets.token_hex(8)}"
    new, old = staging / "new", staging / "old"
    moves_out = [_Rename(folder / name, backups.get(name, old / name)) for name in leaving]
    moves_in = [_Rename(new / name, folder / name) for name in files]
    try:
        for directory in (staging, new, old):
            directory.mkdir()
        for name, data in files.items():
            _stage(new / name, data, folder / name)
        _rename_all(folder, moves_out, moves_in)
    except BaseException:
        _delete_tree(new)
        for directory in (old, staging):
            with suppress(OSError):
                directory.rmdir()  # fails, as it must, while it holds an earlier file
        raise
    _delete_tree(staging)
    if os.path.lexists(staging):
        _log.warning("note: %s could not be deleted. It holds only outdated files.", staging)


def _stage(staged: Path, data: bytes, target: Path) -> None:
    if staged.exists():
        raise PitchlineError(
            f"{target}: this disk ignores case, and another of the files has the same name but for that. "
            "Give the parts or operations names that differ by more."
        )
    staged.write_bytes(data)
    if target.exists():
        permissions = target.stat().st_mode & _PERMISSION_BITS
        if permissions != staged.stat().st_mode & _PERMISSION_BITS:  # some disks refuse any chmod
            staged.chmod(permissions)


def _rename_all(folder: Path, moves_out: list[_Rename], moves_in: list[_Rename]) -> None:
    """Make every move, or undo those that were made: another program may hold one of the files open."""
    begun: list[_Rename] = []
    try:
        for move in (*moves_out, *moves_in):
            begun.append(move)
            move.source.replace(move.target)
    except BaseException as failure:
        if begun and not _was_made(begun[-1], failure):
            begun.pop()
        stuck, interrupt = _undo(begun)
        changes = _changes_left(moves_out, stuck)
        if changes and isinstance(failure, OSError) and interrupt is None:
            raise PitchlineError(
                f"{folder}: cannot write there: {failure.strerror}, nor undo what was begun. {changes}"
            ) from None
        if changes:
            _log.warning("warning: %s: writing was stopped, and could not be undone. %s", folder, changes)
        if interrupt is not None:
            raise interrupt from None
        raise


def _was_made(move: _Rename, failure: BaseException) -> bool:
    """Whether a move took place in spite of `failure`. An interrupt can come just before it, or just after."""
    return not isinstance(failure, OSError) and not os.path.lexists(move.source)


def _undo(moves: list[_Rename]) -> tuple[list[_Rename], KeyboardInterrupt | None]:
    """Undo every move that can be undone. Returns the others, and any interrupt, which is held back meanwhile."""
    stuck = []
    interrupt = None
    for move in reversed(moves):
        try:
            move.target.replace(move.source)
        except (OSError, KeyboardInterrupt) as failure:
            if not _was_made(_Rename(move.target, move.source), failure):
                stuck.append(move)
            if isinstance(failure, KeyboardInterrupt):
                interrupt = failure
    return stuck[::-1], interrupt


def _changes_left(moves_out: list[_Rename], stuck: list[_Rename]) -> str:
    """Sentences on how the folder differs from before, for the moves that could not be undone."""
    stuck_out = set(moves_out).intersection(stuck)
    put_back = [move.source for move in moves_out if move not in stuck_out]
    sentences = []
    for move in stuck:
        if move in stuck_out:
            sentences.append(f"The earlier {move.source.name} is kept as {move.target}: move it back.")
        elif not any(_is_same_entry(move.target, path) for path in put_back):  # or the earlier file has replaced it
            sentences.append(f"{move.target} is new, and part of an unfinished set: do not use it.")
    return " ".join(sentences)


def _is_same_entry(one: Path, other: Path) -> bool:
    try:
        return os.path.samestat(one.lstat(), other.lstat())
    except OSError:
        return False


def _delete_tree(directory: Path) -> None:
    """Delete as much of it as can be deleted."""
    shutil.rmtree(directory, ignore_errors=True)
    with suppress(OSError):
        for path in directory.rglob("*"):
            if path.is_file() and not path.is_symlink():
                path.chmod(path.stat().st_mode | stat.S_IWUSR)  # Windows deletes no file that is read-only
    shutil.rmtree(directory, ignore_errors=True)
