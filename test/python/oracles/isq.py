"""Random isQ programs, each with a twin in Python that says what it prints."""

import math
import random

LEVELS = ["||", "&&", "|||", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"]
LEVEL = {sign: level for level, signs in enumerate(LEVELS) for sign in signs.split()}
ATOM = len(LEVELS)


class Stopped(Exception):
    """The program has a run-time error."""


def i64(number):
    if not -(2**63) <= number < 2**63 and isinstance(number, float):
        raise Stopped
    return int.from_bytes((int(number) & (2**64 - 1)).to_bytes(8, "big"), "big", signed=True)


def operate(sign, a, b):
    if sign in ("/", "%") and b == 0:
        raise Stopped
    if sign in ("&&", "||"):
        return int(all((a, b)) if sign == "&&" else any((a, b)))
    if isinstance(a, float) or isinstance(b, float):
        result = eval(f"a {sign} b", {"a": float(a), "b": float(b)})
        if not math.isfinite(result):
            raise Stopped
        return int(result) if isinstance(result, bool) else result
    if sign in ("<<", ">>"):
        return i64(eval(f"{a & (2**64 - 1)} {sign} {b}")) if 0 <= b < 64 else 0
    if sign == "%":
        return a - b * (abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1))
    return i64(eval(f"({a}) {({'/': '//', '|||': '|'}).get(sign, sign)} ({b})"))


def at(items, index):
    if not 0 <= index < len(items):
        raise Stopped
    return items[index]


def part(items, start, end, step):
    return [at(items, index) for index in range(start, end, step)]


def flip(*cells):
    if len(set(map(id, cells))) < len(cells):
        raise Stopped
    cells[-1][0] ^= all(cell[0] for cell in cells[:-1])


def printed(twin, *arguments):
    """Run a twin's `main`. An array is a list of cells, and a qubit is a cell with a bit."""
    output = []
    names = {f.__name__: f for f in (i64, operate, at, part, flip)} | {"show": output.append}
    exec(twin, names)
    names["main"](*arguments)
    return output


def indent(lines):
    return [f"    {line}" for line in lines or ["pass"]]


