// The gate table. The operations of both dialects, the peepholes for inverse
// pairs, the flat layer, basis lowering, the readers and the writers all come
// from these entries. Gate.td explains the fields.

#ifndef QMLIR_GATES_TD
#define QMLIR_GATES_TD

include "Gate.td"

def GPhase : Gate<"gphase", 0, ["theta"]> {
  let summary = "Global phase";
  let qasm2 = NoLibrary;
  let matrix = "[[cis(theta)]]";
  let traits = [Diagonal, Phase, Rotation];
  let axes = "";
  let definitions = [];
}

//===----------------------------------------------------------------------===//
// One qubit, no angles
//===----------------------------------------------------------------------===//

def Id : Gate<"id", 1> {
  let summary = "Identity";
  let matrix = "[[1, 0], [0, 1]]";
  let traits = [Hermitian, Diagonal, Phase];
  let axes = "Z";
  let definitions = ["u(0,0,0) a"];
}

def X : Gate<"x", 1> {
  let summary = "Pauli X gate";
  let matrix = "[[0, 1], [1, 0]]";
  let traits = [Hermitian, Antidiagonal];
  let axes = "X";
  let definitions = ["u(pi,0,pi) a"];
}

def Y : Gate<"y", 1> {
  let summary = "Pauli Y gate";
  let matrix = "[[0, -I], [I, 0]]";
  let traits = [Hermitian, Antidiagonal];
  let axes = "Y";
  let definitions = ["u(pi,pi/2,pi/2) a"];
}

