// Moves a state from q[0] to q[2], and undoes its preparation there. Gives 0.
OPENQASM 3.0;
include "stdgates.inc";

gate prepare a {
  ry(0.8) a;
  t a;
}

qubit[3] q;
bit[2] seen;
output bit wrong;

prepare q[0];
h q[1];
cx q[1], q[2];
cx q[0], q[1];
h q[0];
seen = measure q[0:1];
if (seen[1]) x q[2];
if (seen[0]) z q[2];
inv @ prepare q[2];
wrong = measure q[2];
