"""Numbers as the terminal and the reports show them."""


def quantity(value: float, unit: str) -> str:
    """Lengths under a tenth of a millimetre are shown in µm."""
    if unit == "mm" and abs(value) < 0.1:
        return f"{round(value * 1000, 2):zg} µm"
    if unit == "%" and abs(value) < 1:
        return f"{round(value, 5):z.5f}".rstrip("0").rstrip(".") + " %"
    if unit == "°":
        return f"{value:z.5f}".rstrip("0").rstrip(".") + "°"
    return f"{round(value, 3):zg} {unit}".strip()
