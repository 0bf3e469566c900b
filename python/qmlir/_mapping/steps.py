"""The passes that optimize a program, route it, and bring it into a device's basis."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Sequence

from .._basis import opaque_gates
from .._compile import Pass
from .._errors import CompileError, UsageError
from .._gate_table import GATES
from .._options import Options
from .._pipelines import normalize, pipeline
from .._program import Program
from .._synthesis import lower_modifiers
from .._targets.target import Target
from .device import Device, qubit_numbers

_PHASE_FORM = ("h", "x", "p", "rz", "cx", "swap")
"""The router rewrites CX and phase gates, and takes swaps as changes of layout."""
_MAX_RIVAL_GATES = 5000
_FLATTEN = "flatten{keep-loops=true}"


def _width(name: str) -> int:
    return int(GATES[name]["qubits"]) if name in GATES else 0


def _has_angles(name: str) -> bool:
    return name in GATES and bool(GATES[name]["angles"])


def _is_discrete(basis: Sequence[str]) -> bool:
    return bool(basis) and not any(map(_has_angles, basis))


def _listed(name: str, values: Iterable[object]) -> str:
    text = ",".join(map(str, values))
    return f" {name}={text}" if text else ""


def _links(device: Device) -> str:
    return _listed("links", (qubit for link in device.links for qubit in link))


def _route(device: Device, options: Options) -> str:
    text = f"sites={device.size}{_links(device)}{_listed('unavailable', device.unavailable)}"
    for name, errors in (
        ("link-errors", device.link_errors),
        ("gate-errors", device.gate_errors),
        ("readout-errors", device.readout_errors),
    ):
        text += _listed(name, errors if any(errors) else ())
    if options.initial_layout is not None:
        layout = qubit_numbers(options.initial_layout, "the initial layout", device.size)
        if not layout:
            raise UsageError("the initial layout is empty")
        text += _listed("initial-layout", layout)
    seed = int(options.seed or 0) % 2**64
    return f"route{{{text} level={options.level:d} seed={seed} threads={options.threads or 0}}}"


def _rewrite(steps: str, basis: Iterable[str], options: Options) -> Iterator[str]:
    common = f"tolerance={float(options.tolerance)!r} threads={options.threads or 0}"
    yield "convert-mem-to-val"
    yield f"rewrite-flat{{steps={steps} {common}{_listed('basis', basis)}}}"
    yield "convert-val-to-mem"


def _routing_basis(program: Program, basis: Sequence[str], level: int, device: Device) -> list[str]:
    """Return the gates to route. Only CX can be turned around, whatever the basis."""
    opaque = [name for name in basis if name not in GATES] if basis else opaque_gates(program)
    if level and not _is_discrete(basis):
        names = [*_PHASE_FORM, *(n for n in basis if _width(n) == 2 and _has_angles(n))]
    else:
        names = [*(name for name in basis or GATES if _width(name) in (1, 2)), "cx", "swap"]
    if device.is_directed:
        names = [name for name in names if _width(name) == 1 or name in ("cx", "swap")]
    return list(dict.fromkeys([*names, *opaque]))


def inline(program: Program) -> Iterator[str]:
    """Yield passes that leave one circuit, and unroll only the loops that pick qubits."""
    if program._is_flat:
        return
    yield from normalize(program)
    yield "lower-affine"
    yield from lower_modifiers(program, keep_controls=True)
    yield _FLATTEN
    if "memref.alloca" in program._operations():
        # Unrolling can make the indices of an array constant, and so its elements.
        yield from ("promote-variables", _FLATTEN)


def _optimize(
    program: Program, options: Options, basis: Sequence[str], target: Target
) -> Iterator[str]:
    plain = target._replace(takes_states=False, takes_modifiers=False)
    # The layouts list every qubit of the program, so the idle ones stay.
    yield from (s for s in pipeline(program, options, basis, plain) if s != "drop-idle-qubits")
    if not program._is_flat and "q.call" in program._operations():
        yield _FLATTEN


def _retarget(
    options: Options, routing_basis: Sequence[str], basis: Sequence[str], device: Device
) -> Iterator[str]:
    """None of these steps joins a new pair of qubits, but `pairs` and `slide` turn gates around."""
    level = options.level
    steps = "level-1" if _is_discrete(basis) else "pairs,level-1"
    if device.is_directed:
        without_swap = [name for name in routing_basis if name != "swap"]
        yield from _rewrite(steps if level else "lower", without_swap, options)
        yield f"orient-gates{{{_links(device)}}}"
        if basis or level:
            yield from _rewrite("level-1" if level else "lower", basis, options)
    elif level:
        yield from _rewrite(steps if level == 1 else f"{steps},slide", basis, options)
    elif basis:
        yield from _rewrite("lower", basis, options)


def _entangling(program: Program) -> float:
    return int(program._export("routing-cost")) / 100


def _try_rival(program: Program, rival: Program, first: Iterable[str], then: list[str]) -> None:
    """Take `rival` if it comes out smaller. It is routed only if it is smaller before that."""
    try:
        to_beat = _entangling(program)
        rival._run(first)
        if _entangling(rival) < to_beat and _entangling(rival._run(then)) < to_beat:
            program._module = rival._module
    except CompileError:
        # It may need more qubits, or more that are connected.
        return


def map_to_device(
    program: Program, options: Options, basis: Sequence[str], target: Target, device: Device
) -> Iterator[Pass]:
    """Yield passes. Each has to be run on `program` before the next is asked for."""
    basis = [name for name in basis if _width(name) <= 2] or basis
    routing_basis = _routing_basis(program, basis, options.level, device)
    mapping = [_route(device, options), *_retarget(options, routing_basis, basis, device)]
    if not target.needs_gate_list:
        yield from inline(program)

    # Resynthesis knows nothing of the device, and may scatter gates that suited it.
    rival = program._copy() if options.level >= 2 and not _is_discrete(basis) else None
    yield from _optimize(program, options, routing_basis, target)
    ideal = _entangling(program)
    # Swaps must not pass through a measured qubit, and final measurements stay last.
    sink = ["sink-measurements"] if "q.measure" in program._operations() else []
    yield from sink + mapping
    is_small = ideal <= _MAX_RIVAL_GATES or options.level == 3
    if rival is not None and is_small and _entangling(program) > ideal:
        gentle = _optimize(rival, options._replace(level=1), routing_basis, target)
        attempt = functools.partial(_try_rival, program, rival, gentle, sink + mapping)
        yield "route-without-resynthesis", attempt
    if sink:
        yield from sink
    if target.takes_states:
        yield "convert-mem-to-val"
