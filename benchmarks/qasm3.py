"""Times OpenQASM 3 as whole processes: beside OpenQASM 2, and beside Qiskit's importer."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from speed import measure, qmlir_command, write_random_circuit

import qmlir

QISKIT = """
import sys
from qiskit import qasm3
with open(sys.argv[2], "w") as file:
    qasm3.dump(qasm3.load(sys.argv[1]), file)
"""
LOOP = "for int i in [0:1] { h q[0]; }\n"
"""One such statement sends a whole file to the reference parser."""


def report(label: str, command: list[str], repeats: int) -> None:
    usage = measure(command, repeats)
    figures = f"{usage.seconds:.2f} s | {usage.megabytes:.0f} MB" if usage else "failed |"
    print(f"| {label} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="a million gates, the best of 3 runs")
    full = parser.parse_args().full
    gates, few, repeats = (1_000_000, 5_000, 3) if full else (200_000, 2_000, 1)
    with tempfile.TemporaryDirectory() as folder:
        old, new, output = (Path(folder, f"{name}.qasm") for name in ("old", "new", "output"))

        def copy(path: Path) -> list[str]:
            return ["qmlir", "compile", "-O0", str(path), "-o", str(output)]

        print("| Task | Time | Memory |\n| --- | --- | --- |")
        write_random_circuit(old, gates)
        new.write_text(qmlir.load(old).emit("qasm3"))
        for version, path in (2, old), (3, new):
            label = f"{gates:,} gates in OpenQASM {version}"
            report(f"{label}, read and written", copy(path), repeats)
            report(f"{label}, -O2 to u and cx", qmlir_command(path, output, 2), repeats)

        write_random_circuit(old, few)
        new.write_text(qmlir.load(old).emit("qasm3") + LOOP)
        label = f"{few:,} gates and a loop, read and written"
        report(label, copy(new), repeats)
        report(f"{label} by Qiskit", [sys.executable, "-c", QISKIT, str(new), str(output)], repeats)


if __name__ == "__main__":
    main()
