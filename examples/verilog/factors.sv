// The predicate of a search: are a and b, in rising order, the factors of 35?
module factors (
    input  logic [2:0] a, b,
    output logic       found
);
  logic [5:0] product;
  assign product = a * b;
  assign found = product == 35 && a <= b;
endmodule
