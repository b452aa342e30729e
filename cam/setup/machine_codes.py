"""Refusing a machine file that gives a code another meaning than its dialect does.

A program is proved by reading it back, and the reader learns a machine's own codes from the same file as the writer.
So a file that swaps on and off would prove itself right. These rules hold it to the codes that the dialect fixes, and
to the on and off of the machine that it extends. Any other code is taken on trust.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple, NoReturn

from machines.dialects.base.codes import CodeMeaning
from machines.dialects.table import dialect_of
from machines.machine import Machine
from profiles.base.errors import PitchlineError

_COMMENT = re.compile(r"\([^()]*\)|;.*")
_FIELD = re.compile(r"\{[^}]*\}")
_WORD = re.compile(r"([A-Z]+) *([-+]?(?:\d+\.?\d*|\.\d+|\{\}))?")

# These keys hold ordinary code, which the reader runs as it stands.
_FRAME_KEYS = "start", "end", "tool_change", "retract", "park"
# These teach the reader their blocks, so that it sees nothing else in them. Each has what it is for.
_SWITCH_KEYS = {
    "power_on": "switch the power on",
    "pierce": "switch the power on",
    "power_off": "switch the power off",
    "thread": "thread the wire",
    "cut_wire": "cut the wire",
    "taper_left": "lean the wire to the left",
    "taper_right": "lean the wire to the right",
    "taper_off": "set the wire upright",
    "rough_flush": "set the flush",
    "skim_flush": "set the flush",
    "register_table": "store an offset",
}
_OPPOSITES = (
    ("power_on", "power_off"),
    ("pierce", "power_off"),
    ("thread", "cut_wire"),
    ("taper_left", "taper_off"),
    ("taper_right", "taper_off"),
)
_OFF_KEYS = "power_off", "cut_wire", "taper_off"
_BY_HAND_KEYS = "power_on", "power_off", "thread", "cut_wire"  # a wire machine's operator may do these at a stop

_COOLANT_ON = {CodeMeaning.FLOOD_ON, CodeMeaning.MIST_ON}
_SPINDLE = {CodeMeaning.SPINDLE_ON, CodeMeaning.SPINDLE_OFF}
_COOLANT = {*_COOLANT_ON, CodeMeaning.COOLANT_OFF}
# A wire machine or a beam may be wired to any of a mill's M3 to M9.
_OUTPUTS = {*_SPINDLE, *_COOLANT, CodeMeaning.TOOL_CHANGE}
_UNITS = {CodeMeaning.INCHES: "in", CodeMeaning.MILLIMETRES: "mm"}
_DISTANCE_MODES = {CodeMeaning.ABSOLUTE, CodeMeaning.INCREMENTAL}
_NEVER_IN_A_SWITCH = {
    *_UNITS,
    CodeMeaning.ARC,
    CodeMeaning.PLANE,
    CodeMeaning.COMPENSATION_ON,
    CodeMeaning.WORK_OFFSET,
    CodeMeaning.OTHER_FEED_MODE,
    CodeMeaning.END,
}
# A machine has forms of these that pitchline cannot read, as in "G30 P2", and an owner may vouch for them.
_OWNERS_CODES = {CodeMeaning.HOME, CodeMeaning.WORK_OFFSET}
# Beside a code that pitchline does not know, these may belong to it, as in "G53 G0 Z500.".
_COMPANIONS = {CodeMeaning.STRAIGHT, CodeMeaning.DWELL, CodeMeaning.COMPENSATION_OFF, *_DISTANCE_MODES}
_PATH_LETTERS = frozenset("XYIJ")
_VALUE_LETTERS = frozenset("XYZIJKFSPR")  # they give a code its values, and do nothing by themselves
_NO_REGISTER_LETTERS = frozenset("GMNXYZIJKFS")


class _Word(NamedTuple):
    """A word of a machine file, as in "M5", with the `meaning` that the dialect fixes for it, if any.

    Its `value` is None if it is a field, or left out.
    """

    text: str
    letters: str
    value: float | None
    meaning: CodeMeaning | None


def with_absolute_restored(machine: Machine) -> Machine:
    """The machine with G90 after any of its frame's blocks that leave G91 in force, as "G91 G28 Z0." does."""
    for key in _FRAME_KEYS:
        blocks = getattr(machine, key)
        if key != "end" and _left_incremental(_words(machine, blocks)):
            restored: dict[str, Any] = {key: blocks + "\nG90"}
            machine = replace(machine, **restored)
    return machine


