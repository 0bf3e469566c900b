"""`qmlir.compile`."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import Any

from ._basis import parse_basis
from ._errors import CompileError, UsageError
from ._frontends import load
from ._pipelines import pipeline
from ._program import Program
from ._sources import Path
from ._targets import target_named

DEFAULT_LEVEL = 2
DEFAULT_TOLERANCE = 1e-12


def private_copy(program: Program | Path) -> Program:
    """Return a valid program that the caller may change."""
    if not isinstance(program, Program):
        return load(program)
    program._verify_if_shared()
    return program._copy()


def _counts_or_none(program: Program) -> dict[str, Any] | None:
    from ._count import measure

    try:
        return measure(program).to_dict()
    except CompileError:
        return None


def compile_in_place(
    program: Program,
    level: int,
    basis: str | Iterable[str] | None,
    tolerance: float,
    emit: str | None,
    report: bool,
) -> Program:
    if level not in (0, 1, 2, 3):
        raise UsageError(f"the level is 0, 1, 2 or 3, not {level!r}")
    if not 0 <= tolerance < 1:
        raise UsageError(f"the tolerance is at least 0 and below 1, not {tolerance!r}")
    program._format = emit or program._format
    target = target_named(program._format)
    names = parse_basis(basis, program)
    before = _counts_or_none(program) if report else None

    timings = []
    for step in pipeline(level, names, float(tolerance), target, program._is_flat):
        start = time.perf_counter()
        program._run([step])
        timings.append({"name": step.partition("{")[0], "seconds": time.perf_counter() - start})
        # Constants can show that an operation gets one qubit twice.
        if not program._is_flat and step in ("flatten", "inline-circuits"):
            program._verify()
    program._is_flat &= not target.takes_states

    if report:
        attributes = program._module.operation.attributes
        program.report = {
            "before": before,
            "after": _counts_or_none(program),
            "passes": timings,
            "infidelity": attributes["q.infidelity"].value if "q.infidelity" in attributes else 0.0,
        }
    return program


def compile(
    program: Program | Path,
    level: int = DEFAULT_LEVEL,
    *,
    basis: str | Iterable[str] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    emit: str | None = None,
    report: bool = False,
) -> Program:
    """Return an optimized copy of `program`, which may also be a file's path.

    Args:
        level: 0 only lowers; higher levels spend more time for fewer gates.
        basis: the gates to use, such as "u,cx". By default any standard gate may stay.
        tolerance: the process infidelity that one rewrite may introduce.
        emit: the format to compile for, and the result's default. Loops are
            unrolled first for a format that has none.
        report: whether to fill in the result's `report`.
    """
    return compile_in_place(private_copy(program), level, basis, tolerance, emit, report)
