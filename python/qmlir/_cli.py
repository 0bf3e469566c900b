"""The `qmlir` command. Each subcommand is a thin layer over the function of its name."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from typing import Any, NoReturn

from ._arguments import parser
from ._compile import compile_in_place
from ._errors import Error, UsageError
from ._frontends import load
from ._options import Options
from ._output import write_outputs
from ._program import Program
from ._targets import format_for, write


def _json(value: Any) -> bytes:
    import json

    return json.dumps(value, indent=2).encode() + b"\n"


def _options(arguments: argparse.Namespace) -> Options:
    return Options(*(getattr(arguments, name) for name in Options._fields))


def _compile(arguments: argparse.Namespace, program: Program) -> int:
    emit = arguments.emit or format_for(arguments.output)
    wants_report = arguments.report is not None
    compile_in_place(program, _options(arguments), emit, wants_report, arguments.verify)
    if program._format == "bytecode" and arguments.output == "-" and sys.stdout.isatty():
        raise UsageError("bytecode is not for a terminal; name a file with -o")
    outputs = {arguments.output: write(program, program._format)}
    if wants_report:
        outputs[arguments.report] = _json(program.report)
    write_outputs(outputs)
    if program.verdict is not None:
        print(f"verify: {program.verdict}", file=sys.stderr)
    return 0


def _table(counts: dict[str, Any]) -> bytes:
    rows = []
    for key, value in counts.items():
        if key != "by_gate":
            rows.append((key, f"{value:,}"))
        if key == "gates":
            rows += [(f"  {name}", f"{number:,}") for name, number in counts["by_gate"].items()]
    left, right = (max(len(row[side]) for row in rows) for side in (0, 1))
    return "".join(f"{a:{left}}  {b:>{right}}\n" for a, b in rows).encode()


def _count(arguments: argparse.Namespace, program: Program) -> int:
    from ._count import count_in_place

    counts = count_in_place(program, _options(arguments)).to_dict()
    write_outputs({"-": _json(counts) if arguments.json else _table(counts)})
    return 0


def _check(arguments: argparse.Namespace, first: Program, second: Program) -> int:
    from ._check import check

    names = "tolerance", "timeout", "assume_zero", "drop_unmeasured"
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    verdict = check(first, second, **given)
    write_outputs({"-": _json(verdict.to_dict()) if arguments.json else f"{verdict}\n".encode()})
    return 0 if verdict else 1


_COMMANDS: dict[str, Callable[..., int]] = {"compile": _compile, "count": _count, "check": _check}


def _check_paths(arguments: argparse.Namespace) -> None:
    if arguments.inputs.count("-") > 1:
        raise UsageError("only one program can come from standard input")
    report = getattr(arguments, "report", None)
    if report is None:
        return
    if os.path.realpath(report) == os.path.realpath(arguments.output) != os.devnull:
        raise UsageError("--report and the output cannot go to the same place")
    if report != "-" and os.path.realpath(report) == os.path.realpath(arguments.inputs[0]):
        raise UsageError("--report would overwrite the input")


def _execute(arguments: argparse.Namespace, programs: list[Program]) -> int:
    try:
        _check_paths(arguments)
        for path in arguments.inputs:
            programs.append(load(path, arguments.format, include=arguments.include or ()))
        return _COMMANDS[arguments.command](arguments, *programs)
    except Error as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    except BrokenPipeError:
        return 141
    except KeyboardInterrupt:
        return 130


def run() -> NoReturn:
    """Run the command, and exit without the tenth of the time that freeing the IR takes."""
    # Counts may have any number of digits.
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    programs: list[Program] = []
    status = _execute(parser().parse_args(), programs)
    sys.stderr.flush()
    os._exit(status)
