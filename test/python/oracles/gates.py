"""The standard gates as Qiskit has them."""

from qiskit.circuit import library
from qiskit.quantum_info import Operator

_KNOWN = library.get_standard_gate_name_mapping()
_RENAMED = {"gphase": "global_phase", "rc3x": "rcccx", "c3sqrtx": "c3sx"}
_CLASSES = {"c3x": library.C3XGate, "c4x": library.C4XGate}


def qiskit_gate(name, angles=()):
    return (_CLASSES.get(name) or _KNOWN[_RENAMED.get(name, name)].base_class)(*angles)


def matrix(name, angles=()):
    """Return a gate's matrix, with its first operand as the highest bit."""
    return Operator(qiskit_gate(name, angles)).reverse_qargs().data


def shape(name):
    """Return the numbers of angles and qubits."""
    gate = _CLASSES[name]() if name in _CLASSES else _KNOWN[_RENAMED.get(name, name)]
    return len(gate.params), gate.num_qubits


QASM2_GATES = """id x y z h s sdg t tdg sx sxdg rx ry rz p u1 u2 u u3 cx cy cz ch csx swap crx cry
    crz cp cu1 cu3 cu rxx rzz ccx cswap rccx rc3x c3x c3sqrtx c4x""".split()  # noqa: SIM905
ALL_GATES = [*QASM2_GATES, "r", "iswap", "ecr", "ryy", "rzx", "ccz", "gphase"]
