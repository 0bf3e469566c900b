// The fields of an entry in the gate table (Gates.td).

#ifndef QMLIR_GATE_TD
#define QMLIR_GATE_TD

class GateTrait;

// The gate is its own inverse.
def Hermitian : GateTrait;
// The matrix is diagonal.
def Diagonal : GateTrait;
// The matrix is zero off its antidiagonal.
def Antidiagonal : GateTrait;
// The matrix is the identity but for its last diagonal entry.
def Phase : GateTrait;
// The gate has one angle, and g(a) followed by g(b) is g(a + b).
def Rotation : GateTrait;

// Where an OpenQASM 2 file gets a gate from.
class Qasm2Source;

// The published qelib1.inc, which every reader knows.
def Qelib : Qasm2Source;
// The published qelib1.inc, but copies disagree on the matrix. It is read as
// Qiskit reads it, and written as a definition under another name.
def Disputed : Qasm2Source;
// Qiskit's longer qelib1.inc. Read without a definition, written with one.
def QiskitExtra : Qasm2Source;
// No library: a file has to define it.
def NoLibrary : Qasm2Source;

// Qubits are called a, b, c, d and e, in operand order. Expressions are over
// the names in `angles`, `pi`, `I`, `cos`, `sin`, `sqrt` and
// `cis(x) = exp(I*x)`. Every gate has period 4*pi in each of its angles.
class Gate<string name_, int numQubits_, list<string> angles_ = []> {
  string name = name_;
  int numQubits = numQubits_;
  list<string> angles = angles_;
  string summary;
  Qasm2Source qasm2 = Qelib;

  // `matrix` acts on the qubits after the first `numControls`, when those are
  // all 1. The first operand is the highest bit of a row index.
  int numControls = 0;
  string matrix;
  // The record that this gate is a controlled form of, if there is one.
  string base = "";

  list<GateTrait> traits = [];
  // For each operand, the Pauli operator that commutes with the gate on that
  // qubit, or "-".
  string axes;
  // Operands that can be exchanged for each other.
  list<int> symmetric = [];

  // The record and angles of the inverse, on the same qubits. Hermitian gates
  // and rotations need none.
  string inverse = "";
  list<string> inverseAngles = [];

  // Equal circuits, global phase included, with angles that are affine in
  // `angles`. Lowering picks the cheapest for a basis. Writers print the first,
  // so following first definitions has to end at `u` and `cx`. No definition
  // uses a gate with more than three qubits or three angles.
  list<string> definitions;
}

class Controlled<string name_, Gate target, int count = 1>
    : Gate<name_, !add(target.numQubits, count), target.angles> {
  defvar isPhase = !not(!empty(!filter(t, target.traits, !eq(t, Phase))));
  let summary = !if(!eq(count, 1), "Controlled ", count # "-fold controlled ")
                # target.name # " gate";
  let numControls = count;
  let matrix = target.matrix;
  let base = !cast<string>(target);
  let traits = !filter(t, target.traits, !ne(t, Antidiagonal));
  let axes = !interleave(!listsplat("Z", count), "") # target.axes;
  let symmetric = !cond(isPhase : !range(numQubits),
                        !gt(count, 1) : !range(count),
                        true : !foreach(i, target.symmetric, !add(i, count)));
}

#endif // QMLIR_GATE_TD
