"""The matrix of a module's @main, by an interpreter that knows every gate value."""

import math

import numpy as np
import scipy.linalg

from .interpreter import Machine, flatten

MORE_ARITHMETIC = {
    "ceil": lambda x: float(math.ceil(x)),
    "divui": lambda a, b: a // b,
    "index_castui": int,
    "uitofp": float,
}


def principal_power(matrix, exponent):
    form, vectors = scipy.linalg.schur(matrix, output="complex")
    phases = np.angle(np.diag(form))
    phases[phases < 1e-10 - math.pi] += 2 * math.pi
    return vectors @ np.diag(np.exp(1j * exponent * phases)) @ vectors.conj().T


def oracle_matrix(table, qubits):
    outputs = qubits - len(table).bit_length() + 1
    matrix = np.zeros((2**qubits, 2**qubits))
    for state in range(2**qubits):
        matrix[state ^ table[state >> outputs], state] = 1
    return matrix


class FullMachine(Machine):
    def unitary(self, gate, targets):
        kind, inner, detail = gate
        if kind == "pow":
            return principal_power(self.unitary(inner, targets), detail)
        if kind == "matrix":
            return np.array(detail).view(complex).reshape(2 ** len(targets), -1)
        if kind == "oracle":
            return oracle_matrix(detail, len(targets))
        return super().unitary(gate, targets)

    def free(self, qubit):
        """An ancilla has to be back at zero."""
        halves = np.moveaxis(self.state, self.axes.index(qubit), 0)
        assert np.linalg.norm(halves[1]) < 1e-9
        self.state = halves[0]
        self.axes.remove(qubit)

    def classical(self, op, name, inputs):
        if name == "alloca":
            return [[0] * op.results[0].type.shape[0]]
        if name == "store":
            inputs[1][inputs[2]] = inputs[0]
            return []
        if name in MORE_ARITHMETIC:
            return [MORE_ARITHMETIC[name](*inputs)]
        return super().classical(op, name, inputs)

    def quantum(self, op, name, inputs, targets):
        if name in ("matrix", "oracle"):
            return [(name, None, list(op.attributes["entries" if name == "matrix" else "table"]))]
        return super().quantum(op, name, inputs, targets)


def transform(module, arguments, columns):
    """Run @main on each column of a matrix. Qubit 0 is the highest bit of a row index."""
    qubits = len(columns).bit_length() - 1
    machine = FullMachine(module, columns.astype(complex).reshape([2] * qubits + [-1]))
    machine.call("main", arguments)
    for qubit in flatten(machine.axes[qubits + 1 :]):
        machine.free(qubit)
    return machine.state.reshape(columns.shape)
