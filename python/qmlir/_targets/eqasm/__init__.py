"""Writes standard eQASM, with its branches, loops and measurement feedback."""

from __future__ import annotations

from ..._compile import compile_in_place
from ..._mapping.steps import inline
from ..._options import Options
from ..._program import Program
from ..target import Target
from .writer import Writer


def _write(program: Program) -> bytes:
    program = compile_in_place(program._copy(), Options(level=0), "eqasm")
    # Lowering controls may bring calls of its own.
    program._run(inline(program))
    return Writer(program).text().encode()


TARGET = Target(
    _write, suffixes=(".eqasm",), basis="h,x,y,z,s,sdg,t,tdg,rx,ry,rz,cz", computes_angles=False
)
