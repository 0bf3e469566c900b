"""Unitaries of any size, by the quantum Shannon decomposition.

A unitary is four smaller ones around three multiplexed Z rotations of its highest qubit
(Shende, Bullock and Markov, quant-ph/0406176). Two of those hand their last CX gate to
the part between them (Krol and Al-Ars, arXiv:2403.13692), and each two-qubit part hands
a diagonal gate to the next. That makes 22/48 4^n - 3/2 2^n + 5/3 CX gates.
"""

from __future__ import annotations

import numpy as np

from .multiplexors import diagonal, multiplexor, open_multiplexor
from .spectrum import diagonalize
from .steps import H, Matrix, Reals, Recorder, Step, count_cx, is_zero
from .two_qubits import record_pair, record_pair_but_diagonal, split_product


def _demultiplex(low: Matrix, high: Matrix) -> tuple[Matrix, Reals, Matrix]:
    """Write a choice between two unitaries as one before and one after Z rotations."""
    phases, after = diagonalize(low @ high.conj().T)
    return after, -phases, np.exp(0.5j * phases)[:, None] * after.conj().T @ high


def _signs(mask: int, size: int) -> Reals:
    return np.array([1.0 - 2 * ((index & mask).bit_count() & 1) for index in range(size)])


def _raise_qubit(unitary: Matrix, position: int) -> Matrix:
    """Renumber the qubits so that the one at `position` is the highest."""
    order = np.arange(len(unitary)).reshape(-1, 2, 1 << position).transpose(1, 0, 2).ravel()
    return unitary[np.ix_(order, order)]


class _Shannon:
    def __init__(self, qubits: list[int], out: Recorder) -> None:
        self.qubits = qubits
        self.out = out
        # A diagonal gate on the lowest two qubits that is still to be applied. Between
        # two-qubit parts those are only ever controls, so it can wait.
        self.owed: Matrix = np.eye(4, dtype=complex)

    def record(self, unitary: Matrix, is_last: bool = False) -> None:
        top = len(unitary).bit_length() - 2
        if top == 1 and is_last:
            return record_pair(unitary @ self.owed, self.qubits[0], self.qubits[1], self.out)
        if top == 1:
            self.owed = record_pair_but_diagonal(
                unitary @ self.owed, self.qubits[0], self.qubits[1], self.out
            )
            return
        half = len(unitary) // 2
        single, rest = split_product(unitary)
        if is_zero(np.kron(single, rest) - unitary):
            self.out.turn(single, self.qubits[top])
            self.record(rest, is_last)
        elif is_zero(unitary[:half, half:]):
            self.record_choice(unitary[:half, :half], unitary[half:, half:], is_last)
        else:
            self.record_general(unitary, top, is_last)

    def record_choice(self, low: Matrix, high: Matrix, is_last: bool = False) -> None:
        top = len(low).bit_length() - 1
        after, angles, before = _demultiplex(low, high)
        self.record(before)
        self.out.add(*multiplexor("rz", angles, self.qubits[:top], self.qubits[top]))
        self.record(after, is_last)

    def record_general(self, unitary: Matrix, top: int, is_last: bool) -> None:
        from scipy.linalg import cossin

        half, controls, target = 1 << top, self.qubits[:top], self.qubits[top]
        left, angles, right = cossin(unitary, p=half, q=half, separate=True)
        last, closing_angles, inner_left = _demultiplex(left[0], 1j * left[1])
        inner_right, opening_angles, first = _demultiplex(right[0], -1j * right[1])
        opening, opening_mask = open_multiplexor("rz", opening_angles, controls, target)
        closing, closing_mask = open_multiplexor("rz", closing_angles, controls, target)
        # Past a Hadamard gate, the CX gates that were left out are signs.
        low = inner_left * np.exp(-1j * angles) @ inner_right
        high = inner_left * np.exp(1j * angles) @ inner_right
        high = _signs(closing_mask, half)[:, None] * high * _signs(opening_mask, half)

        self.record(first)
        self.out.add(*opening)
        self.out.turn(H, target)
        self.record_choice(low, high)
        self.out.turn(H, target)
        self.out.add(*reversed(closing))
        self.record(last, is_last)


def _record_dense(unitary: Matrix, qubits: list[int], out: Recorder) -> None:
    """Split off the qubits that stand alone, and put one that only controls on top."""
    if len(qubits) == 1:
        return out.turn(unitary, qubits[0])
    chosen = unitary, qubits
    for position, qubit in enumerate(qubits):
        raised, others = _raise_qubit(unitary, position), qubits[:position] + qubits[position + 1 :]
        single, rest = split_product(raised)
        if is_zero(np.kron(single, rest) - raised):
            out.turn(single, qubit)
            return _record_dense(rest, others, out)
        if is_zero(raised[: len(rest), len(rest) :]):
            chosen = raised, [*others, qubit]
    _Shannon(chosen[1], out).record(chosen[0], is_last=True)


def _permute(images: list[int], size: int) -> list[Step]:
    """Return controlled X gates that take each basis state to its image.

    The states are put in place in rising order, by gates that leave the earlier ones
    alone (Miller, Maslov and Dueck, DAC 2003).
    """
    current = np.array(images)
    steps = []
    for state in range(len(images)):
        for is_setting in (True, False):
            for bit in range(size):
                image = int(current[state])
                if (state >> bit & 1, image >> bit & 1) != (is_setting, not is_setting):
                    continue
                mask = image & ~(1 << bit)
                for spare in range(size):
                    if mask & ~(1 << spare) >= state:
                        mask &= ~(1 << spare)
                current[current & mask == mask] ^= 1 << bit
                controls = tuple(i for i in range(size) if mask >> i & 1)
                steps.append(Step("x", (), (*controls, bit), (1,) * len(controls)))
    return steps[::-1]


def synthesize(unitary: Matrix) -> list[Step]:
    """Return gates whose product is `unitary`, global phase included."""
    size = len(unitary).bit_length() - 1
    qubits = list(range(size))
    options = []
    images = np.abs(unitary).argmax(axis=0)
    entries = unitary[images, np.arange(len(unitary))]
    if size != 1 and is_zero(np.sort(np.abs(unitary), axis=0)[:-1]):
        phases = np.angle(entries * np.exp(-1e-9j)) + 1e-9
        options.append(diagonal(phases, qubits) + _permute(images.tolist(), size))
    # A long decomposition is not worth trying against a short permutation.
    if not options or (size > 0 and count_cx(options[0]) > 4**size // 16):
        out = Recorder()
        _record_dense(unitary, qubits, out)
        options.append(out.finish())
    return min(options, key=count_cx)
