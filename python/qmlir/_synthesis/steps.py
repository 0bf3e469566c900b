"""Lists of gates on numbered qubits. Qubit k is bit k of a matrix's row index."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.complex128]
Reals = NDArray[np.float64]

ROUNDING = 1e-12
"""An angle or a matrix entry below this counts as zero."""

IDENTITY: Matrix = np.eye(2, dtype=complex)
X: Matrix = np.array([[0, 1], [1, 0]], dtype=complex)
Z: Matrix = np.array([[1, 0], [0, -1]], dtype=complex)
H: Matrix = (X + Z) / math.sqrt(2)


class Step(NamedTuple):
    name: str
    angles: tuple[float, ...]
    qubits: tuple[int, ...]
    controls: tuple[int, ...] = ()
    """The state that each of the first qubits has to be in."""

    def inverse(self) -> Step:
        """The gates in use are their own inverses, rotations, or `u`."""
        angles = self.angles[:1] + self.angles[:0:-1]
        return self._replace(angles=tuple(-angle for angle in angles))


def is_zero(values: Matrix | Reals) -> bool:
    return bool(np.abs(values).max(initial=0) < ROUNDING)


def sharpen(angle: float) -> float:
    """Undo the rounding of a multiple of pi / 16."""
    sharp = round(angle * 16 / math.pi) * math.pi / 16
    return sharp if abs(angle - sharp) < ROUNDING / 10 else float(angle)


def _reduce(angle: float) -> float:
    return sharpen(math.remainder(angle, 2 * math.pi))


def count_cx(steps: list[Step]) -> int:
    """Estimate the CX gates of a list, with no ancillas."""
    sizes = (len(step.qubits) for step in steps)
    return sum(min(2**size - 2, 5 * size * size) if size > 2 else size // 2 for size in sizes)


class Recorder:
    """Collects steps, and merges the one-qubit matrices between them."""

    def __init__(self) -> None:
        self._steps: list[Step] = []
        self._pending: dict[int, Matrix] = {}
        self._phase = 0.0

    def turn(self, matrix: Matrix, qubit: int) -> None:
        self._pending[qubit] = matrix @ self._pending.get(qubit, IDENTITY)

    def add(self, *steps: Step) -> None:
        for step in steps:
            if step.name == "gphase" and not step.qubits:
                self._phase = math.remainder(self._phase + step.angles[0], 2 * math.pi)
            elif step.name == "rz" and not step.controls:
                self.turn(np.diag(np.exp(np.array([-0.5j, 0.5j]) * step.angles[0])), step.qubits[0])
            else:
                for qubit in step.qubits:
                    self._flush(qubit)
                self._steps.append(step)

    def cx(self, control: int, target: int) -> None:
        self.add(Step("cx", (), (control, target)))

    def finish(self) -> list[Step]:
        for qubit in sorted(self._pending):
            self._flush(qubit)
        phase = _reduce(self._phase)
        return self._steps + ([Step("gphase", (phase,), ())] if phase else [])

    def _flush(self, qubit: int) -> None:
        if qubit not in self._pending:
            return
        (a, b), (c, d) = self._pending.pop(qubit).tolist()
        phase = cmath.phase(a if abs(a) > ROUNDING else c)
        self.add(Step("gphase", (phase,), ()))
        if abs(c) < ROUNDING:
            if angle := _reduce(cmath.phase(d) - phase):
                self._steps.append(Step("p", (angle,), (qubit,)))
            return
        phi = cmath.phase(c) - phase
        # The angle of a small entry is inexact, so the larger ones decide.
        lam = cmath.phase(d) - phase - phi if abs(a) > abs(c) else cmath.phase(-b) - phase
        angles = (sharpen(2 * math.atan2(abs(c), abs(a))), _reduce(phi), _reduce(lam))
        named = {math.pi: "x", math.pi / 2: "h"}.get(angles[0])
        if named and angles[1] == 0 and abs(angles[2]) == math.pi:
            self._steps.append(Step(named, (), (qubit,)))
        else:
            self._steps.append(Step("u", angles, (qubit,)))
