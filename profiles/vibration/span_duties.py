"""What a drive asks of each of its spans. An *order* is a frequency in cycles for each turn of the driver."""

import numpy as np

from profiles.drives.belt_path import BeltPath
from profiles.geometry.plane import Floats
from profiles.vibration.spans import Excitation, SpanDuty

_MM_PER_M = 1000
_POSITIONS = 181  # through the cycle, at which a span's length and speed are taken
_NOTABLE = 0.002  # of the mean: a smaller harmonic is of the size of a pulley's runout
_MAX_HARMONICS = 6  # the strongest of which count
_ORDER_DECIMALS = 6  # to which two orders are the same


def span_duties(path: BeltPath, pitch: float | None) -> list[SpanDuty]:
    """The duty of each span of a drive, from its `path` through the whole cycle and its belt's `pitch` in mm, if any.

    A span is shaken by the turning of its two wheels, by the harmonics of their shapes, and by the teeth.
    """
    positions = np.linspace(0, len(path.phi) - 1, _POSITIONS).astype(int)
    driver_radius = path.wheels[0].support.length / (2 * np.pi)
    duties = []
    for k, span in enumerate(path.spans):
        speed_factors = np.abs(span.leaves.arm.real * path.turning[k].speed) / driver_radius
        excitations = [
            Excitation(name, per_speed=_MM_PER_M * order / driver_radius)
            for order, name in sorted(_orders(path, k, speed_factors, pitch).items())
        ]
        lengths = span.length[positions] / _MM_PER_M
        duties.append(SpanDuty(path.span_name(k), lengths, speed_factors[positions], excitations))
    return duties


def _orders(path: BeltPath, k: int, speed_factors: Floats, pitch: float | None) -> dict[float, str]:
    """The orders that shake span k, each with its name."""
    span = path.spans[k]
    driver_length = path.wheels[0].support.length
    orders = _notable_orders(path, span.leaves.arm.real, span.arrives.arm.real, speed_factors)
    for wheel in (path.wheels[k], path.wheel_after(k)):
        orders.append(round(driver_length / abs(wheel.support.length), _ORDER_DECIMALS))
    names = {order: f"order {order:.4g}" for order in orders}
    if pitch:
        names[round(driver_length / pitch, _ORDER_DECIMALS)] = "tooth mesh"
    return names


def _notable_orders(path: BeltPath, *signals: Floats) -> list[float]:
    """The orders of the strongest harmonics in any of the signals, each of which runs once through the cycle."""
    spectra = np.abs(np.fft.rfft(np.array(signals)[:, :-1]))
    share_of_mean = (2 * spectra[:, 1:] / spectra[:, :1]).max(axis=0)
    strongest = np.argsort(-share_of_mean, kind="stable")[:_MAX_HARMONICS]
    waves_in_cycle = strongest[share_of_mean[strongest] > _NOTABLE] + 1
    return [round(float(waves * 2 * np.pi / path.phi[-1]), _ORDER_DECIMALS) for waves in waves_in_cycle]
