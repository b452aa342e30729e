"""Writing the strings and headers of STEP files (ISO 10303-21)."""

import re

_BEYOND_ASCII = re.compile(r"[^ -~]+")


def quoted(text: str) -> str:
    """A text as a STEP string: quotes and backslashes are doubled, and anything beyond ASCII is in hexadecimal."""
    doubled = text.replace("\\", "\\\\").replace("'", "''")
    return f"'{_BEYOND_ASCII.sub(_in_hexadecimal, doubled)}'"


def file_name_entry(name: str) -> str:
    """The header's FILE_NAME entry. Its date is fixed, so that the same part gives the same bytes."""
    return f"FILE_NAME({quoted(name)},'1970-01-01T00:00:00',(''),(''),'pitchline','pitchline','');"


def _in_hexadecimal(characters: re.Match[str]) -> str:
    digits = characters[0].encode("utf-16-be").hex().upper()
    return f"\\X2\\{digits}\\X0\\"


def is_step(data: bytes) -> bool:
    """Whether a file's bytes begin as a STEP file's do."""
    return b"ISO-10303-21" in data[:200]
