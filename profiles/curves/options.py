"""Laying a refusal to an option that its message describes in words."""

from collections.abc import Iterator
from contextlib import contextmanager

from profiles.base.errors import PitchlineError


@contextmanager
def about_option(option: str | None) -> Iterator[None]:
    """Lay any refusal raised inside to `option`. Its message stays as it is."""
    try:
        yield
    except PitchlineError as error:
        error.option = option
        raise
