"""Checks qmlir's output for every file of the corpus against its input.

Small circuits are simulated with Qiskit's gates. Larger ones go to mqt.qcec,
which takes only unitaries: for it, measurements, resets and conditional gates
are struck from the file before it is compiled.
"""

from __future__ import annotations

import argparse
import multiprocessing
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import simulation
from corpus import SETS, valid_files

import qmlir

NOT_UNITARY = re.compile(r"\b(?:if\s*\(|measure\b|reset\b|barrier\b)[^;]*;")


def compiled(text: str, options: dict[str, Any]) -> tuple[Any, Any]:
    output = qmlir.compile(qmlir.loads(text, "qasm2"), **options).emit("qasm2")
    return simulation.load_input(text), simulation.load_output(output)


def judge(text: str, options: dict[str, Any], work: float, verdict: Any) -> None:
    before, after = compiled(text, options)
    verdict.send("undecided")
    qubits = len(simulation.active_qubits(before, after))
    if (before.size() + after.size()) * 2**qubits <= work:
        # The tolerance bounds an infidelity, which is the square of a distance.
        allowed = 1e-8 + 100 * options["tolerance"] ** 0.5
        verdict.send("simulated" if simulation.distance(before, after) < allowed else "WRONG")
        return
    from mqt import qcec
    from qiskit import transpile

    pair = compiled(NOT_UNITARY.sub("", re.sub(r"//.*", "", text)), options)
    known = ["u", "cx", "ccx", "cz", "h", "x", "y", "z", "s", "sdg", "t", "tdg", "rz", "swap"]
    pair = transpile(list(pair), basis_gates=known, optimization_level=0)
    # Its random simulations can only refute, so they are left out.
    result = qcec.verify(*pair, run_simulation_checker=False, nthreads=2).equivalence.name
    if result in ("equivalent", "equivalent_up_to_global_phase", "not_equivalent"):
        verdict.send("WRONG" if result == "not_equivalent" else "proved by qcec")


def check(path: Path, options: dict[str, Any], work: float, seconds: float) -> str:
    """Judge in a process of its own, which can be stopped when the time is up."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=judge, args=(path.read_text(), options, work, theirs))
    process.start()
    theirs.close()
    verdict = "FAILED"
    try:
        verdict = ours.recv()
        if ours.poll(seconds):
            verdict = ours.recv()
    except EOFError:
        pass
    process.kill()
    process.join()
    return verdict


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("-O", dest="level", type=int, default=2)
    parser.add_argument("--basis")
    parser.add_argument("--tolerance", type=float, default=0)
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--seconds", type=float, default=20, help="to judge one file")
    parser.add_argument("--work", type=float, default=2e9, help="most gates times amplitudes")
    arguments = parser.parse_args()
    options = {key: getattr(arguments, key) for key in ("level", "basis", "tolerance")}
    verdicts: Counter[str] = Counter()
    for folder in arguments.sets:
        for path in valid_files(arguments.corpus, folder):
            verdict = check(path, options, arguments.work, arguments.seconds)
            verdicts[verdict] += 1
            print(f"{folder}/{path.name}: {verdict}", flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common()))
    return int("WRONG" in verdicts or "FAILED" in verdicts)


if __name__ == "__main__":
    sys.exit(main())
