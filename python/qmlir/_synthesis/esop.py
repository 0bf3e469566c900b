"""Writes a truth table as an exclusive sum of few products.

The start is the best pseudo-Kronecker form of each output (Drechsler, IEEE Transactions
on Computers 48, 1999). Pairs of products are then rewritten, so that they merge with
others (Mishchenko and Perkowski, Reed-Muller Workshop 2001).
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

_EXACT_INPUTS = 12
"""Above these, the expansion of an input is guessed instead of tried in all three ways."""
_WORK = 2_000_000
"""The most products that rewriting looks at."""
_IDLE_ROUNDS = 3

# A product has two bits for each input, for the values that it allows, and the mask of
# its outputs above them. Adding two that differ in one such field adds the fields.
_IS_ZERO, _IS_ONE, _IS_FREE = 1, 2, 3

_Part = tuple[int, int]
"""A literal, and the truth table that it multiplies."""


class _Expansions:
    """Truth tables are integers, whose bit i is the value at i."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, int], tuple[int, int, Sequence[_Part]]] = {}

    def _best(self, table: int, inputs: int) -> tuple[int, int, Sequence[_Part]]:
        """Return the numbers of products and literals, and the split of the highest input."""
        if table == 0 or inputs == 0:
            return table, 0, ()
        if (table, inputs) not in self._known:
            half = 1 << (inputs - 1)
            low, high = table & ((1 << half) - 1), table >> half
            splits = [
                ((_IS_FREE, low), (_IS_ONE, low ^ high)),
                ((_IS_FREE, high), (_IS_ZERO, low ^ high)),
                ((_IS_ZERO, low), (_IS_ONE, high)),
            ]
            if inputs > _EXACT_INPUTS:
                splits = [min(splits, key=lambda split: sum(_spread(t, half) for _, t in split))]
            options = [self._measure(split, inputs - 1) for split in splits]
            self._known[table, inputs] = min(options, key=lambda option: option[:2])
        return self._known[table, inputs]

    def _measure(self, split: Sequence[_Part], inputs: int) -> tuple[int, int, Sequence[_Part]]:
        products = literals = 0
        for literal, table in split:
            count, size, _ = self._best(table, inputs)
            products += count
            literals += size + (count if literal != _IS_FREE else 0)
        return products, literals, split

    def products(self, table: int, inputs: int) -> Iterator[int]:
        if table and inputs == 0:
            yield 0
        for literal, part in self._best(table, inputs)[2]:
            for product in self.products(part, inputs - 1):
                yield product | literal << 2 * (inputs - 1)


def _spread(table: int, size: int) -> int:
    """Return how far a table is from a constant."""
    return min(table.bit_count(), size + 1 - table.bit_count())


class _Sum:
    """Products of which no two differ in a single field."""

    def __init__(self, inputs: int, outputs: int) -> None:
        self.fields = [3 << 2 * i for i in range(inputs)] + [((1 << outputs) - 1) << 2 * inputs]
        self.products: dict[int, None] = {}
        self._low_bits = (4**inputs - 1) // 3
        # No field of a product is zero, so these keys tell which one is left out.
        self._by_rest: dict[int, int] = {}

    def _remove(self, product: int) -> None:
        del self.products[product]
        for field in self.fields:
            del self._by_rest[product & ~field]

    def add(self, product: int) -> None:
        for field in self.fields:
            if other := self._by_rest.get(product & ~field):
                self._remove(other)
                return self.add(product ^ other & field) if other != product else None
        self.products[product] = None
        for field in self.fields:
            self._by_rest[product & ~field] = product

    def freedom(self, *products: int) -> int:
        """Return how many inputs the products do not depend on."""
        return sum((product & product >> 1 & self._low_bits).bit_count() for product in products)

    def _rewrite(self, a: int, b: int, first: int, second: int) -> None:
        """Replace two products that differ in two fields by two others, unless that is worse."""
        self._remove(a)
        self._remove(b)

        def worth(pair: tuple[int, int]) -> tuple[bool, int]:
            merges = any(p & ~field in self._by_rest for p in pair for field in self.fields)
            return merges, self.freedom(*pair)

        pairs = [(a ^ b & first, b ^ a & second), (a ^ b & second, b ^ a & first), (a, b)]
        for product in max(pairs, key=worth):
            self.add(product)

    def improve(self) -> None:
        work = idle = 0
        while idle < _IDLE_ROUNDS and work < _WORK:
            before = len(self.products), -self.freedom(*self.products)
            for first, second in itertools.combinations(self.fields, 2):
                if (work := work + len(self.products)) > _WORK:
                    return
                seen: dict[int, int] = {}
                for product in list(self.products):
                    other = seen.setdefault(product & ~(first | second), product)
                    if other != product and other in self.products and product in self.products:
                        self._rewrite(other, product, first, second)
            gained = (len(self.products), -self.freedom(*self.products)) < before
            idle = 0 if gained else idle + 1


def minimize(table: Sequence[int], inputs: int) -> list[tuple[int, int, int]]:
    """Return products as (care, value, outputs), all of them bit masks.

    `table[x]` is the exclusive or of `outputs` over those with `x & care == value`.
    """
    if len(table) != 1 << inputs or min(table) < 0:
        raise ValueError("a truth table takes a natural number for each value of its inputs")
    outputs = max(table).bit_length()
    expansions, total = _Expansions(), _Sum(inputs, outputs)
    for output in range(outputs):
        column = int("".join("01"[value >> output & 1] for value in reversed(table)), 2)
        for product in expansions.products(column, inputs):
            total.add(product | 1 << 2 * inputs + output)
    total.improve()

    def mask(product: int, literal: int) -> int:
        return sum(1 << i for i in range(inputs) if product >> 2 * i & 3 == literal)

    return sorted(
        (
            mask(product, _IS_ZERO) | mask(product, _IS_ONE),
            mask(product, _IS_ONE),
            product >> 2 * inputs,
        )
        for product in total.products
    )
