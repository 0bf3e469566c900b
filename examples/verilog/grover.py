"""Grover's search for the factors of 35, with a predicate written in SystemVerilog."""

import math
from pathlib import Path

import qmlir

oracle = qmlir.load(Path(__file__).with_name("factors.sv"), logic="oracle")

builder = qmlir.Builder()
a, b, found = builder.qubits(3, "a"), builder.qubits(3, "b"), builder.qubits(1, "found")


def spread() -> None:
    builder.h(a)
    builder.h(b)


# With its output in the state |->, the oracle turns the sign of each solution.
builder.x(found)
builder.h(found)
spread()
with builder.for_(math.floor(math.pi / 4 * math.sqrt(2**6))):
    builder.call(oracle, a, b, found)
    spread()
    with builder.control(a, b, value=0):
        builder.x(found[0])
    spread()
builder.measure(a, builder.bits(3, "first"))
builder.measure(b, builder.bits(3, "second"))

counts = qmlir.run(builder.build(), shots=100, seed=1).counts
key = max(counts, key=counts.__getitem__)
second, first = (int(bits, 2) for bits in key.split())
print(f"35 = {first} * {second} in {counts[key]} of 100 shots")
