"""Removes AND nodes by rebuilding each piece of logic that has at most three inputs.

A function of three bits is a product of at most three parities, plus a parity, so it needs at
most two ANDs. A majority or a multiplexer needs one, and an XOR that was spelled out in ANDs
needs none. This is the cut rewriting of Testa, Soeken, Amarù and De Micheli, "Reducing the
multiplicative complexity in logic networks" (2019), for the smallest cuts.
"""

from __future__ import annotations

import functools
import itertools
from collections import Counter
from typing import NamedTuple

from .graph import AND, Graph

_MAX_CUTS = 8
_MAX_PIECE = 24
_MAX_HEIGHT = 7
_MAX_ROUNDS = 6
_TABLES = (0xAA, 0xCC, 0xF0, 0xFF)
"""The truth tables of three variables and of true. A parity is a mask of these."""


class _Recipe(NamedTuple):
    factors: tuple[int, ...]
    addend: int


@functools.cache
def _recipes() -> dict[int, _Recipe]:
    """Return, for each truth table, the recipe with the fewest ANDs and then XORs."""
    tables = [0]
    for table in _TABLES:
        tables += [table ^ other for other in tables]
    products = [(), *itertools.combinations(range(1, 16), 2)]
    products += itertools.product((1, 9), (2, 10), (4, 12))
    candidates = [_Recipe(factors, addend) for factors in products for addend in range(16)]
    candidates.sort(key=lambda r: (len(r[0]), sum((m & 7).bit_count() for m in (*r[0], r[1]))))
    recipes: dict[int, _Recipe] = {}
    for recipe in candidates:
        product = 0xFF if recipe.factors else 0
        for factor in recipe.factors:
            product &= tables[factor]
        recipes.setdefault(product ^ tables[recipe.addend], recipe)
    return recipes


def _try_cut(
    graph: Graph, root: int, leaves: list[int], uses: Counter[int]
) -> tuple[int, _Recipe] | None:
    """Return how many ANDs a recipe over `leaves` saves."""
    piece = graph.cone([2 * root], leaves)
    if len(piece) > _MAX_PIECE:
        return None
    tables = dict(zip(leaves, _TABLES, strict=False))
    for node in piece:
        a, b = graph.left[node], graph.right[node]
        x, y = tables[a >> 1] ^ 0xFF * (a & 1), tables[b >> 1] ^ 0xFF * (b & 1)
        tables[node] = x & y if graph.kinds[node] == AND else x ^ y
    freed = 0
    lost = dict.fromkeys(tables, 0)
    for node in reversed(piece):
        if node == root or lost[node] == uses[node]:
            freed += graph.kinds[node] == AND
            lost[graph.left[node] >> 1] += 1
            lost[graph.right[node] >> 1] += 1
    recipe = _recipes()[tables[root]]
    return freed - max(len(recipe.factors) - 1, 0), recipe


def _promising(graph: Graph, nodes: list[int], uses: Counter[int]) -> list[int]:
    """Return the nodes that have two ANDs to themselves, and those a little below them."""
    kinds, left, right = graph.kinds, graph.left, graph.right
    private, reach = [0] * len(graph), [0] * len(graph)
    for node in nodes:
        ands = (kinds[node] == AND) + private[left[node] >> 1] + private[right[node] >> 1]
        private[node] = ands if uses[node] == 1 else 0
        reach[node] = _MAX_HEIGHT if ands > 1 else 0
    for node in reversed(nodes):
        if reach[node] > 1:
            for operand in left[node] >> 1, right[node] >> 1:
                reach[operand] = max(reach[operand], reach[node] - 1)
    return [node for node in nodes if reach[node]]


def _find(
    graph: Graph, nodes: list[int], results: list[int]
) -> dict[int, tuple[list[int], _Recipe]]:
    """Return the nodes that are worth rebuilding, with their leaves and recipes."""
    kinds, left, right = graph.kinds, graph.left, graph.right
    uses = graph.count_uses(nodes, results)
    nodes = _promising(graph, nodes, uses)
    waiting = graph.count_uses(nodes, ())
    # A cut has the number of gates and of ANDs above its leaves, counted as if in a tree.
    cuts: dict[int, dict[frozenset[int], tuple[int, int]]] = {}
    found = {}
    for node in nodes:
        sides = []
        for operand in left[node] >> 1, right[node] >> 1:
            if operand not in cuts:
                sides.append({frozenset((operand,)): (0, 0)})
            else:
                waiting[operand] -= 1
                sides.append(cuts[operand] if waiting[operand] else cuts.pop(operand))
        own = cuts[node] = {frozenset((node,)): (0, 0)}
        is_and, best = kinds[node] == AND, 0
        for a, (size_a, ands_a) in sides[0].items():
            for b, (size_b, ands_b) in sides[1].items():
                cut = a | b
                if len(cut) > 3 or cut in own or size_a + size_b > 4 * _MAX_PIECE:
                    continue
                ands = ands_a + ands_b + is_and
                if len(own) < _MAX_CUTS:
                    own[cut] = size_a + size_b + 1, ands
                # Operands without a common leaf have nothing to save by meeting.
                if ands > 1 and not a.isdisjoint(b):
                    leaves = sorted(cut)
                    trial = _try_cut(graph, node, leaves, uses)
                    if trial and trial[0] > best:
                        best, found[node] = trial[0], (leaves, trial[1])
    return found


def _cook(graph: Graph, recipe: _Recipe, leaves: list[int]) -> int:
    def parity(mask: int) -> int:
        return graph.parity(leaf for at, leaf in enumerate(leaves) if mask >> at & 1) ^ mask >> 3

    product = graph.all([parity(factor) for factor in recipe.factors]) if recipe.factors else 0
    return graph.xor(product, parity(recipe.addend))


def reduce_ands(graph: Graph, num_inputs: int, results: list[int]) -> tuple[Graph, list[int]]:
    """Return equivalent logic with no more ANDs. The inputs are the first leaves of both."""
    nodes = graph.cone(results)
    for _ in range(_MAX_ROUNDS):
        found = _find(graph, nodes, results)
        if not found:
            break
        new = Graph()
        image = dict(enumerate([0, *new.leaves(num_inputs)]))
        for node in nodes:
            if node in found:
                leaves, recipe = found[node]
                image[node] = _cook(new, recipe, [image[leaf] for leaf in leaves])
            else:
                a, b = graph.left[node], graph.right[node]
                gate = new.and_ if graph.kinds[node] == AND else new.xor
                image[node] = gate(image[a >> 1] ^ (a & 1), image[b >> 1] ^ (b & 1))
        new_results = [image[result >> 1] ^ (result & 1) for result in results]
        new_nodes = new.cone(new_results)
        before, after = graph.count_ands(nodes), new.count_ands(new_nodes)
        if after < before:
            graph, results, nodes = new, new_results, new_nodes
        if 100 * after > 99 * before:
            break
    return graph, results
