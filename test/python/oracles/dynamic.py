"""The exact distribution of a Qiskit circuit's bits, with control flow and variables.

It follows every measurement outcome. Paths with equal classical values share
one density matrix.
"""

import operator

import numpy as np
from qiskit.circuit import CASE_DEFAULT, Clbit, Parameter
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator

BINARY = {
    "BIT_AND": operator.and_, "BIT_OR": operator.or_, "BIT_XOR": operator.xor,
    "LOGIC_AND": operator.and_, "LOGIC_OR": operator.or_, "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne, "LESS": operator.lt, "LESS_EQUAL": operator.le,
    "GREATER": operator.gt, "GREATER_EQUAL": operator.ge, "SHIFT_LEFT": operator.lshift,
    "SHIFT_RIGHT": operator.rshift, "ADD": operator.add, "SUB": operator.sub,
    "MUL": operator.mul, "DIV": operator.floordiv,
}  # fmt: skip


def evaluate(node, memory, place):
    if isinstance(node, tuple):
        return evaluate(expr.lift(node[0]), memory, place) == node[1]
    if isinstance(node, expr.Value):
        return int(node.value)
    if isinstance(node, expr.Var):
        if node.standalone:
            return memory.get(node.name, 0)
        bits = [node.var] if isinstance(node.var, Clbit) else node.var
        return sum(memory.get(place[bit], 0) << i for i, bit in enumerate(bits))
    if isinstance(node, expr.Index):
        return evaluate(node.target, memory, place) >> evaluate(node.index, memory, place) & 1
    if isinstance(node, expr.Binary):
        sides = (evaluate(side, memory, place) for side in (node.left, node.right))
        value = BINARY[node.op.name](*sides)
    else:
        value = evaluate(node.operand, memory, place)
        if isinstance(node, expr.Unary):
            value = ~value
        elif node.type.kind is types.Bool:
            value = value != 0
    return int(value) % (1 << getattr(node.type, "width", 1))


def assign(target, value, memory, place):
    if isinstance(target, expr.Index):
        index, old = (evaluate(part, memory, place) for part in (target.index, target.target))
        return assign(target.target, old & ~(1 << index) | value << index, memory, place)
    if target.standalone:
        return memory | {target.name: value}
    bits = [target.var] if isinstance(target.var, Clbit) else target.var
    return memory | {place[bit]: value >> i & 1 for i, bit in enumerate(bits)}


def merged(paths):
    groups = {}
    for memory, state in paths:
        if state.trace().real > 1e-14:
            key = frozenset(item for item in memory.items() if item[1])
            groups[key] = groups.get(key, 0) + state
    return [(dict(key), state) for key, state in groups.items()]


def act(paths, matrix, qubits):
    if paths:
        whole = Operator(np.eye(len(paths[0][1]))).compose(matrix, qargs=qubits).data
        return [(memory, whole @ state @ whole.conj().T) for memory, state in paths]
    return []


def split(paths, test):
    return [[path for path in paths if bool(test(path[0])) == side] for side in (True, False)]


def run(circuit, wires, bits, paths, exits):
    """Return the paths that reach the end. `exits` gets those that break or continue."""
    wire = dict(zip(circuit.qubits, wires, strict=True))
    place = dict(zip(circuit.clbits, bits, strict=True))
    for item in circuit.data:
        qubits, clbits = [wire[q] for q in item.qubits], [place[c] for c in item.clbits]
        paths = merged(step(item.operation, qubits, clbits, place, paths, exits))
    return paths


def step(op, qubits, clbits, place, paths, exits):
    def enter(block, paths, exits=exits):
        return run(block, qubits, clbits, paths, exits) if paths else []

    def holds(memory):
        return evaluate(op.condition, memory, place)

    def turn(block, paths, done):
        own = {"break_loop": done, "continue_loop": []}
        return merged(enter(block, paths, own) + own["continue_loop"])

    done = []
    match op.name:
        case "measure":
            return [
                (memory | {clbits[0]: bit}, state)
                for bit in (0, 1)
                for memory, state in act(paths, np.diag([1 - bit, bit]), qubits)
            ]
        case "reset":
            return act(paths, np.diag([1, 0]), qubits) + act(paths, np.eye(2, k=1), qubits)
        case "store":
            return [
                (assign(op.lvalue, evaluate(op.rvalue, m, place), m, place), s) for m, s in paths
            ]
        case "barrier" | "delay":
            return paths
        case "break_loop" | "continue_loop":
            exits[op.name] += paths
            return []
        case "if_else":
            yes, no = split(paths, holds)
            return enter(op.blocks[0], yes) + (enter(op.blocks[1], no) if op.blocks[1:] else no)
        case "switch_case":
            subject = expr.lift(op.target)
            for labels, block in op.cases_specifier():
                chosen, paths = split(
                    paths,
                    lambda m, ls=labels: CASE_DEFAULT in ls or evaluate(subject, m, place) in ls,
                )
                done += enter(block, chosen)
        case "while_loop":
            while paths:
                paths, ended = split(paths, holds)
                done += ended
                paths = turn(op.blocks[0], paths, done)
        case "for_loop":
            indices, counter, block = op.params
            for i in indices:
                is_used = isinstance(counter, Parameter) and counter in block.parameters
                body = block.assign_parameters({counter: i}) if is_used else block
                paths = turn(body, paths, done)
        case _:
            return act(paths, Operator(op).data, qubits)
    return done + paths


def distribution(circuit, count=None):
    """Return the probability of each value of the first `count` bits, from the zero state."""
    start = np.zeros((2**circuit.num_qubits,) * 2, complex)
    start[0, 0] = 1
    numbers = range(circuit.num_qubits), range(circuit.num_clbits)
    found = {}
    for memory, state in run(circuit, *numbers, [({}, start)], {}):
        key = tuple(memory.get(i, 0) for i in numbers[1][:count])
        found[key] = found.get(key, 0) + state.trace().real
    return found
