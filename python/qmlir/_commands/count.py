"""`qmlir count`."""

from __future__ import annotations

import argparse
from typing import Any

from .._count import count_in_place
from .._output import write_outputs
from .arguments import (
    add_assumptions,
    add_inputs,
    add_optimization,
    as_json,
    load_input,
    options_of,
)


def add_arguments(add: Any) -> None:
    add_inputs(add)
    add_assumptions(add)
    add_optimization(add, level=0)
    add("--json", action="store_true", help="print JSON instead of a table")


def _table(counts: dict[str, Any]) -> bytes:
    rows = []
    for key, value in counts.items():
        if key != "by_gate":
            rows.append((key, f"{value:,}"))
        if key == "gates":
            rows += [(f"  {name}", f"{number:,}") for name, number in counts["by_gate"].items()]
    left, right = (max(len(row[side]) for row in rows) for side in (0, 1))
    return "".join(f"{a:{left}}  {b:>{right}}\n" for a, b in rows).encode()


def execute(arguments: argparse.Namespace) -> int:
    program = load_input(arguments, arguments.inputs[0])
    counts = count_in_place(program, options_of(arguments)).to_dict()
    write_outputs({"-": as_json(counts) if arguments.json else _table(counts)})
    return 0
