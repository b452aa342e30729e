"""Moves to text, with one module for each dialect."""

from collections.abc import Iterable

from machines.machine import Machine
from machines.moves import Move
from machines.posts import iso

_DIALECTS = {"iso": iso.write}


def post(moves: Iterable[Move], machine: Machine) -> str:
    return _DIALECTS[machine.dialect](moves, machine)
