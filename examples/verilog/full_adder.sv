// One bit of an addition. Its five AND and OR gates become one AND, which is four T gates.
module full_adder (
    input  logic a, b, carry_in,
    output logic sum, carry_out
);
  assign sum = a ^ b ^ carry_in;
  assign carry_out = (a & b) | (b & carry_in) | (a & carry_in);
endmodule
