"""What a user may say about how a drawing is to be read."""

from typing import Any, Self

from profiles.base.errors import PitchlineError, about_option, require_choice
from profiles.base.options import declares_options, option, require_options
from profiles.base.units import MM_PER_UNIT

USUAL_JOIN = 0.1  # mm


@declares_options
class ContourOptions:
    """The options that settle which contours a DXF file holds, for every command that reads one."""

    join: float = option(
        "The widest gap or overshoot in a drawing that is mended.", default=USUAL_JOIN, unit="mm", within=(0, 10)
    )
    frame: str | None = option(
        "What a rectangle round the whole drawing is: the edge of the paper or stock, or the outline of a part.",
        default=None,
        choices=("paper", "part"),
        usual="judged from the drawing",
    )
    dividers: str | None = option(
        "Whether lines that divide an outline are cut, as the edges that parts share, or left as open lines.",
        default=None,
        choices=("cut", "leave"),
        usual="judged from the drawing",
    )
    islands: str | None = option(
        "What a contour in a hole is: a part, or the real hole in a counterbore or pocket, whose edge is not cut.",
        default=None,
        choices=("parts", "holes"),
        usual="judged from the drawing",
    )
    layout: str | None = option("The paper space layout to read.", default=None, usual="model space")


@declares_options
class CuttingOptions(ContourOptions):
    """Those, and the options of the commands that cut a drawing."""

    open_lines: str = option(
        "What becomes of lines that close no contour: they are left out with a warning, engraved, or refused.",
        default="leave",
        choices=("leave", "mark", "refuse"),
    )
    mark_layer: str | None = option(
        "The layers or colours that are engraved and not cut, as in TEXT,colour:5.", default=None
    )
    part: int | None = option(
        "The one part to cut: a drawing's by size from the largest, or a STEP file's solid.",
        default=None,
        within=(1, 1_000_000),
        usual="all",
    )


@declares_options
class DrawingOptions(CuttingOptions):
    """All that is said of a drawing."""

    layer: str | None = option("The layers to read, with commas between.", default=None)
    units: str | None = option("The units of the drawing, whatever it states.", default=None)

    @classmethod
    def of(cls, **given: Any) -> Self:
        """The options that are `given`. One that is None has its default, and so has an empty name of units."""
        return cls(
            **{name: value for name, value in given.items() if value is not None and (name, value) != ("units", "")}
        )

    def __post_init__(self) -> None:
        require_options(self)
        if self.units is not None:
            with about_option("units"):
                require_choice("unit", self.units, MM_PER_UNIT)
        for name in ("layer", "mark_layer", "layout"):
            if not isinstance(getattr(self, name), str | None):
                raise PitchlineError(f"{name} is {getattr(self, name)!r}. Give a name, as text.", option=name)

    def named(self, name: str, value: str = "") -> str:
        """How a message asks for an option, or for one `value` of it."""
        return f"--{name.replace('_', '-')} {value}".strip()


class DrawingKeys(DrawingOptions):
    """The same, where they are the keys of a job."""

    def named(self, name: str, value: str = "") -> str:
        """How a message asks for a key, or for one `value` of it."""
        return f'{name} = "{value}"' if value else f"`{name}`"
