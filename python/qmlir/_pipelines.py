"""Which passes each optimization level runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ._native import native
from ._options import Options
from ._program import Program
from ._synthesis import lower_modifiers
from ._targets.target import Target


def _approximates(basis: Sequence[str]) -> bool:
    """Whether a basis has no angles, yet comes as close as one likes to any gate."""
    from ._gate_table import GATES

    if any(GATES[name]["angles"] for name in basis if name in GATES):
        return False
    return "clifford+t" in basis or ("h" in basis and ("t" in basis or "tdg" in basis))


def _flat_passes(program: Program, options: Options, basis: Sequence[str]) -> Iterator[str]:
    common = f"tolerance={float(options.tolerance)!r} threads={options.threads or 0}"
    if basis:
        common += f" basis={','.join(basis)}"
    steps = f"level-{options.level:d}" if options.level else "lower"
    if not (basis and _approximates(basis)):
        yield f"rewrite-flat{{steps={steps} {common}}}"
        return
    yield f"rewrite-flat{{steps={steps} keep-rotations=true {common}}}"
    if angles := sorted(set(native.phase_angles(program._module))):
        from ._gridsynth import approximate

        words = ",".join(f"{angle!r}:{approximate(angle, options.epsilon)}" for angle in angles)
        steps = "approximate,fuse,lower" if options.level else "approximate,lower"
        yield f"rewrite-flat{{steps={steps} approximations={words} {common}}}"


def normalize(program: Program) -> Iterator[str]:
    """Yield the passes that bring any program into the q dialect, with SSA variables."""
    yield "convert-val-to-mem"


def flatten(program: Program) -> Iterator[str]:
    """Yield the passes that make a plain list of gates of any program that is one."""
    yield from normalize(program)
    yield "lower-affine"
    yield from lower_modifiers(program)
    yield from ("flatten", "expand-broadcasts")


def pipeline(
    program: Program, options: Options, basis: Sequence[str], target: Target
) -> Iterator[str]:
    """Yield passes. Each has to be run on `program` before the next is asked for."""
    is_flat, level = program._is_flat, options.level
    if not is_flat and target.needs_gate_list:
        yield from flatten(program)
    elif not is_flat:
        yield from normalize(program)
        keeps_modifiers = target.takes_modifiers and not basis
        if level or not keeps_modifiers:
            yield from lower_modifiers(program, keep_controls=keeps_modifiers)
    if not (level or basis or options.assume_zero or options.drop_unmeasured):
        yield from ["convert-mem-to-val"] if target.takes_states else []
        return

    if is_flat or (level and not target.needs_gate_list):
        yield "inline-circuits"
    if level and not is_flat:
        # Both cost more than the rest together, and a gate list needs neither.
        yield from ("canonicalize", "cse")
    yield "expand-broadcasts{loops=true}" if basis else "expand-broadcasts"
    yield "convert-mem-to-val"
    if level:
        yield from ["peephole"] if is_flat else ["register-dataflow", "peephole"] * 2
    if options.assume_zero:
        yield "propagate-states{assume-zero=true}"
    if options.drop_unmeasured:
        yield "drop-unmeasured"
    yield from _flat_passes(program, options, basis)
    if options.drop_unmeasured or not target.takes_states:
        yield "convert-val-to-mem"
    if options.drop_unmeasured:
        yield "drop-idle-qubits"
        if target.takes_states:
            yield "convert-mem-to-val"
