"""Boolean functions as networks of AND and XOR, and reversible circuits for them.

A signal is a parity of nodes, kept as a bit mask: bit 0 is the constant 1, then come the
inputs, then the AND nodes. So XOR and NOT cost nothing until a signal is used.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Sequence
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


def _common_tails(signals: Sequence[int]) -> dict[int, int]:
    """Return for each node the earlier ones that are in every signal that it is in.

    A node's ancilla takes them in, so a carry chain needs few CX gates for each bit.
    """
    tails: dict[int, int] = {}
    for signal in signals:
        for node in ones(signal & ~1):
            tails[node] = tails.get(node, (1 << node) - 2) & signal
    return tails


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

        tails = _common_tails([*outputs, *(x for some in factors.values() for x in some)])
        held = {node: 1 << node | tails[node] for node in factors if node not in direct}
        qubits = {1 + number: number for number in range(self.inputs)}
        qubits |= {node: qubit for qubit, node in enumerate(held, self.inputs + len(outputs))}
        held_nodes = sum(1 << node for node in held)

        def in_qubits(signal: int) -> int:
            nodes = 0
            while left := signal & held_nodes:
                node = left.bit_length() - 1
                nodes, signal = nodes | 1 << node, signal ^ held[node]
            return nodes | signal

        def add(signal: int, target: int, ands: Container[int]) -> Iterator[Flip]:
            for node in ones(signal):
                terms = list(map(in_qubits, factors[node])) if node in ands else [1 << node]
                yield from _conjunction(terms, target, qubits)

        compute: list[Flip] = []
        for node in held:
            compute += add(1 << node | in_qubits(tails[node]), qubits[node], [node])
        write: list[Flip] = []
        for target, output in enumerate(outputs, self.inputs):
            write += add(in_qubits(output), target, direct)
        return compute, write, len(held)
