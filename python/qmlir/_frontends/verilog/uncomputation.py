"""Adds the values of a graph to given qubits, and leaves every other qubit as it was.

The plain way is Bennett's: compute, copy the results, and undo. Logic that shares no gates
takes turns on the same ancillas. Where that needs too many, gates buy space, in this order:

1. Cut the logic where few values cross. Compute these onto ancillas and clean up, do the rest,
   and compute them again to clear them (Bennett, "Time/space trade-offs for reversible
   computation", 1989).
2. Compute half of the results at a time.
3. With no ancilla left, borrow qubits in any state (Barenco and others, "Elementary gates for
   quantum computation", 1995). Each level of ANDs then multiplies the gates by up to four.
"""

from __future__ import annotations

import heapq
import itertools
from collections import ChainMap
from collections.abc import Iterable, Mapping

from .graph import AND, XOR, Graph
from .placement import Gate, Placement

Wanted = list[tuple[int, int]]
"""Literals, each with the qubit to add it to."""
Known = Mapping[int, int]
"""The qubit of each node that is on one."""

_BASE_WORK = 300_000
_WORK_PER_NODE = 16


class TooFewAncillasError(Exception):
    """No circuit of a reasonable size was found within the limit."""


class _NothingToBorrowError(TooFewAncillasError):
    """Another choice further up may still work."""


