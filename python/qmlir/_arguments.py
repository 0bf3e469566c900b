"""The syntax of the `qmlir` command."""

from __future__ import annotations

import argparse
from typing import Any

from . import __version__
from ._frontends import READERS
from ._options import DEFAULTS
from ._targets import TARGETS


def _add_command(commands: Any, name: str, summary: str, example: str) -> Any:
    """Return the function that adds an argument to a new subcommand."""
    add = commands.add_parser(
        name,
        help=summary,
        description=summary.capitalize() + ".",
        epilog=f"example:\n  qmlir {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    ).add_argument
    count = 2 if name == "check" else 1
    add("inputs", metavar="IN", nargs=count, help="a program, or - for standard input")
    add("--from", dest="format", choices=READERS, help="its format (default: by suffix or header)")
    add("-I", dest="include", metavar="DIR", action="append", help="search for includes")
    add("--assume-zero", action="store_true", help="the qubits start at zero")
    add("--drop-unmeasured", action="store_true", help="only the measurement results count")
    return add


def _add_optimization(add: Any, level: int) -> None:
    add(
        "-O",
        dest="level",
        type=int,
        choices=range(4),
        default=level,
        help="level (default: %(default)s)",
    )
    add("--basis", metavar="GATES", help="such as u,cx or clifford+t (default: any standard gate)")
    for flag, default, meaning in (
        ("--tolerance", DEFAULTS.tolerance, "process infidelity allowed for one rewrite"),
        ("--epsilon", DEFAULTS.epsilon, "error allowed for one rotation in Clifford+T"),
    ):
        add(flag, type=float, default=default, metavar="X", help=f"{meaning} (default: {default})")
    add("--threads", type=int, metavar="N", help="the most threads (default: one for each core)")


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        prog="qmlir", description="An optimizing compiler for quantum programs.", allow_abbrev=False
    )
    result.add_argument("--version", action="version", version=f"qmlir {__version__}")
    commands = result.add_subparsers(required=True, dest="command", metavar="COMMAND")

    add = _add_command(
        commands, "compile", "optimize a program", "in.qasm --basis u,cx -o out.qasm"
    )
    _add_optimization(add, DEFAULTS.level)
    add("-o", "--output", metavar="OUT", default="-", help="the file (default: standard output)")
    add("--emit", choices=TARGETS, help="the format (default: by OUT's suffix, else the input's)")
    add("--report", metavar="FILE", help="write the counts before and after, and times, as JSON")
    add("--verify", action="store_true", help="check the result against the input")

    add = _add_command(commands, "count", "count qubits and gates", "in.qasm --basis u,cx --json")
    _add_optimization(add, level=0)
    add("--json", action="store_true", help="print JSON instead of a table")

    add = _add_command(commands, "check", "decide whether two programs agree", "in.qasm out.qasm")
    add("--tolerance", type=float, metavar="X", help="infidelity that still counts as equal")
    add("--timeout", type=float, metavar="SECONDS", help="for mqt.qcec, on large programs")
    add("--json", action="store_true", help="print JSON instead of a sentence")
    return result
