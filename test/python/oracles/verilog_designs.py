"""Seeded random SystemVerilog, with mixed widths and signedness."""

import random

BINARY = "+ - * & | ^ ~^ << >> <<< >>> < <= > >= == != && ||".split()  # noqa: SIM905
UNARY = "~ - ! & | ^ ~& ~| ~^".split()  # noqa: SIM905


class Design:
    """A module `top`. No value is ever x: divisors are odd, and selects stay in range."""

    def __init__(self, seed, outputs=6, widest=9, depth=3):
        self.random = random.Random(seed)
        self.widest, self.depth = widest, depth
        self.names = {}
        ports, body = [], []
        for number in range(self.random.randint(2, 4)):
            ports.append(f"input {self.declare(f'a{number}')}")
        for number in range(outputs):
            name = f"y{number}"
            if self.random.random() < 0.6:
                body.append(f"assign {name} = {self.expression(depth)};")
                ports.append(f"output {self.declare(name)}")
            else:
                first = f"{name} = a0 ^ {self.expression(1)};"
                ports.append(f"output {self.declare(name)}")
                body.append(f"always @* begin {first} {self.statement(name, 2)} end")
        self.text = f"module top({', '.join(ports)});\n" + "\n".join(body) + "\nendmodule\n"

    def declare(self, name):
        width = self.names[name] = self.random.randint(1, self.widest)
        # Icarus 11 takes a select of a signed vector of one bit as signed.
        sign = self.random.choice(["", "signed "]) if width > 1 else ""
        return f"logic {sign}[{width - 1}:0] {name}"

    def atom(self):
        pick = self.random
        name = pick.choice(list(self.names))
        low = pick.randrange(self.names[name])
        width = pick.randint(1, self.widest)
        return pick.choice(
            [
                *[name] * 5,
                f"{name}[{low}]",
                f"{name}[{pick.randrange(low, self.names[name])}:{low}]",
                f"{width}'{pick.choice(['', 's'])}h{pick.getrandbits(width):x}",
            ]
        )

    def expression(self, depth):
        pick = self.random
        if depth == 0 or pick.random() < 0.1:
            return self.atom()
        a, b, c = (self.expression(depth - 1) for _ in range(3))
        name = pick.choice(list(self.names))
        bits = self.names[name].bit_length() - 1
        divisor = f"{pick.choice(['$signed', '$unsigned'])}({{{b}, 1'b1}})"
        return pick.choice(
            [
                *(f"({a} {pick.choice(BINARY)} {b})" for _ in range(10)),
                *(f"({pick.choice(UNARY)}({a}))" for _ in range(2)),
                f"({a} ? {b} : {c})",
                f"({a} {pick.choice('/%')} {divisor})",
                f"{{{a}, {b}}}",
                f"{{{pick.randint(1, 2)}{{{a}}}}}",
                f"$signed({a})",
                f"$unsigned({a})",
                f"{name}[{{{self.atom()}}} & {bits + 1}'d{(1 << bits) - 1}]",
            ]
        )

    def statement(self, name, depth):
        pick = self.random
        kind = pick.choice(["assign", "if", "if-else", "case", "casez", "for"] if depth else ["="])
        if kind in ("assign", "="):
            low = pick.randrange(self.names[name])
            part = pick.choice(["", f"[{pick.randrange(low, self.names[name])}:{low}]"])
            return f"{name}{part} = {self.expression(2)};"
        first, second, third = (self.statement(name, depth - 1) for _ in range(3))
        if kind == "if":
            return f"begin if ({self.expression(1)}) {first} {second} end"
        if kind == "if-else":
            return f"if ({self.expression(1)}) {first} else {second}"
        if kind == "for":
            return f"for (int i = 0; i < 2; i++) begin {name} = {name} + i; {first} end"
        digits = "01?" if kind == "casez" else "01"
        labels = ["3'b" + "".join(pick.choices(digits, k=3)) for _ in range(3)]
        default = pick.choice(["", f"default: {third}"])
        return (
            f"{kind} ({{{self.atom()}}}) {labels[0]}: {first} "
            f"{labels[1]}, {labels[2]}: {second} {default} endcase"
        )
