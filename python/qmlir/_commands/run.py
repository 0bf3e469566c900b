"""`qmlir run`."""

from __future__ import annotations

import argparse
import shutil
import sys
from typing import Any

from .._output import write_outputs
from .._program import Program
from .._run import DEFAULT_SHOTS, SIMULATORS, Result, jit_in_place, record
from .._targets import write
from .arguments import add_inputs, as_json, load_input, program_inputs

_MAX_BARS = 64


def add_arguments(add: Any) -> None:
    add_inputs(add)
    add("-O", dest="level", type=int, choices=range(4), default=0, help="level (default: 0)")
    add("--shots", type=int, default=DEFAULT_SHOTS, metavar="N", help="(default: %(default)s)")
    add("--seed", type=int, metavar="N", help="makes the counts repeat")
    add("--backend", choices=(*SIMULATORS, "recorder"), help="the recorder prints the flat circuit")
    add("--threads", type=int, metavar="N", help="the most threads (default: one for each core)")
    add("--json", action="store_true", help="print JSON instead of a histogram")


def _histogram(result: Result) -> str:
    """Return a line for each key, or in a terminal for the commonest ones."""
    counts = result.counts
    ranked = sorted(counts, key=lambda key: -counts[key])
    keys = sorted(ranked[:_MAX_BARS] if sys.stdout.isatty() else ranked, key=lambda k: (len(k), k))
    most, shots = counts[ranked[0]], result.shots
    left, middle = max(map(len, keys)), len(str(most))
    room = min(max(shutil.get_terminal_size().columns - left - middle - 13, 10), 50)
    block = "█" if (sys.stdout.encoding or "").lower().startswith("utf") else "#"
    lines = [
        f"{key:>{left}}  {counts[key]:>{middle}}  {counts[key] / shots:6.1%}  "
        + block * round(room * counts[key] / most)
        for key in keys
    ]
    if len(keys) < len(counts):
        lines.append(f"and {len(counts) - len(keys):,} rarer outputs; --json lists all")
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _port_values(program: Program, result: Result) -> dict[str, int] | None:
    """Return the outputs of a hardware design."""
    ports, values = program._details.get("ports"), result.outputs
    if not ports or not values:
        return None
    return {name: value for name, value in values.items() if name in ports["outputs"]}


def execute(arguments: argparse.Namespace) -> int:
    program = load_input(arguments, arguments.inputs[0])
    args = program_inputs(arguments)
    if arguments.backend == "recorder":
        write_outputs({"-": write(record(program, args=args), "qasm2")})
        return 0
    options = {name: getattr(arguments, name) for name in ("shots", "seed", "backend", "threads")}
    result = jit_in_place(program, arguments.level).run(args, **options)
    values = _port_values(program, result)
    if arguments.json:
        data = as_json(result.to_dict() | ({"outputs": values} if values else {}))
    elif values:
        data = "".join(f"{name} = {value}\n" for name, value in values.items()).encode()
    else:
        data = _histogram(result).encode()
    write_outputs({"-": data})
    return 0
