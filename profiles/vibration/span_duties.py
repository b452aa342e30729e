"""What a drive asks of each of its spans."""

import numpy as np

from profiles.drives.belt_path import BeltPath
from profiles.geometry.plane import Floats
from profiles.vibration.spans import Excitation, SpanDuty

_POSITIONS = 181
_NOTABLE = 0.002  # of the mean: a smaller harmonic is of the size of a pulley's runout
_MOST_HARMONICS = 6


def span_duties(path: BeltPath, pitch: float | None) -> list[SpanDuty]:
    """Each span is shaken by the turning of its two pulleys, the harmonics of their shapes, and the teeth."""
    chosen = np.linspace(0, len(path.phi) - 1, _POSITIONS).astype(int)
    driver_radius = path.wheels[0].support.length / (2 * np.pi)
    duties = []
    for k, span in enumerate(path.spans):
        ends = path.wheels[k], path.wheels[(k + 1) % len(path.wheels)]
        speed = np.abs(span.leaves.arm.real * path.turning[k].speed) / driver_radius
        # Orders are cycles for each turn of the driver.
        orders = {
            order: f"order {order:.4g}"
            for order in _harmonics(path, span.leaves.arm.real, span.arrives.arm.real, speed)
        }
        for wheel in ends:
            order = round(path.wheels[0].support.length / abs(wheel.support.length), 6)
            orders[order] = f"order {order:.4g}"
        if pitch:
            orders[round(path.wheels[0].support.length / pitch, 6)] = "tooth mesh"
        excitations = [Excitation(orders[order], per_speed=1000 * order / driver_radius) for order in sorted(orders)]
        duties.append(SpanDuty(path.span_name(k), span.length[chosen] / 1000, speed[chosen], excitations))
    return duties


def _harmonics(path: BeltPath, *signals: Floats) -> list[float]:
    spectra = np.abs(np.fft.rfft(np.array(signals)[:, :-1]))
    share = (2 * spectra[:, 1:] / spectra[:, :1]).max(axis=0)
    strongest = np.argsort(-share, kind="stable")[:_MOST_HARMONICS]
    return [round(float((index + 1) * 2 * np.pi / path.phi[-1]), 6) for index in strongest if share[index] > _NOTABLE]
