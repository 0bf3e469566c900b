"""Lowers gate values to calls and standard gates."""

from __future__ import annotations

from collections.abc import Iterator

from .._program import Program


def lower_modifiers(program: Program, keep_controls: bool = False) -> Iterator[str]:
    """Yield passes for the q dialect. Each has to be run before the next is asked for.

    With `keep_controls`, a standard gate under controls may stay a `q.apply`.
    """
    yield from ()
