"""Lowers a program to the LLVM dialect, and calls the library that has LLVM's back end."""

from __future__ import annotations

import ctypes
import functools
import os
from collections.abc import Callable, Iterator
from typing import Any

from ._native import native
from ._pipelines import normalize
from ._program import Program
from ._synthesis import lower_modifiers

_Sink = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_size_t)


def library_path(name: str) -> str:
    return os.path.join(os.path.dirname(native.__file__), f"libQmlir{name}.so")


@functools.cache
def codegen() -> ctypes.CDLL:
    library = ctypes.CDLL(library_path("Codegen"))
    library.qmlirJit.restype = ctypes.c_void_p
    library.qmlirFreeJit.argtypes = [ctypes.c_void_p]
    library.qmlirCompileObject.restype = library.qmlirReadQir.restype = ctypes.c_bool
    return library


def convert(function: Callable[..., Any], data: bytes, *arguments: Any) -> tuple[Any, bytes]:
    """Call a function of `codegen` on `data`. Returns its result, and its output or message."""
    output: list[bytes] = []
    sink = _Sink(lambda address, size: output.append(ctypes.string_at(address, size)))
    return function(data, ctypes.c_size_t(len(data)), *arguments, sink), b"".join(output)


def simplify(program: Program, is_static: bool = False) -> Iterator[str]:
    """Yield the passes that leave standard gates on single qubits, in the q dialect."""
    if program._is_flat and not program._has("qs.circuit"):
        yield "inline-circuits"
    else:
        yield from normalize(program)
        yield "lower-affine"
        if program._operations() & {"cf.br", "cf.cond_br", "cf.switch"}:
            yield "lift-cf-to-scf"
        yield from lower_modifiers(program)
        if is_static:
            yield from ["inline"] if "func.call" in program._operations() else []
            # Constants that come out of an array can decide further loops.
            yield from ("flatten{keep-loops=true}", "promote-variables") * 2
    yield "expand-broadcasts{loops=true}"


def to_llvm(profile: str) -> Iterator[str]:
    """Yield the passes from classical functions to the LLVM dialect."""
    yield "convert-scf-to-cf"
    yield f"convert-to-llvm{{profile={profile}}}"
    if profile != "native":
        yield f"check-qir-profile{{profile={profile}}}"


def lower(
    program: Program, profile: str, externs: bool = True, measures_all: bool = True
) -> Program:
    """Lower `program` in place. The profile `native` is for qmlir's own runtime."""
    program._run(simplify(program, profile in ("base", "adaptive")))
    if profile != "full":
        program._run([f"sink-measurements{{frees={str(profile == 'base').lower()}}}"])
    options = f"externs={externs} measure-all={measures_all and profile == 'native'}".lower()
    program._run([f"convert-q-to-qir{{profile={profile} {options}}}"])
    if profile == "adaptive" and any(name.startswith("scf.") for name in program._operations()):
        program._run(["canonicalize"])
    return program._run([f"add-runtime-checks{{profile={profile}}}", *to_llvm(profile)])
