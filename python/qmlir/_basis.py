"""The `basis` option."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ._errors import UsageError
from ._native import native
from ._program import Program

_ALWAYS_ALLOWED = {"measure", "reset", "barrier", "delay"}


def opaque_gates(program: Program) -> list[str]:
    """Return those that have a name which a basis can list."""
    outline = native.outline(program._module)
    names = (name.decode(errors="replace") for _, name, has_body in outline if not has_body)
    return [name for name in names if re.fullmatch(r"[\w.$]+", name)]


def parse_basis(basis: str | Iterable[str] | None, program: Program) -> list[str]:
    """Return the names in `basis`. None, which allows every gate, gives no names."""
    if basis is None:
        return []
    from ._gate_table import GATES

    names = basis.replace(",", " ").split() if isinstance(basis, str) else list(basis)
    if not names:
        raise UsageError("the basis is empty")
    opaque = set(opaque_gates(program))
    names = [name if name in opaque else name.lower() for name in names]
    for name in names:
        if not (name in GATES or name in _ALWAYS_ALLOWED or name == "clifford+t" or name in opaque):
            known = ", ".join(gate for gate in GATES if gate != "gphase")
            raise UsageError(f"the basis names '{name}', which is none of clifford+t, {known}")
    return names
