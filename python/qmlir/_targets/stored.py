"""Writes the q and qs dialects, as text or bytecode."""

from __future__ import annotations

import io

from .._program import Program
from .target import Target


def _print(program: Program, other: str, conversion: str) -> bytes:
    if program._has(other):
        program = program._copy()._run([conversion])
    text: bytes = program._module.operation.get_asm(binary=True, assume_verified=True)
    return text.rstrip(b"\n") + b"\n"


def _write_mlir(program: Program) -> bytes:
    return _print(program, "qs.circuit", "convert-val-to-mem")


def _write_mlir_ssa(program: Program) -> bytes:
    return _print(program, "q.circuit", "convert-mem-to-val")


def _write_bytecode(program: Program) -> bytes:
    buffer = io.BytesIO()
    program._module.operation.write_bytecode(buffer)
    return buffer.getvalue()


REFERENCES = Target(_write_mlir, takes_modifiers=True)
STATES = Target(_write_mlir_ssa, takes_states=True, takes_modifiers=True)
BYTECODE = Target(_write_bytecode, takes_modifiers=True, is_binary=True)
