"""A part's dimensions as rows of text, for its report, its drawing and the workbench."""

import numpy as np

from pitchline.parts.designed import DesignedPart
from profiles.base.units import MM_PER_UNIT
from profiles.parts.dimensions import Dimension, HoleGroup, body_dimensions, hole_groups

Rows = list[tuple[str, str]]  # each row's label and value

_DECIMALS = {"mm": 3, "in": 4}
_MM2_PER_CM2 = 100


class LengthFormat:
    """Writes lengths in the `units` asked for, "mm" or "in"."""

    def __init__(self, units: str = "mm") -> None:
        self.units = units

    def __call__(self, length: float) -> str:
        """The `length`, which is given in mm, without trailing zeros."""
        digits = f"{length / MM_PER_UNIT[self.units]:z.{_DECIMALS[self.units]}f}"
        return digits.rstrip("0").rstrip(".")


def tooth_facts(part: DesignedPart, size: LengthFormat) -> Rows:
    """The rows that describe a part's teeth. A loose flange has none."""
    if part.toothing is None:
        return []
    return _rows(part.toothing.dimensions(part), size)


def body_facts(part: DesignedPart, size: LengthFormat) -> Rows:
    """The rows that describe a part's body: its features, its holes and its mass."""
    features = part.body.features
    material = f"{features.density:g} g/cm³" if features.density else features.material
    unbalance = round(float(np.hypot(*part.unbalance)), 2)
    return [
        *_rows(body_dimensions(part), size),
        *(_hole_row(group, size) for group in hole_groups(part)),
        ("Mass", f"{part.mass:.4g} g in {material}"),
        ("Inertia", f"{part.inertia / _MM2_PER_CM2:.4g} g·cm²"),
        ("Unbalance", f"{unbalance:g} g·mm"),
    ]


def basis(part: DesignedPart) -> str:
    """Sentences that say what the sizes of a part's teeth rest on. They are empty if it has no teeth."""
    if part.toothing is None or not part.teeth:
        return ""
    return part.toothing.basis


def _rows(dimensions: list[Dimension], size: LengthFormat) -> Rows:
    rows = []
    for dimension in dimensions:
        if dimension.inches_only and size.units != "in":
            continue
        text = dimension.text
        if dimension.lengths:
            text = text.format(*map(size, dimension.lengths))
        rows.append((dimension.label, text))
    return rows


def _hole_row(group: HoleGroup, size: LengthFormat) -> tuple[str, str]:
    label = group.name.capitalize()
    if group.number > 1:
        label += "s"
    text = f"{group.number} × Ø{size(group.smallest)}"
    if size(group.largest) != size(group.smallest):
        text += f" to {size(group.largest)}"
    if group.circle is not None:
        text += f" on Ø{size(group.circle)}"
    return label, text
