"""Compares two wide unitary circuits on a superposition of two random basis states.

Arithmetic circuits keep few terms, however wide they are. Agreement here is
evidence, not proof. It shares no code with qmlir.
"""

from __future__ import annotations

import random
from collections import defaultdict
from typing import Any

from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

MAX_TERMS = 4096

State = dict[int, complex]


def _run(circuit: QuantumCircuit, state: State) -> State | None:
    masks = {qubit: 1 << number for number, qubit in enumerate(circuit.qubits)}
    matrices: dict[Any, list[list[complex]]] = {}
    for item in circuit.data:
        key = item.name, *item.params
        if key not in matrices:
            matrices[key] = Operator(item.operation).data.T.tolist()
        patterns = [0]
        for qubit in item.qubits:
            patterns += [pattern | masks[qubit] for pattern in patterns]
        after: State = defaultdict(complex)
        for index, amplitude in state.items():
            own = index & patterns[-1]
            for pattern, entry in zip(patterns, matrices[key][patterns.index(own)], strict=True):
                if entry:
                    after[index ^ own | pattern] += entry * amplitude
        state = {index: value for index, value in after.items() if abs(value) > 1e-11}
        if len(state) > MAX_TERMS:
            return None
    return state


def infidelity(first: QuantumCircuit, second: QuantumCircuit, seed: int = 0) -> float | None:
    """Return None if a state grows too large."""
    rng = random.Random(seed)
    # One term is mostly ones, so that gates with many controls act.
    width = first.num_qubits
    start: State = {
        rng.getrandbits(width): 0.6,
        rng.getrandbits(width) | rng.getrandbits(width): 0.8,
    }
    a, b = _run(first, start), _run(second, start)
    if a is None or b is None:
        return None
    return 1 - abs(sum(value.conjugate() * b.get(index, 0) for index, value in a.items())) ** 2
