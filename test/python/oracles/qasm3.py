"""Random OpenQASM 3: flat files, programs that Qiskit imports, and integer expressions."""

import math
import random

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
LIBRARY = {
    (0, 1): ["x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "id"],
    (1, 1): ["p", "phase", "u1", "rx", "ry", "rz"],
    (2, 1): ["u2"],
    (3, 1): ["u3", "U"],
    (0, 2): ["cx", "CX", "cy", "cz", "ch", "swap"],
    (1, 2): ["cp", "cphase", "crx", "cry", "crz"],
    (4, 2): ["cu"],
    (0, 3): ["ccx", "cswap"],
}
ANGLES = ["pi/2", "-\u03c0/4", "1/2", "7/2*0.3", "1.e-01", "-(3-5)/3.0", ".5*sin(1)", "3*pi"]


def random_gate(rng, qubits, angles, shapes=LIBRARY):
    shape = rng.choice([shape for shape in shapes if shape[1] <= len(qubits)])
    given = ", ".join(rng.choice(angles) for _ in range(shape[0]))
    operands = ", ".join(rng.sample(qubits, shape[1]))
    return f"{rng.choice(shapes[shape])}{f'({given})' * bool(given)} {operands};"


def flat_program(seed):
    """Use all that the C++ reader knows. The qubits are q[0] to q[2] and r, or $0 to $3."""
    rng = random.Random(seed)
    is_physical = seed % 4 == 3
    qubits = [f"${i}" for i in range(4)] if is_physical else ["q[0]", "q[1]", "q[2]", "r"]
    body = " ".join(random_gate(rng, ["a", "b"], [*ANGLES, "\u03b8/2", "-\u03b8"]) for _ in "123")
    shapes = LIBRARY | {(1, 2): [*LIBRARY[1, 2], "g", "g"]}

    def block(depth):
        return "{ " + " ".join(statement(depth + 1) for _ in range(rng.randint(0, 3))) + " }"

    def statement(depth):
        qubit, bit = rng.choice(qubits), rng.choice(["c[0]", "c[2]", "b"])
        roll = rng.random()
        if roll < 0.6 or depth > 2:
            return random_gate(rng, qubits, ANGLES, shapes)
        if roll < 0.75 and seed % 2:
            test = rng.choice([bit, f"!{bit}", f"{bit} == false", f"{bit} == 1", "c == 1"])
            otherwise = rng.choice(["", f" else {block(depth)}", f" else {statement(3)}"])
            return f"if ({test}) {block(depth)}{otherwise}"
        choices = [f"barrier {qubit};", f"delay[1.5us] {qubit};", "gphase(0.3); /* a\n b */"]
        if seed % 2:
            choices += [f"{bit} = measure {qubit};", f"measure {qubit} -> {bit};"] * 2
            choices += [f"reset {qubit};", *["c = measure q;"] * (not is_physical)]
        if not is_physical:
            choices += ["U(1, 2, 3) q;", "g(0.2) r, q;", "barrier;"]
        return rng.choice(choices)

    declared = "" if is_physical else "qubit[3] q;\nqubit r;\n"
    lines = [
        f"gate g(\u03b8) a, b {{ {body} }}",
        f"{declared}creg c[3];\nbit b;",
        f"h {qubits[3]};",
    ]
    return HEADER + "\n".join(lines + [statement(0) for _ in range(14)]) + "\n"


def importable_program(seed):
    """Loops, jumps and branches as far as Qiskit's importer knows them."""
    rng = random.Random(seed)
    qubits = ["q[0]", "q[1]", "q[2]"]
    shapes = {(0, 1): ["h", "x", "t"], (1, 1): ["rx", "rz"], (0, 2): ["cx"]}

    def test():
        return rng.choice(["c[0]", "c[1]", "!c[0]", "c == 1", "c == 2", "c[1] == true"])

    def block(depth, counters, loops):
        lines = [statement(depth + 1, counters, loops) for _ in range(rng.randint(1, 3))]
        return "\n".join(lines)

    def statement(depth, counters, loops):
        roll, qubit = rng.random() * (1 if depth < 3 else 0.6), rng.choice(qubits)
        if roll < 0.3 or (roll < 0.45 and not loops):
            angles = ["0.7", "pi/2", *(f"{counter} * 0.4" for counter in counters)]
            # Qiskit does not bind a loop's variable inside a gate's definition.
            return (
                f"g(0.7, 2) {qubit};" if roll < 0.05 else random_gate(rng, qubits, angles, shapes)
            )
        if roll < 0.45:
            jump = rng.choice(["break;", "continue;"])
            return f"if ({test()}) {{ {rng.choice(['', f'x {qubit};'])} {jump} }}"
        if roll < 0.6:
            return f"h {qubit}; c[{rng.randrange(2)}] = measure {qubit};"
        if roll < 0.75:
            otherwise = f" else {{ {block(depth, counters, loops)} }}" * (rng.random() < 0.4)
            return f"if ({test()}) {{ {block(depth, counters, loops)} }}{otherwise}"
        if roll < 0.9 or "while" in loops:
            items, name = rng.choice(["[0:1]", "[1:2:3]", "[2:-1:1]", "{5, 3}"]), f"i{depth}"
            body = block(depth, [*counters, name], [*loops, "for"])
            return f"for int {name} in {items} {{ {body} }}"
        clear = f"reset {qubit}; w[0] = measure {qubit};"
        body = block(depth, counters, [*loops, "while"])
        return f"h {qubit}; w[0] = measure {qubit}; while (w[0]) {{ {clear} {body} }}"

    lines = ["gate g(a, b) r { ry(a) r; rz(b) r; }", "qubit[3] q; bit[2] c; bit[1] w; bit[3] out;"]
    return HEADER + "\n".join(
        [*lines, *(statement(0, [], []) for _ in "12345"), "out = measure q;"]
    )


def wrapped(number, kind, width):
    number %= 1 << width
    return number - (number >> (width - 1) << width) if kind == "int" else number


VARIABLES = {"a": ("int", 8), "b": ("uint", 5), "c": ("int", 64), "d": ("uint", 64)}


def integer_expression(rng, values, depth=3):
    """Return the text, the value, the kind and the width of an expression in `VARIABLES`."""
    if depth == 0:
        name, number = rng.choice(list(VARIABLES)), rng.choice([0, 1, 3, 200, 2**40 + 5])
        leaves = [(name, values[name], *VARIABLES[name])] * 3 + [(str(number), number, "int", 64)]
        return rng.choice(leaves)
    text, x, kind, width = integer_expression(rng, values, depth - 1)
    other, y, other_kind, other_width = integer_expression(rng, values, rng.randrange(depth))
    symbol = rng.choice([*"+-*/%&|^<~", "cast", "cast", "<<", ">>", "rotl", "popcount", "**", "[]"])
    bits, small = x % (1 << width), values["b"]
    if symbol == "cast":
        kind, width = rng.choice(["int", "uint"]), rng.choice([3, 8, 33, 64, 70])
        return f"{kind}[{width}]({text})", wrapped(x, kind, width), kind, width
    if symbol == "~":
        return f"(~{text})", wrapped(~x, kind, width), kind, width
    if symbol in ("<<", ">>"):
        shifted = wrapped(x << small if symbol == "<<" else x >> small, kind, width)
        return f"({kind}[{width}]({text}) {symbol} b)", shifted, kind, width
    if symbol == "rotl":
        turned = (bits << small % width) | (bits >> (width - small % width))
        return f"rotl({text}, b)", wrapped(turned, kind, width), kind, width
    if symbol == "popcount":
        return f"popcount({text})", bits.bit_count(), "uint", 64
    if symbol == "[]":
        return f"int(({text})[-2])", bits >> (width - 2) & 1, "int", 64
    if symbol == "**":
        return f"(int[64]({text}) ** b)", wrapped(x**small, "int", 64), "int", 64
    if symbol not in "&|^" or (kind, width) != (other_kind, other_width):
        types = (kind, width), (other_kind, other_width)
        width = max(64, width, other_width)
        kind = "uint" if ("uint", width) in types else "int"
    x, y = wrapped(x, kind, width), wrapped(y, kind, width)
    if symbol == "<":
        return f"int({text} < {other})", int(x < y), "int", 64
    if symbol in "/%" and y in (0, -1):
        symbol = "+"
    quotient = y and abs(x) // abs(y) * int(math.copysign(1, x * y))
    result = {"+": x + y, "-": x - y, "*": x * y, "/": quotient, "%": x - quotient * y,
              "&": x & y, "|": x | y, "^": x ^ y}[symbol]  # fmt: skip
    return f"({text} {symbol} {other})", wrapped(result, kind, width), kind, width
