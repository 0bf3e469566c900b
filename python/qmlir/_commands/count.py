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
    add("--bound", action="store_true", help="take the costlier arm of classical branches too")
    add("--json", action="store_true", help="print JSON instead of a table")


def _table(counts: dict[str, Any]) -> bytes:
    rows = []
    for key, value in counts.items():
        if type(value) is int:
            rows.append((key, f"{value:,}"))
        if key == "gates":
            rows += [(f"  {name}", f"{number:,}") for name, number in counts["by_gate"].items()]
    if "by_circuit" in counts:
        rows.append(("gates by circuit", ""))
        for name, own in counts["by_circuit"].items():
            calls = f"{own['calls']:,} call{'s' * (own['calls'] != 1)}"
            rows.append((f"  {name} ({calls})", f"{own['gates']:,}"))
    left, right = (max(len(row[side]) for row in rows) for side in (0, 1))
    lines = [f"{a:{left}}  {b:>{right}}".rstrip() for a, b in rows]
    if "bound" in counts:
        lines.append("This is a bound: a branch counts as its costlier arm.")
    lines += [
        f"The {each['kind']} at line {each.get('line', '?')} is counted once, at "
        f"{each['gates']:,} gates and {each['measurements']:,} measurements for each iteration."
        for each in counts.get("per_iteration", ())
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def execute(arguments: argparse.Namespace) -> int:
    program = load_input(arguments, arguments.inputs[0])
    counts = count_in_place(program, options_of(arguments), arguments.bound).to_dict()
    write_outputs({"-": as_json(counts) if arguments.json else _table(counts)})
    return 0
