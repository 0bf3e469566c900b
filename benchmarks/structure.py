"""Measures what optimizing without unrolling finds, and how long it takes.

Shor's algorithm: the rotations of one run, with every outcome 1, that are left by the
static passes, and on the flattened circuit by plain peepholes, by ProjectQ if it is
installed, and by `quantum-gate-opt`, which also commutes gates. Then `count` against a
recorded run. The walk: the depth of the loop body, and the time to compile it.
"""

from __future__ import annotations

import argparse
import importlib.util
import itertools
import math
import re
import struct
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import qmlir
from qmlir._options import Options
from qmlir._pipelines import pipeline
from qmlir._targets import target_named

EXAMPLES = Path(__file__).parents[1] / "examples"
WALK_BASIS = "cz,u"


def optimized_shor(loop_boundary: bool) -> qmlir.Program:
    """Compile the example at -O2, for any `N`."""
    program = qmlir.load(EXAMPLES / "shor.mlir")
    target = target_named("mlir")
    program._run(pipeline(program, Options(level=2), [], target, loop_boundary=loop_boundary))
    return program


def one_run(program: qmlir.Program, modulus: int) -> qmlir.Program:
    """Unroll the example, leaving each controlled rotation one operation."""
    bound = qmlir.compile(program, 0, args={"N": modulus, "a": 2}).emit("mlir")
    text = re.sub(r"(%\w+) = (q.measure %\w+)", r"\2\n\1 = arith.constant true", bound)
    return qmlir.loads(text)._run(["lower-modifiers", "inline", "flatten"])


class Gate(NamedTuple):
    name: str
    """`p` stands for a phase under any number of controls."""
    qubits: tuple[str, ...]
    angle: float


def gates_of(run: qmlir.Program) -> Iterator[Gate]:
    meanings: dict[str, str] = {}
    for line in run.emit("mlir").splitlines():
        if found := re.match(r" *(%\w+) = q\.(?:index (\S+)|gate \"p\"\((.*?)\))", line):
            meanings[found[1]] = found[2] or meanings.get(found[3], found[3])
        elif found := re.match(r" *(%\w+) = arith.constant (\S+) : f64", line):
            bits = found[2].startswith("0x") and struct.unpack(">d", bytes.fromhex(found[2][2:]))
            meanings[found[1]] = repr(bits[0]) if bits else found[2]
        elif found := re.match(r" *(%\w+) = q\.ctrl .*?(%\w+)", line):
            meanings[found[1]] = meanings[found[2]]
        elif found := re.match(r" *(?:%\w+ = (?=q.measure))?q\.(\w+)(?:\((.*?)\))? (%.*)", line):
            name, angle = found[1], found[2]
            qubits = [meanings.get(value, value) for value in re.findall(r"%\w+", found[3])]
            if name == "apply":
                angle = qubits.pop(0)
            if angle:
                yield Gate("p", tuple(sorted(qubits)), float(angle))
            elif name != "print":
                yield Gate(name, tuple(qubits), 0)
        elif "scf." in line or "q.call" in line:
            raise ValueError(f"the run is not a list of gates: {line}")


def rotations(gates: Iterable[Gate]) -> int:
    return sum(gate.name == "p" for gate in gates)


def after_peepholes(gates: Iterable[Gate]) -> list[Gate]:
    """Cancel and merge the gates that are neighbours on all their qubits, as QIRO does."""
    kept: dict[int, Gate] = {}
    wires: defaultdict[str, list[int]] = defaultdict(list)
    for number, gate in enumerate(gates):
        last, *others = {wires[qubit][-1] if wires[qubit] else -1 for qubit in gate.qubits}
        if not others and last >= 0 and kept[last][:2] == gate[:2] and gate.name != "measure":
            gate = gate._replace(angle=gate.angle + kept.pop(last).angle)
            for qubit in gate.qubits:
                wires[qubit].pop()
            if abs(math.remainder(gate.angle, math.tau)) < 1e-12:
                continue
        kept[number] = gate
        for qubit in gate.qubits:
            wires[qubit].append(number)
    return list(kept.values())


