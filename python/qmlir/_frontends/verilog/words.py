"""Arithmetic on words of literals, lowest bit first, with few AND nodes.

A sum, a comparison and a multiplexer each take one AND for a bit.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .graph import Graph

Word = Sequence[int]

_BITS, _DIGITS = bytes.maketrans(b"01", b"\0\1"), bytes.maketrans(b"\0\1", b"01")


def constant(number: int, width: int) -> Word:
    digits = f"{number & ((1 << width) - 1):0{width}b}"
    return list(digits.encode().translate(_BITS)[::-1][:width])


def number(word: Word, is_signed: bool = False) -> int | None:
    """Return the value of a word, if it is constant."""
    if max(word, default=0) > 1:
        return None
    value = int(b"0" + bytes(word)[::-1].translate(_DIGITS), 2)
    return value - (word[-1] << len(word)) if is_signed else value


def resize(word: Word, width: int, is_signed: bool = False) -> Word:
    return [*word[:width], *[word[-1] if is_signed else 0] * (width - len(word))]


def invert(word: Word) -> Word:
    return [bit ^ 1 for bit in word]


def _trim(word: Word) -> Word:
    """Drop leading zeros."""
    width = len(word)
    while width > 1 and word[width - 1] == 0:
        width -= 1
    return word[:width]


def mux(graph: Graph, select: int, then: Word, otherwise: Word) -> Word:
    if select < 2:
        return then if select else otherwise
    return [graph.mux(select, a, b) for a, b in zip(then, otherwise, strict=True)]


def add(graph: Graph, a: Word, b: Word, carry: int = 0) -> Word:
    if (x := number(b)) is not None and (y := number(a)) is not None and carry < 2:
        return constant(x + y + carry, len(a))
    total = []
    for p, q in zip(a, b, strict=True):
        total.append(graph.xor(graph.xor(p, q), carry))
        carry = graph.majority(p, q, carry)
    return total


def subtract(graph: Graph, a: Word, b: Word) -> Word:
    return add(graph, a, invert(b), 1)


def negate_if(graph: Graph, condition: int, word: Word) -> Word:
    if condition == 0:
        return word
    return add(graph, [graph.xor(bit, condition) for bit in word], [0] * len(word), condition)


def equal(graph: Graph, a: Word, b: Word) -> int:
    same = [graph.xor(p, q) ^ 1 for p, q in zip(a, b, strict=True)]
    return graph.all(list(dict.fromkeys(same)))


def less(graph: Graph, a: Word, b: Word, is_signed: bool) -> int:
    if (x := number(a, is_signed)) is not None and (y := number(b, is_signed)) is not None:
        return int(x < y)
    width = len(a)
    while width > 1 and (a[width - 1], b[width - 1]) == (a[width - 2], b[width - 2]):
        width -= 1
    borrow = 0
    for position in range(width):
        is_sign = is_signed and position == width - 1
        borrow = graph.majority(a[position] ^ 1 ^ is_sign, b[position] ^ is_sign, borrow)
    return borrow


def multiply(graph: Graph, a: Word, b: Word) -> Word:
    width = len(a)
    if (x := number(a)) is not None:
        if (y := number(b)) is not None:
            return constant(x * y, width)
        a, b = b, a
    # Copies of a sign bit together weigh minus the first of them.
    top = width - 1
    while top > 0 and b[top - 1] == b[top]:
        top -= 1
    total = [0] * width
    for shift, bit in enumerate(b[: top + 1]):
        if bit != 0:
            row = [graph.and_(bit, other) for other in a[: width - shift]]
            total[shift:] = (subtract if shift == top else add)(graph, total[shift:], row)
    return total


def divide(graph: Graph, a: Word, b: Word, is_signed: bool) -> tuple[Word, Word]:
    """Return the quotient, rounded towards zero, and the remainder."""
    width = len(a)
    if is_signed:
        quotient, rest = divide(
            graph, negate_if(graph, a[-1], a), negate_if(graph, b[-1], b), False
        )
        return negate_if(graph, graph.xor(a[-1], b[-1]), quotient), negate_if(graph, a[-1], rest)
    if (y := number(b)) and (x := number(a)) is not None:
        return constant(x // y, width), constant(x % y, width)
    a, b = _trim(a), _trim(b)
    # Whether the divisor ends below each position.
    is_short = [1] * (len(b) + 2)
    for position in reversed(range(len(b))):
        is_short[position] = graph.and_(is_short[position + 1], b[position] ^ 1)
    digits, rest = [], []
    for bit in reversed(a):
        rest = [bit, *rest]
        *difference, borrow = subtract(graph, [*rest, 0], [*resize(b, len(rest)), 0])
        digits.append(graph.and_(borrow ^ 1, is_short[len(rest)]))
        rest = mux(graph, digits[-1], difference, rest)[: len(b)]
    return resize(digits[::-1], width), resize(rest, width)


def power(graph: Graph, base: Word, is_signed: bool, exponent: Word, may_be_negative: bool) -> Word:
    width = len(base)
    one = constant(1, width)
    result, square = one, base
    if number(base, is_signed) == 2:
        result = shift_left(graph, one, exponent)
    else:
        for position, bit in enumerate(_trim(exponent)):
            square = multiply(graph, square, square) if position else square
            result = multiply(graph, result, mux(graph, bit, square, one))
    if not may_be_negative:
        return result
    # Only 1 and -1 have a whole reciprocal, and the bits of the exponent keep its parity.
    is_unit = graph.or_(equal(graph, base, one), graph.all(base) if is_signed else 0)
    return mux(graph, graph.and_(exponent[-1], is_unit ^ 1), [0] * width, result)


def shift_right(graph: Graph, word: Word, amount: Word, fill: int = 0) -> Word:
    width = len(word)
    stages = (width - 1).bit_length()
    for stage, bit in enumerate(amount[:stages]):
        if bit != 0:
            word = mux(graph, bit, [*word[1 << stage :], *[fill] * (1 << stage)], word)
    return mux(graph, graph.any(amount[stages:]), [fill] * width, word)


def shift_left(graph: Graph, word: Word, amount: Word) -> Word:
    return shift_right(graph, word[::-1], amount)[::-1]


def look_up(graph: Graph, table: Mapping[int, Word], index: Word, width: int) -> Word:
    """Return the entry whose key has the bits of `index`, or zero if there is none."""
    zero = [0] * width
    used = 0
    while len(table) > 1 and used < len(index):
        table = {
            key: mux(graph, index[used], table.get(2 * key + 1, zero), table.get(2 * key, zero))
            for key in dict.fromkeys(key >> 1 for key in table)
        }
        used += 1
    for key, entry in table.items():
        return mux(graph, equal(graph, index[used:], constant(key, len(index) - used)), entry, zero)
    return zero


def count_ones(graph: Graph, word: Word) -> Word:
    """Full adders turn three bits of one weight into two, at one AND each."""
    total = []
    column = list(word)
    while column:
        carries = []
        while len(column) > 1:
            a, b, c = column.pop(), column.pop(), column.pop() if column else 0
            column.append(graph.xor(graph.xor(a, b), c))
            carries.append(graph.majority(a, b, c))
        total += column
        column = carries
    return total
