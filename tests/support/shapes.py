"""Curves with closed forms."""

import numpy as np
from scipy.special import ellipe

from tests.support.geometry import xy


def ellipse_axes(aspect, perimeter):
    major = perimeter / (4 * ellipe(1 - aspect**2))
    return major, aspect * major


class Egg:
    """Two arcs joined by two flats: radius `big` about the origin, and `small` about (`reach`, 0)."""

    def __init__(self, big=28.0, small=14.0, reach=29.0):
        self.big, self.small, self.reach = big, small, reach
        self.angle = np.arccos((big - small) / reach)  # of the upper flat's normal
        self.flat = reach * np.sin(self.angle)
        self.perimeter = 2 * (self.flat + small * self.angle + big * (np.pi - self.angle))

    def arcs(self, fractions):
        """Counter-clockwise points, none of them along the flats; `fractions(length)` spaces those of an arc."""
        nose = self.angle * (2 * fractions(2 * self.angle * self.small) - 1)
        back = self.angle + 2 * (np.pi - self.angle) * fractions(2 * (np.pi - self.angle) * self.big)
        return np.concatenate([self.reach + self.small * np.exp(1j * nose), self.big * np.exp(1j * back)])

    def evenly(self, count):
        dense = self.arcs(lambda length: np.linspace(0, 1, 20_000))
        dense = np.append(dense, dense[0])
        along = np.concatenate([[0], np.cumsum(np.abs(np.diff(dense)))])
        return np.interp(np.arange(count) * along[-1] / count, along, dense)

    def digitised(self, seed, noise=0.02):
        """Clockwise, uneven, noisy, closed by a repeat, and in a unit of 4.8 mm."""
        random = np.random.default_rng(seed)

        def uneven(length):
            along = np.cumsum(random.choice([0.2, 0.35, 0.5, 0.8, 1.2, 2.4], int(length / 0.8)))
            return np.append(0, along / along[-1])

        points = xy(np.roll(self.arcs(uneven), 11)[::-1])
        points = points + random.uniform(-noise, noise, points.shape)
        return np.round(np.vstack([points, points[:1]]) / 4.8, 4)

    def distance(self, points):
        """Positive outside."""
        folded = points.real + 1j * np.abs(points.imag)
        local = folded * np.exp(-1j * self.angle)
        on_flat = np.where(-local.imag < self.flat, local.real - self.big, np.abs(folded - self.reach) - self.small)
        return np.where(local.imag > 0, np.abs(folded) - self.big, on_flat)

    def mid_flat(self, points):
        """Which points lie on the middle four fifths of the upper flat."""
        local = points * np.exp(-1j * self.angle)
        return (np.abs(-local.imag / self.flat - 0.5) < 0.4) & (local.real > self.big - 1)


def faceted(count, seed):
    """The vertices and bulges of a wavy outline in uneven short lines, as a drawing program exports it."""
    random = np.random.default_rng(seed)
    angles = 2 * np.pi * (np.arange(count) + random.uniform(-0.4, 0.4, count)) / count
    radii = 12 + random.uniform(0.3, 0.8) * np.sin(random.integers(4, 8) * angles)
    return np.round(radii * np.exp(1j * angles), 4), np.zeros(count)
