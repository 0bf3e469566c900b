"""`qmlir.check`: whether two programs do the same."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._compile import private_copy
from .._errors import CompileError, UsageError
from .._layouts import layout_of
from .._program import Program
from .._sources import Path
from . import dense, qcec, sparse
from .gate_list import PRINTED, GateList, Unsupported, gate_list
from .layouts import undo_routing
from .problem import Problem, line_up

DEFAULT_TOLERANCE = 1e-9
DEFAULT_TIMEOUT = 60.0


@dataclass(frozen=True)
class Verdict:
    """The answer of `check`. It is true only if the programs are equivalent."""

    equivalent: bool | None
    """None if that could not be decided."""
    reason: str
    input: dict[str, str] | None = None
    """A product state on which they differ: 1, +, -, +i or -i by qubit, the rest being 0."""

    def __bool__(self) -> bool:
        return self.equivalent is True

    @property
    def result(self) -> str:
        return {True: "equivalent", False: "not equivalent", None: "undecided"}[self.equivalent]

    def __str__(self) -> str:
        text = f"{self.result}: {self.reason}"
        if self.input is None:
            return text
        states = "".join(f"{qubit}=|{state}>, " for qubit, state in self.input.items())
        return f"{text} on the input {states}all {'other ' if states else ''}qubits |0>"

    def to_dict(self) -> dict[str, Any]:
        return {"result": self.result, "reason": self.reason, "input": self.input}


def _differ(witness: dict[str, str] | None) -> Verdict:
    return Verdict(False, "their results differ", witness)


def _has_qcec() -> bool:
    return bool(importlib.util.find_spec("mqt") and importlib.util.find_spec("mqt.qcec"))


def _decide_large(problem: Problem, timeout: float) -> Verdict:
    steps = problem.first + problem.second
    if any(s.bit is not None or s.guards or s.name == "reset" or min(s.qubits) < 0 for s in steps):
        return Verdict(None, "they are too large to simulate, and are not unitary")
    if (witness := sparse.find_input(problem)) is not None:
        return _differ(witness)
    if not _has_qcec():
        return Verdict(None, "they are too large to simulate; `pip install mqt.qcec` may decide it")
    if qcec.proves_equal(problem, timeout):
        return Verdict(True, "proved by mqt.qcec")
    return Verdict(None, "they are too large to simulate, and mqt.qcec found no proof")


def _decide(problem: Problem, timeout: float) -> Verdict:
    if problem.first == problem.second:
        return Verdict(True, "they have the same gates")
    try:
        answer = dense.decide(problem)
    except dense.TooLarge:
        return _decide_large(problem, timeout)
    if answer is None:
        return Verdict(None, "they differ by about as much as the tolerance")
    return Verdict(True, "shown by simulation") if answer[0] else _differ(answer[1])


def _bind(programs: list[Program], args: Mapping[str, Any]) -> None:
    """An input may be missing from one program, which has had it bound already."""
    from .._binding import bind
    from .._signature import signature

    names = [{port.name for port in signature(program).arguments} for program in programs]
    known = set.union(*names)
    for program, own in zip(programs, names, strict=True):
        bind(program, {name: value for name, value in args.items() if name not in known - own})


def check(
    first: Program | Path,
    second: Program | Path,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    assume_zero: bool = False,
    drop_unmeasured: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    args: Mapping[str, Any] | None = None,
) -> Verdict:
    """Decide whether two programs give the same results and final state on every input.

    A routed program is compared under its layouts. Its other qubits start at zero
    and are discarded.

    Args:
        tolerance: the infidelity between them that still counts as equal.
        assume_zero: compare them only on the all-zero input.
        drop_unmeasured: compare only their measurement results.
        timeout: the seconds that mqt.qcec may take on a large pair.
        args: values for the programs' inputs.
    """
    if not 1e-20 <= tolerance < float("inf"):
        raise UsageError(f"the tolerance is at least 1e-20, not {tolerance!r}")
    if not 0 < timeout < 1e6:
        raise UsageError(f"the timeout is a positive number of seconds, not {timeout!r}")
    programs = [private_copy(source) for source in (first, second)]
    if args:
        _bind(programs, args)
    lists: list[GateList] = []
    for program in programs:
        try:
            lists.append(gate_list(program))
        except (Unsupported, CompileError) as error:
            why = error.message if isinstance(error, CompileError) else error
            return Verdict(None, f"{program._sources.name} is no plain list of gates: {why}")
    printed = [sum(name == PRINTED for name, _ in gates.bits) for gates in lists]
    if printed[0] != printed[1]:
        return Verdict(None, f"one prints {printed[0]} bits and the other {printed[1]}")
    lists = undo_routing(lists, [layout_of(program) for program in programs])
    problem = line_up(lists[0], lists[1], assume_zero, drop_unmeasured, tolerance)
    return Verdict(False, problem) if isinstance(problem, str) else _decide(problem, timeout)
