"""Whether a translation's settings are those of its source, as nearly as the target's words can state them."""

from cam.verification.machine_state import MachineState
from machines.dialects.table import dialect_of
from machines.machine import Machine
from machines.moves import Compensation, Motion, Power, Rapid, Register, Taper

# Each of these is half the last digit that is written.
_RPM_ROUNDING = 0.5
_POWER_ROUNDING = 0.05  # of the machine's own number for the power
_TAPER_ROUNDING = 0.0005  # degrees
_OFFSET_ROUNDING = 0.00127  # mm, at four decimals of an inch
_FEED_ROUNDING = {"mm": 0.05, "in": 0.127}  # mm/min, by the program's units
_DWELL_ROUNDING = 0.0005  # s
_SLOWEST_FEED = 0.1  # mm/min; a slower feed may be written as this
_FLOAT_SLACK = 1.001  # a value that lies just between two digits may be rounded either way


def sets_power(machine: Machine) -> bool:
    """Whether the machine's blocks state how much power it cuts with, and do not only switch it on."""
    return all("{power" in template for template in (machine.power_on, machine.pierce or machine.power_on))


def differing_settings(wanted: MachineState, actual: MachineState, machine: Machine) -> list[str]:
    """The fields in which the `actual` state on a machine is not the `wanted` one."""
    if wanted == actual:
        return []
    # These may differ by their rounding. All others must be equal.
    agree = {
        "rpm": _near(wanted.rpm, actual.rpm, _RPM_ROUNDING),
        "compensation": _same_compensation(wanted.compensation, actual.compensation),
        "registers": _same_registers(wanted.registers, actual.registers),
        "threaded": wanted.threaded in (None, actual.threaded),
        "power": _same_power(wanted.power, actual.power, machine),
        "taper": _near(_lean(wanted.taper), _lean(actual.taper), _TAPER_ROUNDING),
    }
    settings = zip(MachineState._fields, wanted, actual, strict=True)
    return [name for name, one, other in settings if not agree.get(name, one == other)]


def same_feed(wanted: Motion, actual: Motion, machine: Machine) -> bool:
    """Whether both motions are rapids, or both are at one feed. A dialect with no feeds leaves them to the panel."""
    if isinstance(wanted, Rapid) or isinstance(actual, Rapid):
        return isinstance(wanted, Rapid) and isinstance(actual, Rapid)
    if wanted.feed == actual.feed:
        return True
    if wanted.feed is None or actual.feed is None:
        return not dialect_of(machine).has_feeds
    return _near(max(wanted.feed, _SLOWEST_FEED), max(actual.feed, _SLOWEST_FEED), _FEED_ROUNDING[machine.units])


def describe_feed(move: Motion) -> str:
    """The speed of a motion in words."""
    if isinstance(move, Rapid):
        return "rapid speed"
    return "the control's own feed" if move.feed is None else f"a feed of {move.feed:g} mm/min"


def same_dwell(wanted: float, actual: float) -> bool:
    """Whether two times in seconds are one, but for their rounding."""
    return _near(wanted, actual, _DWELL_ROUNDING)


def _near(wanted: float, actual: float, rounding: float) -> bool:
    return abs(wanted - actual) <= rounding * _FLOAT_SLACK


def _same_compensation(wanted: Compensation, actual: Compensation) -> bool:
    if wanted.distance is None or actual.distance is None:
        return wanted == actual
    return wanted.side == actual.side and _near(wanted.distance, actual.distance, _OFFSET_ROUNDING)


def _same_registers(wanted: tuple[Register, ...], actual: tuple[Register, ...]) -> bool:
    if [register.number for register in wanted] != [register.number for register in actual]:
        return False
    return all(_near(one.distance, other.distance, _OFFSET_ROUNDING) for one, other in zip(wanted, actual, strict=True))


def _same_power(wanted: Power, actual: Power, machine: Machine) -> bool:
    if not sets_power(machine):
        return bool(wanted.share) == bool(actual.share)
    pierces_apart = machine.pierce not in ("", machine.power_on)
    if pierces_apart and actual.share and wanted.piercing != actual.piercing:
        return False
    return _near(wanted.share * machine.full_power, actual.share * machine.full_power, _POWER_ROUNDING)


def _lean(taper: Taper) -> float:
    """Degrees to the left."""
    return -taper.degrees if taper.side == "right" else taper.degrees