class FixedPhase<string name_, string angle> : Gate<name_, 1> {
  let summary = "Phase gate of angle " # angle;
  let matrix = "[[1, 0], [0, cis(" # angle # ")]]";
  let traits = [Diagonal, Phase];
  let axes = "Z";
  let definitions = ["u1(" # angle # ") a"];
}

def Z : FixedPhase<"z", "pi"> {
  let summary = "Pauli Z gate";
  let matrix = "[[1, 0], [0, -1]]";
  let traits = [Hermitian, Diagonal, Phase];
}

def S : FixedPhase<"s", "pi/2"> { let inverse = "Sdg"; }
def Sdg : FixedPhase<"sdg", "-pi/2"> { let inverse = "S"; }
def T : FixedPhase<"t", "pi/4"> { let inverse = "Tdg"; }
def Tdg : FixedPhase<"tdg", "-pi/4"> { let inverse = "T"; }

def H : Gate<"h", 1> {
  let summary = "Hadamard gate";
  let matrix = "[[sqrt(1/2), sqrt(1/2)], [sqrt(1/2), -sqrt(1/2)]]";
  let traits = [Hermitian];
  let axes = "-";
  let definitions = ["u(pi/2,0,pi) a"];
}

def SX : Gate<"sx", 1> {
  let summary = "Square root of X";
  let qasm2 = QiskitExtra;
  let matrix = "[[(1+I)/2, (1-I)/2], [(1-I)/2, (1+I)/2]]";
  let axes = "X";
  let inverse = "SXdg";
  let definitions = ["h a; s a; h a"];
}

def SXdg : Gate<"sxdg", 1> {
  let summary = "Inverse of the square root of X";
  let qasm2 = QiskitExtra;
  let matrix = "[[(1-I)/2, (1+I)/2], [(1+I)/2, (1-I)/2]]";
  let axes = "X";
  let inverse = "SX";
  let definitions = ["h a; sdg a; h a"];
}

//===----------------------------------------------------------------------===//
// One qubit, with angles
//===----------------------------------------------------------------------===//

def RX : Gate<"rx", 1, ["theta"]> {
  let summary = "Rotation about X";
  let matrix = [{[[cos(theta/2), -I*sin(theta/2)],
                  [-I*sin(theta/2), cos(theta/2)]]}];
  let traits = [Rotation];
  let axes = "X";
  let definitions = ["u(theta,-pi/2,pi/2) a", "r(theta,0) a",
                     "h a; rz(theta) a; h a", "s a; ry(theta) a; sdg a"];
}

def RY : Gate<"ry", 1, ["theta"]> {
  let summary = "Rotation about Y";
  let matrix = [{[[cos(theta/2), -sin(theta/2)],
                  [sin(theta/2), cos(theta/2)]]}];
  let traits = [Rotation];
  let axes = "Y";
  let definitions = ["u(theta,0,0) a", "r(theta,pi/2) a",
                     "sx a; rz(theta) a; sxdg a", "sdg a; rx(theta) a; s a"];
}

def RZ : Gate<"rz", 1, ["theta"]> {
  let summary = "Rotation about Z";
  let matrix = "[[cis(-theta/2), 0], [0, cis(theta/2)]]";
  let traits = [Diagonal, Rotation];
  let axes = "Z";
  let definitions = ["u1(theta) a; gphase(-theta/2)",
                     "h a; rx(theta) a; h a", "sxdg a; ry(theta) a; sx a"];
}

class PhaseShift<string name_> : Gate<name_, 1, ["lam"]> {
  let summary = "Phase gate";
  let matrix = "[[1, 0], [0, cis(lam)]]";
  let traits = [Diagonal, Phase, Rotation];
  let axes = "Z";
}

def P : PhaseShift<"p"> {
  let qasm2 = QiskitExtra;
  let definitions = ["u1(lam) a"];
}

def U1 : PhaseShift<"u1"> {
  let definitions = ["u(0,0,lam) a", "p(lam) a", "rz(lam) a; gphase(lam/2)"];
}

def U2 : Gate<"u2", 1, ["phi", "lam"]> {
  let summary = "General one-qubit gate that turns by a right angle";
  let matrix = [{[[sqrt(1/2), -cis(lam)*sqrt(1/2)],
                  [cis(phi)*sqrt(1/2), cis(phi)*cis(lam)*sqrt(1/2)]]}];
  let axes = "-";
  let inverse = "U2";
  let inverseAngles = ["-lam-pi", "-phi+pi"];
  let definitions = ["u(pi/2,phi,lam) a", "u1(lam+pi) a; h a; u1(phi) a"];
}

class Euler<string name_> : Gate<name_, 1, ["theta", "phi", "lam"]> {
  let summary = "General one-qubit gate";
  let matrix = [{[[cos(theta/2), -cis(lam)*sin(theta/2)],
                  [cis(phi)*sin(theta/2), cis(phi)*cis(lam)*cos(theta/2)]]}];
  let axes = "-";
  let inverse = NAME;
  let inverseAngles = ["-theta", "-lam", "-phi"];
}

def U : Euler<"u"> {
  let qasm2 = QiskitExtra;
  let definitions = [
    "u3(theta,phi,lam) a",
    "u1(lam) a; ry(theta) a; u1(phi) a",
    "u1(lam-pi/2) a; rx(theta) a; u1(phi+pi/2) a",
    [{u1(lam) a; sx a; u1(theta+pi) a; sx a; u1(phi+pi) a;
      gphase(-theta/2-pi/2)}]
  ];
}

def U3 : Euler<"u3"> { let definitions = ["u(theta,phi,lam) a"]; }

def R : Gate<"r", 1, ["theta", "phi"]> {
  let summary = "Rotation about an axis in the XY plane";
  let qasm2 = NoLibrary;
  let matrix = [{[[cos(theta/2), -I*cis(-phi)*sin(theta/2)],
                  [-I*cis(phi)*sin(theta/2), cos(theta/2)]]}];
  let axes = "-";
  let inverse = "R";
  let inverseAngles = ["-theta", "phi"];
  let definitions = ["u(theta,phi-pi/2,-phi+pi/2) a"];
}

//===----------------------------------------------------------------------===//
// Two qubits
//===----------------------------------------------------------------------===//

def CX : Controlled<"cx", X> {
  let definitions = [
    "h b; cz a,b; h b",
    "s b; cy a,b; sdg b",
    "ry(-pi/4) b; ch a,b; ry(pi/4) b",
    "ecr a,b; s a; x a; sxdg b; gphase(-pi/4)",
    "rzx(pi/2) a,b; sdg a; sxdg b; gphase(pi/4)",
    "s b; iswap a,b; sx a; iswap a,b; sdg a; h b; sdg b; gphase(-pi/4)",
    "crx(pi) a,b; s a",
    "csx a,b; csx a,b"
  ];
}

def CY : Controlled<"cy", Y> { let definitions = ["sdg b; cx a,b; s b"]; }

def CZ : Controlled<"cz", Z> {
  let definitions = ["h b; cx a,b; h b", "cp(pi) a,b", "crz(pi) a,b; s a",
                     "rzz(pi/2) a,b; sdg a; sdg b; gphase(pi/4)"];
}

def CH : Controlled<"ch", H> {
  let definitions = ["s b; h b; t b; cx a,b; tdg b; h b; sdg b",
                     "ry(pi/4) b; cx a,b; ry(-pi/4) b"];
}

def CSX : Controlled<"csx", SX> {
  let qasm2 = QiskitExtra;
  let definitions = ["h b; cu1(pi/2) a,b; h b"];
}

def Swap : Gate<"swap", 2> {
  let summary = "Exchange of two qubits";
  let qasm2 = QiskitExtra;
  let matrix = "[[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]]";
  let traits = [Hermitian];
  let axes = "--";
  let symmetric = [0, 1];
  let definitions = ["cx a,b; cx b,a; cx a,b",
                     "iswap a,b; sx b; iswap a,b; sx a; iswap a,b; sx b; gphase(-pi/2)"];
}

def ISwap : Gate<"iswap", 2> {
  let summary = "Exchange of two qubits, with phase i where they differ";
  let qasm2 = NoLibrary;
  let matrix = "[[1, 0, 0, 0], [0, 0, I, 0], [0, I, 0, 0], [0, 0, 0, 1]]";
  let axes = "--";
  let symmetric = [0, 1];
  let definitions = ["s a; s b; h a; cx a,b; cx b,a; h b"];
}

def ECR : Gate<"ecr", 2> {
  let summary = "Echoed cross-resonance gate";
  let qasm2 = NoLibrary;
  let matrix = [{[[0, 0, sqrt(1/2), I*sqrt(1/2)],
                  [0, 0, I*sqrt(1/2), sqrt(1/2)],
                  [sqrt(1/2), -I*sqrt(1/2), 0, 0],
                  [-I*sqrt(1/2), sqrt(1/2), 0, 0]]}];
  let traits = [Hermitian];
  let axes = "-X";
  let definitions = ["s a; rx(pi/2) b; cx a,b; x a"];
}

def CRX : Controlled<"crx", RX> {
  let qasm2 = QiskitExtra;
  let definitions = ["h b; crz(theta) a,b; h b"];
}

def CRY : Controlled<"cry", RY> {
  let qasm2 = QiskitExtra;
  let definitions = ["ry(theta/2) b; cx a,b; ry(-theta/2) b; cx a,b",
                     "sx b; crz(theta) a,b; sxdg b"];
}

def CRZ : Controlled<"crz", RZ> {
  let definitions = ["rz(theta/2) b; cx a,b; rz(-theta/2) b; cx a,b",
                     "rz(theta/2) b; rzz(-theta/2) a,b",
                     "cp(theta) a,b; u1(-theta/2) a",
                     "h b; crx(theta) a,b; h b",
                     "sxdg b; cry(theta) a,b; sx b"];
}

def CP : Controlled<"cp", P> {
  let qasm2 = QiskitExtra;
  let definitions = ["cu1(lam) a,b"];
}

def CU1 : Controlled<"cu1", U1> {
  let definitions = ["u1(lam/2) a; cx a,b; u1(-lam/2) b; cx a,b; u1(lam/2) b",
                     "cp(lam) a,b", "cu3(0,0,lam) a,b",
                     "crz(lam) a,b; u1(lam/2) a"];
}

def CU3 : Controlled<"cu3", U3> {
  let qasm2 = Disputed;
  let inverse = "CU3";
  let inverseAngles = ["-theta", "-lam", "-phi"];
  let definitions = [
    [{u1((lam+phi)/2) a; u1((lam-phi)/2) b; cx a,b;
      u3(-theta/2,0,-(phi+lam)/2) b; cx a,b; u3(theta/2,phi,0) b}]
  ];
}

def CU : Gate<"cu", 2, ["theta", "phi", "lam", "gamma"]> {
  let summary = "Controlled general one-qubit gate with a phase of its own";
  let qasm2 = QiskitExtra;
  let numControls = 1;
  let matrix = [{[[cis(gamma)*cos(theta/2), -cis(gamma)*cis(lam)*sin(theta/2)],
                  [cis(gamma)*cis(phi)*sin(theta/2),
                   cis(gamma)*cis(phi)*cis(lam)*cos(theta/2)]]}];
  let axes = "Z-";
  let inverse = "CU";
  let inverseAngles = ["-theta", "-lam", "-phi", "-gamma"];
  let definitions = ["u1(gamma) a; cu3(theta,phi,lam) a,b"];
}

class PauliRotation<string name_, string paulis> : Gate<name_, 2, ["theta"]> {
  let summary = "Rotation about " # paulis;
  let qasm2 = QiskitExtra;
  let traits = [Rotation];
  let axes = paulis;
  let symmetric = [0, 1];
}

def RXX : PauliRotation<"rxx", "XX"> {
  let matrix = [{[[cos(theta/2), 0, 0, -I*sin(theta/2)],
                  [0, cos(theta/2), -I*sin(theta/2), 0],
                  [0, -I*sin(theta/2), cos(theta/2), 0],
                  [-I*sin(theta/2), 0, 0, cos(theta/2)]]}];
  let definitions = ["cx a,b; rx(theta) a; cx a,b",
                     "h a; h b; rzz(theta) a,b; h a; h b"];
}

def RYY : PauliRotation<"ryy", "YY"> {
  let qasm2 = NoLibrary;
  let matrix = [{[[cos(theta/2), 0, 0, I*sin(theta/2)],
                  [0, cos(theta/2), -I*sin(theta/2), 0],
                  [0, -I*sin(theta/2), cos(theta/2), 0],
                  [I*sin(theta/2), 0, 0, cos(theta/2)]]}];
  let definitions = ["sdg a; sdg b; rxx(theta) a,b; s a; s b",
                     "sx a; sx b; rzz(theta) a,b; sxdg a; sxdg b"];
}

def RZZ : PauliRotation<"rzz", "ZZ"> {
  let matrix = [{[[cis(-theta/2), 0, 0, 0], [0, cis(theta/2), 0, 0],
                  [0, 0, cis(theta/2), 0], [0, 0, 0, cis(-theta/2)]]}];
  let traits = [Diagonal, Rotation];
  let definitions = ["cx a,b; rz(theta) b; cx a,b",
                     "h a; h b; rxx(theta) a,b; h a; h b",
                     "sxdg a; sxdg b; ryy(theta) a,b; sx a; sx b",
                     "h b; rzx(theta) a,b; h b",
                     "rz(theta) b; crz(-2*theta) a,b"];
}

def RZX : PauliRotation<"rzx", "ZX"> {
  let qasm2 = NoLibrary;
  let matrix = [{[[cos(theta/2), -I*sin(theta/2), 0, 0],
                  [-I*sin(theta/2), cos(theta/2), 0, 0],
                  [0, 0, cos(theta/2), I*sin(theta/2)],
                  [0, 0, I*sin(theta/2), cos(theta/2)]]}];
  let symmetric = [];
  let definitions = ["h b; rzz(theta) a,b; h b"];
}

//===----------------------------------------------------------------------===//
// Three qubits and more
//===----------------------------------------------------------------------===//

def CCX : Controlled<"ccx", X, 2> {
  let definitions = ["h c; ccz a,b,c; h c"];
}

def CCZ : Controlled<"ccz", Z, 2> {
  let qasm2 = NoLibrary;
  let definitions = [
    [{cx b,c; tdg c; cx a,c; t c; cx b,c; tdg c; cx a,c; t b; t c;
      cx a,b; t a; tdg b; cx a,b}],
    "h c; ccx a,b,c; h c"
  ];
}

def CSwap : Controlled<"cswap", Swap> {
  let qasm2 = QiskitExtra;
  let definitions = ["cx c,b; ccx a,b,c; cx c,b"];
}

def RCCX : Gate<"rccx", 3> {
  let summary = "Toffoli gate up to relative phases";
  let qasm2 = QiskitExtra;
  let numControls = 1;
  let matrix = "[[1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, -I], [0, 0, I, 0]]";
  let traits = [Hermitian];
  let axes = "ZZ-";
  let definitions = ["h c; t c; cx b,c; tdg c; cx a,c; t c; cx b,c; tdg c; h c"];
}

def RC3X : Gate<"rc3x", 4> {
  let summary = "3-fold controlled x gate up to relative phases";
  let qasm2 = QiskitExtra;
  let numControls = 2;
  let matrix = "[[I, 0, 0, 0], [0, -I, 0, 0], [0, 0, 0, 1], [0, 0, -1, 0]]";
  let axes = "ZZZ-";
  let symmetric = [0, 1];
  let definitions = [
    [{h d; t d; cx c,d; tdg d; h d;
      cx a,d; t d; cx b,d; tdg d; cx a,d; t d; cx b,d; tdg d;
      h d; t d; cx c,d; tdg d; h d}]
  ];
}

// A phase on the all-ones state of n qubits is a phase `angle`, of alternating
// sign, on each of their 2^n - 1 parities. A Gray code visits the parities that
// end in one qubit with one CX each.
class ParityWalk<string target, list<string> controls, string angle> {
  string steps = !interleave(
    !foreach(i, !range(controls),
             "u1(" # !if(!and(i, 1), "-", "") # angle # ") " # target
             # "; cx " # controls[i] # "," # target), "; ");
}

class PhaseOnFourQubits<string angle> {
  string steps = "u1(" # angle # ") a; "
    # ParityWalk<"b", ["a", "a"], angle>.steps # "; "
    # ParityWalk<"c", ["a", "b", "a", "b"], angle>.steps # "; "
    # ParityWalk<"d", ["a", "b", "a", "c", "a", "b", "a", "c"], angle>.steps;
}

def C3X : Controlled<"c3x", X, 3> {
  let qasm2 = QiskitExtra;
  let definitions = ["h d; " # PhaseOnFourQubits<"pi/8">.steps # "; h d"];
}

def C3SqrtX : Controlled<"c3sqrtx", SX, 3> {
  let qasm2 = QiskitExtra;
  let definitions = ["h d; " # PhaseOnFourQubits<"pi/16">.steps # "; h d"];
}

def C4X : Controlled<"c4x", X, 4> {
  let qasm2 = QiskitExtra;
  let definitions = [
    "h e; " # PhaseOnFourQubits<"pi/16">.steps # "; "
    # ParityWalk<"e", ["a", "b", "a", "c", "a", "b", "a", "d",
                       "a", "b", "a", "c", "a", "b", "a", "d"], "pi/16">.steps
    # "; h e"
  ];
}

#endif // QMLIR_GATES_TD