def require_honest_codes(machine: Machine, base: Machine, keys: Collection[str]) -> None:
    """Refuse a `machine` whose blocks contradict its dialect or its `base`. `keys` are those that its file gives."""
    for key in _FRAME_KEYS:
        if key in keys:
            _check_frame(machine, key)
    for key in _SWITCH_KEYS:
        if key in keys:
            _check_switch(machine, key)
    for on_key, off_key in _OPPOSITES:
        # An inherited `pierce` may never be used, on a machine that is switched in another way.
        if on_key in keys or (off_key in keys and on_key != "pierce"):
            _check_opposites(machine, base, on_key, off_key)
    _check_distinct(machine, keys)
    _check_register_word(machine)
    for code in machine.own_codes:
        _check_own_code(machine, code)


def _check_frame(machine: Machine, key: str) -> None:
    """Its blocks must leave the modes in which the moves are written."""
    words = _words(machine, getattr(machine, key))
    for word in words:
        if word.meaning in _UNITS and _UNITS[word.meaning] != machine.units:
            _refuse(key, f'{_says(word)}, but `units` is "{machine.units}". Write {{units}} in its place.')
        if word.meaning is CodeMeaning.COMPENSATION_ON:
            _refuse(key, f"{_says(word)}, which would shift the path. Remove it.")
        if word.meaning is CodeMeaning.END and key != "end":
            _refuse(key, f"{_says(word)}. Put it in `end` alone.")
    lit = [word for word in _left_on(words) if word.meaning is CodeMeaning.SPINDLE_ON]
    if lit and machine.process == "beam":
        _refuse(key, f"{_says(lit[0])}, which is for `power_on` to do. Remove it, or give it S0.")
    if key == "end":
        return
    plane = _last(words, {CodeMeaning.PLANE})
    if plane and plane.text != "G17":
        _refuse(key, f"{_says(plane)}, and they are written for XY. Give G17.")
    names_a_tool = any(word.letters == "T" and word.value for word in words)
    if key == "tool_change" and names_a_tool and "{tool" not in machine.tool_change:
        _refuse(key, "it always calls the same tool. Write {tool} for the tool's number.")


def _check_switch(machine: Machine, key: str) -> None:
    """Its blocks must hide no move or mode from the reader, and hold something that can do what the key is for."""
    template = getattr(machine, key)
    purpose = _SWITCH_KEYS[key]
    words = _words(machine, template)
    for word in words:
        cancels_offset_too_soon = word.meaning is CodeMeaning.COMPENSATION_OFF and key not in _OFF_KEYS
        if word.meaning in _NEVER_IN_A_SWITCH or cancels_offset_too_soon:
            _refuse(key, f"{_says(word)}, and this key is only to {purpose}. Remove it.")
    for line in template.splitlines():
        line_words = _words(machine, line)
        is_dwell = any(word.meaning is CodeMeaning.DWELL for word in line_words)
        goes_home = any(word.meaning is CodeMeaning.HOME for word in line_words)
        homes_all_axes = goes_home and not any(word.letters == "Z" for word in line_words)
        if homes_all_axes or (not is_dwell and any(map(_is_coordinate, line_words))):
            _refuse(key, f"{line.strip()!r} moves or shifts the path, and this key is only to {purpose}. Remove it.")
    if mode := _left_incremental(words):
        _refuse(key, f"{_says(mode)}, and the moves after it are absolute. End with G90.")

    codes = [word for word in words if word.letters not in _VALUE_LETTERS]
    is_done_by_hand = machine.process == "wire" and key in _BY_HAND_KEYS
    able = {None, *_OUTPUTS, CodeMeaning.STOP} if is_done_by_hand else {None, *_OUTPUTS}
    sets_power = key in ("power_on", "pierce", "power_off") and any(word.letters == "S" for word in words)
    if codes and not sets_power and not any(word.meaning in able for word in codes):
        _refuse(key, f"{_says(codes[0])}, so it cannot {purpose}. Give the machine's code for that.")