class Classical:
    """Procedures `f0`, `f1`, ... of two ints and an array, each of which may call earlier ones."""

    def __init__(self, seed, is_pure=False):
        self.rng = random.Random(seed)
        self.is_pure = is_pure
        self.count = self.names = 0

    def integer(self, names, depth=3):
        """Return isQ with no spare brackets, its level of precedence, and Python."""
        rng = self.rng
        choice = rng.randrange(12) if depth else rng.randrange(3)
        if choice == 0:
            number = rng.choice([0, 1, 2, 3, 5, -1, -7, 63, 64, 2**62, 2**63 - 1, 1 - 2**63])
            return str(number), ATOM, str(number)
        if choice < 3:
            name = rng.choice(names)
            return name, ATOM, name
        text, level, twin = self.integer(names, depth - 1)
        if choice == 3:
            sign, text = rng.choice("-!"), text if level == ATOM and text[0] != "-" else f"({text})"
            return f"({sign}{text})", ATOM, f"i64(-{twin})" if sign == "-" else f"int(not {twin})"
        if choice == 4:
            return f"a[({text}) & 1]", ATOM, f"at(a, {twin} & 1)[0]"
        if choice == 5:
            sign, number = rng.choice("+-*/"), rng.choice([0.5, -2.25, 3.0])
            inner = f"operate('{sign}', operate('%', {twin}, 1000), {number})"
            return f"(({text}) % 1000 {sign} {number}) as int", ATOM, f"i64({inner})"
        if choice == 6 and self.count and rng.random() < 0.3:
            callee, view = f"f{rng.randrange(self.count)}", rng.choice([(0, 2, 1), (1, -1, -1)])
            call = f"{callee}({text}, 3, a[{':'.join(map(str, view))}])"
            return call, ATOM, f"{callee}({twin}, 3, part(a, *{view}))"
        sign = rng.choice([*LEVEL, *"+-*+-/%"])
        other, other_level, other_twin = self.integer(names, depth - 1)
        if level < LEVEL[sign] or level == LEVEL[sign] == LEVEL["<"]:
            text = f"({text})"
        if sign in "/%":
            other, other_twin = f"(({other}) ||| 1)", f"({other_twin} | 1)"
        elif other_level <= LEVEL[sign]:
            other = f"({other})"
        return f"{text} {sign} {other}", LEVEL[sign], f"operate('{sign}', {twin}, {other_twin})"

    def block(self, names, depth, in_loop):
        names, lines, twins = list(names), [], []
        for _ in range(self.rng.randint(1, 4)):
            line, twin = self.statement(names, depth, in_loop)
            lines.append(line)
            twins += twin
        return "\n".join(lines), indent(twins)

    def statement(self, names, depth, in_loop):
        rng = self.rng
        text, _, twin = self.integer(names)
        self.names += 1
        new, choice = f"v{self.names}", rng.randrange(11 if depth else 6)
        if choice == 0:
            names.append(new)
            return f"int {new} = {text};", [f"{new} = {twin}"]
        if choice == 1:
            name, sign = rng.choice(names), rng.choice("+-*")
            return f"{name} {sign}= {text};", [f"{name} = operate('{sign}', {name}, {twin})"]
        if choice == 2:
            index = rng.randrange(2)
            return f"a[{index}] = {text};", [f"a[{index}][0] = {twin}"]
        if choice < 5 and not self.is_pure:
            return f"print {text};", [f"show({twin})"]
        if choice < 6:
            jump = rng.choice(["return x", *["break", "continue"] * 2 * in_loop])
            return f"if (({text}) & 1) {jump};", [f"if {twin} & 1: {jump}"]
        if choice == 6:
            (yes, yes_twin), (no, no_twin) = (self.block(names, depth - 1, in_loop) for _ in "ab")
            return f"if ({text}) {{{yes}}} else {{{no}}}", [
                f"if {twin}:",
                *yes_twin,
                "else:",
                *no_twin,
            ]
        if choice == 7:
            arms = [self.block(names, depth - 1, in_loop) for _ in range(3)]
            heads = [f"if ({new} := operate('%', {twin}, 2)) == 0:", f"elif {new} == -1:", "else:"]
            cases = "case 0: {} case -1: {} default: {}".format(*(arm for arm, _ in arms))
            twins = [x for head, arm in zip(heads, arms, strict=True) for x in (head, *arm[1])]
            return f"switch ({text}) % 2 {{{cases}}}", twins
        if choice == 8:
            body, body_twin = self.block(names, depth - 1, True)
            head = [f"{new} = 0", f"while {new} < 3:", f"    {new} += 1"]
            return f"int {new}; while ({new} < 3) {{{new} += 1; {body}}}", [*head, *body_twin]
        body, body_twin = self.block([*names, new], depth - 1, True)
        if choice == 9 and rng.random() < 0.3:
            return f"for {new} in a {{{body}}}", [f"for {new} in (c[0] for c in a):", *body_twin]
        start, step = rng.randint(-3, 4), rng.choice(["1", "1", "2", "-1", "-3", "(y & 2) - 1"])
        end, end_twin = rng.choice([("2", "2"), (f"({text}) % 4", f"operate('%', {twin}, 4)")])
        head = f"for {new} in range({start}, {end_twin}, {step}):"
        return f"for {new} in {start}:{end}:{step} {{{body}}}", [head, *body_twin]

    def procedures(self, count):
        """They share the global `g` unless they are pure."""
        texts, twins = ["int g = 5;"], ["g = 5"]
        names = ["x", "y"] if self.is_pure else ["x", "y", "g"]
        for self.count in range(count):
            body, twin = self.block(names, 2, False)
            result, _, result_twin = self.integer(names)
            texts.append(f"int f{self.count}(int x, int y, int a[]) {{{body}\nreturn {result};}}")
            twins += [f"def f{self.count}(x, y, a):", "    global g", *twin]
            twins.append(f"    return {result_twin}")
        return "\n".join(texts), "\n".join(twins)


