"""Writes OpenQASM 3.

The writer itself is in C++. What it refuses may still fit the language once modifiers are
lowered, subroutines inlined or loops unrolled, so those are tried in turn, on a copy.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator

from .._errors import CompileError, Error
from .._layouts import with_comment
from .._program import Program
from .target import Target


def _stages(program: Program) -> Iterator[Iterable[str]]:
    from .._pipelines import normalize
    from .._synthesis import lower_modifiers

    yield normalize(program)
    operations = program._operations()
    if any(name.startswith("affine.") for name in operations):
        yield ["lower-affine"]
    if "q.apply" in operations:
        yield lower_modifiers(program, keep_controls=True)
    yield ["inline-circuits", "reuse-qubits{only-recursive=true}"]
    yield ["flatten{keep-loops=true}"]
    yield ["flatten"]


def _export(program: Program) -> bytes:
    if program._is_flat and not program._has("qs.circuit"):
        with contextlib.suppress(CompileError):
            return program._export("qasm3")
    copy, refusal = program._copy(), None
    for passes in _stages(copy):
        try:
            copy._run(passes)
            copy._verify()
        except Error as error:
            raise refusal or error from None
        try:
            return copy._export("qasm3")
        except CompileError as error:
            refusal = error
    assert refusal is not None
    raise refusal


def _write(program: Program) -> bytes:
    return with_comment(program, _export(program))


# Qiskit's importer takes a loop with constant bounds, but no variable.
TARGET = Target(_write, takes_modifiers=True, sums_fixed_loops=False)
