"""Numbers as the terminal and the reports show them."""

_SHOWN_IN_MICRONS = 0.1  # mm; a shorter length would be mostly zeros
_SMALL_PERCENTAGE = 1.0  # %; below it, five decimals are shown


def quantity(value: float, unit: str) -> str:
    """Format a value with its unit, such as "12.5 mm" or "3°". Lengths under 0.1 mm are shown in µm."""
    if unit == "mm" and abs(value) < _SHOWN_IN_MICRONS:
        return f"{round(value * 1000, 2):zg} µm"
    if unit == "%" and abs(value) < _SMALL_PERCENTAGE:
        return f"{_up_to_five_decimals(value)} %"
    if unit == "°":
        return f"{_up_to_five_decimals(value)}°"
    return f"{round(value, 3):zg} {unit}".strip()


def _up_to_five_decimals(value: float) -> str:
    return f"{value:z.5f}".rstrip("0").rstrip(".")