def aliasing_program(seed, calls):
    """Return procedures that get overlapping views of globals and locals, and their twin.

    `main(k)` needs k = 1, which the compiler cannot know. Each call starts from fresh bits.
    """
    rng = random.Random(seed)

    def index(size):
        number = rng.randrange(size)
        return rng.choice([f"{number}", f"{number - 1} + k"])

    def qubit(arrays, singles):
        if rng.random() < 0.3:
            return (rng.choice(singles),) * 2
        name, size = rng.choice(arrays)
        return f"{name}[{(i := index(size))}]", f"at({name}, {i})"

    def array(arrays, singles):
        """It has at least two qubits."""
        name, size = rng.choice(arrays)
        if (choice := rng.randrange(4)) == 0:
            return name, name
        if choice == 1:
            texts, twins = zip(*(qubit(arrays, singles) for _ in range(2)), strict=True)
            return f"[{', '.join(texts)}]", f"[{', '.join(twins)}]"
        bounds = rng.choice([(index(size - 1), size, 1), (size - 1, -1, "-k"), (1, "-k", -1)])
        return "{}[{}:{}:{}]".format(name, *bounds), "part({}, {}, {}, {})".format(name, *bounds)

    def statement(callees, arrays, singles):
        (a, a_twin), (b, b_twin) = array(arrays, singles), array(arrays, singles)
        (x, x_twin), (y, y_twin) = qubit(arrays, singles), qubit(arrays, singles)
        choice = rng.randrange(7) if callees < 3 else 6
        if choice > 3 and callees:
            f = f"f{rng.randrange(callees)}"
            return f"{f}(k, {a}, {b}, {x});", f"{f}(k, {a_twin}, {b_twin}, {x_twin})"
        return [
            (f"X({x});", f"flip({x_twin})"),
            (f"if (M({x})) X({y});", f"if {x_twin}[0]: flip({y_twin})"),
            (f"CNOT({a}, {b});", f"for pair in zip({a_twin}, {b_twin}): flip(*pair)"),
            (f"for v in {a} X(v);", f"for v in {a_twin}: flip(v)"),
        ][choice % 4]

    text, twin = ["qbit g[3], s;"], ["g, s = [[0], [0], [0]], [0]"]
    for number in range(3):
        scope = [("a", 2), ("b", 2), *[("g", 3)] * (number % 2)], ["x", *["s"] * (number % 2)]
        lines, twins = zip(*(statement(number, *scope) for _ in range(3)), strict=True)
        text += [f"procedure f{number}(int k, qbit a[], qbit b[], qbit x) {{", *lines, "}"]
        twin += [f"def f{number}(k, a, b, x):", *indent(twins)]
    text.append("procedure main(int k) { qbit q[4], t;")
    twin += ["def main(k):", "    q, t = [[0], [0], [0], [0]], [0]"]
    everything = "[*q, t, *g, s]"
    for _ in range(calls):
        line, line_twin = statement(3, [("q", 4), ("g", 3)], ["s", "t"])
        bits = rng.randrange(512)
        attempt = indent(
            [
                f"for i, cell in enumerate({everything}): cell[0] = {bits} >> i & 1",
                line_twin,
                f"show(sum(cell[0] << i for i, cell in enumerate({everything})))",
            ]
        )
        try:
            printed("\n".join(twin + attempt), 1)
        except Stopped:
            continue
        twin += attempt
        start = (
            f"q = |{bits & 15}>; t = |{bits >> 4 & 1}>; g = |{bits >> 5 & 7}>; s = |{bits >> 8}>;"
        )
        text += [start, line, "print M(q) + 16 * M(t) + 32 * M(g) + 256 * M(s);"]
    return "\n".join([*text, "}"]), "\n".join(twin)
