"""Kinds of miscompilation that have been reported against other compilers.

Each program starts in zeros, and its probabilities are checked at every level.
"""

import numpy as np
import pytest
import simulation
from oracles.circuits import HEADER
from oracles.interpreter import Machine

import qmlir

every_setting = pytest.mark.parametrize(
    ("level", "basis"),
    [(level, basis) for level in range(4) for basis in (None, "u,cx", "rz,sx,x,cz")],
)


def run(program, arguments, qubits, seed):
    """Return each qubit's probability of 1. Classical registers are updated in place."""
    state = np.zeros([2] * qubits, dtype=complex)
    state.flat[0] = 1
    machine = Machine(program.module, state, seed)
    machine.call("main", arguments)
    return [np.linalg.norm(np.take(machine.state, 1, axis)) ** 2 for axis in range(qubits)]


CIRCUITS = {
    "interleaved cancellations": ("x q[0]; x q[1]; x q[0]; x q[1]; x q[0];", [1, 0]),
    "not its own inverse": ("sx q[0]; cx q[1],q[0]; sx q[0];", [1]),
    "past a swap": ("h q[0]; s q[0]; swap q[0],q[1]; sdg q[0]; h q[1];", [0, 0.5]),
    "merged under the wrong name": ("h q[0]; s q[0]; t q[0]; t q[0]; h q[0];", [1]),
    "Pauli through a rotation": ("x q[0]; ry(pi/2) q[0]; h q[0];", [1]),
    "across a reset": ("h q[0]; t q[0]; sx q[0]; reset q[0];", [0]),
    "swap in a branch": ("x q[1]; measure q[1] -> c[0]; if(c==1) swap q[0],q[1];", [1, 0]),
    "period 4 pi": ("h q[0]; crz(pi) q[0],q[1]; crz(pi) q[0],q[1]; h q[0];", [1]),
    "period 2 pi": ("h q[0]; cp(pi) q[0],q[1]; cp(pi) q[0],q[1]; h q[0];", [0]),
    "cycle of swaps": ("x q[0]; swap q[0],q[1]; swap q[1],q[2];", [0, 0, 1]),
    "precedence": ("rx(pi/4*2 + pi/2) q[0];", [1]),
    "real division": ("rx(1/2*pi) q[0];", [0.5]),
}


@every_setting
@pytest.mark.parametrize("name", CIRCUITS)
def test_circuits(name, level, basis):
    text, expected = CIRCUITS[name]
    program = qmlir.loads(f"{HEADER}qreg q[3]; creg c[1]; {text}")
    output = qmlir.loads(qmlir.compile(program, level, basis=basis).emit())
    assert run(output, [[0, 1, 2], [0]], 3, 0)[: len(expected)] == pytest.approx(expected, abs=1e-9)


@every_setting
def test_a_conditional_gate_does_not_cancel_a_plain_one(level, basis):
    text = "qreg q[2]; creg c[1]; h q[1]; measure q[1] -> c[0]; x q[0]; if(c==1) x q[0];"
    program = qmlir.compile(qmlir.loads(HEADER + text), level, basis=basis)
    for seed in range(4):
        bits = [0]
        assert run(program, [[0, 1], bits], 2, seed)[0] == pytest.approx(1 - bits[0])


@every_setting
def test_several_registers_keep_their_offsets(level, basis):
    text = "qreg a[2]; qreg b[2]; creg m[2]; x b[0]; measure b -> m; if(m==1) x a[1];"
    output = qmlir.loads(qmlir.compile(qmlir.loads(HEADER + text), level, basis=basis).emit())
    bits = [0, 0]
    assert run(output, [[0, 1], [2, 3], bits], 4, 0) == pytest.approx([0, 1, 1, 0])
    assert bits == [1, 0]


@every_setting
def test_measurements_into_one_bit_keep_their_order(level, basis):
    text = "qreg q[4]; creg c[1]; x q[0]; cx q[0],q[3]; measure q[3] -> c[0]; measure q[1] -> c[0];"
    bits = [1]
    run(qmlir.compile(qmlir.loads(HEADER + text), level, basis=basis), [[0, 1, 2, 3], bits], 4, 0)
    assert bits == [0]


