// Adds the four-bit register a to b, with a ripple-carry adder after Cuccaro,
// Draper, Kutin and Moulton. Here a = 5 and b = 6, so the result reads 11.
OPENQASM 2.0;
include "qelib1.inc";

gate carry_up c,y,x { cx x,y; cx x,c; ccx c,y,x; }
gate carry_down c,y,x { ccx c,y,x; cx x,c; cx c,y; }

qreg carry[1];
qreg a[4];
qreg b[4];
qreg overflow[1];
creg sum[5];

x a[0];
x a[2];
x b[1];
x b[2];

carry_up carry[0],b[0],a[0];
carry_up a[0],b[1],a[1];
carry_up a[1],b[2],a[2];
carry_up a[2],b[3],a[3];
cx a[3],overflow[0];
carry_down a[2],b[3],a[3];
carry_down a[1],b[2],a[2];
carry_down a[0],b[1],a[1];
carry_down carry[0],b[0],a[0];

measure b[0] -> sum[0];
measure b[1] -> sum[1];
measure b[2] -> sum[2];
measure b[3] -> sum[3];
measure overflow[0] -> sum[4];
