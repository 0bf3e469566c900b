"""Eigenvalues and eigenvectors of unitaries."""

from __future__ import annotations

import math

import numpy as np

from .steps import Matrix, Reals, is_zero

BRANCH_MARGIN = 1e-9
"""A phase this close above -pi is taken for +pi."""


def principal(phases: Reals) -> Reals:
    """Bring phases into (-pi, pi]."""
    return phases - 2 * math.pi * np.ceil((phases - math.pi - BRANCH_MARGIN) / (2 * math.pi))


def nearest_unitary(matrix: Matrix) -> Matrix:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right, dtype=complex)


def diagonalize(unitary: Matrix, is_symmetric: bool = False) -> tuple[Reals, Matrix]:
    """Return principal phases, and a unitary whose columns are the eigenvectors.

    The Cayley transform, cut in the widest gap of the spectrum, is a Hermitian matrix
    whose eigenvalues are close only where the unitary's are. So repeated ones do no
    harm, and a symmetric unitary gets real vectors.
    """
    one = np.eye(len(unitary), dtype=complex)
    if is_zero(unitary * (1 - one)):
        return principal(np.angle(np.diag(unitary))), one
    rough = np.sort(np.angle(np.linalg.eigvals(unitary)))
    gaps = np.diff(rough, append=rough[0] + 2 * math.pi)
    turned = -unitary * np.exp(-1j * (rough + gaps / 2)[gaps.argmax()])
    hermitian = 1j * np.linalg.solve(one + turned, one - turned)
    hermitian = (hermitian + hermitian.conj().T) / 2
    vectors = np.linalg.eigh(hermitian.real if is_symmetric else hermitian)[1].astype(complex)
    phases = principal(np.angle(np.sum(vectors.conj() * (unitary @ vectors), axis=0)))
    # The eigenvalue nearest to 1 comes first, and each vector starts with a positive entry.
    order = np.argsort(np.abs(phases).round(9), kind="stable")
    leading = vectors[(np.abs(vectors) > 0.5 / len(one)).argmax(axis=0), np.arange(len(one))]
    return phases[order], (vectors * (np.abs(leading) / leading))[:, order]
