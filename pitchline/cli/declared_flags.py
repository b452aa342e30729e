"""The flags that follow from declared options: their names, their help, and the reading of what is typed in them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from pitchline.cli.body_flags import flag_length
from profiles.base.errors import PitchlineError, about_option
from profiles.base.options import OptionSpec, ValueKind

# The options of one or more classes, each under the word that marks its flags in the help.
OptionGroups = Mapping[str, Sequence[OptionSpec]]

_LISTS = ValueKind.NUMBERS, ValueKind.NUMBER_OR_NUMBERS
_BETWEEN_SIDES = "[x×,]"
_METAVARS = {
    ValueKind.COUNT: "N",
    ValueKind.NUMBER: "NUMBER",
    ValueKind.NUMBERS: "N[,N]",
    ValueKind.NUMBER_OR_NUMBERS: "N[,N]",
    ValueKind.POINTS: "X,Y",
    ValueKind.TEXT: "NAME",
    ValueKind.FILE: "FILE",
}


class DeclaredFlags:
    """The flags for some groups of options. Options of one name share a flag, whichever groups they are in."""

    def __init__(self, groups: OptionGroups, taken: Iterable[str] = ()) -> None:
        """Options whose names are `taken` by the command's own flags get none."""
        self._group_count = len(groups)
        self._specs: dict[str, dict[str, OptionSpec]] = {}  # by name, and then by group
        left_out = set(taken)
        for group, specs in groups.items():
            for spec in specs:
                if spec.name not in left_out:
                    self._specs.setdefault(spec.name, {})[group] = spec

    def parameters(self) -> list[Parameter]:
        """The flags as parameters of a function, for typer."""
        parameters = []
        for name in self._specs:
            spec = self._first(name)
            if spec.flag.after:
                continue
            parameters.append(_parameter(name, self._annotation(spec)))
            for choice, meaning in spec.flag.choice_flags.items():
                own_name = f"{choice}_{name}"
                parameters.append(_parameter(own_name, Annotated[bool | None, Option(_dashed(own_name), help=meaning)]))
        return parameters

    def given(self, arguments: Mapping[str, Any]) -> "GivenFlags":
        """The options that were given, from what typer passes for the `parameters`."""
        typed = {name: arguments.get(name) for name in self._specs}
        for name in self._specs:
            form = self._first(name).flag
            if form.after and arguments[form.after] is not None:
                before_colon, _, after_colon = arguments[form.after].lower().partition(":")
                typed[form.after] = before_colon or None
                typed[name] = after_colon or None
            for choice in form.choice_flags:
                if arguments[f"{choice}_{name}"]:
                    typed[name] = choice
        return GivenFlags(self, {name: value for name, value in typed.items() if value not in (None, [], ())})

    def spelling(self, name: str) -> str:
        """The flag that gives the option `name`, as a message shows it."""
        form = self._first(name).flag
        if form.after:
            return self.spelling(form.after)
        return form.spelling.partition("/")[0] or _dashed(name)

    def value(self, spec: OptionSpec, typed: Any, units: str) -> Any:
        """What was `typed` into an option's flag, as the option takes it. A plain length is in the `units`."""
        flag = self.spelling(spec.name).removeprefix("--")
        if spec.kind in (ValueKind.SWITCH, ValueKind.TEXT):
            return typed
        if spec.kind is ValueKind.FILE:
            return Path(typed)
        if spec.kind is ValueKind.POINTS:
            return [_lengths(flag, point, units) for point in typed]
        if typed.lower() in spec.choices:
            return typed.lower()
        number_units = units if spec.is_length else "mm"
        if spec.kind in _LISTS:
            return _lengths(flag, typed, number_units, sides=spec.flag.sides)
        if "," in typed and self._takes_a_list(spec.name):
            return _lengths(flag, typed, number_units)  # no decimal comma, then; the option will refuse the list
        if spec.is_length:
            return flag_length(flag, typed, units)
        return _plain_number(spec, typed)

    def _first(self, name: str) -> OptionSpec:
        return next(iter(self._specs[name].values()))

    def _takes_a_list(self, name: str) -> bool:
        return any(spec.kind in _LISTS for spec in self._specs[name].values())

    def _follower(self, name: str) -> str | None:
        """The option that is written behind a colon in this one's flag, if there is one."""
        return next((other for other in self._specs if self._first(other).flag.after == name), None)

    def _annotation(self, spec: OptionSpec) -> Any:
        flag = spec.flag.spelling or _dashed(spec.name)
        help_text = self._help(spec.name)
        if spec.kind is ValueKind.SWITCH:
            if spec.default and not spec.flag.spelling:
                flag = f"{flag}/{_dashed(f'no_{spec.name}')}"
            return Annotated[bool | None, Option(flag, help=help_text)]
        metavar = self._metavar(spec)
        if spec.kind is ValueKind.POINTS:
            return Annotated[list[str] | None, Option(flag, metavar=metavar, help=f"{help_text} Repeat it for each.")]
        if follower := self._follower(spec.name):
            metavar += "[:SIZE]"
            help_text += f" SIZE is written as 90 or 120x80. {self._help(follower)}"
        return Annotated[str | None, Option(flag, metavar=metavar, help=help_text)]

    def _metavar(self, spec: OptionSpec) -> str:
        if spec.kind is ValueKind.TEXT and spec.choices:
            choices = [choice for one in self._specs[spec.name].values() for choice in one.choices]
            return "|".join(dict.fromkeys(choices))
        if spec.kind is ValueKind.NUMBER and spec.is_length:
            return "LENGTH"
        return "WxH" if spec.flag.sides else _METAVARS[spec.kind]

    def _help(self, name: str) -> str:
        """Each group's help for that option, once for the groups that agree. It names them, unless all do."""
        groups_by_help: dict[str, list[str]] = {}
        for group, spec in self._specs[name].items():
            groups_by_help.setdefault(_help_for(spec), []).append(group)
        sentences = []
        for text, groups in groups_by_help.items():
            if len(groups) < self._group_count:
                sentences.append(f"({', '.join(groups)})")
            sentences.append(text)
        return " ".join(sentences)


