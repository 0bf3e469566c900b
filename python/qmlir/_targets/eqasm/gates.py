"""The quantum instructions of eQASM: target registers, gate names and waits."""

from __future__ import annotations

import math

from .machine import Machine

CYCLE_NANOSECONDS = 20
_MEASUREMENT_CYCLES = 30
_TARGET_REGISTERS = 32
_LONGEST_WAIT = 2**20 - 1


def rotation_name(axis: str, angle: float) -> str | None:
    """Return a name such as `x90` or `zm22_5`, with the angle in degrees. None is no rotation."""
    degrees = math.degrees(math.atan2(math.sin(angle), math.cos(angle)))
    digits = f"{abs(degrees):.12f}".rstrip("0").removesuffix(".").replace(".", "_")
    if digits in ("0", "180"):
        return axis if digits == "180" else None
    return f"{axis}{'m' * (degrees < 0)}{digits}"


class Gates:
    """One operation runs at a time. The first target sets keep a register each."""

    def __init__(self, machine: Machine) -> None:
        self.prologue = Machine()
        self._machine = machine
        self._registers: dict[str, dict[tuple[int, ...], str]] = {"s": {}, "t": {}}

    def _target(self, qubits: tuple[int, ...]) -> str:
        kind = "s" if len(qubits) == 1 else "t"
        known = self._registers[kind]
        if qubits in known:
            return known[qubits]
        register = f"{kind}{len(known)}"
        is_kept = len(known) < _TARGET_REGISTERS - 1
        members = qubits[0] if len(qubits) == 1 else qubits
        (self.prologue if is_kept else self._machine).do(
            f"SMI{kind.upper()}", register, f"{{{members}}}"
        )
        if is_kept:
            known[qubits] = register
        return register

    def apply(self, name: str, *qubits: int) -> None:
        self._machine.do(f"1, {name}", self._target(qubits))
        # CZ takes two cycles.
        self.wait(len(qubits) - 1)

    def wait(self, cycles: int) -> None:
        for done in range(0, cycles, _LONGEST_WAIT):
            self._machine.do("QWAIT", min(cycles - done, _LONGEST_WAIT))

    def measure(self, qubit: int, register: str) -> None:
        self.apply("measz", qubit)
        self.wait(_MEASUREMENT_CYCLES)
        self._machine.do("FMR", register, f"q{qubit}")
