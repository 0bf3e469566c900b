"""Reads the q and qs dialects, as text or bytecode."""

from __future__ import annotations

from .._native import native
from .._program import Program
from .._sources import BYTECODE_MAGIC
from .source import Frontend, Source


def _read(source: Source) -> Program:
    name = source.name.encode()
    program = source._build(lambda context: native.read_mlir(context, name, source.data), False)
    if source.data.startswith(BYTECODE_MAGIC):
        program._format = "bytecode"
    elif program._has("qs.circuit"):
        program._format = "mlir-ssa"
    return program


FRONTEND = Frontend(_read, emit=None)
