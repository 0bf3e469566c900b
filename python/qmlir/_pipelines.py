"""Which passes each optimization level runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ._program import FLATTEN
from ._targets import Target


def _flat_steps(level: int) -> str:
    if level == 0:
        return "decompose,lower"
    # Fusion can remove a run and so bring two gates together. It also comes
    # last, because merged rotations may be outside the basis.
    return "cancel,decompose,cancel,fuse,cancel,fuse"


def pipeline(
    level: int, basis: Sequence[str], tolerance: float, target: Target, is_flat: bool
) -> Iterator[str]:
    """Yield the passes for a program, which `is_flat` if it came as a gate list."""
    rewrites = level > 0 or bool(basis)
    if not is_flat:
        yield from FLATTEN if target.needs_gate_list else ["convert-val-to-mem"]
    if rewrites:
        if is_flat or not target.needs_gate_list:
            yield "inline-circuits"
        if not is_flat and level > 0:
            # Both cost more than the rest together, and a gate list needs neither.
            yield from ("canonicalize", "cse")
        yield "expand-broadcasts{loops=true}" if basis else "expand-broadcasts"
    if rewrites or target.takes_states:
        yield "convert-mem-to-val"
    if level > 0:
        yield from ["peephole"] if is_flat else ["register-dataflow", "peephole"] * 2
    if rewrites:
        option = f" basis={','.join(basis)}" if basis else ""
        yield f"rewrite-flat{{steps={_flat_steps(level)}{option} tolerance={tolerance!r}}}"
        if not target.takes_states:
            yield "convert-val-to-mem"
