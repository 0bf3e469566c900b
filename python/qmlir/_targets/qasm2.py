"""Writes OpenQASM 2."""

from __future__ import annotations

from .._layouts import with_comment
from .._program import Program
from .target import Target


def _write(program: Program) -> bytes:
    return with_comment(program, program._export_gate_list("qasm2"))


TARGET = Target(_write, needs_gate_list=True)
