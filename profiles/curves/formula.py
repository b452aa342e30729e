"""Users' formulas. Python's parser makes the tree; only the nodes listed here are computed, and nothing is executed."""

import ast
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from profiles.base.errors import PitchlineError, suggest
from profiles.geometry.plane import Floats

DRIVER_ANGLE = "phi"  # the variable of a motion law

_MAX_CHARACTERS = 2000
_MAX_DEPTH = 200  # operations within operations; well inside Python's limit on recursion
_HUGE = 1e300  # a larger number counts as infinite, as a whole number may not fit into a float
_SHOWN_CHARACTERS = 80  # of the formula, in a refusal

_FUNCTIONS: dict[str, np.ufunc] = {
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "abs": np.absolute, "hypot": np.hypot,
    "min": np.minimum, "max": np.maximum,
}  # fmt: skip
_OPERATORS: dict[type[ast.AST], np.ufunc] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.USub: np.negative, ast.UAdd: np.positive,
}  # fmt: skip
_CONSTANTS = {"pi": np.pi, "e": np.e}

_Term = Callable[[Floats], Any]  # a part of a formula: from the angles to an array, or to one number


@dataclass(frozen=True)
class Formula:
    """A user's `text` as a function of one angle in radians, which it calls `variable`. `^` is a power.

    Text that is no such formula is refused on construction.
    """

    text: str
    variable: str
    _term: _Term = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_term", self._build(self._parse(), 0))

    def __call__(self, angle: Floats) -> Floats:
        """The formula's values, in the shape of `angle`. It is refused if one of them is not finite."""
        with np.errstate(all="ignore"):
            value = np.broadcast_to(self._term(angle), angle.shape)
        undefined = ~np.isfinite(value)
        if undefined.any():
            first = angle[undefined][0]
            raise self._refusal(
                f"it has no finite value at {self.variable} = {np.degrees(first):.1f}°. Correct it there.",
                driver_angle=first if self.variable == DRIVER_ANGLE else None,
            )
        return value

    def _parse(self) -> ast.expr:
        if not isinstance(self.text, str):
            raise PitchlineError(f"a formula is text, such as '2 + cos({self.variable})', not {self.text!r}.")
        if len(self.text) > _MAX_CHARACTERS:
            raise PitchlineError(
                f"a formula is text of at most {_MAX_CHARACTERS} characters. Shorten it, or give points."
            )
        source = " ".join(self.text.replace("^", "**").replace("−", "-").split())
        if "#" in source:
            raise self._refusal("'#' is not allowed. Put the comment after the closing quote.")
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._refusal(
                f"it cannot be read. Check its brackets, and write every product with *, as in 2*{self.variable}."
            ) from None

    def _build(self, node: ast.expr, depth: int) -> _Term:
        """The function that computes one node of the tree, which lies `depth` levels down."""
        if depth > _MAX_DEPTH:
            raise self._refusal(f"it is nested more than {_MAX_DEPTH} deep. Simplify it, or give points.")
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                value = float(number) if abs(number) < _HUGE else np.inf
                return lambda _: value
            case ast.Name(id=self.variable):
                return lambda angle: angle
            case ast.Name(id=name):
                if name not in _CONSTANTS:
                    raise self._refusal(f"unknown name {name!r}. {suggest(name, [self.variable, *_CONSTANTS])}")
                return lambda _: _CONSTANTS[name]
            case ast.UnaryOp(op=operator, operand=operand) if type(operator) in _OPERATORS:
                function = _OPERATORS[type(operator)]
                arguments = [operand]
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                function = _OPERATORS[type(operator)]
                arguments = [left, right]
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                if name not in _FUNCTIONS:
                    raise self._refusal(f"unknown function {name!r}. {suggest(name, _FUNCTIONS)}")
                function = _FUNCTIONS[name]
                if len(arguments) != function.nin:
                    raise self._refusal(f"{name} has {len(arguments)} arguments. Give it {function.nin}.")
            case _:
                raise self._refusal(
                    f"use only numbers, {self.variable}, + - * / ^ and the functions {', '.join(_FUNCTIONS)}."
                )
        terms = [self._build(argument, depth + 1) for argument in arguments]
        return lambda angle: function(*[term(angle) for term in terms])

    def _refusal(self, cause: str, driver_angle: float | None = None) -> PitchlineError:
        shown = self.text
        if len(shown) > _SHOWN_CHARACTERS:
            shown = shown[: _SHOWN_CHARACTERS - 1] + "…"
        return PitchlineError(f"formula {shown!r}: {cause}", driver_angle=driver_angle)
