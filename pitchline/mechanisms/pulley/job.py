"""A job's `[pulley]` and `[sprocket]` tables."""

from typing import Any

from cam.files.toml_tables import Length, Table
from pitchline.tables.keys import key


class PulleyTable(Table):
    belt: str = key("The belt, or a file of its dimensions.", choices="@belts")
    teeth: int = key("The number of teeth.")
    clearance: Length = key("Moves each groove's floor and flanks into the metal.", 0.0)
    allowance: Length = key("Added to the outside diameter.", 0.0)
    curve: dict[str, Any] = key("The pitch curve.", {"shape": "circle"}, usual="a circle")


class SprocketTable(Table):
    chain: str = key("The roller chain.", choices="@chains")
    teeth: int = key("The number of teeth.")
    curve: dict[str, Any] = key("The pitch curve.", {"shape": "circle"}, usual="a circle")
