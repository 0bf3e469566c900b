"""Times whole processes on isQ: running phase estimation, and compiling a long program."""

from __future__ import annotations

import argparse
import random
import tempfile
from pathlib import Path

from speed import measure

EXAMPLE = Path(__file__).parents[1] / "examples/isq/phase_estimation.isq"


def _statement(rng: random.Random) -> list[str]:
    a, b, c = (f"q[{qubit}]" for qubit in rng.sample(range(8), 3))
    gate, angle = rng.choice("HXZST"), f"{rng.uniform(-3, 3):.4f}"
    plain = [[f"{gate}({a});"], [f"CNOT({a}, {b});"], [f"Rz({angle}, {a});"]]
    return rng.choice(
        [
            *plain * 4,
            [f"Toffoli({a}, {b}, {c});"],
            [f"Ry({angle} * turn, {a});"],
            [f"ctrl inv pair({angle}, {a}, {b}, {c});"],
            [f"{gate}(q[{rng.randrange(4)}::2]);"],
            [f"turn = turn / 2 + {angle};"],
            ["for i in 0:7 {", "    CZ(q[i], q[i + 1]);", f"    Rx({angle} * i, q[i]);", "}"],
            [f"if (M({a})) {{", f"    X({b});", "    ones += 1;", "}"],
        ]
    )


def long_program(length: int) -> str:
    """Return procedures of some 25 lines of gates, loops and feedback, all called by `main`."""
    rng = random.Random(length)
    lines = ["import std;", "int ones;", "procedure pair(double t, qbit a, qbit b) {"]
    lines += ["    CNOT(a, b);", "    Rz(t, b);", "} deriving gate"]
    calls: list[str] = []
    while len(lines) + len(calls) + 5 < length:
        lines.append(f"procedure part{len(calls)}(qbit q[], double turn) {{")
        lines += [f"    {line}" for _ in range(18) for line in _statement(rng)]
        lines.append("}")
        calls.append(f"    part{len(calls)}(q, {rng.random():.3f});")
    lines += ["procedure main() {", "    qbit q[8];", *calls, "    print ones;", "    print M(q);"]
    return "\n".join([*lines, "}", ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="add a program of 20,000 lines")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        commands = {"run phase_estimation.isq": ["qmlir", "run", str(EXAMPLE), "--shots", "1"]}
        for length in (5000, 20000) if options.full else (5000,):
            path = Path(folder, f"{length}.isq")
            path.write_text(long_program(length))
            for level, format in ((0, "mlir"), (2, "qasm3"), (2, "qir")):
                flags = [f"-O{level}", "--emit", format]
                command = ["qmlir", "compile", str(path), *flags, "-o", str(Path(folder, "out"))]
                commands[f"compile {length:,} lines, {' '.join(flags)}"] = command
        print("| Command | Seconds | MB |\n| --- | ---: | ---: |")
        for name, command in commands.items():
            usage = measure(command, options.repeats)
            figures = f"{usage.seconds:.2f} | {usage.megabytes:.0f}" if usage else "fails | "
            print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
