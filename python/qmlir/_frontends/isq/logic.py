"""Boolean functions as networks of AND and XOR, and reversible circuits for them.

A signal is a parity of nodes, kept as a bit mask: bit 0 is the constant 1, then come the
inputs, then the AND nodes. So XOR and NOT cost nothing until a signal is used.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Flip(NamedTuple):
    """An X gate that acts when each control qubit is in its state."""

    controls: tuple[tuple[int, int], ...]
    target: int


def ones(mask: int) -> Iterator[int]:
    """Yield the positions of the bits that are set, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _conjunction(factors: Sequence[int], target: int, qubits: dict[int, int]) -> list[Flip]:
    """Flip `target` where all factors are 1.

    That is a linear system. Once it is reduced, each equation has a node of its own,
    which can hold the equation's parity for the time of one multiply controlled gate.
    """
    rows: dict[int, int] = {}
    pivots = seen = 0
    for factor in factors:
        row = factor ^ 1
        for pivot in ones(row & pivots):
            row ^= rows[pivot]
        if row == 1:
            return []
        if row:
            pivot = row.bit_length() - 1
            if seen >> pivot & 1:
                rows = {p: r ^ row if r >> pivot & 1 else r for p, r in rows.items()}
            rows[pivot], pivots, seen = row, pivots | 1 << pivot, seen | row
    parities = [
        Flip(((qubits[node], 1),), qubits[pivot])
        for pivot, row in rows.items()
        for node in ones(row & ~1 & ~(1 << pivot))
    ]
    controls = tuple((qubits[pivot], row & 1) for pivot, row in sorted(rows.items()))
    return [*parities, Flip(controls, target), *reversed(parities)]


class Network:
    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self._nodes: dict[tuple[int, int], int] = {}

    def input(self, number: int) -> int:
        return 2 << number

    def both(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        if a == 0 or a ^ b == 1:
            return 0
        if a in (1, b):
            return b
        return 1 << self._nodes.setdefault((a, b), 1 + self.inputs + len(self._nodes))

    def circuit(self, outputs: Sequence[int]) -> tuple[list[Flip], list[Flip], int]:
        """Return the gates that compute the ancillas, those that write the outputs, and the
        number of ancillas. Qubits are numbered as inputs, outputs and ancillas.

        An AND that is used once needs no ancilla if it feeds another AND or an output.
        """
        operands = {node: pair for pair, node in self._nodes.items()}
        uses = Counter(node for output in outputs for node in ones(output))
        for node in reversed(operands):
            if node in uses:
                uses.update(inner for signal in operands[node] for inner in ones(signal))

        factors = {node: list(pair) for node, pair in operands.items() if node in uses}
        for node in list(factors):
            merged: list[int] = []
            for signal in factors[node]:
                inner = signal.bit_length() - 1
                if signal == 1 << inner and inner in factors and uses[inner] == 1:
                    merged, shorter = sorted((merged, factors.pop(inner)), key=len, reverse=True)
                    merged += shorter
                else:
                    merged.append(signal)
            factors[node] = merged
        direct = {n for output in outputs for n in ones(output) if n in factors and uses[n] == 1}

        qubits = {1 + number: number for number in range(self.inputs)}
        compute: list[Flip] = []
        for node in factors:
            if node not in direct:
                qubits[node] = len(qubits) + len(outputs)
                compute += _conjunction(factors[node], qubits[node], qubits)
        write: list[Flip] = []
        for target, output in enumerate(outputs, self.inputs):
            for node in ones(output):
                write += _conjunction(
                    factors[node] if node in direct else [1 << node], target, qubits
                )
        return compute, write, len(qubits) - self.inputs
