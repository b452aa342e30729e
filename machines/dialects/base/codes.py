"""The codes whose meaning a dialect fixes, so that no machine file can give them another."""

from collections.abc import Mapping
from enum import Enum


class CodeMeaning(Enum):
    """What a code does. Each value completes a sentence that starts with the code."""

    STRAIGHT = "is a straight move"
    ARC = "is an arc"
    DWELL = "is a dwell"
    PLANE = "selects the plane of arcs"
    INCHES = "sets inches"
    MILLIMETRES = "sets millimetres"
    COMPENSATION_OFF = "switches radius compensation off"
    COMPENSATION_ON = "switches radius compensation on"
    ABSOLUTE = "makes positions absolute"
    INCREMENTAL = "makes positions incremental"
    WORK_OFFSET = "selects a work offset"
    HOME = "goes to a home position"
    OTHER_FEED_MODE = "makes F something other than a speed"
    STOP = "stops the program"
    OPTIONAL_STOP = "is an optional stop"
    END = "ends the program"
    SPINDLE_ON = "switches the spindle or beam on"
    SPINDLE_OFF = "switches the spindle or beam off"
    TOOL_CHANGE = "changes the tool"
    MIST_ON = "switches the mist output on"
    FLOOD_ON = "switches the coolant output on"
    COOLANT_OFF = "switches the coolant output off"


def _by_code(codes: Mapping[CodeMeaning, str]) -> dict[str, CodeMeaning]:
    return {code: meaning for meaning, listed in codes.items() for code in listed.split()}


_M_CODES = _by_code(
    {
        CodeMeaning.STOP: "M0",
        CodeMeaning.OPTIONAL_STOP: "M1",
        CodeMeaning.END: "M2 M30",
        CodeMeaning.SPINDLE_ON: "M3 M4",
        CodeMeaning.SPINDLE_OFF: "M5",
        CodeMeaning.TOOL_CHANGE: "M6",
        CodeMeaning.MIST_ON: "M7",
        CodeMeaning.FLOOD_ON: "M8",
        CodeMeaning.COOLANT_OFF: "M9",
    }
)
WIRE_CODES = _M_CODES | _by_code(
    {
        CodeMeaning.STRAIGHT: "G0 G1",
        CodeMeaning.ARC: "G2 G3",
        CodeMeaning.DWELL: "G4",
        CodeMeaning.PLANE: "G17 G18 G19",
        CodeMeaning.INCHES: "G20",
        CodeMeaning.MILLIMETRES: "G21",
        CodeMeaning.COMPENSATION_OFF: "G40",
        CodeMeaning.COMPENSATION_ON: "G41 G42 G41.1 G42.1",
        CodeMeaning.ABSOLUTE: "G90",
        CodeMeaning.INCREMENTAL: "G91",
        CodeMeaning.WORK_OFFSET: "G54 G55 G56 G57 G58 G59",
    }
)
# Wire machines use these for other things.
ISO_CODES = WIRE_CODES | _by_code({CodeMeaning.HOME: "G28 G30", CodeMeaning.OTHER_FEED_MODE: "G93 G95"})
SIEMENS_CODES = ISO_CODES | _by_code({CodeMeaning.INCHES: "G70 G700", CodeMeaning.MILLIMETRES: "G71 G710"})
HEIDENHAIN_CODES = _M_CODES | _by_code(
    {
        CodeMeaning.STRAIGHT: "L FMAX",
        CodeMeaning.INCHES: "INCH",
        CodeMeaning.MILLIMETRES: "MM",
        CodeMeaning.COMPENSATION_OFF: "R0",
        CodeMeaning.COMPENSATION_ON: "RL RR",
        CodeMeaning.SPINDLE_ON: "M13 M14",
    }
)