def _check_opposites(machine: Machine, base: Machine, on_key: str, off_key: str) -> None:
    """One key must switch on, and the other off."""
    on_words = _words(machine, getattr(machine, on_key))
    off_words = _words(machine, getattr(machine, off_key))
    if not on_words:
        return
    if machine.process == "beam":
        off_words = _as_on_a_cutting_table(on_words, off_words)
    if off_key == "power_off":
        _check_power(on_key, on_words, off_words)
    elif _left_off(on_words) and _left_on(off_words) and not _left_on(on_words):
        _refuse(on_key, f"{_says(_left_off(on_words)[0])}, and `{off_key}` switches it on. Swap the two keys.")

    if off_key == "taper_off" and any(word.letters in ("A", "T") and word.value == 0 for word in off_words):
        return  # a taper of no angle is none, whatever its code
    base_on = _own_codes(base, _counted_line(base, on_key))
    base_off = _own_codes(base, _counted_line(base, off_key))
    for key, words, other_key, wrong in ((on_key, on_words, off_key, base_off), (off_key, off_words, on_key, base_on)):
        last = next((word.text for word in reversed(words) if word.text in base_on | base_off), None)
        if last in wrong:
            _refuse(
                key,
                f"{last} is the code with which {base.name} is told to {_SWITCH_KEYS[other_key]}. Correct it, or "
                "extend a machine that does not use that code.",
            )


def _check_power(on_key: str, on_words: list[_Word], off_words: list[_Word]) -> None:
    switched_on = _left_on(on_words)
    for word in _left_off(on_words):
        if word.meaning is not CodeMeaning.COOLANT_OFF or not switched_on:
            _refuse(on_key, f"{_says(word)}, and this key must switch the power on. Correct it.")
    if left_on := _left_on(off_words):
        _refuse("power_off", f"{_says(left_on[0])}, and this key must switch the power off. Correct it.")
    if _sets_speed(off_words) and not _left_off(off_words):
        _refuse("power_off", "its S sets a power above zero, and this key must switch the power off. Correct it.")
    only_sets_power = all(word.letters in _VALUE_LETTERS for word in on_words)
    if only_sets_power and any(word.meaning is CodeMeaning.SPINDLE_OFF for word in off_words):
        _refuse(on_key, "nothing in it undoes the M5 of `power_off`. Add the code that does.")

    if not switched_on or any(word.meaning is None and word.letters not in _VALUE_LETTERS for word in off_words):
        return  # a code that is taken on trust may do it
    output = switched_on[0]
    if output in _left_on([*on_words, *off_words]):
        _refuse("power_off", f"nothing in it undoes the {output.text} of `{on_key}`. Add the code that does.")


def _check_distinct(machine: Machine, keys: Collection[str]) -> None:
    """The reader knows a key by one of its lines, so keys with different purposes cannot share that."""
    for one, other in combinations(_SWITCH_KEYS, 2):
        if _SWITCH_KEYS[one] == _SWITCH_KEYS[other] or not (one in keys or other in keys):
            continue
        line = _counted_line(machine, one)
        if line and _spelling(machine, line) == _spelling(machine, _counted_line(machine, other)):
            key = other if other in keys else one
            _refuse(key, f"{line!r} cannot both {_SWITCH_KEYS[one]} and {_SWITCH_KEYS[other]}. Give each its own code.")


def _check_register_word(machine: Machine) -> None:
    letter = machine.register_word[:1]
    if letter in _NO_REGISTER_LETTERS:
        _refuse("register_word", f'{letter} has a meaning of its own in every block. Give a word as "D{{register}}".')


def _check_own_code(machine: Machine, code: str) -> None:
    """An own code is struck out of a program before it is read, so it must be none that the reader needs."""
    advice = "so pitchline must read it. Take it off the list."
    if re.fullmatch(r"[-+.\d ]+", code):
        _refuse("own_codes", f"{code!r} may be part of any number, {advice}")
    words = _words(machine, code)
    unread = _unread_outputs(machine) | _OWNERS_CODES
    read_letters = _VALUE_LETTERS | {"T"} if machine.process == "mill" else _PATH_LETTERS | {"F"}
    has_unknown_word = any(word.meaning is None and word.letters not in read_letters for word in words)
    for word in words:
        if word.meaning is None or word.meaning in unread or (word.meaning in _COMPANIONS and has_unknown_word):
            continue
        _refuse("own_codes", f"{_says(word)}, {advice}")
    if words and all(word.letters in read_letters for word in words) and _WORD.sub("", code.upper()).strip() == "":
        _refuse("own_codes", f"{code!r} gives a position, a speed or a tool, {advice}")
    for key, purpose in _SWITCH_KEYS.items():
        if words and _spelling(machine, code) == _spelling(machine, _counted_line(machine, key)):
            _refuse("own_codes", f"{code} is the code to {purpose}, {advice}")


