"""Writes QIR: its base and adaptive profiles, or all that a program can do."""

from __future__ import annotations

import contextlib
import functools

from .._errors import CompileError, Error
from .._llvm import lower
from .._program import Program
from .target import Target

_GATES = "h,x,y,z,s,sdg,t,tdg,rx,ry,rz,cx,cz,ccx"
"""Those that every consumer of QIR knows."""
_FORMATS = {"base": "qir-base", "adaptive": "qir-adaptive", "full": "qir"}


def _lowered(program: Program, profile: str) -> Program:
    """Unrolling can make constants of what the adaptive profile cannot compute."""
    try:
        return lower(program._copy(), profile)
    except CompileError:
        if profile == "adaptive":
            with contextlib.suppress(Error):
                return lower(program._flattened(), profile)
        raise


def _fits(program: Program, profile: str) -> bool:
    try:
        _lowered(program, profile)
    except CompileError:
        return False
    return True


def _write(profile: str, program: Program, bitcode: bool = False) -> bytes:
    try:
        lowered = _lowered(program, profile)
    except CompileError as error:
        wider = list(_FORMATS)[list(_FORMATS).index(profile) + 1 :]
        fitting = next((name for name in wider if _fits(program, name)), None)
        if fitting is None:
            raise
        message = f"{error.message}; --emit {_FORMATS[fitting]} takes this program"
        raise CompileError(message, *error.args[1:]) from None
    return lowered._export("llvm-bitcode" if bitcode else "llvm-text")


def _write_dialect(program: Program) -> bytes:
    module = lower(program._copy(), "full")._module
    text: bytes = module.operation.get_asm(binary=True, assume_verified=True)
    return text


BASE, ADAPTIVE, FULL = (
    Target(
        functools.partial(_write, profile),
        needs_gate_list=profile == "base",
        basis=_GATES,
        options=("bitcode",),
        computes_angles=profile == "full",
    )
    for profile in _FORMATS
)
LLVM_DIALECT = Target(_write_dialect, basis=_GATES)
