"""How often Bernstein-Vazirani finds its secret on IBM's offline fake devices, under Aer's noise.

python benchmarks/noise.py
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider

import qmlir

EXAMPLE = Path(__file__).parents[1] / "examples" / "isq" / "bernstein_vazirani.isq"
SECRET = "101101"


def compiled(backend: Any) -> dict[str, QuantumCircuit]:
    """The example's qubits start at zero, so that -O2 can work out the query in advance.
    As a recorded circuit it acts on unknown qubits, and has to keep its CX gates."""
    circuit = qmlir.record(EXAMPLE)

    def ours(program: qmlir.Program, level: int) -> QuantumCircuit:
        return qmlir.to_qiskit(qmlir.compile(program, level, backend=backend))

    from_zero = qmlir.compile(circuit, backend=backend, assume_zero=True)
    return {
        "-O0": ours(circuit, 0),
        "-O2": ours(circuit, 2),
        "-O2 from zero": qmlir.to_qiskit(from_zero),
        "Qiskit level 3": transpile(
            qmlir.to_qiskit(circuit), backend, optimization_level=3, seed_transpiler=1
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("devices", nargs="*", default=["FakeGuadalupeV2", "FakeTorino"])
    parser.add_argument("--shots", type=int, default=10_000)
    arguments = parser.parse_args()
    print("| Device | Compiler | Two-qubit gates | Success |\n" + "| --- " * 4 + "|")
    for name in arguments.devices:
        backend = getattr(fake_provider, name)()
        simulator = AerSimulator.from_backend(backend)
        for compiler, circuit in compiled(backend).items():
            job = simulator.run(circuit, shots=arguments.shots, seed_simulator=1)
            success = job.result().get_counts().get(SECRET, 0) / arguments.shots
            print(f"| {name} | {compiler} | {circuit.num_nonlocal_gates()} | {success:.1%} |")


if __name__ == "__main__":
    main()
