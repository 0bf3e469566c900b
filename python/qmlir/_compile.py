"""`qmlir.compile`."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ._basis import parse_basis
from ._errors import CompileError, UsageError, VerificationError
from ._frontends import load
from ._layouts import layout_of
from ._options import DEFAULTS, Options
from ._pipelines import pipeline
from ._program import Program
from ._sources import Path
from ._targets import target_named

Pass = str | tuple[str, Callable[[], None]]
"""A pass in MLIR's notation, or a name and what Python does under it."""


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


def _passes(program: Program, options: Options) -> Iterable[Pass]:
    """Check the basis and the device. The passes are chosen one by one, as they are run."""
    target = target_named(program._format)
    names = target.basis if options.basis is None else options.basis
    device = None
    if options.backend is not None:
        from ._mapping.backend import read_backend

        names, device = read_backend(options.backend)
    elif options.coupling is not None:
        from ._mapping.device import device_of

        device = device_of(options.coupling)
    basis = parse_basis(names, program)
    if ("ports" in program._details or not program._is_flat) and "q.rccx" in program._operations():
        from ._frontends.verilog.toffoli import choose_toffolis

        choose_toffolis(program, basis)
    if device is not None:
        from ._mapping.steps import map_to_device

        return map_to_device(program, options, basis, target, device)
    if options.initial_layout is not None:
        raise UsageError("an initial layout needs a coupling map")
    passes = pipeline(program, options, basis, target)
    if program._format == "eqasm":
        from ._mapping.steps import inline

        # eQASM has no calls and names its qubits by constants. Gates meet once that is so.
        return itertools.chain(inline(program), passes)
    return passes


def _run_passes(
    program: Program, passes: Iterable[Pass], observer: Callable[[str, Program], None] | None
) -> list[dict[str, Any]]:
    """Return the name and time of each pass."""
    timings: list[dict[str, Any]] = []
    start = time.perf_counter()
    for step in passes:
        if isinstance(step, str):
            name = step.partition("{")[0]
            program._run_pass(step)
        else:
            name, action = step
            action()
        # Constants can show that an operation gets one qubit twice.
        if not program._is_flat and name in ("flatten", "inline-circuits"):
            program._verify()
        end = time.perf_counter()
        timings.append({"name": name, "seconds": end - start})
        if observer:
            observer(name, program)
        start = time.perf_counter()
    program._is_flat &= not target_named(program._format).takes_states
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
    passes = _passes(program, options)
    if options.args:
        from ._binding import bind

        bind(program, options.args)
    before = _counts_or_none(program) if report else None
    if program._format == "qcis":
        from ._targets import qcis

        qcis.straighten(program)
    original = program._copy() if verify else None
    timings = _run_passes(program, passes, observer)
    if report and program._format == "qcis":
        program._details["measurements"] = qcis.measurements(program)
    if layout := layout_of(program):
        program._details["layout"] = layout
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
    coupling: Any = None,
    initial_layout: Sequence[int] | None = None,
    seed: int | None = None,
    backend: Any = None,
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
        coupling: the device to route for: a name such as "grid:3x4", a list of
            edges, a JSON file or its contents, or a Qiskit `CouplingMap`.
        initial_layout: the physical qubit on which each qubit starts.
        seed: for the router's choices.
        backend: a Qiskit `BackendV2`, in place of `basis` and `coupling`.
        emit: the format to compile for, and the result's default. Loops are
            unrolled first for a format that has none.
        report: whether to fill in the result's `report`.
        verify: whether to `check` the result against `program` and fill in its
            `verdict`. A difference raises `VerificationError`.
    """
    options = Options(level, basis, tolerance, epsilon, assume_zero, drop_unmeasured, threads, args)
    options = options._replace(
        coupling=coupling, initial_layout=initial_layout, seed=seed, backend=backend
    )
    return compile_in_place(private_copy(program), options, emit, report, verify)
