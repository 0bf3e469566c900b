// Adds two numbers of four bits, with one AND for each bit.
module adder (
    input  logic [3:0] a, b,
    output logic [4:0] sum
);
  assign sum = a + b;
endmodule
