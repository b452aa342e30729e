"""Judging a figure against its target. A target is its stated number, with no allowance for noise."""


class Targets:
    """Prints each figure beside its target, as "met" or "MISSED". A figure that is NaN misses."""

    def __init__(self) -> None:
        self._met: list[bool] = []

    def at_most(self, what: str, figure: float, target: float) -> None:
        """Judge a figure that may equal its target, but not exceed it."""
        self._judge(what, figure, "at most", target, figure <= target)

    def at_least(self, what: str, figure: float, target: float) -> None:
        """Judge a figure that must reach its target."""
        self._judge(what, figure, "at least", target, figure >= target)

    def below(self, what: str, figure: float, target: float) -> None:
        """Judge a figure that must stay under its target."""
        self._judge(what, figure, "below", target, figure < target)

    @property
    def exit_status(self) -> int:
        """0 if something was judged and every target was met, or else 1."""
        return 0 if self._met and all(self._met) else 1

    def _judge(self, what: str, figure: float, relation: str, target: float, met: bool) -> None:
        self._met.append(bool(met))
        shown = f"{figure:,.0f}" if abs(figure) >= 100 else f"{figure:.3g}"
        if figure != target and float(shown.replace(",", "")) == target:
            shown = repr(float(figure))  # rounding must not hide which side it is on
        print(f"    {what}: {shown}, against {relation} {target:,g}: {'met' if met else 'MISSED'}")
