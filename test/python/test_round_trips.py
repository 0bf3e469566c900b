"""A program gives the same results after a trip through each format, or onto a device."""

from collections import Counter
from pathlib import Path

import pytest
from oracles.circuits import SEEDS
from oracles.distributions import assert_drawn_from
from oracles.programs import random_arguments, random_program

import qmlir

EXAMPLES = Path(__file__).parents[2] / "examples" / "isq"
TRIPS = {
    "qasm3": lambda p, level: qmlir.loads(
        qmlir.compile(p, level, basis="u,cx", emit="qasm3").emit()
    ),
    "qir": lambda p, level: qmlir.loads(qmlir.compile(p, level, emit="qir-adaptive").emit()),
    "device": lambda p, level: qmlir.compile(p, level, basis="rz,sx,x,cz", coupling="grid:4x4"),
    "qiskit": lambda p, level: qmlir.from_qiskit(
        qmlir.to_qiskit(qmlir.compile(p, level, basis="u,cx"))
    ),
}


def last_outputs(program, shots):
    """A format may add registers of its own, which come first in a key."""
    counts = Counter()
    for key, count in qmlir.run(program, shots=shots, seed=1).counts.items():
        counts[key.split()[-1]] += count
    return counts


def assert_survives(program, level, trips):
    expected = {key: n / 10**6 for key, n in last_outputs(program, 10**6).items()}
    for trip in trips:
        assert_drawn_from(last_outputs(TRIPS[trip](program, level), 2000), expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_hybrid_programs(seed):
    values = [5, 3, 1, *random_arguments(seed)[3:7]]
    text = random_program(seed).removesuffix("q.return\n}\n")
    text += "q.measure_all %d into %bits : !q.reg<?>, memref<3xi1>\nq.return\n}\n"
    args = {f"arg{i}": value for i, value in enumerate(values)}
    program = qmlir.compile(qmlir.loads(text), 0, args=args)
    is_recursive = text.count("@descend") > 2
    assert_survives(program, seed % 3, ["qasm3"] if is_recursive else TRIPS)


@pytest.mark.parametrize("name", ["grover", "repeat_until_success", "teleport"])
def test_examples(name):
    assert_survives(qmlir.load(EXAMPLES / f"{name}.isq"), 2, ["qasm3", "qir", "device"])
