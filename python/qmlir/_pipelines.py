"""Which passes each optimization level runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ._native import native
from ._options import Options
from ._program import Program
from ._synthesis import decompose_controls, lower_modifiers
from ._targets.target import Target

_CONTROL_FLOW = {"scf.for", "scf.while", "scf.if", "scf.index_switch", "q.call", "qs.call"}


def _has_angles(basis: Sequence[str]) -> bool:
    from ._gate_table import GATES

    return not basis or any(GATES[name]["angles"] for name in basis if name in GATES)


def _approximates(basis: Sequence[str]) -> bool:
    """Whether a basis has no angles, yet comes as close as one likes to any gate."""
    if _has_angles(basis):
        return False
    return "clifford+t" in basis or ("h" in basis and ("t" in basis or "tdg" in basis))


def _rewrite_flat(steps: str, options: Options, basis: Sequence[str], more: str = "") -> str:
    common = f"tolerance={float(options.tolerance)!r} threads={options.threads or 0}"
    if basis:
        common += f" basis={','.join(basis)}"
    return f"rewrite-flat{{steps={steps} {more} {common}}}"


def _approximation(program: Program, options: Options, basis: Sequence[str]) -> Iterator[str]:
    if angles := sorted(set(native.phase_angles(program._module))):
        from ._gridsynth import approximate

        words = ",".join(f"{angle!r}:{approximate(angle, options.epsilon)}" for angle in angles)
        steps = "approximate,fuse,lower" if options.level else "approximate,lower"
        yield _rewrite_flat(steps, options, basis, f"approximations={words}")


def normalize(program: Program) -> Iterator[str]:
    """Yield the passes that bring any program into the q dialect, with SSA variables."""
    yield from ("convert-val-to-mem", "promote-variables")


def _unroll(program: Program) -> Iterator[str]:
    yield from normalize(program)
    yield "lower-affine"
    yield from lower_modifiers(program, keep_controls=True)
    yield "flatten"
    if "memref.alloca" in program._operations():
        # Unrolling can make the indices of an array constant, and so its elements.
        yield from ("promote-variables", "flatten")
    # Expansion can make the exponent of a power, or a gate argument, known.
    yield from lower_modifiers(program, keep_controls=True)


def flatten(program: Program) -> Iterator[str]:
    """Yield the passes that make a plain list of gates of any program that is one."""
    yield from _unroll(program)
    yield from decompose_controls(program)
    yield "expand-broadcasts"


def _optimize_structure(program: Program, level: int, loops: str) -> Iterator[str]:
    """Yield the passes on calls, loops and branches, for while gates are still whole."""
    yield "lower-affine"
    yield from lower_modifiers(program, keep_controls=True)
    yield f"inline-and-cancel{{{loops}}}"
    if level >= 2 and program._operations() & _CONTROL_FLOW:
        yield "branch-boundary"
        yield f"quantum-gate-opt{{{loops}}}"
        yield from ("fold-region-phases", "version-indices", "reuse-qubits{only-recursive=true}")


def _optimize_boundaries(basis: Sequence[str], loops: str) -> Iterator[str]:
    """Yield the passes on the gates that lowering has left at the ends of blocks."""
    fuses = not basis or "u" in basis or "u3" in basis
    yield from ("convert-val-to-mem", "branch-boundary", "fold-region-phases")
    yield f"quantum-gate-opt{{{loops} fuse={str(fuses).lower()}}}"
    yield from ("convert-mem-to-val", "register-dataflow")


def pipeline(
    program: Program,
    options: Options,
    basis: Sequence[str],
    target: Target,
    *,
    loop_boundary: bool = True,
) -> Iterator[str]:
    """Yield passes. Each has to be run on `program` before the next is asked for.

    `loop_boundary` is there to measure what that pass is worth.
    """
    is_flat, level = program._is_flat, options.level
    keeps_structure = not (is_flat or target.needs_gate_list)
    keeps_modifiers = target.takes_modifiers and not basis
    loops = ""
    if keeps_structure:
        yield from normalize(program)
        if level:
            sums = _has_angles(basis) and target.computes_angles
            loops = f"loop-boundary={loop_boundary and level >= 2} run-time-angles={sums}".lower()
            if not target.sums_fixed_loops:
                loops += " sum-fixed-loops=false"
            yield from _optimize_structure(program, level, loops)
        elif not keeps_modifiers:
            yield from lower_modifiers(program, keep_controls=True)
    elif not is_flat:
        yield from _unroll(program)
        if level:
            yield "simplify-classical"
        if level and "q.apply" in program._operations():
            yield "quantum-gate-opt{loop-boundary=false}"
    if not (is_flat or keeps_modifiers):
        yield from decompose_controls(program, basis, options.assume_zero)
    if not (level or basis or options.assume_zero or options.drop_unmeasured):
        yield from [] if is_flat or keeps_structure else ["expand-broadcasts"]
        yield from ["convert-mem-to-val"] if target.takes_states else []
        return

    if is_flat:
        yield "inline-circuits"
    yield "expand-broadcasts{loops=true}" if basis else "expand-broadcasts"
    yield "convert-mem-to-val"
    if level:
        yield from ["peephole"] if is_flat else ["register-dataflow", "peephole"] * 2
    if options.assume_zero:
        yield "propagate-states{assume-zero=true}"
    if options.drop_unmeasured:
        yield "drop-unmeasured"

    approximates = _approximates(basis)
    rotations = "keep-rotations=true" if approximates else ""
    yield _rewrite_flat(f"level-{level:d}" if level else "lower", options, basis, rotations)
    if keeps_structure and level >= 2 and program._operations() & _CONTROL_FLOW:
        yield from _optimize_boundaries(basis, loops)
        yield _rewrite_flat("level-1", options, basis, rotations)
    if approximates:
        yield from _approximation(program, options, basis)

    if options.drop_unmeasured or not target.takes_states:
        yield "convert-val-to-mem"
    if options.drop_unmeasured:
        yield "drop-idle-qubits"
        if target.takes_states:
            yield "convert-mem-to-val"
