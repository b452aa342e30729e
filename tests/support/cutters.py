"""Cutting by brute force: how near a cutter comes to each point of an outline, over hundreds of its positions.

A point that the cutter really leaves is touched, and never entered: its least signed distance is zero.
"""

import numpy as np


def rack_distance(points, module, angle, thickness, depth, radius):
    """Signed distance from a rack whose teeth point down to y = −depth, `thickness` wide on y = 0, about x = p/2."""
    pitch, cos, sin = np.pi * module, np.cos(angle), np.sin(angle)
    corner = thickness / 2 - (depth - radius) * np.tan(angle) - radius / cos + 1j * (radius - depth)
    off = np.abs(points.real % pitch - pitch / 2) + 1j * points.imag - corner
    beside, below = off.real * cos - off.imag * sin, -off.imag
    rounded = (off.real > 0) & (off.real * sin + off.imag * cos < 0)
    return np.where(rounded, np.abs(off), np.maximum(beside, below)) - radius


def shaper_distance(points, module, angle, thickness, teeth):
    """Likewise from the involutes of a pinion with its axis at the origin, and a gap on the +x axis."""
    radius, step = module * teeth / 2, 2 * np.pi / teeth
    base, reach = radius * np.cos(angle), np.abs(points)
    local = np.arccos(np.minimum(base / reach, 1))
    half = thickness / (2 * radius) + np.tan(angle) - angle - np.tan(local) + local
    beside = base * (np.abs(np.angle(points) % step - step / 2) - half)
    return np.maximum(beside, reach - radius - 1.25 * module)


def closest(gear, points, under, module, first_tooth, angle, thickness, *, depth=None, radius=None, shaper=None):
    """`under` is each point's arc length on the gear's pitch curve, and `first_tooth` that of a tooth's centre."""
    s = under[:, None] + module * np.linspace(-5, 5, 1001)
    seen = np.conj((points[:, None] - gear.at(s)) / gear.tangent(s))  # x along the curve, y out of the material
    if shaper is None:
        return rack_distance(seen + s - first_tooth, module, angle, thickness, depth, radius).min(axis=1)
    size = module * shaper / 2
    turned = (size + 1j * seen) * np.exp(1j * (s - first_tooth) / size)
    return shaper_distance(turned, module, angle, thickness, shaper).min(axis=1)
