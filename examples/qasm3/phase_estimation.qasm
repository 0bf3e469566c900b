// Finds 20 bits of a phase with one probe qubit, the lowest bit first. Gives 867893.
OPENQASM 3.0;
include "stdgates.inc";

const int bits = 20;

gate unknown a {
  p(2 * pi * 867893 / 2 ** bits) a;
}

qubit probe;
qubit eigenstate;
output uint[bits] found;

x eigenstate;
for int k in [0:bits - 1] {
  reset probe;
  h probe;
  ctrl @ pow(2 ** (bits - 1 - k)) @ unknown probe, eigenstate;
  // Take away what the bits found so far add to the phase.
  p(-pi * found / 2 ** k) probe;
  h probe;
  found[k] = measure probe;
}
