"""Changes to a job's text that keep its comments and layout."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable

from profiles.base.errors import PitchlineError

Change = Mapping[str, Any]  # a `path` of keys and numbers; and a `value`, or what was `typed` into a field of a `kind`


def edited(text: str, changes: Sequence[Change]) -> str:
    """A value of None removes the key. A number just past the end of a list of tables adds one."""
    if not changes:
        return text
    try:
        document = tomlkit.parse(text)
        for change in changes:
            value = _typed(change["typed"], change["kind"]) if "typed" in change else change.get("value")
            _put(document, list(change["path"]), value)
        return tomlkit.dumps(document)
    except (TOMLKitError, LookupError, TypeError, ValueError, AttributeError, RecursionError):
        raise PitchlineError("this change does not fit the job's text. Correct the text first.") from None


def shown(value: Any) -> str:
    """A value as a field holds it."""
    if isinstance(value, list) and not any(isinstance(item, list) for item in value):
        return ", ".join(map(shown, value))
    return "" if value is None else value if isinstance(value, str) else str(_item(value).as_string())


def _typed(typed: str, kind: str) -> Any:
    """What is no TOML value, as 1/4 in, is kept as text for the schema to judge."""
    if not (typed := typed.strip()) or kind == "text":
        return typed or None
    if kind == "value" and re.fullmatch(r"-?\d+,\d+", typed):
        return float(typed.replace(",", "."))  # a decimal comma, as a list has a space after it
    for source in (f"[{typed}]" if kind == "list" and not typed.startswith("[") else typed, f"[{typed}]"):
        try:
            return tomllib.loads(f"value = {source}")["value"]
        except (ValueError, RecursionError):
            continue
    return [_typed(part, "value") or "" for part in typed.split(",")] if kind == "list" and typed != "auto" else typed


def _item(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _item(inner) for key, inner in value.items()})
        return table
    rows = isinstance(value, list) and len(value) > 4 and isinstance(value[0], list)
    return tomlkit.item(value).multiline(True) if rows else tomlkit.item(value)


def _put(document: Any, path: list[Any], value: Any) -> None:
    holders = [document]
    for step, following in pairwise(path):
        holder = holders[-1]
        if isinstance(step, str) and step not in holder:
            if value is None:
                return
            fresh = tomlkit.table() if holder is document else tomlkit.inline_table()
            holder[step] = tomlkit.aot() if isinstance(following, int) else fresh
        holders.append(holder[step])
    holder, last = holders[-1], path[-1]
    if isinstance(holder, InlineTable):  # written anew, as one that loses a key can keep its comma
        changed = {key: inner for key, inner in (holder.unwrap() | {last: value}).items() if inner is not None}
        holders[-2][path[-2]] = _item(changed)
    elif value is None:
        if isinstance(last, int) or last in holder:
            del holder[last]
    elif isinstance(last, int) and last == len(holder):
        holder.append(value if isinstance(holder, AoT) else _item(value))
    else:
        holder[last] = _item(value)
