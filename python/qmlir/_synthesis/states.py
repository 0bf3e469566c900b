"""Prepares a state from all zeros, by undoing it one qubit at a time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .multiplexors import multiplexor
from .steps import ROUNDING, Reals, Step, is_zero, sharpen


def _rotate(name: str, angles: Reals, matters: NDArray[np.bool_], target: int) -> list[Step]:
    """Return a multiplexor under the qubits above `target` that the angles depend on."""
    controls: list[int] = []
    for qubit in range(target + 1, target + len(angles).bit_length()):
        low, high = angles.reshape(-1, 2, 1 << len(controls)).transpose(1, 0, 2)
        has_low, has_high = matters.reshape(-1, 2, 1 << len(controls)).transpose(1, 0, 2)
        if is_zero((low - high)[has_low & has_high]):
            angles, matters = np.where(has_low, low, high).ravel(), (has_low | has_high).ravel()
        else:
            controls.append(qubit)
    return multiplexor(name, np.where(matters, angles, 0), controls, target)


def prepare_state(
    amplitudes: Sequence[complex],
) -> list[tuple[str, tuple[float, ...], tuple[int, ...]]]:
    """Return (gate, angles, qubits) that take all zeros to the state, phase included.

    Qubit 0 is the lowest bit of an index. The amplitudes are normalized, and padded with
    zeros to a power of two.
    """
    state = np.array(amplitudes, dtype=complex)
    largest = np.abs(state).max(initial=0)
    if not 0 < largest < np.inf:
        raise ValueError("the amplitudes must be finite, and not all zero")
    size = (len(state) - 1).bit_length()
    state = np.pad(state / largest, (0, (1 << size) - len(state)))
    steps: list[Step] = []
    for qubit in range(size):
        low, high = state[0::2], state[1::2]
        has_low, has_high = np.abs(low) > ROUNDING, np.abs(high) > ROUNDING
        turn = np.where(has_low & has_high, np.angle(high * low.conj()), 0)
        # A real state needs no turn, since RY can give either sign.
        sign = np.where(np.abs(turn) > np.pi - ROUNDING, -1, 1)
        turn = np.where(sign < 0, 0, turn)
        tilt = 2 * np.arctan2(sign * np.abs(high), np.abs(low))
        matters = has_low | has_high
        steps[:0] = _rotate("ry", tilt, matters, qubit) + _rotate("rz", turn, matters, qubit)
        phase = np.where(has_low, np.angle(low) + turn / 2, np.angle(high))
        state = np.hypot(np.abs(low), np.abs(high)) * np.exp(1j * phase)
    if angle := sharpen(float(np.angle(state[0]))):
        steps.append(Step("gphase", (angle,), ()))
    return [(step.name, step.angles, step.qubits) for step in steps]
