"""Conversion from and to Qiskit, which is an optional extra."""

from __future__ import annotations

import importlib.util
from typing import TYPE_CHECKING

from .._errors import UsageError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from .._program import Program
    from .._sources import Path


def _require_qiskit() -> None:
    if importlib.util.find_spec("qiskit") is None:
        raise UsageError('this needs Qiskit: pip install "qmlir[qiskit]"')


def from_qiskit(circuit: QuantumCircuit) -> Program:
    """Return a Qiskit circuit as a program. Its parameters become inputs of the same names."""
    _require_qiskit()
    from .reader import read

    return read(circuit)


def to_qiskit(program: Program | Path, *, unroll: bool = False) -> QuantumCircuit:
    """Return a program, or the file at a path, as a Qiskit circuit.

    Real inputs become parameters, and integer ones input variables. With
    `unroll`, calls, modifiers and loops with constant bounds are all spelled out.
    """
    _require_qiskit()
    from .._compile import private_copy
    from .writer import write

    return write(private_copy(program), unroll)
