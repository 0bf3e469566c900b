"""A program: a module in the q or qs dialect, and where it came from."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

from ._diagnostics import attempt
from ._errors import CompileError, Error, InputError, UsageError
from ._native import ir, native
from ._sources import Sources

if TYPE_CHECKING:
    from collections.abc import Iterable

    from ._check import Verdict

T = TypeVar("T")


def new_context() -> ir.Context:
    context = ir.Context()
    # Without threads, making a location or an angle takes no lock and no cache.
    context.enable_multithreading(False)
    return context


class Program:
    """A quantum program. `load` and `loads` make one from source.

    `Program(module)` takes a `qmlir.ir.Module` that you built.
    """

    report: dict[str, Any] | None = None
    """What `compile(..., report=True)` measured."""
    verdict: Verdict | None = None
    """What `compile(..., verify=True)` found."""

    def __init__(self, module: ir.Module) -> None:
        self._module = module
        self._sources = Sources("<module>", "")
        self._format = "mlir"
        # A list of gates, calls and conditions, as OpenQASM 2 gives.
        self._is_flat = False
        # The caller holds the module, and may have changed it in any way.
        self._is_shared = True
        # What a front end or the router adds to the report: `ports`, `layout`.
        self._details: dict[str, Any] = {}
        # Qiskit's own objects for the inputs, which `to_qiskit` gives back.
        self._originals: Mapping[str, Any] = {}

    @property
    def module(self) -> ir.Module:
        """The IR. Changes to it are changes to the program."""
        self._is_shared = True
        return self._module

    @overload
    def emit(self, format: Literal["bytecode", "obj", "exe"], **options: Any) -> bytes: ...
    @overload
    def emit(self, format: Literal["qasm2", "qasm3", "mlir", "mlir-ssa"]) -> str: ...
    @overload
    def emit(self, format: str | None = None, **options: Any) -> str | bytes: ...

    def emit(self, format: str | None = None, **options: Any) -> str | bytes:
        """Return the program as text, or as bytes in a binary format.

        The default is the format that it was compiled for, or else read from.
        """
        from ._targets import target_named, write

        format = format or self._format
        data = write(self, format, **options)
        return data if target_named(format).is_binary or options.get("bitcode") else data.decode()

    def transform(self, *passes: str | Callable[[ir.Module], object]) -> Program:
        """Return a copy on which passes have run, in order.

        A pass is a pipeline's text, such as "convert-mem-to-val,peephole", or a
        function that changes the module it is given. The IR is verified after each.
        """
        self._verify_if_shared()
        copy = self._copy()
        copy._is_flat = False
        for step in passes:
            if isinstance(step, str):
                try:
                    copy._run_pass(step)
                except ValueError as error:
                    raise UsageError(f"cannot run '{step}': {str(error).strip()}") from None
            else:
                with copy.module.context, ir.Location.unknown():
                    step(copy.module)
            copy._attempt(lambda module: native.verify(module) or None)
        return copy

    def __repr__(self) -> str:
        return f"<qmlir.Program {self._sources.name!r}>"

    def _repr_svg_(self) -> str | None:
        """What a notebook shows."""
        from ._draw import draw

        try:
            return draw(self, "svg", max_operations=200)
        except Error:
            return None

    def __getstate__(self) -> dict[str, Any]:
        """The IR is pickled as bytecode."""
        self._verify_if_shared()
        is_flat = self._is_flat and not self._is_shared
        module = self.emit("bytecode")
        return self.__dict__ | {"_module": module, "_is_flat": is_flat, "_is_shared": False}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        context, data = new_context(), state["_module"]
        self._module = attempt(
            context, self._sources, InputError, lambda: native.read_mlir(context, b"<ir>", data)
        )

    @classmethod
    def _own(cls, module: ir.Module, sources: Sources, format: str, is_flat: bool) -> Program:
        program = cls(module)
        program._sources = sources
        program._format = format
        program._is_flat = is_flat
        program._is_shared = False
        return program

    def _attempt(
        self, action: Callable[[ir.Module], T | None], kind: type[Error] = CompileError
    ) -> T:
        return attempt(self._module.context, self._sources, kind, lambda: action(self._module))

    def _verify(self) -> None:
        self._attempt(lambda module: native.verify(module) or None, InputError)

    def _verify_if_shared(self) -> None:
        if self._is_shared:
            self._verify()

    def _copy(self) -> Program:
        """Return a copy that nobody else holds. The module must be valid."""
        module = native.clone(self._module)
        copy = self._own(module, self._sources, self._format, self._is_flat and not self._is_shared)
        copy._details = dict(self._details)
        copy._originals = self._originals
        return copy

    def _operations(self) -> set[str]:
        """Return the names of all operations in use."""
        return set(native.operation_names(self._module))

    def _export(self, name: str) -> bytes:
        """Run a writer that C++ has registered."""
        data: bytes = self._attempt(lambda module: native.export(module, name.encode()))
        return data

    def _has(self, operation: str) -> bool:
        return any(name == operation.encode() for name, _, _ in native.outline(self._module))

    def _run_pass(self, text: str) -> None:
        self._attempt(lambda module: native.run_passes(module, text.encode()) or None)

    def _run(self, passes: Iterable[str]) -> Program:
        """Run passes in place, without verifying between them.

        Each is run before the next is asked for, so a generator may look at the program.
        """
        for step in passes:
            self._run_pass(step)
        return self

    def _flattened(self) -> Program:
        """Return a copy that is a plain list of gates, if the program is one."""
        from ._pipelines import flatten

        flat = self._copy()
        flat._run(flatten(flat))
        flat._verify()
        return flat

    def _export_gate_list(self, name: str) -> bytes:
        """Run a writer that takes a plain list of gates, flattening a copy if need be."""
        if self._is_flat and not self._has("qs.circuit"):
            try:
                return self._export(name)
            except CompileError:
                pass
        return self._flattened()._export(name)
