"""The operators of SystemVerilog, by slang's names, on operands that slang has already sized."""

from __future__ import annotations

from . import words
from .graph import Graph
from .words import Word

SYSTEM_FUNCTIONS = ("$signed", "$unsigned", "$countones", "$onehot", "$onehot0", "$clog2")


def unary(graph: Graph, name: str, a: Word) -> Word:
    match name:
        case "BitwiseNot":
            return words.invert(a)
        case "Plus":
            return a
        case "Minus":
            return words.negate_if(graph, 1, a)
        case "BitwiseAnd" | "BitwiseNand":
            return [graph.all(a) ^ (name == "BitwiseNand")]
        case "BitwiseOr" | "BitwiseNor" | "LogicalNot":
            return [graph.any(a) ^ (name != "BitwiseOr")]
        case "BitwiseXor" | "BitwiseXnor":
            return [graph.parity(a) ^ (name == "BitwiseXnor")]
    raise AssertionError(name)


def bitwise(graph: Graph, name: str, a: Word, b: Word) -> Word:
    gate = graph.and_ if name == "BinaryAnd" else graph.or_ if name == "BinaryOr" else graph.xor
    result = list(map(gate, a, b))
    return words.invert(result) if name == "BinaryXnor" else result


def binary(graph: Graph, name: str, a: Word, b: Word, signs: tuple[bool, bool]) -> Word:
    """`signs` says which operands are signed."""
    is_signed = all(signs)
    match name:
        case "Add":
            return words.add(graph, a, b)
        case "Subtract":
            return words.subtract(graph, a, b)
        case "Multiply":
            return words.multiply(graph, a, b)
        case "Divide" | "Mod":
            return words.divide(graph, a, b, is_signed)[name == "Mod"]
        case "Power":
            return words.power(graph, a, signs[0], b, signs[1])
        case "Equality" | "CaseEquality" | "Inequality" | "CaseInequality":
            return [words.equal(graph, a, b) ^ name.endswith("Inequality")]
        case "LessThan" | "GreaterThanEqual":
            return [words.less(graph, a, b, is_signed) ^ (name == "GreaterThanEqual")]
        case "GreaterThan" | "LessThanEqual":
            return [words.less(graph, b, a, is_signed) ^ (name == "LessThanEqual")]
        case "LogicalEquivalence":
            return [graph.xor(graph.any(a), graph.any(b)) ^ 1]
        case "LogicalShiftLeft" | "ArithmeticShiftLeft":
            return words.shift_left(graph, a, b)
        case "LogicalShiftRight":
            return words.shift_right(graph, a, b)
        case "ArithmeticShiftRight":
            return words.shift_right(graph, a, b, a[-1] if signs[0] else 0)
    raise AssertionError(name)


def system_function(graph: Graph, name: str, a: Word) -> Word:
    """Return the unsigned result of one of the `SYSTEM_FUNCTIONS`."""
    match name:
        case "$signed" | "$unsigned":
            return a
        case "$countones":
            return words.count_ones(graph, a)
        case "$onehot" | "$onehot0":
            odd, *more = words.count_ones(graph, a)
            return [graph.and_(graph.any(more) ^ 1, odd if name == "$onehot" else 1)]
        case "$clog2":
            below = words.subtract(graph, a, words.resize([graph.any(a)], len(a)))
            reaches = [0]
            for bit in reversed(below):
                reaches.append(graph.or_(reaches[-1], bit))
            # Bit k of a count of leading ones flips at each multiple of 2^k.
            reaches = reaches[:0:-1]
            steps = (1 << k for k in range(len(a).bit_length()))
            return [graph.parity(reaches[step - 1 :: step]) for step in steps]
    raise AssertionError(name)
