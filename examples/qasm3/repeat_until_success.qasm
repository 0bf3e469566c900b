// Makes a fair three-sided die of two qubits, by throwing again on the fourth side.
OPENQASM 3.1;
include "stdgates.inc";

def throw(qubit[2] coins) -> bit[2] {
  reset coins;
  h coins;
  return measure coins;
}

qubit[2] coins;
output int side;

while (true) {
  side = uint[2](throw(coins));
  switch (side) {
    case 0, 1, 2 {
      break;
    }
    default {
      continue;
    }
  }
}
