"""Whole output distributions of small Qiskit circuits, from density matrices."""

import numpy as np
from qiskit.quantum_info import DensityMatrix, Operator, random_statevector

PROJECTORS = [Operator(np.diag([1, 0])), Operator(np.diag([0, 1]))]


def _advance(branches, item, qubit_of, bit_of):
    qubits = [qubit_of[qubit] for qubit in item.qubits]
    for bits, state in branches.items():
        if item.name == "if_else":
            register, value = item.operation.condition
            inner = {bits: state}
            if sum((bit_of[bit] in bits) << i for i, bit in enumerate(register)) == value:
                block = item.operation.blocks[0]
                inner = _run(block, inner, qubits, [bit_of[bit] for bit in item.clbits])
            yield from inner.items()
        elif item.name == "measure":
            bit = {bit_of[item.clbits[0]]}
            yield bits - bit, state.evolve(PROJECTORS[0], qubits)
            yield bits | bit, state.evolve(PROJECTORS[1], qubits)
        elif item.name == "reset":
            yield bits, state.reset(qubits)
        else:
            yield bits, state if item.name == "barrier" else state.evolve(item.operation, qubits)


def _run(circuit, branches, qubits, bits):
    qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
    bit_of = dict(zip(circuit.clbits, bits, strict=True))
    for item in circuit.data:
        merged = {}
        for key, state in _advance(branches, item, qubit_of, bit_of):
            merged[key] = merged[key] + state if key in merged else state
        branches = merged
    return branches


def outcomes(circuit, start=None, assume_zero=False, drop_unmeasured=False):
    """Return the unnormalized final state, or its trace, for each set of bits that end as 1."""
    size = 2**circuit.num_qubits
    if start is None:
        start = np.eye(size)[0] if assume_zero else random_statevector(size, seed=1)
    numbers = range(circuit.num_qubits), range(circuit.num_clbits)
    branches = _run(circuit, {frozenset(): DensityMatrix(start)}, *numbers)
    return {bits: s.trace() if drop_unmeasured else s.data for bits, s in branches.items()}


def same_outcomes(first, second):
    keys = first.keys() | second.keys()
    return all(np.allclose(first.get(key, 0), second.get(key, 0), atol=1e-7) for key in keys)
