"""Finds the ground energy of an Ising chain in a transverse field.

The ansatz is compiled once, and called with new angles for each energy.
"""

import functools

import numpy as np
from scipy.optimize import minimize

import qmlir

ANSATZ = """
OPENQASM 3;
include "stdgates.inc";
input array[float[64], 12] angles;
qubit[3] q;
for int layer in [0:3] {
  for int i in [0:2] { ry(angles[3 * layer + i]) q[i]; }
  for int i in [0:1] { cx q[i], q[i + 1]; }
}
"""
PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Z": np.diag([1, -1])}
TERMS = {"ZZI": -1.0, "IZZ": -1.0, "XII": -0.7, "IXI": -0.7, "IIX": -0.7}

hamiltonian = sum(
    weight * functools.reduce(np.kron, [PAULIS[letter] for letter in word])
    for word, weight in TERMS.items()
)
ansatz = qmlir.jit(qmlir.loads(ANSATZ))


def energy(angles: np.ndarray) -> float:
    state = ansatz.statevector({"angles": angles})
    return float(np.vdot(state, hamiltonian @ state).real)


best = minimize(energy, np.linspace(0.1, 1.2, 12), method="BFGS")
print(f"variational energy after {best.nfev} runs: {best.fun:.6f}")
print(f"exact energy: {np.linalg.eigvalsh(hamiltonian)[0]:.6f}")