class Uncomputation:
    def __init__(self, graph: Graph, num_qubits: int, limit: int | None, measures: bool) -> None:
        """Ancillas are numbered from `num_qubits`, and there are at most `limit`."""
        self.gates: list[Gate] = []
        self._graph = graph
        self._end = float("inf") if limit is None else num_qubits + limit
        self._measures = measures
        self._work = _BASE_WORK + _WORK_PER_NODE * len(graph)

    def add(self, wanted: Wanted, known: Known, free: int) -> None:
        """Add values to their qubits. The ancillas from `free` on are zero."""
        for group in self._independent(wanted, known):
            if not self._sweep(group, known, free) and not self._cut(group, known, free):
                self._split(group, known, free)

    def _independent(self, wanted: Wanted, known: Known) -> Iterable[Wanted]:
        """Group the values that share gates."""
        graph = self._graph
        nodes = graph.cone((literal for literal, _ in wanted), known)
        self._work -= len(nodes) + 8
        if self._work < 0:
            raise TooFewAncillasError
        parents = {node: node for node in nodes}

        def root(node: int) -> int:
            while parents[node] != node:
                parents[node] = parents[parents[node]]
                node = parents[node]
            return node

        for node in nodes:
            for operand in graph.left[node] >> 1, graph.right[node] >> 1:
                if operand in parents:
                    parents[root(operand)] = node
        groups: dict[int, Wanted] = {}
        for literal, qubit in wanted:
            key = root(literal >> 1) if literal >> 1 in parents else 0
            groups.setdefault(key, []).append((literal, qubit))
        return groups.values()

    def _sweep(self, wanted: Wanted, known: Known, free: int) -> bool:
        """Compute, copy and undo, if there are ancillas enough."""
        literals = [literal for literal, _ in wanted]
        run = Placement(self._graph, literals, known, free, fuses=not self._measures)
        pending: dict[int, Wanted] = {}
        for literal, qubit in wanted:
            if literal < 2 or literal >> 1 in known:
                run.add_to(literal, qubit)
            else:
                pending.setdefault(literal >> 1, []).append((literal, qubit))
        for total in run.sums:
            copies = pending.get(total.node, [])
            # A Toffoli gate onto the result has 7 T gates. An AND has 4, and 4 more to undo it
            # unless a measurement does.
            is_direct = copies and run.uses[total.node] == 1
            if self._measures and run.next_free + len(total.products) <= self._end:
                is_direct = False
            run.compute(total, copies[0][1] if is_direct else None)
            for literal, qubit in copies:
                run.add_to(literal, qubit)
            if run.next_free > self._end:
                return False

        targets = {qubit for _, qubit in wanted}
        done: list[Gate] = []
        for gate in run.gates:
            name, qubits = gate
            self.gates.append(gate)
            if name == "rccx" and self._measures:
                # On a target that was zero, this removes the phase.
                self.gates.append(("sdg", qubits[2:]))
                done.append(("unand", qubits))
            elif done and done[-1] == gate:
                done.pop()
            elif qubits[-1] not in targets:
                done.append(gate)
        self.gates += reversed(done)
        return True

    def _cut(self, wanted: Wanted, known: Known, free: int) -> bool:
        """Keep the values that cross the narrowest place in the middle of the logic."""
        graph = self._graph
        # A parity of known nodes is cheaper to compute again than to keep.
        last_use: dict[int, int] = {}
        for node in graph.cone((literal for literal, _ in wanted), known):
            operands = [
                side[node] >> 1 for side in (graph.left, graph.right) if side[node] >> 1 in last_use
            ]
            if operands or graph.kinds[node] == AND:
                last_use.update(dict.fromkeys([*operands, node], node))
        changes = dict.fromkeys(last_use, 1)
        for end in last_use.values():
            changes[end] -= 1
        widths = itertools.accumulate(changes.values())
        ands = list(itertools.accumulate(int(graph.kinds[node] == AND) for node in last_use))
        places = [
            (width, abs(2 * before - ands[-1]), node)
            for node, width, before in zip(last_use, widths, ands, strict=True)
            if ands[-1] <= 3 * before <= 2 * ands[-1] and 2 * width <= self._end - free
        ]
        if not places:
            return False
        place = min(places)[2]
        kept = [node for node, end in last_use.items() if node <= place < end]
        early = [pair for pair in wanted if pair[0] >> 1 <= place]
        late = [pair for pair in wanted if pair[0] >> 1 > place]
        if not (late and (kept or early)):
            return False
        start = len(self.gates)
        try:
            self._keep(kept, early, late, known, free)
        except _NothingToBorrowError:
            del self.gates[start:]
            return False
        return True

    def _keep(self, kept: list[int], early: Wanted, late: Wanted, known: Known, free: int) -> None:
        """Add `early`, and then `late` while the `kept` nodes are on ancillas."""
        qubits = {node: qubit for qubit, node in enumerate(kept, free)}
        stores = [(2 * node, qubit) for node, qubit in qubits.items()]
        free += len(kept)
        start = len(self.gates)
        self.add(stores + early, known, free)
        again = self.gates[start:]
        self.add(late, ChainMap(qubits, known), free)  # type: ignore[arg-type]
        if early:
            self.add(stores, known, free)
        else:
            self._repeat(again)

    def _repeat(self, gates: list[Gate]) -> None:
        self._work -= len(gates) // 4
        if self._work < 0:
            raise TooFewAncillasError
        self.gates += gates

    def _split(self, wanted: Wanted, known: Known, free: int) -> None:
        graph = self._graph
        if len(wanted) > 1:
            self.add(wanted[: len(wanted) // 2], known, free)
            self.add(wanted[len(wanted) // 2 :], known, free)
            return
        literal, target = wanted[0]
        if graph.kinds[literal >> 1] == XOR:
            terms = [(2 * node, target) for node in self._terms(literal >> 1, known)]
            self.add([(literal & 1, target)], known, free)
            self.add(terms[: len(terms) // 2], known, free)
            self.add(terms[len(terms) // 2 :], known, free)
            return
        a, b = graph.left[literal >> 1], graph.right[literal >> 1]
        # The larger operand comes first, while most ancillas are free.
        b, a = sorted((a, b), key=lambda operand: len(graph.cone([operand], known)))
        if free < self._end:
            self._keep([a >> 1], [], wanted, known, free)
        else:
            self.add([(literal & 1, target)], known, free)
            self._borrow(a, b, target, known, free)

    def _terms(self, root: int, known: Known) -> list[int]:
        """Return the ANDs and the known nodes that an XOR node is the sum of."""
        graph, terms, heap = self._graph, [], [-root]
        while heap:
            node = -heapq.heappop(heap)
            if heap and heap[0] == -node:
                heapq.heappop(heap)
            elif graph.kinds[node] == XOR and node not in known:
                heapq.heappush(heap, -(graph.left[node] >> 1))
                heapq.heappush(heap, -(graph.right[node] >> 1))
            else:
                terms.append(node)
        return terms

    def _spare(self, literals: list[int], busy: set[int], known: Known, free: int) -> int:
        """Return a qubit that is not busy, and that the logic of `literals` does not read."""
        read = self._graph.count_uses(self._graph.cone(literals, known), literals)
        busy = busy | {known[node] for node in read if node in known}
        for qubit in reversed(range(free)):
            if qubit not in busy:
                return qubit
        raise _NothingToBorrowError

    def _borrow(self, a: int, b: int, target: int, known: Known, free: int) -> None:
        """Add a·b as d·b + (d + a)·b, where d is whatever a spare qubit holds."""
        spare = self._spare([a, b], {target}, known, free) if b >> 1 not in known else None
        if spare is None:
            flip: list[Gate] = [("x", (known[b >> 1],))] * (b & 1)
            self._scale(known[b >> 1], flip, a, target, known, free)
            return
        start = len(self.gates)
        self._scale(spare, [], b, target, known, free)
        self.add([(a, spare)], known, free)
        self._repeat(self.gates[start:])

    def _scale(
        self, control: int, flip: list[Gate], literal: int, target: int, known: Known, free: int
    ) -> None:
        """Add the AND of a literal and a qubit, which the gates `flip` may negate."""
        spare = self._spare([literal], {control, target}, known, free)
        start = len(self.gates)
        self.gates += [*flip, ("ccx", (control, spare, target)), *flip]
        self.add([(literal, spare)], known, free)
        self._repeat(self.gates[start:])
