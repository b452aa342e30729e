"""A job's `[vibration]` table."""

from cam.files.toml_tables import Table
from pitchline.tables.keys import key


class VibrationTable(Table):
    tension: float = key("In the belt.", unit="N")
    mass_per_length: float = key("Of the belt.", unit="kg/m")
    bending_stiffness: float = key("Of the belt.", unit="N·m²")
    speeds: list[float] = key("The belt speeds to judge.", unit="m/s")
    span: float | None = key("Its length, without a drive.", None, unit="m")
    excitations: list[float] = key("Without a drive.", [], unit="rad/s")
    margin: float = key("An excitation within this share resonates.", 0.15)
    scatter: dict[str, float] = key("Standard deviations over the mean, by key.", {})
    modes: int = key("Up to 8.", 3)
