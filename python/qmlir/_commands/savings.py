"""The tables that say what `qmlir compile` achieved."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

from .._errors import Error, printable
from .._limits import current, limits
from .._program import Program

Totals = dict[str, Any]

_ROWS = {"qubits": "qubits", "gates": "gates", "two_qubit": "two-qubit", "t": "T", "depth": "depth"}
_CHEAP = 100_000
"""The operations that counting may expand, for a table that nobody asked for."""


def totals(program: Program, is_cheap: bool = False) -> Totals:
    """Return the counts of a program, or none where they cannot be had."""
    from .._count import measure

    try:
        with limits(
            operations=min(current().operations, _CHEAP) if is_cheap else current().operations
        ):
            return measure(program).to_dict()
    except Error:
        return {}


def table(rows: Sequence[Sequence[str]]) -> str:
    """The first column is aligned left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return printable("\n".join(line.rstrip() for line in lines))


def _number(value: Any) -> str:
    return "?" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def before_and_after(before: Totals, after: Totals) -> str | None:
    rows = [["", "before", "after"]]
    for key, name in _ROWS.items():
        if before.get(key) or after.get(key):
            rows.append([name, _number(before.get(key)), _number(after.get(key))])
    return table(rows) if rows[1:] else None


def overview(results: Sequence[tuple[str, Totals, Totals]]) -> str:
    """Return a row for each input of a batch."""
    keys = "gates", "two_qubit", "t"
    rows = [
        [name, *(f"{_number(before.get(key))} -> {_number(after.get(key))}" for key in keys)]
        for name, before, after in results
    ]
    return table([["", *(_ROWS[key] for key in keys)], *rows])


class Explanation:
    """Counts the program after each pass."""

    _KEYS = "gates", "two_qubit", "t"

    def __init__(self, before: Totals) -> None:
        self._last = before
        self._rows = [["saved by", *(_ROWS[key] for key in self._KEYS), "seconds"]]
        self._start = time.perf_counter()

    def observe(self, name: str, program: Program) -> None:
        seconds, now = time.perf_counter() - self._start, totals(program)
        row = [name]
        for key in self._KEYS:
            old, new = self._last.get(key), now.get(key)
            if isinstance(old, int) and isinstance(new, int):
                row.append(f"{old - new:,}")
            else:
                row.append("?" if None in (old, new) else "0" if old == new else f"now {new}")
        self._rows.append([*row, f"{seconds:.3f}"])
        self._last, self._start = now or self._last, time.perf_counter()

    def __str__(self) -> str:
        return table(self._rows)
