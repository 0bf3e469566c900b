"""Writing programs: the output formats."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from typing import NamedTuple

from .._errors import UsageError
from .._native import native
from .._program import Program


class Target(NamedTuple):
    write: Callable[[Program], bytes]
    suffix: str | None
    needs_gate_list: bool = False
    """It has no loops, so they are unrolled before optimizing."""
    takes_states: bool = False


def _write_qasm2(program: Program) -> bytes:
    text: bytes = program._on_gate_list(native.write_qasm2)
    return text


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


TARGETS = {
    "qasm2": Target(_write_qasm2, ".qasm", needs_gate_list=True),
    "mlir": Target(_write_mlir, ".mlir"),
    "mlir-ssa": Target(_write_mlir_ssa, None, takes_states=True),
    "bytecode": Target(_write_bytecode, ".mlirbc"),
}


def target_named(format: str) -> Target:
    if format not in TARGETS:
        raise UsageError(f"cannot write '{format}'; the formats are {', '.join(TARGETS)}")
    return TARGETS[format]


def format_for(path: str) -> str | None:
    suffix = os.path.splitext(path)[1].lower()
    return next((name for name, target in TARGETS.items() if target.suffix == suffix), None)


def write(program: Program, format: str) -> bytes:
    target = target_named(format)
    program._verify_if_shared()
    return target.write(program)
