"""Puts the values of an XOR-AND graph on qubits.

A live value is not tied to one qubit: it is the parity of a set of them, its form. So an XOR
costs nothing until an AND needs its operand on a single qubit. CX gates then gather it in
place, and the forms of the other values follow. A NOT is only noted, until an AND or an output
needs the other polarity. Only an AND takes a new qubit, and not even then if it can be added
to a qubit that nothing else needs.

An AND is an `rccx`, which has 4 T gates and is a Toffoli gate up to phases of the basis states.
Those cancel when the gates are undone, and no measurement of the outputs can see them.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from .graph import AND, XOR, Graph

Gate = tuple[str, tuple[int, ...]]

_QUBIT_PRICE = 6
"""How many CX gates it is worth to save a qubit."""
_MAX_USERS = 24
"""A qubit that more values than this rest on is not changed for good. This keeps time linear."""


class Sum(NamedTuple):
    """A node as the XOR of other nodes, and of ANDs of literals that only it uses."""

    node: int
    terms: list[int]
    products: list[tuple[int, int]]


def _sums(graph: Graph, nodes: list[int], uses: Mapping[int, int]) -> Iterator[Sum]:
    kinds, left, right = graph.kinds, graph.left, graph.right
    in_sums = {side[n] >> 1 for n in nodes if kinds[n] == XOR for side in (left, right)}
    inner = {node for node in nodes if uses[node] == 1 and node in in_sums}
    for root in nodes:
        if root in inner:
            continue
        total, stack = Sum(root, [], []), [root]
        while stack:
            node = stack.pop()
            if node != root and node not in inner:
                total.terms.append(node)
            elif kinds[node] == AND:
                total.products.append((left[node], right[node]))
            else:
                stack += right[node] >> 1, left[node] >> 1
        yield total


class Placement:
    """One forward run through the logic of `results`, from the nodes that are on qubits."""

    def __init__(
        self,
        graph: Graph,
        results: Sequence[int],
        known: Mapping[int, int],
        first_free: int,
        *,
        fuses: bool = True,
        resets: bool = False,
    ) -> None:
        """Without `fuses`, each AND has a new qubit. With `resets`, spent qubits are reused."""
        nodes = graph.cone(results, known)
        self.uses = dict(graph.count_uses(nodes, results))
        self.sums = _sums(graph, nodes, dict(self.uses))
        self.gates: list[Gate] = []
        self.next_free = first_free
        self._fuses = fuses
        self._resets = resets
        # The qubits that no form has, in order.
        self._spent: dict[int, None] = {}
        self._forms: dict[int, set[int]] = {0: set()}
        self._users: dict[int, set[int]] = {}
        # The nodes that are the negation of their form, and the qubits that are negated for now.
        self._negated: set[int] = set()
        self._flipped: set[int] = set()
        for node in self.uses:
            if node in known:
                self._forms[node], self._users[known[node]] = {known[node]}, {node}

    # Gates

    def _cx(self, control: int, target: int) -> None:
        self.gates.append(("cx", (control, target)))
        if control in self._flipped:
            self._flipped ^= {target}

    def _orient(self, qubit: int, literal: int) -> None:
        """Make a qubit that holds a literal or its negation hold the literal."""
        if self._is_negated(literal) != (qubit in self._flipped):
            self.gates.append(("x", (qubit,)))
            self._flipped ^= {qubit}

    def _is_negated(self, literal: int) -> bool:
        return (literal >> 1 in self._negated) != literal & 1

    def _fresh(self, busy: Collection[int] = ()) -> int:
        for qubit in reversed(self._spent):
            if qubit not in busy:
                del self._spent[qubit]
                self.gates.append(("reset", (qubit,)))
                self._flipped.discard(qubit)
                return qubit
        self._users[self.next_free] = set()
        self.next_free += 1
        return self.next_free - 1

    # Forms

    def _toggle(self, node: int, qubits: set[int], is_negated: bool = False) -> None:
        users, only = self._users, {node}
        self._forms[node] ^= qubits
        for qubit in qubits:
            users[qubit] ^= only
        if is_negated:
            self._negated ^= {node}

    def _add(self, node: int, literal: int) -> None:
        self._toggle(node, self._forms[literal >> 1], self._is_negated(literal))

    def _drop(self, node: int) -> None:
        form = self._forms.pop(node)
        for qubit in form:
            self._users[qubit].remove(node)
        if self._resets:
            self._note_spent(form)

    def _note_spent(self, qubits: set[int]) -> None:
        self._spent.update((qubit, None) for qubit in sorted(qubits) if not self._users[qubit])

    def release(self, node: int) -> None:
        """Count one use of a node as done."""
        left = self.uses[node] = self.uses[node] - 1
        if left == 0:
            self._drop(node)

    def _best_pivot(self, node: int, fixed: Collection[int]) -> tuple[float, int]:
        """Return the qubit on which gathering lengthens the other forms least, and by how much."""
        form, forms, users = self._forms[node], self._forms, self._users
        best: tuple[float, int] = float("inf"), -1
        candidates = sorted([(len(users[qubit]), qubit) for qubit in form if qubit not in fixed])
        if candidates and candidates[0][0] == 1:
            return 0, candidates[0][1]
        for count, pivot in candidates[:4]:
            if count > _MAX_USERS:
                break
            others = [forms[user] for user in users[pivot] if user != node]
            shared = sum([len(form & other) for other in others])
            best = min(best, ((len(form) + 1) * len(others) - 2 * shared, pivot))
        return best

    def _gather(self, node: int, pivot: int) -> None:
        rest = self._forms[node] - {pivot}
        users = self._users[pivot]
        for qubit in sorted(rest):
            self._cx(qubit, pivot)
            self._users[qubit] ^= users
        for user in users:
            self._forms[user] ^= rest
        if self._resets:
            self._note_spent(rest)

    def _copy(self, node: int) -> int:
        """Move a value to a new qubit."""
        target = self._fresh()
        for qubit in sorted(self._forms[node]):
            self._cx(qubit, target)
        self._drop(node)
        self._forms[node], self._users[target] = {target}, {node}
        return target

    def _settle(self, node: int, fixed: Collection[int] = ()) -> None:
        """Put a value on one qubit for good, if its uses would otherwise cost more."""
        size = len(self._forms[node])
        if size > 1:
            growth, pivot = self._best_pivot(node, fixed)
            saving = (size - 1) * (2 * self.uses[node] - 1)
            # Where qubits come back, a long form only keeps them from doing so.
            price = 0 if self._resets else _QUBIT_PRICE
            if growth <= min(saving, price):
                self._gather(node, pivot)
            elif saving > price:
                self._copy(node)

    # ANDs

    def _controls(self, a: int, b: int) -> tuple[int, int, list[tuple[int, int]]]:
        """Put two independent literals on a qubit each. Also return the CX gates to undo."""
        self._settle(a >> 1)
        first = self._forms[a >> 1]
        self._settle(b >> 1, first if len(first) == 1 else ())
        forms = [set(self._forms[a >> 1]), set(self._forms[b >> 1])]
        borrowed = []
        for form, other in forms, forms[::-1]:
            if len(form) > 1:
                pivot = min(form - other or form)
                borrowed += [(qubit, pivot) for qubit in sorted(form) if qubit != pivot]
                if pivot in other:
                    other ^= form - {pivot}
                form &= {pivot}
        for control, target in borrowed:
            self._cx(control, target)
        (p,), (q,) = forms
        self._orient(p, a)
        self._orient(q, b)
        return p, q, borrowed

    def _as_literal(self, a: int, b: int) -> int | None:
        """Return the AND as a literal, if its operands turn out to be constant or alike."""
        for one, other in (a, b), (b, a):
            if not self._forms[one >> 1]:
                return other if self._is_negated(one) else 0
        if self._forms[a >> 1] == self._forms[b >> 1]:
            return a if self._is_negated(a) == self._is_negated(b) else 0
        return None

    def _multiply(self, node: int, a: int, b: int, target: int | None) -> None:
        """Add an AND to the qubit `target`, or else to `node`."""
        literal = self._as_literal(a, b)
        if literal is not None:
            self._add(node, literal)
            self.release(a >> 1)
            self.release(b >> 1)
            return
        p, q, borrowed = self._controls(a, b)
        self.release(a >> 1)
        self.release(b >> 1)
        if target is not None:
            self.gates.append(("ccx", (p, q, target)))
        else:
            busy = {p, q}.union(*borrowed)
            own = self._forms[node] if self._fuses else ()
            target = next((t for t in own if len(self._users[t]) == 1 and t not in busy), None)
            if target is None:
                target = self._fresh(busy)
                self._toggle(node, {target})
            self.gates.append(("rccx", (p, q, target)))
        for control, pivot in reversed(borrowed):
            self._cx(control, pivot)

    # Whole values

    def compute(self, total: Sum, target: int | None = None) -> None:
        """Make a node live. With a `target`, its ANDs go to that qubit and not to the node."""
        node, terms, products = total
        form = self._forms[node] = set()
        for term in terms:
            form ^= self._forms[term]
            if term in self._negated:
                self._negated ^= {node}
        for qubit in form:
            self._users[qubit].add(node)
        for term in terms:
            self.release(term)
        for a, b in products:
            self._multiply(node, a, b, target)
        if self.uses[node] > 1 or self._resets:
            self._settle(node)

    def add_to(self, literal: int, target: int) -> None:
        """Add a live value to a qubit outside the forms, as one of its uses."""
        form = self._forms[literal >> 1]
        self.gates += [("cx", (qubit, target)) for qubit in sorted(form)]
        if self._is_negated(literal) != len(form & self._flipped) % 2:
            self.gates.append(("x", (target,)))
        self.release(literal >> 1)

    def expose(self, literals: Iterable[int]) -> list[int]:
        """Put each live value on a qubit of its own. Nothing can be computed afterwards."""
        qubits: dict[int, int] = {}
        for number, literal in enumerate(literals, 1):
            node = -number
            self._forms[node] = set()
            self._add(node, literal)
            self.release(literal >> 1)
            growth, pivot = self._best_pivot(node, qubits)
            if growth <= _QUBIT_PRICE:
                self._gather(node, pivot)
            else:
                pivot = self._copy(node)
            qubits[pivot] = 2 * node
        for qubit, literal in qubits.items():
            self._orient(qubit, literal)
        return list(qubits)