def test_angles_are_neither_shortened_nor_snapped():
    text = HEADER + "qreg q[2]; rz(0.12345678901234568) q[0]; rx(-3.1415926) q[1];"
    for level in range(4):
        output = simulation.load_output(qmlir.compile(qmlir.loads(text), level).emit())
        assert [item.params for item in output.data] == [[0.12345678901234568], [-3.1415926]]


def modified(gate, *modifiers, on):
    """Return statements that apply a one-qubit gate value, modified innermost first."""
    name, width = f"%g{abs(hash((gate, modifiers, on)))}", 1
    text = f"{name} = {gate} !q.gate<1>\n"
    for modifier in modifiers:
        kind = f"!q.gate<{width}>"
        if modifier.startswith("ctrl"):
            width += modifier.count(",") + 1
            kind += f" -> !q.gate<{width}>"
        text += f"{name}_ = q.{modifier} {name} : {kind}\n"
        name += "_"
    return f"{text}q.apply {name}({on}) : !q.gate<{width}>\n"


def standard(name, angle=""):
    return f'q.gate "{name}"{angle} :'


PI = "(3.141592653589793)"
STORE = "memref.store %{0}, %c[%zero] : memref<1xi1> %if{0} = q.bits_equal %c, 1 : memref<1xi1>"
PROGRAMS = {
    "run-time index": ("q.x %q0 %x = q.index %r[%i] : !q.reg<5> q.h %x q.x %q0 q.h %q0", [1]),
    "open control": (modified(standard("x"), "ctrl [0]", on="%q0, %q1") + "q.cx %q0, %q1", [0, 1]),
    "zero in one branch": (
        "q.x %q2 q.x %q4 %m = q.measure %q0 scf.if %m { q.reset %q4 } else {"
        + modified(standard("x"), "ctrl [1, 1, 1]", on="%q0, %q1, %q2, %q3")
        + "}",
        [0, 0, 1, 0, 1],
    ),
    "assignment and condition": (
        "%true = arith.constant true %false = arith.constant false "
        + STORE.format("true") + " scf.if %iftrue { q.x %q0 } "
        + STORE.format("false") + " scf.if %iffalse { q.x %q1 }",
        [1, 0],
    ),
    "controlled rz": (
        "q.h %q0 " + modified(standard("rz", PI), "ctrl [1]", on="%q0, %q1") + "q.h %q0", [0.5]
    ),
    "controlled p": (
        "q.h %q0 " + modified(standard("p", PI), "ctrl [1]", on="%q0, %q1") + "q.h %q0", [0]
    ),
    "adjoint marks": (
        "q.rx(0.8) %q0 " + modified(standard("rx", "(0.8)"), "adj", on="%q0")
        + "q.h %q1 " + modified(standard("s"), "adj", "adj", on="%q1") + "q.sdg %q1 q.h %q1",
        [0, 0],
    ),
}  # fmt: skip


def hybrid(text, others=""):
    qubits = " ".join(f"%q{i} = q.index %r[{i}] : !q.reg<5>" for i in range(5))
    return qmlir.loads(f"""{others} q.circuit @main(%r: !q.reg<5>, %i: index, %c: memref<1xi1>) {{
        %zero = arith.constant 0 : index {qubits} {text} q.return }}""")


@every_setting
@pytest.mark.parametrize("name", PROGRAMS)
def test_programs(name, level, basis):
    text, expected = PROGRAMS[name]
    program = qmlir.compile(hybrid(text), level, basis=basis)
    probabilities = run(program, [list(range(5)), 0, [0]], 5, 0)
    assert probabilities[: len(expected)] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("level", range(4))
def test_a_body_keeps_its_phase_for_a_control(level):
    minus_one = "q.circuit private @g(%a: !q.qubit) { q.x %a q.z %a q.x %a q.z %a q.return }"
    text = (
        "q.h %q0 " + modified("q.circuit_gate @g() : () ->", "ctrl [1]", on="%q0, %q1") + "q.h %q0"
    )
    program = qmlir.compile(hybrid(text, minus_one), level)
    assert run(program, [list(range(5)), 0, [0]], 5, 0)[0] == pytest.approx(1)


def test_an_adjoint_and_a_fractional_power_keep_their_order():
    text = qmlir.compile(hybrid(modified(standard("z"), "adj", "pow(0.5)", on="%q0"))).emit()
    assert text.index("q.adj") < text.index("q.pow(0.5)")
