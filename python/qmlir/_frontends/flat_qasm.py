"""The C++ reader of OpenQASM."""

from __future__ import annotations

from .._layouts import read_comment
from .._native import native
from .._program import Program
from .source import Frontend, Source


def read_flat(source: Source, version: int = 2) -> Program:
    name, include = source.name.encode(), source._sources.open_include
    is_flat = version == 2 or b"input" not in source.data
    program = source._build(
        lambda context: native.read_qasm(context, name, source.data, version, include), is_flat
    )
    return read_comment(program, source.data)


FRONTEND = Frontend(read_flat, emit="qasm2")
