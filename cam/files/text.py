"""Reading a user's file, however it was saved."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from profiles.base.errors import PitchlineError

LARGEST_FILE = 100_000_000  # bytes

# UTF-32 first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Inside, no user's file is read from outside `folder`, by whatever path or link."""
    token = _folder.set(folder.resolve())
    try:
        yield
    finally:
        _folder.reset(token)


def readable(file_name: str) -> str:
    """Turn a file's name into text that can be printed, even if the locale could not decode it."""
    return file_name.encode(errors="surrogateescape").decode(errors="replace")


def read_bytes(path: Path) -> bytes:
    """Read a user's file. One that is missing, unreadable or over `LARGEST_FILE` is refused."""
    folder = _folder.get()
    try:
        if folder and not path.resolve().is_relative_to(folder):
            raise PitchlineError("it lies outside the workbench's folder. Copy it in there.")
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except PitchlineError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise PitchlineError(f"cannot be read: {getattr(error, 'strerror', error)}. Check the path.") from None
    if len(data) > LARGEST_FILE:
        raise PitchlineError(f"it is larger than {LARGEST_FILE // 1_000_000} MB. Check that it is the right file.")
    return data


def read_text(path: Path, guess_encoding: bool = True) -> str:
    """Read a user's text file, and decode it as `decoded` does."""
    return decoded(read_bytes(path), guess_encoding)


def decoded(data: bytes, guess_encoding: bool = True) -> str:
    """Decode a file's bytes to text with \\n line ends.

    What is not Unicode is refused, unless `guess_encoding` is set. Set it only where a wrong letter does no harm.
    """
    try:
        text = data.decode(_unicode_encoding(data))
    except UnicodeDecodeError as error:
        if not guess_encoding:
            line = data[: error.start].count(b"\n") + 1
            raise PitchlineError(f"line {line} is not in UTF-8. Save the file as UTF-8.", line=line) from None
        from charset_normalizer import from_bytes

        guess = from_bytes(data).best()
        text = "\0" if guess is None else str(guess)
    if "\0" in text:
        raise PitchlineError("it is not a text file. Export it as plain text.")
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:  # half of a first letter in UTF-16
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"