def _unread_outputs(machine: Machine) -> set[CodeMeaning]:
    """The outputs of a mill that this machine's programs never switch, and that it may use for something else."""
    if machine.process == "wire":
        return _OUTPUTS
    if machine.process == "beam":
        return _OUTPUTS - _SPINDLE
    return set() if machine.mist else {CodeMeaning.MIST_ON}


def _is_coordinate(word: _Word) -> bool:
    """A letter without a number is only a flag, as in "M3 I"."""
    return word.letters in _PATH_LETTERS and word.text != word.letters


def _left_incremental(words: list[_Word]) -> _Word | None:
    """The code that leaves positions incremental, if one does."""
    mode = _last(words, _DISTANCE_MODES)
    return mode if mode and mode.meaning is CodeMeaning.INCREMENTAL else None


def _as_on_a_cutting_table(on_words: list[_Word], off_words: list[_Word]) -> list[_Word]:
    """The `off_words`, in which M8 switches off if M7 alone switched on.

    Plasma and waterjet tables that follow Hypertherm's EIA codes cut from M07 to M08.
    """
    if {word.meaning for word in on_words} & _COOLANT != {CodeMeaning.MIST_ON}:
        return off_words
    return [
        word._replace(meaning=CodeMeaning.COOLANT_OFF) if word.meaning is CodeMeaning.FLOOD_ON else word
        for word in off_words
    ]


def _left_on(words: list[_Word]) -> list[_Word]:
    """The codes that leave the spindle's output on, and then the coolant's. At S0 the spindle's is as good as off."""
    spindle, coolant = _last(words, _SPINDLE), _last(words, _COOLANT)
    left_on = []
    if spindle and spindle.meaning is CodeMeaning.SPINDLE_ON and not _zero_speed(words):
        left_on.append(spindle)
    if coolant and coolant.meaning in _COOLANT_ON:
        left_on.append(coolant)
    return left_on


def _left_off(words: list[_Word]) -> list[_Word]:
    """The words that leave an output off."""
    last_words = _last(words, _SPINDLE), _last(words, _COOLANT)
    off = {CodeMeaning.SPINDLE_OFF, CodeMeaning.COOLANT_OFF}
    left_off = [word for word in last_words if word and word.meaning in off]
    if _zero_speed(words):
        left_off.append(_Word("S0", "S", 0, CodeMeaning.SPINDLE_OFF))
    return left_off


def _zero_speed(words: list[_Word]) -> bool:
    speeds = [word.value for word in words if word.letters == "S"]
    return speeds[-1:] == [0]


def _sets_speed(words: list[_Word]) -> bool:
    """Whether all that the words do is to set an S above zero."""
    return bool(words) and all(word.letters == "S" for word in words) and bool(words[-1].value)


def _last(words: list[_Word], meanings: Collection[CodeMeaning]) -> _Word | None:
    return next((word for word in reversed(words) if word.meaning in meanings), None)


def _counted_line(machine: Machine, key: str) -> str:
    """The line by which the reader knows a key: the last of those that switch on, and the first of the others."""
    lines = []
    for line in getattr(machine, key).splitlines():
        if [word.meaning for word in _words(machine, line)] != [CodeMeaning.STOP]:
            lines.append(line.strip())
    if not lines:
        return ""
    return lines[0] if key in _OFF_KEYS else lines[-1]


def _own_codes(machine: Machine, line: str) -> set[str]:
    """The G, M and T codes in a line that the dialect does not fix."""
    words = _words(machine, line)
    return {word.text for word in words if word.meaning is None and word.letters in ("G", "M", "T") and word.value}


def _spelling(machine: Machine, line: str) -> str:
    """A line in one spelling, so that "M05" is "M5". A comment counts only where it is all that there is."""
    return " ".join(word.text for word in _words(machine, line)) or "".join(line.upper().split())


def _words(machine: Machine, blocks: str) -> list[_Word]:
    fixed_codes = dialect_of(machine).fixed_codes
    code = _COMMENT.sub("", _FIELD.sub("{}", blocks).upper())
    words = []
    for letters, number in _WORD.findall(code):
        value = None if not number or number.endswith("}") else float(number)
        text = letters + (number if value is None else f"{value:g}")
        words.append(_Word(text, letters, value, fixed_codes.get(text)))
    return words


def _says(word: _Word) -> str:
    assert word.meaning is not None
    return f"{word.text} {word.meaning.value}"


def _refuse(key: str, problem: str) -> NoReturn:
    raise PitchlineError(problem, option=key).inside(key)
