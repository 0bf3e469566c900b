"""`qmlir.count`."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from ._compile import compile_in_place, private_copy
from ._gate_table import GATES
from ._options import DEFAULTS, Options
from ._program import Program
from ._sources import Path


@dataclass(frozen=True)
class Counts:
    """What a program uses. Measurements, resets, barriers and global phases are not gates.

    A gate under a condition counts once. `counts["gates"]` is `counts.gates`.
    """

    qubits: int
    gates: int
    two_qubit: int
    """The gates on exactly two qubits."""
    t: int
    """The `t` and `tdg` gates."""
    rotations: int
    """The standard gates that take angles."""
    measurements: int
    by_gate: dict[str, int]
    depth: int | None = None
    """The longest chain of gates through qubits, barriers and conditions."""
    t_depth: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return what `qmlir count --json` prints. Unknown depths are left out."""
        return {key: value for key, value in asdict(self).items() if value is not None}

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]


def measure(program: Program) -> Counts:
    """Count a valid program as it is."""
    # Decimal has no limit on digits, as int has.
    raw = json.loads(program._export_gate_list("count"), parse_int=lambda text: int(Decimal(text)))
    standard: dict[str, int] = raw["by_gate"]
    by_gate = dict(standard)
    for gate in raw["opaque"]:
        by_gate[gate["name"]] = by_gate.get(gate["name"], 0) + gate["count"]
    return Counts(
        qubits=raw["qubits"],
        gates=sum(by_gate.values()),
        two_qubit=sum(n for name, n in standard.items() if GATES[name]["qubits"] == 2)
        + sum(gate["count"] for gate in raw["opaque"] if gate["qubits"] == 2),
        t=standard.get("t", 0) + standard.get("tdg", 0),
        rotations=sum(n for name, n in standard.items() if GATES[name]["angles"]),
        measurements=raw["measurements"],
        by_gate=dict(sorted(by_gate.items())),
        depth=raw.get("depth"),
        t_depth=raw.get("t_depth"),
    )


def count_in_place(program: Program, options: Options) -> Counts:
    return measure(compile_in_place(program, options, "qasm2"))


def count(
    program: Program | Path,
    level: int = 0,
    *,
    basis: str | Iterable[str] | None = None,
    tolerance: float = DEFAULTS.tolerance,
    epsilon: float = DEFAULTS.epsilon,
    assume_zero: bool = False,
    drop_unmeasured: bool = False,
    threads: int | None = None,
) -> Counts:
    """Count the resources of `program`, which may also be a file's path.

    By default it is counted as it is. With other options, what `compile` would
    make of it is counted.
    """
    options = Options(level, basis, tolerance, epsilon, assume_zero, drop_unmeasured, threads)
    if isinstance(program, Program) and options == Options(level=0):
        program._verify_if_shared()
        return measure(program)
    return count_in_place(private_copy(program), options)
