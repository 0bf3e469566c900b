"""Lowers gate values to calls and standard gates.

The passes of `lib/Lowering` take modified circuits and controls. Matrices, oracles
and fractional powers need linear algebra, and are synthesized here.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._program import Program

_APPLICATIONS = {"q.apply", "qs.apply"}
_SYNTHESIZED = {"q.matrix", "q.oracle", "q.pow"}


def lower_modifiers(
    program: Program,
    keep_controls: bool = False,
    basis: Sequence[str] = (),
    assume_zero: bool = False,
    depth: int = 0,
) -> Iterator[str]:
    """Yield passes for the q dialect. Each has to be run before the next is asked for.

    With `keep_controls`, a standard gate under controls may stay a `q.apply`, for
    `decompose_controls` to take later. `depth` counts the enclosing fractional powers.
    """
    operations = program._operations()
    if operations.isdisjoint(_APPLICATIONS):
        return
    yield "lower-modifiers"
    if operations & _SYNTHESIZED:
        yield from _synthesize(program, depth)
    if not keep_controls:
        yield from decompose_controls(program, basis, assume_zero)


def _synthesize(program: Program, depth: int) -> Iterator[str]:
    # A fractional power of a circuit needs constant arguments, which expansion may bring.
    for expansion in ("inline-circuits", "flatten", None):
        if program._operations().isdisjoint(_SYNTHESIZED):
            return
        from .gate_values import replace_gate_values

        refusal = replace_gate_values(program, depth)
        yield "lower-modifiers"
        if refusal is None:
            return
        if expansion is None:
            raise refusal
        yield from (expansion, "lower-modifiers")


def decompose_controls(
    program: Program, basis: Sequence[str] = (), assume_zero: bool = False
) -> Iterator[str]:
    """Yield the pass that turns standard gates under controls into standard gates.

    It finds the most qubits to borrow once circuits are inlined and loops unrolled.
    """
    from .._gate_table import GATES

    wide = {"c3x", "c3sqrtx", "c4x"}
    if not basis or wide & set(basis):
        gates = "standard"
    elif any(GATES[name]["angles"] for name in basis if name in GATES):
        gates = "cx"
    else:
        gates = "toffoli" if "ccx" in basis and "t" not in basis else "clifford-t"
    wanted = _APPLICATIONS | {f"q.{name}" for name in wide if gates != "standard"}
    if wanted & program._operations():
        yield f"decompose-controls{{gates={gates} assume-zero={str(assume_zero).lower()}}}"
