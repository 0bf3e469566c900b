"""Reading programs: which format a source is in, and its reader."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable

from .._diagnostics import attempt
from .._errors import InputError, UsageError
from .._native import ir, native
from .._program import Program
from .._sources import BYTECODE_MAGIC, Path, Sources, read_file

Reader = Callable[[ir.Context, Sources, bytes], "ir.Module | None"]


def _read_qasm2(context: ir.Context, sources: Sources, text: bytes) -> ir.Module | None:
    return native.read_qasm2(context, sources.name.encode(), text, sources.open_include)


def _read_mlir(context: ir.Context, sources: Sources, text: bytes) -> ir.Module | None:
    return native.read_mlir(context, sources.name.encode(), text)


READERS: dict[str, Reader] = {"qasm2": _read_qasm2, "mlir": _read_mlir, "bytecode": _read_mlir}

_SUFFIXES = {".qasm": "qasm2", ".mlir": "mlir", ".mlirbc": "bytecode"}
_FIRST_WORD = re.compile(rb"(?:\s|//[^\n]*\n)*([\w.\"#!]*)")
_QASM_WORDS = (b"OPENQASM", b"include", b"qreg", b"creg", b"gate", b"opaque")
_MLIR_WORDS = (b"module", b"q.", b"qs.", b"func.", b'"', b"#", b"!")


def _detect(name: str, text: bytes) -> str:
    if text.startswith(BYTECODE_MAGIC):
        return "bytecode"
    if format := _SUFFIXES.get(os.path.splitext(name)[1].lower()):
        return format
    match = _FIRST_WORD.match(text[:65536])
    word = match[1] if match else b""
    if word in _QASM_WORDS:
        return "qasm2"
    if word.startswith(_MLIR_WORDS):
        return "mlir"
    raise InputError(f"cannot tell the format; name one of {', '.join(READERS)} with --from", name)


def _read(sources: Sources, data: bytes, format: str | None) -> Program:
    if format is not None and format not in READERS:
        raise UsageError(f"cannot read '{format}'; the formats are {', '.join(READERS)}")
    text = sources.add(sources.name, data)
    if not text or text.isspace():
        raise InputError("this file holds no program", sources.name, 1, 1)
    format = format or _detect(sources.name, text)
    reader = READERS[format]
    context = ir.Context()
    # Without threads, making a location or an angle takes no lock and no cache.
    context.enable_multithreading(False)
    module = attempt(context, sources, InputError, lambda: reader(context, sources, text))
    program = Program._own(module, sources, format, is_flat=format == "qasm2")
    if format == "mlir" and program._has("qs.circuit"):
        program._format = "mlir-ssa"
    return program


def load(path: Path, format: str | None = None, *, include: Iterable[Path] = ()) -> Program:
    """Read a program from a file, or from standard input if `path` is "-".

    `format` is "qasm2", "mlir" or "bytecode"; by default the suffix or the
    first word tells. `include` names folders to search for included files.
    """
    name = os.fspath(path)
    include = _folders(include)
    if name == "-":
        return _read(Sources("<stdin>", "", include), sys.stdin.buffer.read(), format)
    return _read(Sources(name, os.path.dirname(name), include), read_file(name), format)


def loads(text: str | bytes, format: str | None = None, *, include: Iterable[Path] = ()) -> Program:
    """Read a program from text or bytes. Includes start at the working folder."""
    data = text.encode(errors="surrogatepass") if isinstance(text, str) else bytes(text)
    return _read(Sources("<string>", "", _folders(include)), data, format)


def _folders(include: Iterable[Path]) -> Iterable[Path]:
    return [include] if isinstance(include, str | os.PathLike) else include