def projectq_rotations(modulus: int) -> int:
    """Run the same circuit through ProjectQ's optimizer, before and after expanding each QFT."""
    from projectq import MainEngine, backends, cengines, meta, ops
    from projectq.setups.decompositions import qft2crandhadamard

    counter = backends.ResourceCounter()
    rules = cengines.DecompositionRuleSet(modules=[qft2crandhadamard])
    whole = (ops.QFT, ops.get_inverse(ops.QFT))
    engine = MainEngine(
        counter,
        [
            cengines.LocalOptimizer(100),
            cengines.AutoReplacer(rules),
            cengines.InstructionFilter(lambda _, command: command.gate not in whole),
            cengines.LocalOptimizer(100),
        ],
    )
    n = modulus.bit_length()
    x, b = engine.allocate_qureg(n), engine.allocate_qureg(n + 1)
    flag, control = engine.allocate_qureg(2)

    def add(constant: int, controls: list[Any]) -> None:
        ops.QFT | b
        with meta.Control(engine, controls):
            for k, target in enumerate(b):
                for j in range(k + 1):
                    if constant >> j & 1:
                        ops.R(math.pi * 2.0 ** (j - k)) | target
        ops.get_inverse(ops.QFT) | b

    def add_product(constant: int) -> None:
        for i, digit in enumerate(x):
            term = (constant << i) % modulus
            add(term, [control, digit])
            add(-modulus, [])
            ops.CNOT | (b[-1], flag)
            add(modulus, [flag])
            add(-term, [control, digit])
            ops.X | b[-1]
            ops.CNOT | (b[-1], flag)
            ops.X | b[-1]
            add(term, [control, digit])

    ops.X | x[0]
    for i in range(2 * n):
        factor = pow(2, 1 << (2 * n - 1 - i), modulus)
        ops.H | control
        add_product(factor)
        for pair in zip(x, b, strict=False):
            ops.C(ops.Swap) | (control, *pair)
        add_product(modulus - pow(factor, -1, modulus))
        for j in range(i):
            ops.R(-math.pi * 2.0 ** (j - i)) | control
        ops.H | control
        ops.Measure | control
        ops.X | control
    engine.flush()
    return sum(n for (gate, _), n in counter.gate_counts.items() if isinstance(gate, ops.R))


def report_shor(largest: int, largest_peer: int) -> None:
    plain = qmlir.load(EXAMPLES / "shor.mlir")
    static, partial = optimized_shor(True), optimized_shor(False)
    has_peer = importlib.util.find_spec("projectq") is not None
    print(
        "| n | Unoptimized | Peepholes | ProjectQ | Static | Found | Without `loop-boundary` "
        "| Commuting | Found |\n" + "| ---: " * 9 + "|"
    )
    for n in range(2, largest + 1):
        modulus = 2**n - 1
        run = one_run(plain, modulus)
        gates = list(gates_of(run))
        before, flat = rotations(gates), rotations(after_peepholes(gates))
        commuting = rotations(gates_of(run._run(["quantum-gate-opt"])))
        ours, without = (rotations(gates_of(one_run(each, modulus))) for each in (static, partial))
        peer = f"{projectq_rotations(modulus):,}" if has_peer and n <= largest_peer else "-"
        cells = [
            *(n, f"{before:,}", f"{flat:,}", peer, f"{ours:,}"),
            *(f"{(before - left) / (before - flat):.1%}" for left in (ours, without)),
            *(f"{commuting:,}", f"{(before - ours) / (before - commuting):.1%}"),
        ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def counted_and_recorded(level: int, bits: int) -> tuple[dict[str, int], dict[str, int]]:
    """Return the gates that `count` gives, and those in the text of a recorded run."""
    program = qmlir.compile(EXAMPLES / "shor.mlir", level)
    arguments = {"N": 2**bits - 1, "a": 2}
    text = qmlir.record(program, args=arguments, outcome=1).emit("qasm2")
    names = Counter(re.findall(r"^(\w+)(?:\(.*\))? \w+\[", text, re.M))
    for name in ("qreg", "creg", "measure", "reset"):
        del names[name]
    return qmlir.count(program, args=arguments).by_gate, dict(names)


def report_counts(largest: int) -> None:
    print("| n | Level | Counted | Recorded | Equal by gate |\n" + "| ---: " * 5 + "|")
    for n, level in itertools.product(range(2, largest + 1), (0, 2)):
        counted, recorded = counted_and_recorded(level, n)
        totals = " | ".join(f"{sum(each.values()):,}" for each in (counted, recorded))
        print(f"| {n} | {level} | {totals} | {counted == recorded} |", flush=True)


def walk(steps: int) -> qmlir.Program:
    source = (EXAMPLES / "isq/walk.isq").read_text()
    return qmlir.loads(re.sub(r"in 0:\d+", f"in 0:{steps}", source), format="isq")


def loop_depth(program: qmlir.Program) -> int:
    """Return the depth of the gates in the only loop of a program."""
    (body,) = re.findall(r"scf\.for.*?{\n(.*?)\n *}", program.emit("mlir"), re.S)
    depths: Counter[str] = Counter()
    for line in body.splitlines():
        qubits = re.findall(r"%\w+", line)
        depth = 1 + max((depths[qubit] for qubit in qubits), default=0)
        for qubit in qubits:
            depths[qubit] = depth
    return max(depths.values())


def report_walk() -> None:
    print("| Steps | Depth of the body | Compile time (ms) |\n| ---: | ---: | ---: |")
    for steps in (10, 10**9):
        program, times = walk(steps), []
        for _ in range(20):
            start = time.perf_counter()
            result = qmlir.compile(program, basis=WALK_BASIS, emit="mlir")
            times.append(time.perf_counter() - start)
        print(f"| {steps:,} | {loop_depth(result)} | {1000 * min(times):.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="take N of up to 8 bits, not 5")
    largest, largest_peer = (8, 5) if parser.parse_args().full else (5, 4)
    report_shor(largest, largest_peer)
    print()
    report_counts(largest)
    print()
    report_walk()
    start = time.perf_counter()
    optimized_shor(True)
    print(f"\nShor's algorithm compiles in {1000 * (time.perf_counter() - start):.0f} ms.")


if __name__ == "__main__":
    main()
