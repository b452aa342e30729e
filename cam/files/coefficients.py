"""A spline's coefficient table."""

from profiles.curves.spline import PeriodicSpline

COLUMNS = "arc", "t", "ax", "bx", "cx", "dx", "ay", "by", "cy", "dy"


def coefficient_rows(spline: PeriodicSpline) -> list[list[float]]:
    """List a row of `COLUMNS` for each arc: its number, its first knot, and its cubic's terms in x and in y."""
    return [[arc, spline.knots[arc], *terms.ravel()] for arc, terms in enumerate(spline.coefficients)]


def coefficient_table(spline: PeriodicSpline, scale: float) -> bytes:
    """Write the coefficients as CSV. `scale` is the factor by which the part differs from this curve."""
    lines = [
        "# Each arc is a + b*u + c*u^2 + d*u^3 in x and in y. u runs from 0 to the next arc's t less its own.",
        f"# The last arc ends at t = {spline.knots[-1]:.12g}. The part is this curve scaled by {scale:.9f}.",
        ",".join(COLUMNS),
    ]
    for row in coefficient_rows(spline):
        lines.append(",".join(f"{value:z.12g}" for value in row))
    return "\n".join([*lines, ""]).encode()
