"""Writes a program as a Qiskit circuit.

The program keeps as much of its form as Qiskit can hold. Where the walk meets
something that Qiskit cannot, the program is lowered one more stage and the walk
begins again: calls are inlined, then modifiers lowered, then loops unrolled.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from .. import _inspect
from .._errors import CompileError
from .._pipelines import flatten, normalize
from .._program import Program
from .._synthesis import lower_modifiers
from .walk import INLINE, MODIFIERS, UNROLL, Stuck, walk


def _tidy(program: Program) -> list[str]:
    return ["expand-broadcasts", *["simplify-classical"] * (not program._is_flat)]


def write(program: Program, unroll: bool = False) -> Any:
    """Convert a program that nobody else holds."""
    if unroll or not program._is_flat or program._has("qs.circuit"):
        program._run(flatten(program) if unroll else normalize(program))
        program._run(["lower-affine"])
    stages: dict[int, Callable[[Program], Iterable[str]]] = {
        INLINE: lambda _: ["inline-circuits"],
        MODIFIERS: lower_modifiers,
        UNROLL: flatten,
    }
    while True:
        program._run(_tidy(program))
        try:
            circuit = walk(program)
            break
        except RecursionError:
            raise CompileError(
                "this is nested too deeply for Qiskit", program._sources.name
            ) from None
        except Stuck as stuck:
            remedy = next((stage for stage in stages if stage >= stuck.remedy), None)
            if remedy is None:
                message = f"this cannot be a Qiskit circuit: {stuck.message}"
                raise _inspect.refusal(program, stuck.op, message) from None
        program._run(stages.pop(remedy)(program))
        if remedy == UNROLL:
            stages.clear()
        program._verify()
    circuit.metadata = dict(program._details)
    return circuit
