"""Giving a command more flags than its function lists. Typer finds a command's flags in its signature."""

import inspect
from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from inspect import Parameter
from typing import Any

import typer
import typer.main
from typer.core import TyperCommand

from pitchline.cli.declared_flags import DeclaredFlags, GivenFlags, OptionGroups

Command = Callable[..., None]


def with_shared_flags(flags: type) -> Callable[[Command], Command]:
    """Decorate a command whose first argument is a dataclass of `flags`: typer sees those as the command's last."""

    def decorate(command: Command) -> Command:
        shared = _keyword_parameters(flags)
        own = _keyword_parameters(command)[1:]

        @wraps(command)
        def run(**arguments: Any) -> None:
            shared_arguments = {parameter.name: arguments.pop(parameter.name) for parameter in shared}
            command(flags(**shared_arguments), **arguments)

        return _with_parameters(run, [*own, *shared])

    return decorate


def add_command(app: typer.Typer, command: Command, load_options: Callable[[], OptionGroups]) -> None:
    """Add a command that has a flag for each declared option, in place of its argument of the type `GivenFlags`.

    `load_options` is called only if this command runs or shows its help, as it may import the numerical libraries.
    """

    class LazyCommand(TyperCommand):
        """Typer builds this from a function with no flags. It takes its flags and its action from the whole command."""

        @cached_property
        def _whole(self) -> Any:
            single = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
            single.command()(_with_declared_flags(command, load_options()))
            return typer.main.get_command(single)

        @property
        def params(self) -> Any:
            """The arguments and flags of the whole command."""
            return self._whole.params

        @params.setter
        def params(self, ignored: Any) -> None:
            """Drop the empty list that the base class stores."""

        def invoke(self, ctx: Any) -> Any:
            """Run the whole command with the values that have been parsed."""
            return self._whole.invoke(ctx)

    app.command(command.__name__, cls=LazyCommand, help=command.__doc__)(lambda: None)


def _with_declared_flags(command: Command, groups: OptionGroups) -> Command:
    own = _keyword_parameters(command)
    (slot,) = (parameter for parameter in own if parameter.annotation is GivenFlags)
    flags = DeclaredFlags(groups, taken=[parameter.name for parameter in own])
    declared = flags.parameters()

    @wraps(command)
    def run(**arguments: Any) -> None:
        typed = {parameter.name: arguments.pop(parameter.name) for parameter in declared}
        command(**arguments, **{slot.name: flags.given(typed)})

    place = own.index(slot)
    return _with_parameters(run, [*own[:place], *declared, *own[place + 1 :]])


def _keyword_parameters(function: Callable[..., Any]) -> list[Parameter]:
    """A function's parameters as keywords, which may stand in any order."""
    return [one.replace(kind=Parameter.KEYWORD_ONLY) for one in inspect.signature(function).parameters.values()]


def _with_parameters(function: Command, parameters: Sequence[Parameter]) -> Command:
    function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return function
