"""`qmlir compile`."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any

from .._compile import compile_in_place
from .._errors import UsageError
from .._options import DEFAULTS
from .._output import write_outputs
from .._targets import TARGETS, format_for, target_named, write
from .arguments import (
    add_assumptions,
    add_inputs,
    add_optimization,
    as_json,
    load_input,
    options_of,
)


def _numbers(text: str) -> list[int]:
    return [int(part) for part in text.split(",")]


def add_arguments(add: Any) -> None:
    add_inputs(add)
    add_assumptions(add)
    add_optimization(add, DEFAULTS.level)
    formats = ", ".join(TARGETS.builtin)
    add("-o", "--output", metavar="OUT", default="-", help="the file (default: standard output)")
    add("--emit", metavar="FORMAT", help=f"{formats} (default: by OUT's suffix, else the input's)")
    add("--bitcode", action="store_true", help="QIR as bitcode (default: if OUT ends in .bc)")
    add("--no-entrypoint", action="store_true", help="an object without main, and its header")
    add("--coupling", metavar="MAP", help="line:N, ring:N, grid:RxC, heavy-hex:D or a JSON file")
    add("--initial-layout", type=_numbers, metavar="A,B,...", help="where each qubit starts")
    add("--seed", type=int, metavar="N", help="for the router")
    add("--report", metavar="FILE", help="write the counts before and after, and times, as JSON")
    add("--verify", action="store_true", help="check the result against the input")


def _check_paths(arguments: argparse.Namespace) -> None:
    report = arguments.report
    if report is None:
        return
    if os.path.realpath(report) == os.path.realpath(arguments.output) != os.devnull:
        raise UsageError("--report and the output cannot go to the same place")
    if report != "-" and os.path.realpath(report) == os.path.realpath(arguments.inputs[0]):
        raise UsageError("--report would overwrite the input")


def execute(arguments: argparse.Namespace) -> int:
    _check_paths(arguments)
    if arguments.emit:
        target_named(arguments.emit)
    program = load_input(arguments, arguments.inputs[0])
    path = arguments.output
    emit = arguments.emit or format_for(path, program._format)
    options: dict[str, Any] = {}
    if arguments.bitcode or (emit.startswith("qir") and path.lower().endswith(".bc")):
        options["bitcode"] = True
    if arguments.no_entrypoint:
        options["entrypoint"] = False
    if (
        (target_named(emit).is_binary or "bitcode" in options)
        and path == "-"
        and sys.stdout.isatty()
    ):
        raise UsageError(f"{emit} is not for a terminal; name a file with -o")
    wants_report = arguments.report is not None
    compile_in_place(program, options_of(arguments), emit, wants_report, arguments.verify)
    outputs = {path: write(program, emit, **options)}
    if arguments.no_entrypoint and path != "-":
        outputs[os.path.splitext(path)[0] + ".h"] = write(program, "header")
    if wants_report:
        outputs[arguments.report] = as_json(program.report)
    write_outputs(outputs, executable=[path] if emit == "exe" else [])
    if program.verdict is not None:
        print(f"verify: {program.verdict}", file=sys.stderr)
    return 0
