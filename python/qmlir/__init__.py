"""An optimizing compiler for hybrid quantum-classical programs, built on MLIR."""

# Names load on first use, so that `quantum-opt` starts without the bindings.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._batch import batch, sweep
    from ._builder import Builder
    from ._check import Verdict, check
    from ._compile import compile
    from ._count import Counts, count
    from ._draw import draw
    from ._errors import CompileError, Error, InputError, RunError, UsageError, VerificationError
    from ._frontends import load, loads
    from ._frontends.source import Frontend, Source
    from ._limits import limits
    from ._program import Program
    from ._qiskit import from_qiskit, to_qiskit
    from ._run import Executable, Result, jit, record, run
    from ._targets.machine import runtime_folder
    from ._targets.target import Target

__version__ = "0.1.0"

__all__ = [
    "Builder",
    "CompileError",
    "Counts",
    "Error",
    "Executable",
    "Frontend",
    "InputError",
    "Program",
    "Result",
    "RunError",
    "Source",
    "Target",
    "UsageError",
    "Verdict",
    "VerificationError",
    "batch",
    "check",
    "compile",
    "count",
    "draw",
    "from_qiskit",
    "jit",
    "limits",
    "load",
    "loads",
    "record",
    "run",
    "runtime_folder",
    "sweep",
    "to_qiskit",
]

_HOMES = {
    "Builder": "_builder",
    "Executable": "_run",
    "Result": "_run",
    "run": "_run",
    "jit": "_run",
    "record": "_run",
    "RunError": "_errors",
    "Frontend": "_frontends.source",
    "Source": "_frontends.source",
    "Target": "_targets.target",
    "CompileError": "_errors",
    "Counts": "_count",
    "Error": "_errors",
    "InputError": "_errors",
    "Program": "_program",
    "UsageError": "_errors",
    "Verdict": "_check",
    "VerificationError": "_errors",
    "check": "_check",
    "compile": "_compile",
    "count": "_count",
    "limits": "_limits",
    "from_qiskit": "_qiskit",
    "to_qiskit": "_qiskit",
    "draw": "_draw",
    "batch": "_batch",
    "sweep": "_batch",
    "runtime_folder": "_targets.machine",
    "load": "_frontends",
    "loads": "_frontends",
}


def _load(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import importlib

    value = globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:
    __getattr__ = _load
