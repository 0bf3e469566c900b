// A small arithmetic unit: parameters, an enumeration, a function and a case statement.
module alu #(
    parameter int WIDTH = 4
) (
    input  logic [1:0]       op,
    input  logic [WIDTH-1:0] a, b,
    output logic [WIDTH-1:0] result,
    output logic             zero
);
  typedef enum logic [1:0] {ADD, SUBTRACT, MULTIPLY, LARGER} operation;

  function automatic logic [WIDTH-1:0] larger(input logic [WIDTH-1:0] left, right);
    return left > right ? left : right;
  endfunction

  always_comb
    case (op)
      ADD:      result = a + b;
      SUBTRACT: result = a - b;
      MULTIPLY: result = a * b;
      LARGER:   result = larger(a, b);
    endcase

  assign zero = result == 0;
endmodule
