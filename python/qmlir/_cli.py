"""The `qmlir` command. Each subcommand is a thin layer over the function of its name."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from . import __version__
from ._compile import DEFAULT_LEVEL, DEFAULT_TOLERANCE, compile_in_place
from ._errors import Error, UsageError
from ._frontends import READERS, load
from ._output import write_outputs
from ._program import Program
from ._targets import TARGETS, format_for, write


def _json(value: Any) -> bytes:
    import json

    return json.dumps(value, indent=2).encode() + b"\n"


def _compile(program: Program, options: argparse.Namespace) -> None:
    emit = options.emit or format_for(options.output)
    wants_report = options.report is not None
    compile_in_place(program, options.level, options.basis, options.tolerance, emit, wants_report)
    if program._format == "bytecode" and options.output == "-" and sys.stdout.isatty():
        raise UsageError("bytecode is not for a terminal; name a file with -o")
    outputs = {options.output: write(program, program._format)}
    if wants_report:
        outputs[options.report] = _json(program.report)
    write_outputs(outputs)


def _count(program: Program, options: argparse.Namespace) -> None:
    from ._count import count_in_place

    counts = count_in_place(program, options.level, options.basis, options.tolerance).to_dict()
    if options.json:
        write_outputs({"-": _json(counts)})
        return
    rows = []
    for key, value in counts.items():
        if key != "by_gate":
            rows.append((key, f"{value:,}"))
        if key == "gates":
            rows += [(f"  {name}", f"{number:,}") for name, number in counts["by_gate"].items()]
    left, right = (max(len(row[side]) for row in rows) for side in (0, 1))
    write_outputs({"-": "".join(f"{a:{left}}  {b:>{right}}\n" for a, b in rows).encode()})


def _add_command(
    commands: Any, name: str, summary: str, example: str, level: int
) -> argparse.ArgumentParser:
    command: argparse.ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=summary.capitalize() + ".",
        epilog=f"example:\n  qmlir {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = command.add_argument
    add("input", metavar="IN", help="the program, or - for standard input")
    add("--from", dest="format", choices=READERS, help="its format (default: by suffix or header)")
    add(
        "-I", dest="include", metavar="DIR", action="append", default=[], help="search for includes"
    )
    add(
        "-O",
        dest="level",
        type=int,
        choices=range(4),
        default=level,
        help="optimization level (default: %(default)s)",
    )
    add("--basis", metavar="GATES", help="such as u,cx or rz,sx,x,cz (default: any standard gate)")
    add(
        "--tolerance",
        type=float,
        default=DEFAULT_TOLERANCE,
        metavar="X",
        help="process infidelity allowed for one rewrite (default: %(default)s)",
    )
    return command


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qmlir", description="An optimizing compiler for quantum programs.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"qmlir {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    example = "adder.qasm -O1 --basis u,cx -o small.qasm"
    command = _add_command(commands, "compile", "optimize a program", example, DEFAULT_LEVEL)
    command.set_defaults(action=_compile)
    add = command.add_argument
    add(
        "-o",
        "--output",
        metavar="OUT",
        default="-",
        help="where to write (default: standard output)",
    )
    add("--emit", choices=TARGETS, help="the format (default: by OUT's suffix, else the input's)")
    add("--report", metavar="FILE", help="write the counts before and after, and times, as JSON")

    example = "adder.qasm --basis u,cx --json"
    command = _add_command(commands, "count", "count qubits and gates", example, level=0)
    command.set_defaults(action=_count)
    command.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser


def _check_paths(options: argparse.Namespace) -> None:
    report = getattr(options, "report", None)
    if report is None:
        return
    if os.path.realpath(report) == os.path.realpath(options.output) != os.devnull:
        raise UsageError("--report and the output cannot go to the same place")
    if report != "-" and os.path.realpath(report) == os.path.realpath(options.input):
        raise UsageError("--report would overwrite the input")


def main(arguments: Sequence[str] | None = None, keep: list[Program] | None = None) -> int:
    """Run the command and return its exit status. The program is added to `keep`."""
    options = _parser().parse_args(arguments)
    try:
        _check_paths(options)
        program = load(options.input, options.format, include=options.include)
        if keep is not None:
            keep.append(program)
        options.action(program, options)
    except Error as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    except BrokenPipeError:
        return 141
    return 0


def run() -> NoReturn:
    """Run the command, and exit without the tenth of the time that freeing the IR takes."""
    # Counts may have any number of digits.
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    programs: list[Program] = []
    try:
        status = main(keep=programs)
    except KeyboardInterrupt:
        status = 130
    sys.stderr.flush()
    os._exit(status)
