"""Strings and headers of ISO 10303-21 files."""

import re


def string(text: str) -> str:
    """Quotes and backslashes are doubled, and anything beyond ASCII is in hexadecimal."""
    doubled = text.replace("\\", "\\\\").replace("'", "''")
    coded = re.sub(r"[^ -~]+", lambda run: f"\\X2\\{run[0].encode('utf-16-be').hex().upper()}\\X0\\", doubled)
    return f"'{coded}'"


def file_name(name: str) -> str:
    """With a fixed date, so that the same part gives the same bytes."""
    return f"FILE_NAME({string(name)},'1970-01-01T00:00:00',(''),(''),'pitchline','pitchline','');"
