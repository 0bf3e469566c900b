"""Reading programs: which format a source is in, and its reader."""

from __future__ import annotations

import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from .._errors import InputError, UsageError
from .._plugins import Registry
from .._program import Program
from .._sources import (
    BITCODE_MAGIC,
    BYTECODE_MAGIC,
    Path,
    Sources,
    check_size,
    read_file,
    read_stream,
)
from .qasm_version import qasm_format
from .source import Frontend, Source

FRONTENDS = Registry(
    __name__,
    "qmlir.frontends",
    "read",
    {
        "qasm2": "flat_qasm:FRONTEND",
        "qasm3": "qasm3:FRONTEND",
        "isq": "isq:FRONTEND",
        "verilog": "verilog:FRONTEND",
        "qir": "qir:FRONTEND",
        "mlir": "stored:FRONTEND",
        "bytecode": "stored:FRONTEND",
    },
)

_SUFFIXES = {
    ".isq": "isq",
    ".v": "verilog",
    ".sv": "verilog",
    ".ll": "qir",
    ".bc": "qir",
    ".mlir": "mlir",
    ".mlirbc": "bytecode",
}
_FIRST_WORDS = {
    "qasm": rb"(OPENQASM|include|qreg|creg|gate|opaque|qubit|bit|def|input)\b",
    "isq": rb"(package|import|procedure|qbit|defgate|oracle)\b",
    "verilog": rb"module\s+(?!attributes\s*\{)[\w\\]|`",
    "qir": rb"[;%@]|(source_filename|define|declare|target)\b",
    "mlir": rb'module\b|(q|qs|func)\.|["#!]',
}
_COMMENTS = re.compile(rb"(?:\s|//[^\n]*\n|/\*.*?\*/)*", re.S)


def _detect(name: str, data: bytes) -> str:
    if data.startswith((BYTECODE_MAGIC, BITCODE_MAGIC)):
        return "bytecode" if data.startswith(BYTECODE_MAGIC) else "qir"
    suffix = os.path.splitext(name)[1].lower()
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if suffix == ".qasm":
        return qasm_format(data)
    for plugin in FRONTENDS.plugins() if suffix else ():
        if suffix in FRONTENDS[plugin].suffixes:
            return plugin
    head = _COMMENTS.sub(b"", data[:65536], count=1)
    for format, pattern in _FIRST_WORDS.items():
        if re.match(pattern, head):
            return qasm_format(data) if format == "qasm" else format
    raise InputError(f"cannot tell the format; name one of {FRONTENDS.names()} with --from", name)


def _with_character(error: InputError) -> InputError:
    """Name the character that an error points at, if it may be one that passes for ASCII."""
    found = (error.source_line or "")[error.column - 1 :][:1] if error.column else ""
    if found.isascii() or found.isalnum() or found == "\ufffd" or "U+" in error.message:
        return error
    name = f"U+{ord(found):04X} {unicodedata.name(found, '').lower()}".rstrip()
    place = error.file, error.line, error.column, error.source_line
    return InputError(f"{error.message}; the character here is {name}", *place, error.notes)


def _read(sources: Sources, data: bytes, format: str | None, options: Mapping[str, Any]) -> Program:
    frontend: Frontend | None = None if format is None else FRONTENDS[format]
    source = Source(sources, sources.name, sources.add(sources.name, data))
    if not source.data or source.data.isspace():
        raise InputError("this file holds no program", sources.name, 1, 1)
    format = format or _detect(source.name, source.data)
    frontend = frontend or FRONTENDS[format]
    if unknown := sorted(options.keys() - set(frontend.options)):
        raise UsageError(f"the option '{unknown[0]}' does not apply to {format} input")
    try:
        result = frontend.read(source, **options)
    except InputError as error:
        raise _with_character(error) from None
    program = result if isinstance(result, Program) else source._parse(result)
    program._format = frontend.emit or program._format
    return program


def load(
    path: Path, format: str | None = None, *, include: Iterable[Path] = (), **options: Any
) -> Program:
    """Read a program from a file, or from standard input if `path` is "-".

    `format` is such as "qasm3" or "isq"; by default the suffix or the first word
    tells. `include` names folders to search for included files. `options` go to
    the format's front end.
    """
    name = os.fspath(path)
    include = _folders(include)
    if name == "-":
        data = read_stream(sys.stdin.buffer, "<stdin>")
        return _read(Sources("<stdin>", "", include), data, format, options)
    return _read(Sources(name, os.path.dirname(name), include), read_file(name), format, options)


def loads(
    text: str | bytes, format: str | None = None, *, include: Iterable[Path] = (), **options: Any
) -> Program:
    """Read a program from text or bytes. Includes start at the working folder."""
    data = text.encode(errors="surrogatepass") if isinstance(text, str) else bytes(text)
    check_size(len(data), "<string>")
    return _read(Sources("<string>", "", _folders(include)), data, format, options)


def _folders(include: Iterable[Path]) -> Iterable[Path]:
    return [include] if isinstance(include, str | os.PathLike) else include
