"""Two-qubit unitaries in the fewest CX gates.

Each is exp(i (a XX + b YY + c ZZ)) between one-qubit gates. That takes three CX gates,
or two if a coefficient is zero (Shende, Markov and Bullock, quant-ph/0308033).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .spectrum import diagonalize
from .steps import IDENTITY, ROUNDING, H, Matrix, Reals, Recorder, X, Z

Y: Matrix = 1j * X @ Z
S: Matrix = np.diag([1, 1j])
_PAIRS: list[Matrix] = [np.kron(pauli, pauli).astype(complex) for pauli in (X, Y, Z)]
# In this basis one-qubit gates are real, and the three pairs are diagonal.
_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / math.sqrt(2)
_SIGNS = np.array([np.diag(_MAGIC.conj().T @ pair @ _MAGIC).real for pair in _PAIRS])
# Conjugating by it takes XX to YY, YY to ZZ and ZZ to XX.
_CYCLE = np.kron(H @ S.conj(), H @ S.conj())


class _Cartan(NamedTuple):
    after: Matrix
    coefficients: Reals
    """Of XX, YY and ZZ, each at most pi / 4 in size."""
    before: Matrix

    def count_cx(self) -> int:
        sizes = np.sort(np.abs(self.coefficients))
        if sizes[1] > ROUNDING:
            return 3 if sizes[0] > ROUNDING else 2
        return 0 if sizes[2] < ROUNDING else 1 if sizes[2] > math.pi / 4 - ROUNDING else 2


def _exp(angle: float, involution: Matrix) -> Matrix:
    return math.cos(angle) * np.eye(len(involution)) + 1j * math.sin(angle) * involution


def _decompose(unitary: Matrix) -> _Cartan:
    magic = _MAGIC.conj().T @ unitary @ _MAGIC
    phases, right = diagonalize(magic.T @ magic, is_symmetric=True)
    phases = phases / 2
    right[:, 0] *= np.sign(np.linalg.det(right).real)
    if (np.linalg.det(magic) * np.exp(-1j * phases.sum())).real < 0:
        phases[0] += math.pi
    left = magic @ right * np.exp(1j * (phases.mean() - phases))
    after = _MAGIC @ left @ _MAGIC.conj().T
    coefficients = _SIGNS @ phases / 4
    for i, pair in enumerate(_PAIRS):
        # Right angles are products of one-qubit gates.
        shift = round(coefficients[i] * 2 / math.pi) * math.pi / 2
        coefficients[i] -= shift
        after = after @ _exp(shift, pair)
    return _Cartan(after, coefficients, _MAGIC @ right.T @ _MAGIC.conj().T)


def split_product(unitary: Matrix) -> tuple[Matrix, Matrix]:
    """Return the factors on the highest qubit and on the rest, if `unitary` is a product."""
    half = len(unitary) // 2
    blocks = unitary.reshape(2, half, 2, half).transpose(0, 2, 1, 3).reshape(4, -1)
    norms = np.linalg.norm(blocks, axis=1)
    rest = blocks[norms.argmax()] * (math.sqrt(half) / norms.max())
    return (blocks @ rest.conj() / half).reshape(2, 2), rest.reshape(half, half)


def _record(cartan: _Cartan, low: int, high: int, out: Recorder) -> None:
    def turn(upper: Matrix, lower: Matrix) -> None:
        out.turn(upper, high)
        out.turn(lower, low)

    after, coefficients, before = cartan
    count = cartan.count_cx()
    if count == 0:
        return turn(*split_product(after @ before))
    sizes = np.abs(coefficients)
    for _ in range((2 - sizes.argmax() if count == 1 else 1 - sizes.argmin()) % 3):
        after, before = after @ _CYCLE.conj().T, _CYCLE @ before
        coefficients = np.roll(coefficients, 1)
    a, b, c = coefficients
    turn(*split_product(before))
    if count == 1:
        turn(IDENTITY, H)
        out.cx(high, low)
        turn(_exp(c, Z) * np.exp(-1j * c), _exp(c, Z) @ H)
    else:
        if count == 3:
            turn(IDENTITY, S.conj())
            out.cx(high, low)
            turn(_exp(-b, X) @ S, H @ S)
        out.cx(high, low)
        turn(_exp(a, X), _exp(c, Z) @ (H if count == 3 else IDENTITY))
        out.cx(high, low)
    turn(*split_product(after))


def record_pair(unitary: Matrix, low: int, high: int, out: Recorder) -> None:
    _record(_decompose(unitary), low, high, out)


def record_pair_but_diagonal(unitary: Matrix, low: int, high: int, out: Recorder) -> Matrix:
    """Record a unitary in two CX gates, and return the diagonal gate that has to follow."""
    # Two suffice if the trace of this product is real, which a turn about ZZ brings about.
    product = np.diag(unitary @ _PAIRS[1] @ unitary.T @ _PAIRS[1])
    product = product / np.sqrt(np.linalg.det(unitary))
    slope = product[0] + product[3] - (product[1] + product[2]).conjugate()
    rest = _exp(np.angle(slope) / 2, _PAIRS[2])
    options = [(_decompose(rest.conj() @ unitary), rest)]
    if abs(slope.imag) < 1e-6:
        options.append((_decompose(unitary), np.eye(4, dtype=complex)))
    cartan, rest = min(options, key=lambda option: option[0].count_cx())
    _record(cartan, low, high, out)
    return rest
