"""Rotations whose angle depends on other qubits, and diagonal gates.

The angles' Walsh coefficients are rotations of the target while it holds a parity of
the controls. A Gray code visits the parities (Möttönen and others, quant-ph/0404089).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .steps import ROUNDING, Reals, Step, sharpen


def _walsh(values: Reals) -> Reals:
    for bit in range(len(values).bit_length() - 1):
        low, high = values.reshape(-1, 2, 1 << bit).transpose(1, 0, 2)
        values = np.stack([low + high, low - high], axis=1).ravel() / 2
    return values


def _add_parity(mask: int, controls: Sequence[int], target: int) -> list[Step]:
    return [Step("cx", (), (qubit, target)) for i, qubit in enumerate(controls) if mask >> i & 1]


def open_multiplexor(
    name: str, angles: Reals, controls: Sequence[int], target: int
) -> tuple[list[Step], int]:
    """Return `multiplexor` without its last CX gates, and the mask of their controls."""
    coefficients = _walsh(angles)
    steps: list[Step] = []
    held = 0
    for position in range(len(angles)):
        mask = position ^ position >> 1
        if abs(coefficients[mask]) * len(angles) > ROUNDING:
            steps += _add_parity(held ^ mask, controls, target)
            steps.append(Step(name, (sharpen(coefficients[mask]),), (target,)))
            held = mask
    return steps, held


def multiplexor(name: str, angles: Reals, controls: Sequence[int], target: int) -> list[Step]:
    """Return `ry` or `rz` by the angle that the controls pick, the first being the lowest bit."""
    steps, held = open_multiplexor(name, angles, controls, target)
    return steps + _add_parity(held, controls, target)


def diagonal(phases: Reals, qubits: Sequence[int]) -> list[Step]:
    """Return a diagonal gate. Its angles are linear in `phases`, and its CX gates cancel."""
    common = np.sort(phases)[(len(phases) - 1) // 2] if len(phases) > 2 else phases[0]
    odd = np.flatnonzero(np.abs(phases - common) > ROUNDING)
    steps = []
    if len(odd) == 1:
        states = tuple(int(odd[0]) >> i & 1 for i in range(len(qubits)))
        steps.append(Step("gphase", (sharpen(phases[odd[0]] - common),), tuple(qubits), states))
    elif len(odd) > 1:
        for top in reversed(range(len(qubits))):
            low, high = phases.reshape(2, -1)
            steps += multiplexor("rz", high - low, qubits[:top], qubits[top])
            phases = (low + high) / 2
        common = phases[0]
    return steps + ([Step("gphase", (sharpen(common),), ())] if sharpen(common) else [])
