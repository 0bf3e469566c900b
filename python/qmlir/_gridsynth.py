"""Clifford+T words for arbitrary rotations, by Ross and Selinger's algorithm."""

from __future__ import annotations

import functools


@functools.lru_cache(maxsize=65536)
def _word(angle: str, epsilon: float) -> str:
    import mpmath
    from pygridsynth.gridsynth import gridsynth_gates

    with mpmath.workdps(128):
        product: str = gridsynth_gates(mpmath.mpf(angle), mpmath.mpf(epsilon))
    # It comes as a matrix product, in which W is a global phase.
    return product.replace("W", "")[::-1]


def approximate(angle: float, epsilon: float) -> str:
    """Return gates H, S, T and X, in time order, within `epsilon` of `p(angle)` up to phase."""
    word = _word(repr(abs(angle)), epsilon)
    return f"X{word}X" if angle < 0 else word
