"""Options that are declared once, as the fields of a class.

    @declares_options
    class Laser:
        pierce_delay: float | None = option("The wait at each pierce.", default=None, unit="s", within=(0, 600))

        def __post_init__(self) -> None:
            require_options(self)

The field is the argument in Python. Its job key, its flag, its field in the workbench and its row in the manual are
made from what `options_of` gives. This module loads no library, so that the command line starts quickly.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from enum import Enum, auto
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, dataclass_transform, get_args, get_origin, get_type_hints

from profiles.base.errors import LONGEST, about_option, require_choice, require_count, require_range

Bounds = tuple[float, float]

_Class = TypeVar("_Class")


class ValueKind(Enum):
    """What an option holds. It follows from the type of its field."""

    SWITCH = auto()
    COUNT = auto()
    NUMBER = auto()
    NUMBERS = auto()
    NUMBER_OR_NUMBERS = auto()
    POINTS = auto()
    TEXT = auto()
    FILE = auto()


# By the types that a field may hold, beside None and any literal words.
_KINDS: dict[frozenset[Any], ValueKind] = {
    frozenset([bool]): ValueKind.SWITCH,
    frozenset([int]): ValueKind.COUNT,
    frozenset([float]): ValueKind.NUMBER,
    frozenset([Sequence[float]]): ValueKind.NUMBERS,
    frozenset([float, Sequence[float]]): ValueKind.NUMBER_OR_NUMBERS,
    frozenset([Sequence[Sequence[float]]]): ValueKind.POINTS,
    frozenset([str]): ValueKind.TEXT,
    frozenset(): ValueKind.TEXT,
    frozenset([str, Path]): ValueKind.FILE,
}


@dataclass(frozen=True, kw_only=True)
class FlagForm:
    """How the command line writes an option, where that is not simply `--its-name VALUE`.

    - `spelling` is the flag itself, as in "--start-hole", or "--alternate/--one-way" for a switch.
    - `sides` marks a list of sides, which may be written as 120x80.
    - `after` names the option whose flag takes this value too, behind a colon, as in `--stock round:90`.
    - `choice_flags` gives some choices a flag of their own, `--CHOICE-its-name`, each with its help.
    """

    spelling: str = ""
    sides: bool = False
    after: str = ""
    choice_flags: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class OptionSpec:
    """All that is known of one option. `option` explains the fields, and `options_of` adds the `name` and `kind`."""

    meaning: str
    default: Any
    unit: str
    within: Bounds | Callable[[Any], Bounds] | None
    choices: tuple[str, ...]
    any_case: bool
    usual: str
    catalogue: str
    flag: FlagForm
    name: str = ""
    kind: ValueKind = ValueKind.TEXT

    @property
    def is_required(self) -> bool:
        """Whether it has no default."""
        return self.default is MISSING

    @property
    def is_length(self) -> bool:
        """Whether its numbers are lengths or feeds, which a job or a flag may give in inches."""
        return self.unit in ("mm", "mm/min")

    @property
    def shown_default(self) -> str:
        """What holds if the option is not given, in words; empty if there is nothing to say."""
        if self.usual:
            return self.usual
        if isinstance(self.default, float):
            return f"{self.default:g}"
        if isinstance(self.default, bool):
            return str(self.default).lower()
        if isinstance(self.default, int | str):
            return str(self.default)
        return ""

    @property
    def description(self) -> str:
        """Its meaning, and then its range if that is fixed."""
        if self.within is None or callable(self.within):
            return self.meaning
        low, high = self.within
        unit = self.unit if self.unit in ("", "°") else f" {self.unit}"
        if high == LONGEST:
            return f"{self.meaning} At least {low:g}{unit}."
        return f"{self.meaning} From {low:g} to {high:g}{unit}."


def option(
    meaning: str,
    *,
    default: Any = MISSING,
    unit: str = "",
    within: Bounds | Callable[[Any], Bounds] | None = None,
    choices: Iterable[str] = (),
    any_case: bool = False,
    usual: str = "",
    catalogue: str = "",
    flag: FlagForm | None = None,
) -> Any:
    """Declare a field as an option. Without a `default` it is required.

    - `meaning` is a sentence that stands alone, for the help, the form and the manual.
    - `unit` is that of its numbers. Those in "mm" or "mm/min" may be given in inches.
    - `within` is the range of each number, or a function of the instance that gives it. Earlier fields are valid then.
    - `choices` are the words that it takes, beside any `Literal` in its type; with `any_case`, in either case.
    - `usual` says in words what a default of None comes to.
    - `catalogue` is the list that its value is a name from, such as "materials".
    """
    spec = OptionSpec(
        meaning=meaning,
        default=default,
        unit=unit,
        within=within,
        choices=tuple(choices),
        any_case=any_case,
        usual=usual,
        catalogue=catalogue,
        flag=flag or FlagForm(),
    )
    return field(default=default, metadata={OptionSpec: spec})


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(option,))
def declares_options(cls: type[_Class]) -> type[_Class]:
    """Make a frozen dataclass that takes keywords only, from a class whose fields are each an `option`."""
    return dataclass(frozen=True, kw_only=True)(cls)


@cache
def options_of(cls: type) -> tuple[OptionSpec, ...]:
    """The options that a class declares, in their order."""
    types = get_type_hints(cls)
    return tuple(_completed(one.metadata[OptionSpec], one.name, types[one.name]) for one in fields(cls))


def require_options(instance: object) -> None:
    """Refuse any option of `instance` that is outside its range or choices. Call it first in `__post_init__`.

    In such an option None stands for the default, and a choice in another case gets its own spelling.
    """
    cls: type = type(instance)
    for spec in options_of(cls):
        if spec.within is None and not spec.choices:
            continue
        value = _normalised(spec, getattr(instance, spec.name))
        object.__setattr__(instance, spec.name, value)
        if value is not None or spec.is_required:
            with about_option(spec.name):
                _require_valid(spec, value, instance)


def _completed(spec: OptionSpec, name: str, annotation: Any) -> OptionSpec:
    alternatives = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    words: list[str] = []
    types = set()
    for alternative in alternatives:
        if get_origin(alternative) is Literal:
            words += get_args(alternative)
        elif alternative is not NoneType:
            types.add(alternative)
    if frozenset(types) not in _KINDS:
        raise TypeError(f"the option {name} has the type {annotation}, which no key or flag can hold")
    return replace(spec, name=name, kind=_KINDS[frozenset(types)], choices=(*spec.choices, *words))


def _normalised(spec: OptionSpec, value: Any) -> Any:
    if value is None:
        return None if spec.is_required else spec.default
    if spec.any_case:
        spellings = {choice.lower(): choice for choice in spec.choices}
        return spellings.get(str(value).lower(), value)
    return value


def _require_valid(spec: OptionSpec, value: Any, instance: object) -> None:
    if spec.kind is ValueKind.TEXT:
        require_choice(spec.name, value, spec.choices)
    elif spec.kind is ValueKind.SWITCH:
        if not isinstance(value, bool):
            require_choice(f"kind of {spec.name}", value, spec.choices)
    elif spec.within is not None and not (isinstance(value, str) and value in spec.choices):
        low, high = spec.within(instance) if callable(spec.within) else spec.within
        if spec.kind is ValueKind.COUNT:
            require_count(spec.name, value, int(low), int(high))
        elif spec.kind is ValueKind.NUMBER:
            require_range(spec.name, value, low, high)
        else:
            for number in _flattened(value):
                require_range(spec.name, number, low, high)


def _flattened(value: Any) -> Iterator[Any]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        for item in value:
            yield from _flattened(item)
    else:
        yield value
