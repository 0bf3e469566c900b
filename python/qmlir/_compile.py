"""`qmlir.compile`."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ._basis import parse_basis
from ._errors import CompileError, VerificationError
from ._frontends import load
from ._options import DEFAULTS, Options
from ._pipelines import pipeline
from ._program import Program
from ._sources import Path
from ._targets import target_named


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


def _error_sum(program: Program, name: str) -> float:
    attributes = program._module.operation.attributes
    return float(attributes[name].value) if name in attributes else 0.0


def _run_pipeline(
    program: Program,
    options: Options,
    basis: list[str],
    observer: Callable[[str, Program], None] | None,
) -> list[dict[str, Any]]:
    """Return the name and time of each pass."""
    target = target_named(program._format)
    timings: list[dict[str, Any]] = []
    start = time.perf_counter()
    for step in pipeline(program, options, basis, target):
        program._run([step])
        # Constants can show that an operation gets one qubit twice.
        if not program._is_flat and step in ("flatten", "inline-circuits"):
            program._verify()
        end = time.perf_counter()
        timings.append({"name": step.partition("{")[0], "seconds": end - start})
        if observer:
            observer(timings[-1]["name"], program)
        start = time.perf_counter()
    program._is_flat &= not target.takes_states
    return timings


def _verify(original: Program, result: Program, options: Options) -> None:
    from ._check import DEFAULT_TOLERANCE, check

    # A simulation decides only well inside its tolerance, hence the factor.
    spent = _error_sum(result, "q.distance") - _error_sum(original, "q.distance")
    result.verdict = check(
        original,
        result,
        tolerance=DEFAULT_TOLERANCE + min(2000 * spent**2, max(1e-3, 2 * spent**2)),
        assume_zero=options.assume_zero,
        drop_unmeasured=options.drop_unmeasured,
    )
    if result.verdict.equivalent is False:
        raise VerificationError(f"the result is {result.verdict}", result._sources.name)


def compile_in_place(
    program: Program,
    options: Options,
    emit: str | None,
    report: bool = False,
    verify: bool = False,
    observer: Callable[[str, Program], None] | None = None,
) -> Program:
    """`observer` is called after each pass, with its name."""
    options.validate()
    program._format = emit or program._format
    default = target_named(program._format).basis
    basis = parse_basis(default if options.basis is None else options.basis, program)
    if options.args:
        from ._binding import bind

        bind(program, options.args)
    before = _counts_or_none(program) if report else None
    original = program._copy() if verify else None
    timings = _run_pipeline(program, options, basis, observer)
    if original:
        _verify(original, program, options)
    if report:
        program.report = {
            "before": before,
            "after": _counts_or_none(program),
            "passes": timings,
            "infidelity": _error_sum(program, "q.infidelity"),
            **program._details,
        }
        if program.verdict is not None:
            program.report["verdict"] = program.verdict.to_dict()
    return program


def compile(
    program: Program | Path,
    level: int = DEFAULTS.level,
    *,
    basis: str | Iterable[str] | None = None,
    tolerance: float = DEFAULTS.tolerance,
    epsilon: float = DEFAULTS.epsilon,
    assume_zero: bool = False,
    drop_unmeasured: bool = False,
    threads: int | None = None,
    args: Mapping[str, Any] | None = None,
    emit: str | None = None,
    report: bool = False,
    verify: bool = False,
) -> Program:
    """Return an optimized copy of `program`, which may also be a file's path.

    Args:
        level: 0 only lowers; higher levels spend more time for fewer gates.
        basis: the gates to use, such as "u,cx". By default any standard gate may stay.
        tolerance: the process infidelity that one rewrite may introduce.
        epsilon: the error, in operator norm, of one rotation in Clifford+T.
        assume_zero: take the program's qubits to start at zero.
        drop_unmeasured: keep only the measurement results, not the final state.
        threads: the most threads to use. The result does not depend on it.
        args: values for some of the program's inputs, which become constants.
        emit: the format to compile for, and the result's default. Loops are
            unrolled first for a format that has none.
        report: whether to fill in the result's `report`.
        verify: whether to `check` the result against `program` and fill in its
            `verdict`. A difference raises `VerificationError`.
    """
    options = Options(level, basis, tolerance, epsilon, assume_zero, drop_unmeasured, threads, args)
    return compile_in_place(private_copy(program), options, emit, report, verify)