@dataclass(frozen=True)
class GivenFlags:
    """What was `typed` into the declared `flags`, by the name of each option that was given."""

    flags: DeclaredFlags
    typed: Mapping[str, Any]

    def values(self, options: Iterable[OptionSpec], units: str = "mm") -> dict[str, Any]:
        """The values of those of the `options` that were given, with lengths in mm. A plain length is in `units`."""
        values = {}
        for spec in options:
            if spec.name in self.typed:
                with about_option(spec.name):
                    values[spec.name] = self.flags.value(spec, self.typed[spec.name], units)
        return values


def _lengths(name: str, text: str, units: str = "mm", *, sides: bool = False) -> list[float]:
    """The lengths in mm that a flag lists with commas between them; or as `sides`, with an x."""
    return [flag_length(name, part, units) for part in re.split(_BETWEEN_SIDES if sides else ",", text)]


def _plain_number(spec: OptionSpec, text: str) -> float:
    is_count = spec.kind is ValueKind.COUNT
    try:
        return int(text) if is_count else float(text)
    except ValueError:
        wanted = "a whole number" if is_count else "a number"
        raise PitchlineError(f"{_dashed(spec.name)} is {text[:60]!r}. Give {wanted}.") from None


def _help_for(spec: OptionSpec) -> str:
    sentences = [spec.description]
    range_shows_unit = spec.description != spec.meaning
    if spec.unit not in ("", "mm") and not range_shows_unit:
        sentences.append(f"In {spec.unit}.")
    if spec.catalogue:
        sentences.append(f"See: pitchline list {spec.catalogue}.")
    if spec.shown_default and spec.default is not False:
        sentences.append(f"Default: {spec.shown_default}.")
    return " ".join(sentences)


def _parameter(name: str, annotation: Any) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _dashed(name: str) -> str:
    return "--" + name.replace("_", "-")
