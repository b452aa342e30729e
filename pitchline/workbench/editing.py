"""Changes to a job's text that keep its comments and layout."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from profiles.base.errors import PitchlineError

Change = Mapping[str, Any]  # a `path` of keys and numbers; and a `value`, or what was `typed` into a field of a `kind`

_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")  # a list has a space after its comma
_MOST_ROWS_IN_A_LINE = 4


def edited(text: str, changes: Sequence[Change]) -> str:
    """A job's `text` after the `changes`.

    A value of None removes its key. A path that ends in a number just past the end of a list adds an item.
    """
    if not changes:
        return text
    try:
        document = tomlkit.parse(text)
        for change in changes:
            value = _typed_value(change["typed"], change["kind"]) if "typed" in change else change.get("value")
            _put(document, list(change["path"]), value)
        return tomlkit.dumps(document)
    except (TOMLKitError, LookupError, TypeError, ValueError, AttributeError, RecursionError):
        raise PitchlineError("this change does not fit the job's text. Correct the text first.") from None


def shown(value: Any) -> str:
    """A job's value as the text of its field: strings without their quotes, and flat lists without their brackets."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, list) and not any(isinstance(item, list) for item in value):
        return ", ".join(map(shown, value))
    return str(_toml_item(value).as_string())


def _typed_value(typed: str, kind: str) -> Any:
    """The value of what was typed into a field. What is no TOML, as 1/4 in, stays text for the schema to judge."""
    typed = typed.strip()
    if not typed or kind == "text":
        return typed or None
    if kind == "value" and _DECIMAL_COMMA.fullmatch(typed):
        return float(typed.replace(",", "."))
    readings = [typed, f"[{typed}]"]
    if kind == "list" and not typed.startswith("["):
        readings = [f"[{typed}]"]
    for reading in readings:
        try:
            return tomllib.loads(f"value = {reading}")["value"]
        except (ValueError, RecursionError):
            continue
    if kind == "list" and typed != "auto":
        return [_typed_value(item, "value") or "" for item in typed.split(",")]
    return typed


def _toml_item(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _toml_item(inner) for key, inner in value.items()})
        return table
    item = tomlkit.item(value)
    if isinstance(item, Array) and len(value) > _MOST_ROWS_IN_A_LINE and isinstance(value[0], list):
        item.multiline(True)
    return item


def _put(document: Any, path: list[Any], value: Any) -> None:
    """Set or remove the value at `path`, adding any tables that lead to it."""
    holders = [document]
    for step, following in pairwise(path):
        holder = holders[-1]
        if isinstance(step, str) and step not in holder:
            if value is None:
                return
            holder[step] = _empty_holder(is_list=isinstance(following, int), at_top=holder is document)
        holders.append(holder[step])
    holder = holders[-1]
    last = path[-1]
    if isinstance(holder, InlineTable):  # written anew, as one that loses a key can keep its comma
        changed = holder.unwrap() | {last: value}
        holders[-2][path[-2]] = _toml_item({key: inner for key, inner in changed.items() if inner is not None})
    elif value is None:
        if isinstance(last, int) or last in holder:
            del holder[last]
    elif isinstance(last, int) and last == len(holder):
        holder.append(value if isinstance(holder, AoT) else _toml_item(value))
    else:
        holder[last] = _toml_item(value)


def _empty_holder(is_list: bool, at_top: bool) -> Any:
    if is_list:
        return tomlkit.aot()
    return tomlkit.table() if at_top else tomlkit.inline_table()
