"""A spline's coefficient table."""

from profiles.curves.spline import PeriodicSpline

COLUMNS = "arc", "t", "ax", "bx", "cx", "dx", "ay", "by", "cy", "dy"


def coefficient_rows(spline: PeriodicSpline) -> list[list[float]]:
    return [[arc, spline.knots[arc], *terms.ravel()] for arc, terms in enumerate(spline.coefficients)]


def coefficient_table(spline: PeriodicSpline, scale: float) -> bytes:
    lines = [
        "# Each arc is a + b*u + c*u^2 + d*u^3 in x and in y. u runs from 0 to the next arc's t less its own.",
        f"# The last arc ends at t = {spline.knots[-1]:.12g}. The part is this curve scaled by {scale:.9f}.",
        ",".join(COLUMNS),
        *(",".join(f"{value:z.12g}" for value in row) for row in coefficient_rows(spline)),
    ]
    return "\n".join([*lines, ""]).encode()
